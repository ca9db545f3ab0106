//! A write in progress.

use std::{
    collections::{BTreeMap, HashMap},
    rc::Rc,
};

use grantbook_shared::{Code, Error, Result, error::Blame, files::PersonPlan, name::fold, v2::MemberInput};
use grantbook_store::{
    Db, Id, OrgId, RowKey, Time,
    lock::{self, Lock},
    permission_flags::PermissionFlags,
    questions,
    rows::{Global, GlobalRow, Index, Kind, Member, Named, Organization, Permission, Row},
    sets::{self, Permissions, Provisional},
};
use grantbook_support::{metrics, progress::Progress};

use super::{
    journal::{Event, Journal},
    tenant_handle::Tenant,
};
use crate::{
    access::{
        holdings::Expander,
        impact::{EndedKey, Impact},
        inviters::Inviters,
        tracker::Tracker,
    },
    auth::{Caller, Privileges},
};

pub struct Tx<'t, 'c> {
    pub db: &'t mut Db<'c>,
    pub caller: Caller,
    pub now: Time,
    pub journal: Journal,
    pub expander: Expander,
    /// The permission sets that lost a use.
    pub released_sets: Vec<Id>,
    pub provisional_sets: Provisional,
    pub ended_keys: Vec<EndedKey>,
    /// The generated accounts that lost a membership. Each goes if that was its last, unless it has a password.
    pub removed_accounts: Vec<Id>,
    /// Those that handed theirs to another account. A password does not keep them.
    pub merged_accounts: Vec<Id>,
    /// For each organization in which something was taken away.
    pub inviters: BTreeMap<OrgId, Inviters>,
    /// The edits of the catalog that reach whoever has a permission, with its id. Their tenants are told at the end.
    pub catalog_edits: Vec<(Id, Event)>,
    pub progress: Progress,
    pub notes: Vec<String>,
    /// What the preview of a sync says of each person.
    pub people: Vec<PersonPlan>,
    /// The members whom a sync suspends.
    pub unlisted: Vec<MemberInput>,
    pub lock: Lock,
    /// The organization that all commands name, if they reach nothing else. It is as it was before the first of them.
    pub only_organization: Option<Rc<Organization>>,
    /// Whether no command can take access away.
    pub only_gives: bool,
    /// Whether the request has one command, which may then supply its reason.
    pub has_one_command: bool,
    /// Whether the command at hand is a file.
    pub is_importing: bool,
    /// The permissions that the file at hand is about to delete.
    pub pruned_permissions: Vec<Id>,
    /// Whether the request may be one that was carried out before.
    pub is_repeatable: bool,
    /// In a repeatable request, the first refusal that was passed over. It holds unless the request changes nothing.
    pub deferred_refusal: Option<Error>,
    /// They are loaded when a guard first needs them, unless the request's first statement has brought them.
    pub permission_flags: Option<Rc<PermissionFlags>>,
    tracker: Option<Tracker>,
    tenants: HashMap<OrgId, Rc<Tenant>>,
    counters: HashMap<OrgId, IdCounter>,
    /// The present key and the id of each permission that was looked up, by its key and by each former one.
    permission_ids: HashMap<String, (String, Id)>,
    set_ids: HashMap<Rc<Permissions>, Id>,
    set_items: HashMap<Id, Rc<Permissions>>,
}

/// Of the ids of one tenant's rows: the highest that is stored, and the highest that was given out.
#[derive(Default)]
struct IdCounter {
    stored: Id,
    last: Id,
}

impl<'t, 'c> Tx<'t, 'c> {
    pub fn new(
        db: &'t mut Db<'c>,
        caller: Caller,
        lock: Lock,
        journal: Journal,
        progress: Progress,
        with_impact: bool,
    ) -> Self {
        Self {
            db,
            expander: Expander::new(&caller),
            caller,
            now: journal.change.id.time,
            journal,
            released_sets: Vec::new(),
            provisional_sets: Provisional::default(),
            ended_keys: Vec::new(),
            removed_accounts: Vec::new(),
            merged_accounts: Vec::new(),
            inviters: BTreeMap::new(),
            catalog_edits: Vec::new(),
            notes: Vec::new(),
            people: Vec::new(),
            unlisted: Vec::new(),
            lock,
            only_organization: None,
            only_gives: false,
            has_one_command: false,
            is_importing: false,
            pruned_permissions: Vec::new(),
            is_repeatable: false,
            deferred_refusal: None,
            permission_flags: None,
            progress,
            tracker: with_impact.then(Tracker::default),
            tenants: HashMap::new(),
            counters: HashMap::new(),
            permission_ids: HashMap::new(),
            set_ids: HashMap::new(),
            set_items: HashMap::new(),
        }
    }

