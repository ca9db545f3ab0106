//! The handles through which resolvers read. A [`Reader`] is the only way to list or look up rows, and it can only
//! be had for the tenants in which the caller holds the privilege that rows of its type need, or one whose job needs the list.

use std::{
    borrow::Cow,
    collections::HashMap,
    marker::PhantomData,
    sync::{
        Arc,
        atomic::{AtomicUsize, Ordering},
    },
};

use grantbook_shared::{Error, Result, v2::Privilege};
use grantbook_store::{
    Db, Id, OrgId, RowKey, Store,
    listing::{Listing, Visibility},
    page,
    page::{Page, ROOT, TenantFilter, Window},
    rows::*,
};

use super::{Caller, Facts, Memberships, Privileges, Readable, Requirement, authorize, project_admin::ProjectAdmin};

/// A caller with their privileges in each tenant, from which readers are made.
pub struct ReadAccess {
    store: Store,
    /// The rows of all pages so far. They stay in memory before any of them counts toward the answer's cost.
    listed: AtomicUsize,
    pub caller: Caller,
    memberships: Memberships,
}

impl ReadAccess {
    pub fn new(store: Store, db: &mut Db, caller: Caller) -> Result<Self> {
        let memberships = Facts::fetch(db, &caller, Requirement::ReadWhereHeld(None))?.memberships.into_owned();
        Ok(Self { store, listed: 0.into(), caller, memberships })
    }

    fn facts(&self) -> Facts<'_> {
        Facts { memberships: Cow::Borrowed(&self.memberships), ..Facts::of(&self.caller) }
    }

    fn privileges(&self, organization: OrgId) -> Privileges {
        self.facts().privileges(organization).unwrap_or_default()
    }

    pub fn holds(&self, organization: OrgId, privilege: Privilege) -> bool {
        self.privileges(organization).has(privilege)
    }

    /// Whether the caller holds this privilege, with a credential that can make changes.
    pub fn may_change(&self, organization: OrgId, privilege: Privilege) -> bool {
        self.holds(organization, privilege) && !self.caller.is_read_only()
    }

    /// Whether the caller may assign and revoke on a project, or with `None` organization-wide.
    pub fn may_assign(&self, organization: OrgId, project: Option<Id>) -> bool {
        self.privileges(organization).assigns_on(project) && !self.caller.is_read_only()
    }

    pub fn may_assign_anywhere(&self, organization: OrgId) -> bool {
        self.privileges(organization).assigns_anywhere() && !self.caller.is_read_only()
    }

    pub fn may_change_instance(&self) -> bool {
        self.caller.is_instance() && !self.caller.is_read_only()
    }

    /// Whether the caller may see what an account holds beyond its key and whether it is active.
    pub fn knows_account(&self, user: Id) -> bool {
        self.caller.is_instance() || self.caller.user().is_some_and(|(id, _)| id == user)
    }

    /// Refuses a caller who holds this privilege in no organization.
    pub fn require_anywhere(&self, privilege: Privilege) -> Result<()> {
        authorize(&self.facts(), Requirement::ReadWhereHeld(Some(privilege))).map(drop)
    }

    pub fn reader<R: Readable>(self: &Arc<Self>) -> Reader<R> {
        Reader { access: self.clone(), row: PhantomData }
    }

    /// Where the caller may read a list that needs `needed` or one of `alternatives`, or `None` if that is everywhere.
    fn read_scope(&self, needed: Option<Privilege>, alternatives: &[Privilege]) -> Option<ReadScope> {
        let (facts, mut tenants) = (self.facts(), Vec::new());
        for privilege in alternatives.iter().copied().map(Some).chain([needed]) {
            // A caller who is refused may still see their own account, so they get a scope without tenants.
            let authorized = authorize(&facts, Requirement::ReadWhereHeld(privilege));
            tenants.extend(authorized.map_or(Some(Vec::new()), |authorized| authorized.organizations())?);
        }
        let (tenants, mut projects) = (distinct(tenants), Vec::new());
        if alternatives.contains(&Privilege::ManageAssignments) {
            for &id in self.memberships.keys().filter(|id| tenants.binary_search(id).is_err()) {
                projects.extend(self.privileges(id).administered_projects().map(|project| RowKey::new(id, project)));
            }
        }
        Some(ReadScope { tenants, projects })
    }

    /// Loads what visible rows refer to, such as an assignment's role. That is visible with them.
    pub async fn follow<R: Row>(&self, references: Vec<RowKey>) -> Result<Vec<R>> {
        self.read(move |db| R::load(db, &references)).await
    }

    async fn read<T: Send + 'static>(&self, work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static) -> Result<T> {
        let bound = self.caller.bound();
        self.store.read(move |db| db.snapshot(|db| db.restrict_to_tenant(bound).and_then(|()| work(db)))).await
    }
}

/// Where a caller who is no instance caller may read a list. Both are sorted.
struct ReadScope {
    tenants: Vec<OrgId>,
    /// The projects that they administer in other tenants, where they see only a part of it.
    projects: Vec<RowKey>,
}

/// The right to read rows `R` in certain tenants.
pub struct Reader<R> {
    access: Arc<ReadAccess>,
    row: PhantomData<fn() -> R>,
}

impl<R: Readable> Reader<R> {
    fn user(&self) -> Option<Id> {
        self.access.caller.user().map(|(id, _)| id)
    }

    fn scope(&self, listing: &Listing<R>) -> Option<ReadScope> {
        self.access.read_scope(R::NEEDS, listing.visible_with.unwrap_or(R::MANAGERS))
    }

    /// Whether the caller may see any rows of this kind.
    pub fn covers_any(&self) -> bool {
        self.require_any().is_ok()
    }

