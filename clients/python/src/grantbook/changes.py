"""The changes that `apply` takes. The server's schema describes each under the same name."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Generic, Never, TypeVar, Unpack

from ._types import GrantbookError, Member

_Key = TypeVar("_Key", bound=str)
_Key_co = TypeVar("_Key_co", bound=str, covariant=True)


@dataclass(frozen=True)
class Change(Generic[_Key_co]):
    """A field of the schema's `ChangeInput`. Make one yourself for a change that has no function here."""

    name: str
    input: Mapping[str, object]

    def __post_init__(self) -> None:
        refuse_none(self.input, "project")


class _Grant(Member, total=False):
    project: str


class _Assignment(_Grant, total=False):
    team: str


def refuse_none(given: Mapping[str, object], *fields: str) -> None:
    """A missing project means the whole organization, so an unset variable must not count as a missing argument."""
    for field in fields:
        if field in given and given[field] is None:
            raise GrantbookError(f"{field} is None. If you mean to give none, leave it out.", "INVALID", field)


def create_user(*, key: str, email: str | None = None, name: str | None = None) -> Change[Never]:
    return Change("createUser", {"key": key, "email": email, "name": name})


def set_user_active(*, user: str, active: bool) -> Change[Never]:
    return Change("setUserActive", {"user": user, "active": active})


def delete_user(*, user: str) -> Change[Never]:
    return Change("deleteUser", {"user": user})


def create_organization(*, slug: str, name: str | None = None, owner: str | None = None) -> Change[Never]:
    return Change("createOrganization", {"slug": slug, "name": name, "owner": owner})


def delete_organization(*, organization: str) -> Change[Never]:
    return Change("deleteOrganization", {"organization": organization})


def create_project(*, slug: str, name: str | None = None, organization: str | None = None) -> Change[Never]:
    return Change("createProject", {"slug": slug, "name": name, "organization": organization})


def delete_project(*, project: str, organization: str | None = None) -> Change[Never]:
    return Change("deleteProject", {"project": project, "organization": organization})


def create_team(*, slug: str, name: str | None = None, organization: str | None = None) -> Change[Never]:
    return Change("createTeam", {"slug": slug, "name": name, "organization": organization})


def delete_team(*, team: str, organization: str | None = None) -> Change[Never]:
    return Change("deleteTeam", {"team": team, "organization": organization})


def add_member(
    *, name: str | None = None, email: str | None = None, default_teams: bool = True, **member: Unpack[Member]
) -> Change[Never]:
    return Change("addMember", {**member, "name": name, "email": email, "defaultTeams": default_teams})


def suspend_member(**member: Unpack[Member]) -> Change[Never]:
    return Change("suspendMember", member)


def restore_member(**member: Unpack[Member]) -> Change[Never]:
    return Change("restoreMember", member)


def remove_member(**member: Unpack[Member]) -> Change[Never]:
    return Change("removeMember", member)


def add_team_member(*, team: str, **member: Unpack[Member]) -> Change[Never]:
    return Change("addTeamMember", {**member, "team": team})


def remove_team_member(*, team: str, **member: Unpack[Member]) -> Change[Never]:
    return Change("removeTeamMember", {**member, "team": team})


def assign_role(*, role: str, **assignment: Unpack[_Assignment]) -> Change[Never]:
    return Change("assignRole", {**assignment, "role": role})


def revoke_role(*, role: str, **assignment: Unpack[_Assignment]) -> Change[Never]:
    return Change("revokeRole", {**assignment, "role": role})


def grant_permission(*, permission: _Key, **grant: Unpack[_Grant]) -> Change[_Key]:
    return Change("grantPermission", {**grant, "permission": permission})


def revoke_permission(*, permission: _Key, **grant: Unpack[_Grant]) -> Change[_Key]:
    return Change("revokePermission", {**grant, "permission": permission})
