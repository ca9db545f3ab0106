"""Asks about the past of 20,000 members with a million replaced rows behind them: history.py BINARY FOLDER."""

import json
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from random import Random

import ours
from measure import cost, require, say
from oracle import Oracle
from world import CATALOG, KEYS, Check, Json

MEMBERS = 20_000
ASSIGNMENTS = 50_000
ROUNDS = 21
TENANT, PERMISSION, PROJECT = "large", "crm.view", "p0"
USERS = [f"u{index}" for index in range(MEMBERS)]
ABOUT = f'permission: "{PERMISSION}", project: "{PROJECT}"'


def _document(round_number: int) -> Json:
    """Each round has other assignments of users. All else stays."""
    same, draw = Random(0), Random(round_number + 1)
    roles = [{"name": f"role{index}", "permissions": same.sample(KEYS, 8)} for index in range(50)]
    projects = [f"p{index}" for index in range(100)]

    def assignment(source: Random, **holder: str) -> Json:
        scope = {"project": source.choice(projects)} if source.random() < 0.7 else {}
        return {**holder, "role": source.choice(roles)["name"], **scope}

    teams = [{"slug": f"t{index}", "members": same.sample(USERS, 150)} for index in range(200)]
    rows = [assignment(same, team=f"t{index % 200}") for index in range(600)]
    rows += [assignment(draw, user=draw.choice(USERS)) for _ in range(ASSIGNMENTS)]
    tenant = {
        "slug": TENANT,
        "projects": [{"slug": slug} for slug in projects],
        "members": [{"user": user} for user in USERS],
        "teams": teams,
        "roles": roles,
        "assignments": list({str(row): row for row in rows}.values()),
        "grants": [],
    }
    return {"permissions": CATALOG, "users": [{"key": user} for user in USERS], "organizations": [tenant]}


def _live_through(binary: str, database: str, folder: Path) -> list[str]:
    """Imports each round. Gives a moment after each."""
    moments = []
    for number in range(ROUNDS):
        (folder / "round.json").write_text(json.dumps(_document(number)))
        seconds = cost([binary, "import", str(folder / "round.json"), "--prune", "--database", database]).seconds
        say(f"Round {number} took {seconds:.1f} s")
        moments.append(datetime.now(UTC).isoformat())
    return moments


def _holders(round_number: int) -> set[str]:
    oracle = Oracle(_document(round_number))
    return {user for user in USERS if oracle.allows(Check(user, PERMISSION, TENANT, PROJECT))}


def _seconds(work: Callable[[], object], times: int = 5) -> str:
    """The median and the slowest."""
    taken = []
    for _ in range(times):
        start = time.perf_counter()
        work()
        taken.append(time.perf_counter() - start)
    return f"{statistics.median(taken):.2f} s | {max(taken):.2f} s"


def measure(binary: str, engine: str, database: str, folder: Path) -> None:
    moments, middle = _live_through(binary, database, folder), ROUNDS // 2
    holders = [_holders(number) for number in range(ROUNDS)]
    past = f'pastAccess(organization: "{TENANT}", at: "{moments[middle]}")'
    period = f'accessBetween(organization: "{TENANT}", from: "{moments[0]}", to: "{moments[-1]}")'
    someone = min(holders[middle] - holders[-1])
    with ours.serving(binary, database, folder / f"{engine}.log", ["--memory-limit", "1024"]) as server:

        def ask(root: str, field: str, is_right: Callable[[Json], object]) -> None:
            with server.admin.connect() as post:
                reply = post({"query": f"{{ root: {root} {{ it: {field} }} }}"})
            require("errors" not in reply and bool(is_right(reply["data"]["root"]["it"])), f"{field}: {reply}"[:500])

        def export(*arguments: str) -> None:
            at = ["--server", f"http://127.0.0.1:{server.admin.port}", "--key", server.admin.token]
            command = [binary, "export", "review", "--organization", TENANT, "--at", moments[middle], *arguments, *at]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

        def counts(people: set[str]) -> Callable[[Json], bool]:
            return lambda page: page["totalCount"] == len(people) and {it["key"] for it in page["nodes"]} <= people

        listing = f"permissionHolders({ABOUT}) {{ totalCount nodes {{ key MORE }} }}"
        cases: dict[str, Callable[[], None]] = {
            "A check": partial(ask, past, f'canAccess(user: "{someone}", {ABOUT})', bool),
            "An explanation": partial(
                ask, past, f'explainAccess(user: "{someone}", {ABOUT}) {{ paths {{ role }} }}', lambda it: it["paths"]
            ),
            "A page of holders": partial(ask, past, listing.replace("MORE", "paths { role }"), counts(holders[middle])),
            "Holders at any time": partial(
                ask, period, listing.replace("MORE", "periods { from until }"), counts(set[str]().union(*holders))
            ),
            "Gains and losses": partial(ask, period, "difference { usersLosing }", lambda it: it["usersLosing"]),
            "All holders as a file": partial(export, "--permission", PERMISSION, "--project", PROJECT),
            "The whole review as a file": export,
            "A page of changes": partial(
                ask,
                f'changes(filter: {{organization: "{TENANT}"}})',
                "nodes { entryCount }",
                lambda it: len(it) >= ROUNDS,
            ),
        }
        for name, case in cases.items():
            print(f"| {name} | {engine} | {_seconds(case)} |", flush=True)
        erase = partial(_erase, server, someone)
        print(f"| Erasing a person | {engine} | {_seconds(erase, 1)} |", flush=True)


def _erase(server: ours.Grantbook, user: str) -> None:
    with server.admin.connect() as post:
        reply = post({"query": f'mutation {{ eraseUser(input: {{user: "{user}"}}) {{ changed }} }}'})
    require(reply == {"data": {"eraseUser": {"changed": True}}}, f"the erasure got {reply}")


def main(binary: str, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    print("| Question | Database | Median | Slowest |\n| --- | --- | ---: | ---: |")
    measure(binary, "SQLite", f"sqlite:{folder / 'history.db'}", folder)
    with ours.postgres() as database:
        measure(binary, "PostgreSQL", database, folder)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
