//! What members could have under any profile, in a form that is small enough to keep for all of them.

use std::collections::{HashMap, hash_map::Entry};

use grantbook_shared::Result;
use grantbook_store::{
    Db, Id, RowKey,
    questions::{Path, PathScope, Ways},
    rows::distinct,
    sources,
};
use sha2::{Digest, Sha256};

use crate::access::holdings::{Expander, Scoped, minus};

/// A member's is the same twice only if they could choose the same profiles and every check about them would answer the
/// same, also on a project that is yet to be made, and once they are restored or reactivated.
pub fn of(db: &mut Db, expander: &mut Expander, members: &[RowKey]) -> Result<HashMap<Id, [u8; 32]>> {
    let representatives = sources::representatives(db, members)?;
    let through_teams = load(db, expander, &distinct(representatives.values().copied()), Ways::Teams)?;
    let mut own = load(db, expander, members, Ways::Own)?;
    // Many members have the same rows, and so the same fingerprint.
    let (mut known, mut all) = (HashMap::new(), HashMap::new());
    for member in members {
        let fingerprint = match known.entry((representatives.get(member), own.remove(member).unwrap_or_default())) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(place) => {
                db.check_cancelled()?;
                let (representative, own) = place.key();
                let of_teams = representative.and_then(|it| through_teams.get(it)).into_iter().flatten();
                let fingerprint = of_sources(db, expander, &Vec::from_iter(own.iter().chain(of_teams).copied()))?;
                *place.insert(fingerprint)
            }
        };
        all.insert(member.id, fingerprint);
    }
    Ok(all)
}

/// A role or a grant in its scope, with the profile under which alone it counts.
type ProfiledSource = (Option<Id>, Scoped);

fn load(
    db: &mut Db,
    expander: &mut Expander,
    members: &[RowKey],
    ways: Ways,
) -> Result<HashMap<RowKey, Vec<ProfiledSource>>> {
    let mut all = HashMap::new();
    sources::visit(db, members, PathScope::Stored, ways, |db, _, paths| {
        expander.learn(db, paths.iter().filter_map(Path::source))?;
        for own in paths.chunk_by(|one, other| one.user == other.user) {
            let sources = own.iter().filter_map(|path| Some((path.profile, (path.source()?, path.project))));
            all.insert(own[0].member(), distinct(sources));
        }
        Ok(())
    })?;
    Ok(all)
}

fn of_sources(db: &mut Db, expander: &mut Expander, sources: &[ProfiledSource]) -> Result<[u8; 32]> {
    let mut digest = Sha256::new();
    for profile in distinct(sources.iter().map(|&(profile, _)| profile).chain([None])) {
        let counting = sources.iter().filter(|(needed, _)| needed.is_none() || *needed == profile);
        let holdings = expander.combine(db, &distinct(counting.map(|&(_, source)| source)))?;
        let wide = holdings.at(None);
        let on_projects = holdings.0.iter().map(|(&project, held)| (project, minus(held, &wide)));
        for (project, held) in on_projects.filter(|(_, more)| !more.is_clear()).chain([(None, wide.clone())]) {
            // No id is 0, and the count keeps one list apart from the next.
            let head = [profile.unwrap_or(0), project.unwrap_or(0), held.count_ones(..) as Id];
            head.into_iter()
                .chain(held.ones().map(|id| id as Id))
                .for_each(|number| digest.update(number.to_le_bytes()));
        }
    }
    Ok(digest.finalize().into())
}