    pub fn require_any(&self) -> Result<()> {
        self.require(ROOT, &Listing::all())
    }

    /// Refuses a caller who may not see this list where it hangs from `parent`.
    pub fn require(&self, parent: RowKey, listing: &Listing<R>) -> Result<()> {
        let is_covered = self.scope(listing).is_none_or(|scope| self.covers(&scope, parent, listing));
        if is_covered { Ok(()) } else { Err(self.refusal(listing.visibility)) }
    }

    fn covers(&self, ReadScope { tenants, projects }: &ReadScope, parent: RowKey, listing: &Listing<R>) -> bool {
        if listing.visibility == Visibility::OnlyTheUser {
            return self.is_own(parent, listing) && self.access.caller.bound().is_none();
        }
        self.is_own(parent, listing)
            || match parent.organization {
                OrgId::INSTANCE => {
                    !tenants.is_empty() || !projects.is_empty() || (R::NEEDS.is_none() && self.user().is_some())
                }
                organization if tenants.binary_search(&organization).is_ok() => true,
                _ if listing.is_of_project => projects.binary_search(&parent).is_ok(),
                organization => projects.iter().any(|project| project.organization == organization),
            }
    }

    /// Whether the list hangs from the caller, and is one that a user sees of themselves.
    fn is_own(&self, parent: RowKey, listing: &Listing<R>) -> bool {
        listing.visibility != Visibility::ByPrivilege && self.user() == Some(parent.id)
    }

    fn refusal(&self, visibility: Visibility) -> Error {
        match R::NEEDS.filter(|_| visibility != Visibility::OnlyTheUser) {
            Some(needed) => self.access.caller.may_not_see(needed),
            None if self.user().is_some() && self.access.caller.bound().is_some() => {
                self.access.caller.forbidden("This token is bound to one organization, and this spans all of them.")
            }
            None => self.access.caller.forbidden("Only that user and instance callers can see this."),
        }
    }

    /// A page for each of the `parents` that the caller may see.
    pub async fn pages(
        &self,
        listing: Listing<R>,
        parents: &[RowKey],
        window: Window,
    ) -> Result<HashMap<RowKey, Page<R>>> {
        let scope = self.scope(&listing);
        let is_covered = |&parent: &RowKey| scope.as_ref().is_none_or(|scope| self.covers(scope, parent, &listing));
        let parents: Vec<RowKey> = parents.iter().copied().filter(is_covered).collect();
        if parents.is_empty() {
            return Ok(HashMap::new());
        }
        self.load(listing, parents, window).await
    }

    /// A page of a list without a parent.
    pub async fn page(&self, listing: Listing<R>, window: Window) -> Result<Page<R>> {
        self.require(ROOT, &listing)?;
        Ok(self.load(listing, vec![ROOT], window).await?.into_values().next().unwrap_or_default())
    }

    /// The first row of a list without a parent, if the caller may see it.
    pub async fn first(&self, listing: Listing<R>) -> Result<Option<R>> {
        // A user needs no privilege to find themselves, and `narrow` hides everyone else.
        if R::KIND != Kind::User && self.require(ROOT, &listing).is_err() {
            return Ok(None);
        }
        let window = Window { first: Some(1), ..Window::default() };
        let page = self.load(listing, vec![ROOT], window).await?.into_values().next();
        Ok(page.and_then(|page| page.rows.into_iter().next()).map(|(_, row)| row))
    }

    async fn load(
        &self,
        mut listing: Listing<R>,
        parents: Vec<RowKey>,
        window: Window,
    ) -> Result<HashMap<RowKey, Page<R>>> {
        let (mut tenant_filter, mut admin) = (None, None);
        if let Some(ReadScope { tenants, projects }) = self.scope(&listing) {
            listing = R::narrow(listing, &tenants, self.user());
            let user = self.user().filter(|_| listing.visibility == Visibility::AlsoTheUser);
            // A user sees their own rows in every organization, but not with a bound token.
            if let Some(bound) = self.access.caller.bound().filter(|_| user.is_some() && listing.is_tenant_data()) {
                listing = listing.within(bound);
            }
            let sees_catalog = !tenants.is_empty();
            let tenants = distinct(tenants.into_iter().chain(projects.iter().map(|project| project.organization)));
            tenant_filter = listing.is_tenant_data().then_some(TenantFilter { tenants, user });
            admin =
                self.user().filter(|_| !projects.is_empty()).map(|user| ProjectAdmin { user, projects, sees_catalog });
        } else {
            listing = R::widen(listing);
        }
        // A project's admin sees all of their own rows, and all of their project's.
        let is_whole = |&parent: &RowKey| admin.is_none() || listing.is_of_project || self.is_own(parent, &listing);
        let (whole, partial): (Vec<RowKey>, Vec<RowKey>) = parents.into_iter().partition(is_whole);
        let read = move |db: &mut Db| {
            let mut pages = HashMap::new();
            if !whole.is_empty() {
                pages = page::load(db, &listing, &whole, tenant_filter.as_ref(), &window)?;
            }
            if let Some(admin) = admin.as_ref().filter(|_| !partial.is_empty()) {
                let narrowed = R::for_project_admin(db, listing.clone(), admin)?;
                pages.extend(page::load(db, &narrowed, &partial, tenant_filter.as_ref(), &window)?);
            }
            Ok(pages)
        };
        let pages = self.access.read(read).await?;
        let rows: usize = pages.values().map(|page| page.rows.len()).sum();
        page::require_affordable(rows + self.access.listed.fetch_add(rows, Ordering::Relaxed)).map(|()| pages)
    }
}
