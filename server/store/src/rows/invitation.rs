use diesel::prelude::*;
use grantbook_shared::Result;

use super::{Kind, Listed, Order, Row, Stored};
use crate::{Db, Id, OrgId, RowKey, Time, schema::invitations, sql::Among};

/// An offer of one membership to whoever has a secret. A member has at most one.
#[derive(Clone, Debug, Queryable, Insertable)]
#[diesel(table_name = invitations, treat_none_as_default_value = false)]
pub struct Invitation {
    pub organization_id: OrgId,
    pub id: Id,
    pub user_id: Id,
    pub secret_hash: String,
    /// The user or the stored key that made it. With neither, it was the configured key or the command line. It has
    /// both once its key was rotated, and then needs both.
    pub inviter_id: Option<Id>,
    pub inviter_key_id: Option<Id>,
    pub invited_by: String,
    pub created_at: Time,
    pub expires_at: Time,
}

impl Invitation {
    pub fn member(&self) -> RowKey {
        RowKey::new(self.organization_id, self.user_id)
    }

    pub fn of(db: &mut Db, member: RowKey) -> Result<Option<Self>> {
        let own = invitations::table.filter(invitations::organization_id.eq(member.organization));
        db.first(own.filter(invitations::user_id.eq(member.id)))
    }

    /// The ids of the members for whom these users have made an invitation that is still open.
    pub fn invited_by(db: &mut Db, organization: OrgId, users: &[Id]) -> Result<Vec<Id>> {
        let own = invitations::table.filter(invitations::organization_id.eq(organization));
        let own = own.filter(invitations::expires_at.gt(crate::now()));
        db.load_in_chunks(users, |users| own.filter(invitations::inviter_id.eq_any(users)).select(invitations::user_id))
    }

    pub fn of_members(db: &mut Db, members: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(members, |keys| invitations::table.filter(Among::new(dialect, "user_id", keys)))
    }

    /// Makes those of one API key another's. They go on depending on `owner`, who may have seen their secrets.
    pub fn pass_on(db: &mut Db, key: Id, successor: Id, owner: Option<Id>) -> Result<()> {
        let made = invitations::table.filter(invitations::inviter_key_id.eq(key));
        let by_key_alone = made.filter(invitations::inviter_id.is_null());
        db.execute(diesel::update(by_key_alone).set(invitations::inviter_id.eq(owner)))?;
        db.execute(diesel::update(made).set(invitations::inviter_key_id.eq(successor))).map(drop)
    }

    pub fn with_secret(db: &mut Db, hash: &str) -> Result<Option<Self>> {
        db.first(invitations::table.filter(invitations::secret_hash.eq(hash)))
    }
}

impl Row for Invitation {
    const KIND: Kind = Kind::Invitation;
    type Namespace = OrgId;

    fn key(&self) -> RowKey {
        RowKey::new(self.organization_id, self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| invitations::table.filter(Among::new(dialect, "id", keys)))
    }
}

impl Stored for Invitation {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(invitations::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        let dialect = db.dialect();
        db.execute_in_chunks(keys, |keys| diesel::delete(invitations::table.filter(Among::new(dialect, "id", keys))))
    }
}

impl Listed for Invitation {
    const TABLE: &str = "invitations";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Newest("item.id");
    const SEARCH: &str =
        "(SELECT search FROM memberships WHERE organization_id = item.organization_id AND user_id = item.user_id)";
}
