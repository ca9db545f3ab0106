"""The worlds of scaling.py. Both shapes have the same named objects, so that one list of cases fits them."""

import itertools
from random import Random
from typing import NamedTuple

import world
from world import CATALOG, KEYS, Json

TENANT = "large"
OWNER = "owner"
# No owner. They are in each of the teams below PARENT, which has WIDE_ROLE on many projects.
ADMIN = "admin"
# Has WIDE_ROLE on those projects by assignments of their own.
HEAVY = "heavy"
# Holds nothing that ADMIN does not, so ADMIN may change them.
PLAIN = "plain"
# An account that is no member.
OUTSIDER = "outsider"
PARENT, CHILD = "parent", "child0"
# The default team, which has CROWD_ROLE on many projects.
CROWD = "crowd"
# The directory's team, with half of the members.
GROUP = "group"
WIDE_ROLE, CROWD_ROLE = "wide", "reader"
WIDE_KEY, CROWD_KEY = "crm.view", "posts.view"
WIDE_KEYS, CROWD_KEYS = ["crm.manage", "files.edit"], ["posts.edit", "reports.view"]
PROFILE_KEY = "tickets.view"
# Only ADMIN holds it, so giving it to anyone else is a gain.
SPARE_KEY = "spare.use"
PROJECT = "p0"
SMALL_TENANTS = 3
MANAGED = ("members", "teams", "projects", "roles", "assignments")
ADMIN_KEYS = ["grantbook.access.view", "grantbook.audit.view", *(f"grantbook.{it}.manage" for it in MANAGED)]


class World(NamedTuple):
    document: Json
    tenant: Json
    # The members who have an account and no part of their own in the cases.
    people: list[str]
    invited: list[str]


def member(key: str) -> Json:
    username = key.removeprefix("grantbook.")
    names = {"username": username, "name": f"Person {username}", "email": f"{username}@example.com"}
    return {"user": key, **names, "suspended": False}


def _ordinary(people: list[str], members: int) -> Json:
    """Access that is spread evenly: nobody and nothing has more of it in a larger tenant."""
    draw = Random(1)
    projects = [f"p{index}" for index in range(members // 5)]
    teams: dict[str, list[str]] = {f"t{index}": [] for index in range(members // 10)}
    # Twelve roles share one shuffled list, so that each permission is in as large a share of them at any size.
    decks = (draw.sample(KEYS, len(KEYS)) for _ in itertools.count())
    hands = (deck[start : start + 8] for deck in decks for start in range(0, len(deck) - 7, 8))
    roles = {f"role{index}": next(hands) for index in range(members // 50)}
    team_slugs, role_names = list(teams), list(roles)
    for user in people:
        for team in draw.sample(team_slugs, 2):
            teams[team].append(user)

    def assigned(kind: str, holder: str) -> list[Json]:
        first, second = ({kind: holder, "role": role} for role in draw.sample(role_names, 2))
        return [{**first, "project": draw.choice(projects)}, *([second] if draw.random() < 0.3 else [])]

    # Many have the same three grants, so that there is a role for `tidy` to suggest.
    alike = ("exports.view", "orders.create", "secrets.delete")
    grants = [{"user": user, "permission": key} for user in people[::10] for key in alike]
    grants += [{"user": it, "permission": draw.choice(KEYS), "project": draw.choice(projects)} for it in people[1::5]]
    return {
        "projects": [{"slug": slug} for slug in projects],
        "teams": [{"slug": slug, "members": users} for slug, users in teams.items()],
        "roles": [{"name": name, "permissions": keys} for name, keys in roles.items()],
        "assignments": [
            *(row for user in people for row in assigned("user", user)),
            *(row for team in teams for row in assigned("team", team)),
        ],
        "grants": grants,
    }


def _tenant(people: list[str], invited: list[str], is_lopsided: bool) -> Json:
    everyone = [OWNER, ADMIN, HEAVY, PLAIN, *invited, *people]
    members = len(everyone)
    many, some, crowd = (members * 3 // 20, members * 3 // 200, everyone) if is_lopsided else (3, 3, everyone[:50])
    tenant = {"slug": TENANT, "members": [member(key) for key in everyone], **_ordinary(people, members)}
    tenant["teams"] += [
        {"slug": PARENT, "members": []},
        *({"slug": f"child{index}", "parent": PARENT, "members": [ADMIN]} for index in range(many)),
        {"slug": CROWD, "name": CROWD, "isDefault": True, "members": crowd},
        {"slug": GROUP, "name": GROUP, "members": people[-members // 2 :]},
    ]
    tenant["roles"] += [
        {"name": "admin", "permissions": [*ADMIN_KEYS, *CROWD_KEYS, PROFILE_KEY, SPARE_KEY]},
        {"name": WIDE_ROLE, "template": WIDE_ROLE},
        # It has left its template, so that `resetRole` changes it.
        {"name": CROWD_ROLE, "template": CROWD_ROLE, "permissions": CROWD_KEYS},
        *({"name": it, "profile": it, "permissions": [PROFILE_KEY]} for it in ("client", "contractor")),
    ]
    tenant["assignments"] += [
        {"user": OWNER, "role": "grantbook.owner"},
        {"user": ADMIN, "role": "admin"},
        {"user": ADMIN, "role": "contractor"},
        {"team": CROWD, "role": "client"},
        {"team": GROUP, "role": "role0"},
        *({"team": PARENT, "role": WIDE_ROLE, "project": f"p{index}"} for index in range(many)),
        *({"user": HEAVY, "role": WIDE_ROLE, "project": f"p{index}"} for index in range(many)),
        *({"team": CROWD, "role": CROWD_ROLE, "project": f"p{index}"} for index in range(some)),
    ]
    tenant["grants"].append({"user": HEAVY, "permission": PROFILE_KEY})
    return tenant


def build(members: int, shape: str) -> World:
    invited = [f"grantbook.person.{number}" for number in range(1, members // 20 + 1)]
    people = [f"m{index}" for index in range(members - len(invited) - 4)]
    tenant, small = _tenant(people, invited, shape == "lopsided"), world.usual(SMALL_TENANTS)
    document = {
        "version": 1,
        "permissions": [*CATALOG, {"key": SPARE_KEY}],
        "profiles": [{"key": key, "permissions": [PROFILE_KEY, "tickets.edit"]} for key in ("client", "contractor")],
        "roleTemplates": [
            {"name": WIDE_ROLE, "permissions": WIDE_KEYS},
            {"name": CROWD_ROLE, "permissions": CROWD_KEYS[:1]},
            {"name": "unused", "permissions": CROWD_KEYS},
        ],
        "users": [
            *small["users"],
            {"key": ADMIN, "active": True, "activeProfile": "client"},
            *({"key": key} for key in (OWNER, HEAVY, PLAIN, OUTSIDER, *invited, *people)),
        ],
        "organizations": [tenant, *small["organizations"]],
    }
    return World(document, tenant, people, invited)
