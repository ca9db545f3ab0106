"""Open Policy Agent. It looks a user's roles up itself, in memory, with teams and implications flattened beforehand."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from measure import Endpoint, free_port, listening, require, write_lines
from oracle import Oracle
from world import Check, Json

POLICY = """package grantbook

default allowed := false

allowed if {
    some scope in ["", input.project]
    some role in data.assignments[input.organization][input.user][scope]
    data.permissions[role][input.permission]
}
"""


def _data(oracle: Oracle) -> Json:
    """Roles and grants that list the same permissions are one role."""
    roles: dict[frozenset[str], str] = {}
    assignments: Json = {}
    for (organization, user), rows in oracle.rows.items():
        scopes = assignments.setdefault(organization, {}).setdefault(user, {})
        for project, listed in rows:
            scopes.setdefault(project or "", []).append(roles.setdefault(listed, f"role{len(roles)}"))
    permissions = {role: dict.fromkeys(oracle.conferred(listed), True) for listed, role in roles.items()}
    return {"assignments": assignments, "permissions": permissions}


@contextmanager
def serving(binary: str, folder: Path, checks: list[Check], oracle: Oracle) -> Iterator[tuple[Endpoint, Path]]:
    """Its address and the file of its requests, once their answers have proved right."""
    policy, data = folder / "policy.rego", folder / "data.json"
    policy.write_text(POLICY)
    data.write_text(json.dumps(_data(oracle)))
    endpoint = Endpoint(free_port(), "/v1/data/grantbook/allowed", "none")
    options = ["--addr", f"127.0.0.1:{endpoint.port}", "--skip-version-check", "--log-level", "error"]
    bodies = [{"input": check._asdict()} for check in checks]
    with listening([binary, "run", "--server", *options, str(policy), str(data)], endpoint.port, folder / "opa.log"):
        with endpoint.connect() as post:
            for check, body in zip(checks, bodies, strict=True):
                require(post(body) == {"result": oracle.allows(check)}, f"OPA answered {check} wrongly")
        yield endpoint, write_lines(folder / "opa.jsonl", bodies)
