"""The lists that an application asks for on each page load, with their right answers."""

from collections.abc import Callable
from typing import NamedTuple

from oracle import Oracle
from world import Check, Json

EFFECTIVE = """query ($user: String!, $organization: String!, $project: String) {
  it: effectivePermissions(user: $user, organization: $organization, project: $project) }"""
SCOPE = """query ($user: String!, $permission: String!, $organization: String!) {
  it: accessScope(user: $user, permission: $permission, organization: $organization) { organizationWide projects } }"""
PROJECTS = """query ($user: String!, $permission: String!, $organization: String!) {
  it: accessibleProjects(user: $user, permission: $permission, organization: $organization) { nodes { slug } } }"""
HOLDERS = """query ($permission: String!, $organization: String!, $project: String) {
  it: permissionHolders(permission: $permission, organization: $organization, project: $project, first: 1000) {
    nodes { key } } }"""


class List(NamedTuple):
    query: str
    right: Callable[[Oracle, Check], set[str]]

    def body(self, check: Check) -> Json:
        variables = {name: value for name, value in check._asdict().items() if f"${name}" in self.query}
        return {"query": self.query, "variables": variables}

    def is_right(self, reply: Json, oracle: Oracle, check: Check) -> bool:
        found = reply["data"]["it"]
        if "organizationWide" in found and isinstance(found, dict):
            found = ["*"] * found["organizationWide"] + found["projects"]
        names = found if isinstance(found, list) else [name for node in found["nodes"] for name in node.values()]
        return sorted(names) == sorted(self.right(oracle, check))


LISTS = {
    "effectivePermissions": List(EFFECTIVE, Oracle.effective),
    "accessScope": List(SCOPE, Oracle.scope),
    "accessibleProjects": List(PROJECTS, Oracle.projects),
    "permissionHolders": List(
        HOLDERS, lambda oracle, check: oracle.holders(check.permission, check.organization, check.project)
    ),
}
