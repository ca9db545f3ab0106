//! Who a spreadsheet's rows are about: by key, else by email or username, among those whom the caller may see.

use std::collections::HashMap;

use grantbook_core::change::{account::users, save::Draft, tenant::members, tenant_handle::Tenant, tx::Tx};
use grantbook_shared::{
    Code, Error, Result,
    name::{self, fold, quoted},
    policy::UserEntry,
    v2::Privilege,
};
use grantbook_store::rows::{Index, *};

use super::roster::{Roster, RosterRow, at_row};

/// A member as stored or to be, and the first row that is about them.
type Person = (Draft<Member>, Option<usize>);

/// An organization's members and those who are to join it. Each is known by an index.
#[derive(Default)]
pub struct People {
    all: Vec<Person>,
    /// Indexes into `all`, by field and comparable value.
    known: HashMap<(&'static str, String), usize>,
    /// The keys of accounts by folded email, for an instance caller.
    accounts: HashMap<String, String>,
    /// The first row that names each person: its number, whether it has their key, and the words of the name.
    named: HashMap<usize, (usize, bool, Vec<String>)>,
    /// What rows say that is not applied.
    notes: Vec<String>,
}

/// Gives each new member an account: the one with their key, or a new one.
fn create_accounts(
    tx: &mut Tx,
    tenant: &Tenant,
    people: &mut [Person],
    newcomers: &mut HashMap<String, String>,
) -> Result<()> {
    let mut new: Vec<&mut Member> =
        people.iter_mut().filter(|(draft, _)| draft.before.is_none()).map(|(draft, _)| &mut draft.after).collect();
    let stored = Index::<User>::load(tx.db, Global, new.iter().map(|member| &*member.user_key))?;
    let named = new.iter().filter(|member| !member.user_key.is_empty() && stored.find(&member.user_key).is_none());
    users::put(
        tx,
        &named.map(|member| UserEntry { key: member.user_key.clone(), ..UserEntry::default() }).collect::<Vec<_>>(),
    )?;
    let mut keyless: Vec<_> = new.iter_mut().filter(|member| member.user_key.is_empty()).collect();
    for (key, member) in members::generate_accounts(tx, keyless.len())?.into_iter().zip(&mut keyless) {
        newcomers.extend(member.email.as_deref().map(|email| (fold(email), key.clone())));
        member.user_key = key;
    }
    let accounts = Index::<User>::load(tx.db, Global, new.iter().map(|member| &*member.user_key))?;
    for member in new {
        (member.organization_id, member.user_id) = (tenant.id, accounts.get(&member.user_key)?.id);
    }
    Ok(())
}

fn identities(
    key: Option<&str>,
    email: Option<&str>,
    username: Option<&str>,
) -> impl Iterator<Item = (&'static str, String)> + use<> {
    let all = [
        ("key", key.filter(|key| !key.is_empty()).map(str::to_owned)),
        ("email", email.map(fold)),
        ("username", username.map(fold)),
    ];
    all.into_iter().filter_map(|(field, value)| Some((field, value?)))
}

impl People {
    /// The members, and for an instance caller the accounts that have the rows' emails.
    /// `newcomers` has the keys that this import generated, by folded email, so that one person is one account.
    pub fn load<'a>(
        tx: &mut Tx,
        tenant: &Tenant,
        rows: impl Iterator<Item = &'a RosterRow>,
        newcomers: &HashMap<String, String>,
    ) -> Result<Self> {
        let mut people = Self::default();
        for member in Member::all(tx.db, tenant.id)? {
            people.all.push((Draft::of(&member), None));
            people.learn(people.all.len() - 1);
        }
        if tx.caller.is_instance() {
            let emails: Vec<&str> =
                rows.flat_map(|row| row.email.iter().chain(&row.pasted_email)).map(String::as_str).collect();
            people.accounts.extend(emails.iter().map(|email| fold(email)).filter_map(|email| {
                let key = newcomers.get(&email)?.clone();
                Some((email, key))
            }));
            for user in User::with_emails(tx.db, &emails)? {
                people.accounts.extend(user.email_folded.map(|email| (email, user.key)));
            }
        }
        Ok(people)
    }

