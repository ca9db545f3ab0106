use diesel::prelude::*;
use grantbook_shared::Result;

use super::{Edited, Kind, Listed, Order, Row, Stored, search};
use crate::{
    Db, Id, OrgId, RowKey, Time,
    links::{Link, LinkKind},
    schema::access_requests,
    sql::Among,
};

/// A member's wish for a place in a team, a role or a grant.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = access_requests, primary_key(organization_id, id))]
#[diesel(treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct AccessRequest {
    pub organization_id: OrgId,
    pub id: Id,
    pub user_id: Id,
    /// Exactly one of this and the next two is set.
    pub team_id: Option<Id>,
    pub role_id: Option<Id>,
    pub permission_id: Option<Id>,
    pub project_id: Option<Id>,
    pub reason: String,
    /// The name of a [`RequestState`].
    pub state: String,
    /// The reason that was given for closing it.
    pub note: Option<String>,
    /// The change that closed it.
    pub change_id: Option<String>,
    pub search: String,
    pub created_at: Time,
    pub closed_at: Option<Time>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RequestState {
    Open,
    Approved,
    Denied,
    Withdrawn,
}

impl RequestState {
    /// The names are stored.
    pub fn name(self) -> &'static str {
        match self {
            Self::Open => "Open",
            Self::Approved => "Approved",
            Self::Denied => "Denied",
            Self::Withdrawn => "Withdrawn",
        }
    }
}

impl AccessRequest {
    pub fn state(&self) -> RequestState {
        use RequestState::*;
        [Open, Approved, Denied].into_iter().find(|state| state.name() == self.state).unwrap_or(Withdrawn)
    }

    /// What approving it adds.
    pub fn link(&self) -> Link {
        let (kind, held) = match (self.team_id, self.role_id) {
            (Some(team), _) => (LinkKind::TeamMember, team),
            (None, Some(role)) => (LinkKind::UserRole, role),
            (None, None) => (LinkKind::Grant, self.permission_id.unwrap_or(-1)),
        };
        Link { kind, holder: self.user_id, held, project: self.project_id }
    }

    /// Newest first.
    pub fn of_member(db: &mut Db, member: RowKey) -> Result<Vec<Self>> {
        let own = access_requests::table.filter(access_requests::organization_id.eq(member.organization));
        let mut requests: Vec<Self> = db.load(own.filter(access_requests::user_id.eq(member.id)))?;
        requests.sort_by_key(|request| -request.id);
        Ok(requests)
    }
}

impl Row for AccessRequest {
    const KIND: Kind = Kind::AccessRequest;
    type Namespace = OrgId;

    fn key(&self) -> RowKey {
        RowKey::new(self.organization_id, self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| access_requests::table.filter(Among::new(dialect, "id", keys)))
    }
}

impl Stored for AccessRequest {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(access_requests::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        let dialect = db.dialect();
        db.execute_in_chunks(keys, |keys| {
            diesel::delete(access_requests::table.filter(Among::new(dialect, "id", keys)))
        })
    }
}

impl Listed for AccessRequest {
    const TABLE: &str = "access_requests";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Newest("item.id");
}

impl Edited for AccessRequest {
    fn touch(&mut self, _: Time) {
        self.search = search([Some(&self.reason), self.note.as_ref()]);
    }

    fn update(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::update(self).set(self)).map(drop)
    }
}
