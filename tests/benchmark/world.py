"""The worlds that are measured, as policy documents, and the questions that are asked about them.

Each draw from the generator shifts all later ones, so a reordering here changes the worlds.
"""

from collections.abc import Iterator
from random import Random
from typing import Any, NamedTuple

Json = dict[str, Any]

MEMBERS = 100
RESOURCES = (
    *("project", "billing", "members", "crm", "invoices", "orders", "customers", "products", "reports", "posts"),
    *("comments", "files", "settings", "webhooks", "deploys", "secrets", "tickets", "campaigns", "schedules"),
    "exports",
)
IMPLIED = {"view": [], "create": [], "edit": ["view"], "delete": [], "manage": ["create", "edit", "delete"]}
CATALOG: list[Json] = [
    {"key": f"{resource}.{action}", "implies": [f"{resource}.{other}" for other in implied]}
    for resource in RESOURCES
    for action, implied in IMPLIED.items()
]
KEYS = [permission["key"] for permission in CATALOG]


class Check(NamedTuple):
    user: str
    permission: str
    organization: str
    project: str | None


def _role(name: str, number: int, permissions: list[str]) -> Json:
    return {"name": f"{name}{number}", "label": f"{name.title()} {number}", "permissions": permissions}


def _organization(draw: Random, number: int, stock: list[Json], keys: list[str] = KEYS) -> Json:
    first = number * MEMBERS
    guests = {f"u{draw.randrange(first)}" for _ in range(MEMBERS // 20)} if number else set()
    users = [f"u{first + offset}" for offset in range(MEMBERS)] + sorted(guests)
    projects = [f"p{index}" for index in range(MEMBERS // 5)]
    teams: dict[str, list[str]] = {f"t{index}": [] for index in range(MEMBERS // 10)}
    for user in users:
        for team in draw.sample(list(teams), draw.randint(0, 3)):
            teams[team].append(user)
    roles = stock + [_role("custom", index, draw.sample(keys, 8)) for index in range(draw.choice((0, 0, 1, 2)))]

    def scoped(row: Json) -> Json:
        return {**row, "project": draw.choice(projects)} if draw.random() < 0.7 else row

    def assigned(kind: str, holder: str, count: int) -> list[Json]:
        return [scoped({kind: holder, "role": draw.choice(roles)["name"]}) for _ in range(count)]

    rows = [row for user in users for row in assigned("user", user, draw.randint(0, 3))]
    rows += [row for team in teams for row in assigned("team", team, 4)]
    return {
        "slug": f"o{number}",
        "projects": [{"slug": slug} for slug in projects],
        "members": [{"user": user} for user in users],
        "teams": [{"slug": slug, "members": members} for slug, members in teams.items()],
        "roles": roles,
        "assignments": list({str(row): row for row in rows}.values()),
        "grants": [scoped({"user": user, "permission": draw.choice(keys)}) for user in users if draw.random() < 0.1],
    }


def usual(organizations: int) -> Json:
    """Organizations of 100 people and a few guests, with 20 projects, 10 teams and about 7 roles each."""
    draw = Random(1)
    stock = [_role("role", index, draw.sample(KEYS, size)) for index, size in enumerate((3, 5, 8, 12, 20, 40))]
    return {
        "version": 1,
        "permissions": CATALOG,
        "users": [{"key": f"u{index}"} for index in range(organizations * MEMBERS)],
        "organizations": [_organization(draw, number, stock) for number in range(organizations)],
    }


def extremes(world: Json) -> Json:
    """More for that world: organizations with a role of 14,000 permissions, 10,000 roles, and everyone as a holder."""
    draw = Random(2)
    many = [f"thing{index // 10}.verb{index % 10}" for index in range(14_100)]
    wide = _organization(draw, 1, [_role("role", 0, many[:14_000])], many)
    deep = _organization(draw, 2, [_role("role", index, draw.sample(KEYS, 15)) for index in range(10_000)])
    crowd = {
        "slug": "crowd",
        "members": [{"user": user["key"]} for user in world["users"]],
        "roles": [_role("role", 0, ["crm.manage"])],
        "assignments": [{"user": user["key"], "role": "role0"} for user in world["users"]],
    }
    return {
        "version": 1,
        "permissions": CATALOG + [{"key": key} for key in many],
        "users": world["users"],
        "organizations": [{**wide, "slug": "wide"}, {**deep, "slug": "deep"}, crowd],
    }


def checks(world: Json, organizations: list[Json], keys: list[str] = KEYS, count: int = 20_000) -> Iterator[Check]:
    """Spread evenly, so that no cache is flattered. One in twenty is about anyone at all."""
    draw = Random(2)
    for _ in range(count):
        organization = draw.choice(organizations)
        is_member = draw.random() < 0.95
        user = draw.choice(organization["members"])["user"] if is_member else draw.choice(world["users"])["key"]
        project = draw.choice(organization["projects"])["slug"] if draw.random() < 0.7 else None
        yield Check(user, draw.choice(keys), organization["slug"], project)
