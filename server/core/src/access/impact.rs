//! Who gains and who loses what: the difference between what members held before a change and after it.

use std::{
    collections::{BTreeMap, HashMap},
    sync::{Arc, OnceLock},
};

use grantbook_shared::name::{self, GENERATED_KEY_PREFIX};
use grantbook_store::{
    Id,
    rows::{ApiKey, Member, distinct},
};

pub use super::deltas::{AccessDelta, Effect};
use super::{
    deltas::{AccessDeltas, ProjectDelta},
    holdings::Bits,
};

pub struct MemberImpact {
    pub member: Member,
    pub organization: Arc<str>,
    pub deltas: Arc<AccessDeltas>,
}

impl MemberImpact {
    /// Each repeat of a dry run generates other keys, so those go by the age of their accounts.
    fn order(&self) -> (&str, &str, Id) {
        let key = &self.member.user_key;
        (&self.organization, if name::is_generated(key) { GENERATED_KEY_PREFIX } else { key }, self.member.user_id)
    }
}

/// What all members gain, or lose, in one scope.
pub struct ScopeImpact {
    pub effect: Effect,
    pub organization: Arc<str>,
    pub project: Option<Arc<str>>,
    /// For how many users each permission is gained or lost, by its id.
    users: HashMap<usize, isize>,
}

impl ScopeImpact {
    /// How many distinct permissions that are.
    pub fn size(&self) -> usize {
        self.users.len()
    }
}

/// An API key that a change ends, with its organization's slug.
pub struct EndedKey {
    pub key: ApiKey,
    pub organization: Option<String>,
}

/// By the slug of an organization, with that of a project or without. Names that equal their slugs are left out.
pub type DisplayNames = HashMap<(String, Option<String>), String>;

#[derive(Default)]
pub struct Impact {
    /// By organization and user.
    pub members: Vec<MemberImpact>,
    scopes: OnceLock<Vec<ScopeImpact>>,
    names: DisplayNames,
    pub keys: HashMap<Id, String>,
    pub ended_keys: Vec<EndedKey>,
}

impl Impact {
    pub fn new(mut members: Vec<MemberImpact>, names: DisplayNames, keys: HashMap<Id, String>) -> Self {
        members.sort_by(|one, other| one.order().cmp(&other.order()));
        Self { members, names, keys, ..Self::default() }
    }

    /// The members who gain anything, or lose anything.
    pub fn of(&self, effect: Effect) -> impl Iterator<Item = &MemberImpact> {
        self.members.iter().filter(move |impact| impact.deltas.size(effect) > 0)
    }

    pub fn users(&self, effect: Effect) -> usize {
        distinct(self.of(effect).map(|impact| impact.member.user_id)).len()
    }

    pub fn organization_name<'a>(&'a self, slug: &'a str) -> &'a str {
        self.names.get(&(slug.to_owned(), None)).map_or(slug, String::as_str)
    }

    pub fn project_name<'a>(&'a self, organization: &str, slug: &'a str) -> &'a str {
        self.names.get(&(organization.to_owned(), Some(slug.to_owned()))).map_or(slug, String::as_str)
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
            let mut scopes: BTreeMap<_, HashMap<usize, isize>> = BTreeMap::new();
            for effect in [Effect::Gain, Effect::Loss] {
                let mut add =
                    |organization: &Arc<str>, project: Option<&Arc<str>>, permissions: &Bits, users: isize| {
                        let totals = scopes.entry((effect, organization.clone(), project.cloned())).or_default();
                        permissions.ones().for_each(|permission| *totals.entry(permission).or_default() += users);
                    };
                let mut shared = HashMap::new();
                for MemberImpact { organization, deltas, .. } in self.of(effect) {
                    let deltas = &deltas.0[effect as usize];
                    shared.entry(Arc::as_ptr(&deltas.shared)).or_insert((organization, &deltas.shared, 0)).2 += 1;
                    add(organization, None, &deltas.wide, 1);
                    let mut add_project =
                        |delta: &ProjectDelta, users| add(organization, Some(&delta.slug), &delta.more, users);
                    deltas.own.all.iter().for_each(|delta| add_project(delta, 1));
                    deltas.replaced().for_each(|delta| add_project(delta, -1));
                }
                for (organization, deltas, users) in shared.into_values() {
                    deltas.all.iter().for_each(|delta| add(organization, Some(&delta.slug), &delta.more, users));
                }
            }
            let scopes = scopes.into_iter().map(|((effect, organization, project), mut users)| {
                users.retain(|_, users| *users > 0);
                ScopeImpact { effect, organization, project, users }
            });
            scopes.filter(|scope| scope.size() > 0).collect()
        })
    }

    /// For how many users each permission is gained or lost in a scope, by its key.
    pub fn totals(&self, scope: &ScopeImpact) -> Vec<(&str, usize)> {
        distinct(scope.users.iter().map(|(&permission, users)| (self.key(permission), users.unsigned_abs())))
    }
}
