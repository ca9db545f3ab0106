"""The cases of scaling.py that ask: the fields of Query, the lists below them, and AuthZEN."""

import json
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from functools import partial

from scaling_http import Case, Request, call, graphql
from scaling_server import INSTANCE, Server
from scaling_world import (
    ADMIN,
    CROWD,
    CROWD_KEY,
    CROWD_ROLE,
    HEAVY,
    OWNER,
    PARENT,
    PROJECT,
    TENANT,
    WIDE_KEY,
    WIDE_ROLE,
)
from world import KEYS, Json

BOTH = (OWNER, ADMIN)
HERE = {"organization": TENANT}
PATH = "kind sourceId teams { slug } role { name } project { slug } chain { key }"
ASSIGNMENT = "role { name } project { slug }"
GRANT = "member { key } permission { key } project { slug }"
COUNT = "{ totalCount }"


def page(selection: str = "id") -> str:
    return f"totalCount nodes {{ {selection} }}"


def _is_found(value: object) -> bool:
    """A lookup that misses is null, and a check that misses is false. Either would be quick at any size."""
    if isinstance(value, dict):
        return all(map(_is_found, value.values()))
    return value is not None and value is not False


def _query(
    server: Server, field: str, arguments: Json, selection: str = "", note: str = "", callers: Sequence[str] = BOTH
) -> Iterator[Case]:
    def prepare(caller: str) -> Request:
        return graphql(server.tokens[caller], f"{{ {call(field, arguments, selection)} }}", _is_found)

    for caller in callers:
        yield Case(f"query {field}{note} as {caller}", partial(prepare, caller), f"Query.{field}")


def _access(server: Server) -> Iterator[Case]:
    query = partial(_query, server)
    projects = [project["slug"] for project in server.world.tenant["projects"]]
    for user in (ADMIN, HEAVY):
        who, note = {**HERE, "user": user}, f" of {user}"
        where, what = {**who, "project": PROJECT}, {**who, "permission": WIDE_KEY}
        checks = [
            {**who, "permission": KEYS[n % len(KEYS)], "project": projects[n % len(projects)]} for n in range(1_000)
        ]
        sources = page(f"permission {{ key }} paths {{ {PATH} }}")
        yield from query("canAccess", what | where, note=note)
        yield from query("canAccessMany", {"checks": checks}, note=note)
        yield from query("explainAccess", what | where, f"allowed paths {{ {PATH} }}", note)
        yield from query("explainAccess", what, f"reason nearMisses {{ {PATH} }}", f"{note}, denied")
        yield from query("effectivePermissions", where, note=note)
        yield from query("permissionSources", where, sources, note)
        yield from query("permissionSources", {**who, "anyProject": True}, sources, f"{note} in any project")
        yield from query("accessScope", what, "projects", note)
        yield from query("accessibleProjects", what, page(), note)
        anywhere = {"user": user, "permission": WIDE_KEY, "anyProject": True}
        yield from query("accessibleOrganizations", anywhere, page(), note, (INSTANCE,))
    holders = f"totalCount edges {{ node {{ key }} member {{ displayName }} paths {{ {PATH} }} }}"
    for key in (WIDE_KEY, CROWD_KEY):
        yield from query("permissionHolders", {**HERE, "permission": key, "project": PROJECT}, holders, f" of {key}")
    yield from query("isActingAs", {"user": ADMIN, "profile": "client"}, callers=(INSTANCE, ADMIN))


def _browsing(server: Server) -> Iterator[Case]:
    query = partial(_query, server)
    everyone = (INSTANCE, *BOTH)
    lookup = call("organization", {"slug": TENANT}, call("role", {"name": WIDE_ROLE}, "id permissionSet { hash }"))
    role = server.ask(f"{{ {lookup} }}")["organization"]["role"]
    roles = f"roles {{ {page()} }}"
    yield from query("viewer", {}, f"name user {{ memberships {{ {page()} }} profiles {COUNT} }}")
    yield from query("node", {"id": role["id"]}, f"... on Role {{ assignments {COUNT} }}")
    yield from query("user", {"key": ADMIN}, f"memberships {{ {page()} }}", callers=everyone)
    yield from query(
        "permission", {"key": "exports.view"}, f"roles {COUNT} grants {{ {page(GRANT)} }}", callers=everyone
    )
    yield from query("resource", {"name": "crm"}, f"permissions {{ {page()} }}")
    yield from query("action", {"name": "view"}, f"permissions {{ {page()} }}")
    yield from query("profile", {"key": "client"}, roles)
    yield from query("roleTemplate", {"name": WIDE_ROLE}, roles)
    yield from query("permissionSet", role["permissionSet"], roles)
    yield from query("modules", {}, "name permissionCount")
    yield from query("permissionSetStatistics", HERE, "roles sets itemsSaved")
    for field in ("organizations", "users", "permissionSets"):
        yield from query(field, {}, page(), callers=everyone)
    for field in ("permissions", "resources", "actions", "implications", "profiles", "roleTemplates"):
        yield from query(field, {}, page())
    yield from query("users", {"search": HEAVY}, page(), " by search", everyone)
    yield from query("apiKeys", {}, page(), callers=(INSTANCE, OWNER))
    yield from query("auditLog", {"filter": HERE}, page("summary before after"))
    yield from query("auditLog", {"filter": {**HERE, "subject": ADMIN}}, "totalCount", " by subject")
    yield from query("auditLog", {"filter": {**HERE, "actor": OWNER}, "search": "person"}, page(), " by search")
    yield from query("securityEvents", HERE, "totalCount")
    yield from query("findings", HERE, f"counts {{ kind count }} grantsToRemove list {{ {page('id summary')} }}")
    yield from query("directory", HERE, "connected memberCount teamCount", callers=(OWNER,))

    def offer() -> Request:
        field = call("invitationOffer", {"secret": server.invite("offered")}, "displayName")
        return graphql(server.tokens[INSTANCE], f"{{ {field} }}")

    yield Case("query invitationOffer", offer, "Query.invitationOffer")


