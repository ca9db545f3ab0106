//! What a request waits for before it changes anything: its turn at a writer, and then its locks.

use std::collections::{BTreeMap, HashSet};

use grantbook_shared::{Code, Result, error::Blame, name::fold};
use grantbook_store::{
    Db, Id, OrgId, RowKey, WriteOptions, lock,
    lock::Lock,
    node_id::NodeId,
    rows::{Global, Index, Organization, Row, User, distinct},
    usage,
};
use grantbook_support::fair_semaphore::{Priority, QuotaKey};

use super::{
    Command, Reach, Request,
    account::keys,
    authorize::{authorize, reach},
    refusals::Attempt,
};
use crate::auth::{Caller, Credential, invitation::Offer};

/// What the commands of a request reach.
#[derive(Default)]
struct Need<'a> {
    instance: bool,
    stream: bool,
    /// Their slugs as given, by their folded ones.
    organizations: BTreeMap<String, String>,
    accounts: Vec<&'a str>,
    /// Where the API keys so far are, by their ids.
    homes_of_keys: HashSet<OrgId>,
}

impl<'a> Need<'a> {
    /// Refuses a caller of the wrong sort.
    fn of(db: &mut Db, caller: &Caller, request: &'a Request) -> Result<Self> {
        let mut need = Self::default();
        for (index, command) in request.commands.iter().enumerate() {
            authorize(caller, command).at(index)?;
            need.add(db, caller, reach(caller, command)).at(index)?;
            if caller.is_instance() || request.is_acceptance() {
                continue;
            }
            if command.acceptance().is_some() {
                let message = "An invitation is accepted by itself, unless an instance caller does it.";
                return Err(Code::Forbidden.because(message).at(index));
            }
            if need.organizations.len() + usize::from(need.stream) > 1 {
                let message =
                    "Changes that go together must be in one organization, unless an instance caller makes them.";
                return Err(Code::Forbidden.because(message).at(index));
            }
        }
        Ok(need)
    }

    fn add(&mut self, db: &mut Db, caller: &Caller, reach: Reach<'a>) -> Result<()> {
        match reach {
            Reach::Instance | Reach::Refused(_) => self.instance = true,
            Reach::Stream | Reach::OwnAccount => self.stream = true,
            Reach::Account(key) => self.accounts.push(key),
            Reach::Organization(slug) => self.add_organization(caller.slug(slug)?),
            Reach::Directory => self.add_organization(caller.slug(None)?),
            Reach::Invitation(secret) => {
                self.add_organization(&Offer::find(db, secret)?.organization.slug);
                self.stream = true;
            }
            // One key shows where to lock, however many there are.
            Reach::Key(id) if NodeId::parse(id).is_some_and(|id| !self.homes_of_keys.insert(id.key.organization)) => {}
            Reach::Key(id) => {
                let organization = keys::find(db, caller, id)?.organization_id;
                match organization.map(|id| Organization::get(db, RowKey::of(id))).transpose()?.flatten() {
                    Some(organization) => self.add_organization(&organization.slug),
                    None => self.instance = true,
                }
            }
        }
        Ok(())
    }

    fn add_organization(&mut self, slug: &str) {
        self.organizations.entry(fold(slug)).or_insert_with(|| slug.to_owned());
    }

    /// The organization that it stays within, if it does. Nobody gets to wait for one that is not theirs.
    fn only_organization(&self, db: &mut Db, caller: &Caller) -> Result<Option<Organization>> {
        match self.organizations.values().next() {
            Some(slug)
                if self.organizations.len() == 1 && !self.instance && !self.stream && self.accounts.is_empty() =>
            {
                Ok(Some(caller.require_organization(db, Some(slug)).at(0)?.0))
            }
            _ => Ok(None),
        }
    }

    fn users(&self, db: &mut Db) -> Result<Vec<User>> {
        Ok(Index::<User>::load(db, Global, self.accounts.iter().copied())?.into_rows().collect())
    }

