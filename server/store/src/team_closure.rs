//! Which teams stand above which.

use diesel::prelude::*;
use grantbook_shared::Result;

use crate::{Db, Id, OrgId, RowKey, rows::distinct, schema::team_closure, sql::Among};

/// That a team is `ancestor_id` itself, or stands below it at any depth.
#[derive(Clone, Copy, Queryable, Insertable)]
#[diesel(table_name = team_closure, treat_none_as_default_value = false)]
pub struct Descent {
    pub organization_id: OrgId,
    pub team_id: Id,
    pub ancestor_id: Id,
}

/// Each of `teams` with itself and with each team above it.
pub fn above(db: &mut Db, organization: OrgId, teams: &[Id]) -> Result<Vec<Descent>> {
    let dialect = db.dialect();
    db.load_in_chunks(&keys(organization, teams), |keys| {
        team_closure::table.filter(Among::new(dialect, "team_id", keys))
    })
}

/// The ids of `teams` and of all teams below them.
pub fn with_descendants(db: &mut Db, organization: OrgId, teams: &[Id]) -> Result<Vec<Id>> {
    let dialect = db.dialect();
    let below =
        |keys| team_closure::table.filter(Among::new(dialect, "ancestor_id", keys)).select(team_closure::team_id);
    db.load_in_chunks(&keys(organization, teams), below).map(distinct)
}

/// Replaces the rows of the teams that `descents` are about.
pub fn replace(db: &mut Db, descents: &[Descent]) -> Result<()> {
    let dialect = db.dialect();
    let teams = distinct(descents.iter().map(|descent| RowKey::new(descent.organization_id, descent.team_id)));
    db.execute_in_chunks(&teams, |keys| {
        diesel::delete(team_closure::table.filter(Among::new(dialect, "team_id", keys)))
    })?;
    db.execute_in_chunks(descents, |descents| diesel::insert_into(team_closure::table).values(descents))
}

fn keys(organization: OrgId, teams: &[Id]) -> Vec<RowKey> {
    teams.iter().map(|&id| RowKey::new(organization, id)).collect()
}
