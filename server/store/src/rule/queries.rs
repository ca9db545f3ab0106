//! The rule's conditions as queries. They differ in where they start, and so in the order of their tables.

use super::{Condition, Paths, Scope, Table, Table::*, Target, Way, in_good_standing, joins::join};
use crate::sql::Dialect;

const NO_ID: &str = "CAST(NULL AS BIGINT)";
/// Up to so many teams of a user, SQLite goes through them one by one.
const FEW_TEAMS: usize = 32;

impl Paths {
    /// A condition: the row `account` of the enclosing query has such a path.
    pub fn exist(self, dialect: Dialect) -> String {
        // Whether they are in good standing is asked only of those who have a path.
        let (rows, standing) = self.with_standing_apart(dialect);
        let exists = |paths: String| format!("EXISTS (\n{})", indent(&paths));
        let within =
            |rows: Self| union(Way::ALL, |way| format!("SELECT 1\n{}", rows.join_from_user(dialect, way, None)));
        let has_path = match (dialect, self.organization) {
            (Dialect::Postgres, _) => exists(rows.with_roles_together(dialect, "1")),
            (Dialect::Sqlite, None) => exists(within(rows)),
            // For a list, SQLite builds a table each time. That pays for many teams, but not for a few or for two scopes.
            (Dialect::Sqlite, Some(organization)) => {
                let by_scope = |rows: Self| match self.scope {
                    Scope::Project(project) => [Scope::Organization, Scope::OnlyProject(project)]
                        .map(|scope| within(Self { scope, ..rows }))
                        .join("UNION ALL\n"),
                    _ => within(rows),
                };
                format!(
                    "CASE WHEN (SELECT 1 FROM team_members WHERE organization_id = {organization} AND user_id = account.id\n  \
                     LIMIT 1 OFFSET {FEW_TEAMS}) IS NULL\nTHEN {}\nELSE {} END",
                    exists(by_scope(Self { through_each_team: true, ..rows })),
                    exists(by_scope(rows))
                )
            }
        };
        format!("CASE WHEN {has_path} THEN {standing} ELSE FALSE END")
    }

    /// The paths whatever the standing of `account`, and the condition on that, which is then asked only once.
    fn with_standing_apart(self, dialect: Dialect) -> (Self, String) {
        match self.organization {
            Some(id) if !self.any_user => (Self { any_user: true, ..self }, in_good_standing(dialect, id)),
            _ => (self, "TRUE".to_owned()),
        }
    }

    /// The paths of `account`, with the two ways to a role united before any role is looked into. PostgreSQL sets up each
    /// table of a statement whenever that runs, which for a few checks takes longer than reading them.
    fn with_roles_together(self, dialect: Dialect, columns: &str) -> String {
        let assignments = |way| {
            let tables = self.tables_from_user(way).split(|&table| table == Role).next().unwrap_or_default();
            let mut conditions = self.conditions(dialect, way);
            conditions.retain(|condition| !condition.is_about_a_role());
            let joined = self.join_teams_once(dialect, way, None, tables, conditions);
            format!("SELECT source.organization_id, source.role_id, source.project_id\n{joined}")
        };
        let both = format!(
            "-- A role of their own\n{}\nUNION ALL\n-- A role of their team\n{}",
            assignments(Way::OwnRole),
            assignments(Way::TeamRole)
        );
        let mut conditions = self.conditions(dialect, Way::OwnRole);
        conditions.retain(Condition::is_about_a_role);
        let sources = format!("(\n{}) AS source", indent(&both));
        let roles = join(dialect, Way::OwnRole, Some(&sources), &self.tables_from_user(Way::OwnRole)[1..], &conditions);
        let grants = self.join_from_user(dialect, Way::DirectGrant, None);
        format!("SELECT {columns}\n{roles}\nUNION ALL\n-- A direct grant\nSELECT {columns}\n{grants}\n")
    }

