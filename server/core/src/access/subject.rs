//! Whom and where a question is about.

use grantbook_shared::input::AccessCheck;
use grantbook_store::{Id, RowKey};

use crate::auth::{Authorized, MemberArguments, Requirement};

/// The arguments that the questions about one member share, as the caller gave them.
#[derive(Clone, Debug, Default)]
pub struct Subject {
    pub user: Option<String>,
    pub username: Option<String>,
    pub organization: Option<String>,
    pub project: Option<String>,
}

impl Subject {
    /// The requirement of a question about this subject, which also looks up `permission`.
    pub fn requirement<'a>(&'a self, permission: Option<&'a str>) -> Requirement<'a> {
        Requirement::AboutMember(MemberArguments {
            user: self.user.as_deref(),
            username: self.username.as_deref(),
            organization: self.organization.as_deref(),
            project: self.project.as_deref(),
            permission,
        })
    }
}

pub fn arguments_of(check: &AccessCheck) -> MemberArguments<'_> {
    MemberArguments {
        user: check.user.as_deref(),
        username: check.username.as_deref(),
        organization: check.organization.as_deref(),
        project: check.project.as_deref(),
        permission: Some(&check.permission),
    }
}

/// The first thing that a subject names and that does not exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    Organization,
    Member,
    Project,
}

/// The ids of what a subject names.
pub struct ResolvedSubject {
    pub member: RowKey,
    pub is_suspended: bool,
    pub project: Option<Id>,
}

/// `project` is the slug that the question gave.
pub fn resolve(authorized: &Authorized, project: &Option<String>) -> Result<ResolvedSubject, Unknown> {
    let found = authorized.found().ok_or(Unknown::Organization)?;
    let user = found.member.ok_or(Unknown::Member)?;
    if project.is_some() && found.project.is_none() {
        return Err(Unknown::Project);
    }
    Ok(ResolvedSubject {
        member: RowKey::new(found.organization, user),
        is_suspended: found.is_suspended == Some(true),
        project: found.project,
    })
}
