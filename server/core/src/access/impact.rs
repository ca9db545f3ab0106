//! Who gains and who loses what: the difference between what members held before a change and after it.

use std::{
    collections::{BTreeMap, HashMap},
    sync::{Arc, OnceLock},
};

use grantbook_store::{
    Id,
    rows::{ApiKey, Member, distinct},
};

use super::holdings::Bits;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    Gain,
    Loss,
}

/// The permissions that are gained or lost in one scope.
pub struct AccessDelta {
    pub effect: Effect,
    /// `None`: on the organization and on each of its projects, but for those in `except`.
    pub project: Option<Arc<str>>,
    pub permissions: Arc<Bits>,
    /// The projects on which some of these permissions stay as they were, through a row on that project.
    pub except: Vec<(Arc<str>, Arc<Bits>)>,
}

/// All that changes for a member. Those who held the same and hold the same share it.
pub struct AccessDeltas {
    /// By project.
    all: Vec<AccessDelta>,
    /// For each effect, the permissions of all its shifts.
    sizes: [usize; 2],
}

impl AccessDeltas {
    pub fn new(mut all: Vec<AccessDelta>) -> Self {
        all.sort_by(|one, other| one.project.cmp(&other.project));
        let mut sizes = [0; 2];
        for delta in &all {
            sizes[delta.effect as usize] += delta.permissions.count_ones(..);
        }
        Self { all, sizes }
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn of(&self, effect: Effect) -> impl Iterator<Item = &AccessDelta> {
        self.all.iter().filter(move |delta| delta.effect == effect)
    }

    pub fn size(&self, effect: Effect) -> usize {
        self.sizes[effect as usize]
    }
}

pub struct MemberImpact {
    pub member: Member,
    pub organization: Arc<str>,
    pub deltas: Arc<AccessDeltas>,
}

/// What all members gain, or lose, in one scope.
pub struct ScopeImpact {
    pub effect: Effect,
    pub organization: Arc<str>,
    pub project: Option<Arc<str>>,
    /// How many distinct permissions that are.
    pub size: usize,
    /// Permissions, and for how many users just those shift.
    groups: Vec<(Arc<Bits>, usize)>,
}

/// An API key that a change ends, with its organization's slug.
pub struct EndedKey {
    pub key: ApiKey,
    pub organization: Option<String>,
}

#[derive(Default)]
pub struct Impact {
    /// By organization and user.
    pub members: Vec<MemberImpact>,
    scopes: OnceLock<Vec<ScopeImpact>>,
    pub keys: HashMap<Id, String>,
    pub ended_keys: Vec<EndedKey>,
}

impl Impact {
    pub fn new(mut members: Vec<MemberImpact>, keys: HashMap<Id, String>) -> Self {
        members.sort_by(|a, b| (&a.organization, &a.member.user_key).cmp(&(&b.organization, &b.member.user_key)));
        Self { members, keys, ..Self::default() }
    }

    /// The members who gain anything, or lose anything.
    pub fn of(&self, effect: Effect) -> impl Iterator<Item = &MemberImpact> {
        self.members.iter().filter(move |impact| impact.deltas.size(effect) > 0)
    }

    pub fn users(&self, effect: Effect) -> usize {
        distinct(self.of(effect).map(|impact| impact.member.user_id)).len()
    }

    pub fn key(&self, permission: usize) -> &str {
        self.keys.get(&(permission as Id)).map_or("", String::as_str)
    }

    /// The permissions in `bits`, by key.
    pub fn sorted(&self, bits: &Bits) -> Vec<(&str, usize)> {
        distinct(bits.ones().map(|permission| (self.key(permission), permission)))
    }

    /// By effect, organization and project.
    pub fn scopes(&self) -> &[ScopeImpact] {
        self.scopes.get_or_init(|| {
            let mut alike: HashMap<*const AccessDeltas, (&MemberImpact, usize)> = HashMap::new();
            for impact in &self.members {
                alike.entry(Arc::as_ptr(&impact.deltas)).or_insert((impact, 0)).1 += 1;
            }
            let mut scopes: BTreeMap<_, Vec<(Arc<Bits>, usize)>> = BTreeMap::new();
            for (impact, users) in alike.into_values() {
                for delta in &impact.deltas.all {
                    let scope = (delta.effect, &impact.organization, &delta.project);
                    scopes.entry(scope).or_default().push((delta.permissions.clone(), users));
                }
            }
            let mut all = Vec::new();
            for ((effect, organization, project), groups) in scopes {
                let mut union = Bits::new();
                groups.iter().for_each(|(permissions, _)| union.union_with(permissions));
                let size = union.count_ones(..);
                all.push(ScopeImpact {
                    effect,
                    organization: organization.clone(),
                    project: project.clone(),
                    size,
                    groups,
                });
            }
            all
        })
    }

    /// For how many users each permission shifts in a scope, by its key.
    pub fn totals(&self, scope: &ScopeImpact) -> Vec<(&str, usize)> {
        let mut totals: HashMap<usize, usize> = HashMap::new();
        for (permissions, users) in &scope.groups {
            permissions.ones().for_each(|permission| *totals.entry(permission).or_default() += users);
        }
        distinct(totals.into_iter().map(|(permission, users)| (self.key(permission), users)))
    }
}
