"""Cerbos. It stores no assignments, so each request hands it the roles that the user has in that scope."""

import json
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from measure import Endpoint, free_port, listening, require, write_lines
from oracle import Oracle
from world import Check, Json

Roles = dict[frozenset[str], str]


def _request(check: Check, oracle: Oracle, roles: Roles) -> Json:
    held = sorted(roles.setdefault(listed, f"role{len(roles)}") for listed in oracle.sources(check))
    kind, action = check.permission.split(".")
    return {
        "principal": {"id": check.user, "roles": held or ["nobody"]},
        "resources": [{"actions": [action], "resource": {"kind": kind, "id": check.project or check.organization}}],
    }


def _write_policies(folder: Path, oracle: Oracle, roles: Roles) -> None:
    """One policy for each resource, with one rule for each action."""
    kinds: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for listed, role in roles.items():
        for kind, action in (key.split(".") for key in oracle.conferred(listed)):
            kinds[kind][action].append(role)
    folder.mkdir()
    for kind, actions in kinds.items():
        rules = [{"actions": [action], "effect": "EFFECT_ALLOW", "roles": names} for action, names in actions.items()]
        policy = {"resource": kind, "version": "default", "rules": rules}
        (folder / f"{kind}.json").write_text(json.dumps({"apiVersion": "api.cerbos.dev/v1", "resourcePolicy": policy}))


@contextmanager
def serving(binary: Path, folder: Path, checks: list[Check], oracle: Oracle) -> Iterator[tuple[int, Endpoint, Path]]:
    """Its process id, its address and the file of its requests, once their answers have proved right."""
    roles: Roles = {}
    bodies = [_request(check, oracle, roles) for check in checks]
    _write_policies(folder / "policies", oracle, roles)
    endpoint = Endpoint(free_port(), "/api/check/resources", "none")
    settings = {
        "server": {"httpListenAddr": f"127.0.0.1:{endpoint.port}", "grpcListenAddr": f"127.0.0.1:{free_port()}"},
        "storage": {"driver": "disk", "disk": {"directory": str(folder / "policies"), "watchForChanges": False}},
        "telemetry": {"disabled": True},
    }
    (folder / "cerbos.yaml").write_text(json.dumps(settings))
    # By default it logs a line for each request, which Grantbook does not.
    command = [str(binary), "server", "--config", str(folder / "cerbos.yaml"), "--log-level", "warn"]
    with listening(command, endpoint.port, folder / "cerbos.log") as process:
        time.sleep(1)
        with endpoint.connect() as post:
            for check, body in zip(checks, bodies, strict=True):
                allowed = "EFFECT_ALLOW" in post(body)["results"][0]["actions"].values()
                require(allowed == oracle.allows(check), f"Cerbos answered {check} wrongly")
        yield process, endpoint, write_lines(folder / "cerbos.jsonl", bodies)
