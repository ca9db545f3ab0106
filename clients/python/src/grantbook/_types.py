from dataclasses import dataclass
from datetime import datetime
from typing import Generic, TypedDict

from typing_extensions import TypeVar

# A permission's key. `Grantbook[Permission]` narrows it to the type that `grantbook export types` writes.
PermissionKey = TypeVar("PermissionKey", bound=str, default=str)


class Subject(TypedDict, total=False):
    """Whom a question is about, and where. With a user's own token, leave out `user` and `username`."""

    user: str | None
    username: str | None
    organization: str | None
    project: str | None


class User(TypedDict, total=False):
    user: str


class Member(User, total=False):
    username: str
    organization: str


class TokenOptions(TypedDict, total=False):
    organization: str
    expires_in_seconds: int
    actor: str


class Check(Subject, Generic[PermissionKey]):
    permission: PermissionKey


@dataclass(frozen=True)
class AccessScope:
    """Where someone has a permission. `projects` is empty if `organization_wide` is true."""

    organization_wide: bool
    projects: list[str]


@dataclass(frozen=True)
class ChangeResult:
    changed: bool
    change_id: str | None


@dataclass(frozen=True)
class UserToken:
    token: str
    expires_at: datetime


class GrantbookError(Exception):
    """Grantbook refused a request, or gave no answer. It never means "no".

    `code` is one of the server's error codes, and `UNAVAILABLE` if there was no answer in time. `retry_after` is in
    seconds, and is set only if nothing was done and a later try may succeed.
    """

    def __init__(
        self,
        message: str,
        code: str = "UNAVAILABLE",
        field: str | None = None,
        index: int | None = None,
        retry_after: float | None = None,
    ) -> None:
        super().__init__(message)
        self.code, self.field, self.index, self.retry_after = code, field, index, retry_after


class AccessDeniedError(Exception):
    """Grantbook answered "no" to `require`."""

    def __init__(self, permission: str) -> None:
        super().__init__(f"This needs the permission {permission}.")
        self.permission = permission
