"""A client of Grantbook. It caches no answer, and a failure raises: it is never a "no"."""

from . import changes
from ._async import AsyncGrantbook
from ._sync import Grantbook
from ._types import AccessDeniedError, AccessScope, ChangeResult, Check, GrantbookError, Subject, UserToken

__all__ = [
    "AccessDeniedError",
    "AccessScope",
    "AsyncGrantbook",
    "ChangeResult",
    "Check",
    "Grantbook",
    "GrantbookError",
    "Subject",
    "UserToken",
    "changes",
]