    /// Each row's person, with `None` for a row that has a problem.
    pub fn match_rows(
        &mut self,
        tx: &mut Tx,
        roster: &Roster,
        rows: &[&RosterRow],
        problems: &mut Vec<Error>,
    ) -> Vec<Option<usize>> {
        let is_instance = tx.caller.is_instance();
        let meet = |row: &&RosterRow| {
            self.meet(is_instance, roster, row).map_err(|error| problems.push(at_row(row.number, error))).ok()
        };
        let matches = rows.iter().map(meet).collect();
        tx.notes.append(&mut self.notes);
        let is_unused = |key: &String| !self.known.contains_key(&("key", key.clone()));
        if roster.keys_are_subjects
            && rows.iter().filter_map(|row| row.user.as_ref()).any(is_unused)
            && problems.is_empty()
        {
            tx.notes
                .push("The user keys only matched members. An organization adds people without their keys.".to_owned());
        }
        matches
    }

    pub fn member(&self, index: usize) -> &Member {
        &self.all[index].0.after
    }

    pub fn is_new(&self, index: usize) -> bool {
        self.all[index].0.before.is_none()
    }

    /// Everyone whom a row that is left out may be about. It gives nothing, so any of its names is enough, in whichever
    /// column it stands and however it was pasted.
    pub fn all_meant_by(&self, row: &RosterRow) -> Vec<usize> {
        let cells = [&row.email, &row.pasted_email, &row.username, &row.user].into_iter().flatten();
        let parts =
            cells.flat_map(|cell| cell.split([' ', '\n', ',', ';', ':', '<', '>', '(', ')', '"']).chain([&**cell]));
        let mut names = Vec::from_iter(identities(row.user.as_deref(), None, row.username.as_deref()));
        for address in parts.filter(|part| part.contains('@')).map(fold) {
            names.extend(self.accounts.get(&address).map(|key| ("key", key.clone())));
            names.extend([("email", address.clone()), ("username", address)]);
        }
        distinct(names.iter().filter_map(|name| self.known.get(name).copied()))
    }

    /// Makes each of the `matches` a member. Returns their keys.
    pub fn admit(
        mut self,
        tx: &mut Tx,
        tenant: &Tenant,
        matches: &[Option<usize>],
        newcomers: &mut HashMap<String, String>,
    ) -> Result<Vec<Option<String>>> {
        create_accounts(tx, tenant, &mut self.all, newcomers)?;
        let keys = matches.iter().map(|&index| Some(self.member(index?).user_key.clone())).collect();
        let (drafts, numbers): (Vec<_>, Vec<_>) = self.all.into_iter().filter(|(draft, _)| draft.is_change()).unzip();
        if !drafts.is_empty() {
            tenant.require(Privilege::ManageMembers)?;
            members::store(tx, tenant, drafts).map_err(|error| match error.index.and_then(|index| numbers[index]) {
                Some(number) => at_row(number, error),
                None => error,
            })?;
        }
        Ok(keys)
    }

