//! The handles through which resolvers read. A [`Reader`] is the only way to list or look up rows, and it can only
//! be had for the tenants in which the caller holds the privilege that rows of its type need.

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

use super::{Caller, Facts, Memberships, Privileges, Readable, Requirement, authorize};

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

    pub fn may_change_instance(&self) -> bool {
        self.caller.is_instance() && !self.caller.is_read_only()
    }

    /// Whether the caller may see what an account holds beyond its key and whether it is active.
    pub fn knows_account(&self, user: Id) -> bool {
        self.caller.is_instance() || self.caller.user().is_some_and(|(id, _)| id == user)
    }

    pub fn reader<R: Readable>(self: &Arc<Self>) -> Reader<R> {
        // A caller who is refused may still see their own account, so they get a reader for no tenant.
        let authorized = authorize(&self.facts(), Requirement::ReadWhereHeld(R::NEEDS));
        let tenants = authorized.map_or(Some(Vec::new()), |authorized| authorized.organizations());
        Reader { access: self.clone(), tenants, row: PhantomData }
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

/// The right to read rows `R` in certain tenants.
pub struct Reader<R> {
    access: Arc<ReadAccess>,
    /// `None` for all of them.
    tenants: Option<Vec<OrgId>>,
    row: PhantomData<fn() -> R>,
}

impl<R: Readable> Reader<R> {
    fn user(&self) -> Option<Id> {
        self.access.caller.user().map(|(id, _)| id)
    }

    /// Whether the caller may see any rows of this kind.
    pub fn covers_any(&self) -> bool {
        self.covers(ROOT, Visibility::ByPrivilege)
    }

    pub fn require_any(&self) -> Result<()> {
        self.require(ROOT, Visibility::ByPrivilege)
    }

    /// Whether the caller may see a list that hangs from `parent`.
    pub fn covers(&self, parent: RowKey, visibility: Visibility) -> bool {
        let Some(tenants) = &self.tenants else { return true };
        if visibility == Visibility::OnlyTheUser && self.access.caller.bound().is_some() {
            return false;
        }
        let own = visibility != Visibility::ByPrivilege && self.user() == Some(parent.id);
        own || match parent.organization {
            _ if visibility == Visibility::OnlyTheUser => false,
            OrgId::INSTANCE => !tenants.is_empty() || (R::NEEDS.is_none() && self.user().is_some()),
            organization => tenants.binary_search(&organization).is_ok(),
        }
    }

    pub fn require(&self, parent: RowKey, visibility: Visibility) -> Result<()> {
        if self.covers(parent, visibility) { Ok(()) } else { Err(self.refusal(visibility)) }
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
        let visibility = listing.visibility;
        let parents: Vec<RowKey> = parents.iter().copied().filter(|&parent| self.covers(parent, visibility)).collect();
        if parents.is_empty() {
            return Ok(HashMap::new());
        }
        self.load(listing, parents, window).await
    }

    /// A page of a list without a parent.
    pub async fn page(&self, listing: Listing<R>, window: Window) -> Result<Page<R>> {
        self.require_any()?;
        Ok(self.load(listing, vec![ROOT], window).await?.into_values().next().unwrap_or_default())
    }

    /// The first row of a list without a parent, if the caller may see it.
    pub async fn first(&self, listing: Listing<R>) -> Result<Option<R>> {
        // A user needs no privilege to find themselves, and `narrow` hides everyone else.
        if R::KIND != Kind::User && !self.covers_any() {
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
        let mut tenant_filter = None;
        if let Some(tenants) = &self.tenants {
            listing = R::narrow(listing, tenants, self.user());
            let user = self.user().filter(|_| listing.visibility == Visibility::AlsoTheUser);
            // A user sees their own rows in every organization, but not with a bound token.
            if let Some(bound) = self.access.caller.bound().filter(|_| user.is_some() && listing.is_tenant_data()) {
                listing = listing.within(bound);
            }
            tenant_filter = listing.is_tenant_data().then(|| TenantFilter { tenants: tenants.clone(), user });
        } else {
            listing = R::widen(listing);
        }
        let pages =
            self.access.read(move |db| page::load(db, &listing, &parents, tenant_filter.as_ref(), &window)).await?;
        let rows: usize = pages.values().map(|page| page.rows.len()).sum();
        page::require_affordable(rows + self.access.listed.fetch_add(rows, Ordering::Relaxed)).map(|()| pages)
    }
}
