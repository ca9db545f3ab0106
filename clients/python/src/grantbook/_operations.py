"""What each call sends, and how its answer is read. The two clients only add the waiting."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Generic, TypeVar

from ._types import AccessScope, ChangeResult, GrantbookError, UserToken
from .changes import Change, refuse_none

Answer = TypeVar("Answer")
Json = dict[str, Any]

# The server's limit for `canAccessMany`, and for a page.
MAX_ITEMS = 1000
ARGUMENT_TYPES = {"permission": "String!", "anyProject": "Boolean", "first": "Int"}


@dataclass(frozen=True)
class Operation(Generic[Answer]):
    document: str
    variables: Mapping[str, object]
    read: Callable[[Json], Answer]
    is_change: bool = False


def _refuse_unset_person(question: Mapping[str, object]) -> None:
    """A question that names nobody is about the token's own user."""
    if question.get("user") is None and question.get("username") is None:
        refuse_none(question, "user", "username")


def _field(
    name: str, arguments: Mapping[str, object], read: Callable[[Any], Answer], selection: str = ""
) -> Operation[Answer]:
    """Every argument is passed on, so the server refuses one that it does not know."""
    if not all(argument.isidentifier() for argument in arguments):
        raise TypeError(f"{name} has no such argument.")
    _refuse_unset_person(arguments)
    variables = ", ".join(f"${it}: {ARGUMENT_TYPES.get(it, 'String')}" for it in arguments)
    values = ", ".join(f"{it}: ${it}" for it in arguments)
    document = f"query({variables}) {{ {name}({values}) {selection} }}".replace("()", "")
    return Operation(document, arguments, lambda data: read(data[name]))


def checks(questions: Sequence[Mapping[str, object]]) -> list[Operation[list[bool]]]:
    def operation(part: Sequence[Mapping[str, object]]) -> Operation[list[bool]]:
        def read(data: Json) -> list[bool]:
            answers: list[bool] = data["canAccessMany"]
            if len(answers) != len(part) or not all(isinstance(answer, bool) for answer in answers):
                raise GrantbookError("The reply does not have an answer for each check.")
            return answers

        return Operation("query($checks: [AccessCheck!]!) { canAccessMany(checks: $checks) }", {"checks": part}, read)

    for question in questions:
        _refuse_unset_person(question)
    return [operation(questions[start : start + MAX_ITEMS]) for start in range(0, len(questions), MAX_ITEMS)]


def access_scope(arguments: Mapping[str, object]) -> Operation[AccessScope]:
    def read(scope: Json) -> AccessScope:
        return AccessScope(scope["organizationWide"] is True, scope["projects"])

    return _field("accessScope", arguments, read, "{ organizationWide projects }")


def effective_permissions(arguments: Mapping[str, object]) -> Operation[list[Any]]:
    return _field("effectivePermissions", arguments, list)


def page(
    field: str, name: str, arguments: Mapping[str, object], after: str | None
) -> Operation[tuple[list[str], str | None]]:
    """It gives the `name` of each item, and the cursor of the next page if there is one."""

    def read(it: Json) -> tuple[list[str], str | None]:
        cursor = it["pageInfo"]["endCursor"] if it["pageInfo"]["hasNextPage"] else None
        return [node[name] for node in it["nodes"]], cursor

    selection = f"{{ nodes {{ {name} }} pageInfo {{ hasNextPage endCursor }} }}"
    return _field(field, {**arguments, "first": MAX_ITEMS, "after": after}, read, selection)


def apply(
    changes: Sequence[Change[str]], reason: str | None, dry_run: bool, repeatable: bool
) -> Operation[ChangeResult]:
    document = """mutation($changes: [ChangeInput!]!, $dryRun: Boolean, $repeatable: Boolean, $reason: String) {
      it: applyChanges(changes: $changes, dryRun: $dryRun, repeatable: $repeatable, reason: $reason) {
        changed changeId } }"""
    inputs = [{change.name: change.input} for change in changes]
    variables = {"changes": inputs, "dryRun": dry_run, "repeatable": repeatable, "reason": reason}
    return Operation(
        document, variables, lambda data: ChangeResult(data["it"]["changed"], data["it"]["changeId"]), True
    )


def issue_user_token(user: str, limits: Mapping[str, object]) -> Operation[UserToken]:
    def read(data: Json) -> UserToken:
        return UserToken(data["it"]["token"], datetime.fromisoformat(data["it"]["expiresAt"]))

    refuse_none(limits, *limits)
    given = {"expiresInSeconds" if name == "expires_in_seconds" else name: value for name, value in limits.items()}
    document = "mutation($input: UserTokenInput!) { it: issueUserToken(input: $input) { token expiresAt } }"
    return Operation(document, {"input": {**given, "user": user}}, read, True)


def any_document(document: str, variables: Mapping[str, object] | None, is_change: bool) -> Operation[Json]:
    return Operation(document, variables or {}, dict, is_change)
