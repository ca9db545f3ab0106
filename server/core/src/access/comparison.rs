//! Compares what members of one organization held at two moments.
//!
//! Only the parts that differ are compared, beside what the other parts hold of the same permissions. Members for whom
//! those are equal share one result, so the cost does not follow a team's members times its projects.

use std::{
    collections::{BTreeMap, HashMap, hash_map::Entry},
    rc::Rc,
    sync::Arc,
};

use grantbook_shared::Result;
use grantbook_store::{Db, Id, OrgId, rows::distinct, usage};

use super::{
    holdings::{Bits, Expander, Holdings, HoldingsPart, SCOPE_BYTES, minus},
    impact::{AccessDelta, AccessDeltas, Effect},
};

/// Slugs by id.
pub type Projects = BTreeMap<Id, Arc<str>>;

/// The address of interned holdings.
type Address = *const Holdings;

pub fn projects(db: &mut Db, organizations: &[OrgId]) -> Result<HashMap<OrgId, Projects>> {
    let mut all: HashMap<OrgId, Projects> = HashMap::new();
    for project in usage::projects_in(db, organizations)? {
        all.entry(project.organization_id).or_default().insert(project.id, project.slug.into());
    }
    Ok(all)
}

pub struct Comparison<'a> {
    then: Moment<'a>,
    now: Moment<'a>,
    /// By the parts that are gone and those that are new.
    changes: HashMap<[Vec<Address>; 2], Rc<ChangedParts>>,
    /// By a part and a mask.
    masked: HashMap<[Address; 2], Arc<Holdings>>,
    /// By the changed parts before and after, and the other parts.
    results: HashMap<Vec<Address>, Arc<AccessDeltas>>,
}

/// The unions of the parts that differ, within their mask.
struct ChangedParts {
    mask: Mask,
    before: Arc<Holdings>,
    after: Arc<Holdings>,
}

/// The permissions that are held at only one of the two moments.
struct Mask {
    by_scope: Arc<Holdings>,
    anywhere: Bits,
}

impl<'a> Comparison<'a> {
    pub fn new(then: &'a Projects, now: &'a Projects) -> Self {
        let (changes, masked, results) = Default::default();
        Self { then: Moment::new(then, now), now: Moment::new(now, then), changes, masked, results }
    }

    /// What one member has gained and lost. All parts must come from `expander`.
    pub fn deltas<'p>(
        &mut self,
        expander: &mut Expander,
        before: impl IntoIterator<Item = &'p HoldingsPart>,
        after: impl IntoIterator<Item = &'p HoldingsPart>,
    ) -> Result<Arc<AccessDeltas>> {
        let by_address = |part: &'p HoldingsPart| (Arc::as_ptr(&part.holdings), &*part.holdings);
        let mut gone = BTreeMap::from_iter(before.into_iter().map(by_address));
        let (kept, new): (BTreeMap<_, _>, _) = BTreeMap::from_iter(after.into_iter().map(by_address))
            .into_iter()
            .partition(|(it, _)| gone.remove(it).is_some());
        let changed = self.changed_parts(expander, [gone, new])?;
        let mut others = Vec::new();
        for part in kept.into_values() {
            others.push(self.masked(expander, part, &changed.mask)?);
        }
        others.retain(|part| !part.0.is_empty());

        let key = [&changed.before, &changed.after].map(Arc::as_ptr).into_iter();
        let place = match self.results.entry(key.chain(distinct(others.iter().map(Arc::as_ptr))).collect()) {
            Entry::Occupied(known) => return Ok(known.get().clone()),
            Entry::Vacant(place) => place,
        };
        let [before, after] =
            [&changed.before, &changed.after].map(|own| Holdings::union(others.iter().chain([own]).map(Arc::as_ref)));
        let mut all = difference(expander, Effect::Gain, (&after, &self.now), (&before, &self.then))?;
        all.extend(difference(expander, Effect::Loss, (&before, &self.then), (&after, &self.now))?);
        Ok(place.insert(Arc::new(AccessDeltas::new(all))).clone())
    }

    fn changed_parts(
        &mut self,
        expander: &mut Expander,
        parts: [BTreeMap<Address, &Holdings>; 2],
    ) -> Result<Rc<ChangedParts>> {
        let key = parts.each_ref().map(|parts| Vec::from_iter(parts.keys().copied()));
        if let Some(known) = self.changes.get(&key) {
            return Ok(known.clone());
        }
        let [before, after] = parts.map(|parts| Holdings::union(parts.into_values()));
        let mut mask = Holdings::default();
        for scope in distinct(before.0.keys().chain(after.0.keys())) {
            let [one, other] = [&before, &after].map(|holdings| holdings.0.get(scope).cloned().unwrap_or_default());
            let differing = Bits::from_iter(one.symmetric_difference(&other));
            mask.0.extend((!differing.is_clear()).then(|| (*scope, differing.into())));
        }
        let mask = Mask { anywhere: mask.anywhere(), by_scope: expander.intern(mask)? };
        let changed = ChangedParts {
            before: expander.intern(self.within(&before, &mask))?,
            after: expander.intern(self.within(&after, &mask))?,
            mask,
        };
        Ok(self.changes.entry(key).or_insert(changed.into()).clone())
    }

    fn masked(&mut self, expander: &mut Expander, part: &Holdings, mask: &Mask) -> Result<Arc<Holdings>> {
        let key = [part, &*mask.by_scope].map(std::ptr::from_ref);
        if let Some(known) = self.masked.get(&key) {
            return Ok(known.clone());
        }
        let masked = expander.intern(self.within(part, mask))?;
        Ok(self.masked.entry(key).or_insert(masked).clone())
    }

    /// Those of the holdings that bear on a difference in `mask`, or on a project that only one moment has.
    fn within(&self, holdings: &Holdings, mask: &Mask) -> Holdings {
        let Mask { by_scope: mask, anywhere } = mask;
        let own_projects = || self.then.own.iter().chain(&self.now.own);
        let is_own = |id: &Id| [&self.then, &self.now].iter().any(|moment| moment.own.binary_search(id).is_ok());
        let few = mask.0.len() + self.then.own.len() + self.now.own.len();
        let scopes = match mask.0.contains_key(&None) || holdings.0.len() <= few {
            true => Vec::from_iter(holdings.0.keys().copied()),
            false => distinct(mask.0.keys().copied().chain(own_projects().copied().map(Some)).chain([None])),
        };
        let mut kept = Holdings::default();
        for (scope, held) in scopes.into_iter().filter_map(|scope| Some((scope, holdings.0.get(&scope)?))) {
            let wanted = match scope {
                None if own_projects().next().is_some() => Bits::clone(held),
                Some(project) if is_own(&project) => Bits::clone(held),
                None => anywhere.clone(),
                Some(_) => mask.at(scope),
            };
            let both = Bits::from_iter(held.intersection(&wanted));
            kept.0.extend((!both.is_clear()).then(|| (scope, both.into())));
        }
        kept
    }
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