    /// The organization that an input names, or that the credential is bound to.
    pub fn tenant(&mut self, slug: Option<&str>) -> Result<Rc<Tenant>> {
        let slug = self.caller.slug(slug)?.to_owned();
        let missing = || Kind::Organization.missing(&slug).on("organization");
        let organization = match self.only_organization.clone().filter(|only| only.slug_folded == fold(&slug)) {
            Some(only) => only,
            None => Organization::find(self.db, &slug)?.ok_or_else(missing)?.into(),
        };
        self.open(&organization)?.ok_or_else(missing)
    }

    pub fn tenant_by_id(&mut self, id: OrgId) -> Result<Rc<Tenant>> {
        if let Some(tenant) = self.tenants.get(&id) {
            return Ok(tenant.clone());
        }
        let organization = Organization::get(self.db, RowKey::of(id))?;
        let tenant = organization.map(|organization| self.open(&organization)).transpose()?.flatten();
        tenant.ok_or_else(|| Code::NotFound.because("The organization is gone."))
    }

    /// Reads many organizations in one go, for [`Self::tenant_by_id`].
    pub fn preload_tenants(&mut self, ids: impl Iterator<Item = OrgId>) -> Result<()> {
        let new = Vec::from_iter(ids.filter(|id| !self.tenants.contains_key(id)).map(|id| id.0));
        Organization::by_id(self.db, new)?.values().try_for_each(|organization| self.open(organization).map(drop))
    }

    fn open(&mut self, organization: &Organization) -> Result<Option<Rc<Tenant>>> {
        let id = OrgId(organization.id);
        if let Some(tenant) = self.tenants.get(&id) {
            return Ok(Some(tenant.clone()));
        }
        let Some(mut tenant) = Tenant::of(self.db, &mut self.expander, &self.caller, organization)? else {
            return Ok(None);
        };
        if !self.caller.is_instance() && !self.only_gives {
            tenant.required_owners = questions::owners(self.db, id)?;
        }
        if let Some((user, _)) = self.caller.user().filter(|_| self.only_organization.is_none()) {
            self.journal
                .actor_names
                .extend(Member::get(self.db, tenant.key(user))?.map(|it| (id, it.display_name().to_owned())));
        }
        self.enter_locked(tenant, organization).map(Some)
    }

    /// The handle for a caller who may have no rights in the organization, and has an invitation to it. Nothing limits
    /// it, so a tenant's user does nothing else in the same request.
    pub fn invited_to(&mut self, organization: &Organization) -> Result<Rc<Tenant>> {
        if self.caller.is_instance() {
            return self.tenant_by_id(OrgId(organization.id));
        }
        let required_owners = questions::owners(self.db, OrgId(organization.id))?;
        self.enter_locked(
            Tenant { required_owners, ..Tenant::unlimited(organization, Privileges::default()) },
            organization,
        )
    }

    fn enter_locked(&mut self, tenant: Tenant, organization: &Organization) -> Result<Rc<Tenant>> {
        if self.lock.organizations().is_some_and(|locked| !locked.contains(&tenant.id)) {
            return Err(Code::Internal.because("A change reached an organization that it had not locked."));
        }
        Ok(self.enter(tenant, organization.last_id))
    }

    /// The handle of an organization that this transaction created, which nobody else can see yet.
    pub fn new_tenant(&mut self, organization: &Organization, is_bulk_import: bool) -> Rc<Tenant> {
        self.enter(Tenant { is_bulk_import, ..Tenant::unlimited(organization, Privileges::full()) }, 0)
    }

