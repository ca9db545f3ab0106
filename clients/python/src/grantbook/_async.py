"""The client for asyncio."""

import asyncio
from collections.abc import Mapping, Sequence
from typing import Any, Generic, Self, Unpack

import httpx

from . import _operations as operations
from ._operations import Answer, Operation
from ._transport import Call, Settings
from ._types import (
    AccessDeniedError,
    AccessScope,
    ChangeResult,
    Check,
    GrantbookError,
    Member,
    PermissionKey,
    Subject,
    TokenOptions,
    User,
    UserToken,
)
from .changes import Change


class AsyncGrantbook(Generic[PermissionKey]):
    """A client of one server. `url` is its address, without `/graphql`, and `key` an API key or a user's token.

    `timeout` is the seconds that a question may take with all its retries, and `change_timeout` those of a change.
    """

    def __init__(
        self,
        url: str,
        key: str,
        *,
        timeout: float = 5,
        change_timeout: float = 35,
        http: httpx.AsyncClient | None = None,
    ) -> None:
        self._settings = Settings(url, key, timeout, change_timeout)
        self._http = http or httpx.AsyncClient()

    async def can(self, *, permission: PermissionKey, **subject: Unpack[Subject]) -> bool:
        """Whether someone has a permission."""
        return (await self.can_many([{**subject, "permission": permission}]))[0]

    async def can_many(self, checks: Sequence[Check[PermissionKey]]) -> list[bool]:
        """The answers in order, by one request for each 1,000."""
        return [answer for operation in operations.checks(checks) for answer in await self._run(operation)]

    async def require(self, *, permission: PermissionKey, **subject: Unpack[Subject]) -> None:
        """Raises `AccessDeniedError` unless they have the permission."""
        if not await self.can(permission=permission, **subject):
            raise AccessDeniedError(permission)

    async def access_scope(self, *, permission: PermissionKey, **member: Unpack[Member]) -> AccessScope:
        """Where they have a permission. Use it to filter your own rows."""
        return await self._run(operations.access_scope({**member, "permission": permission}))

    async def effective_permissions(self, **subject: Unpack[Subject]) -> list[PermissionKey]:
        """The keys of all that they have in one scope."""
        return await self._run(operations.effective_permissions(subject))

    async def accessible_projects(self, *, permission: PermissionKey, **member: Unpack[Member]) -> list[str]:
        """The slugs of the projects on which they have a permission."""
        return await self._list("accessibleProjects", "slug", {**member, "permission": permission})

    async def accessible_organizations(
        self, *, permission: PermissionKey, any_project: bool = False, **person: Unpack[User]
    ) -> list[str]:
        """The slugs of the organizations in which they have a permission. With `any_project`, one project is enough."""
        arguments = {**person, "permission": permission, "anyProject": any_project}
        return await self._list("accessibleOrganizations", "slug", arguments)

    async def permission_holders(
        self, *, permission: PermissionKey, organization: str | None = None, project: str | None = None
    ) -> list[str]:
        """The keys of the users who have a permission in one scope."""
        arguments = {"permission": permission, "organization": organization, "project": project}
        return await self._list("permissionHolders", "key", arguments)

    async def apply(
        self,
        *changes: Change[PermissionKey],
        reason: str | None = None,
        dry_run: bool = False,
        repeatable: bool = False,
    ) -> ChangeResult:
        """Makes up to 1,000 of `grantbook.changes` in one transaction."""
        return await self._run(operations.apply(changes, reason, dry_run, repeatable))

    async def issue_user_token(self, *, user: str, **limits: Unpack[TokenOptions]) -> UserToken:
        """A token for a user's browser. With `organization`, it works in no other."""
        return await self._run(operations.issue_user_token(user, limits))

    async def query(self, document: str, variables: Mapping[str, object] | None = None) -> dict[str, Any]:
        """The data of any GraphQL query. It is retried, so pass a mutation to `mutate`."""
        return await self._run(operations.any_document(document, variables, is_change=False))

    async def mutate(self, document: str, variables: Mapping[str, object] | None = None) -> dict[str, Any]:
        """The data of any GraphQL mutation."""
        return await self._run(operations.any_document(document, variables, is_change=True))

    async def aclose(self) -> None:
        await self._http.aclose()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.aclose()

    async def _list(self, field: str, name: str, arguments: Mapping[str, object]) -> list[str]:
        names, after = await self._run(operations.page(field, name, arguments, None))
        while after is not None:
            more, after = await self._run(operations.page(field, name, arguments, after))
            names += more
        return names

    async def _run(self, operation: Operation[Answer]) -> Answer:
        call = Call(self._settings, operation)
        while True:
            try:
                async with asyncio.timeout(call.seconds_left()):
                    reply = await self._http.send(call.request(self._http), auth=None, follow_redirects=False)
                return call.read(reply.status_code, reply.content)
            except (GrantbookError, httpx.HTTPError, TimeoutError) as failure:
                await asyncio.sleep(call.pause_after(failure))
