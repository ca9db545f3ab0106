"""Grantbook, with its default settings, asked with a stored CHECK key that it looks up for each request."""

import itertools
import os
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from http.client import HTTPConnection
from pathlib import Path
from typing import NamedTuple

from lists import List
from measure import HERE, SECONDS, Endpoint, Load, free_port, listening, median_us, require, write_lines
from oracle import Oracle
from world import KEYS, MEMBERS, Check, Json

ONE = """query ($user: String!, $permission: String!, $organization: String!, $project: String) {
  canAccess(user: $user, permission: $permission, organization: $organization, project: $project) }"""
MANY = "query ($checks: [AccessCheck!]!) { canAccessMany(checks: $checks) }"
HOLDERS = """query ($permission: String!, $organization: String!, $first: Int!, $after: String) {
  permissionHolders(permission: $permission, organization: $organization, first: $first, after: $after) {
    nodes { key } pageInfo { endCursor hasNextPage } } }"""
WRITES_PER_SECOND = 50
# With one, a slow change would put off those after it.
WRITERS = 5


class Grantbook:
    def __init__(self, process: int, admin: Endpoint) -> None:
        self.process, self.admin = process, admin
        with admin.connect() as post:
            reply = post({"query": 'mutation { createApiKey(input: {name: "load", level: CHECK}) { secret } }'})
        self._checker = admin._replace(token=reply["data"]["createApiKey"]["secret"])
        self._changes = [_changes(place) for place in range(WRITERS)]

    def verified(self, path: Path, checks: list[Check], oracle: Oracle, size: int = 1) -> Path:
        """Writes the requests for `checks`, with `size` in each, once their answers have proved right."""
        chunks = [checks[start : start + size] for start in range(0, len(checks), size)]
        bodies = [
            {"query": ONE, "variables": chunk[0]._asdict()}
            if size == 1
            else {"query": MANY, "variables": {"checks": [check._asdict() for check in chunk]}}
            for chunk in chunks
        ]
        with self._checker.connect() as post:
            for chunk, body in zip(chunks, bodies, strict=True):
                right = [oracle.allows(check) for check in chunk]
                data = {"canAccess": right[0]} if size == 1 else {"canAccessMany": right}
                require(post(body) == {"data": data}, f"Grantbook answered {chunk} wrongly")
        return write_lines(path, bodies)

    def verified_list(self, path: Path, asked: List, checks: list[Check], oracle: Oracle) -> Path:
        """The same for a list, which takes its arguments from the checks."""
        with self._checker.connect() as post:
            for check in checks:
                require(asked.is_right(post(asked.body(check)), oracle, check), f"Grantbook's {asked.body(check)}")
        return write_lines(path, map(asked.body, checks))

    def answers(self, checks: list[Check]) -> Iterator[bool]:
        with self._checker.connect() as post:
            for start in range(0, len(checks), 1_000):
                variables = {"checks": [check._asdict() for check in checks[start : start + 1_000]]}
                yield from post({"query": MANY, "variables": variables})["data"]["canAccessMany"]

    def load(self, bodies: Path, connections: int, seconds: int = SECONDS) -> Load:
        load = self._checker.load(bodies, connections, seconds)
        # A GraphQL error has status 200, so wrk counts it as served.
        require(self.metric("errors_total") == 0, "Grantbook answered with errors")
        return load

    def metric(self, start: str) -> int:
        """The sum of those whose name and labels start so."""
        connection = HTTPConnection("127.0.0.1", self.admin.port)
        connection.request("GET", "/metrics")
        lines = connection.getresponse().read().decode().splitlines()
        connection.close()
        return sum(int(line.split()[1]) for line in lines if line.startswith(f"grantbook_{start}"))

    def load_with_writes(self, bodies: Path, connections: int, seconds: int = SECONDS) -> Load:
        made: list[bool] = []
        stop = threading.Event()

        def write(place: int) -> None:
            with self.admin.connect() as post:
                for turn in itertools.count(place, WRITERS):
                    if stop.wait(start + turn / WRITES_PER_SECOND - time.perf_counter()):
                        return
                    made.append(post(next(self._changes[place]))["data"]["it"]["changed"])

        start, writers = time.perf_counter(), [threading.Thread(target=write, args=[n]) for n in range(WRITERS)]
        for writer in writers:
            writer.start()
        load = self.load(bodies, connections, seconds)
        stop.set()
        for writer in writers:
            writer.join()
        rate = sum(made) / (time.perf_counter() - start)
        is_warming_up = seconds < SECONDS
        require(is_warming_up or rate >= 0.9 * WRITES_PER_SECOND, f"only {rate:.0f} changes a second were made")
        return load

    def holders_us(self, organization: str, oracle: Oracle) -> float:
        with self._checker.connect() as post:
            bodies = [_holders(permission, organization, 1_000, None) for permission in KEYS]
            for permission, body in zip(KEYS, bodies, strict=True):
                found = {node["key"] for node in post(body)["data"]["permissionHolders"]["nodes"]}
                require(found == oracle.holders(permission, organization), f"Grantbook's holders of {permission}")
            return median_us(partial(post, body) for body in bodies)

    def end_pages_us(self, permission: str, organization: str, oracle: Oracle) -> tuple[float, float]:
        """The times of the first page of 100 holders, and of the last."""
        with self._checker.connect() as post:
            first = last = _holders(permission, organization, 100, None)
            found: list[str] = []
            while True:
                page = post(last)["data"]["permissionHolders"]
                found += [node["key"] for node in page["nodes"]]
                if not page["pageInfo"]["hasNextPage"]:
                    break
                last = _holders(permission, organization, 100, page["pageInfo"]["endCursor"])
            require(sorted(found) == sorted(oracle.holders(permission, organization)), "Grantbook's pages of holders")
            return median_us([partial(post, first)] * 200), median_us([partial(post, last)] * 200)