    /// A row's address. One that is stored finds its holder as it is written, even if it is not valid for anyone new.
    fn email_of<'a>(&self, row: &'a RosterRow) -> Result<Option<&'a str>> {
        let written = row.pasted_email.as_deref().or(row.email.as_deref());
        match written.filter(|&written| self.known.contains_key(&("email", fold(written)))) {
            Some(stored) => Ok(Some(stored)),
            None => row.email.as_deref().map(name::email).transpose(),
        }
    }

    /// Refuses a row that calls a person otherwise than an earlier one, unless both have their key.
    fn require_one_name(&mut self, index: usize, row: &RosterRow) -> Result<()> {
        let name = row.name_words();
        if name.is_empty() {
            return Ok(());
        }
        let (first, has_key, first_name) =
            self.named.entry(index).or_insert_with(|| (row.number, row.user.is_some(), name.clone()));
        if *first_name == name || (*has_key && row.user.is_some()) {
            return Ok(());
        }
        Err(Code::Conflict.because(format!(
            "It is about the same member as row {first}, and has another name. Correct the row that means someone else."
        )))
    }

    fn learn(&mut self, index: usize) {
        let Member { user_key, email, username, .. } = &self.all[index].0.after;
        self.known.extend(
            identities(Some(user_key), email.as_deref(), username.as_deref()).map(|identity| (identity, index)),
        );
    }

    /// The index of a row's person, who is added if they are new. A row fills in blanks. In a sync, a person's first row
    /// also replaces their names.
    fn meet(&mut self, is_instance: bool, roster: &Roster, row: &RosterRow) -> Result<usize> {
        let is_known = |key: &&String| self.known.contains_key(&("key", (*key).clone()));
        let user = row.user.as_ref().filter(|key| is_instance || !roster.keys_are_subjects || is_known(key));
        let email = self.email_of(row)?;
        let username = row.username.as_deref().map(name::name).transpose()?;
        let as_username =
            email.filter(|email| row.email_is_login && self.known.contains_key(&("username", fold(email))));
        let username = username.or(as_username);
        let full_name = row.name.as_deref().map(name::label).transpose()?;
        let by_account = email.and_then(|email| self.accounts.get(&fold(email)));
        let holder =
            email.and_then(|email| self.known.get(&("email", fold(email)))).map(|&index| &self.all[index].0.after);
        // A person of the organization's own may well be that account, unlinked. Another account is someone else.
        if let Some((account, member)) = by_account.zip(holder).filter(|_| user.is_none())
            && *account != member.user_key
            && !member.user_key.is_empty()
            && !name::is_generated(&member.user_key)
        {
            let member = quoted(&member.user_key);
            let account = quoted(account);
            return Err(Code::Conflict.because(format!("Its email is that of the member {member} and of the account {account}. Give the key of the one you mean.")));
        }
        if let Some(key) = user.map(String::as_str).filter(|key| {
            !self.known.contains_key(&("key", (*key).to_owned())) && self.known.contains_key(&("email", fold(key)))
        }) {
            return Err(Code::Conflict
                .because(format!("{} is a member's email, and not their key. Map the column to email.", quoted(key))));
        }
        let by_account = by_account.filter(|_| holder.is_none());
        let key = user.cloned().or(by_account.cloned());
        let matches: Vec<_> = identities(key.as_deref(), email, username)
            .filter_map(|identity| Some((identity.0, *self.known.get(&identity)?)))
            .collect();
        let replaces =
            |index: usize| roster.sync.is_some() && self.all.get(index).is_some_and(|(_, row)| row.is_none());
        let index = match matches.first() {
            Some(&(field, index)) => {
                let member = &self.all[index].0.after;
                let theirs: HashMap<_, _> =
                    identities(Some(&member.user_key), member.email.as_deref(), member.username.as_deref()).collect();
                // An address may pass to a newcomer, so only a key shows that another username is the same person's.
                let may_replace =
                    |other: &str| replaces(index) && (other == "email" || (other == "username" && field == "key"));
                let differs = |(field, value): &(&str, String)| {
                    theirs.get(field).is_some_and(|theirs| theirs != value) && !may_replace(field)
                };
                let taken = matches.iter().find(|&&(_, other)| other != index).map(|&(field, _)| field);
                if let Some(other) =
                    taken.or(identities(key.as_deref(), email, username).find(differs).map(|(field, _)| field))
                {
                    let message =
                        format!("Its {field} is that of {}, but its {other} is not.", quoted(member.display_name()));
                    return Err(Code::Conflict.because(message));
                }
                index
            }
            None if identities(key.as_deref(), email, username).next().is_none() => {
                return Err(Code::Invalid.because("It has no user key, email or username, so it is about nobody."));
            }
            None => self.all.len(),
        };
        if let Some(key) = key.as_deref().filter(|key| !self.known.contains_key(&("key", (*key).to_owned()))) {
            // No claiming accounts. The refusal is the same whether or not the account exists.
            if !is_instance {
                return Err(Code::Forbidden.because(format!(
                    "{} is not a member. Add new people by email or username, without a key.",
                    quoted(key)
                )));
            } else if !name::is_generated(key) {
                name::user_key(key)?;
            }
        }
        let replaces = replaces(index);
        self.require_one_name(index, row)?;
        if index == self.all.len() {
            self.all.push((Draft::new(Member::default()), None));
        }
        let (Draft { after: member, .. }, first_row) = &mut self.all[index];
        first_row.get_or_insert(row.number);
        if let (Some(stored), Some(given)) = (&member.name, full_name)
            && stored != given
            && roster.sync.is_none()
        {
            self.notes.push(format!(
                "Row {}: {} is not renamed to {}, and gets what the row gives. A spreadsheet only fills in blanks.",
                row.number,
                quoted(stored),
                quoted(given)
            ));
        }
        if let (Some(stored), Some(given)) = (&member.name, full_name.filter(|_| replaces))
            && stored != given
        {
            self.notes.push(format!(
                "Row {}: {} is renamed to {}, and keeps their access.",
                row.number,
                quoted(stored),
                quoted(given)
            ));
        }
        member.user_key = key.unwrap_or_else(|| member.user_key.clone());
        // Another case is no new address, and changing a username needs an owner.
        let email = email.filter(|&given| member.email.as_deref().map(fold) != Some(fold(given)));
        let username = username.filter(|&given| member.username.as_deref().map(fold) != Some(fold(given)));
        for (stored, given) in
            [(&mut member.email, email), (&mut member.username, username), (&mut member.name, full_name)]
        {
            if given.is_some() && (stored.is_none() || replaces) {
                *stored = given.map(str::to_owned);
            }
        }
        self.learn(index);
        Ok(index)
    }
}
