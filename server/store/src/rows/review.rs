use diesel::prelude::*;
use grantbook_shared::Result;

use super::{Edited, Kind, Listed, Order, Row, Stored, search};
use crate::{
    Db, Id, OrgId, RowKey, Time,
    schema::{reviewers, reviews},
    sql::Among,
};

/// A dated snapshot of an organization's access, in which reviewers mark what is to go.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = reviews, primary_key(organization_id, id))]
#[diesel(treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct Review {
    pub organization_id: OrgId,
    pub id: Id,
    pub name: String,
    /// What it is limited to, by ids and then by the names that those had.
    pub team_id: Option<Id>,
    pub permission_id: Option<Id>,
    pub project_id: Option<Id>,
    pub team: Option<String>,
    pub permission: Option<String>,
    pub project: Option<String>,
    /// The user who started it, by id and by key. An API key has only a name.
    pub starter_id: Option<Id>,
    pub started_by: Option<String>,
    pub started_by_name: String,
    /// Whether its starter could read the audit log, so that its reviewers see who gave each item.
    pub shows_origins: bool,
    /// The date of the review that its items were compared with.
    pub previous_started_at: Option<Time>,
    pub item_count: i64,
    pub keep_count: i64,
    pub revoke_count: i64,
    pub finished_by: Option<String>,
    pub finished_by_name: Option<String>,
    /// The change that finished it.
    pub change_id: Option<String>,
    pub search: String,
    pub created_at: Time,
    pub finished_at: Option<Time>,
}

impl Review {
    pub fn is_open(&self) -> bool {
        self.finished_at.is_none()
    }

    pub fn open_in(db: &mut Db, organization: OrgId) -> Result<Vec<Self>> {
        db.load(reviews::table.filter(reviews::organization_id.eq(organization).and(reviews::finished_at.is_null())))
    }

    /// The newest finished review of the same scope, or of the whole organization.
    pub fn previous(&self, db: &mut Db) -> Result<Option<Self>> {
        let own = reviews::table.filter(reviews::organization_id.eq(self.organization_id));
        let finished = own.filter(reviews::finished_at.is_not_null()).order(reviews::id.desc());
        let scope = |review: &Self| [review.team_id, review.permission_id, review.project_id];
        let recent: Vec<Self> = db.load(finished.limit(1_000))?;
        Ok(recent.into_iter().find(|earlier| [scope(self), [None; 3]].contains(&scope(earlier))))
    }

    /// The reviews that a user has started, or is named in.
    pub fn involving(db: &mut Db, member: RowKey) -> Result<Vec<Self>> {
        let named = reviewers::table.filter(reviewers::organization_id.eq(member.organization));
        let named: Vec<Id> = db.load(named.filter(reviewers::user_id.eq(member.id)).select(reviewers::review_id))?;
        let own = reviews::table.filter(reviews::organization_id.eq(member.organization));
        let mut involving: Vec<Self> = db.load(own.filter(reviews::starter_id.eq(member.id)))?;
        involving.extend(Self::by_id_in(db, member.organization, named)?.into_values());
        Ok(involving)
    }

    /// The id of each of these reviews with that of each of its reviewers, sorted.
    pub fn reviewers(db: &mut Db, keys: &[RowKey]) -> Result<Vec<(Id, Id)>> {
        let dialect = db.dialect();
        let columns = (reviewers::review_id, reviewers::user_id);
        db.load_in_chunks(keys, |keys| reviewers::table.filter(Among::new(dialect, "review_id", keys)).select(columns))
            .map(super::distinct)
    }

    pub fn set_reviewers(&self, db: &mut Db, users: &[Id]) -> Result<()> {
        let (organization, review) =
            (reviewers::organization_id.eq(self.organization_id), reviewers::review_id.eq(self.id));
        db.execute(diesel::delete(reviewers::table.filter(organization.and(review))))?;
        for user in users {
            db.execute(diesel::insert_into(reviewers::table).values((
                organization,
                review,
                reviewers::user_id.eq(user),
            )))?;
        }
        Ok(())
    }
}

impl Row for Review {
    const KIND: Kind = Kind::Review;
    type Namespace = OrgId;

    fn key(&self) -> RowKey {
        RowKey::new(self.organization_id, self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| reviews::table.filter(Among::new(dialect, "id", keys)))
    }
}

impl Stored for Review {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(reviews::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        let dialect = db.dialect();
        db.execute_in_chunks(keys, |keys| diesel::delete(reviews::table.filter(Among::new(dialect, "id", keys))))
    }
}

impl Listed for Review {
    const TABLE: &str = "reviews";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Newest("item.id");
}

impl Edited for Review {
    fn touch(&mut self, _: Time) {
        self.search = search([Some(&self.name)]);
    }

    fn update(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::update(self).set(self)).map(drop)
    }
}
