//! Finds the unconfirmed invitees who still hold what their inviter has lost in a change.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap, HashSet},
    sync::Arc,
};

use grantbook_shared::{Code, Result};
use grantbook_store::{
    Db, Id, OrgId, RowKey,
    questions::{Path, PathScope},
    rows::{Member, Project, TenantRow, distinct},
};

use super::{
    controlled,
    holdings::{Bits, Expander, Holdings, SCOPE_BYTES, minus},
};

/// The size of the holdings that are read and compared for one organization. Beyond it, every invitee counts as holding
/// what was lost, so that no pile of invitees and assignments can hold up a revocation.
const MAX_BYTES: usize = 32 << 20;

/// The inviters of one organization, and what they held before the change reached them.
pub struct Inviters {
    organization: OrgId,
    /// The unconfirmed invitees of each.
    invitees: HashMap<Id, Vec<Id>>,
    unrecorded: HashSet<Id>,
    /// It has `None` for an inviter whose holdings were beyond the limit.
    before: BTreeMap<Id, Option<Arc<Holdings>>>,
    expander: Expander,
}

impl Inviters {
    pub fn load(db: &mut Db, organization: OrgId) -> Result<Self> {
        let mut invitees: HashMap<Id, Vec<Id>> = HashMap::new();
        for (invitee, inviter) in Member::inviters(db, organization)? {
            invitees.entry(inviter).or_default().push(invitee);
        }
        let unrecorded = invitees.keys().copied().collect();
        Ok(Self {
            organization,
            invitees,
            unrecorded,
            before: BTreeMap::new(),
            expander: Expander::with_limit(MAX_BYTES),
        })
    }

    pub fn are_all_recorded(&self) -> bool {
        self.unrecorded.is_empty()
    }

    /// Records what the inviters among these users hold. Call it before taking anything from them.
    pub fn record(&mut self, db: &mut Db, mut users: Vec<Id>) -> Result<()> {
        users.retain(|user| self.unrecorded.remove(user));
        let holdings = within_limit(self.holdings(db, &users, |_| true))?;
        self.before.extend(users.iter().map(|user| (*user, holdings.as_ref().map(|all| all[user].clone()))));
        Ok(())
    }

    /// The ids of those who hold something that their inviter, or that one's inviter and so on, has lost.
    pub fn invitees_to_suspend(mut self, db: &mut Db) -> Result<BTreeSet<Id>> {
        // The invitees of someone who is gone are suspended whatever they hold.
        let remaining = distinct(Member::by_id(db, self.organization, self.before.keys().copied())?.into_keys());
        let before = remaining.iter().map(|inviter| Some((*inviter, self.before[inviter].clone()?))).collect();
        let found = match before {
            Some(before) => within_limit(self.compare(db, before))?,
            None => None,
        };
        Ok(found.unwrap_or_else(|| self.descendants(remaining)))
    }

    fn compare(&mut self, db: &mut Db, before: BTreeMap<Id, Arc<Holdings>>) -> Result<BTreeSet<Id>> {
        // The change may have altered the catalog.
        self.expander.forget();
        let after = self.holdings(db, &Vec::from_iter(before.keys().copied()), |_| true)?;
        // Inviters with the same holdings have the same loss.
        let mut demoted: HashMap<_, Vec<Id>> = HashMap::new();
        for (inviter, held) in &before {
            demoted.entry((Arc::as_ptr(held), Arc::as_ptr(&after[inviter]))).or_default().push(*inviter);
        }
        let mut losses = Vec::new();
        for inviters in demoted.into_values() {
            let loss = Loss::between(db, self.organization, &before[&inviters[0]], &after[&inviters[0]])?;
            losses.extend((!loss.anywhere.is_clear()).then_some((inviters, loss)));
        }
        if losses.is_empty() {
            return Ok(BTreeSet::new());
        }
        // Any invitee may have what a default team gives, as long as it comes from that team.
        let defaults = controlled::default_teams_and_ancestors(db, self.organization)?;
        let invitees = Vec::from_iter(self.descendants(losses.iter().flat_map(|(inviters, _)| inviters).copied()));
        let held =
            self.holdings(db, &invitees, |path| path.team.is_none_or(|team| defaults.binary_search(&team).is_err()))?;
        let mut found = BTreeSet::new();
        for (inviters, loss) in losses {
            let mut overlaps = HashMap::new();
            for invitee in self.descendants(inviters) {
                let own = &held[&invitee];
                let scopes = if overlaps.contains_key(&Arc::as_ptr(own)) { 1 } else { 1 + own.0.len() };
                self.expander.spend(scopes * SCOPE_BYTES)?;
                found.extend(overlaps.entry(Arc::as_ptr(own)).or_insert_with(|| loss.overlaps(own)).then_some(invitee));
            }
        }
        Ok(found)
    }

    /// What each of the users could have under any profile, by the paths that `counts` picks.
    fn holdings(
        &mut self,
        db: &mut Db,
        users: &[Id],
        counts: impl Fn(&Path) -> bool,
    ) -> Result<HashMap<Id, Arc<Holdings>>> {
        let members = Vec::from_iter(users.iter().map(|&user| RowKey::new(self.organization, user)));
        let (mut all, nothing) =
            (self.expander.holdings_where(db, &members, PathScope::Stored, counts)?, Arc::default());
        Ok(members
            .iter()
            .map(|member| (member.id, all.remove(member).unwrap_or_else(|| Arc::clone(&nothing))))
            .collect())
    }

    /// The invitees of these members, and theirs in turn.
    fn descendants(&self, inviters: impl IntoIterator<Item = Id>) -> BTreeSet<Id> {
        let (mut found, mut pending) = (BTreeSet::new(), Vec::from_iter(inviters));
        while let Some(inviter) = pending.pop() {
            pending.extend(self.invitees.get(&inviter).into_iter().flatten().filter(|&&invitee| found.insert(invitee)));
        }
        found
    }
}

/// Turns going beyond [`MAX_BYTES`] into `None`.
fn within_limit<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(error) if error.code == Code::LimitExceeded => Ok(None),
        outcome => outcome.map(Some),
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
    /// Access to a project that is gone is no loss.
    fn between(db: &mut Db, organization: OrgId, before: &Holdings, after: &Holdings) -> Result<Self> {
        let mut loss = Self::default();
        let projects = Project::by_id(db, organization, before.0.keys().chain(after.0.keys()).flatten().copied())?;
        for scope in projects.into_keys().map(Some).chain([None]) {
            let lost = minus(&before.at(scope), &after.at(scope));
            loss.anywhere.union_with(&lost);
            loss.by_scope.insert(scope, lost);
        }
        Ok(loss)
    }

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
