//! Who, where and what: the questions whose answer is a list.

use std::collections::HashMap;

use grantbook_shared::{Code, Error, Result, error::Blame};
use grantbook_store::{
    Db, Id, RowKey,
    former_names::OutdatedKey,
    listing::Listing,
    lists, page,
    page::{Page, Window},
    questions,
    questions::PathScope,
    rows::{GlobalRow, Kind, Member, Organization, Permission, Project, Row, TenantRow, User, distinct},
};

use super::{
    Question, Subject, paths,
    paths::ExplainedPaths,
    subject::{self, ResolvedSubject},
};
use crate::auth::{Authorized, Requirement};

pub struct EffectivePermissions(pub Subject);

impl Question for EffectivePermissions {
    type Answer = Vec<String>;

    fn requirement(&self) -> Requirement<'_> {
        self.0.requirement(None)
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Vec<String>> {
        effective_permissions(db, authorized, &self.0.project)
    }
}

/// The keys of all that the authorized member has. `project` is the slug that the question gave.
pub fn effective_permissions(db: &mut Db, authorized: &Authorized, project: &Option<String>) -> Result<Vec<String>> {
    let Ok(found) = subject::resolve(authorized, project) else { return Ok(Vec::new()) };
    questions::effective_permissions(db, found.member, found.project)
}

/// Where a member has a permission.
#[derive(Default)]
pub struct AccessScope {
    pub is_organization_wide: bool,
    /// Sorted slugs. There are none if it is organization-wide.
    pub projects: Vec<String>,
}

impl AccessScope {
    /// `None` among the `slugs` is the organization itself.
    pub fn of(slugs: impl IntoIterator<Item = Option<String>>) -> Self {
        match slugs.into_iter().collect::<Option<Vec<String>>>() {
            Some(slugs) => Self { is_organization_wide: false, projects: distinct(slugs) },
            None => Self { is_organization_wide: true, projects: Vec::new() },
        }
    }
}

pub struct AccessScopeQuery {
    pub subject: Subject,
    pub permission: String,
}

impl Question for AccessScopeQuery {
    type Answer = AccessScope;

    fn requirement(&self) -> Requirement<'_> {
        self.subject.requirement(Some(&self.permission))
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<AccessScope> {
        let permission = authorized.found().and_then(|found| found.permission);
        let (Ok(ResolvedSubject { member, .. }), Some(permission)) = (subject::resolve(authorized, &None), permission)
        else {
            return Ok(AccessScope::default());
        };
        let Some(ids) = questions::scopes(db, member, permission)?.into_iter().collect::<Option<Vec<Id>>>() else {
            return Ok(AccessScope::of([None]));
        };
        Ok(AccessScope::of(Project::by_id(db, member.organization, ids)?.into_values().map(|it| Some(it.slug))))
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

    fn requirement(&self) -> Requirement<'_> {
        self.subject.requirement(None)
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Self::Answer> {
        if self.any_scope && self.subject.project.is_some() {
            return Err(project_or_any());
        }
        let Ok(found) = subject::resolve(authorized, &self.subject.project) else { return Ok(Default::default()) };
        let ResolvedSubject { member, project, .. } = found;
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
    pub any_project: bool,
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

    fn requirement(&self) -> Requirement<'_> {
        Requirement::AboutHolders {
            organization: self.organization.as_deref(),
            project: self.project.as_deref(),
            permission: Some(&self.permission),
        }
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<HolderPage> {
        let slug = authorized.caller().slug(self.organization.as_deref())?;
        let found = authorized.found().ok_or_else(|| Kind::Organization.missing(slug).on("organization"))?;
        let (organization, project) = (found.organization, found.project);
        let permission = found.permission.ok_or_else(|| Kind::Permission.missing(&self.permission)).on("permission")?;
        if let (Some(slug), None) = (&self.project, project) {
            return Err(Kind::Project.missing(slug).on("project"));
        }

        let scope = match (self.any_project, self.any_profile) {
            (false, any_profile) => PathScope::At { project, any_profile },
            (true, _) if project.is_some() => return Err(project_or_any()),
            (true, false) => PathScope::Everywhere,
            (true, true) => PathScope::Loosely,
        };
        let listing = holders(db, authorized, permission, scope)?;
        let page = page::locate_one(db, &listing, RowKey::of(organization), &self.window)?;
        let keys = page.keys();
        let members = Member::load(db, if self.with_members { &keys } else { &[] })?;
        let accounts = User::by_id(db, keys.iter().map(|key| key.id))?;
        let explained = if self.with_paths { &keys[..] } else { &[] };
        let found = questions::paths(db, explained, Some(permission), scope)?;
        Ok(HolderPage { page, members, accounts, explained: paths::describe(db, organization, found)? })
    }
}

/// The list of those who hold a permission in the authorized organization.
pub fn holders(db: &mut Db, authorized: &Authorized, permission: Id, scope: PathScope) -> Result<Listing<Member>> {
    let (caller, organization) = (authorized.caller(), authorized.organization()?);
    let listing = lists::holders(organization, questions::is_large(db, organization)?, permission, scope);
    let listing = if caller.is_instance() { listing.searching_accounts() } else { listing };
    Ok(if caller.is_check_key() { listing.without_names() } else { listing })
}

pub struct AccessibleProjects {
    pub subject: Subject,
    pub permission: String,
    pub window: Window,
}

impl Question for AccessibleProjects {
    type Answer = Page<Project>;
    const IS_SHORT: bool = true;

    fn requirement(&self) -> Requirement<'_> {
        self.subject.requirement(Some(&self.permission))
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Page<Project>> {
        accessible_projects(db, authorized, authorized.found().and_then(|found| found.permission), &self.window)
    }
}

/// A page of the projects on which the authorized member has a permission, if that exists.
pub fn accessible_projects(
    db: &mut Db,
    authorized: &Authorized,
    permission: Option<Id>,
    window: &Window,
) -> Result<Page<Project>> {
    let (Ok(found), Some(permission)) = (subject::resolve(authorized, &None), permission) else {
        return Ok(Page::default());
    };
    let scopes = questions::scopes(db, found.member, permission)?;
    if scopes.is_empty() {
        return Ok(Page::default());
    }
    page::load_one(db, &lists::projects_within(scopes), RowKey::of(found.member.organization), window)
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

    fn requirement(&self) -> Requirement<'_> {
        Requirement::AboutAccount { user: self.user.as_deref() }
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Page<Organization>> {
        let key = authorized.caller().account_key(self.user.as_deref())?;
        let (Some(user), Some(permission)) = (User::find(db, key)?, Permission::find(db, &self.permission)?) else {
            return Ok(Page::default());
        };
        permission.outdated_key(&self.permission).iter().for_each(OutdatedKey::count);
        let mut listing = lists::accessible_organizations(user.id, permission.id, self.any_scope);
        if let Some(bound) = authorized.caller().bound() {
            listing = listing.keyed(RowKey::of(bound));
        }
        page::load_one(db, &listing, page::ROOT, &self.window)
    }
}

pub(super) fn project_or_any() -> Error {
    Code::Invalid.because("Give a project or anyProject, and not both.").on("anyProject")
}
