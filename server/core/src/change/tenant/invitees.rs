//! An unconfirmed invitee may be their inviter's second account. So they are suspended when that inviter loses all access,
//! or loses something that the invitee holds.

use std::collections::{BTreeMap, HashMap, HashSet};

use grantbook_shared::{Result, name::quoted};
use grantbook_store::{
    Id, OrgId, questions,
    rows::{Member, TenantRow},
};

use super::members;
use crate::change::{save::Draft, tx::Tx};

/// Suspends the invitees who hold what an inviter has lost in this request. An owner is never among them.
pub fn suspend_those_of_the_demoted(tx: &mut Tx) -> Result<()> {
    for (organization, inviters) in std::mem::take(&mut tx.inviters) {
        let invitees = inviters.invitees_to_suspend(tx.db)?;
        if invitees.is_empty() {
            continue;
        }
        let owners: HashSet<Id> = questions::owner_ids(tx.db, organization)?.into_iter().collect();
        let mut members = Member::by_id(tx.db, organization, invitees.iter().copied())?;
        let mut drafts = Vec::new();
        for member in invitees.iter().filter(|id| !owners.contains(id)).filter_map(|id| members.remove(id)) {
            if member.inviter_id.is_some() && !member.is_suspended_by_admin() {
                tx.notes.push(format!(
                    "{} is suspended: they may hold what their inviter loses, and no owner has confirmed them.",
                    quoted(member.display_name())
                ));
                // If the directory has disabled them, its enabling them again must not restore them.
                let after = Member { suspended: true, also_suspended_by_admin: member.suspended, ..member.clone() };
                drafts.push(Draft { after, before: Some(member) });
            }
        }
        let tenant = tx.tenant_by_id(organization)?.without_limit();
        members::store(tx, &tenant, drafts)?;
    }
    Ok(())
}

/// Suspends the members with an `inviter_id` who has lost their access, and those whom they invited in turn, in all
/// organizations that are locked.
pub fn suspend_those_of_leavers(tx: &mut Tx) -> Result<()> {
    let mut by_organization: BTreeMap<OrgId, Vec<Id>> = BTreeMap::new();
    for (inviter, organization) in Member::departed_inviters(tx.db, tx.lock.organizations())? {
        by_organization.entry(organization).or_default().push(inviter);
    }
    for (organization, mut leavers) in by_organization {
        let tenant = tx.tenant_by_id(organization)?.without_limit();
        let mut invitees: HashMap<Option<Id>, Vec<Member>> = HashMap::new();
        for member in Member::with_inviters(tx.db, organization)?.into_iter().filter(|member| !member.suspended) {
            invitees.entry(member.inviter_id).or_default().push(member);
        }
        let owners: HashSet<Id> = questions::owner_ids(tx.db, organization)?.into_iter().collect();
        let mut drafts = Vec::new();
        while let Some(leaver) = leavers.pop() {
            for member in invitees.remove(&Some(leaver)).unwrap_or_default() {
                // Only an owner can have made them one, and no removal may take the last owner along.
                if owners.contains(&member.user_id) {
                    let after =
                        Member { unconfirmed: false, inviter_id: None, sponsor_id: Some(leaver), ..member.clone() };
                    drafts.push(Draft { after, before: Some(member) });
                    continue;
                }
                leavers.push(member.user_id);
                tx.notes.push(format!(
                    "{} is suspended too: whoever invited them loses their access, and no owner has confirmed them.",
                    quoted(member.display_name())
                ));
                drafts.push(Draft { after: Member { suspended: true, ..member.clone() }, before: Some(member) });
            }
        }
        members::store(tx, &tenant, drafts)?;
    }
    Ok(())
}
