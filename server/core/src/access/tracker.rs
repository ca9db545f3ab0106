//! Works out an impact: remembers what members held when a change first came near them, and compares at its end.

use std::{
    collections::{BTreeMap, HashMap, HashSet, hash_map::Entry},
    sync::Arc,
};

use grantbook_shared::Result;
use grantbook_store::{
    Db, Id, OrgId, RowKey,
    rows::{Kind, Member, Organization, Row, distinct},
    usage,
};

use super::{
    holdings::{Bits, Expander, Holdings, SCOPE_BYTES, minus},
    impact::{AccessDelta, AccessDeltas, Effect, Impact, MemberImpact},
};

/// Slugs by id.
type Projects = BTreeMap<Id, Arc<str>>;

#[derive(Default)]
pub struct Tracker {
    members: HashMap<RowKey, (Member, Arc<Holdings>)>,
    organizations: HashMap<OrgId, (Arc<str>, Projects)>,
    groups: HashSet<(Kind, RowKey)>,
}

impl Tracker {
    /// Whether those whom a row reaches, such as a team's members, are yet to be watched. Whoever joins them later is
    /// watched by the change through which they do.
    pub fn is_new_group(&mut self, kind: Kind, key: RowKey) -> bool {
        self.groups.insert((kind, key))
    }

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
        let nothing = Arc::<Holdings>::default();
        for member in Member::load(db, &new)? {
            let key = member.key();
            self.members.insert(key, (member, holdings.remove(&key).unwrap_or_else(|| nothing.clone())));
        }
        Ok(())
    }

    pub fn finish(self, db: &mut Db, expander: &mut Expander) -> Result<Impact> {
        let holdings = expander.holdings(db, &distinct(self.members.keys().copied()))?;
        let projects_now = projects(db, &distinct(self.organizations.keys().copied()))?;
        let none = Projects::new();
        let mut moments = HashMap::new();
        for (id, (slug, then)) in &self.organizations {
            let now = projects_now.get(id).unwrap_or(&none);
            moments.insert(*id, (slug, Moment::new(then, now), Moment::new(now, then)));
        }

        let nothing = Arc::<Holdings>::default();
        // Each pair of holdings is kept, so that its addresses stay its own.
        let mut compared = HashMap::new();
        let mut members = Vec::new();
        for (key, (member, before)) in self.members {
            let Some((organization, then, now)) = moments.get(&key.organization) else { continue };
            let after = holdings.get(&key).unwrap_or(&nothing);
            let pair = (key.organization, Arc::as_ptr(&before), Arc::as_ptr(after));
            let deltas = match compared.entry(pair) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => {
                    db.check_cancelled()?;
                    let mut all = difference(expander, Effect::Gain, (after, now), (&before, then))?;
                    all.extend(difference(expander, Effect::Loss, (&before, then), (after, now))?);
                    place.insert((Arc::new(AccessDeltas::new(all)), before))
                }
            };
            if deltas.0.len() > 0 {
                members.push(MemberImpact { member, organization: Arc::clone(organization), deltas: deltas.0.clone() });
            }
        }
        Ok(Impact::new(members, std::mem::take(&mut expander.keys)))
    }
}

fn projects(db: &mut Db, organizations: &[OrgId]) -> Result<HashMap<OrgId, Projects>> {
    let mut all: HashMap<OrgId, Projects> = HashMap::new();
    for project in usage::projects_in(db, organizations)? {
        all.entry(project.organization_id).or_default().insert(project.id, project.slug.into());
    }
    Ok(all)
}

/// An organization's projects before a change, or after it.
struct Moment<'a> {
    projects: &'a Projects,
    /// Those that the other moment lacks.
    own: Vec<Id>,
}

impl<'a> Moment<'a> {
    fn new(projects: &'a Projects, other: &Projects) -> Self {
        Self { projects, own: projects.keys().copied().filter(|id| !other.contains_key(id)).collect() }
    }
}

/// What is held at one moment and not at the other.
fn difference(
    expander: &mut Expander,
    effect: Effect,
    (held, moment): (&Holdings, &Moment),
    (other, other_moment): (&Holdings, &Moment),
) -> Result<Vec<AccessDelta>> {
    let held_wide = held.at(None);
    let wide = minus(&held_wide, &other.at(None));
    // On any other project, what is held is what is held organization-wide.
    let named = held.0.keys().chain(other.0.keys()).flatten();
    let special = distinct(named.chain(moment.own.iter().filter(|_| !held_wide.is_clear())));

    let mut deltas = Vec::new();
    let mut except = Vec::new();
    for id in special {
        let Some(slug) = moment.projects.get(id) else { continue };
        let kept = if other_moment.projects.contains_key(id) { other.at(Some(*id)) } else { Bits::new() };
        let here = minus(&held.at(Some(*id)), &kept);
        let (more, less) = (minus(&here, &wide), minus(&wide, &here));
        if !more.is_clear() {
            let permissions = expander.share(more)?;
            deltas.push(AccessDelta { effect, project: Some(slug.clone()), permissions, except: Vec::new() });
        }
        if !less.is_clear() {
            except.push((slug.clone(), expander.share(less)?));
        }
    }
    expander.spend((deltas.len() + except.len()) * SCOPE_BYTES)?;
    if !wide.is_clear() {
        deltas.push(AccessDelta { effect, project: None, permissions: expander.share(wide)?, except });
    }
    Ok(deltas)
}
