//! The people of an organization.

use std::collections::HashMap;

use grantbook_shared::{
    Code, Error, Patch, Result,
    error::Blame,
    input::UpdateMemberInput,
    name::{self, GENERATED_KEY_PREFIX, fold, quoted},
    policy::MemberEntry,
    v2::{MemberInput, Privilege},
};
use grantbook_store::{
    Db, Id,
    links::{By, LinkKind},
    questions::MemberName,
    rows::{Edited, Global, GlobalRow, Index, Invitation, Kind, Member, Row, Stored, Team, TenantRow, User},
};

use super::{confirmation, former_members, invitation_entries, links, member_guards};
use crate::{
    auth,
    auth::secret,
    change::{
        outcome::Touched,
        save,
        save::{Draft, patch},
        tenant_handle::Tenant,
        tx::Tx,
    },
};

/// The member meant by exactly one of `user` and `username`.
pub fn require(db: &mut Db, tenant: &Tenant, user: &Option<String>, username: &Option<String>) -> Result<Member> {
    let who = auth::member_name(user.as_deref(), username.as_deref())?;
    Member::who(db, tenant.id, &who)?.ok_or_else(|| missing(&who))
}

pub fn missing(who: &MemberName) -> Error {
    match who {
        MemberName::User(key) => Kind::Member.missing(key).on("user"),
        MemberName::Username(username) => Kind::Member.missing(username).on("username"),
    }
}

/// Adds or edits members by their account's key.
pub fn put(tx: &mut Tx, tenant: &Tenant, entries: &[MemberEntry]) -> Result<()> {
    put_beside(tx, tenant, entries, &[])
}

/// Like [`put`], where the caller says who is in the teams `staffed`. New members join only the other default teams.
pub fn put_beside(tx: &mut Tx, tenant: &Tenant, entries: &[MemberEntry], staffed: &[Id]) -> Result<()> {
    if entries.is_empty() {
        return Ok(());
    }
    tenant.require(Privilege::ManageMembers)?;
    let accounts = Index::<User>::load(tx.db, Global, entries.iter().map(|entry| &*entry.user))?;
    let drafts = save::drafts(tx, tenant.id, entries, ("user", |entry| &entry.user), |tx, entry, stored| {
        let member = match stored {
            Some(member) => Member::clone(member),
            // No claiming accounts. The refusal is the same whether or not the account exists.
            None if !tx.caller.is_instance() => {
                let message = "This user is not a member. Only an instance caller can add an account. \
                               Add a person by username or email instead, with addMember or a CSV file.";
                return Err(Code::Forbidden.because(message).on("user"));
            }
            None => joining(tenant, accounts.get(&entry.user).on("user")?),
        };
        let suspended = entry.suspended.unwrap_or(member.suspended);
        edited(Member { suspended, ..member }, &entry.username, &entry.name, &entry.email)
    })?;
    store_beside(tx, tenant, drafts, staffed)
}

fn joining(tenant: &Tenant, account: &User) -> Member {
    Member { organization_id: tenant.id, user_id: account.id, user_key: account.key.clone(), ..Member::default() }
}

fn edited(mut member: Member, username: &Patch, name: &Patch, email: &Patch) -> Result<Member> {
    patch(&mut member.username, username, name::name).on("username")?;
    patch(&mut member.name, name, name::label).on("name")?;
    patch(&mut member.email, email, name::email).on("email")?;
    Ok(member)
}

/// Guards the drafts and saves them. New members join the default teams.
pub fn store(tx: &mut Tx, tenant: &Tenant, drafts: Vec<Draft<Member>>) -> Result<()> {
    store_beside(tx, tenant, drafts, &[])
}

