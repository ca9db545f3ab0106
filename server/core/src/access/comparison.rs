//! Compares what members of one organization held at two moments.
//!
//! A team's roles on many projects are compared once for all who have the same of those permissions organization-wide. Only
//! a member's few other projects are compared for them alone, so the cost does not follow members times projects.

use std::{
    collections::{BTreeMap, HashMap},
    rc::Rc,
    sync::Arc,
};

use grantbook_shared::Result;
use grantbook_store::{
    Id, OrgId,
    rows::{Project, distinct},
};

use super::{
    deltas::{AccessDeltas, Effect, EffectDeltas, ProjectDelta, ProjectDeltas},
    holdings::{Bits, Expander, Holdings, HoldingsPart, SCOPE_BYTES, minus},
};

/// A *large* part is compared once for all members who have the same ones, and a small part for each member. A part with
/// up to so many scopes is always small.
const FEW_SCOPES: usize = 8;
/// A part that is small beside a member's largest turns large once the scopes compared for it reach so many times that one's.
const MANY_TIMES: usize = 50;

/// Slugs by id.
pub type Projects = BTreeMap<Id, Arc<str>>;

/// Before the change, and after it.
type Both<T> = [T; 2];

/// The sorted addresses of interned holdings.
type Addresses = Vec<*const Holdings>;

pub fn by_organization(projects: Vec<Project>) -> HashMap<OrgId, Projects> {
    let mut all: HashMap<OrgId, Projects> = HashMap::new();
    for project in projects {
        all.entry(project.organization_id).or_default().insert(project.id, project.slug.into());
    }
    all
}

pub struct Comparison<'a> {
    projects: Both<&'a Projects>,
    /// The projects that only one of the moments has.
    created_or_deleted: Vec<Id>,
    by_parts: HashMap<Both<Addresses>, Arc<AccessDeltas>>,
    /// How many scopes of each part have been compared, for all members so far.
    compared_scopes: HashMap<*const Holdings, usize>,
    large_unions: HashMap<Addresses, Rc<LargeParts>>,
    /// The projects on which the large parts of the two moments differ.
    differing: HashMap<Both<*const LargeParts>, Vec<Id>>,
    /// By the large parts and what bears on them organization-wide.
    shared: HashMap<Both<(*const LargeParts, Bits)>, [Arc<ProjectDeltas>; 2]>,
}

/// The union of a member's large parts.
struct LargeParts {
    union: Holdings,
    /// What they give on any project.
    on_projects: Bits,
}

/// What a member held at one moment.
struct Held<'a> {
    wide: Bits,
    large: &'a Holdings,
    small: &'a Holdings,
}

impl Held<'_> {
    fn on(&self, project: Id) -> Bits {
        let mut held = self.wide.clone();
        [self.large, self.small]
            .iter()
            .filter_map(|it| it.0.get(&Some(project)))
            .for_each(|bits| held.union_with(bits));
        held
    }
}

impl<'a> Comparison<'a> {
    pub fn new(then: &'a Projects, now: &'a Projects) -> Self {
        let all = then.keys().chain(now.keys()).copied();
        let created_or_deleted = all.filter(|id| then.contains_key(id) != now.contains_key(id)).collect();
        let (by_parts, compared_scopes, large_unions, differing, shared) = Default::default();
        Self { projects: [then, now], created_or_deleted, by_parts, compared_scopes, large_unions, differing, shared }
    }

    /// What one member has gained and lost, if anything. All parts must come from `expander`.
    pub fn deltas(
        &mut self,
        expander: &mut Expander,
        parts: Both<Vec<&HoldingsPart>>,
    ) -> Result<Option<Arc<AccessDeltas>>> {
        let parts = parts.map(|parts| Vec::from_iter(parts.into_iter().map(|part| &*part.holdings)));
        let key = parts.each_ref().map(|parts| addresses(parts));
        if key[0] == key[1] && self.created_or_deleted.is_empty() {
            return Ok(None);
        }
        let deltas = match self.by_parts.get(&key) {
            Some(known) => known.clone(),
            None => Arc::new(self.compare(expander, parts)?),
        };
        Ok(Some(self.by_parts.entry(key).or_insert(deltas).clone()).filter(|deltas| deltas.count() > 0))
    }

    fn compare(&mut self, expander: &mut Expander, parts: Both<Vec<&Holdings>>) -> Result<AccessDeltas> {
        let most = parts.iter().flatten().map(|part| part.0.len()).max().unwrap_or(0);
        let [(large_before, small_before), (large_after, small_after)]: Both<(Vec<_>, Vec<_>)> =
            parts.map(|parts| parts.into_iter().partition(|part| self.is_large(part, most)));
        let large = [self.large_parts(expander, large_before)?, self.large_parts(expander, large_after)?];
        let small = [small_before, small_after].map(Holdings::union);
        let held = [0, 1].map(|moment| {
            let (large, small) = (&large[moment].union, &small[moment]);
            Held { wide: &large.at(None) | &small.at(None), large, small }
        });

        let shared = self.shared(expander, &large, &held)?;
        let own_projects = distinct(small.iter().flat_map(|holdings| holdings.0.keys()).flatten().copied());
        let [gains, losses] = [Effect::Gain, Effect::Loss].map(|effect| -> Result<_> {
            let shared = shared[effect as usize].clone();
            let own = self.on_projects(expander, effect, &held, &own_projects, &shared)?;
            let (with, without) = moments(effect);
            Ok(EffectDeltas::new(expander.share(minus(&held[with].wide, &held[without].wide))?, shared, own))
        });
        Ok(AccessDeltas([gains?, losses?]))
    }

