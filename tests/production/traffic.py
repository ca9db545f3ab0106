"""Constant checks, revocations and grants, and what went wrong with them."""

import itertools
import json
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from http.client import HTTPException
from pathlib import Path
from random import Random

from measure import Endpoint
from ours import MANY, ONE
from world import Check, Json

TENANTS, MEMBERS, PROJECTS = 20, 50, 20
GRANTS = TENANTS * MEMBERS * PROJECTS
CHANGE_PAUSE, CHECK_PAUSE = 0.08, 0.005
Post = Callable[[Json], Json]


def grant(number: int, permission: str) -> Check:
    tenant, member, project = number % TENANTS, number // TENANTS % MEMBERS, number // (TENANTS * MEMBERS)
    return Check(f"u{tenant}-{member}", permission, f"o{tenant}", f"p{project}")


def write_policy(path: Path) -> Path:
    """Every member may view, which stays so, and has a grant to edit each project, which is there to be revoked."""
    users = [[f"u{tenant}-{member}" for member in range(MEMBERS)] for tenant in range(TENANTS)]
    projects = [f"p{project}" for project in range(PROJECTS)]
    organizations = [
        {
            "slug": f"o{tenant}",
            "projects": [{"slug": slug} for slug in projects],
            "members": [{"user": user} for user in members],
            "teams": [{"slug": "all", "members": members}],
            "roles": [{"name": "viewer", "permissions": ["doc.view"]}],
            "assignments": [{"team": "all", "role": "viewer"}],
            "grants": [{"user": u, "permission": "doc.edit", "project": p} for u in members for p in projects],
        }
        for tenant, members in enumerate(users)
    ]
    permissions = [{"key": f"doc.{action}"} for action in ("view", "edit", "share")]
    accounts = [{"key": key} for key in itertools.chain(*users)]
    path.write_text(json.dumps({"permissions": permissions, "users": accounts, "organizations": organizations}))
    return path


class Traffic:
    def __init__(self, endpoints: Sequence[Endpoint]) -> None:
        self.endpoints = endpoints
        # The changes that were acknowledged.
        self.revoked: list[Check] = []
        self.granted: list[Check] = []
        self.wrong_answers: list[Check] = []
        self.failed_checks: list[Json] = []
        self.failed_changes: list[Json] = []
        # When each endpoint answered a check, and when any acknowledged a change.
        self.answered_at: list[list[float]] = [[] for _ in endpoints]
        self.acknowledged_at: list[float] = []
        self._stop = threading.Event()

    @contextmanager
    def running(self) -> Iterator[None]:
        threads = [threading.Thread(target=self._check, args=[n]) for n in range(4 * len(self.endpoints))]
        threads.append(threading.Thread(target=self._change, args=["revokePermission", "doc.edit", self.revoked]))
        threads.append(threading.Thread(target=self._change, args=["grantPermission", "doc.share", self.granted]))
        for thread in threads:
            thread.start()
        try:
            yield
            assert all(thread.is_alive() for thread in threads), "a client has ended early"
        finally:
            self._stop.set()
            for thread in threads:
                thread.join()

    def _check(self, number: int) -> None:
        draw, place = Random(number), number % len(self.endpoints)
        post = _reconnecting(self.endpoints[place])
        while not self._stop.wait(CHECK_PAUSE):
            known = [(grant(draw.randrange(GRANTS), "doc.view"), True)]
            known += [(check, False) for check in self.revoked[-3:]] + [(check, True) for check in self.granted[-1:]]
            check, right = draw.choice(known)
            reply = post({"query": ONE, "variables": check._asdict()})
            if "errors" in reply:
                self.failed_checks.append(reply)
                time.sleep(0.05)
                continue
            self.answered_at[place].append(time.monotonic())
            if reply != {"data": {"canAccess": right}}:
                self.wrong_answers.append(check)

    def _change(self, mutation: str, permission: str, acknowledged: list[Check]) -> None:
        """It goes to each endpoint in turn, and sends a change again until it is acknowledged."""
        query = f"mutation ($input: GrantInput!) {{ {mutation}(input: $input) {{ changed }} }}"
        for post in itertools.cycle([_reconnecting(endpoint) for endpoint in self.endpoints]):
            if self._stop.wait(CHANGE_PAUSE):
                return
            check = grant(len(acknowledged), permission)
            reply = post({"query": query, "variables": {"input": check._asdict()}})
            if "errors" in reply:
                self.failed_changes.append(reply)
            else:
                acknowledged.append(check)
                self.acknowledged_at.append(time.monotonic())

    def wait_for_progress(self, changes: int = 10) -> None:
        """Waits until so many more revocations are acknowledged, and each endpoint has answered."""
        start, target = time.monotonic(), len(self.revoked) + changes
        wait_until(
            lambda: len(self.revoked) >= target and all(times and times[-1] > start for times in self.answered_at),
            "checks and revocations",
        )

    def lost_changes(self, endpoint: Endpoint) -> list[Check]:
        expected = [(check, False) for check in self.revoked] + [(check, True) for check in self.granted]
        lost = []
        with endpoint.connect() as post:
            for start in range(0, len(expected), 1_000):
                chunk = expected[start : start + 1_000]
                reply = post({"query": MANY, "variables": {"checks": [check._asdict() for check, _ in chunk]}})
                answers = zip(chunk, reply["data"]["canAccessMany"], strict=True)
                lost += [check for (check, right), answer in answers if answer != right]
        return lost

    def summary(self) -> str:
        checks, changes = sum(map(len, self.answered_at)), len(self.acknowledged_at)
        return (
            f"{checks:,} checks were answered, {len(self.wrong_answers)} of them wrongly, and "
            f"{len(self.failed_checks):,} failed. {changes:,} changes were acknowledged, and "
            f"{len(self.failed_changes):,} failed."
        )


def _reconnecting(endpoint: Endpoint) -> Post:
    """A lost connection is one failed request. It is not sent again."""
    opened = endpoint.connect()
    post = opened.__enter__()

    def send(body: Json) -> Json:
        nonlocal opened, post
        try:
            return post(body)
        except (OSError, HTTPException, ValueError) as failure:
            opened.__exit__(None, None, None)
            opened = endpoint.connect()
            post = opened.__enter__()
            return {"errors": [{"message": repr(failure)}]}

    return send


def longest_gap(times: list[float], since: float) -> float:
    moments = [since, *sorted(moment for moment in times if moment > since)]
    return max(later - earlier for earlier, later in itertools.pairwise(moments))


def wait_until(holds: Callable[[], object], awaited: str, seconds: float = 180) -> None:
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline, f"waited {seconds} seconds for {awaited}"
        time.sleep(0.1)