    /// The organizations that it names, and those of its accounts, in the order in which they are locked.
    fn tenants(&self, db: &mut Db, users: &[Id]) -> Result<Vec<OrgId>> {
        let named = Index::<Organization>::load(db, Global, self.organizations.values().map(String::as_str))?;
        let named = named.into_rows().map(|organization| OrgId(organization.id));
        Ok(distinct(named.chain(usage::memberships_of(db, users)?.iter().map(|member| member.organization_id))))
    }
}

/// The request's place among the writers. One that is refused here has waited for nothing.
pub fn write_options(
    db: &mut Db,
    credential: &Credential,
    request: &Request,
) -> Result<(WriteOptions, Option<Attempt>)> {
    let caller = request.caller(db, credential)?;
    let need = Need::of(db, &caller, request)?;
    let organization = match request.commands.first().and_then(Command::acceptance) {
        Some(input) if request.is_acceptance() => Some(Offer::find(db, &input.secret)?.organization),
        _ => need.only_organization(db, &caller)?,
    };
    let quota_key = match (&organization, caller.user(), need.users(db)?.first()) {
        (Some(organization), ..) => QuotaKey::Organization(organization.slug_folded.as_str().into()),
        (None, Some((user, _)), _) if !caller.is_instance() => QuotaKey::User(user),
        (None, _, Some(account)) if !need.instance => QuotaKey::User(account.id),
        (None, ..) => QuotaKey::Instance,
    };
    // Issuing a token or creating an account does not queue behind the instance's imports.
    let is_one_addition = need.stream && caller.is_instance() && request.commands.len() == 1 && !request.dry_run;
    // The SCIM routes record all of their refusals themselves.
    let attempt = organization
        .as_ref()
        .filter(|_| !caller.is_directory())
        .map(|it| Attempt { organization: OrgId(it.id), actor: caller.name().to_owned() });
    let options = WriteOptions {
        quota_key,
        priority: if request.takes_away() || is_one_addition { Priority::Urgent } else { Priority::Ordinary },
        preemptible: organization.is_some() || !caller.is_instance() || (request.dry_run && !request.has_import()),
        is_preview: request.dry_run,
        // An instance caller may name any account.
        private_copy_of: organization
            .filter(|_| request.dry_run && !caller.is_instance() && !need.stream)
            .map(|it| OrgId(it.id)),
    };
    Ok((options, attempt))
}

/// Takes the narrowest lock that covers all commands.
pub fn take(db: &mut Db, credential: &Credential, request: &Request) -> Result<Lock> {
    let caller = request.caller(db, credential)?;
    let need = Need::of(db, &caller, request)?;
    let organization = need.only_organization(db, &caller)?;
    if organization.is_none() || request.takes_away() {
        lock::mark_urgent(db)?;
    }
    // An instance administrator may be at a change anywhere.
    let users = need.users(db)?;
    if need.instance || users.iter().any(|user| user.instance_admin) {
        return lock::instance(db).map(|()| Lock::Instance);
    }
    lock::share_instance(db)?;
    match organization {
        Some(Organization { id, .. }) => lock::organization(db, OrgId(id)).map(|()| Lock::Organization(OrgId(id))),
        None => take_stream(db, &need, &users),
    }
}

fn take_stream(db: &mut Db, need: &Need, users: &[User]) -> Result<Lock> {
    // The organizations come first, so that the stream is not held while one of them is waited for.
    let mut locked = need.tenants(db, &users.iter().map(|user| user.id).collect::<Vec<_>>())?;
    locked.iter().try_for_each(|&id| lock::organization(db, id))?;
    lock::instance_stream(db)?;

    // From here on none of the accounts joins an organization, and none that is named is created.
    let users = need.users(db)?;
    if users.iter().any(|user| user.instance_admin) {
        return Err(db.retry_transaction());
    }
    let users = distinct(users.iter().map(|user| user.id));
    users.iter().try_for_each(|&user| lock::account(db, user))?;
    for id in need.tenants(db, &users)? {
        if !locked.contains(&id) {
            lock::organization(db, id)?;
            locked.push(id);
        }
    }
    Ok(Lock::Stream(locked))
}
