//! Accounts and API keys.

use diesel::prelude::*;
use grantbook_shared::{Result, name::fold};

use super::{Edited, Kind, Named, Row, Stored, folded, search};
use crate::store::{Db, Id, OrgId, RowKey, Time, schema::*, sql};

row!(User in users (id) {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub key: String,
    pub email: Option<String>,
    pub email_folded: Option<String>,
    pub name: Option<String>,
    pub active: bool,
    pub instance_admin: bool,
    pub password_hash: Option<String>,
    pub active_profile_id: Option<Id>,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
});
stored!(User in users, global);
named!(User in users by key, exact);
edited!(User, |row| {
    row.email_folded = row.email.as_deref().map(fold);
    row.search = search([Some(&row.key), row.name.as_ref(), row.email.as_ref()]);
});

impl User {
    pub fn with_emails(db: &mut Db, emails: &[&str]) -> Result<Vec<Self>> {
        let mut rows = Vec::new();
        for chunk in emails.chunks(sql::LIST_CHUNK) {
            let emails = chunk.iter().map(|email| folded(email).into_owned());
            rows.extend(db.load::<Self, _>(users::table.filter(users::email_folded.eq_any(emails)))?);
        }
        Ok(rows)
    }
}

row!(ApiKey in api_keys (id) {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub organization_id: Option<OrgId>,
    pub name: String,
    pub admin: bool,
    pub secret_hash: String,
    /// The last characters of the secret.
    pub hint: String,
    pub owner_id: Option<Id>,
    pub parent_id: Option<Id>,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
});
stored!(ApiKey in api_keys, global, |row| RowKey::new(row.organization_id.unwrap_or(OrgId::INSTANCE), row.id));
named!(ApiKey in api_keys by secret_hash, exact);
edited!(ApiKey, |row| { row.search = search([Some(&row.name), Some(&row.hint)]) });
