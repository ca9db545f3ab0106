"""Measures checks beside OPA, lists beside checks, and grants beside pgbench: questions.py BINARY OPA FOLDER."""

import json
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import opa
import ours
import world
from grants import Granting
from lists import LISTS
from measure import SECONDS, Load, cost, middle, row, say
from oracle import Oracle

ROUNDS = 5
CONNECTIONS = 16
# How many different requests each list gets.
LISTED = 2_000
ENGINES = ("SQLite", "PostgreSQL")


class Pgbench:
    """PostgreSQL's own benchmark of a small durable transaction."""

    def __init__(self, cluster: ours.Cluster) -> None:
        self._command = [str(Path(f"/proc/{cluster.process}/exe").resolve().with_name("pgbench")), cluster.url]
        subprocess.run([*self._command, "--initialize", f"--scale={CONNECTIONS}"], capture_output=True, check=True)

    def load(self) -> Load:
        options = ["-N", "--no-vacuum", f"--client={CONNECTIONS}", f"--time={SECONDS}"]
        printed = subprocess.run([*self._command, *options], capture_output=True, text=True, check=True).stdout
        return Load(0, float(re.findall(r"tps = ([\d.]+)", printed)[0]), 0, 0)


def warmed_up(load: Callable[..., Load]) -> Load:
    """Connections to PostgreSQL have run out since their last turn, and new ones have no plans yet."""
    load(seconds=1)
    return load()


def in_turns(loads: dict[str, Callable[[], Load]]) -> dict[str, float]:
    """The median rate of each. Loads take turns, so drift hits all alike."""
    rounds = [{name: load() for name, load in loads.items()} for _ in range(ROUNDS)]
    return {name: middle([each[name] for each in rounds]).per_second for name in loads}


def measure(binary: str, opa_binary: str, folder: Path, stack: ExitStack) -> dict[str, float]:
    usual, document = world.usual(1_000), folder / "world.json"
    document.write_text(json.dumps(usual))
    oracle, checks = Oracle(usual), list(world.checks(usual, usual["organizations"]))
    cluster = stack.enter_context(ours.cluster())
    reads: dict[str, Callable[[], Load]] = {}
    writes: dict[str, Callable[[], Load]] = {"pgbench": Pgbench(cluster).load}
    for engine, database in zip(ENGINES, (f"sqlite:{folder / 'world.db'}", cluster.url), strict=True):
        say(f"Importing and checking the answers on {engine}")
        cost([binary, "import", str(document), "--database", database])
        server = stack.enter_context(ours.serving(binary, database, folder / f"{engine}.log"))
        files = {"canAccess": server.verified(folder / "checks.jsonl", checks, oracle)}
        for field, asked in LISTS.items():
            files[field] = server.verified_list(folder / f"{field}.jsonl", asked, checks[:LISTED], oracle)
        for field, file in files.items():
            reads[f"{engine} {field}"] = partial(warmed_up, partial(server.load, file, CONNECTIONS))
        writes[f"{engine} grants"] = partial(Granting(server, usual, oracle, folder / "grants.jsonl").load, CONNECTIONS)
    say("Checking the answers of OPA")
    endpoint, bodies = stack.enter_context(opa.serving(opa_binary, folder, checks, oracle))
    reads["OPA"] = partial(warmed_up, partial(endpoint.load, bodies, CONNECTIONS))
    say("Measuring")
    # The grants change the world, so they come last.
    return in_turns(reads) | in_turns(writes)


def main(binary: str, opa_binary: str, folder: str) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    Path(folder).mkdir(parents=True)
    with ExitStack() as stack:
        rates = measure(binary, opa_binary, Path(folder), stack)
    print("| Measure | Grantbook | Against | Ratio |\n| --- | ---: | ---: | ---: |")
    for engine in ENGINES:
        row(f"`canAccess` on {engine}, against OPA", "/s", rates[f"{engine} canAccess"], rates["OPA"])
    for field in LISTS:
        for engine in ENGINES:
            rate, checks = rates[f"{engine} {field}"], rates[f"{engine} canAccess"]
            row(f"`{field}` on {engine}, against `canAccess`", "/s", rate, checks)
    for engine in ENGINES:
        row(f"Durable grants on {engine}, against `pgbench -N`", "/s", rates[f"{engine} grants"], rates["pgbench"])


if __name__ == "__main__":
    main(*sys.argv[1:])
