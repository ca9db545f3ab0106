use std::{borrow::Cow, collections::HashSet};

use diesel::prelude::*;
use grantbook_shared::{Result, name::fold};
use grantbook_support::collation::sort_key;

use super::{
    Edited, GlobalRow, Kind, Listed, LoadAll, Named, Order, Row, Stored, TenantRow, User, date, exact, folded, search,
};
use crate::{
    Db, Id, OrgId, RowKey, Time, credentials,
    questions::MemberName,
    schema::{memberships, users},
    sql::{Among, PerDialect},
    usage::load_per_organization,
};

/// A user in one organization, as that organization knows them.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = memberships, primary_key(organization_id, user_id))]
#[diesel(treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct Member {
    pub organization_id: OrgId,
    pub user_id: Id,
    /// A copy of the user's key, which never changes.
    pub user_key: String,
    pub username: Option<String>,
    pub username_folded: Option<String>,
    pub name: Option<String>,
    pub email: Option<String>,
    pub email_folded: Option<String>,
    pub sort_key: String,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
    pub suspended: bool,
    /// Its SCIM id, if the membership has moved.
    pub directory_id: Option<String>,
    /// What the directory last sent, as JSON. Only a member whom it manages has one.
    pub directory_record: Option<String>,
    pub external_id: Option<String>,
    /// The SCIM id under which the directory disabled them.
    pub disabled_scim_id: Option<String>,
    /// Whether a member whom the directory disabled stays suspended once it enables them.
    pub also_suspended_by_admin: bool,
    /// Whether someone who is no owner chose their names or their sign-in, and no owner has confirmed them since.
    pub unconfirmed: bool,
    /// The non-owner who invited an unconfirmed member. The two may be one person.
    pub inviter_id: Option<Id>,
    /// The owner or instance administrator on whose word alone an invited member is here. The two may be one person too.
    pub sponsor_id: Option<Id>,
}

impl Member {
    pub fn display_name(&self) -> &str {
        self.name.as_ref().or(self.username.as_ref()).or(self.email.as_ref()).unwrap_or(&self.user_key)
    }

    /// Whether the organization added them itself, so that the server made their account.
    pub fn is_generated(&self) -> bool {
        grantbook_shared::name::is_generated(&self.user_key)
    }

    /// Whether the directory made them or has written to them.
    pub fn is_managed(&self) -> bool {
        self.directory_record.is_some()
    }

    /// Whether they have a suspension that the directory cannot lift.
    pub fn is_suspended_by_admin(&self) -> bool {
        self.suspended && (self.disabled_scim_id.is_none() || self.also_suspended_by_admin)
    }

    pub fn who(db: &mut Db, organization: OrgId, who: &MemberName) -> Result<Option<Self>> {
        match who {
            MemberName::User(key) => Self::find(db, organization, key),
            MemberName::Username(username) => Ok(Self::with_usernames(db, organization, &[username])?.pop()),
        }
    }

    /// The id and the key of each member's user, by key.
    pub fn keys(db: &mut Db, organization: OrgId) -> Result<Vec<(Id, String)>> {
        let own = memberships::table.filter(memberships::organization_id.eq(organization));
        db.load(own.order(memberships::user_key).select((memberships::user_id, memberships::user_key)))
    }

    /// The members who have an `inviter_id`.
    pub fn with_inviters(db: &mut Db, organization: OrgId) -> Result<Vec<Self>> {
        let own = memberships::table.filter(memberships::organization_id.eq(organization));
        db.load(own.filter(memberships::inviter_id.is_not_null()))
    }

    /// The id of each member who has a `sponsor_id`, with that and with whether they are suspended.
    pub fn sponsors(db: &mut Db, organization: OrgId) -> Result<Vec<(Id, Id, bool)>> {
        let own = memberships::table.filter(memberships::organization_id.eq(organization));
        let columns = (memberships::user_id, memberships::sponsor_id.assume_not_null(), memberships::suspended);
        db.load(own.filter(memberships::sponsor_id.is_not_null()).order(memberships::user_id).select(columns))
    }

    /// The organizations in which any member has an `inviter_id`.
    pub fn organizations_with_inviters(db: &mut Db) -> Result<Vec<OrgId>> {
        let invitees = memberships::table.filter(memberships::inviter_id.is_not_null());
        db.load(invitees.select(memberships::organization_id).distinct())
    }

    /// The id of each member who has an `inviter_id`, with that.
    pub fn inviters(db: &mut Db, organization: OrgId) -> Result<Vec<(Id, Id)>> {
        let own = memberships::table.filter(memberships::organization_id.eq(organization));
        let columns = (memberships::user_id, memberships::inviter_id.assume_not_null());
        db.load(own.filter(memberships::inviter_id.is_not_null()).select(columns))
    }

    /// The ids of those of an organization's `members` who can sign in, or once could: they have one of the application's
    /// accounts or a password, have had a token, or have invited someone. [`User::is_claimed`] knows only the first two.
    pub fn able_to_sign_in(db: &mut Db, organization: OrgId, members: &[Id]) -> Result<HashSet<Id>> {
        let accounts = User::by_id(db, members.iter().copied())?;
        let (mut able, others): (HashSet<Id>, HashSet<Id>) =
            members.iter().partition(|id| accounts.get(id).is_some_and(User::is_claimed));
        if !others.is_empty() {
            let inviters = Self::inviters(db, organization)?.into_iter().map(|(_, inviter)| inviter);
            able.extend(inviters.filter(|inviter| others.contains(inviter)));
            able.extend(credentials::token_holders(db, &Vec::from_iter(others))?);
        }
        Ok(able)
    }

