//! API keys and user tokens. Secrets arrive here already hashed.

use diesel::prelude::*;
use grantbook_shared::{Result, input::ApiKeyLevel};

use crate::{
    Db, Id, OrgId, Time,
    identity::{self, Presented},
    lock, questions,
    rows::{ApiKey, LevelColumns, User},
    schema::{api_keys, milestones, token_holders, user_tokens},
    sql::{Bind, Dialect, PerDialect, Sql},
    usage,
};

/// What a request needs to know about its API key.
#[derive(Clone, Debug, Queryable)]
pub struct KeyHolder {
    pub id: Id,
    pub name: String,
    #[diesel(deserialize_as = LevelColumns)]
    pub level: ApiKeyLevel,
    pub owner: Option<Id>,
    /// The instance administrator who knows its secret.
    pub administrator_id: Option<Id>,
    pub organization: Option<OrgId>,
    pub organization_slug: Option<String>,
    pub expires_at: Option<Time>,
    pub last_used_at: Option<Time>,
    pub read_only: bool,
}

impl KeyHolder {
    pub fn has_expired(&self, now: Time) -> bool {
        self.expires_at.is_some_and(|end| end <= now)
    }
}

pub fn key_holder(db: &mut Db, secret_hash: &str) -> Result<Option<KeyHolder>> {
    Ok(identity::find(db, Presented { key_hash: Some(secret_hash), ..Presented::default() })?.key)
}

/// Those of these generated accounts that have ever had a token.
pub fn token_holders(db: &mut Db, users: &[Id]) -> Result<Vec<Id>> {
    let holders = token_holders::table.select(token_holders::user_id);
    db.load_in_chunks(users, |users| holders.filter(token_holders::user_id.eq_any(users)))
}

pub fn add_token_holder(db: &mut Db, user: Id) -> Result<()> {
    let row = token_holders::user_id.eq(user);
    db.execute(diesel::insert_into(token_holders::table).values(row).on_conflict_do_nothing()).map(drop)
}

pub fn token_expiry(db: &mut Db, secret_hash: &str) -> Result<Option<Time>> {
    db.first(user_tokens::table.find(secret_hash).select(user_tokens::expires_at))
}

#[derive(Default, Insertable)]
#[diesel(table_name = user_tokens)]
pub struct Token<'a> {
    pub secret_hash: &'a str,
    pub user_id: Id,
    /// The instance administrator who issued it, or who knows the key that did.
    pub administrator_id: Option<Id>,
    pub created_at: Time,
    pub expires_at: Time,
    /// The only organization in which it works.
    pub bound_to: Option<OrgId>,
    /// The member of the vendor's staff who acts as its user.
    pub impersonator: Option<&'a str>,
}

/// Stores a token, and forgets those that have expired.
pub fn insert_token(db: &mut Db, token: &Token) -> Result<()> {
    db.execute(diesel::delete(user_tokens::table.filter(user_tokens::expires_at.le(token.created_at))))?;
    db.execute(diesel::insert_into(user_tokens::table).values(token)).map(drop)
}

/// A query for a number that rises with each sign-out. Those leave no audit entry, so a standby proves by this that it has them.
pub(crate) const SIGN_OUTS: &str = "SELECT COALESCE(MAX(created_at), 0) FROM milestones WHERE name = 'sign-out'";

pub fn delete_token(db: &mut Db, secret_hash: &str) -> Result<()> {
    db.execute(diesel::delete(user_tokens::table.find(secret_hash)))?;
    let first = (milestones::name.eq("sign-out"), milestones::created_at.eq(super::now()));
    let next = milestones::created_at.eq(milestones::created_at + 1);
    db.execute(diesel::insert_into(milestones::table).values(first).on_conflict(milestones::name).do_update().set(next))
        .map(drop)
}

/// Deletes a user's tokens, and those with which they act as someone else. No sign-in that is under way leaves one behind.
pub fn delete_tokens_of(db: &mut Db, user: &User) -> Result<()> {
    lock::account(db, user.id)?;
    // A token may have named its actor before they had an account.
    let email = user.email.as_deref().map(grantbook_shared::name::fold);
    delete_tokens_of_actor(db, |name| name == user.key || email == Some(grantbook_shared::name::fold(name)))?;
    db.execute(diesel::delete(user_tokens::table.filter(user_tokens::user_id.eq(user.id)))).map(drop)
}

