//! What a directory has matched or made is changed only by the directory or an owner. Removals are never judged here.

use grantbook_shared::{Code, Error, Result, name::quoted};
use grantbook_store::{
    Db, Id, directory,
    links::{Link, LinkKind},
    rows::{Member, Row, Team, distinct},
};

use super::{save::Draft, tenant_handle::Tenant, tx::Tx};
use crate::access::{
    controlled::{AccessRoute, ControlledAccess},
    holdings::minus,
};

/// Refuses a non-owner who would decide who a managed member is. That person also gets the groups that come later.
/// `action` completes "only an owner can".
pub fn require_owner_for_member(tenant: &Tenant, member: &Member, action: &str) -> Result<()> {
    if member.is_managed() && tenant.is_limited() {
        let name = quoted(member.display_name());
        return Err(Code::Forbidden.because(format!("The directory manages {name}, so only an owner can {action}.")));
    }
    Ok(())
}

/// Refuses a non-owner who would give a place in one of the directory's teams, or in a team below one. The directory
/// could not take the second kind back.
pub fn require_owner_for_places(db: &mut Db, tenant: &Tenant, links: &[Link]) -> Result<()> {
    let numbered = Vec::from_iter(links.iter().copied().enumerate());
    refused_places(db, tenant, &numbered)?.next().map_or(Ok(()), |(_, refusal)| Err(refusal))
}

/// Those of these numbered links that [`require_owner_for_places`] refuses, each with its refusal.
pub fn refused_places<'a>(
    db: &mut Db,
    tenant: &Tenant,
    links: &'a [(usize, Link)],
) -> Result<impl Iterator<Item = (usize, Error)> + use<'a>> {
    let is_limited = tenant.is_limited();
    let places = links.iter().filter(move |(_, link)| is_limited && link.kind == LinkKind::TeamMember);
    let managed = directory::managed_ancestors(db, tenant.id, &distinct(places.clone().map(|(_, place)| place.held)))?;
    Ok(places.filter_map(move |(number, place)| Some((*number, refusal(managed.get(&place.held)?, "give a place in")))))
}

/// Refuses a non-owner who would edit one of the directory's teams or a team below one, or put a team there.
pub fn require_owner_for_teams(db: &mut Db, tenant: &Tenant, drafts: &[Draft<Team>]) -> Result<()> {
    if !tenant.is_limited() {
        return Ok(());
    }
    let edits = drafts.iter().enumerate().filter(|(_, draft)| draft.is_change());
    let concerned: Vec<(usize, Id)> = edits
        .flat_map(|(index, Draft { after, .. })| {
            [after.id].into_iter().chain(after.parent_id).map(move |id| (index, id))
        })
        .collect();
    let managed = directory::managed_ancestors(db, tenant.id, &distinct(concerned.iter().map(|&(_, id)| id)))?;
    match concerned.iter().find_map(|(index, id)| Some((*index, managed.get(id)?))) {
        Some((index, team)) => Err(refusal(team, "edit or add to").at(index)),
        None => Ok(()),
    }
}

fn refusal(team: &Team, action: &str) -> Error {
    Code::Forbidden.because(format!(
        "The directory manages the team {}, so only an owner can {action} that team and the teams below it.",
        quoted(&team.name)
    ))
}

/// Refuses a request by which a non-owner would keep what one of the directory's teams gives them, once it takes them out of
/// that team. It judges the result, so it covers assignments, grants, teams, roles, invitations and merges alike.
pub fn no_keeping_of_directory_access(tx: &mut Tx, tenant: &Tenant) -> Result<()> {
    let (Some((user, before)), Some(held)) = (&tenant.controlled_access, &tenant.escalation_limit) else {
        return Ok(());
    };
    for (route, sources) in ControlledAccess::load(tx.db, tenant.key(*user))?.0 {
        let new =
            Vec::from_iter(sources.into_iter().filter(|it| before.0.get(&route).is_none_or(|old| !old.contains(it))));
        if new.is_empty() {
            continue;
        }
        // What a default team gives, any invitee has. But the directory may take the user out of that team.
        let mut routes = vec![route, AccessRoute::Own];
        routes.extend(matches!(route, AccessRoute::Invitee(_)).then_some(AccessRoute::DefaultTeam));
        let allowed = tx.expander.combine(tx.db, &before.on(&routes))?;
        for (project, given) in tx.expander.combine(tx.db, &new)?.0 {
            let directory_only = minus(&held.at(project), &allowed.at(project));
            let key = given.intersection(&directory_only).filter_map(|id| tx.expander.keys.get(&(id as Id))).min();
            if let Some(key) = key {
                return Err(Code::Escalation.because(format!(
                    "You hold {key} only through the directory's teams, so you cannot give it to {}. Another admin can.",
                    recipient(tx.db, tenant, route)?
                )));
            }
        }
    }
    Ok(())
}

fn recipient(db: &mut Db, tenant: &Tenant, route: AccessRoute) -> Result<String> {
    Ok(match route {
        AccessRoute::Own => "yourself in another way".to_owned(),
        AccessRoute::DirectoryTeam(_) => "another team that you are in".to_owned(),
        AccessRoute::Invitee(user) => {
            let name = Member::get(db, tenant.key(user))?.map(|member| quoted(member.display_name()));
            format!(
                "your invitee {} until they have accepted and an owner has confirmed them",
                name.unwrap_or_default()
            )
        }
        AccessRoute::DefaultTeam => "a default team".to_owned(),
    })
}
