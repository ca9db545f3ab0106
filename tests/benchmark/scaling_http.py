"""The requests of scaling.py, and how an answer is judged."""

import json
import time
from collections.abc import Callable
from contextlib import closing
from http.client import HTTPConnection
from typing import Any, NamedTuple

from world import Json

# An instance caller's import has no deadline in the server.
PATIENCE_SECONDS = 300
CHUNK = 1 << 20


class Refused(Exception):
    """The request is beyond one of the server's limits."""


class Failed(Exception):
    pass


class Request(NamedTuple):
    method: str
    path: str
    token: str
    body: bytes | None
    # It is given the answer: parsed if that is JSON, and otherwise its first bytes.
    is_success: Callable[[Any], object]
    content_type: str = "application/json"


class Case(NamedTuple):
    name: str
    # It is called before each try, and is not timed.
    prepare: Callable[[], Request]
    # The root field that it stands for, such as `Query.viewer`.
    field: str | None = None
    # Whether the world must be put back before the next try.
    alters_world: bool = False


class Answer(NamedTuple):
    content: Any
    seconds: float


class Word(str):
    """An enum's value, which GraphQL writes without quotation marks."""


def _literal(value: object) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name}: {_literal(it)}" for name, it in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_literal, value)) + "]"
    return value if isinstance(value, Word) else json.dumps(value)


def call(field: str, arguments: Json, selection: str = "") -> str:
    return field + (f"({_literal(arguments)[1:-1]})" if arguments else "") + (selection and f" {{ {selection} }}")


def graphql(token: str, document: str, is_success: Callable[[Any], object] = bool) -> Request:
    """`is_success` is given the value of each root field."""
    body = json.dumps({"query": document}).encode()
    return Request("POST", "/graphql", token, body, lambda reply: all(map(is_success, reply["data"].values())))


def send(port: int, request: Request) -> Answer:
    headers = {"Content-Type": request.content_type, "Authorization": f"Bearer {request.token}"}
    with closing(HTTPConnection("127.0.0.1", port, timeout=PATIENCE_SECONDS)) as connection:
        connection.connect()
        start = time.perf_counter()
        connection.request(request.method, request.path, request.body, headers)
        response = connection.getresponse()
        is_json = "json" in response.getheader("Content-Type", "")
        body = response.read() if is_json else response.read(CHUNK)
        # An access review may be a gigabyte, of which nothing but the start is looked at.
        while response.read(CHUNK):
            pass
        if response.length:
            raise Failed("The answer was cut off.")
        seconds = time.perf_counter() - start
    content = json.loads(body) if body and is_json else body
    fields = content if isinstance(content, dict) else {}
    errors, excerpt = fields.get("errors", []), body[:400].decode(errors="replace")
    if errors and all(error.get("extensions", {}).get("code") == "LIMIT_EXCEEDED" for error in errors):
        raise Refused(errors[0]["message"])
    # SCIM and AuthZEN have no such code, and say the same in their own ways.
    if response.status in (413, 429) or fields.get("scimType") == "tooMany":
        raise Refused(fields.get("detail", excerpt))
    if errors or response.status >= 300:
        raise Failed(f"Status {response.status}: {excerpt}")
    if not request.is_success(content):
        raise Failed(f"Not the answer that was expected: {excerpt}")
    return Answer(content, seconds)
