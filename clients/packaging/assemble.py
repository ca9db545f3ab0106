"""Puts the clients, the server's binary and the licence notices into packages. Usage: assemble.py BINARY FOLDER"""

import json
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from notices import notices

ROOT = Path(__file__).resolve().parents[2]
NOTICES = "THIRD-PARTY-NOTICES.txt"


def run(folder: Path, *command: str | Path) -> str:
    return subprocess.check_output(command, cwd=folder, text=True).strip()


def pack(folder: Path, manifest: dict[str, object], output: Path) -> None:
    shutil.copy(ROOT / "LICENSE", folder)
    (folder / "package.json").write_text(json.dumps(manifest, indent=2))
    run(folder, "npm", "pack", "--silent", "--pack-destination", output)


def for_npm(server: Path, work: Path, output: Path) -> None:
    """The client names the server's package as an optional dependency, so no install script is needed."""
    manifest = json.loads((ROOT / "clients/typescript/package.json").read_text())
    system, processor = run(work, "node", "--print", "`${process.platform} ${process.arch}`").split()
    name, version = f"@grantbook/server-{system}-{processor}", manifest["version"]
    about = {"description": "The Grantbook server's binary", "license": f"SEE LICENSE IN {NOTICES}"}
    pack(
        shutil.copytree(server, work / "server"),
        {"name": name, "version": version, **about, "os": [system], "cpu": [processor]},
        output,
    )

    client = shutil.copytree(ROOT / "clients/typescript/dist", work / "client/dist").parent
    shutil.copy(ROOT / "clients/typescript/README.md", client)
    del manifest["scripts"], manifest["devDependencies"]
    pack(client, {**manifest, "optionalDependencies": {name: version}}, output)


def for_pypi(server: Path, work: Path, output: Path) -> None:
    """pip installs what a wheel has under `.data/scripts` as a command."""
    run(ROOT / "clients/python", sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={work}")
    wheel = [sys.executable, "-m", "wheel"]
    run(work, *wheel, "unpack", "--dest=unpacked", next(work.glob("*.whl")))
    unpacked = next((work / "unpacked").iterdir())
    scripts, metadata = unpacked / f"{unpacked.name}.data/scripts", unpacked / f"{unpacked.name}.dist-info"
    for folder, files in [
        (scripts, [server / "grantbook"]),
        (metadata / "licenses", [ROOT / "LICENSE", server / NOTICES]),
    ]:
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            shutil.copy(file, folder)
    platform = sysconfig.get_platform().replace("-", "_").replace(".", "_")
    (metadata / "WHEEL").write_text((metadata / "WHEEL").read_text().replace("none-any", f"none-{platform}"))
    run(work, *wheel, "pack", f"--dest-dir={output}", unpacked)


def main(binary: Path, output: Path) -> None:
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        server = work / "contents"
        server.mkdir()
        run(work, "strip", "-o", server / "grantbook", binary)
        (server / NOTICES).write_text(notices(ROOT), "utf-8")
        for_npm(server, work, output)
        for_pypi(server, work, output)
    print(*sorted(output.glob("grantbook-*")), sep="\n")


if __name__ == "__main__":
    main(*(Path(argument).resolve() for argument in sys.argv[1:]))