/// Like [`store`], where new members do not join the teams `staffed`.
pub fn store_beside(tx: &mut Tx, tenant: &Tenant, mut drafts: Vec<Draft<Member>>, staffed: &[Id]) -> Result<()> {
    member_guards::judge(tx, tenant, &drafts)?;
    confirmation::update_drafts(tx, tenant, &mut drafts)?;
    former_members::suspend_returning(tx, tenant, &mut drafts)?;
    for Draft { after: member, .. } in drafts.iter_mut().filter(|draft| !draft.after.suspended) {
        (member.disabled_scim_id, member.also_suspended_by_admin) = (None, false);
    }
    end_misaddressed_invitations(tx, tenant, &drafts)?;
    let changing = drafts.iter().filter(|draft| draft.before.is_some() && draft.alters(|member| member.suspended));
    tx.watch(|_| Ok(changing.map(|draft| draft.after.key()).collect()))?;
    let with_usernames = |all: &[&str]| Member::with_usernames(tx.db, tenant.id, all);
    for member in save::require_unique(&drafts, "username", |member| member.username.as_deref(), with_usernames)? {
        Member { username: None, username_folded: None, ..member }.update(tx.db)?;
    }
    let with_emails = |all: &[&str]| Member::with_emails(tx.db, tenant.id, all);
    for member in save::require_unique(&drafts, "email", |member| member.email.as_deref(), with_emails)? {
        Member { email: None, email_folded: None, ..member }.update(tx.db)?;
    }
    let new: Vec<Id> = drafts.iter().filter(|draft| draft.before.is_none()).map(|draft| draft.after.user_id).collect();
    save::save(tx, Some(tenant), drafts)?;
    let defaults = if new.is_empty() { Vec::new() } else { Team::defaults(tx.db, tenant.id)? };
    for team in defaults.into_iter().filter(|team| !staffed.contains(team)) {
        if let Some(team) = Team::get(tx.db, tenant.key(team))? {
            links::join_default_team(tx, tenant, &new, &team)?;
        }
    }
    Ok(())
}

/// An invitation's secret went to whoever had the member's email or username, so it ends when either is replaced.
fn end_misaddressed_invitations(tx: &mut Tx, tenant: &Tenant, drafts: &[Draft<Member>]) -> Result<()> {
    let is_replaced = |old: &Option<String>, new: &Option<String>| {
        old.is_some() && old.as_deref().map(fold) != new.as_deref().map(fold)
    };
    let mut readdressed = HashMap::new();
    for Draft { before, after } in drafts {
        let Some(before) = before else { continue };
        if is_replaced(&before.email, &after.email) || is_replaced(&before.username, &after.username) {
            readdressed.insert(before.key(), before);
        }
    }
    for invitation in Invitation::of_members(tx.db, &Vec::from_iter(readdressed.keys().copied()))? {
        let member = readdressed[&invitation.member()];
        invitation_entries::end(tx, tenant, "A new email or username ended the invitation of", member, &invitation)?;
    }
    Ok(())
}

/// The member that an input means, by the first of its names.
fn find(db: &mut Db, tenant: &Tenant, input: &MemberInput) -> Result<Option<Member>> {
    match (&input.user, &input.username, &input.email) {
        (Some(key), ..) => Member::find(db, tenant.id, key),
        (None, Some(username), _) => Ok(Member::with_usernames(db, tenant.id, &[username])?.pop()),
        (None, None, Some(email)) => Ok(Member::with_emails(db, tenant.id, &[email])?.pop()),
        _ => Err(Code::Invalid.because("Give a user, a username or an email.").on("user")),
    }
}

/// Whether a name was given and the member has another.
fn contradicts(given: &Option<String>, stored: &Option<String>) -> bool {
    given.as_deref().zip(stored.as_deref()).is_some_and(|(given, stored)| fold(given) != fold(stored))
}

fn require_same_person(input: &MemberInput, member: &Member) -> Result<()> {
    let fields = [("username", &input.username, &member.username), ("email", &input.email, &member.email)];
    match fields.iter().find(|(_, given, stored)| contradicts(given, stored)) {
        Some((field, ..)) => {
            let message = format!("The member {} has another {field}.", quoted(member.display_name()));
            Err(Code::Conflict.because(message).on(field))
        }
        None => Ok(()),
    }
}

/// The member that an input means. Its other names must not be someone else's.
pub fn find_same(db: &mut Db, tenant: &Tenant, input: &MemberInput) -> Result<Option<Member>> {
    let member = find(db, tenant, input)?;
    member.iter().try_for_each(|member| require_same_person(input, member))?;
    Ok(member)
}