    /// `most` is the number of scopes in the member's largest part.
    fn is_large(&mut self, part: &Holdings, most: usize) -> bool {
        let scopes = part.0.len();
        if scopes <= FEW_SCOPES {
            return false;
        }
        let compared = self.compared_scopes.entry(part).or_default();
        *compared += scopes;
        scopes > most / 4 || *compared > MANY_TIMES * most
    }

    fn large_parts(&mut self, expander: &mut Expander, parts: Vec<&Holdings>) -> Result<Rc<LargeParts>> {
        let key = addresses(&parts);
        if let Some(known) = self.large_unions.get(&key) {
            return Ok(known.clone());
        }
        let (union, mut on_projects) = (Holdings::union(parts), Bits::new());
        expander.spend(union.0.len() * SCOPE_BYTES)?;
        union.0.range(Some(0)..).for_each(|(_, bits)| on_projects.union_with(bits));
        Ok(self.large_unions.entry(key).or_insert(Rc::new(LargeParts { union, on_projects })).clone())
    }

    /// For each effect, the deltas of a member on the projects that none of their small parts names.
    fn shared(
        &mut self,
        expander: &mut Expander,
        large: &Both<Rc<LargeParts>>,
        held: &Both<Held>,
    ) -> Result<[Arc<ProjectDeltas>; 2]> {
        // Any other permission changes on these projects just as it does organization-wide.
        let mut relevant = &large[0].on_projects | &large[1].on_projects;
        if !self.created_or_deleted.is_empty() {
            relevant.extend(held[0].wide.intersection(&held[1].wide));
        }
        let key = [0, 1]
            .map(|moment| (Rc::as_ptr(&large[moment]), Bits::from_iter(held[moment].wide.intersection(&relevant))));
        if key[0] == key[1] && self.created_or_deleted.is_empty() {
            return Ok(Default::default());
        }
        if let Some(known) = self.shared.get(&key) {
            return Ok(known.clone());
        }
        let small = &Holdings::default();
        let held = [0, 1].map(|moment| Held { wide: key[moment].1.clone(), large: &large[moment].union, small });
        let [before, after] = large.each_ref().map(|parts| &parts.union.0);
        let named = || before.keys().chain(after.keys());
        let concerned = if key[0].1 == key[1].1 {
            let differing = || named().filter(|&it| before.get(it) != after.get(it)).flatten().copied().collect();
            self.differing.entry(large.each_ref().map(Rc::as_ptr)).or_insert_with(differing).clone()
        } else {
            named().flatten().copied().collect()
        };
        let projects = distinct(concerned.iter().chain(&self.created_or_deleted).copied());
        let [gains, losses] = [Effect::Gain, Effect::Loss].map(|effect| -> Result<_> {
            self.on_projects(expander, effect, &held, &projects, &ProjectDeltas::default()).map(Arc::new)
        });
        Ok(self.shared.entry(key).or_insert([gains?, losses?]).clone())
    }

    /// The deltas on those of the sorted `projects` that differ from the organization, or have one in `replaced`.
    fn on_projects(
        &self,
        expander: &mut Expander,
        effect: Effect,
        held: &Both<Held>,
        projects: &[Id],
        replaced: &ProjectDeltas,
    ) -> Result<ProjectDeltas> {
        let (with, without) = moments(effect);
        let wide = minus(&held[with].wide, &held[without].wide);
        let mut deltas = Vec::new();
        for &id in projects {
            let Some(slug) = self.projects[with].get(&id) else { continue };
            let otherwise = if self.projects[without].contains_key(&id) { held[without].on(id) } else { Bits::new() };
            let here = minus(&held[with].on(id), &otherwise);
            let (more, except) = (minus(&here, &wide), minus(&wide, &here));
            if !more.is_clear() || !except.is_clear() || replaced.get(id).is_some() {
                deltas.push(ProjectDelta {
                    id,
                    slug: slug.clone(),
                    more: expander.share(more)?,
                    except: expander.share(except)?,
                });
            }
        }
        expander.spend(deltas.len() * SCOPE_BYTES)?;
        Ok(ProjectDeltas::new(deltas))
    }
}

/// The moment at which the permissions of this effect are held, and the one at which they are not.
fn moments(effect: Effect) -> (usize, usize) {
    if effect == Effect::Gain { (1, 0) } else { (0, 1) }
}

fn addresses(parts: &[&Holdings]) -> Addresses {
    distinct(parts.iter().map(|&part| std::ptr::from_ref(part)))
}
