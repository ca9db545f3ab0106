//! Role assignments, to members and to teams.

use diesel::prelude::*;
use grantbook_shared::Result;

use super::{Kind, Listed, Order, Row};
use crate::{
    Db, Id, OrgId, RowKey, Time,
    schema::{team_role_assignments, user_role_assignments},
    sql::Among,
};

/// A role given to a member.
#[derive(Clone, Debug, Default, PartialEq, Queryable)]
pub struct UserRoleAssignment {
    pub organization_id: OrgId,
    pub id: Id,
    pub user_id: Id,
    pub role_id: Id,
    /// `None` for the whole organization.
    pub project_id: Option<Id>,
    pub created_at: Time,
}

impl Row for UserRoleAssignment {
    const KIND: Kind = Kind::UserRoleAssignment;
    type Namespace = OrgId;

    fn key(&self) -> RowKey {
        RowKey::new(self.organization_id, self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| user_role_assignments::table.filter(Among::new(dialect, "id", keys)))
    }
}

impl Listed for UserRoleAssignment {
    const TABLE: &str = "user_role_assignments";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Oldest;
    const SEARCH: &str = "
        COALESCE((SELECT search FROM memberships
                     WHERE organization_id = item.organization_id AND user_id = item.user_id) || ' ', '')
        || COALESCE((SELECT search FROM roles
                     WHERE organization_id = item.organization_id AND id = item.role_id) || ' ', '')
        || COALESCE((SELECT search FROM projects
                     WHERE organization_id = item.organization_id AND id = item.project_id) || ' ', '')";
}

/// A role given to a team.
#[derive(Clone, Debug, Default, PartialEq, Queryable)]
pub struct TeamRoleAssignment {
    pub organization_id: OrgId,
    pub id: Id,
    pub team_id: Id,
    pub role_id: Id,
    /// `None` for the whole organization.
    pub project_id: Option<Id>,
    pub created_at: Time,
}

impl Row for TeamRoleAssignment {
    const KIND: Kind = Kind::TeamRoleAssignment;
    type Namespace = OrgId;

    fn key(&self) -> RowKey {
        RowKey::new(self.organization_id, self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| team_role_assignments::table.filter(Among::new(dialect, "id", keys)))
    }
}

impl Listed for TeamRoleAssignment {
    const TABLE: &str = "team_role_assignments";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Oldest;
    const SEARCH: &str = "
        COALESCE((SELECT search FROM teams
                     WHERE organization_id = item.organization_id AND id = item.team_id) || ' ', '')
        || COALESCE((SELECT search FROM roles
                     WHERE organization_id = item.organization_id AND id = item.role_id) || ' ', '')
        || COALESCE((SELECT search FROM projects
                     WHERE organization_id = item.organization_id AND id = item.project_id) || ' ', '')";
}

/// An assignment of either kind. Their ids come from one counter, so a key finds at most one.
#[derive(Clone, Debug)]
pub enum RoleAssignment {
    User(UserRoleAssignment),
    Team(TeamRoleAssignment),
}

impl Row for RoleAssignment {
    const KIND: Kind = Kind::UserRoleAssignment;
    type Namespace = OrgId;

    fn key(&self) -> RowKey {
        match self {
            Self::User(row) => row.key(),
            Self::Team(row) => row.key(),
        }
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let of_users = UserRoleAssignment::load(db, keys)?.into_iter().map(Self::User);
        Ok(of_users.chain(TeamRoleAssignment::load(db, keys)?.into_iter().map(Self::Team)).collect())
    }
}

impl Listed for RoleAssignment {
    const TABLE: &str = "(
        SELECT organization_id, id, role_id, project_id, user_id, CAST(NULL AS BIGINT) AS team_id
        FROM user_role_assignments
        UNION ALL
        SELECT organization_id, id, role_id, project_id, CAST(NULL AS BIGINT), team_id
        FROM team_role_assignments)";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Oldest;
    const SEARCH: &str = "
        COALESCE((SELECT search FROM memberships
                     WHERE organization_id = item.organization_id AND user_id = item.user_id) || ' ', '')
        || COALESCE((SELECT search FROM teams
                     WHERE organization_id = item.organization_id AND id = item.team_id) || ' ', '')
        || COALESCE((SELECT search FROM roles
                     WHERE organization_id = item.organization_id AND id = item.role_id) || ' ', '')
        || COALESCE((SELECT search FROM projects
                     WHERE organization_id = item.organization_id AND id = item.project_id) || ' ', '')";
}