def _history(server: Server) -> Iterator[Case]:
    query, now = partial(_query, server), datetime.now(UTC).isoformat()
    holders = call("permissionHolders", {"permission": CROWD_KEY, "project": PROJECT}, page("key"))
    check = call("canAccess", {"user": HEAVY, "permission": WIDE_KEY, "project": PROJECT})
    yield from query("pastAccess", {**HERE, "at": now}, check, ".canAccess")
    yield from query("pastAccess", {**HERE, "at": now}, holders, ".permissionHolders")
    yield from query("accessBetween", {**HERE, "from": now}, holders, ".permissionHolders")
    yield from query("accessBetween", {**HERE, "from": now}, "difference { usersLosing }", ".difference")
    yield from query("historyBeginsAt", {})
    yield from query("changes", {"filter": HERE}, page("entryCount headline { summary }"))
    yield from query("events", {}, page("summary before after"), callers=(INSTANCE,))
    yield from query("webhooks", {}, page("waiting"), callers=(INSTANCE,))


def _nested(server: Server) -> Iterator[Case]:
    def lists(
        parent: str, arguments: Json, selections: dict[str, str], callers: Sequence[str] = BOTH
    ) -> Iterator[Case]:
        for field, selection in selections.items():
            inner = f"{field} {{ {selection} }}"
            note = "".join(f".{parent}({name})" for name in arguments.values()) + f".{field}"
            outer = call(parent, arguments, inner) if parent else inner
            yield from _query(server, "organization", {"slug": TENANT}, outer, note, callers)

    member = page(f"displayName teams(first: 5) {COUNT} roles(first: 5) {COUNT}")
    assignments = page(ASSIGNMENT)
    of_organization = {
        "members": member,
        f'members(search: "{HEAVY}")': member,
        f'members(filter: {{team: "{PARENT}"}})': member,
        f'members(filter: {{role: "{WIDE_ROLE}"}})': member,
        f'members(filter: {{role: "{CROWD_ROLE}"}})': member,
        "invitations": page("member { displayName }"),
        "projects": page(f"slug viewerCanManageAssignments assignments {COUNT}"),
        "teams": page(f"slug members {COUNT} children {COUNT} assignments {COUNT}"),
        "roles": page(f"name viewerCanUpdate assignments {COUNT}"),
        "owners": page(),
        "assignments": assignments,
        "grants": page(GRANT),
    }
    yield from lists("", {}, of_organization)
    yield from lists("", {}, {"apiKeys": page()}, (OWNER,))
    revocable = page(f"{ASSIGNMENT} viewerCanRevoke")
    for user in (ADMIN, HEAVY):
        of_member = {"teams": page(), "roles": page(), "grants": page(GRANT), "profiles": page()}
        yield from lists(
            "member", {"user": user}, {**of_member, "assignments": revocable, "teamAssignments": revocable}
        )
    for team in (PARENT, CROWD):
        yield from lists("team", {"slug": team}, {"members": member, "children": page(), "assignments": revocable})
    for role in (WIDE_ROLE, CROWD_ROLE):
        yield from lists("role", {"name": role}, {"permissions": page(), "assignments": assignments})
    yield from lists(
        "project", {"slug": PROJECT}, {"members": member, "assignments": assignments, "grants": page(GRANT)}
    )


def _authzen(server: Server) -> Iterator[Case]:
    def post(path: str, body: Json, expected: str, caller: str) -> Request:
        url, payload = f"/authzen/{TENANT}/access/v1/{path}", json.dumps(body).encode()
        return Request("POST", url, server.tokens[caller], payload, lambda answer: answer[expected])

    projects = [project["slug"] for project in server.world.tenant["projects"]]
    action, resource = {"name": "view"}, {"type": "crm", "id": PROJECT}
    many = [{"resource": {"type": "crm", "id": projects[n % len(projects)]}} for n in range(1_000)]
    for caller in BOTH:
        for user in (ADMIN, HEAVY):
            subject = {"type": "user", "id": user}
            asked: Json = {"subject": subject, "action": action}
            for path, body, expected in (
                ("evaluation", {**asked, "resource": resource}, "decision"),
                ("evaluations", {**asked, "evaluations": many}, "evaluations"),
                ("search/resource", {**asked, "resource": {"type": "crm"}}, "results"),
                ("search/action", {"subject": subject, "resource": resource}, "results"),
            ):
                yield Case(f"AuthZEN {path} of {user} as {caller}", partial(post, path, body, expected, caller))
        holders = {"subject": {"type": "user"}, "action": action, "resource": {"type": "posts", "id": PROJECT}}
        yield Case(f"AuthZEN search/subject as {caller}", partial(post, "search/subject", holders, "results", caller))
    metadata = f"/.well-known/authzen-configuration/authzen/{TENANT}"
    yield Case("AuthZEN metadata", lambda: Request("GET", metadata, server.tokens[OWNER], None, bool))


def cases(server: Server) -> list[Case]:
    return [*_access(server), *_browsing(server), *_history(server), *_nested(server), *_authzen(server)]