/// Like [`find_same`], or `NOT_FOUND`.
pub fn require_same(db: &mut Db, tenant: &Tenant, input: &MemberInput) -> Result<Member> {
    find_same(db, tenant, input)?.ok_or_else(|| match (&input.user, &input.username) {
        (Some(key), _) => Kind::Member.missing(key).on("user"),
        (None, Some(username)) => Kind::Member.missing(username).on("username"),
        (None, None) => Kind::Member.missing(input.email.as_deref().unwrap_or_default()).on("email"),
    })
}

pub fn add(tx: &mut Tx, tenant: &Tenant, input: &MemberInput) -> Result<Touched> {
    find_or_add(tx, tenant, input).map(|member| Touched::of(&member))
}

pub fn find_or_add(tx: &mut Tx, tenant: &Tenant, input: &MemberInput) -> Result<Member> {
    tenant.require(Privilege::ManageMembers)?;
    let [username, name, email] = [&input.username, &input.name, &input.email].map(|text| Patch::or_keep(text.clone()));
    let passed_over = if input.default_teams == Some(false) { Team::defaults(tx.db, tenant.id)? } else { Vec::new() };
    let draft = match (find_same(tx.db, tenant, input)?, &input.user) {
        (Some(member), _) => {
            if !passed_over.is_empty() {
                let places = links::of(tx.db, member.key(), &[(LinkKind::TeamMember, By::Holder)])?;
                if places.iter().any(|place| passed_over.contains(&place.held)) {
                    let message = "This member exists and is in a default team. Take them out with removeTeamMember.";
                    return Err(Code::Conflict.because(message).on("defaultTeams"));
                }
            }
            // A repeat may fill in blanks. Changing what is there is `updateMember`'s job.
            let blank = |stored: &Option<String>, given| if stored.is_none() { given } else { Patch::Keep };
            let username = blank(&member.username, username);
            let email = blank(&member.email, email);
            Draft {
                after: edited(member.clone(), &username, &blank(&member.name, name), &email)?,
                before: Some(member),
            }
        }
        (None, Some(user)) => {
            let entry = MemberEntry { user: user.clone(), username, name, email, suspended: None };
            put_beside(tx, tenant, &[entry], &passed_over)?;
            return Member::require(tx.db, tenant.id, user);
        }
        (None, None) => Draft::new(edited(newcomer(tx, tenant)?, &username, &name, &email)?),
    };
    let member = draft.after.clone();
    store_beside(tx, tenant, vec![draft], &passed_over).map(|()| member)
}

/// A member who is yet to be named and stored, with an account of their own.
pub fn newcomer(tx: &mut Tx, tenant: &Tenant) -> Result<Member> {
    let key = generate_accounts(tx, 1)?.concat();
    Ok(joining(tenant, &User::require(tx.db, &key)?))
}

/// Stores accounts with nothing but a key, which nobody can sign in to. Returns their keys.
pub fn generate_accounts(tx: &mut Tx, count: usize) -> Result<Vec<String>> {
    let account = |_| {
        let key = format!("{GENERATED_KEY_PREFIX}{}", secret::random_hex::<12>()?);
        let mut account = User { key, active: true, ..User::default() };
        account.touch(tx.now);
        Ok(account)
    };
    let accounts: Vec<User> = (0..count).map(account).collect::<Result<_>>()?;
    User::insert(tx.db, &accounts).map(|()| accounts.into_iter().map(|account| account.key).collect())
}

pub fn update(tx: &mut Tx, tenant: &Tenant, input: &UpdateMemberInput) -> Result<Touched> {
    let member = require(tx.db, tenant, &input.user, &input.username)?;
    let entry = MemberEntry {
        user: member.user_key.clone(),
        username: input.new_username.clone(),
        name: input.name.clone(),
        email: input.email.clone(),
        suspended: None,
    };
    put(tx, tenant, &[entry])
        .map_err(|error| if error.field.as_deref() == Some("username") { error.on("newUsername") } else { error })?;
    Ok(Touched::of(&member))
}
