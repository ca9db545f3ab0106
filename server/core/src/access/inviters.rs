//! Finds the unconfirmed invitees who still hold what their inviter has lost in a change. Such an invitee may be the
//! inviter's second account.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use grantbook_shared::Result;
use grantbook_store::{
    Db, Id, OrgId, RowKey, questions,
    questions::{Path, PathScope},
    rows::{Member, Project, TenantRow, distinct},
};

use super::{
    controlled,
    holdings::{Bits, Expander, Holdings, minus},
};

/// How many paths are read and compared for one organization. Beyond that every invitee counts as holding what was lost,
/// so that no pile of invitees and assignments can hold up a revocation.
const MAX_STEPS: usize = 250_000;

/// The inviters of one organization, and what they held before the change reached them.
pub struct Inviters {
    organization: OrgId,
    /// The unconfirmed invitees of each.
    invitees: HashMap<Id, Vec<Id>>,
    /// Those whom the change has not reached yet.
    unreached: HashSet<Id>,
    before: BTreeMap<Id, Holdings>,
    /// `None` once they are used up.
    steps_left: Option<usize>,
}

impl Inviters {
    pub fn load(db: &mut Db, organization: OrgId) -> Result<Self> {
        let mut invitees: HashMap<Id, Vec<Id>> = HashMap::new();
        for (invitee, inviter) in Member::inviters(db, organization)? {
            invitees.entry(inviter).or_default().push(invitee);
        }
        let unreached = invitees.keys().copied().collect();
        Ok(Self { organization, invitees, unreached, before: BTreeMap::new(), steps_left: Some(MAX_STEPS) })
    }

    pub fn unreached(&self) -> &HashSet<Id> {
        &self.unreached
    }

    /// Call it before taking anything from these users.
    pub fn watch(&mut self, db: &mut Db, expander: &mut Expander, mut users: Vec<Id>) -> Result<()> {
        users.retain(|user| self.unreached.remove(user));
        let holdings = self.holdings(db, expander, &users)?;
        self.before.extend(holdings);
        Ok(())
    }

    /// The ids of those who hold something that their inviter, or that one's inviter and so on, has lost.
    pub fn invitees_to_suspend(mut self, db: &mut Db, expander: &mut Expander) -> Result<BTreeSet<Id>> {
        let before = std::mem::take(&mut self.before);
        // The invitees of someone who is gone are suspended whatever they hold.
        let remaining = Member::by_id(db, self.organization, before.keys().copied())?;
        let inviters = distinct(remaining.into_keys());
        let after = self.holdings(db, expander, &inviters)?;
        let mut losses = Vec::new();
        for &inviter in &inviters {
            if self.steps_left.is_some() && before[&inviter] != after[&inviter] {
                losses.push((inviter, self.loss(db, expander, &before[&inviter], &after[&inviter])?));
            }
        }
        losses.retain(|(_, loss)| !loss.anywhere.is_clear());
        let invitees = self.below(losses.iter().map(|(inviter, _)| *inviter));
        let held = self.holdings(db, expander, &Vec::from_iter(invitees))?;
        let mut found = BTreeSet::new();
        for (inviter, loss) in losses {
            for invitee in self.below([inviter]) {
                if !self.spend(1 + held[&invitee].0.len()) {
                    break;
                }
                found.extend(loss.overlaps(&held[&invitee]).then_some(invitee));
            }
            if self.steps_left.is_none() {
                break;
            }
        }
        Ok(if self.steps_left.is_some() { found } else { self.below(inviters) })
    }

    /// Whether there were so many steps left.
    fn spend(&mut self, steps: usize) -> bool {
        self.steps_left = self.steps_left.and_then(|left| left.checked_sub(steps));
        self.steps_left.is_some()
    }

    /// What each of the users could have under any profile. Once the steps are used up, the rest get empty holdings.
    fn holdings(&mut self, db: &mut Db, expander: &mut Expander, users: &[Id]) -> Result<BTreeMap<Id, Holdings>> {
        let mut all = BTreeMap::from_iter(users.iter().map(|&user| (user, Holdings::default())));
        for users in users.chunks(16) {
            if self.steps_left.is_none() {
                break;
            }
            let members = Vec::from_iter(users.iter().map(|&user| RowKey::new(self.organization, user)));
            questions::visit_sources(db, &members, PathScope::Stored, |db, _, paths| {
                if !self.spend(paths.len()) {
                    return Ok(());
                }
                expander.learn(db, paths.iter().filter_map(Path::source))?;
                for own in paths.chunk_by(|one, other| one.user == other.user) {
                    let sources = distinct(own.iter().filter_map(|path| Some((path.source()?, path.project))));
                    all.insert(own[0].user, expander.combine(db, &sources)?);
                }
                Ok(())
            })?;
        }
        Ok(all)
    }

    /// The invitees of these members, and theirs in turn.
    fn below(&self, inviters: impl IntoIterator<Item = Id>) -> BTreeSet<Id> {
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(inviters));
        while let Some(inviter) = pending.pop() {
            pending.extend(self.invitees.get(&inviter).into_iter().flatten().filter(|&&invitee| found.insert(invitee)));
        }
        found
    }

    /// What a default team gives is no loss, since any invitee may have it. Nor is access to a project that is gone.
    fn loss(&mut self, db: &mut Db, expander: &mut Expander, before: &Holdings, after: &Holdings) -> Result<Loss> {
        let defaults = controlled::default_sources(db, self.organization)?;
        self.spend(defaults.len());
        let defaults = expander.combine(db, &defaults)?;
        let named = [before, after, &defaults].into_iter().flat_map(|holdings| holdings.0.keys().flatten().copied());
        let projects = Project::by_id(db, self.organization, named)?;
        let mut loss = Loss::default();
        for scope in projects.into_keys().map(Some).chain([None]) {
            let lost = minus(&minus(&before.at(scope), &after.at(scope)), &defaults.at(scope));
            loss.anywhere.union_with(&lost);
            loss.by_scope.insert(scope, lost);
        }
        Ok(loss)
    }
}

/// The permissions that an inviter has lost.
#[derive(Default)]
struct Loss {
    /// On a project that is not listed, the loss is that of the organization, which is under `None`.
    by_scope: HashMap<Option<Id>, Bits>,
    anywhere: Bits,
}

impl Loss {
    fn overlaps(&self, holdings: &Holdings) -> bool {
        holdings.0.iter().any(|(scope, held)| {
            let lost = match scope {
                Some(_) => self.by_scope.get(scope).unwrap_or(&self.by_scope[&None]),
                None => &self.anywhere,
            };
            !lost.is_disjoint(held)
        })
    }
}
