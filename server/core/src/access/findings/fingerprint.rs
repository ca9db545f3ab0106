//! What members could have under any profile, in a form that is small enough to keep for all of them.

use std::collections::HashMap;

use grantbook_shared::Result;
use grantbook_store::{
    Db, Id, RowKey, questions,
    questions::{Path, PathScope},
    rows::distinct,
};
use sha2::{Digest, Sha256};

use crate::access::holdings::{Expander, minus};

/// A member's is the same twice only if they could choose the same profiles and every check about them would answer the
/// same, also on a project that is yet to be made, and once they are restored or reactivated.
pub fn of(db: &mut Db, expander: &mut Expander, members: &[RowKey]) -> Result<HashMap<Id, [u8; 32]>> {
    let mut all = HashMap::new();
    questions::visit_sources(db, members, PathScope::Stored, |db, _, paths| {
        expander.learn(db, paths.iter().filter_map(Path::source))?;
        for own in paths.chunk_by(|one, other| one.user == other.user) {
            db.check_cancelled()?;
            all.insert(own[0].user, of_member(db, expander, own)?);
        }
        Ok(())
    })?;
    Ok(all)
}

fn of_member(db: &mut Db, expander: &mut Expander, paths: &[Path]) -> Result<[u8; 32]> {
    let mut digest = Sha256::new();
    for profile in distinct(paths.iter().map(|path| path.profile).chain([None])) {
        let counting = paths.iter().filter(|path| path.profile.is_none() || path.profile == profile);
        let sources = distinct(counting.filter_map(|path| Some((path.source()?, path.project))));
        let holdings = expander.combine(db, &sources)?;
        let wide = holdings.at(None);
        digest.update(format!("{profile:?} {:?}", Vec::from_iter(wide.ones())));
        for (project, held) in &holdings.0 {
            let more = minus(held, &wide);
            if !more.is_clear() {
                digest.update(format!("{project:?} {:?}", Vec::from_iter(more.ones())));
            }
        }
    }
    Ok(digest.finalize().into())
}
