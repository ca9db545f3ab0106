//! Finds out whose a credential is, by itself or as part of another statement.

use diesel::{
    Queryable,
    sql_types::{BigInt, Bool, Nullable, Text},
};
use grantbook_shared::Result;
use serde::Serialize;

use crate::{
    Db, Id, OrgId,
    credentials::KeyHolder,
    now,
    sql::{Bind, Dialect, PerDialect, storable},
};

/// What a request presents. With none of these it has proved itself in another way.
#[derive(Clone, Copy, Default, PartialEq, Serialize)]
pub struct Presented<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key_hash: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub token_hash: Option<&'a str>,
    /// The user that an issuer's token names.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "storable_text")]
    pub subject: Option<&'a str>,
}

fn storable_text<S: serde::Serializer>(text: &Option<&str>, serializer: S) -> Result<S::Ok, S::Error> {
    text.map(storable).serialize(serializer)
}

/// What is stored for a credential. It has neither if that is wrong.
#[derive(Clone, Default, Queryable)]
pub struct Identity {
    pub key: Option<KeyHolder>,
    /// An active user, whose token has not expired.
    pub user: Option<SignedInUser>,
}

#[derive(Clone, Debug, Default, Queryable)]
pub struct SignedInUser {
    pub id: Id,
    pub key: String,
    /// It is false with a token that is bound or has an impersonator, whatever the account is.
    pub instance_admin: bool,
    /// The only organization in which their token works.
    pub organization: Option<OrgId>,
    pub organization_slug: Option<String>,
    /// The member of the vendor's staff who acts as them.
    pub impersonator: Option<String>,
}

type MaybeNumber = Nullable<BigInt>;
type KeyColumns =
    (BigInt, Text, (Bool, Bool), MaybeNumber, MaybeNumber, MaybeNumber, Nullable<Text>, MaybeNumber, MaybeNumber, Bool);
type UserColumns = (BigInt, Text, Bool, MaybeNumber, Nullable<Text>, Nullable<Text>);
pub(crate) type IdentityColumns = (Nullable<KeyColumns>, Nullable<UserColumns>);

/// A condition on the tables of [`joins`].
pub(crate) const IS_INSTANCE_ADMIN: &str =
    "(signed_in.instance_admin AND token.bound_to IS NULL AND token.impersonator IS NULL)";

/// The columns of an [`Identity`], from the tables of [`joins`].
pub(crate) fn columns() -> String {
    format!(
        "api_key.id AS key_id, api_key.name AS key_name, api_key.admin, api_key.scim, api_key.owner_id,
  api_key.administrator_id, api_key.organization_id, bound.slug AS key_slug, api_key.expires_at, api_key.last_used_at,
  api_key.read_only, signed_in.id AS user_id, signed_in.key AS user_key,
  {IS_INSTANCE_ADMIN} AS instance_admin,
  token.bound_to, bound.slug AS token_slug, token.impersonator"
    )
}

/// Joins `api_key` and `token`, the organization `bound` of either, and the user `signed_in`. The names of the presented
/// values start with `presented`, and the time is `:now`.
pub(crate) fn joins(dialect: Dialect, presented: &str) -> String {
    let is_token = format!("token.secret_hash = {presented}token_hash AND token.expires_at > :now");
    let is_signed_in = format!(
        "signed_in.active AND signed_in.id = COALESCE(token.user_id, (SELECT id FROM users WHERE key = {presented}subject))"
    );
    [
        dialect.look_up_if_any("api_keys", "api_key", &format!("api_key.secret_hash = {presented}key_hash")),
        dialect.look_up_if_any("user_tokens", "token", &is_token),
        dialect.look_up_by_id("organizations", "bound", "COALESCE(api_key.organization_id, token.bound_to)"),
        dialect.look_up_if_any("users", "signed_in", &is_signed_in),
    ]
    .join("\n")
}

impl<'a> Presented<'a> {
    pub(crate) fn values(self) -> [(&'static str, Bind<'a>); 4] {
        [
            ("key_hash", self.key_hash.into()),
            ("token_hash", self.token_hash.into()),
            ("subject", self.subject.into()),
            ("now", now().into()),
        ]
    }
}

pub fn find(db: &mut Db, presented: Presented) -> Result<Identity> {
    static SQL: PerDialect =
        PerDialect::new(|dialect| format!("SELECT {} FROM (SELECT 1) AS given\n{}", columns(), joins(dialect, ":")));
    if presented == Presented::default() {
        return Ok(Identity::default());
    }
    let values = presented.values();
    let statement = SQL.of(db.dialect()).with::<IdentityColumns>(&values);
    Ok(db.first(statement.known_as::<Identity>())?.unwrap_or_default())
}
