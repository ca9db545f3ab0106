//! Finds the narrowest lock that covers a request, and takes it.

use std::collections::{BTreeMap, HashSet};

use grantbook_shared::{Code, Result, error::Blame, name::fold, v2::ChangeInput};
use grantbook_store::{
    Db, Id, OrgId, RowKey,
    lock::{self, Lock},
    node_id::NodeId,
    rows::{Global, GlobalRow, Index, Kind, Organization, Row, User, distinct},
    usage,
};
use grantbook_support::fair_semaphore::Priority;

use super::{
    account::keys,
    classification::Classification,
    command::{Command, CommandScope},
    request::Request,
    undo,
};
use crate::{
    auth,
    auth::{Caller, Facts, invitation::Offer},
};

/// What the commands of a request reach.
#[derive(Default)]
pub struct LockPlan {
    pub needs_instance: bool,
    /// Whether it writes to the instance's own audit stream.
    pub writes_instance_audit_log: bool,
    may_create_accounts: bool,
    /// Their slugs as given, by their folded ones.
    organizations: BTreeMap<String, String>,
    accounts: Vec<String>,
    /// Where the API keys so far are, by their ids.
    organizations_of_keys: HashSet<OrgId>,
}

impl LockPlan {
    /// Refuses a caller who is not of the sort that may give one of the commands.
    pub fn of(db: &mut Db, caller: &Caller, request: &Request) -> Result<Self> {
        let mut plan = Self::default();
        for (index, command) in request.commands.iter().enumerate() {
            let scope = Classification::of(command).authorized_scope(caller).at(index)?;
            plan.add(db, caller, scope).at(index)?;
            // A repeat finds the organization that it has created.
            if let (Command::Change(ChangeInput::CreateOrganization(input)), true) = (command, request.repeatable) {
                plan.add_organization(&input.slug);
            }
            if caller.is_instance() || request.is_acceptance() {
                continue;
            }
            if command.acceptance().is_some() {
                let message = "An invitation is accepted by itself, unless an instance caller does it.";
                return Err(Code::Forbidden.because(message).at(index));
            }
            if plan.organizations.len() + usize::from(plan.writes_instance_audit_log) > 1 {
                let message =
                    "Changes that go together must be in one organization, unless an instance caller makes them.";
                return Err(Code::Forbidden.because(message).at(index));
            }
        }
        Ok(plan)
    }

    fn add(&mut self, db: &mut Db, caller: &Caller, scope: CommandScope) -> Result<()> {
        match scope {
            CommandScope::Instance | CommandScope::Refused(_) => self.needs_instance = true,
            CommandScope::InstanceRecord => self.writes_instance_audit_log = true,
            CommandScope::OwnAccount(key) => {
                self.writes_instance_audit_log = true;
                self.accounts.push(auth::account_key(key, caller)?.to_owned());
            }
            CommandScope::PastChange(id) => {
                let target = undo::locate(db, caller, id)?;
                self.needs_instance |= target.needs_instance;
                self.add_organization(&target.organization.slug);
            }
            CommandScope::Row(kind, id) => self.add_organization(&organization_of(db, caller, kind, id)?.slug),
            CommandScope::Account(key) => self.accounts.push(key.to_owned()),
            CommandScope::Organization(slug) => self.add_organization(caller.slug(slug)?),
            CommandScope::OrganizationAndAccounts(slug) => {
                self.needs_instance |= Organization::find(db, slug)?.is_none();
                self.may_create_accounts = true;
                self.add_organization(slug);
            }
            CommandScope::Directory => self.add_organization(caller.slug(None)?),
            CommandScope::Invitation(secret) => {
                self.add_organization(&Offer::find(db, secret)?.organization.slug);
                self.writes_instance_audit_log = true;
            }
            // One key shows where to lock, however many there are.
            CommandScope::Key(id)
                if NodeId::parse(id).is_some_and(|id| !self.organizations_of_keys.insert(id.key.organization)) => {}
            CommandScope::Key(id) => {
                let organization = keys::find(db, caller, id)?.organization_id;
                match organization.map(|id| Organization::get(db, RowKey::of(id))).transpose()?.flatten() {
                    Some(organization) => self.add_organization(&organization.slug),
                    None => self.needs_instance = true,
                }
            }
        }
        Ok(())
    }

