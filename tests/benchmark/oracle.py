"""The right answers for a world, which has no profiles, templates or inactive users."""

from collections import defaultdict

from world import Check, Json


class Oracle:
    def __init__(self, world: Json) -> None:
        self._implies = {permission["key"]: permission.get("implies", []) for permission in world["permissions"]}
        self._conferred: dict[frozenset[str], frozenset[str]] = {}
        self._members: dict[str, list[str]] = {}
        self._projects: dict[str, list[str]] = {}
        self.rows: dict[tuple[str, str], list[tuple[str | None, frozenset[str]]]] = defaultdict(list)
        for organization in world["organizations"]:
            slug = organization["slug"]
            self._members[slug] = [member["user"] for member in organization["members"]]
            self._projects[slug] = [project["slug"] for project in organization.get("projects", [])]
            roles = {role["name"]: frozenset(role["permissions"]) for role in organization["roles"]}
            teams = {team["slug"]: team["members"] for team in organization.get("teams", [])}
            for row in organization["assignments"] + organization.get("grants", []):
                listed = roles[row["role"]] if "role" in row else frozenset([row["permission"]])
                for user in teams[row["team"]] if "team" in row else [row["user"]]:
                    self.rows[slug, user].append((row.get("project"), listed))

    def conferred(self, listed: frozenset[str]) -> frozenset[str]:
        """These permissions, and all that they imply."""
        if listed not in self._conferred:
            implied = frozenset(other for key in listed for other in self._implies[key])
            self._conferred[listed] = listed | self.conferred(implied) if implied else listed
        return self._conferred[listed]

    def sources(self, check: Check) -> set[frozenset[str]]:
        """What each role and grant lists that the user has in the check's scope."""
        rows = self.rows.get((check.organization, check.user), [])
        return {listed for project, listed in rows if project in (None, check.project)}

    def allows(self, check: Check) -> bool:
        return any(check.permission in self.conferred(listed) for listed in self.sources(check))

    def effective(self, check: Check) -> set[str]:
        return {key for listed in self.sources(check) for key in self.conferred(listed)}

    def projects(self, check: Check) -> set[str]:
        return {slug for slug in self._projects[check.organization] if self.allows(check._replace(project=slug))}

    def scope(self, check: Check) -> set[str]:
        """The projects, or only "*" for the whole organization."""
        return {"*"} if self.allows(check._replace(project=None)) else self.projects(check)

    def holders(self, permission: str, organization: str, project: str | None = None) -> set[str]:
        members = self._members[organization]
        return {user for user in members if self.allows(Check(user, permission, organization, project))}
