//! Who gains and who loses what: the difference between what members held before a change and after it.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use grantbook_shared::Result;

use super::holdings::{Bits, Expander, Holdings, minus};
use crate::store::{
    Db, Id, OrgId, RowKey,
    rows::{ApiKey, Member, Organization, Row, distinct},
    usage,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    Gain,
    Loss,
}

/// The permissions that one member gains or loses in one scope.
pub struct MemberImpact {
    pub effect: Effect,
    pub member: Arc<Member>,
    pub organization: Arc<str>,
    /// `None`: on the organization and on each of its projects, but for those in `except`.
    pub project: Option<String>,
    pub permissions: Bits,
    /// The projects on which some of these permissions stay as they were, through a row on that project.
    pub except: Vec<(String, Bits)>,
}

/// How many users gain or lose one permission in one scope.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Total<'a> {
    pub effect: Effect,
    pub organization: &'a str,
    pub project: Option<&'a str>,
    pub permission: &'a str,
    pub users: usize,
}

/// An API key that a change ends, with its organization's slug.
pub struct EndedKey {
    pub key: ApiKey,
    pub organization: Option<String>,
}

#[derive(Default)]
pub struct Impact {
    /// By organization, user and project.
    pub changes: Vec<MemberImpact>,
    pub keys: HashMap<Id, String>,
    pub ended_keys: Vec<EndedKey>,
}

impl Impact {
    pub fn of(&self, effect: Effect) -> impl Iterator<Item = &MemberImpact> {
        self.changes.iter().filter(move |change| change.effect == effect)
    }

    pub fn users(&self, effect: Effect) -> usize {
        distinct(self.of(effect).map(|change| change.member.user_id)).len()
    }

    pub fn key(&self, permission: usize) -> &str {
        self.keys.get(&(permission as Id)).map_or("", String::as_str)
    }

    /// The permissions in `bits`, by key.
    pub fn sorted(&self, bits: &Bits) -> Vec<(&str, usize)> {
        distinct(bits.ones().map(|permission| (self.key(permission), permission)))
    }

    /// How many users each permission is gained or lost by, for each effect, organization and project.
    pub fn totals(&self) -> Vec<Total<'_>> {
        let mut scopes: BTreeMap<_, HashMap<usize, usize>> = BTreeMap::new();
        for change in &self.changes {
            let users = scopes.entry((change.effect, &*change.organization, change.project.as_deref())).or_default();
            change.permissions.ones().for_each(|permission| *users.entry(permission).or_default() += 1);
        }
        let mut totals = Vec::new();
        for ((effect, organization, project), counts) in scopes {
            for (permission, users) in counts {
                totals.push(Total { effect, organization, project, permission: self.key(permission), users });
            }
        }
        distinct(totals)
    }
}

/// Slugs by id.
type Projects = BTreeMap<Id, String>;

/// Remembers what members held when a change first came near them.
#[derive(Default)]
pub struct Tracker {
    members: HashMap<RowKey, (Arc<Member>, Holdings)>,
    organizations: HashMap<OrgId, (Arc<str>, Projects)>,
}

impl Tracker {
    /// Call this before changing anything that `members` hold.
    pub fn watch(&mut self, db: &mut Db, expander: &mut Expander, members: &[RowKey]) -> Result<()> {
        let new = distinct(members.iter().copied().filter(|key| !self.members.contains_key(key)));
        let organizations = new.iter().map(|key| key.organization);
        let organizations = distinct(organizations.filter(|id| !self.organizations.contains_key(id)));
        let mut projects = projects(db, &organizations)?;
        for row in Organization::load(db, &organizations.iter().copied().map(RowKey::of).collect::<Vec<_>>())? {
            let id = OrgId(row.id);
            self.organizations.insert(id, (row.slug.into(), projects.remove(&id).unwrap_or_default()));
        }
        let mut holdings = expander.holdings(db, &new)?;
        for member in Member::load(db, &new)? {
            let key = member.key();
            self.members.insert(key, (Arc::new(member), holdings.remove(&key).unwrap_or_default()));
        }
        Ok(())
    }

    pub fn finish(self, db: &mut Db, expander: &mut Expander) -> Result<Impact> {
        let mut holdings = expander.holdings(db, &distinct(self.members.keys().copied()))?;
        let projects_now = projects(db, &distinct(self.organizations.keys().copied()))?;
        let mut changes = Vec::new();
        let none = Projects::new();
        for (key, (member, before)) in &self.members {
            let Some((organization, projects_then)) = self.organizations.get(&key.organization) else { continue };
            let after = holdings.remove(key).unwrap_or_default();
            let before = (before, projects_then);
            let after = (&after, projects_now.get(&key.organization).unwrap_or(&none));
            for (effect, from, to) in [(Effect::Gain, after, before), (Effect::Loss, before, after)] {
                changes.extend(difference(from, to).map(|(project, permissions, except)| MemberImpact {
                    effect,
                    member: member.clone(),
                    organization: organization.clone(),
                    project,
                    permissions,
                    except,
                }));
            }
        }
        changes.sort_by(|a, b| {
            (&a.organization, &a.member.user_key, &a.project).cmp(&(&b.organization, &b.member.user_key, &b.project))
        });
        Ok(Impact { changes, keys: std::mem::take(&mut expander.keys), ended_keys: Vec::new() })
    }
}

fn projects(db: &mut Db, organizations: &[OrgId]) -> Result<HashMap<OrgId, Projects>> {
    let mut all: HashMap<OrgId, Projects> = HashMap::new();
    if !organizations.is_empty() {
        for project in usage::projects_in(db, organizations)? {
            all.entry(project.organization_id).or_default().insert(project.id, project.slug);
        }
    }
    Ok(all)
}

type Side<'a> = (&'a Holdings, &'a Projects);

/// What is held on the side `from` and not on the side `to`: the project, permissions and exceptions of each shift.
fn difference(from: Side, to: Side) -> impl Iterator<Item = (Option<String>, Bits, Vec<(String, Bits)>)> {
    let wide = minus(&from.0.at(None), &to.0.at(None));
    let mut on_projects = Vec::new();
    let mut except = Vec::new();
    for (&id, slug) in from.1 {
        let exists_on_both = to.1.contains_key(&id);
        if exists_on_both && !from.0.0.contains_key(&Some(id)) && !to.0.0.contains_key(&Some(id)) {
            continue;
        }
        let here = minus(&from.0.at(Some(id)), &if exists_on_both { to.0.at(Some(id)) } else { Bits::new() });
        on_projects.push((Some(slug.clone()), minus(&here, &wide), Vec::new()));
        except.push((slug.clone(), minus(&wide, &here)));
    }
    except.retain(|(_, kept)| !kept.is_clear());
    std::iter::once((None, wide, except)).chain(on_projects).filter(|(_, permissions, _)| !permissions.is_clear())
}
