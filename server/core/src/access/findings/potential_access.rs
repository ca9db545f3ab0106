//! What members could have under any profile, and once they are restored or reactivated.

use std::collections::HashMap;

use grantbook_shared::Result;
use grantbook_store::{Db, Id, OrgId, RowKey, questions::PathScope, rows::distinct, usage};

use crate::access::{
    comparison::{self, Comparison},
    holdings::{Expander, HoldingsPart},
};

pub struct PotentialAccess {
    organization: OrgId,
    members: Vec<RowKey>,
    parts: HashMap<RowKey, Vec<HoldingsPart>>,
}

impl PotentialAccess {
    pub fn load(db: &mut Db, expander: &mut Expander, organization: OrgId, members: Vec<RowKey>) -> Result<Self> {
        Ok(Self { organization, parts: expander.parts(db, &members, PathScope::Stored, |_| true)?, members })
    }

    /// Whether each member can still choose the same profiles, and every check about them would answer the same, also on a
    /// project that is yet to be made.
    pub fn is_unchanged(&self, db: &mut Db, expander: &mut Expander) -> Result<bool> {
        let now = expander.parts(db, &self.members, PathScope::Stored, |_| true)?;
        let projects = usage::projects_in(db, &[self.organization])?;
        let projects = comparison::by_organization(projects).remove(&self.organization).unwrap_or_default();
        let mut comparison = Comparison::new(&projects, &projects);
        for member in &self.members {
            db.check_cancelled()?;
            let [before, after] = [&self.parts, &now].map(|all| all.get(member).map_or(&[][..], Vec::as_slice));
            if profiles(before) != profiles(after) {
                return Ok(false);
            }
            for profile in profiles(before) {
                let counts = |part: &&HoldingsPart| part.profile.is_none() || part.profile == profile;
                if comparison
                    .deltas(expander, [before, after].map(|parts| parts.iter().filter(counts).collect()))?
                    .is_some()
                {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}

fn profiles(parts: &[HoldingsPart]) -> Vec<Option<Id>> {
    distinct(parts.iter().map(|part| part.profile).chain([None]))
}
