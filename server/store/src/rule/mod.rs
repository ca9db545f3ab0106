//! The access rule, stated once. Every check, list, explanation and guard is built from it.
//!
//! A user has a permission in a scope when they are active, are not suspended, and one of three kinds of row gives
//! them that permission, or one that implies it, there: a role assigned to them, a role assigned to a team of theirs
//! or above one, or a direct grant.
//! Foreign keys tie each of these rows to a membership, so a row proves that the user is a member.
//!
//! ```text
//! account ───────────────────────── source ── role ── listed ── closure     a role of their own
//! account ─ team_member ─ descent ─ source ── role ── listed ── closure     a role of their team
//! account ───────────────────────── source ──────────────────── closure     a direct grant
//! ```
//!
//! [`Paths::conditions`] is the rule. `queries.rs` only chooses the order in which these tables are visited, and
//! `snapshots/` has the statements that come of it, for each database.

mod joins;
mod periods;
mod queries;
#[cfg(test)]
mod snapshots;

use grantbook_shared::v2::Privilege;

use crate::sql::Dialect;

/// The tables that a path goes through, by their aliases.
#[derive(Clone, Copy, PartialEq)]
enum Table {
    /// The user.
    Account,
    /// Their place in a team.
    TeamMember,
    /// That their team is the one with the role, or stands below it at any depth.
    Descent,
    /// The assignment or grant: the row that can be revoked.
    Source,
    Role,
    /// One permission that the role lists.
    Listed,
    /// That one permission leads to another: to itself, or to one that it implies at any depth.
    Closure,
}

/// One of the three ways to hold a permission.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    OwnRole,
    TeamRole,
    DirectGrant,
}

impl Way {
    pub const ALL: &[Self] = &[Self::OwnRole, Self::TeamRole, Self::DirectGrant];
}

/// Which permissions a path must lead to.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    /// The one whose id is this SQL expression.
    Permission(&'static str),
    /// Any: there is a path for each permission that is conferred.
    EachPermission,
    /// Like that, for the built-in permissions.
    EachBuiltIn,
    /// A path ends at the role or the grant, whatever that confers.
    Source,
}

/// Where a path must count.
#[derive(Clone, Copy)]
pub enum Scope {
    /// On the organization itself.
    Organization,
    /// On the project whose id is this SQL expression, or on the organization itself where that is NULL.
    Project(&'static str),
    /// On that project by a row that names it. Together with `Organization`, this makes up `Project`.
    OnlyProject(&'static str),
    Anywhere,
}

/// A question about the paths from users to permissions.
#[derive(Clone, Copy)]
pub struct Paths {
    /// The SQL expression for the organization's id. `None` looks in all of them.
    pub organization: Option<&'static str>,
    pub target: Target,
    pub scope: Scope,
    /// Also count roles whose profile is not the user's active one.
    pub any_profile: bool,
    /// Also count the rows of inactive users and suspended members.
    pub any_user: bool,
    /// Give a team's role once for each of the user's teams that leads to it, as an explanation needs. Otherwise a query
    /// that starts from the user gives it once, and its cost does not follow their teams times those teams' roles.
    pub through_each_team: bool,
}

/// SQL that must be true of a path, and the tables that it reads.
struct Condition {
    tables: &'static [Table],
    sql: String,
}

impl Paths {
    /// The paths that count today.
    pub fn new(organization: &'static str, target: Target, scope: Scope) -> Self {
        Self { organization: Some(organization), ..Self::in_any_organization(target, scope) }
    }

    pub fn in_any_organization(target: Target, scope: Scope) -> Self {
        Self { organization: None, target, scope, any_profile: false, any_user: false, through_each_team: false }
    }

    /// All that must be true of a path that goes this way.
    fn conditions(self, dialect: Dialect, way: Way) -> Vec<Condition> {
        use Table::*;
        let mut all = Vec::new();
        let mut require = |tables, sql: &str| all.push(Condition { tables, sql: sql.to_owned() });

        // The row is the user's own, or that of a team of theirs or above one.
        if way == Way::TeamRole {
            require(&[TeamMember, Account], "team_member.user_id = account.id");
            require(&[Descent, TeamMember], "descent.organization_id = team_member.organization_id");
            require(&[Descent, TeamMember], "descent.team_id = team_member.team_id");
            require(&[Source, Descent], "source.organization_id = descent.organization_id");
            require(&[Source, Descent], "source.team_id = descent.ancestor_id");
        } else {
            require(&[Source, Account], "source.user_id = account.id");
        }

        if !self.any_user {
            require(&[Account, Source], &in_good_standing(dialect, "source.organization_id"));
        }

        // It is a row of this organization.
        if let Some(organization) = self.organization {
            require(&[Source], &format!("source.organization_id = {organization}"));
            if way == Way::TeamRole {
                require(&[TeamMember], &format!("team_member.organization_id = {organization}"));
            }
        }

        // A row without a project counts everywhere, and one with a project only there. The indexes have 0 for none.
        match self.scope {
            Scope::Organization => require(&[Source], "COALESCE(source.project_id, 0) = 0"),
            Scope::Project(project) => require(&[Source], &format!("COALESCE(source.project_id, 0) IN (0, {project})")),
            Scope::OnlyProject(project) => {
                require(&[], &format!("{project} IS NOT NULL"));
                // The plus drops a column's affinity, which would keep SQLite from using this part of the index.
                require(&[Source], &format!("COALESCE(source.project_id, 0) = +{project}"));
            }
            Scope::Anywhere => {}
        }

        // A role with a profile counts only while the user acts as that profile.
        if way != Way::DirectGrant {
            require(&[Role, Source], "role.organization_id = source.organization_id");
            require(&[Role, Source], "role.id = source.role_id");
            if !self.any_profile {
                require(&[Role, Account], "(role.profile_id IS NULL OR role.profile_id = account.active_profile_id)");
            }
        }

        // The role or the grant names the permission, or one that implies it.
        if self.target != Target::Source {
            if way == Way::DirectGrant {
                require(&[Source, Closure], "source.permission_id = closure.permission_id");
            } else {
                require(&[Listed, Role], "listed.permission_set_id = role.permission_set_id");
                require(&[Listed, Closure], "listed.permission_id = closure.permission_id");
            }
        }
        if let Target::Permission(permission) = self.target {
            require(&[Closure], &format!("closure.implied_id = {permission}"));
        }
        // Built-in permissions have the same ids in every database, and no other permission implies one.
        if self.target == Target::EachBuiltIn {
            let (tables, alias): (&[Table], _) =
                if way == Way::DirectGrant { (&[Source], "source") } else { (&[Listed], "listed") };
            let ids = Vec::from_iter(Privilege::ALL.iter().map(|&privilege| (privilege as u8).to_string())).join(", ");
            require(tables, &format!("{alias}.permission_id IN ({ids})"));
        }
        all
    }
}

/// A condition: the user `account` is active, and is not suspended in this organization. Anyone else has nothing there.
pub fn in_good_standing(dialect: Dialect, organization: &str) -> String {
    // Few are suspended, so their index is quicker than the table.
    let index = if dialect == Dialect::Sqlite { " INDEXED BY memberships_suspended" } else { "" };
    format!(
        "account.active AND (SELECT 1 FROM memberships AS paused{index}\n    \
         WHERE paused.organization_id = {organization} AND paused.user_id = account.id AND paused.suspended) IS NULL"
    )
}