    /// A query for the `project_id` and `permission_id` of each path of the row `account` of the enclosing query.
    pub fn of_account(self, dialect: Dialect) -> String {
        let (rows, standing) = self.with_standing_apart(dialect);
        let columns = "source.project_id AS project_id, closure.implied_id AS permission_id";
        let paths = match dialect {
            Dialect::Postgres => rows.with_roles_together(dialect, columns),
            Dialect::Sqlite => {
                union(Way::ALL, |way| format!("SELECT {columns}\n{}", rows.join_from_user(dialect, way, None)))
            }
        };
        format!("SELECT * FROM (\n{}) AS path\nWHERE {standing}", indent(&paths))
    }

    /// A query for the paths of each `account` that the tables in `from` and the condition `filter` give.
    pub fn of_users(self, dialect: Dialect, from: &str, filter: &str) -> String {
        self.of_users_by(dialect, Way::ALL, from, filter)
    }

    /// Like [`Self::of_users`], for the paths that go one of these ways.
    pub fn of_users_by(self, dialect: Dialect, ways: &[Way], from: &str, filter: &str) -> String {
        union(ways, |way| {
            let joined = self.join_from_user(dialect, way, Some(from));
            format!("SELECT {}\n{joined}\n  AND {filter}", self.columns(way, self.through_each_team))
        })
    }

    /// A query for the paths through the roles of teams. The tables in `from` give each `account` with a `descent` that is
    /// known to be theirs.
    pub fn of_teams(self, dialect: Dialect, from: &str) -> String {
        let way = Way::TeamRole;
        let mut conditions = self.conditions(dialect, way);
        conditions.retain(|condition| !condition.is_about_teams());
        let joined = join(dialect, way, Some(from), &self.tables_from_user(way)[2..], &conditions);
        format!("SELECT {}\n{joined}", self.columns(way, false))
    }

    /// A query for the paths of all users. It starts from the permission and so suits one that few hold. A condition on
    /// its rows' organization reaches the tables.
    pub fn of_everyone(self, dialect: Dialect) -> String {
        union(Way::ALL, |way| {
            // People are looked up from each source, or PostgreSQL may go through all of a new tenant's teams.
            let people: &[Table] = if way == Way::TeamRole { &[Descent, TeamMember, Account] } else { &[Account] };
            let joined = self.join(dialect, way, Some(&self.sources(way)), people);
            format!("SELECT {}\n{joined}", self.columns(way, true))
        })
    }

    /// A query for the `organization_id` and `user_id` of all who have such a path. It goes through a team's members once for
    /// each profile, so its cost does not follow those members times the team's roles.
    pub fn users(self, dialect: Dialect) -> String {
        let all = union(Way::ALL, |way| {
            let joined = if way == Way::TeamRole {
                let mut conditions = self.conditions(dialect, way);
                conditions.retain(|condition| !condition.is_about_people());
                let teams = format!(
                    "(SELECT source.organization_id, source.team_id, MIN(source.role_id) AS role_id\n{}\n\
                     GROUP BY source.organization_id, source.team_id, role.profile_id) AS source",
                    join(dialect, way, Some(&self.sources(way)), &[], &conditions)
                );
                let mut conditions = self.conditions(dialect, way);
                conditions.retain(|condition| condition.is_about_people() || condition.tables == [Role, Source]);
                join(dialect, way, Some(&teams), &[Role, Descent, TeamMember, Account], &conditions)
            } else {
                self.join(dialect, way, Some(&self.sources(way)), &[Account])
            };
            format!("SELECT source.organization_id AS organization_id, account.id AS user_id\n{joined}")
        });
        format!("SELECT DISTINCT organization_id, user_id FROM ({all}) AS path")
    }

