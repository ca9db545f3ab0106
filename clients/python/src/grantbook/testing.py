"""The real server, for your tests."""

import json
import os
import re
import secrets
import shutil
import subprocess
import sysconfig
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import httpx

from ._sync import Grantbook


@dataclass(frozen=True)
class Server:
    url: str
    # An admin key for the whole instance, and a client with that key.
    key: str = field(repr=False)
    grantbook: Grantbook


def _find_binary() -> str:
    folders = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", "")])
    binary = os.environ.get("GRANTBOOK_BINARY") or shutil.which("grantbook", path=folders)
    if not binary:
        raise RuntimeError("Install the wheel that has the server inside, or set GRANTBOOK_BINARY to its binary.")
    return os.path.abspath(binary)


@contextmanager
def start_server(policy: str | Mapping[str, object] | None = None, flags: Sequence[str] = ()) -> Iterator[Server]:
    """Runs a server on a free port, with a database of its own.

    `policy` is a policy document, as YAML text or as a mapping. `flags` are more arguments for `grantbook serve`.
    """
    binary, key = _find_binary(), secrets.token_hex(24)
    # A GRANTBOOK_DATABASE or GRANTBOOK_SERVER of yours must not get the test's data.
    env = {name: value for name, value in os.environ.items() if not name.startswith("GRANTBOOK_")}
    env["GRANTBOOK_ADMIN_KEY"] = key
    with tempfile.TemporaryDirectory(prefix="grantbook-") as folder, Path(folder, "log").open("w") as log:

        def failure(what: str) -> RuntimeError:
            return RuntimeError(f"{what} {Path(log.name).read_text('utf-8')}")

        if policy is not None:
            Path(folder, "policy.yaml").write_text(
                policy if isinstance(policy, str) else json.dumps(policy, ensure_ascii=False), "utf-8"
            )
            if subprocess.call([binary, "import", "policy.yaml"], cwd=folder, env=env, stdout=log, stderr=log):
                raise failure("The policy was refused.")
        command = [binary, "serve", "--listen", "127.0.0.1:0", "--log", "error", *flags]
        with subprocess.Popen(command, cwd=folder, env=env, stdout=subprocess.PIPE, stderr=log, text=True) as process:
            try:
                matches = (re.search(r"listening on (http\S+)", line) for line in process.stdout or ())
                match = next(filter(None, matches), None)
                if not match:
                    raise failure("Grantbook did not start.")
                with Grantbook(match[1], key, http=httpx.Client(trust_env=False)) as grantbook:
                    yield Server(match[1], key, grantbook)
            finally:
                process.kill()
