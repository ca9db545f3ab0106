//! Mends findings, by the functions and so under the guards of the changes that an admin would make by hand.

use std::collections::{HashMap, HashSet};

use grantbook_shared::{
    Code, Result,
    error::Blame,
    input::TidyInput,
    name::{self, quoted},
    policy::RoleEntry,
    v2::Privilege,
};
use grantbook_store::{
    Id, RowKey, dismissed_findings,
    links::{Link, LinkKind},
    rows::{Index, Kind, ReviewItem, Role, distinct},
};

use super::{links, roles};
use crate::{
    access::findings::{
        Finding, leftovers, potential_access::PotentialAccess, suggestions, suggestions::Suggestion, survey::Survey,
    },
    change::{outcome::Touched, save, tenant_handle::Tenant, tx::Tx},
};

pub fn tidy(tx: &mut Tx, tenant: &Tenant, input: &TidyInput) -> Result<Touched> {
    tenant.require(Privilege::ViewAccess)?;
    let survey = Survey::take(tx.db, &mut tx.expander, tenant.id)?;
    let mut chosen = choose(tx, &survey, input)?;
    if let Some(name) = &input.name {
        rename(tx, tenant, &mut chosen, name).on("name")?;
    }
    let touched = Touched::default().and(Kind::Organization, RowKey::of(tenant.id));
    if chosen.is_empty() {
        return Ok(touched);
    }
    let members = Vec::from_iter(reached(&survey, &chosen).into_iter().map(|user| tenant.key(user)));
    let before = PotentialAccess::load(tx.db, &mut tx.expander, tenant.id, members)?;
    mend(tx, tenant, &survey, &chosen)?;
    if !before.is_unchanged(tx.db, &mut tx.expander)? {
        return Err(Code::Conflict.because("Together these would change somebody's access, so nothing was tidied."));
    }
    Ok(touched)
}

/// The members whose rows these findings are about. A team's row or a merged role can reach anyone.
fn reached(survey: &Survey, chosen: &[Finding]) -> Vec<Id> {
    let mut users = Vec::new();
    for finding in chosen {
        match finding {
            Finding::SuggestedRole(suggestion) => users.extend(suggestion.holders.iter().map(|&(user, _)| user)),
            Finding::CoveredGrant(covered) => users.push(covered.grant_source.link.holder),
            _ => return survey.members.clone(),
        }
    }
    distinct(users)
}

/// The findings that the input means, as they are now.
fn choose(tx: &mut Tx, survey: &Survey, input: &TidyInput) -> Result<Vec<Finding>> {
    let mut found = Vec::from_iter(survey.covered_grants.iter().map(|&it| Finding::CoveredGrant(it.into())));
    // Looking for roles takes the longest.
    if input.findings.as_ref().is_none_or(|ids| ids.iter().any(|id| id.starts_with(suggestions::PREFIX))) {
        let suggestions = suggestions::find(tx.db, &tx.expander, survey)?;
        found.extend(suggestions.into_iter().map(|it| Finding::SuggestedRole(it.into())));
    }
    if let Some(ids) = &input.findings {
        found.extend(survey.covered_assignments.iter().map(|&it| Finding::CoveredAssignment(it.into())));
        found.extend(leftovers::roles(tx.db, &tx.expander, survey)?.into_iter().filter(Finding::can_be_tidied));
        let mut by_id: HashMap<String, Finding> = found.drain(..).map(|finding| (finding.id(), finding)).collect();
        for id in distinct(ids) {
            found.push(by_id.remove(id).ok_or_else(|| gone(id).on("findings"))?);
        }
    }
    if input.findings.is_none() {
        let dismissed = dismissed_findings::all(tx.db, survey.organization)?;
        found.retain(|finding| {
            !dismissed.contains(&finding.dismissal_key()) || input.except.iter().flatten().any(|id| *id == finding.id())
        });
    }
    let passed_over: HashSet<&String> = input.except.iter().flatten().collect();
    if !passed_over.is_empty() {
        let all: HashSet<String> = found.iter().map(Finding::id).collect();
        // A suggestion that has changed would otherwise be adopted after all.
        let is_lost =
            |id: &&&String| input.findings.is_none() && id.starts_with(suggestions::PREFIX) && !all.contains(**id);
        if let Some(id) = passed_over.iter().find(is_lost) {
            return Err(gone(id).on("except"));
        }
        found.retain(|finding| !passed_over.contains(&finding.id()));
    }
    Ok(found)
}

fn gone(id: &str) -> grantbook_shared::Error {
    Code::Conflict.because(format!(
        "The finding {} no longer holds, or cannot be tidied. Look at the findings again.",
        quoted(id)
    ))
}

fn rename(tx: &mut Tx, tenant: &Tenant, chosen: &mut [Finding], name: &str) -> Result<()> {
    match chosen {
        [Finding::SuggestedRole(suggestion)] if suggestion.role.is_none() => {
            save::require_free::<Role>(tx.db, tenant.id, name, None)?;
            name::name(name)?.clone_into(&mut suggestion.name);
            Ok(())
        }
        _ => Err(Code::Invalid.because("A name needs exactly one finding, which suggests a new role.")),
    }
}

fn mend(tx: &mut Tx, tenant: &Tenant, survey: &Survey, chosen: &[Finding]) -> Result<()> {
    let (mut suggestions, mut needless, mut duplicates) = (Vec::new(), Vec::new(), Vec::new());
    for finding in chosen {
        match finding {
            Finding::SuggestedRole(suggestion) => {
                needless.extend(&suggestion.grants);
                suggestions.push(&**suggestion);
            }
            Finding::CoveredGrant(covered) | Finding::CoveredAssignment(covered) => {
                needless.push(covered.grant_source.link)
            }
            Finding::SameRoles { role, kept } => duplicates.extend(survey.roles.get(role).map(|role| (role, *kept))),
            _ => {}
        }
    }
    adopt(tx, tenant, &suggestions)?;
    links::remove(tx, tenant, &needless)?;
    duplicates.into_iter().try_for_each(|(role, kept)| merge(tx, tenant, role, kept))
}

fn adopt(tx: &mut Tx, tenant: &Tenant, suggestions: &[&Suggestion]) -> Result<()> {
    let entry = |suggestion: &&Suggestion| RoleEntry {
        name: suggestion.name.clone(),
        permissions: Some(suggestion.keys.clone()),
        ..RoleEntry::default()
    };
    let new = Vec::from_iter(suggestions.iter().filter(|suggestion| suggestion.role.is_none()).map(entry));
    roles::put(tx, tenant, &new, false)?;
    let roles = Index::<Role>::load(tx.db, tenant.id, suggestions.iter().map(|it| it.name.as_str()))?;
    let mut assignments = Vec::new();
    for suggestion in suggestions {
        let held = roles.get(&suggestion.name)?.id;
        let assignment = |&(holder, project)| Link { kind: LinkKind::UserRole, holder, held, project };
        assignments.extend(suggestion.holders.iter().map(assignment));
    }
    links::add(tx, tenant, &assignments).map(drop)
}

/// Gives the kept role to all who have the other, which then goes.
fn merge(tx: &mut Tx, tenant: &Tenant, role: &Role, kept: Id) -> Result<()> {
    tenant.require(Privilege::ManageRoles)?;
    let assignments = links::of(tx.db, tenant.key(role.id), links::OF_ROLE)?;
    links::add(tx, tenant, &Vec::from_iter(assignments.iter().map(|&link| Link { held: kept, ..link })))?;
    ReviewItem::follow_role(tx.db, tenant.key(role.id), kept)?;
    roles::erase(tx, tenant, role, Some(true))
}
