//! What people still have, by other paths, of the access that a review has revoked.

use std::collections::{BTreeMap, HashMap};

use grantbook_shared::Result;
use grantbook_store::{
    Id,
    closure::PermissionSource,
    links::{self, By, Link, LinkKind},
    questions::{Path, PathScope, Ways},
    rows::distinct,
    sources, team_closure,
};
use grantbook_support::wording::some_of;

use super::{revocations::Revocation, snapshot::LinkEnds};
use crate::{
    access::holdings::{Expander, Holdings},
    change::{guards::Sources, save::counted, tenant_handle::Tenant, tx::Tx},
};

/// How many permissions, and how many paths, a text names.
const NAMED: usize = 3;

/// A role or a grant that people hold, whoever they are.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct OtherPath {
    project: Option<Id>,
    team: Option<Id>,
    role: Option<Id>,
    source: PermissionSource,
}

impl OtherPath {
    fn of(path: &Path) -> Option<Self> {
        Some(Self { project: path.project, team: path.team, role: path.role, source: path.source()? })
    }
}

/// A text for each revocation that has left something, by its item's id. `revoked` says what their links gave.
pub fn describe(
    tx: &mut Tx,
    tenant: &Tenant,
    revocations: &[Revocation],
    revoked: &Sources,
    ends: &LinkEnds,
) -> Result<HashMap<Id, String>> {
    let mut items_of_user: HashMap<Id, Vec<(Id, &Link)>> = HashMap::new();
    let mut of_teams = Vec::new();
    for Revocation { item, links, .. } in revocations {
        for link in links {
            let list = if link.kind == LinkKind::TeamRole {
                &mut of_teams
            } else {
                items_of_user.entry(link.holder).or_default()
            };
            list.push((item.id, link));
        }
    }
    let teams_of_user = members_within(tx, tenant, &distinct(of_teams.iter().map(|(_, link)| link.holder)))?;
    let members = distinct(items_of_user.keys().chain(teams_of_user.keys()).map(|&user| tenant.key(user)));

    let expander = &mut tx.expander;
    let mut texts = HashMap::new();
    // For each team, how many of its people have each path.
    let mut paths_of_team: HashMap<Id, BTreeMap<OtherPath, usize>> = HashMap::new();
    sources::visit(tx.db, &members, PathScope::Stored, Ways::All, |db, _, paths| {
        expander.learn(db, paths.iter().filter_map(Path::source))?;
        for own in paths.chunk_by(|one, other| one.user == other.user) {
            let others = distinct(own.iter().filter_map(OtherPath::of));
            for team in teams_of_user.get(&own[0].user).into_iter().flatten() {
                let counts = paths_of_team.entry(*team).or_default();
                others.iter().for_each(|&path| *counts.entry(path).or_default() += 1);
            }
            for &(item, link) in items_of_user.get(&own[0].user).into_iter().flatten() {
                db.check_cancelled()?;
                let taken = expander.combine(db, &revoked.of(link))?;
                texts.extend(
                    in_words(&taken, others.iter().map(|path| (path, None)), expander, ends).map(|text| (item, text)),
                );
            }
        }
        Ok(())
    })?;
    for (item, link) in of_teams {
        tx.db.check_cancelled()?;
        let taken = expander.combine(tx.db, &revoked.of(link))?;
        let paths = paths_of_team.get(&link.holder).into_iter().flatten();
        texts.extend(
            in_words(&taken, paths.map(|(path, &people)| (path, Some(people))), expander, ends)
                .map(|text| (item, text)),
        );
    }
    Ok(texts)
}

/// For each user, those of `teams` that they are in, directly or through a team below.
fn members_within(tx: &mut Tx, tenant: &Tenant, teams: &[Id]) -> Result<HashMap<Id, Vec<Id>>> {
    let below = team_closure::with_descendants(tx.db, tenant.id, teams)?;
    let mut above: HashMap<Id, Vec<Id>> = HashMap::new();
    for descent in team_closure::above(tx.db, tenant.id, &below)? {
        above
            .entry(descent.team_id)
            .or_default()
            .extend(teams.binary_search(&descent.ancestor_id).map(|_| descent.ancestor_id));
    }
    let mut within: HashMap<Id, Vec<Id>> = HashMap::new();
    for (place, _) in links::find(tx.db, tenant.id, LinkKind::TeamMember, By::Held, &below)? {
        within.entry(place.holder).or_default().extend(above.get(&place.held).into_iter().flatten());
    }
    Ok(within.into_iter().map(|(user, teams)| (user, distinct(teams))).collect())
}

/// "repo.read through role read organization-wide", for the paths that give a part of `taken`. Each path of a team's
/// people comes with their number.
fn in_words<'a>(
    taken: &Holdings,
    paths: impl Iterator<Item = (&'a OtherPath, Option<usize>)>,
    expander: &Expander,
    ends: &LinkEnds,
) -> Option<String> {
    let anywhere = taken.0.values().fold(taken.at(None), |all, bits| &all | &**bits);
    let (mut sentences, mut total) = (Vec::new(), 0);
    for (path, people) in paths {
        let mut kept = if path.project.is_some() { taken.at(path.project) } else { anywhere.clone() };
        kept.intersect_with(expander.conferred(path.source));
        total += usize::from(!kept.is_clear());
        if kept.is_clear() || sentences.len() == NAMED {
            continue;
        }
        let keys = distinct(kept.ones().filter_map(|id| expander.keys.get(&(id as Id))).map(String::as_str));
        let mut text = some_of(&keys[..keys.len().min(NAMED)], keys.len());
        text += &path
            .role
            .and_then(|id| ends.roles.get(&id))
            .map_or(" through a direct grant".to_owned(), |role| format!(" through role {}", role.name));
        text.extend(path.team.and_then(|id| ends.teams.get(&id)).map(|team| format!(" of team {}", team.slug)));
        text += &format!(" {}", ends.scope(path.project));
        text.extend(people.map(|people| format!(" ({})", counted(people, "member"))));
        sentences.push(text);
    }
    sentences.extend((total > NAMED).then(|| format!("more by {}", counted(total - NAMED, "other path"))));
    (total > 0).then(|| sentences.join("; "))
}