/// Deletes the tokens with which someone acts as another user, by the name that those give them.
pub fn delete_tokens_of_actor(db: &mut Db, is_theirs: impl Fn(&str) -> bool) -> Result<()> {
    let acting = user_tokens::table.filter(user_tokens::impersonator.is_not_null());
    let mut names: Vec<String> = db.load(acting.select(user_tokens::impersonator.assume_not_null()).distinct())?;
    names.retain(|name| is_theirs(name));
    db.execute(diesel::delete(user_tokens::table.filter(user_tokens::impersonator.eq_any(names)))).map(drop)
}

/// Deletes the tokens that an instance administrator has issued, for anyone.
pub fn delete_tokens_issued_by(db: &mut Db, administrator: Id) -> Result<()> {
    db.execute(diesel::delete(user_tokens::table.filter(user_tokens::administrator_id.eq(administrator)))).map(drop)
}

/// Dates the last use of these keys. One that a change is busy with is passed over.
pub fn note_use(db: &mut Db, keys: &[Id], now: Time) -> Result<()> {
    let lock = if db.is_postgres() { "FOR NO KEY UPDATE SKIP LOCKED" } else { "" };
    let is_used = db.dialect().is_one_of("id", ":keys");
    let text =
        format!("UPDATE api_keys SET last_used_at = :now WHERE id IN (SELECT id FROM api_keys WHERE {is_used} {lock})");
    let values = [("keys", Bind::list(keys.iter().copied())), ("now", now.into())];
    db.execute(Sql::once(db.dialect(), &text).with::<()>(&values)).map(drop)
}

pub fn keys_in(db: &mut Db, organization: OrgId) -> Result<Vec<ApiKey>> {
    db.load(api_keys::table.filter(api_keys::organization_id.eq(organization)).order(api_keys::id))
}

/// The keys whose secrets this instance administrator knows, in all organizations and in none.
pub fn keys_of_administrator(db: &mut Db, user: Id) -> Result<Vec<ApiKey>> {
    db.load(api_keys::table.filter(api_keys::administrator_id.eq(user)).order(api_keys::id))
}

pub fn scim_keys_in(db: &mut Db, organization: OrgId) -> Result<Vec<ApiKey>> {
    db.load(api_keys::table.filter(api_keys::organization_id.eq(organization).and(api_keys::scim)))
}

pub fn count_keys_in(db: &mut Db, organization: OrgId) -> Result<usize> {
    let count: Option<i64> = db.first(api_keys::table.filter(api_keys::organization_id.eq(organization)).count())?;
    Ok(count.unwrap_or(0) as usize)
}

/// The users who are no longer owners and on whom a key still depends: in some organizations, or in all.
pub fn former_owners(db: &mut Db, organizations: Option<&[OrgId]>) -> Result<Vec<(Id, OrgId)>> {
    fn query(dialect: Dialect, keys: &str) -> String {
        let [owners, first_owners] = ["owner_id", "first_owner_id"].map(|column| {
            format!("SELECT {column} AS user_id, organization_id FROM api_keys WHERE {column} IS NOT NULL AND {keys}")
        });
        format!(
            "SELECT key_owner.user_id, key_owner.organization_id
             FROM ({owners} UNION {first_owners}) AS key_owner JOIN users AS account ON account.id = key_owner.user_id
             WHERE NOT {}",
            questions::owns(dialect, "key_owner.organization_id")
        )
    }
    static EVERYWHERE: PerDialect = PerDialect::new(|dialect| query(dialect, "TRUE"));
    static IN_ONE: PerDialect = PerDialect::new(|dialect| query(dialect, "organization_id = :organization"));
    usage::load_per_organization(db, organizations, &EVERYWHERE, &IN_ONE)
}

pub fn has_milestone(db: &mut Db, milestone: &str) -> Result<bool> {
    Ok(db.first::<Time, _>(milestones::table.find(milestone).select(milestones::created_at))?.is_some())
}

/// Records a milestone. Returns whether it is new.
pub fn record_milestone(db: &mut Db, milestone: &str, now: Time) -> Result<bool> {
    let row = (milestones::name.eq(milestone), milestones::created_at.eq(now));
    Ok(db.execute(diesel::insert_into(milestones::table).values(row).on_conflict_do_nothing())? == 1)
}