    /// Has later commands open the organization anew. Call it after a bulk import, and after changing its slug.
    pub fn forget_tenant(&mut self, tenant: &Tenant) {
        self.tenants.remove(&tenant.id);
    }

    fn enter(&mut self, tenant: Tenant, last_id: Id) -> Rc<Tenant> {
        self.counters.entry(tenant.id).or_insert(IdCounter { stored: last_id, last: last_id });
        let tenant = Rc::new(tenant);
        self.tenants.insert(tenant.id, tenant.clone());
        tenant
    }

    pub fn next_id(&mut self, tenant: &Tenant) -> Id {
        let counter = self.counters.entry(tenant.id).or_default();
        counter.last += 1;
        counter.last
    }

    /// Notes that the tenant's last id is stored as this one, or a higher one.
    pub fn note_stored_id(&mut self, tenant: &Tenant, id: Id) {
        let counter = self.counters.entry(tenant.id).or_default();
        counter.stored = counter.stored.max(id);
    }

    /// Adds an event to a tenant's audit stream, or to the instance's.
    pub fn record(&mut self, tenant: Option<&Tenant>, event: Event) -> Result<()> {
        self.db.check_cancelled()?;
        self.journal.record(tenant, event);
        if self.journal.has_a_batch() {
            self.write_journal()?;
        }
        Ok(())
    }

    /// See [`Journal::record_consequence`]. The organization is locked.
    pub fn record_consequence(&mut self, organization: &Organization, event: Event) -> Result<()> {
        self.journal.record_consequence(organization, event);
        if self.journal.has_a_batch() { self.write_journal() } else { Ok(()) }
    }

    /// Whether what happens in a tenant is worth an entry. A dry run's plan has none for the rows of a new organization.
    pub fn audits(&self, tenant: &Tenant) -> bool {
        !tenant.is_bulk_import || self.journal.is_kept()
    }

    /// Appends the entries that wait to the audit log.
    pub fn write_journal(&mut self) -> Result<()> {
        if matches!(self.lock, Lock::OrganizationAndAccounts(_)) && self.journal.has_instance_entries() {
            lock::instance_stream(self.db)?;
        }
        self.journal.write(self.db, &self.caller)
    }

    /// Announces that the access of some members is about to change. `members` runs only if the impact is wanted.
    pub fn watch(&mut self, members: impl FnOnce(&mut Db) -> Result<Vec<RowKey>>) -> Result<()> {
        let Some(tracker) = &mut self.tracker else { return Ok(()) };
        let members = members(self.db)?;
        tracker.watch(self.db, &mut self.expander, &members)
    }

    /// Whether the impact is wanted, and those whom this row reaches were not watched for it yet.
    pub fn begins_to_watch(&mut self, kind: Kind, key: RowKey) -> bool {
        self.tracker.as_mut().is_some_and(|tracker| tracker.is_new_group(kind, key))
    }

