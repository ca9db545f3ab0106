//! Ways in which a leaver would keep their access, or a newcomer get too much.

use std::collections::{HashMap, HashSet};

use grantbook_shared::{Result, v2::Privilege};
use grantbook_store as store;
use grantbook_store::{
    Db, Id, OrgId,
    closure::PermissionSource,
    credentials, directory, links,
    links::{By, LinkKind},
    questions,
    rows::{ApiKey, GlobalRow, Member, Team, TenantRow, User, distinct},
    team_closure,
};

use super::{
    Finding,
    leftovers::{MEMBERS, all_links},
    survey::Survey,
};
use crate::access::{
    holdings::{Bits, Expander, built_in},
    offboarding,
};

pub fn find(db: &mut Db, expander: &Expander, survey: &Survey, teams: &HashMap<Id, Team>) -> Result<Vec<Finding>> {
    let organization = survey.organization;
    let has_directory =
        !credentials::scim_keys_in(db, organization)?.is_empty() || offboarding::manages_anything(db, organization)?;
    let mut findings = Vec::from_iter(offboarding::why_stopped(db, organization)?.map(Finding::DirectoryStopped));
    findings.extend(members(db, survey, has_directory)?);
    if has_directory {
        findings.extend(unmanaged_teams(db, organization, teams)?);
    }
    findings.extend(privileged_default_teams(db, expander, survey, teams)?);
    findings.extend(invitees_of_former_owners(db, organization)?);
    Ok(findings)
}

fn invitees_of_former_owners(db: &mut Db, organization: OrgId) -> Result<Vec<Finding>> {
    let mut members = Member::sponsors(db, organization)?;
    let accounts = User::by_id(db, members.iter().map(|&(_, sponsor, _)| sponsor))?;
    let administrators = accounts.into_values().filter(|user| user.active && user.instance_admin).map(|user| user.id);
    let trusted: HashSet<Id> = questions::owner_ids(db, organization)?.into_iter().chain(administrators).collect();
    members.retain(|(_, sponsor, is_suspended)| !is_suspended && !trusted.contains(sponsor));
    Ok(members.into_iter().map(|(user, ..)| Finding::FormerOwnerInvitee(user)).collect())
}

pub fn keys_of_former_administrators(db: &mut Db, organization: OrgId) -> Result<Vec<Finding>> {
    let mut keys = credentials::keys_in(db, organization)?;
    keys.retain(|key| key.administrator_id == Some(ApiKey::FORMER_ADMINISTRATOR) && !key.has_expired(store::now()));
    Ok(keys.into_iter().map(|key| Finding::FormerAdministratorKey(key.into())).collect())
}

fn members(db: &mut Db, survey: &Survey, has_directory: bool) -> Result<Vec<Finding>> {
    let unconfirmed = |member: &Member| Finding::UnconfirmedMember { user: member.user_id, inviter: member.inviter_id };
    if !has_directory {
        let mut invitees = Member::with_inviters(db, survey.organization)?;
        invitees.sort_by_key(|member| member.user_id);
        return Ok(invitees.iter().filter(|member| !member.suspended).map(unconfirmed).collect());
    }
    let mut findings = Vec::new();
    for users in survey.members.chunks(MEMBERS) {
        let members = Member::by_id(db, survey.organization, users.iter().copied())?;
        let accounts = User::by_id(db, users.iter().copied())?;
        let doubtful = members.values().filter(|member| member.unconfirmed).map(|member| member.user_id);
        let able = Member::able_to_sign_in(db, survey.organization, &Vec::from_iter(doubtful))?;
        for (member, account) in users.iter().filter_map(|user| members.get(user).zip(accounts.get(user))) {
            if member.suspended || !account.active {
                continue;
            }
            findings.extend((!member.is_managed()).then_some(Finding::UnmanagedMember(member.user_id)));
            findings.extend(able.contains(&member.user_id).then(|| unconfirmed(member)));
        }
    }
    Ok(findings)
}

/// The teams with people in them that get the access of one of the directory's, and that it cannot empty.
fn unmanaged_teams(db: &mut Db, organization: OrgId, teams: &HashMap<Id, Team>) -> Result<Vec<Finding>> {
    let is_unmanaged =
        |id: &Id| teams.get(id).is_some_and(|team| team.parent_id.is_some() && !team.managed_by_directory);
    let defaults = teams.values().filter(|team| team.is_default).map(|team| team.id);
    let staffed = all_links(db, organization, LinkKind::TeamMember)?.map(|place| place.held).chain(defaults);
    let staffed = distinct(staffed.filter(is_unmanaged));
    let managed = directory::managed_ancestors(db, organization, &staffed)?;
    Ok(staffed
        .iter()
        .filter_map(|&team| Some(Finding::UnmanagedTeam { team, above: managed.get(&team)?.id }))
        .collect())
}

fn privileged_default_teams(
    db: &mut Db,
    expander: &Expander,
    survey: &Survey,
    teams: &HashMap<Id, Team>,
) -> Result<Vec<Finding>> {
    let defaults = distinct(teams.values().filter(|team| team.is_default).map(|team| team.id));
    let above = team_closure::above(db, survey.organization, &defaults)?;
    let ancestors = distinct(above.iter().map(|descent| descent.ancestor_id));
    let mut conferred: HashMap<Id, Bits> = HashMap::new();
    for (link, _) in links::find(db, survey.organization, LinkKind::TeamRole, By::Holder, &ancestors)? {
        if let Some(role) = survey.roles.get(&link.held) {
            conferred
                .entry(link.holder)
                .or_default()
                .union_with(expander.conferred(PermissionSource::Set(role.permission_set_id)));
        }
    }
    let mut privileges: HashMap<Id, HashSet<_>> = HashMap::new();
    for descent in above {
        privileges
            .entry(descent.team_id)
            .or_default()
            .extend(conferred.get(&descent.ancestor_id).into_iter().flat_map(built_in));
    }
    let finding = |team: Id| {
        let owners_first = |&privilege: &Privilege| (privilege != Privilege::ManageOrganization, privilege as Id);
        let privilege = privileges.get(&team)?.iter().copied().min_by_key(owners_first)?;
        Some(Finding::PrivilegedDefaultTeam { team, privilege })
    };
    Ok(defaults.into_iter().filter_map(finding).collect())
}
