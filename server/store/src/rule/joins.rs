//! Joins the tables of a path in a given order.

use super::{Condition, Table, Table::*, Way};
use crate::sql::Dialect;

/// A `FROM` and a `WHERE` clause. After `start`, or else the first of `tables`, each table is looked into by the
/// conditions for which it is the last to arrive.
pub(super) fn join(
    dialect: Dialect,
    way: Way,
    start: Option<&str>,
    tables: &[Table],
    conditions: &[Condition],
) -> String {
    let name = |table: Table| {
        // Unless it is told, SQLite at times reads all of a tenant's rows to find those of one user.
        if dialect == Dialect::Sqlite && table == Source && !tables.contains(&Account) {
            return format!("{} INDEXED BY {}", table.with_alias(way), way.index_from_user());
        }
        table.with_alias(way)
    };
    let (start, later) = match (start, tables) {
        (None, [first, later @ ..]) => (name(*first), later),
        _ => (start.unwrap_or_default().to_owned(), tables),
    };
    let last_table = |condition: &Condition| later.iter().copied().rfind(|table| condition.tables.contains(table));
    let completed_by = |table: Option<Table>| {
        let own = conditions.iter().filter(|condition| last_table(condition) == table);
        let own: Vec<&str> = own.map(|condition| condition.sql.as_str()).collect();
        if own.is_empty() { "TRUE".to_owned() } else { own.join("\n  AND ") }
    };
    let mut text = format!("FROM {start}\n");
    for &table in later {
        text += &dialect.look_up_columns(table.columns(), &name(table), table.alias(), &completed_by(Some(table)));
        text += "\n";
    }
    text + "WHERE " + &completed_by(None)
}

impl Table {
    /// Those that a path can need. Each other one would cost PostgreSQL time whenever the statement starts.
    fn columns(self) -> &'static str {
        if self == Role { "id, profile_id, permission_set_id" } else { "*" }
    }

    pub(super) fn alias(self) -> &'static str {
        match self {
            Account => "account",
            TeamMember => "team_member",
            Descent => "descent",
            Source => "source",
            Role => "role",
            Listed => "listed",
            Closure => "closure",
        }
    }

    pub(super) fn with_alias(self, way: Way) -> String {
        format!("{} AS {}", self.name(way), self.alias())
    }

    pub(super) fn name(self, way: Way) -> &'static str {
        match (self, way) {
            (Account, _) => "users",
            (TeamMember, _) => "team_members",
            (Descent, _) => "team_closure",
            (Source, Way::OwnRole) => "user_role_assignments",
            (Source, Way::TeamRole) => "team_role_assignments",
            (Source, Way::DirectGrant) => "direct_grants",
            (Role, _) => "roles",
            (Listed, _) => "permission_set_items",
            (Closure, _) => "permission_closure",
        }
    }
}

impl Way {
    fn index_from_user(self) -> &'static str {
        match self {
            Self::OwnRole => "user_role_assignments_by_user",
            Self::TeamRole => "team_role_assignments_by_team",
            Self::DirectGrant => "direct_grants_by_user",
        }
    }
}
