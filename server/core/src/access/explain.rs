//! Why someone has a permission, or why not.

use grantbook_shared::{Result, input::AccessCheck};
use grantbook_store::{
    Db, RowKey, questions,
    questions::PathScope,
    rows::{GlobalRow, Permission, Row, User},
};

use super::{Question, paths, paths::ExplainedPaths, subject, subject::Unknown};
use crate::auth::{Authorized, Requirement};

pub struct Explain {
    pub check: AccessCheck,
    pub with_paths: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Denial {
    UnknownPermission,
    UnknownOrganization,
    UnknownProject,
    NotAMember,
    Inactive,
    Suspended,
    OtherProfile,
    OtherProject,
    NotGranted,
}

#[derive(Default)]
pub struct Explanation {
    pub denial: Option<Denial>,
    /// The paths that allow or, after a denial, those that would in another scope or under another profile.
    pub explained: ExplainedPaths,
}

impl Question for Explain {
    type Answer = Explanation;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::AboutMember(subject::arguments_of(&self.check))
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Explanation> {
        let denied = |denial| Ok(Explanation { denial: Some(denial), ..Explanation::default() });
        let subject = subject::resolve(authorized, &self.check.project);
        let Some(permission) = Permission::find(db, &self.check.permission)? else {
            return denied(Denial::UnknownPermission);
        };
        let (member, is_suspended, project) = match subject {
            Ok(found) => (found.member, found.is_suspended, found.project),
            Err(Unknown::Organization) => return denied(Denial::UnknownOrganization),
            Err(Unknown::Member) => return denied(Denial::NotAMember),
            Err(Unknown::Project) => return denied(Denial::UnknownProject),
        };
        let describe = |db: &mut Db, found| {
            paths::describe(db, member.organization, if self.with_paths { found } else { Vec::new() })
        };
        let allowing =
            questions::paths(db, &[member], Some(permission.id), PathScope::At { project, any_profile: false })?;
        if !allowing.is_empty() {
            return Ok(Explanation { denial: None, explained: describe(db, allowing)? });
        }
        if !User::get(db, RowKey::global(member.id))?.is_some_and(|user| user.active) {
            return denied(Denial::Inactive);
        }
        if is_suspended {
            return denied(Denial::Suspended);
        }
        let near = questions::paths(db, &[member], Some(permission.id), PathScope::Loosely)?;
        let denial = if near.iter().any(|path| path.project.is_none() || path.project == project) {
            Denial::OtherProfile
        } else if near.is_empty() {
            Denial::NotGranted
        } else {
            Denial::OtherProject
        };
        Ok(Explanation { denial: Some(denial), explained: describe(db, near)? })
    }
}
