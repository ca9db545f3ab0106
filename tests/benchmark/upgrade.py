"""Times the first start on a SQLite file that an earlier build wrote: upgrade.py BEFORE AFTER FOLDER."""

import json
import shutil
import sys
from pathlib import Path

import ours
import world
from measure import cost
from oracle import Oracle


def main(before: str, after: str, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    usual, document = world.usual(1_000), folder / "world.json"
    document.write_text(json.dumps(usual))
    checks, oracle = list(world.checks(usual, usual["organizations"])), Oracle(usual)
    database = f"sqlite:{folder / 'old.db'}"
    cost([before, "import", str(document), "--database", database])
    upgraded = cost([after, "recover", "key", "--database", database]).seconds
    with ours.serving(after, database, folder / "server.log") as server:
        server.verified(folder / "checks.jsonl", checks, oracle, 100)
    print(f"The upgrade took {upgraded:.1f} s.")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