def _holders(permission: str, organization: str, first: int, after: str | None) -> Json:
    variables = {"permission": permission, "organization": organization, "first": first, "after": after}
    return {"query": HOLDERS, "variables": variables}


def _changes(place: int) -> Iterator[Json]:
    """One writer's: it assigns a role that no check asks about, and revokes it again."""
    for number in itertools.cycle(range(place, 1_000, WRITERS)):
        fields = f'organization: "o{number}", user: "u{number * MEMBERS}", role: "grantbook.owner"'
        for name in ("assignRole", "revokeRole"):
            yield {"query": f"mutation {{ it: {name}(input: {{{fields}}}) {{ changed }} }}"}


@contextmanager
def serving(binary: str, database: str, log: Path, flags: Sequence[str] = ()) -> Iterator[Grantbook]:
    key = subprocess.check_output([binary, "recover", "key", "--database", database], stderr=subprocess.DEVNULL)
    port = free_port()
    command = [binary, "serve", "--database", database, "--listen", f"127.0.0.1:{port}", *flags]
    with listening(command, port, log) as process:
        yield Grantbook(process, Endpoint(port, "/graphql", key.decode().strip()))


class Cluster(NamedTuple):
    port: int
    process: int
    # For a role that is no superuser.
    url: str


@contextmanager
def cluster(primary: Cluster | None = None, settings: Sequence[str] = ()) -> Iterator[Cluster]:
    """A PostgreSQL with an empty database, or a standby of `primary`."""
    port = free_port()
    command = ["bash", str(HERE.parent / "support/postgres.sh"), str(port), "shared_buffers=512MB", *settings]
    variables = {**os.environ, "STANDBY_OF": str(primary.port) if primary else ""}
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=variables, text=True) as script:
        folder = script.stdout.readline().strip() if script.stdout else ""
        require(bool(folder), "PostgreSQL did not start")
        process = int(Path(folder, "data/postmaster.pid").read_text().split()[0])
        yield Cluster(port, process, f"postgres://grantbook:secret@127.0.0.1:{port}/grantbook?sslmode=disable")


@contextmanager
def postgres() -> Iterator[str]:
    with cluster() as started:
        yield started.url