    /// Looks keys up in one go, for [`Self::permission_id`].
    pub fn learn_permissions<'a>(&mut self, keys: impl IntoIterator<Item = &'a str>) -> Result<()> {
        let new = keys.into_iter().filter(|&key| !self.permission_ids.contains_key(key));
        let found = Index::<Permission>::load(self.db, Global, new)?;
        found.into_rows().for_each(|permission| self.learn_permission(&permission));
        Ok(())
    }

    pub fn learn_permission(&mut self, permission: &Permission) {
        for key in permission.former_names().chain([&*permission.key]) {
            self.permission_ids.insert(key.to_owned(), (permission.key.clone(), permission.id));
        }
    }

    pub fn permission_id(&self, key: &str) -> Result<Id> {
        self.known_permission(key).map(|&(_, id)| id)
    }

    fn known_permission(&self, key: &str) -> Result<&(String, Id)> {
        let known = self.permission_ids.get(key).ok_or_else(|| Kind::Permission.missing(key))?;
        if known.0 != key {
            metrics::former_key_use(key);
        }
        Ok(known)
    }

    pub fn permission_flags(&mut self) -> Result<Rc<PermissionFlags>> {
        if let Some(flags) = &self.permission_flags {
            return Ok(flags.clone());
        }
        Ok(self.permission_flags.insert(PermissionFlags::load(self.db)?.into()).clone())
    }

    /// The permissions that the field `permissions` lists, by their present keys.
    pub fn permissions(&mut self, keys: &[String]) -> Result<Permissions> {
        self.learn_permissions(keys.iter().map(String::as_str))?;
        keys.iter().map(|key| self.known_permission(key).cloned().on("permissions")).collect()
    }

    /// `listed` with the permissions of the field `add`, and without those of the field `remove`.
    pub fn amended(
        &mut self,
        listed: &Permissions,
        add: Option<&[String]>,
        remove: Option<&[String]>,
    ) -> Result<Permissions> {
        let added = self.permissions(add.unwrap_or_default()).on("add")?;
        let removed = self.permissions(remove.unwrap_or_default()).on("remove")?;
        if let Some(key) = added.keys().find(|&key| removed.contains_key(key)) {
            return Err(Code::Invalid.because(format!("{key} is both to be added and to be removed.")).on("remove"));
        }
        let mut amended = listed.clone();
        amended.retain(|key, _| !removed.contains_key(key));
        amended.extend(added);
        Ok(amended)
    }

    /// The id of the set with these keys, added to those of the set `base`.
    pub fn set_of(&mut self, base: Option<Id>, keys: &[String]) -> Result<Id> {
        let mut permissions = self.permissions(keys)?;
        if let Some(base) = base {
            permissions.extend(self.items(base)?.iter().map(|(key, &id)| (key.clone(), id)));
        }
        self.set(permissions)
    }

    /// The id of the set with this content.
    pub fn set(&mut self, permissions: Permissions) -> Result<Id> {
        if let Some(&id) = self.set_ids.get(&permissions) {
            return Ok(id);
        }
        let id = match self.lock {
            Lock::Instance => sets::intern(self.db, &permissions, self.now)?,
            _ => self.provisional_sets.intern(self.db, &permissions, self.now)?,
        };
        let permissions = Rc::new(permissions);
        self.set_ids.insert(permissions.clone(), id);
        self.set_items.insert(id, permissions);
        Ok(id)
    }

    pub fn items(&mut self, set: Id) -> Result<Rc<Permissions>> {
        if let Some(items) = self.set_items.get(&set) {
            return Ok(items.clone());
        }
        let items = Rc::new(sets::items(self.db, set)?);
        self.set_items.insert(set, items.clone());
        Ok(items)
    }

    /// Drops what was remembered about the catalog. Call it after changing permissions or implications.
    pub fn catalog_changed(&mut self) {
        self.expander.forget();
        self.permission_flags = None;
        self.permission_ids.clear();
        self.set_ids.clear();
        self.set_items.clear();
    }

    /// The tenants that it has touched.
    pub fn tenants(&self) -> Vec<Rc<Tenant>> {
        self.tenants.values().cloned().collect()
    }

    /// Stores each tenant's highest id.
    pub fn save_counters(&mut self) -> Result<()> {
        for (&organization, counter) in &self.counters {
            if counter.last > counter.stored {
                Organization::save_last_id(self.db, organization, counter.last)?;
            }
        }
        Ok(())
    }

    /// Runs `work`, which takes ids from tenants' counters in SQL.
    pub fn with_stored_counters<T>(&mut self, work: impl FnOnce(&mut Db) -> Result<T>) -> Result<T> {
        self.save_counters()?;
        let done = work(self.db)?;
        for (id, organization) in Organization::by_id(self.db, self.counters.keys().map(|id| id.0))? {
            self.counters.insert(OrgId(id), IdCounter { stored: organization.last_id, last: organization.last_id });
        }
        Ok(done)
    }

    pub fn wants_impact(&self) -> bool {
        self.tracker.is_some()
    }

    /// Who has gained and lost what since they were first watched.
    pub fn take_impact(&mut self) -> Result<Impact> {
        let mut impact = match self.tracker.take() {
            Some(tracker) => tracker.finish(self.db, &mut self.expander)?,
            None => Impact::default(),
        };
        impact.ended_keys = std::mem::take(&mut self.ended_keys);
        Ok(impact)
    }
}
