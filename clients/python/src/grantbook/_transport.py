"""The request and the reply of one operation, its deadline, and when it is tried again."""

import json
import random
import re
import time
from dataclasses import dataclass, field
from typing import Generic

import httpx

from ._operations import Answer, Operation
from ._types import GrantbookError

FIRST_PAUSE = 0.05
LONGEST_PAUSE = 1.0


@dataclass(frozen=True)
class Settings:
    url: str
    key: str = field(repr=False)
    timeout: float
    change_timeout: float

    def __post_init__(self) -> None:
        if not re.match("https?://[^/@]+(/|$)", self.url):
            raise ValueError("Grantbook needs an http or https url without a password.")
        if not re.fullmatch("[!-~]+", self.key or ""):
            raise ValueError("The key is empty, or has a space or another character that no key has.")


class Call(Generic[Answer]):
    """All tries of one operation."""

    def __init__(self, settings: Settings, operation: Operation[Answer]) -> None:
        self._settings, self._operation, self._pause = settings, operation, FIRST_PAUSE
        self._timeout = settings.change_timeout if operation.is_change else settings.timeout
        self._deadline = time.monotonic() + self._timeout

    def seconds_left(self) -> float:
        left = self._deadline - time.monotonic()
        if left <= 0:
            raise self.failure(TimeoutError())
        return left

    def request(self, http: httpx.Client | httpx.AsyncClient) -> httpx.Request:
        return http.build_request(
            "POST",
            f"{self._settings.url.rstrip('/')}/graphql",
            json={"query": self._operation.document, "variables": self._operation.variables},
            headers={"Authorization": f"Bearer {self._settings.key}"},
            timeout=self.seconds_left(),
        )

    def read(self, status: int, body: bytes) -> Answer:
        try:
            reply = json.loads(body)
            for error in reply.get("errors") or []:
                details = error.get("extensions", {})
                code = details.get("code", "INTERNAL")
                raise GrantbookError(error["message"], code, *map(details.get, ("field", "index", "retryAfter")))
            if status == httpx.codes.OK:
                return self._operation.read(reply["data"])
        except (ValueError, LookupError, TypeError, AttributeError):
            pass
        raise GrantbookError(f"{self._settings.url} gave status {status}, and no answer of Grantbook's.")

    def failure(self, cause: Exception) -> GrantbookError:
        if isinstance(cause, GrantbookError):
            return cause
        is_late = isinstance(cause, TimeoutError | httpx.TimeoutException)
        late = f"Grantbook did not answer within {self._timeout} seconds."
        error = GrantbookError(late if is_late else f"Grantbook cannot be reached at {self._settings.url}.")
        error.__cause__ = cause
        return error

    def pause_after(self, cause: Exception) -> float:
        """The seconds until the next try. It raises if there is none. A change is tried again only if nothing was done."""
        error = self.failure(cause)
        may_retry = error.retry_after is not None or (error.code == "UNAVAILABLE" and not self._operation.is_change)
        wait = (error.retry_after or 0) + self._pause * random.uniform(0.5, 1.5)
        if not may_retry or time.monotonic() + wait >= self._deadline:
            raise error
        self._pause = min(2 * self._pause, LONGEST_PAUSE)
        return wait
