//! Records what inviters hold before a change takes anything from them. `invitees` compares that at the request's end.

use std::collections::btree_map::Entry;

use grantbook_shared::Result;
use grantbook_store::{
    Db, Id, OrgId,
    links::{self, By, Link, LinkKind},
    rows::Member,
    team_closure,
};

use crate::{access::inviters::Inviters, change::tx::Tx};

/// Call it before these links go or confer less. `links` runs only if the organization has inviters.
pub fn before_revoking(
    tx: &mut Tx,
    organization: OrgId,
    links: impl FnOnce(&mut Db) -> Result<Vec<Link>>,
) -> Result<()> {
    record(tx, organization, |db| {
        let (of_teams, of_users): (Vec<_>, Vec<_>) =
            links(db)?.into_iter().partition(|link| link.kind == LinkKind::TeamRole);
        let [mut users, teams] = [of_users, of_teams].map(|links| Vec::from_iter(links.iter().map(|link| link.holder)));
        users.extend(members_of_teams(db, organization, &teams)?);
        Ok(users)
    })
}

pub fn before_moving_teams(tx: &mut Tx, organization: OrgId, teams: &[Id]) -> Result<()> {
    if teams.is_empty() { Ok(()) } else { record(tx, organization, |db| members_of_teams(db, organization, teams)) }
}

pub fn before_removing_implications(tx: &mut Tx) -> Result<()> {
    for organization in Member::organizations_with_inviters(tx.db)? {
        record(tx, organization, |db| Ok(Member::inviters(db, organization)?.into_iter().map(|(_, id)| id).collect()))?;
    }
    Ok(())
}

fn members_of_teams(db: &mut Db, organization: OrgId, teams: &[Id]) -> Result<Vec<Id>> {
    let teams = team_closure::with_descendants(db, organization, teams)?;
    Ok(links::find(db, organization, LinkKind::TeamMember, By::Held, &teams)?
        .iter()
        .map(|(place, _)| place.holder)
        .collect())
}

fn record(tx: &mut Tx, organization: OrgId, users: impl FnOnce(&mut Db) -> Result<Vec<Id>>) -> Result<()> {
    let inviters = match tx.inviters.entry(organization) {
        Entry::Occupied(known) => known.into_mut(),
        Entry::Vacant(place) => place.insert(Inviters::load(tx.db, organization)?),
    };
    if inviters.are_all_recorded() {
        return Ok(());
    }
    let users = users(tx.db)?;
    inviters.record(tx.db, users)
}
