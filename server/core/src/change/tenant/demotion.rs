//! What is taken from a member does not stay with their unconfirmed invitees, who are suspended if they hold it.

use std::collections::{HashSet, btree_map::Entry};

use grantbook_shared::{Result, name::quoted};
use grantbook_store::{
    Db, Id, links,
    links::{By, Link, LinkKind},
    questions,
    rows::{Member, TenantRow},
    team_closure,
};

use super::members;
use crate::{
    access::inviters::Inviters,
    change::{save::Draft, tenant_handle::Tenant, tx::Tx},
};

/// Announces that these links are about to go, or to confer less. `links` runs only if the organization has inviters.
pub fn watch(tx: &mut Tx, tenant: &Tenant, links: impl FnOnce(&mut Db) -> Result<Vec<Link>>) -> Result<()> {
    watch_holders(tx, tenant, |db| {
        let (of_teams, of_users): (Vec<_>, Vec<_>) =
            links(db)?.into_iter().partition(|link| link.kind == LinkKind::TeamRole);
        let [users, teams] = [of_users, of_teams].map(|links| links.iter().map(|link| link.holder).collect());
        Ok(Holders { users, teams })
    })
}

/// Announces that these teams are about to move.
pub fn watch_teams(tx: &mut Tx, tenant: &Tenant, teams: Vec<Id>) -> Result<()> {
    if teams.is_empty() { Ok(()) } else { watch_holders(tx, tenant, |_| Ok(Holders { users: Vec::new(), teams })) }
}

struct Holders {
    users: Vec<Id>,
    teams: Vec<Id>,
}

fn watch_holders(tx: &mut Tx, tenant: &Tenant, holders: impl FnOnce(&mut Db) -> Result<Holders>) -> Result<()> {
    let inviters = match tx.inviters.entry(tenant.id) {
        Entry::Occupied(known) => known.into_mut(),
        Entry::Vacant(place) => place.insert(Inviters::load(tx.db, tenant.id)?),
    };
    if inviters.unreached().is_empty() {
        return Ok(());
    }
    let Holders { mut users, teams } = holders(tx.db)?;
    let teams = team_closure::with_descendants(tx.db, tenant.id, &teams)?;
    let places = links::find(tx.db, tenant.id, LinkKind::TeamMember, By::Held, &teams)?;
    users.extend(places.iter().map(|(place, _)| place.holder));
    inviters.watch(tx.db, &mut tx.expander, users)
}

/// Suspends the invitees who hold what a watched inviter has lost. An owner is never among them.
pub fn suspend_invitees(tx: &mut Tx) -> Result<()> {
    for (organization, inviters) in std::mem::take(&mut tx.inviters) {
        let invitees = inviters.invitees_to_suspend(tx.db, &mut tx.expander)?;
        if invitees.is_empty() {
            continue;
        }
        let owners: HashSet<Id> = questions::owner_ids(tx.db, organization)?.into_iter().collect();
        let mut members = Member::by_id(tx.db, organization, invitees.iter().copied())?;
        let mut drafts = Vec::new();
        for member in invitees.iter().filter(|id| !owners.contains(id)).filter_map(|id| members.remove(id)) {
            if member.inviter_id.is_some() && !member.suspended {
                tx.notes.push(format!(
                    "{} is suspended: they hold what their inviter loses, and no owner has confirmed them.",
                    quoted(member.display_name())
                ));
                drafts.push(Draft { after: Member { suspended: true, ..member.clone() }, before: Some(member) });
            }
        }
        let tenant = tx.tenant_by_id(organization)?.without_limit();
        members::store(tx, &tenant, drafts)?;
    }
    Ok(())
}