    fn add_organization(&mut self, slug: &str) {
        self.organizations.entry(fold(slug)).or_insert_with(|| slug.to_owned());
    }

    /// The slug of the organization that the request stays within, if it does.
    pub fn only_organization(&self) -> Option<&str> {
        let goes_beyond = self.needs_instance || self.writes_instance_audit_log || !self.accounts.is_empty();
        self.organizations.values().next().filter(|_| self.organizations.len() == 1 && !goes_beyond).map(String::as_str)
    }

    pub fn users(&self, db: &mut Db) -> Result<Vec<User>> {
        Ok(Index::<User>::load(db, Global, self.accounts.iter().map(String::as_str))?.into_rows().collect())
    }

    /// Takes the locks. With a `priority` of `Urgent` or more, long changes that hold them are preempted.
    pub fn take(&self, db: &mut Db, caller: &Caller, priority: Priority) -> Result<Lock> {
        let organization =
            self.only_organization().map(|slug| Organization::require(db, slug).on("organization").at(0));
        let organization = organization.transpose()?.map(|organization| OrgId(organization.id));
        // An instance caller's change of accounts or of the catalog waits for no tenant's long change.
        let priority = if organization.is_none() && caller.is_instance() { Priority::Critical } else { priority };
        if priority >= Priority::Urgent {
            lock::mark_urgent(db, priority)?;
        }
        // An instance administrator may be at a change anywhere.
        let users = self.users(db)?;
        if self.needs_instance || users.iter().any(|user| user.instance_admin) {
            return lock::instance(db).map(|()| Lock::Instance);
        }
        lock::share_instance(db)?;
        let Some(id) = organization else { return self.take_with_instance_stream(db, &users) };
        lock::organization(db, id)?;
        Ok(if self.may_create_accounts { Lock::OrganizationAndAccounts(id) } else { Lock::Organization(id) })
    }

    fn take_with_instance_stream(&self, db: &mut Db, users: &[User]) -> Result<Lock> {
        // The organizations come first, so that the stream is not held while one of them is waited for.
        let mut locked = self.tenants(db, &users.iter().map(|user| user.id).collect::<Vec<_>>())?;
        locked.iter().try_for_each(|&id| lock::organization(db, id))?;
        lock::instance_stream(db)?;

        // From here on none of the accounts joins an organization, and none that is named is created.
        let users = self.users(db)?;
        if users.iter().any(|user| user.instance_admin) {
            return Err(db.retry_transaction());
        }
        let users = distinct(users.iter().map(|user| user.id));
        users.iter().try_for_each(|&user| lock::account(db, user))?;
        for id in self.tenants(db, &users)? {
            if !locked.contains(&id) {
                lock::organization(db, id)?;
                locked.push(id);
            }
        }
        Ok(Lock::InstanceAuditLog(locked))
    }

    /// The organizations that it names, and those of its accounts, in the order in which they are locked.
    fn tenants(&self, db: &mut Db, users: &[Id]) -> Result<Vec<OrgId>> {
        let named = Index::<Organization>::load(db, Global, self.organizations.values().map(String::as_str))?;
        let named = named.into_rows().map(|organization| OrgId(organization.id));
        Ok(distinct(named.chain(usage::memberships_of(db, users)?.iter().map(|member| member.organization_id))))
    }
}

/// The organization that a row's id names. One that is not the caller's looks like a missing row.
pub fn organization_of(db: &mut Db, caller: &Caller, kind: Kind, id: &str) -> Result<Organization> {
    let missing = || kind.missing(id);
    let organization = NodeId::key_of(kind, id).ok_or_else(missing)?.organization;
    Facts::fetch_for(db, caller, organization)?.privileges(organization).ok_or_else(missing)?;
    Organization::get(db, RowKey::of(organization))?.ok_or_else(missing)
}