    pub fn can_sign_in(&self, db: &mut Db) -> Result<bool> {
        Ok(!Self::able_to_sign_in(db, self.organization_id, &[self.user_id])?.is_empty())
    }

    /// Makes those whom these members invited count as invited by nobody who is a member, also if those come back.
    pub fn orphan_invitees(db: &mut Db, organization: OrgId, inviters: &[Id]) -> Result<()> {
        let own = memberships::table.filter(memberships::organization_id.eq(organization));
        db.execute_in_chunks(inviters, |ids| {
            diesel::update(own.filter(memberships::inviter_id.eq_any(ids))).set(memberships::inviter_id.eq(0))
        })
    }

    /// Makes those whom one member invited count as invited by another.
    pub fn pass_on_invitees(db: &mut Db, inviter: RowKey, successor: Id) -> Result<()> {
        let own = memberships::table.filter(memberships::organization_id.eq(inviter.organization));
        let invitees = own.filter(memberships::inviter_id.eq(inviter.id));
        db.execute(diesel::update(invitees).set(memberships::inviter_id.eq(successor))).map(drop)
    }

    /// The inviters who are suspended, inactive or gone while someone whom they invited is not: in some organizations,
    /// or in all.
    pub fn departed_inviters(db: &mut Db, organizations: Option<&[OrgId]>) -> Result<Vec<(Id, OrgId)>> {
        fn query(organizations: &str) -> String {
            format!(
                "SELECT invited.inviter_id, invited.organization_id
                 FROM (SELECT DISTINCT organization_id, inviter_id FROM memberships
                       WHERE inviter_id IS NOT NULL AND NOT suspended AND {organizations}) AS invited
                 WHERE NOT EXISTS (
                     SELECT 1 FROM memberships AS inviter JOIN users AS account ON account.id = inviter.user_id
                     WHERE inviter.organization_id = invited.organization_id AND inviter.user_id = invited.inviter_id
                       AND account.active AND NOT inviter.suspended)"
            )
        }
        static EVERYWHERE: PerDialect = PerDialect::new(|_| query("TRUE"));
        static IN_ONE: PerDialect = PerDialect::new(|_| query("organization_id = :organization"));
        load_per_organization(db, organizations, &EVERYWHERE, &IN_ONE)
    }

    /// For a list, even of one, PostgreSQL reads all of an organization that its statistics take for small.
    pub fn with_usernames(db: &mut Db, organization: OrgId, usernames: &[&str]) -> Result<Vec<Self>> {
        let usernames: Vec<Cow<str>> = usernames.iter().map(|username| folded(username)).collect();
        let own = memberships::table.filter(memberships::organization_id.eq(organization));
        match &usernames[..] {
            [only] => db.load(own.filter(memberships::username_folded.eq(only))),
            _ => db.load_in_chunks(&usernames, |usernames| own.filter(memberships::username_folded.eq_any(usernames))),
        }
    }

    pub fn with_emails(db: &mut Db, organization: OrgId, emails: &[&str]) -> Result<Vec<Self>> {
        let emails: Vec<Cow<str>> = emails.iter().map(|email| folded(email)).collect();
        let own = memberships::table.filter(memberships::organization_id.eq(organization));
        match &emails[..] {
            [only] => db.load(own.filter(memberships::email_folded.eq(only))),
            _ => db.load_in_chunks(&emails, |emails| own.filter(memberships::email_folded.eq_any(emails))),
        }
    }
}

impl Row for Member {
    const KIND: Kind = Kind::Member;
    type Namespace = OrgId;

    fn key(&self) -> RowKey {
        RowKey::new(self.organization_id, self.user_id)
    }

    fn generation(&self) -> i64 {
        self.created_at
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| memberships::table.filter(Among::new(dialect, "user_id", keys)))
    }
}

impl Stored for Member {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(memberships::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        let dialect = db.dialect();
        db.execute_in_chunks(keys, |keys| {
            diesel::delete(memberships::table.filter(Among::new(dialect, "user_id", keys)))
        })
    }
}

impl Edited for Member {
    fn touch(&mut self, now: Time) {
        self.username_folded = self.username.as_deref().map(fold);
        self.email_folded = self.email.as_deref().map(fold);
        self.sort_key = sort_key(self.display_name());
        self.search = search([Some(&self.user_key), self.username.as_ref(), self.name.as_ref(), self.email.as_ref()]);
        date(&mut self.created_at, &mut self.updated_at, now);
    }

    fn update(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::update(self).set(self))?;
        Ok(())
    }
}

impl Named for Member {
    const HAS_NAME: &str = "item.user_id = (SELECT id FROM users WHERE key = :name)";

    fn comparable(name: &str) -> Cow<'_, str> {
        exact(name)
    }

    fn unique_name(&self) -> &str {
        &self.user_key
    }

    fn named(db: &mut Db, organization: OrgId, names: &[&str]) -> Result<Vec<Self>> {
        if let [key] = names {
            let own = memberships::table.filter(memberships::organization_id.eq(organization));
            return db.load(own.filter(Among::user(db.dialect(), key)));
        }
        let users: Vec<Id> =
            db.load_in_chunks(names, |keys| users::table.filter(users::key.eq_any(keys)).select(users::id))?;
        let keys: Vec<RowKey> = users.into_iter().map(|user| RowKey::new(organization, user)).collect();
        Self::load(db, &keys)
    }
}

impl LoadAll for Member {
    fn all_in(db: &mut Db, organization: OrgId) -> Result<Vec<Self>> {
        db.load(memberships::table.filter(memberships::organization_id.eq(organization)).order(memberships::user_key))
    }
}

impl Listed for Member {
    const TABLE: &str = "memberships";
    const ORGANIZATION: &str = "item.organization_id";
    const ID: &str = "item.user_id";
    const ORDER: Order = Order::Name;
}
