use diesel::prelude::*;
use grantbook_shared::Result;

use super::{Edited, Kind, Listed, Order, Review, Row, Stored, search};
use crate::{
    Db, Id, OrgId, RowKey, Time,
    links::{Link, LinkKind},
    schema::review_items,
    sql::Among,
};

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
    pub role_id: Option<Id>,
    pub permission_id: Option<Id>,
    pub project_id: Option<Id>,
    pub user_key: Option<String>,
    pub user_name: Option<String>,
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

    /// The user whom it was about, and the one who has taken over from them. That may have been undone, so both count.
    pub fn users(&self) -> impl Iterator<Item = Id> + use<> {
        self.user_id.into_iter().chain(self.successor_id)
    }

    /// What it stands for, for each of its [users](Self::users). A membership has none.
    pub fn links(&self) -> Vec<Link> {
        let link = |kind, holder, held| Link { kind, holder, held, project: self.project_id };
        let of_users = |kind, held| self.users().map(|user| link(kind, user, held)).collect();
        match (self.team_id, self.role_id, self.permission_id) {
            (Some(team), Some(role), _) => vec![link(LinkKind::TeamRole, team, role)],
            (Some(team), None, _) => of_users(LinkKind::TeamMember, team),
            (None, Some(role), _) => of_users(LinkKind::UserRole, role),
            (None, None, Some(permission)) => of_users(LinkKind::Grant, permission),
            (None, None, None) => Vec::new(),
        }
    }

    pub fn is_membership(&self) -> bool {
        self.team_id.or(self.role_id).or(self.permission_id).is_none()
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
    pub fn pass_on(db: &mut Db, member: RowKey, successor: Id) -> Result<()> {
        use review_items::{organization_id, successor_id, table, user_id};
        let own = table.filter(organization_id.eq(member.organization));
        db.execute(diesel::update(own.filter(successor_id.eq(member.id))).set(successor_id.eq(successor)))?;
        db.execute(diesel::update(own.filter(user_id.eq(member.id))).set(successor_id.eq(successor))).map(drop)
    }

    /// Has the items of a role follow its holders to the role into which it is merged.
    pub fn pass_on_role(db: &mut Db, role: RowKey, kept: Id) -> Result<()> {
        use review_items::{organization_id, review_id, role_id, table};
        for review in Review::open_in(db, role.organization)? {
            let own = table.filter(organization_id.eq(role.organization).and(review_id.eq(review.id)));
            db.execute(diesel::update(own.filter(role_id.eq(role.id))).set(role_id.eq(kept)))?;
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
