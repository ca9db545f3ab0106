//! API keys, user tokens and sign-in attempts. Secrets arrive here already hashed.

use std::sync::LazyLock;

use diesel::{
    prelude::*,
    sql_types::{BigInt, Bool, Nullable, Text},
};
use grantbook_shared::Result;

use super::{
    Db, Id, OrgId, Time, questions,
    rows::ApiKey,
    schema::{api_keys, milestones, sign_in_attempts, user_tokens, users},
    sql::Sql,
};

/// What a request needs to know about its API key.
#[derive(Clone, Debug, Queryable)]
pub struct KeyHolder {
    pub id: Id,
    pub name: String,
    pub admin: bool,
    pub owner: Option<Id>,
    pub organization: Option<OrgId>,
    pub organization_slug: Option<String>,
}

pub fn key_holder(db: &mut Db, secret_hash: &str) -> Result<Option<KeyHolder>> {
    static SQL: LazyLock<Sql> = LazyLock::new(|| {
        Sql::reusable(
            "SELECT k.id, k.name, k.admin, k.owner_id, k.organization_id, o.slug FROM api_keys k \
             LEFT JOIN organizations o ON o.id = k.organization_id WHERE k.secret_hash = ?1",
        )
    });
    type Columns = (BigInt, Text, Bool, Nullable<BigInt>, Nullable<BigInt>, Nullable<Text>);
    db.first(SQL.with::<Columns>(&[secret_hash.into()]).known_as::<KeyHolder>())
}

/// The id, key and administrator flag of the active user whose unexpired token this is.
pub fn token_holder(db: &mut Db, secret_hash: &str, now: Time) -> Result<Option<(Id, String, bool)>> {
    let query = user_tokens::table
        .inner_join(users::table.on(users::id.eq(user_tokens::user_id)))
        .filter(user_tokens::secret_hash.eq(secret_hash).and(user_tokens::expires_at.gt(now)).and(users::active))
        .select((users::id, users::key, users::instance_admin));
    db.first(query)
}

#[derive(Insertable)]
#[diesel(table_name = user_tokens)]
pub struct Token<'a> {
    pub secret_hash: &'a str,
    pub user_id: Id,
    pub created_at: Time,
    pub expires_at: Time,
}

/// Stores a token, and forgets those that have expired.
pub fn insert_token(db: &mut Db, token: &Token) -> Result<()> {
    db.execute(diesel::delete(user_tokens::table.filter(user_tokens::expires_at.le(token.created_at))))?;
    db.execute(diesel::insert_into(user_tokens::table).values(token)).map(drop)
}

pub fn delete_token(db: &mut Db, secret_hash: &str) -> Result<()> {
    db.execute(diesel::delete(user_tokens::table.find(secret_hash))).map(drop)
}

pub fn delete_tokens_of(db: &mut Db, user: Id) -> Result<()> {
    db.execute(diesel::delete(user_tokens::table.filter(user_tokens::user_id.eq(user)))).map(drop)
}

pub fn keys_in(db: &mut Db, organization: OrgId) -> Result<Vec<ApiKey>> {
    db.load(api_keys::table.filter(api_keys::organization_id.eq(organization)).order(api_keys::id))
}

/// The keys that descend from an owner who no longer is one: in one organization, or in all.
pub fn keys_of_former_owners(db: &mut Db, organization: Option<OrgId>) -> Result<Vec<(Id, OrgId)>> {
    let statement = Sql::reusable(&format!(
        "SELECT k.id, k.organization_id FROM api_keys k JOIN users u ON u.id = k.owner_id \
         WHERE k.owner_id IS NOT NULL {} AND NOT {}",
        if organization.is_some() { "AND k.organization_id = ?1" } else { "" },
        questions::owns("k.organization_id")
    ));
    db.load(statement.with::<(BigInt, BigInt)>(&[organization.unwrap_or(OrgId::INSTANCE).into()]))
}

/// Counts one more sign-in attempt, forgetting those from before `since`. Returns how many there are now.
pub fn count_attempt(db: &mut Db, login_hash: &str, now: Time, since: Time) -> Result<i64> {
    use sign_in_attempts::{attempts, created_at, login_hash as login, table};
    db.execute(diesel::delete(table.filter(created_at.lt(since))))?;
    let first = diesel::insert_into(table).values((login.eq(login_hash), attempts.eq(1), created_at.eq(now)));
    db.execute(first.on_conflict(login).do_update().set(attempts.eq(attempts + 1)))?;
    Ok(db.first(table.find(login_hash).select(attempts))?.unwrap_or(i64::MAX))
}

pub fn forget_attempts(db: &mut Db, login_hash: &str) -> Result<()> {
    db.execute(diesel::delete(sign_in_attempts::table.find(login_hash))).map(drop)
}

pub fn has_reached(db: &mut Db, milestone: &str) -> Result<bool> {
    Ok(db.first::<Time, _>(milestones::table.find(milestone).select(milestones::created_at))?.is_some())
}

/// Records a milestone. Returns whether it is new.
pub fn reach(db: &mut Db, milestone: &str, now: Time) -> Result<bool> {
    let row = (milestones::name.eq(milestone), milestones::created_at.eq(now));
    Ok(db.execute(diesel::insert_into(milestones::table).values(row).on_conflict_do_nothing())? == 1)
}
