"""Measures one build beside another, in turns: beside.py BEFORE AFTER FOLDER. It needs wrk and GNU time."""

import json
import shutil
import statistics
import sys
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import ours
import world
from grants import Granting
from measure import cost, say
from oracle import Oracle

ROUNDS = 7
ORGANIZATIONS = 300

# Each gives microseconds, so less is better.
Measures = dict[str, Callable[[], float]]


def prepare(
    binary: str, engine: str, folder: Path, stack: ExitStack, reshape: Callable[[world.Json], world.Json] = dict
) -> Measures:
    """`reshape` gives another world with the same answers."""
    folder.mkdir(parents=True)
    usual, document = world.usual(ORGANIZATIONS), folder / "world.json"
    document.write_text(json.dumps(reshape(usual)))
    database = stack.enter_context(ours.postgres()) if engine == "PostgreSQL" else f"sqlite:{folder / 'world.db'}"
    cost([binary, "import", str(document), "--database", database])
    server = stack.enter_context(ours.serving(binary, database, folder / "server.log"))
    oracle, checks = Oracle(usual), list(world.checks(usual, usual["organizations"]))
    singles = server.verified(folder / "singles.jsonl", checks, oracle)
    batches = server.verified(folder / "batches.jsonl", checks, oracle, 100)

    granting = Granting(server, usual, oracle, folder / "grants.jsonl")

    def run(*arguments: str) -> float:
        return cost([binary, *arguments]).seconds * 1e6

    def import_anew() -> float:
        for path in folder.glob("new.db*"):
            path.unlink()
        return run("import", str(document), "--database", f"sqlite:{folder / 'new.db'}")

    measures: Measures = {
        "A check, 1 connection": lambda: server.load(singles, 1).median_us,
        "A check, 16 connections": lambda: 1e6 / server.load(singles, 16).per_second,
        "100 checks, 16 connections": lambda: 1e6 / server.load(batches, 16).per_second,
        "Holders among 100": partial(server.holders_us, "o0", oracle),
        "Export": partial(run, "export", "--output", str(folder / "export.json"), "--database", database),
    }
    if engine == "SQLite":
        measures["Import"] = import_anew
    # Last, since it changes the answers.
    return {**measures, "A grant, 16 connections": lambda: 1e6 / granting.load(16).per_second}


def compare(engine: str, old: Measures, new: Measures) -> None:
    for name in old:
        rounds = [(old[name](), new[name]()) for _ in range(ROUNDS)]
        medians = [f"{statistics.median(times):,.0f} µs" for times in zip(*rounds, strict=True)]
        ratios = [new_time / old_time for old_time, new_time in rounds]
        spread = f"{min(ratios):.2f} to {max(ratios):.2f}"
        print(f"| {name}, {engine} | {' | '.join(medians)} | {statistics.median(ratios):.2f} | {spread} |")


def main(before: str, after: str, folder: str) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    print("| Measure | Before | After | Ratio | Lowest and highest round |\n| --- | ---: | ---: | ---: | --- |")
    for engine in ("SQLite", "PostgreSQL"):
        say(f"Measuring on {engine}")
        with ExitStack() as stack:
            old = prepare(before, engine, Path(folder, engine, "before"), stack)
            new = prepare(after, engine, Path(folder, engine, "after"), stack)
            compare(engine, old, new)


if __name__ == "__main__":
    main(*sys.argv[1:])
