"""Protecting a route of FastAPI."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Any

from fastapi import Depends, HTTPException

from ._async import AsyncGrantbook
from ._types import PermissionKey, Subject


def require_permission(
    grantbook: AsyncGrantbook[PermissionKey],
    permission: PermissionKey,
    subject: Callable[..., Subject | None | Awaitable[Subject | None]],
) -> Any:
    """A dependency that answers 401 without a user and 403 without the permission. A failure raises.

    `subject` is a dependency of your own, which says who makes the request and where.
    """

    if not isinstance(grantbook, AsyncGrantbook):
        raise TypeError("require_permission takes an AsyncGrantbook.")

    async def check(who: Annotated[Any, Depends(subject)]) -> None:
        if not who or not (who.get("user") or who.get("username")):
            raise HTTPException(401)
        if not await grantbook.can(permission=permission, **who):
            raise HTTPException(403)

    return Depends(check)
