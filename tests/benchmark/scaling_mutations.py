"""The cases of scaling.py that change something over GraphQL."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from scaling_http import Case, Request, Word, call, graphql
from scaling_queries import BOTH, HERE
from scaling_server import INSTANCE, Server
from scaling_world import (
    ADMIN,
    CHILD,
    CROWD,
    CROWD_KEYS,
    CROWD_ROLE,
    HEAVY,
    OUTSIDER,
    OWNER,
    PARENT,
    PLAIN,
    PROFILE_KEY,
    PROJECT,
    SPARE_KEY,
    TENANT,
    WIDE_KEY,
    WIDE_KEYS,
    WIDE_ROLE,
)
from world import Json

CHANGES = "totalCount nodes { user permission project exceptProjects }"
IMPACT = f"""changed impact {{ usersGaining usersLosing gains {{ {CHANGES} }} losses {{ {CHANGES} }}
  totals {{ totalCount nodes {{ permission project users }} }} endedApiKeys {{ totalCount }} }}"""
PASSWORD = "a password for the benchmark"
BATCH = 50


class Change(NamedTuple):
    field: str
    # The input, or what sets the change up and then gives it. That of `applyChanges` is a list.
    given: Json | list[Json] | Callable[[], Json]
    note: str = ""
    callers: Sequence[str] = BOTH


def _in_tenant(field: str, note: str = "", callers: Sequence[str] = BOTH, **given: object) -> Change:
    return Change(field, {**HERE, **given}, note, callers)


def _in_instance(field: str, **given: object) -> Change:
    return Change(field, given, callers=(INSTANCE,))


def _revocations() -> Iterator[Change]:
    """The large ones, which are previewed and later made."""
    yield _in_tenant("revokeRole", PARENT, role=WIDE_ROLE, team=PARENT, project=PROJECT)
    yield _in_tenant("revokeRole", CROWD, role=CROWD_ROLE, team=CROWD, project=PROJECT)
    yield _in_tenant("removeTeamMember", ADMIN, team=CHILD, user=ADMIN)
    yield _in_tenant("changeRolePermissions", WIDE_ROLE, (OWNER,), role=WIDE_ROLE, remove=WIDE_KEYS[:1])
    yield _in_tenant("changeRolePermissions", CROWD_ROLE, role=CROWD_ROLE, remove=CROWD_KEYS[:1])
    for field in ("suspendMember", "removeMember"):
        yield _in_tenant(field, ADMIN, (OWNER,), user=ADMIN)
        yield _in_tenant(field, HEAVY, user=HEAVY)
    yield _in_tenant("leaveOrganization", callers=(ADMIN,))
    yield _in_tenant("deleteProject", callers=(OWNER,), project=PROJECT)
    for team in (PARENT, CROWD):
        yield _in_tenant("deleteTeam", team, team=team)
    yield _in_tenant("deleteRole", WIDE_ROLE, (OWNER,), role=WIDE_ROLE, force=True)
    yield _in_tenant("deleteRole", CROWD_ROLE, role=CROWD_ROLE, force=True)
    yield _in_instance("setUserActive", user=ADMIN, active=False)
    yield _in_instance("deleteUser", user=ADMIN)
    yield _in_instance("deletePermission", permission=WIDE_KEYS[0], force=True)


def _of_tenant(server: Server) -> Iterator[Change]:
    people, invited = server.world.people, server.world.invited
    for team in (PARENT, CROWD):
        yield _in_tenant("assignRole", team, role=CROWD_ROLE, team=team)
        yield _in_tenant("updateTeam", f"renaming {team}", team=team, slug="renamed")
    yield _in_tenant("assignRole", f"{WIDE_ROLE} to {CROWD}", role=WIDE_ROLE, team=CROWD, project=PROJECT)
    yield _in_tenant("grantPermission", user=HEAVY, permission=SPARE_KEY)
    yield _in_tenant("revokePermission", user=HEAVY, permission=PROFILE_KEY)
    yield _in_tenant("addTeamMember", team=CHILD, user=PLAIN)
    yield _in_tenant("removeTeamMember", CROWD, team=CROWD, user=HEAVY)
    yield _in_tenant("tidy", callers=(OWNER,))
    yield _in_tenant("addMember", username="newcomer")
    yield _in_tenant("updateMember", user=HEAVY, email="another@example.com")
    yield _in_tenant("linkMember", ADMIN, (OWNER,), user=ADMIN, account=HEAVY, merge=True)
    yield _in_tenant("linkMember", HEAVY, user=HEAVY, account=PLAIN, merge=True)
    yield _in_tenant("revokeInvitation", user=invited[0])
    yield _in_tenant("updateOrganization", callers=(OWNER,), name="Renamed")
    yield _in_tenant("renameProject", callers=(OWNER,), project=PROJECT, slug="renamed")
    yield _in_instance("renameOrganization", organization=TENANT, slug="renamed")
    yield _in_instance("renamePermission", permission=WIDE_KEYS[0], key="renamed.manage")
    yield _in_tenant("createProject", slug="new")
    yield _in_tenant("updateProject", project=PROJECT, name="Renamed")
    yield _in_tenant("createTeam", slug="new", parent=PARENT)
    yield _in_tenant("updateTeam", f"moving {PARENT}", team=PARENT, parent=CROWD)
    yield _in_tenant("updateTeam", f"moving {CROWD}", (OWNER,), team=CROWD, parent=PARENT)
    yield _in_tenant("createRole", name="new", permissions=CROWD_KEYS)
    yield _in_tenant("enableRoleTemplate", template="unused")
    for field in ("updateRole", "setRolePermissions"):
        yield _in_tenant(field, WIDE_ROLE, (OWNER,), role=WIDE_ROLE, permissions=[SPARE_KEY])
        yield _in_tenant(field, CROWD_ROLE, role=CROWD_ROLE, permissions=[SPARE_KEY])
    yield _in_tenant("resetRole", role=CROWD_ROLE)
    yield Change("switchProfile", {"profile": "contractor"}, callers=(ADMIN,))
    yield Change("applyChanges", [{"addTeamMember": {**HERE, "team": CHILD, "user": it}} for it in people[:BATCH]])

    def unconfirmed() -> Json:
        server.change("addMember", {**HERE, "username": "unconfirmed"}, caller=ADMIN)
        return {**HERE, "usernames": ["unconfirmed"]}

    def invitation() -> Json:
        return {"secret": server.invite("accepting"), "user": OUTSIDER}

    yield Change("confirmMembers", unconfirmed, callers=(OWNER,))
    yield Change("acceptInvitation", invitation, callers=(INSTANCE,))


def _of_keys(server: Server) -> Iterator[Change]:
    def key(**given: object) -> Json:
        return {"key": server.create_key("CHECK")["apiKey"]["id"], **given}

    def ownerless() -> Json:
        made = server.change("createApiKey", {**HERE, "name": "ownerless", "level": Word("CHECK")}, "apiKey { id }")
        return {"key": made["apiKey"]["id"]}

    yield Change("updateApiKey", partial(key, name="renamed"), callers=(OWNER,))
    yield Change("setApiKeyExpiry", partial(key, expiresAt="2100-01-01T00:00:00Z"), callers=(OWNER,))
    yield Change("revokeApiKey", key, callers=(OWNER,))
    yield Change("takeOverApiKey", ownerless, callers=(OWNER,))


def _of_instance() -> Iterator[Change]:
    yield _in_instance("setDirectoryLinking", **HERE, byExternalId=True)
    yield _in_instance("createOrganization", slug="new", owner=ADMIN)
    yield _in_instance("deleteOrganization", **HERE)
    yield _in_instance("createPermission", key="new.use", implies=[WIDE_KEY])
    yield _in_instance("createPermissions", resources=["new", "newer"], actions=["view", "edit"])
    yield _in_instance("updatePermission", permission=WIDE_KEY, description="Changed")
    yield _in_instance("deleteResource", resource="crm", force=True)
    yield _in_instance("deleteAction", action="view", force=True)
    yield _in_instance("addImplication", permission=WIDE_KEY, implies=SPARE_KEY)
    yield _in_instance("removeImplication", permission="crm.edit", implies=WIDE_KEY)
    yield _in_instance("createProfile", key="new", permissions=WIDE_KEYS)
    yield _in_instance("updateProfile", profile="client", key="renamed", permissions=[PROFILE_KEY])
    yield _in_instance("changeProfilePermissions", profile="client", remove=["tickets.edit"])
    yield _in_instance("deleteProfile", profile="client", force=True)
    yield _in_instance("createRoleTemplate", name="new", permissions=WIDE_KEYS)
    yield _in_instance("updateRoleTemplate", template=WIDE_ROLE, permissions=[SPARE_KEY])
    yield _in_instance("changeRoleTemplatePermissions", template=WIDE_ROLE, remove=WIDE_KEYS[:1])
    yield _in_instance("deleteRoleTemplate", template=WIDE_ROLE, force=True)
    yield _in_instance("createUser", key="new")
    yield _in_instance("updateUser", user=ADMIN, email="another@example.com")


def _of_history(server: Server) -> Iterator[Change]:
    def deleted_team() -> Json:
        return {"changeId": server.change("deleteTeam", {**HERE, "team": CROWD}, "changeId")["changeId"]}

    def deleted_tenant() -> Json:
        server.change("deleteOrganization", HERE)
        return HERE

    yield Change("undoChange", deleted_team, callers=(OWNER,))
    yield _in_instance("eraseUser", user=ADMIN)
    yield Change("eraseOrganization", deleted_tenant, callers=(INSTANCE,))


def _cases(server: Server, change: Change, is_dry: bool) -> Iterator[Case]:
    def prepare(caller: str) -> Request:
        given = change.given() if callable(change.given) else change.given
        arguments = {"changes" if isinstance(given, list) else "input": given, "dryRun": is_dry}
        field = call(change.field, arguments, IMPACT if is_dry else "changed")
        return graphql(server.tokens[caller], f"mutation {{ {field} }}", lambda outcome: outcome["changed"])

    for caller in change.callers:
        words = ("preview" if is_dry else "mutation", change.field, change.note, "as", caller)
        yield Case(" ".join(filter(None, words)), partial(prepare, caller), f"Mutation.{change.field}", not is_dry)


def without_dry_run(server: Server) -> Iterator[Case]:
    """Each can be repeated, and takes nobody's access."""
    numbers = itertools.count()

    def case(field: str, caller: str, given: Callable[[], Json], selection: str) -> Case:
        def prepare() -> Request:
            return graphql(server.tokens[caller], f"mutation {{ {call(field, {'input': given()}, selection)} }}")

        return Case(f"mutation {field} as {caller}", prepare, f"Mutation.{field}")

    def rotation() -> Json:
        return {"key": server.create_key("CHECK")["apiKey"]["id"], "overlapSeconds": 0}

    def login() -> Json:
        server.change("setPassword", {"user": HEAVY, "password": PASSWORD})
        return {**HERE, "username": HEAVY, "password": PASSWORD}

    def webhook(**given: object) -> Json:
        """The only one, which is turned off."""
        for it in server.ask("{ webhooks { nodes { id } } }")["webhooks"]["nodes"]:
            server.change("deleteWebhook", {"webhook": it["id"]}, "")
        made = server.change("createWebhook", {"url": own_address}, "webhook { id }")["webhook"]["id"]
        server.change("setWebhookEnabled", {"webhook": made, "enabled": False}, "id")
        return {"webhook": made, **given}

    own_address = f"http://127.0.0.1:{server.port}/nowhere"
    yield case("createApiKey", OWNER, lambda: {**HERE, "name": "new", "level": Word("ADMIN")}, "secret")
    yield case("rotateApiKey", OWNER, rotation, "secret")
    for caller in BOTH:
        yield case("inviteMember", caller, lambda: {**HERE, "username": f"invitee{next(numbers)}"}, "secret")
    yield case("issueUserToken", INSTANCE, lambda: {"user": ADMIN}, "token")
    yield case("setPassword", INSTANCE, lambda: {"user": HEAVY, "password": PASSWORD}, "changed")
    yield case("signIn", INSTANCE, login, "token")
    yield case("createWebhook", INSTANCE, lambda: {"url": own_address}, "secret")
    yield case("rotateWebhookSecret", INSTANCE, partial(webhook, overlapSeconds=0), "secret")
    yield case("setWebhookEnabled", INSTANCE, partial(webhook, enabled=False), "waiting")
    yield case("skipWebhookEvents", INSTANCE, webhook, "waiting")
    yield case("replayWebhookEvents", INSTANCE, partial(webhook, since="2000-01-01T00:00:00Z"), "waiting")
    yield case("deleteWebhook", INSTANCE, webhook, "")
    sign_out = "mutation { signOut }"
    yield Case(f"mutation signOut as {ADMIN}", lambda: graphql(server.issue_token(ADMIN), sign_out), "Mutation.signOut")


def previews(server: Server) -> Iterator[Case]:
    def suspended() -> Json:
        server.change("suspendMember", {**HERE, "user": HEAVY})
        return {**HERE, "user": HEAVY}

    for change in (*_revocations(), *_of_tenant(server), *_of_keys(server), *_of_instance()):
        yield from _cases(server, change, is_dry=True)
    for case in _cases(server, Change("restoreMember", suspended), is_dry=True):
        yield case._replace(alters_world=True)


def revocations(server: Server) -> Iterator[Case]:
    # The tenant's deletion comes late, since its keys do not come back with it.
    undo, erase_user, erase_tenant = _of_history(server)
    for change in (*_revocations(), undo, erase_user, _in_instance("deleteOrganization", **HERE), erase_tenant):
        yield from _cases(server, change, is_dry=False)
