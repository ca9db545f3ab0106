//! Who, where and what: the questions whose answer is a list.

use std::collections::HashMap;

use grantbook_shared::{Code, Privilege, Result, error::Blame};
use grantbook_store::{
    Db, Id, RowKey, lists,
    names::NamesToFind,
    page,
    page::{Page, Window},
    questions,
    questions::PathScope,
    rows::{GlobalRow, Kind, Member, Organization, Permission, Project, Row, User},
};

use super::{
    Question, Subject,
    check::across_tenants,
    paths,
    paths::ExplainedPaths,
    subject::{Resolved, may_not_ask_about_others},
};
use crate::auth::Caller;

pub struct EffectivePermissions(pub Subject);

impl Question for EffectivePermissions {
    type Answer = Vec<String>;
    const IS_SHORT: bool = true;

    fn answer(&self, db: &mut Db, caller: &Caller) -> Result<Vec<String>> {
        let Ok(found) = self.0.resolve(db, caller, None)? else { return Ok(Vec::new()) };
        questions::effective_permissions(db, found.member, found.project)
    }
}

/// A page of a member's permissions in one scope or in any, with the paths to each.
pub struct PermissionSources {
    pub subject: Subject,
    pub any_scope: bool,
    pub window: Window,
}

impl Question for PermissionSources {
    type Answer = (Page<Permission>, ExplainedPaths);

    fn answer(&self, db: &mut Db, caller: &Caller) -> Result<Self::Answer> {
        if self.any_scope && self.subject.project.is_some() {
            return Err(Code::Invalid.because("Give a project or anyProject, and not both.").on("anyProject"));
        }
        let Ok(found) = self.subject.resolve(db, caller, None)? else { return Ok(Default::default()) };
        let Resolved { member, project, .. } = found;
        let (listing, scope) = match self.any_scope {
            true => (lists::permissions_anywhere(member), PathScope::Everywhere),
            false => (lists::effective_permissions(member, project), PathScope::At { project, any_profile: false }),
        };
        let page = page::load_one(db, &listing, page::ROOT, &self.window)?;
        let shown = page.keys();
        let mut all = questions::paths(db, &[member], None, scope)?;
        all.retain(|path| path.permission.is_some_and(|id| shown.contains(&RowKey::global(id))));
        Ok((page, paths::describe(db, member.organization, all)?))
    }
}

pub struct Holders {
    pub permission: String,
    pub organization: Option<String>,
    pub project: Option<String>,
    pub any_profile: bool,
    pub window: Window,
    pub with_members: bool,
    pub with_paths: bool,
}

pub struct HolderPage {
    pub page: Page<()>,
    pub members: Vec<Member>,
    pub accounts: HashMap<Id, User>,
    pub explained: ExplainedPaths,
}

impl Question for Holders {
    type Answer = HolderPage;
    const IS_SHORT: bool = true;

    fn answer(&self, db: &mut Db, caller: &Caller) -> Result<HolderPage> {
        let slug = caller.slug(self.organization.as_deref())?;
        let names = NamesToFind {
            organization: slug,
            who: None,
            project: self.project.as_deref(),
            permission: Some(&self.permission),
        };
        let found = caller.find(db, names)?;
        let (found, privileges) = found.ok_or_else(|| Kind::Organization.missing(slug).on("organization"))?;
        if caller.user().is_some() && !privileges.has(Privilege::ViewAccess) {
            return Err(may_not_ask_about_others());
        }
        let (organization, project) = (found.organization, found.project);
        let permission = found.permission.ok_or_else(|| Kind::Permission.missing(&self.permission)).on("permission")?;
        if let (Some(slug), None) = (&self.project, project) {
            return Err(Kind::Project.missing(slug).on("project"));
        }

        let is_large = questions::is_large(db, organization)?;
        let listing = lists::holders(organization, is_large, permission, project, self.any_profile);
        let listing = if caller.is_instance() { listing.searching_accounts() } else { listing };
        let listing = if caller.is_check_key() { listing.without_names() } else { listing };
        let pages = page::locate(db, &listing, &[RowKey::of(organization)], None, &self.window)?;
        let page = pages.into_values().next().unwrap_or_default();
        let keys = page.keys();
        let members = Member::load(db, if self.with_members { &keys } else { &[] })?;
        let accounts = User::by_id(db, keys.iter().map(|key| key.id))?;
        let explained = if self.with_paths { &keys[..] } else { &[] };
        let scope = PathScope::At { project, any_profile: self.any_profile };
        let found = questions::paths(db, explained, Some(permission), scope)?;
        Ok(HolderPage { page, members, accounts, explained: paths::describe(db, organization, found)? })
    }
}

pub struct AccessibleProjects {
    pub subject: Subject,
    pub permission: String,
    pub window: Window,
}

impl Question for AccessibleProjects {
    type Answer = Page<Project>;
    const IS_SHORT: bool = true;

    fn answer(&self, db: &mut Db, caller: &Caller) -> Result<Page<Project>> {
        let found = self.subject.resolve(db, caller, Some(&self.permission))?;
        let Ok(Resolved { member, permission: Some(permission), .. }) = found else { return Ok(Page::default()) };
        let scopes = questions::scopes(db, member, permission)?;
        if scopes.is_empty() {
            return Ok(Page::default());
        }
        page::load_one(db, &lists::projects_within(scopes), RowKey::of(member.organization), &self.window)
    }
}

pub struct AccessibleOrganizations {
    pub user: Option<String>,
    pub permission: String,
    pub any_scope: bool,
    pub window: Window,
}

impl Question for AccessibleOrganizations {
    type Answer = Page<Organization>;
    const IS_SHORT: bool = true;

    fn answer(&self, db: &mut Db, caller: &Caller) -> Result<Page<Organization>> {
        let key = across_tenants(self.user.as_deref(), caller)?;
        let (Some(user), Some(permission)) = (User::find(db, key)?, Permission::find(db, &self.permission)?) else {
            return Ok(Page::default());
        };
        let mut listing = lists::accessible_organizations(user.id, permission.id, self.any_scope);
        if let Some(bound) = caller.bound() {
            listing = listing.keyed(RowKey::of(bound));
        }
        page::load_one(db, &listing, page::ROOT, &self.window)
    }
}
