//! What one member gains and loses. Members of a team with many projects share the list of those.

use std::sync::Arc;

use grantbook_store::Id;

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

/// How one project differs from what is gained, or lost, organization-wide.
pub struct ProjectDelta {
    pub id: Id,
    pub slug: Arc<str>,
    /// What is gained or lost here as well.
    pub more: Arc<Bits>,
    /// What stays as it was here.
    pub except: Arc<Bits>,
}

#[derive(Default)]
pub struct ProjectDeltas {
    /// By id.
    pub all: Vec<ProjectDelta>,
    size: DeltaSize,
}

/// The scopes in which anything is gained or lost, and the permissions in all of them.
#[derive(Clone, Copy, Default)]
struct DeltaSize {
    scopes: usize,
    permissions: usize,
}

impl DeltaSize {
    fn of<'a>(all: impl IntoIterator<Item = &'a Arc<Bits>>) -> Self {
        let counts = all.into_iter().map(|bits| bits.count_ones(..)).filter(|&count| count > 0);
        counts.fold(Self::default(), |sum, count| Self { scopes: sum.scopes + 1, permissions: sum.permissions + count })
    }
}

impl ProjectDeltas {
    pub fn new(all: Vec<ProjectDelta>) -> Self {
        Self { size: DeltaSize::of(all.iter().map(|delta| &delta.more)), all }
    }

    pub fn get(&self, project: Id) -> Option<&ProjectDelta> {
        self.all.binary_search_by_key(&project, |delta| delta.id).ok().map(|index| &self.all[index])
    }
}

/// All that a member gains, or all that they lose.
pub struct EffectDeltas {
    pub wide: Arc<Bits>,
    pub shared: Arc<ProjectDeltas>,
    /// These take the place of the shared ones for the same projects.
    pub own: ProjectDeltas,
    size: DeltaSize,
}

impl EffectDeltas {
    pub fn new(wide: Arc<Bits>, shared: Arc<ProjectDeltas>, own: ProjectDeltas) -> Self {
        let mut deltas = Self { wide, shared, own, size: DeltaSize::default() };
        let all = [DeltaSize::of([&deltas.wide]), deltas.shared.size, deltas.own.size];
        let replaced = DeltaSize::of(deltas.replaced().map(|delta| &delta.more));
        deltas.size = DeltaSize {
            scopes: all.iter().map(|size| size.scopes).sum::<usize>() - replaced.scopes,
            permissions: all.iter().map(|size| size.permissions).sum::<usize>() - replaced.permissions,
        };
        deltas
    }

    /// The shared ones that do not hold for this member.
    pub fn replaced(&self) -> impl Iterator<Item = &ProjectDelta> {
        self.own.all.iter().filter_map(|own| self.shared.get(own.id))
    }
}

/// By effect.
pub struct AccessDeltas(pub [EffectDeltas; 2]);

impl AccessDeltas {
    /// The number of [`AccessDelta`]s.
    pub fn count(&self) -> usize {
        self.0.iter().map(|deltas| deltas.size.scopes).sum()
    }

    /// The permissions of all deltas with this effect.
    pub fn size(&self, effect: Effect) -> usize {
        self.0[effect as usize].size.permissions
    }

    /// The organization comes first, and then its projects by slug.
    pub fn of(&self, effect: Effect) -> Vec<AccessDelta> {
        let EffectDeltas { wide, shared, own, .. } = &self.0[effect as usize];
        let mut projects = Vec::from_iter(shared.all.iter().filter(|it| own.get(it.id).is_none()).chain(&own.all));
        projects.sort_by_key(|&delta| &delta.slug);
        let except = projects.iter().filter(|it| !it.except.is_clear()).map(|it| (it.slug.clone(), it.except.clone()));
        let wide = AccessDelta { effect, project: None, permissions: wide.clone(), except: except.collect() };
        let on_projects = projects.iter().map(|delta| AccessDelta {
            effect,
            project: Some(delta.slug.clone()),
            permissions: delta.more.clone(),
            except: Vec::new(),
        });
        [wide].into_iter().chain(on_projects).filter(|delta| !delta.permissions.is_clear()).collect()
    }
}
