//! Where teams stand. The tree has no cycle and a limited depth, and its closure follows each move.

use std::collections::HashMap;

use grantbook_shared::{Code, Result, limits::TEAM_LEVELS, name::quoted};
use grantbook_store::{
    Db, Id, OrgId,
    rows::{Team, TenantRow, distinct},
    team_closure,
    team_closure::Descent,
};

use crate::change::save::Draft;

/// For each team that is new, moves or stands below one that moves: itself and the teams that will be above it.
#[derive(Default)]
pub struct Lineages(HashMap<Id, Vec<Id>>);

impl Lineages {
    /// An error carries the index of a draft at fault.
    pub fn after(db: &mut Db, organization: OrgId, drafts: &[Draft<Team>]) -> Result<Self> {
        let moving = || drafts.iter().filter(|draft| draft.alters(|team| team.parent_id));
        let stored: Vec<Id> = moving().filter(|draft| draft.before.is_some()).map(|draft| draft.after.id).collect();
        let below = team_closure::with_descendants(db, organization, &stored)?;
        let affected = distinct(moving().map(|draft| draft.after.id).chain(below));
        let teams = with_ancestors(db, organization, drafts, &affected)?;
        let blame = |lineage: &[Id]| {
            drafts.iter().position(|draft| draft.alters(|team| team.parent_id) && lineage.contains(&draft.after.id))
        };
        let mut lineages = Self::default();
        for id in affected {
            let mut lineage = vec![id];
            while let Some(parent) = lineage.last().and_then(|team| teams.get(team)?.parent_id) {
                let slug = |id| quoted(teams.get(&id).map_or("", |team: &Team| &team.name));
                let refusal = if lineage.contains(&parent) {
                    Code::Cycle.because(format!("The team {} would be part of itself.", slug(parent)))
                } else if lineage.len() == TEAM_LEVELS {
                    let team = slug(id);
                    Code::Invalid
                        .because(format!("Teams have at most {TEAM_LEVELS} levels, and {team} would be deeper."))
                } else {
                    lineage.push(parent);
                    continue;
                };
                return Err(refusal.on("parent").at(blame(&lineage).unwrap_or_default()));
            }
            lineages.0.insert(id, lineage);
        }
        Ok(lineages)
    }

    /// The level that a team comes to stand on, or 0 if it stays where it is.
    pub fn level(&self, team: Id) -> usize {
        self.0.get(&team).map_or(0, Vec::len)
    }

    /// Call it once the teams are stored.
    pub fn store(self, db: &mut Db, organization_id: OrgId) -> Result<()> {
        let mut descents = Vec::new();
        for (team_id, lineage) in self.0 {
            descents.extend(lineage.into_iter().map(|ancestor_id| Descent { organization_id, team_id, ancestor_id }));
        }
        descents.sort_unstable_by_key(|descent| (descent.team_id, descent.ancestor_id));
        team_closure::replace(db, &descents)
    }
}

/// The drafted teams as they are to be, those with these `ids`, and all above either.
fn with_ancestors(db: &mut Db, organization: OrgId, drafts: &[Draft<Team>], ids: &[Id]) -> Result<HashMap<Id, Team>> {
    let mut teams: HashMap<Id, Team> = drafts.iter().map(|draft| (draft.after.id, draft.after.clone())).collect();
    let mut wanted: Vec<Id> = teams.values().filter_map(|team| team.parent_id).chain(ids.iter().copied()).collect();
    while !wanted.is_empty() {
        let loaded = Team::by_id(db, organization, wanted.into_iter().filter(|id| !teams.contains_key(id)))?;
        wanted = loaded.values().filter_map(|team| team.parent_id).collect();
        teams.extend(loaded);
    }
    Ok(teams)
}
