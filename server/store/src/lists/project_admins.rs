//! Narrows lists for someone who assigns only on some projects. The rows of their other organizations stay as they are.

use super::access::for_user;
use crate::{
    Id, RowKey,
    listing::Listing,
    rows::*,
    rule::{Paths, Scope, Target},
    sql::{Bind, Dialect},
};

impl<R: Listed> Listing<R> {
    /// In the organizations of `projects`, keeps the rows that meet a condition on one of those projects, `administered`.
    fn restricted_to(self, projects: &[RowKey], condition: impl Fn(Dialect) -> String + Send + Sync + 'static) -> Self {
        let organizations = distinct(projects.iter().map(|project| project.organization));
        self.with("administered", Bind::keys(projects))
            .with("narrowed", Bind::organizations(&organizations))
            .filter_by_dialect(move |dialect| {
                format!(
                    "(NOT {} OR EXISTS (SELECT 1 FROM ({}) AS administered
                                        WHERE administered.organization_id = item.organization_id AND {}))",
                    dialect.is_one_of("item.organization_id", ":narrowed"),
                    dialect.keys(":administered"),
                    condition(dialect)
                )
            })
    }

    /// Keeps the assignments or grants on these projects.
    pub fn on_projects(self, projects: &[RowKey]) -> Self {
        self.restricted_to(projects, |_| "item.project_id = administered.id".to_owned())
    }
}

impl Listing<Project> {
    pub fn among(self, projects: &[RowKey]) -> Self {
        self.restricted_to(projects, |_| "item.id = administered.id".to_owned())
    }
}

impl Listing<Member> {
    /// Keeps the members who have a role or a grant for one of these projects, whether or not it counts today.
    pub fn of_projects(self, projects: &[RowKey]) -> Self {
        let counting = Paths::new("item.organization_id", Target::Source, Scope::Project("administered.id"));
        let paths = Paths { any_profile: true, any_user: true, ..counting };
        self.restricted_to(projects, move |dialect| for_user("item.user_id", &paths.exist(dialect)))
    }
}

impl Listing<Team> {
    /// Keeps the teams that have a role on one of these projects.
    pub fn of_projects(self, projects: &[RowKey]) -> Self {
        self.restricted_to(projects, |_| {
            "EXISTS (SELECT 1 FROM team_role_assignments AS given WHERE given.organization_id = item.organization_id
                     AND given.team_id = item.id AND given.project_id = administered.id)"
                .to_owned()
        })
    }
}

impl Listing<Role> {
    /// In the organizations of `projects`, keeps only `roles`.
    pub fn among(self, projects: &[RowKey], roles: &[RowKey]) -> Self {
        let condition = |dialect: Dialect| format!("(item.organization_id, item.id) IN ({})", dialect.keys(":roles"));
        self.with("roles", Bind::keys(roles)).restricted_to(projects, condition)
    }
}

impl Listing<Permission> {
    pub fn among(self, permissions: Vec<Id>) -> Self {
        self.with("permissions", Bind::list(permissions))
            .filter_by_dialect(|dialect| dialect.is_one_of("item.id", ":permissions"))
    }
}
