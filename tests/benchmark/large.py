"""Measures 10 million users on PostgreSQL beside 100,000, and their upgrade: large.py EARLIER BINARY FOLDER.

EARLIER is a build of migration 0003. It imports 100 organizations, which SQL then copies under other names.
"""

import itertools
import json
import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from random import Random

import ours
import world
from grants import GRANT
from lists import LISTS
from measure import Endpoint, Load, cost, require, resident_mb, say, write_lines
from oracle import Oracle
from release import slowest_during
from replicas import processor_us
from world import KEYS, MEMBERS, Check, Json

ORGANIZATIONS = 100
USERS = ORGANIZATIONS * MEMBERS
COPIES = (10, 1_000)
ROUNDS, CONNECTIONS, VERIFIED = 5, 16, 2_000
BODIES: dict[str, Callable[[Check], Json]] = {
    "canAccess": lambda check: {"query": ours.ONE, "variables": check._asdict()},
    **{name: asked.body for name, asked in LISTS.items()},
}
# For each load, more than it can ask.
QUESTIONS = ROUNDS * len(BODIES) * 50_000
SETTINGS = ["shared_buffers=6GB", "max_wal_size=4GB", "maintenance_work_mem=1GB"]


def renamed(name: str, copy: int) -> str:
    """A user's key or an organization's slug in another copy."""
    return f"{name[0]}{int(name[1:]) + copy * (USERS if name[0] == 'u' else ORGANIZATIONS)}"


