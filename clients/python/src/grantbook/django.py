"""Protecting a view of Django."""

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

from asgiref.sync import iscoroutinefunction, sync_to_async
from django.core.exceptions import PermissionDenied

from ._sync import Grantbook
from ._types import PermissionKey, Subject

_View = TypeVar("_View", bound=Callable[..., Any])


def permission_required(
    grantbook: Grantbook[PermissionKey], permission: PermissionKey, subject: Callable[..., Subject | None]
) -> Callable[[_View], _View]:
    """A decorator that raises `PermissionDenied` without a user or without the permission. A failure raises too.

    `subject` gets the view's arguments, and says who makes the request and where. The view may be sync or async.
    """

    # The async client's unawaited answer would count as a yes.
    if not isinstance(grantbook, Grantbook):
        raise TypeError("permission_required takes a Grantbook, also for an async view.")

    def check(*arguments: Any, **named: Any) -> None:
        who = subject(*arguments, **named)
        if not (who and (who.get("user") or who.get("username")) and grantbook.can(permission=permission, **who)):
            raise PermissionDenied

    def decorate(view: _View) -> _View:
        def protected(*arguments: Any, **named: Any) -> Any:
            check(*arguments, **named)
            return view(*arguments, **named)

        async def protected_async(*arguments: Any, **named: Any) -> Any:
            await sync_to_async(check)(*arguments, **named)
            return await view(*arguments, **named)

        return cast(_View, wraps(view)(protected_async if iscoroutinefunction(view) else protected))

    return decorate
