"""Measures Grantbook and its peers, and prints the table of docs/performance.md. Start it with run.sh."""

import json
import shutil
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import cerbos
import ours
import spicedb
import world
from measure import Cost, Load, cost, middle, resident_mb, row, say
from oracle import Oracle

ROUNDS = 5


class Run:
    """One run's servers and files, and the loads that it has yet to measure."""

    def __init__(self, binary: str, folder: Path, stack: ExitStack) -> None:
        self.binary, self.folder, self.stack = binary, folder, stack
        self.loads: dict[str, Callable[..., Load]] = {}
        self.processes: dict[str, int] = {}
        self.costs: dict[str, Cost] = {}
        self.times: dict[str, float] = {}

    def serve(self, name: str, document: world.Json, database: str | None = None) -> ours.Grantbook:
        say(f"Importing and exporting: {name}")
        path, database = self.folder / f"{name}.json", database or f"sqlite:{self.folder / name}.db"
        path.write_text(json.dumps(document))
        self.costs[f"import {name}"] = cost([self.binary, "import", str(path), "--database", database])
        self.costs[f"export {name}"] = cost([self.binary, "export", "--output", str(path), "--database", database])
        server = self.stack.enter_context(ours.serving(self.binary, database, self.folder / f"{name}.log"))
        self.processes[name] = server.process
        return server

    def usual(self, cerbos_binary: Path) -> world.Json:
        usual = world.usual(1_000)
        oracle, checks = Oracle(usual), list(world.checks(usual, usual["organizations"]))
        for name, database in (("sqlite", None), ("postgres", self.stack.enter_context(ours.postgres()))):
            server = self.serve(name, usual, database)
            bodies = server.verified(self.folder / "usual.jsonl", checks, oracle)
            batches = server.verified(self.folder / "batches.jsonl", checks, oracle, 100)
            self.loads[f"{name} 1"] = partial(server.load, bodies, 1)
            self.loads[f"{name} 16"] = partial(server.load, bodies, 16)
            self.loads[f"{name} writes"] = partial(server.load_with_writes, bodies, 16)
            self.loads[f"{name} batches"] = partial(server.load, batches, 16)
            self.times[f"{name} holders"] = server.holders_us("o0", oracle)
        say("Asking the peers")
        self.times["spicedb holders"] = spicedb.holders_us(usual["organizations"][0], oracle)
        peer = self.stack.enter_context(cerbos.serving(cerbos_binary, self.folder, checks, oracle))
        self.processes["cerbos"], endpoint, bodies = peer
        self.loads |= {f"cerbos {count}": partial(endpoint.load, bodies, count) for count in (1, 16)}
        return usual

    def extremes(self, usual: world.Json) -> None:
        extra = world.extremes(usual)
        oracle = Oracle(extra)
        server = self.serve("extremes", {**extra, "organizations": usual["organizations"] + extra["organizations"]})
        every_key = [permission["key"] for permission in extra["permissions"]]
        for organization, keys in zip(extra["organizations"], (every_key, world.KEYS), strict=False):
            name, checks = organization["slug"], list(world.checks(extra, [organization], keys))
            self.loads[name] = partial(server.load, server.verified(self.folder / f"{name}.jsonl", checks, oracle), 1)
        self.times["first page"], self.times["last page"] = server.end_pages_us("crm.view", "crowd", oracle)

    def tenfold(self) -> None:
        large = world.usual(10_000)
        server, checks = self.serve("tenfold", large), list(world.checks(large, large["organizations"]))
        bodies = server.verified(self.folder / "tenfold.jsonl", checks, Oracle(large))
        self.loads |= {f"tenfold {count}": partial(server.load, bodies, count) for count in (1, 16)}

    def measure(self) -> tuple[dict[str, Load], dict[str, float]]:
        """Each load's figures, and each server's most memory after one. Loads take turns, so drift hits all alike."""
        rounds: dict[str, list[Load]] = {name: [] for name in self.loads}
        memory = dict.fromkeys(self.processes, 0.0)
        for number in range(ROUNDS):
            say(f"Round {number + 1} of {ROUNDS}")
            for name, load in self.loads.items():
                # Connections to PostgreSQL have run out since their last turn, and new ones have no plans yet.
                load(seconds=1)
                rounds[name].append(load())
                memory = {server: max(most, resident_mb(self.processes[server])) for server, most in memory.items()}
        return {name: middle(loads) for name, loads in rounds.items()}, memory


def report(run: Run, loads: dict[str, Load], memory: dict[str, float]) -> None:
    alone, busy, peer, times = loads["sqlite 1"], loads["sqlite 16"], loads["cerbos 16"], run.times
    print("| Measure | Grantbook | Against | Ratio |\n| --- | ---: | ---: | ---: |")
    row("`canAccess`, 16 connections, against Cerbos", "/s", busy.per_second, peer.per_second)
    row("The same on PostgreSQL", "/s", loads["postgres 16"].per_second, peer.per_second)
    row("Median latency, 1 connection, against Cerbos", "µs", alone.median_us, loads["cerbos 1"].median_us)
    row("The same on PostgreSQL", "µs", loads["postgres 1"].median_us, loads["cerbos 1"].median_us)
    row("p99 latency, 16 connections, against Cerbos", "µs", busy.p99_us, peer.p99_us)
    decisions = [loads[f"{name} batches"].per_second * 100 for name in ("sqlite", "postgres")]
    row("Decisions by `canAccessMany` of 100, against Cerbos's checks", "/s", decisions[0], peer.per_second)
    row("The same on PostgreSQL", "/s", decisions[1], peer.per_second)
    for name, measure in (("sqlite", "Holders among 100, against SpiceDB"), ("postgres", "The same on PostgreSQL")):
        row(measure, "µs", times[f"{name} holders"], times["spicedb holders"])
    for name, case in (("tenfold 1", "tenfold world"), ("wide", "role of 14,000"), ("deep", "10,000 roles")):
        row(f"Median latency, {case}, against the usual", "µs", loads[name].median_us, alone.median_us)
    row("Last page of 100,000 holders, against the first", "µs", times["last page"], times["first page"])
    for name, measure in (("sqlite", "p99 with 50 changes/s, against none"), ("postgres", "The same on PostgreSQL")):
        row(measure, "µs", loads[f"{name} writes"].p99_us, loads[f"{name} 16"].p99_us)
    for command in ("import", "export"):
        large, usual = run.costs[f"{command} tenfold"], run.costs[f"{command} sqlite"]
        row(f"Time to {command} the tenfold world, against the usual", "s", large.seconds, usual.seconds)
        row("Its peak memory", "MB", large.peak_mb, usual.peak_mb)
    imports = [run.costs[f"import {name}"].seconds for name in ("postgres", "sqlite")]
    row("Time to import the usual world on PostgreSQL, against SQLite", "s", imports[0], imports[1])
    row("Memory under load, against Cerbos", "MB", memory["sqlite"], memory["cerbos"])
    row("The same in the tenfold world", "MB", memory["tenfold"], memory["cerbos"])


def main(binary: str, cerbos_binary: str, folder: str) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    Path(folder).mkdir()
    with ExitStack() as stack:
        run = Run(binary, Path(folder), stack)
        usual = run.usual(Path(cerbos_binary))
        run.extremes(usual)
        run.tenfold()
        report(run, *run.measure())


if __name__ == "__main__":
    main(*sys.argv[1:])