class CopiesOracle(Oracle):
    """Each copy answers as the original does."""

    def __init__(self, original: Json, copies: int) -> None:
        super().__init__(original)
        for slug, copy in itertools.product(list(self._projects), range(1, copies)):
            self._projects[renamed(slug, copy)] = self._projects[slug]

    def sources(self, check: Check) -> set[frozenset[str]]:
        back = -(int(check.organization[1:]) // ORGANIZATIONS)
        original = check._replace(user=renamed(check.user, back), organization=renamed(check.organization, back))
        return super().sources(original)

    def holders(self, permission: str, organization: str, project: str | None = None) -> set[str]:
        copy = int(organization[1:]) // ORGANIZATIONS
        return {renamed(user, copy) for user in super().holders(permission, renamed(organization, -copy), project)}


def _spread(original: Json, copies: int, count: int) -> list[Check]:
    draw = Random(4)
    checks = ((it, draw.randrange(copies)) for it in world.checks(original, original["organizations"], count=count))
    return [it._replace(user=renamed(it.user, n), organization=renamed(it.organization, n)) for it, n in checks]


def _giving_and_revoking() -> Iterator[tuple[Json, Json]]:
    for number in itertools.cycle(range(ORGANIZATIONS)):
        fields = f'organization: "o{number}", user: "u{number * MEMBERS}", role: "grantbook.owner"'
        for name in ("assignRole", "revokeRole"):
            yield {"query": f"mutation {{ it: {name}(input: {{{fields}}}) {{ changed }} }}"}, {"it": {"changed": True}}


class World:
    def __init__(self, cluster: ours.Cluster, original: Json, copies: int, folder: Path) -> None:
        self._cluster, self._copies, self._name = cluster, copies, f"copies{copies}"
        self._url, self._folder = cluster.url.replace("/grantbook?", f"/{self._name}?"), folder / self._name
        self._folder.mkdir()
        self._oracle, self._checks = CopiesOracle(original, copies), _spread(original, copies, QUESTIONS)
        self.figures: dict[str, list[float]] = {}

    def _sql(self, script: str, database: str | None = None) -> str:
        psql = Path(f"/proc/{self._cluster.process}/exe").resolve().with_name("psql")
        url = f"postgres://postgres:secret@127.0.0.1:{self._cluster.port}/{database or self._name}"
        options = ["--no-psqlrc", "--quiet", "--tuples-only", "--no-align", "--set=ON_ERROR_STOP=1"]
        return subprocess.check_output([psql, *options, f"--set=copies={self._copies}", url], input=script, text=True)

    def _note(self, name: str, figure: float) -> None:
        self.figures.setdefault(name, []).append(figure)

    def create(self, earlier: str, document: Path) -> None:
        self._sql(f"CREATE DATABASE {self._name} OWNER grantbook", "postgres")
        cost([earlier, "import", str(document), "--database", self._url])
        with ours.serving(earlier, self._url, self._folder / "first.log") as server, server.admin.connect() as post:
            for body, _ in itertools.islice(_giving_and_revoking(), 2 * ORGANIZATIONS):
                post(body)
        self._sql(Path(__file__).with_name("copy_world.sql").read_text())

    def upgrade(self, earlier: str, binary: str) -> None:
        checks = (
            (BODIES["canAccess"](check), {"canAccess": self._oracle.allows(check)})
            for check in itertools.cycle(self._checks)
        )
        changes, command = _giving_and_revoking(), [binary, "recover", "key", "--database", self._url]
        with ours.serving(earlier, self._url, self._folder / "earlier.log") as server:
            times = slowest_during(server.admin, [checks, changes], lambda: cost(command))
            # The last role that was given is still to be revoked.
            body, _ = next(changes)
            with server.admin.connect() as post:
                if "revokeRole" in body["query"]:
                    post(body)
        for name, seconds in zip(("", ", slowest check meanwhile", ", slowest change meanwhile"), times, strict=True):
            self._note(f"Upgrade{name}|s", seconds)
        self._sql("VACUUM ANALYZE; CHECKPOINT")
        log = "SELECT pg_total_relation_size('audit_entries') + pg_total_relation_size('events')"
        total, of_log = map(int, self._sql(f"SELECT pg_database_size(current_database()); {log}").split())
        self._note("Disk, without the audit log|MB", (total - of_log) / 1e6)
        self._note("Disk, for each audit entry|bytes", of_log / int(self._sql("SELECT count(*) FROM audit_entries")))

    def serve(self, binary: str, stack: ExitStack) -> None:
        self._server = stack.enter_context(ours.serving(binary, self._url, self._folder / "server.log"))
        sample, unused = self._checks[:VERIFIED], self._folder / "verified.jsonl"
        self._server.verified(unused, sample, self._oracle)
        for asked in LISTS.values():
            self._server.verified_list(unused, asked, sample, self._oracle)

    def _measure(self, name: str, endpoint: Endpoint | ours.Grantbook, bodies: Path) -> Load:
        before = processor_us(self._cluster.process)
        load = endpoint.load(bodies, CONNECTIONS)
        self._note(f"`{name}`|a second", load.per_second)
        self._note(f"`{name}`, p99|ms", load.p99_us / 1e3)
        self._note(f"`{name}`, time on the primary|µs", (processor_us(self._cluster.process) - before) / load.requests)
        return load

    def ask(self, turn: int) -> None:
        """No load asks about what another has, so none finds its rows in a cache because of that."""
        for place, (name, body) in enumerate(BODIES.items()):
            own, path = self._checks[turn * len(BODIES) + place :: ROUNDS * len(BODIES)], self._folder / "round.jsonl"
            # This opens the connections, and has them plan their statements.
            self._server.load(write_lines(path, map(body, own[-100:])), CONNECTIONS, 1)
            load = self._measure(name, self._server, write_lines(path, map(body, own)))
            require(load.requests < len(own), "the questions ran out")

    def grant(self, turn: int) -> None:
        """Each round has another resource, and no user comes twice in it."""
        users = Random(turn).sample(range(USERS * self._copies), 40_000)
        checks = [Check(f"u{user}", KEYS[5 * turn + 1], f"o{user // MEMBERS}", None) for user in users]
        new = [check for check in checks if not self._oracle.allows(check)]
        bodies = ({"query": GRANT, "variables": {"input": check._asdict()}} for check in new)
        load = self._measure("grantPermission", self._server.admin, write_lines(self._folder / "grants.jsonl", bodies))
        made = sum(self._server.answers(new[: load.requests + 2 * CONNECTIONS]))
        require(load.requests <= made < len(new), f"{load.requests} grants were acknowledged, and {made} hold")
        self._note("The server's memory|MB", resident_mb(self._server.process))


def main(earlier: str, binary: str, folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    original, document = world.usual(ORGANIZATIONS), folder / "world.json"
    document.write_text(json.dumps(original))
    with ExitStack() as stack:
        cluster = stack.enter_context(ours.cluster(settings=SETTINGS))
        small, large = worlds = [World(cluster, original, copies, folder) for copies in COPIES]
        for it in worlds:
            say("Making a world")
            it.create(earlier, document)
        for it in worlds:
            say("Upgrading it")
            it.upgrade(earlier, binary)
            it.serve(binary, stack)
        for step, turn, it in itertools.product((World.ask, World.grant), range(ROUNDS), worlds):
            step(it, turn)
    print("| | 100,000 users | 10 million | Ratio |\n| --- | ---: | ---: | ---: |")
    for label in large.figures:
        name, unit = label.split("|")
        figures = [statistics.median(it.figures[label]) for it in (small, large)]
        cells = " | ".join(f"{figure:,.{2 if figure < 10 else 0}f} {unit}" for figure in figures)
        print(f"| {name} | {cells} | {figures[1] / figures[0]:.2f} |")


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