    /// The tables that give each `source` without a known user, from the permission on if there is one.
    fn sources(self, way: Way) -> String {
        let tables: &[Table] = match (self.target, way) {
            (Target::Source, Way::DirectGrant) => &[Source],
            (Target::Source, _) => &[Source, Role],
            (_, Way::DirectGrant) => &[Closure, Source],
            _ => &[Closure, Listed, Role, Source],
        };
        Vec::from_iter(tables.iter().map(|table| table.with_alias(way))).join("\nCROSS JOIN ")
    }

    /// A query for the ids of those who have such a path to one permission. It looks into each of the organization's
    /// roles once, which in a small one is quicker than asking about each member.
    pub fn holders(self, dialect: Dialect) -> String {
        let people = union(Way::ALL, |way| {
            let tables: &[Table] = match way {
                Way::OwnRole => &[Source, Account],
                Way::TeamRole => &[Source, Descent, TeamMember, Account],
                Way::DirectGrant => &[Closure, Source, Account],
            };
            let mut conditions = self.conditions(dialect, way);
            let mut start = None;
            if way != Way::DirectGrant {
                conditions.retain(|condition| !condition.is_about_a_permission());
                start = Some("conferring AS role");
            }
            format!("SELECT account.id\n{}", join(dialect, way, start, tables, &conditions))
        });
        format!("WITH conferring AS (\n{})\n{people}", indent(&self.conferring_roles(dialect)))
    }

    /// A query for the organization's roles that lead to the permission.
    fn conferring_roles(self, dialect: Dialect) -> String {
        let mut conditions = self.conditions(dialect, Way::OwnRole);
        conditions.retain(Condition::is_about_a_permission);
        if let Some(organization) = self.organization {
            conditions.push(Condition { tables: &[Role], sql: format!("role.organization_id = {organization}") });
        }
        let roles = join(dialect, Way::OwnRole, None, &[Role, Closure, Listed], &conditions);
        format!("SELECT DISTINCT role.organization_id, role.id, role.profile_id\n{roles}")
    }

    /// A query for the paths that end at each `source` for which `filter` is true, beside the tables in `from`.
    pub fn of_sources(self, dialect: Dialect, from: &str, filter: &str) -> String {
        debug_assert!(self.target == Target::Source);
        union(Way::ALL, |way| {
            let tables: &[Table] = match way {
                Way::OwnRole => &[Role, Account],
                Way::TeamRole => &[Role, Descent, TeamMember, Account],
                Way::DirectGrant => &[Account],
            };
            let start = format!("{from}\n{}", dialect.look_up(&Source.with_alias(way), Source.alias(), filter));
            format!(
                "SELECT {}\n{}\n  AND {filter}",
                self.columns(way, true),
                self.join(dialect, way, Some(&start), tables)
            )
        })
    }

    fn join_from_user(self, dialect: Dialect, way: Way, start: Option<&str>) -> String {
        self.join_teams_once(dialect, way, start, self.tables_from_user(way), self.conditions(dialect, way))
    }

    /// Joins `tables` from a known user on. Unless each of the user's teams is wanted, those teams and the ones above them
    /// become one list without repeats.
    fn join_teams_once(
        self,
        dialect: Dialect,
        way: Way,
        start: Option<&str>,
        tables: &[Table],
        conditions: Vec<Condition>,
    ) -> String {
        if way != Way::TeamRole || self.through_each_team || self.organization.is_none() {
            return join(dialect, way, start, tables, &conditions);
        }
        let (to_teams, from_source) = tables.split_at(2);
        let (of_teams, mut conditions): (Vec<_>, Vec<_>) = conditions.into_iter().partition(Condition::is_about_teams);
        let teams = indent(&join(dialect, way, None, to_teams, &of_teams));
        if dialect == Dialect::Postgres {
            let before = start.map(|start| format!("{start}\nCROSS JOIN LATERAL ")).unwrap_or_default();
            let start =
                format!("{before}(SELECT DISTINCT descent.organization_id, descent.ancestor_id\n{teams}) AS descent");
            return join(dialect, way, Some(&start), from_source, &conditions);
        }
        // SQLite has no lateral join.
        conditions.retain(|condition| !condition.tables.contains(&Descent));
        let sql = format!("source.team_id IN (SELECT descent.ancestor_id\n{teams})");
        conditions.push(Condition { tables: &[Source, Account], sql });
        join(dialect, way, start, from_source, &conditions)
    }

