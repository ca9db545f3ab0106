//! The rule over time. Its conditions join versions of rows, and a path holds while all of its versions do.

use super::{Paths, Table, Table::*, Way};
use crate::{
    history::{set_items, versions},
    sql::Dialect,
};

const OWN: &str = "organization_id = :organization";

impl Paths {
    /// A query for the user, the start and the end of each path that held at any moment from `:from` to `:to`. Its
    /// placeholders are also `:organization` and `:permission`. Whether a member was suspended is left to the caller.
    pub fn periods(self, dialect: Dialect) -> String {
        let paths = Way::ALL.iter().map(|&way| Self { any_user: true, ..self }.periods_by(dialect, way));
        format!("WITH RECURSIVE\n{}\n{}", past_tables(dialect).join(",\n"), Vec::from_iter(paths).join("\nUNION ALL\n"))
    }

    fn periods_by(self, dialect: Dialect, way: Way) -> String {
        // The assignments and grants are the most, so they are read once, and all else is looked up from them.
        let tables: &[Table] = match way {
            Way::OwnRole => &[Source, Role, Listed, Closure, Account],
            Way::TeamRole => &[Source, Role, Listed, Closure, Descent, TeamMember, Account],
            Way::DirectGrant => &[Source, Closure, Account],
        };
        let named = |table: &Table| match table {
            Source => {
                let holder = if way == Way::TeamRole { "team_id" } else { "user_id" };
                let held = if way == Way::DirectGrant { "permission_id" } else { "role_id" };
                let columns = format!("organization_id, project_id, {holder}, {held}");
                format!("({}) AS source", versions(table.name(way), &columns, OWN))
            }
            _ => format!("past_{}", table.with_alias(way)),
        };
        let of_all = |column| {
            let dated = tables.iter().filter(|&&table| table != Listed);
            Vec::from_iter(dated.map(|table| format!("{}.{column}", table.alias()))).join(", ")
        };
        let (start, end) = (dialect.greatest(&of_all("valid_from")), dialect.least(&of_all("valid_to")));
        format!(
            "SELECT account.id, {start}, {end}\nFROM {}\nWHERE {}\n  AND account.active AND {start} < {end}",
            Vec::from_iter(tables.iter().map(named)).join("\nCROSS JOIN "),
            Vec::from_iter(self.conditions(dialect, way).into_iter().map(|condition| condition.sql)).join("\n  AND ")
        )
    }
}

/// The versions of each table of a path but its source, narrowed to the organization and the permission.
fn past_tables(dialect: Dialect) -> Vec<String> {
    let start = dialect.greatest("known.valid_from, step.valid_from");
    let end = dialect.least("known.valid_to, step.valid_to");
    let permission = versions("permissions", "id AS permission_id, id AS implied_id", "id = :permission");
    let implications = versions("implications", "permission_id, implied_id", "TRUE");
    let teams = versions("teams", "organization_id, id, parent_id", OWN);
    let roles = versions("roles", "organization_id, id, profile_id, permission_set_id", OWN);
    let is_listed = format!(
        "{} AND {}",
        dialect.is_in("permission_set_id", "SELECT permission_set_id FROM past_roles"),
        dialect.is_in("permission_id", "SELECT permission_id FROM past_permission_closure")
    );
    let members = format!("SELECT user_id FROM ({}) AS member", versions("memberships", "user_id", OWN));
    let whole = |name: &str, query: String| format!("{name} AS MATERIALIZED ({query})");
    vec![
        format!(
            "past_permission_closure AS (SELECT * FROM ({permission}) AS version
             UNION SELECT step.permission_id, known.implied_id, {start}, {end} FROM past_permission_closure AS known
             JOIN ({implications}) AS step ON step.implied_id = known.permission_id WHERE {start} < {end})"
        ),
        whole("past_teams", teams),
        format!(
            "past_team_closure AS (SELECT organization_id, id AS team_id, id AS ancestor_id, valid_from, valid_to FROM past_teams
             UNION SELECT known.organization_id, known.team_id, step.parent_id, {start}, {end} FROM past_team_closure AS known
             JOIN past_teams AS step ON step.id = known.ancestor_id WHERE step.parent_id IS NOT NULL AND {start} < {end})"
        ),
        whole("past_roles", roles),
        whole("past_permission_set_items", set_items(&is_listed)),
        whole("past_team_members", versions("team_members", "organization_id, user_id, team_id", OWN)),
        whole("past_members", members),
        whole(
            "past_users",
            versions("users", "id, active, active_profile_id", &dialect.is_in("id", "SELECT user_id FROM past_members")),
        ),
    ]
}
