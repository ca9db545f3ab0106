"""The cases of scaling.py that a directory sends."""

import itertools
import json
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from urllib.parse import quote

from scaling_http import Case, Request
from scaling_server import Server
from scaling_world import ADMIN, CROWD, GROUP, HEAVY, PLAIN, member
from world import Json

PAGE = 1_000


def _where(attribute: str, value: str) -> str:
    return "filter=" + quote(f'{attribute} eq "{value}"')


def _lists_some(answer: Json) -> bool:
    return bool(answer["Resources"])


class Directory:
    """Each method prepares a try, and gives the request to time."""

    def __init__(self, server: Server) -> None:
        self._server, self._numbers = server, itertools.count()
        self._ids: list[str] = []

    def request(
        self, method: str, path: str, body: Json | None = None, is_success: Callable[[Any], object] = lambda _: True
    ) -> Request:
        payload, token = json.dumps(body).encode() if body else None, self._server.tokens["directory"]
        return Request(method, f"/scim/v2/{path}", token, payload, is_success, "application/scim+json")

    def search(self, path: str) -> Request:
        return self.request("GET", path, is_success=_lists_some)

    def _found(self, path: str) -> list[Json]:
        resources: list[Json] = self._server.send(self.search(path))["Resources"]
        return resources

    def _user(self, name: str) -> str:
        return str(self._found(f"Users?{_where('userName', name)}")[0]["id"])

    def _group(self, team: str) -> str:
        self._server.hand_over(team)
        found = self._found(f"Groups?excludedAttributes=members&{_where('displayName', team)}")
        return f"Groups/{found[0]['id']}"

    def _people(self) -> list[Json]:
        """Nearly all members, as a Group lists them. No case removes one of these, so their ids last."""
        if not self._ids:
            starts = range(1, len(self._server.world.tenant["members"]) + 1, PAGE)
            users = [user for start in starts for user in self._found(f"Users?startIndex={start}&count={PAGE}")]
            people = set(self._server.world.people)
            self._ids = [user["id"] for user in users if user["userName"] in people]
        return [{"value": it} for it in self._ids]

    def _patch(self, path: str, op: str, attribute: str, value: object) -> Request:
        return self.request("PATCH", path, {"Operations": [{"op": op, "path": attribute, "value": value}]})

    def on_user(self, method: str, name: str) -> Request:
        return self.request(method, f"Users/{self._user(name)}")

    def post_user(self) -> Request:
        return self.request("POST", "Users", {"userName": f"hired{next(self._numbers)}", "active": True})

    def put_user(self, name: str) -> Request:
        number = next(self._numbers)
        names = {"userName": name, "displayName": f"Name {number}", "emails": [{"value": f"{number}@example.com"}]}
        return self.request("PUT", f"Users/{self._user(name)}", {**names, "active": True})

    def set_active(self, name: str, is_active: bool) -> Request:
        path = f"Users/{self._user(name)}"
        self._server.send(self._patch(path, "replace", "active", not is_active))
        return self._patch(path, "replace", "active", is_active)

    def delete_user(self, name: str) -> Request:
        # The directory only suspends a member whom it has never written.
        self._server.send(self.put_user(name))
        return self.on_user("DELETE", name)

    def groups_of(self, name: str) -> Request:
        self._group(CROWD)
        return self.search(f"Groups?excludedAttributes=members&{_where('members.value', self._user(name))}")

    def find_group(self, team: str) -> Request:
        self._group(team)
        return self.search(f"Groups?{_where('displayName', team)}")

    def on_group(self, method: str, team: str) -> Request:
        return self.request(method, self._group(team))

    def post_group(self) -> Request:
        return self.request("POST", "Groups", {"displayName": "Everyone", "members": self._people()})

    def put_group(self, team: str) -> Request:
        return self.request("PUT", self._group(team), {"displayName": team, "members": self._people()[::2]})

    def staff(self, op: str, team: str) -> Request:
        path, one = self._group(team), [{"value": self._user(HEAVY)}]
        self._server.send(self._patch(path, "remove" if op == "add" else "add", "members", one))
        return self._patch(path, op, "members", one)

    def staff_all(self, op: str, team: str) -> Request:
        return self._patch(self._group(team), op, "members", self._people())

    def rename_group(self, team: str) -> Request:
        return self._patch(self._group(team), "replace", "displayName", "Renamed")


def cases(server: Server) -> Iterator[Case]:
    it = Directory(server)

    def case(name: str, prepare: Callable[..., Request], *arguments: object) -> Case:
        return Case(f"SCIM {name}", partial(prepare, *arguments))

    def altering(name: str, prepare: Callable[..., Request], *arguments: object) -> Case:
        return case(name, prepare, *arguments)._replace(alters_world=True)

    for path in ("ServiceProviderConfig", "ResourceTypes", "Schemas"):
        yield case(f"GET {path}", it.request, "GET", path)
    yield case("list Users", it.search, "Users?count=100")
    yield case("list Users, last page", it.search, f"Users?count=100&startIndex={len(server.world.people) - 50}")
    for attribute, value in (("userName", ADMIN), ("emails.value", member(ADMIN)["email"])):
        yield case(f"filter Users by {attribute}", it.search, f"Users?{_where(attribute, value)}")
    yield case("filter Users by externalId", it.request, "GET", f"Users?{_where('externalId', 'unknown')}")
    yield case("filter Groups by member", it.groups_of, PLAIN)
    yield case("list Groups", it.search, "Groups")
    for team in (GROUP, CROWD):
        yield case(f"filter Groups for {team}", it.find_group, team)
        yield case(f"GET Group {team}", it.on_group, "GET", team)
    # These put back what they need themselves, which is much quicker than restoring the world.
    yield case("POST User", it.post_user)
    for user in (ADMIN, HEAVY):
        yield case(f"GET User {user}", it.on_user, "GET", user)
        yield case(f"PUT User {user}", it.put_user, user)
        yield case(f"PATCH User {user}, disabling", it.set_active, user, False)
        yield case(f"PATCH User {user}, enabling", it.set_active, user, True)
    for team in (GROUP, CROWD):
        for op in ("remove", "add"):
            yield case(f"PATCH Group {team}, {op} one", it.staff, op, team)
    yield altering("POST Group", it.post_group)
    yield altering(f"PATCH Group {GROUP}, add all", it.staff_all, "add", GROUP)
    for team in (GROUP, CROWD):
        yield altering(f"PATCH Group {team}, renaming", it.rename_group, team)
        yield altering(f"PATCH Group {team}, remove all", it.staff_all, "remove", team)
        yield altering(f"PUT Group {team}", it.put_group, team)
        yield altering(f"DELETE Group {team}", it.on_group, "DELETE", team)
    for user in (ADMIN, HEAVY):
        yield altering(f"DELETE User {user}", it.delete_user, user)
