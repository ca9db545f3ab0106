"""Releases a catalog over 10,000 tenants while checks and revocations go on: release.py BINARY FOLDER."""

import itertools
import json
import shutil
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from random import Random

import ours
from measure import Endpoint, cost, require, say
from oracle import Oracle
from world import CATALOG, KEYS, Json, checks

TENANTS = 10_000
MEMBERS = 5
ROUNDS = 31
RENAMED, NEW_KEY, SOURCE, SPLIT_OFF = "tickets.edit", "tickets.update", "files.manage", "files.share"
ADMIN = [RENAMED, SOURCE, *KEYS[:10]]


def _tenant(draw: Random, number: int) -> Json:
    """It follows one template, has edited the other in its own way, and has granted the permission that is split."""
    users = [f"u{number * MEMBERS + offset}" for offset in range(MEMBERS)]
    edited = sorted({*ADMIN, *draw.sample(KEYS, 6)})
    return {
        "slug": f"o{number}",
        "projects": [{"slug": "p0"}],
        "members": [{"user": user} for user in users],
        "teams": [],
        "roles": [
            {"name": "admin", "template": "admin", "permissions": edited},
            {"name": "member", "template": "member"},
        ],
        "assignments": [{"user": user, "role": "admin" if user == users[0] else "member"} for user in users],
        "grants": [{"user": users[1], "permission": SOURCE}],
    }


def _catalog(is_released: bool, for_members: list[str]) -> Json:
    catalog: Json = {
        "permissions": CATALOG,
        "roleTemplates": [{"name": "admin", "permissions": ADMIN}, {"name": "member", "permissions": for_members}],
    }
    if not is_released:
        return catalog
    catalog = json.loads(json.dumps(catalog).replace(f'"{RENAMED}"', f'"{NEW_KEY}"'))
    next(entry for entry in catalog["permissions"] if entry["key"] == NEW_KEY)["formerKeys"] = [RENAMED]
    catalog["permissions"].append({"key": SPLIT_OFF, "splitFrom": SOURCE})
    catalog["roleTemplates"][0]["permissions"].append(SPLIT_OFF)
    return catalog


def _checking() -> Iterator[tuple[Json, Json]]:
    for number in itertools.cycle(range(TENANTS)):
        variables = {"user": f"u{number * MEMBERS}", "permission": RENAMED, "organization": f"o{number}"}
        yield {"query": ours.ONE, "variables": variables}, {"canAccess": True}


def _revoking() -> Iterator[tuple[Json, Json]]:
    """Suspends a member whom the checks do not ask about. Each is a new one."""
    for number in range(TENANTS):
        fields = f'organization: "o{number}", user: "u{number * MEMBERS + 4}"'
        yield (
            {"query": f"mutation {{ suspendMember(input: {{{fields}}}) {{ changed }} }}"},
            {"suspendMember": {"changed": True}},
        )


def slowest_during(
    endpoint: Endpoint, streams: list[Iterator[tuple[Json, Json]]], work: Callable[[], object]
) -> list[float]:
    """The seconds that `work` takes, and those of the slowest request of each stream meanwhile."""
    slowest, wrong, stop = [0.0] * len(streams), [], threading.Event()

    def send(index: int) -> None:
        with endpoint.connect() as post:
            while not stop.wait(0.002 + 0.05 * index):
                body, right = next(streams[index])
                start, reply = time.perf_counter(), post(body)
                slowest[index] = max(slowest[index], time.perf_counter() - start)
                if reply != {"data": right}:
                    wrong.append(reply)

    threads = [threading.Thread(target=send, args=[index]) for index in range(len(streams))]
    for thread in threads:
        thread.start()
    start = time.perf_counter()
    try:
        work()
    finally:
        seconds = time.perf_counter() - start
        stop.set()
        for thread in threads:
            thread.join()
    require(not wrong, f"a request got {wrong[:1]}")
    return [seconds, *slowest]


def measure(binary: str, engine: str, databases: list[str], folder: Path, stack: ExitStack) -> None:
    draw, members = Random(1), [RENAMED, KEYS[0]]
    tenants = [_tenant(draw, number) for number in range(TENANTS)]
    users = [{"key": f"u{index}"} for index in range(TENANTS * MEMBERS)]
    document = {**_catalog(False, members), "users": users, "organizations": tenants}
    (folder / "world.json").write_text(json.dumps(document))
    say(f"Importing twice on {engine}")
    for database in databases:
        cost([binary, "import", str(folder / "world.json"), "--database", database])
    before, after = (
        stack.enter_context(ours.serving(binary, it, folder / f"{engine}-{index}.log"))
        for index, it in enumerate(databases)
    )
    for tenant in tenants:
        tenant["roles"][1]["permissions"] = members
    asked = list(checks(document, tenants))[:5_000]
    bodies = before.verified(folder / "checks.jsonl", asked, Oracle(document))
    streams = [_checking(), _revoking()]

    def release(name: str, catalog: Json, *flags: str) -> None:
        (folder / "catalog.json").write_text(json.dumps(catalog))
        server = ["--server", f"http://127.0.0.1:{after.admin.port}", "--key", after.admin.token]
        command = [binary, "import", str(folder / "catalog.json"), "--prune-catalog", *flags, *server]
        seconds, check, revocation = slowest_during(
            after.admin, streams, lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        )
        print(f"| {name} | {engine} | {seconds:.1f} s | {check * 1e3:.0f} ms | {revocation:.2f} s |", flush=True)

    release("A rename and a split", _catalog(True, members))
    # The two take turns, so drift hits both alike.
    rates = [[server.load(bodies, 16, 1).per_second for server in (before, after)] for _ in range(ROUNDS)]
    release("A permission more for a template", _catalog(True, [*members, KEYS[1]]))
    ratio = statistics.median(new / old for old, new in rates)
    say(f"Checks on {engine} after the release, against before: {ratio:.2f}")


def main(binary: str, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    print("| Release | Database | Takes | Slowest check | Slowest revocation |\n| --- | --- | ---: | ---: | ---: |")
    with ExitStack() as stack:
        measure(binary, "SQLite", [f"sqlite:{folder / name}" for name in ("before.db", "after.db")], folder, stack)
    with ExitStack() as stack:
        measure(binary, "PostgreSQL", [stack.enter_context(ours.postgres()) for _ in range(2)], folder, stack)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
