use diesel::prelude::*;
use grantbook_shared::Result;

use super::{Edited, Kind, Listed, Order, Review, Row, Stored, search};
use crate::{Db, Id, OrgId, RowKey, Time, schema::review_items, sql::Among};

/// A membership, a place in a team, an assignment or a grant, as it was when a review began.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = review_items, primary_key(organization_id, id))]
#[diesel(treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct ReviewItem {
    pub organization_id: OrgId,
    pub id: Id,
    pub review_id: Id,
    pub user_id: Option<Id>,
    /// The account that has taken over the user's membership since.
    pub successor_id: Option<Id>,
    pub team_id: Option<Id>,
    /// The id of its role, or of its permission.
    pub held_id: Option<Id>,
    /// The role into which its role has been merged since.
    pub successor_role_id: Option<Id>,
    pub project_id: Option<Id>,
    pub user_key: Option<String>,
    pub user_name: Option<String>,
    pub username: Option<String>,
    pub email: Option<String>,
    pub team: Option<String>,
    pub role: Option<String>,
    pub permission: Option<String>,
    pub project: Option<String>,
    pub suspended: bool,
    /// Whether a directory could bring it back.
    pub managed_by_directory: bool,
    pub since: Time,
    /// What it gives, in words and as a hash of all of it.
    pub confers: String,
    pub confers_hash: String,
    /// The name of a [`ReviewDifference`], if there was an earlier review.
    pub difference: Option<String>,
    /// The decision: to keep it, or to revoke it.
    pub keep: Option<bool>,
    pub note: Option<String>,
    pub decided_by: Option<String>,
    pub decided_by_name: Option<String>,
    pub decided_at: Option<Time>,
    /// Whether it is the access of whoever decided.
    pub self_reviewed: bool,
    /// Whether finishing removed it, or found it gone. It is `None` for what finishing left alone.
    pub removed: Option<bool>,
    /// What its holders still had of it afterwards, in words.
    pub kept_access: Option<String>,
    pub search: String,
}

/// How an item compares with the review before.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ReviewDifference {
    Unchanged,
    New,
    ConfersChanged,
    RevokedBefore,
}

impl ReviewDifference {
    /// The names are stored.
    pub fn name(self) -> &'static str {
        match self {
            Self::Unchanged => "Unchanged",
            Self::New => "New",
            Self::ConfersChanged => "ConfersChanged",
            Self::RevokedBefore => "RevokedBefore",
        }
    }
}

impl ReviewItem {
    pub fn difference(&self) -> Option<ReviewDifference> {
        use ReviewDifference::*;
        [Unchanged, New, ConfersChanged, RevokedBefore]
            .into_iter()
            .find(|it| Some(it.name()) == self.difference.as_deref())
    }

    /// The user whom it was about, and the one who has taken over from them.
    pub fn users(&self) -> impl Iterator<Item = Id> + use<> {
        self.user_id.into_iter().chain(self.successor_id)
    }

    pub fn is_membership(&self) -> bool {
        self.team_id.or(self.held_id).is_none()
    }

    pub fn role_id(&self) -> Option<Id> {
        self.held_id.filter(|_| self.role.is_some())
    }

    pub fn permission_id(&self) -> Option<Id> {
        self.held_id.filter(|_| self.role.is_none())
    }

    /// So many of a review's items after the one with the id `after`, in order.
    pub fn page(db: &mut Db, review: &Review, after: Id, size: usize) -> Result<Vec<Self>> {
        use review_items::{id, organization_id, review_id, table};
        let own = table.filter(organization_id.eq(review.organization_id).and(review_id.eq(review.id)));
        db.load(own.filter(id.gt(after)).order(id).limit(size as i64))
    }

    pub fn marked_for_revocation(db: &mut Db, review: &Review) -> Result<Vec<Self>> {
        use review_items::{id, keep, organization_id, review_id, table};
        let own = table.filter(organization_id.eq(review.organization_id).and(review_id.eq(review.id)));
        db.load(own.filter(keep.eq(false)).order(id))
    }