    /// The tables from a known user on. A known permission is looked for by index, so that the cost does not grow with
    /// the size of a role or with the number of a user's grants.
    fn tables_from_user(self, way: Way) -> &'static [Table] {
        match (self.target, way) {
            (Target::Permission(_), Way::OwnRole) => &[Source, Role, Closure, Listed],
            (Target::Permission(_), Way::TeamRole) => &[TeamMember, Descent, Source, Role, Closure, Listed],
            (Target::Permission(_), Way::DirectGrant) => &[Closure, Source],
            (Target::Source, Way::OwnRole) => &[Source, Role],
            (Target::Source, Way::TeamRole) => &[TeamMember, Descent, Source, Role],
            (Target::Source, Way::DirectGrant) => &[Source],
            (_, Way::OwnRole) => &[Source, Role, Listed, Closure],
            (_, Way::TeamRole) => &[TeamMember, Descent, Source, Role, Listed, Closure],
            (_, Way::DirectGrant) => &[Source, Closure],
        }
    }

    fn join(self, dialect: Dialect, way: Way, start: Option<&str>, tables: &[Table]) -> String {
        join(dialect, way, start, tables, &self.conditions(dialect, way))
    }

    /// `listed_id` is the permission that the role or grant names, and `permission_id` the one that it leads to.
    fn columns(self, way: Way, has_team_member: bool) -> String {
        let team = if way == Way::TeamRole { "source.team_id" } else { NO_ID };
        let own_team = if way == Way::TeamRole && has_team_member { "team_member.team_id" } else { NO_ID };
        let of_role = |column| if way == Way::DirectGrant { NO_ID } else { column };
        let (listed, permission) = match (self.target, way) {
            (Target::Source, Way::DirectGrant) => ("source.permission_id", NO_ID),
            (Target::Source, _) => (NO_ID, NO_ID),
            _ => ("closure.permission_id", "closure.implied_id"),
        };
        format!(
            "source.organization_id AS organization_id, account.id AS user_id, source.id AS row_id,\n  \
             source.project_id AS project_id, {team} AS team_id, {own_team} AS own_team_id,\n  \
             {} AS role_id,\n  \
             {} AS profile_id, {} AS permission_set_id,\n  \
             {listed} AS listed_id, {permission} AS permission_id",
            of_role("role.id"),
            of_role("role.profile_id"),
            of_role("role.permission_set_id"),
        )
    }
}

impl Condition {
    fn is_about_teams(&self) -> bool {
        !self.tables.contains(&Source) && self.tables.iter().any(|table| [TeamMember, Descent].contains(table))
    }

    fn is_about_people(&self) -> bool {
        self.tables.iter().any(|table| [Descent, TeamMember, Account].contains(table))
    }

    fn is_about_a_role(&self) -> bool {
        self.tables.iter().any(|table| [Role, Listed, Closure].contains(table))
    }

    fn is_about_a_permission(&self) -> bool {
        self.tables.iter().any(|table| [Listed, Closure].contains(table))
    }
}

fn union(ways: &[Way], select: impl Fn(Way) -> String) -> String {
    let title = |way| match way {
        Way::OwnRole => "A role of their own",
        Way::TeamRole => "A role of their team",
        Way::DirectGrant => "A direct grant",
    };
    Vec::from_iter(ways.iter().map(|&way| format!("-- {}\n{}\n", title(way), select(way)))).join("UNION ALL\n")
}

fn indent(text: &str) -> String {
    text.lines().map(|line| format!("  {line}\n")).collect()
}