    /// The teams in which the snapshot has these users, each after the user's id.
    pub fn places(db: &mut Db, review: &Review, users: &[Id]) -> Result<Vec<(Option<Id>, Option<Id>)>> {
        use review_items::{organization_id, review_id, table, team_id, user_id};
        let own = table.filter(organization_id.eq(review.organization_id).and(review_id.eq(review.id)));
        db.load(own.filter(user_id.eq_any(users).and(team_id.is_not_null())).select((user_id, team_id)))
    }

    /// The names that all who have decided on an item had then.
    pub fn deciders(db: &mut Db, review: &Review) -> Result<Vec<String>> {
        use review_items::{decided_by_name, organization_id, review_id, table};
        let own = table.filter(organization_id.eq(review.organization_id).and(review_id.eq(review.id)));
        let names: Vec<Option<String>> = db.load(own.select(decided_by_name).distinct())?;
        Ok(super::distinct(names.into_iter().flatten()))
    }

    /// Stores what finishing did to these items.
    pub fn set_outcome(db: &mut Db, items: &[RowKey], removed: bool, kept_access: Option<&str>) -> Result<()> {
        let dialect = db.dialect();
        let outcome = (review_items::removed.eq(removed), review_items::kept_access.eq(kept_access));
        db.execute_in_chunks(items, |keys| {
            diesel::update(review_items::table.filter(Among::new(dialect, "id", keys))).set(outcome)
        })
    }

    /// Notes that the undecided and the kept items of these users went with their memberships.
    pub fn set_removed_with_members(db: &mut Db, review: &Review, users: &[Id]) -> Result<()> {
        use review_items::{organization_id, removed, review_id, successor_id, table, user_id};
        let own = table
            .filter(organization_id.eq(review.organization_id).and(review_id.eq(review.id)).and(removed.is_null()));
        db.execute_in_chunks(users, |users| {
            diesel::update(own.filter(user_id.eq_any(users).or(successor_id.eq_any(users)))).set(removed.eq(true))
        })
    }

    /// Has the items of a member follow their membership to another account.
    pub fn follow_member(db: &mut Db, member: RowKey, successor: Id) -> Result<()> {
        use review_items::{organization_id, successor_id, table, user_id};
        let own = table.filter(organization_id.eq(member.organization));
        db.execute(diesel::update(own.filter(successor_id.eq(member.id))).set(successor_id.eq(successor)))?;
        db.execute(diesel::update(own.filter(user_id.eq(member.id))).set(successor_id.eq(successor))).map(drop)
    }

    /// Has the items of a role follow its holders to the role into which it is merged.
    pub fn follow_role(db: &mut Db, role: RowKey, kept: Id) -> Result<()> {
        use review_items::{held_id, organization_id, review_id, successor_role_id, table};
        for review in Review::open_in(db, role.organization)? {
            let own = table.filter(organization_id.eq(role.organization).and(review_id.eq(review.id)));
            let of_role =
                own.filter(review_items::role.is_not_null().and(held_id.eq(role.id).or(successor_role_id.eq(role.id))));
            db.execute(diesel::update(of_role).set(successor_role_id.eq(kept)))?;
        }
        Ok(())
    }
}

impl Row for ReviewItem {
    const KIND: Kind = Kind::ReviewItem;
    type Namespace = OrgId;

    fn key(&self) -> RowKey {
        RowKey::new(self.organization_id, self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| review_items::table.filter(Among::new(dialect, "id", keys)))
    }
}

impl Stored for ReviewItem {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(review_items::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        let dialect = db.dialect();
        db.execute_in_chunks(keys, |keys| diesel::delete(review_items::table.filter(Among::new(dialect, "id", keys))))
    }
}

impl Listed for ReviewItem {
    const TABLE: &str = "review_items";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Oldest;
}

impl Edited for ReviewItem {
    fn touch(&mut self, _: Time) {
        self.search = search([
            self.user_key.as_ref(),
            self.user_name.as_ref(),
            self.email.as_ref(),
            self.team.as_ref(),
            self.role.as_ref(),
            self.permission.as_ref(),
            self.project.as_ref(),
            self.note.as_ref(),
        ]);
    }

    fn update(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::update(self).set(self)).map(drop)
    }
}
