//! All that members hold, as sets that can be compared. It lives for one change and answers no check.

use std::{
    collections::{BTreeMap, HashMap, HashSet, hash_map::Entry},
    sync::Arc,
};

use fixedbitset::FixedBitSet;
use grantbook_shared::{Code, Result, limits::IMPACT_BYTES, v2::Privilege};
use grantbook_store::{
    Db, Id, RowKey, closure,
    closure::{Conferred, PermissionSource},
    questions::{Path, PathScope, Ways},
    rows::distinct,
    sources::{self, TeamRoles},
};

use crate::auth::Caller;

/// Permission ids.
pub type Bits = FixedBitSet;

/// What one member's rows confer, by the scope of the row: a project, or with `None` the organization.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Holdings(pub BTreeMap<Option<Id>, Arc<Bits>>);

impl Holdings {
    /// What the member has on a project that exists, or on the organization itself.
    pub fn at(&self, project: Option<Id>) -> Bits {
        let mut held = Bits::new();
        for bits in [None, project].iter().filter_map(|scope| self.0.get(scope)) {
            held.union_with(bits);
        }
        held
    }

    pub fn union<'a>(all: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut union = Self::default();
        for (scope, bits) in all.into_iter().flat_map(|holdings| &holdings.0) {
            let held = union.0.entry(*scope).or_insert_with(|| bits.clone());
            if !bits.is_subset(held) {
                Arc::make_mut(held).union_with(bits);
            }
        }
        union
    }
}

/// What a member holds by their own rows, or through one team. A team's members share its part, which their union would
/// copy for each of them.
#[derive(Clone)]
pub struct HoldingsPart {
    /// The profile under which alone it counts.
    pub profile: Option<Id>,
    pub holdings: Arc<Holdings>,
}

/// A role or a grant, and the project that it is limited to.
pub type Scoped = (PermissionSource, Option<Id>);

/// About what one scope of one member's holdings, or of their impact, takes in memory.
pub const SCOPE_BYTES: usize = 80;

/// Expands roles and grants into what they confer, each once. What is equal is in memory once.
pub struct Expander {
    conferred: HashMap<PermissionSource, Arc<Bits>>,
    combined: HashMap<Vec<Scoped>, Arc<Holdings>>,
    shared: HashSet<Arc<Bits>>,
    interned: HashSet<Arc<Holdings>>,
    bytes_left: usize,
    /// The key of each permission that was ever in an expansion.
    pub keys: HashMap<Id, String>,
}

impl Expander {
    /// An instance caller is held only by their request's memory budget.
    pub fn new(caller: &Caller) -> Self {
        Self::with_limit(if caller.is_instance() { usize::MAX } else { IMPACT_BYTES })
    }

    pub fn with_limit(bytes: usize) -> Self {
        Self {
            conferred: HashMap::new(),
            combined: HashMap::new(),
            shared: HashSet::new(),
            interned: HashSet::new(),
            bytes_left: bytes,
            keys: HashMap::new(),
        }
    }

    /// Call this after changing an implication or deleting a permission.
    pub fn forget(&mut self) {
        self.conferred.clear();
        self.combined.clear();
    }

    pub fn spend(&mut self, bytes: usize) -> Result<()> {
        self.bytes_left = self.bytes_left.checked_sub(bytes).ok_or_else(|| {
            Code::LimitExceeded.because(format!(
                "Working out who gains and loses what would take more than {} MiB. \
                 Make fewer changes at once, or make them without a preview or an impact.",
                IMPACT_BYTES >> 20
            ))
        })?;
        Ok(())
    }

    /// The one copy of these permissions.
    pub fn share(&mut self, bits: Bits) -> Result<Arc<Bits>> {
        if let Some(known) = self.shared.get(&bits) {
            return Ok(known.clone());
        }
        self.spend(SCOPE_BYTES + bits.len() / 8)?;
        let bits = Arc::new(bits);
        self.shared.insert(bits.clone());
        Ok(bits)
    }

    /// The one copy of these holdings. It is kept, so its address stands for its content.
    pub fn intern(&mut self, mut holdings: Holdings) -> Result<Arc<Holdings>> {
        if let Some(known) = self.interned.get(&holdings) {
            return Ok(known.clone());
        }
        self.spend((1 + holdings.0.len()) * SCOPE_BYTES)?;
        for own in holdings.0.values_mut().filter(|bits| Arc::strong_count(bits) == 1) {
            *own = self.share(std::mem::take(Arc::make_mut(own)))?;
        }
        let holdings = Arc::new(holdings);
        self.interned.insert(holdings.clone());
        Ok(holdings)
    }

    pub fn learn(&mut self, db: &mut Db, sources: impl IntoIterator<Item = PermissionSource>) -> Result<()> {
        let new = distinct(sources.into_iter().filter(|source| !self.conferred.contains_key(source)));
        self.conferred.extend(new.iter().map(|&source| (source, Arc::default())));
        closure::visit_conferred(db, &new, |Conferred { source, permission, key, .. }| {
            Arc::make_mut(self.conferred.entry(source).or_default()).grow_and_insert(permission as usize);
            self.keys.insert(permission, key);
        })
    }

    /// What a source that it has learnt confers.
    pub fn conferred(&self, source: PermissionSource) -> &Bits {
        static NOTHING: Bits = Bits::new();
        self.conferred.get(&source).map_or(&NOTHING, |bits| bits)
    }

    /// What these sources confer, each in its scope.
    pub fn combine(&mut self, db: &mut Db, sources: &[Scoped]) -> Result<Holdings> {
        self.learn(db, sources.iter().map(|&(source, _)| source))?;
        let mut holdings = Holdings::default();
        for (source, scope) in sources {
            let conferred = &self.conferred[source];
            let held = holdings.0.entry(*scope).or_insert_with(|| conferred.clone());
            if !Arc::ptr_eq(held, conferred) {
                Arc::make_mut(held).union_with(conferred);
            }
        }
        Ok(holdings)
    }

    /// What these sources confer, as one copy for all who have them.
    fn combine_once(&mut self, db: &mut Db, sources: Vec<Scoped>) -> Result<Arc<Holdings>> {
        if let Some(known) = self.combined.get(&sources) {
            return Ok(known.clone());
        }
        self.spend(size_of_val(&sources[..]))?;
        let holdings = self.combine(db, &sources)?;
        let holdings = self.intern(holdings)?;
        Ok(self.combined.entry(sources).or_insert(holdings).clone())
    }

    /// The parts of what each of `members` holds by the paths that `counts` picks. It is asked about a team's role once for
    /// all members. One who holds nothing may be left out.
    pub fn parts(
        &mut self,
        db: &mut Db,
        members: &[RowKey],
        scope: PathScope,
        counts: impl Fn(&Path) -> bool,
    ) -> Result<HashMap<RowKey, Vec<HoldingsPart>>> {
        let ways = if members.len() > 1 { Ways::Own } else { Ways::All };
        let mut all = HashMap::new();
        sources::visit(db, members, scope, ways, |db, _, paths| {
            self.learn(db, paths.iter().filter_map(Path::source))?;
            for own in paths.chunk_by(|one, other| one.member() == other.member()) {
                all.insert(own[0].member(), self.parts_of_paths(db, own.iter().filter(|path| counts(path)))?);
            }
            Ok(())
        })?;
        if ways == Ways::Own {
            let TeamRoles { lists, by_member } = sources::team_roles(db, members, scope)?;
            self.learn(db, lists.iter().flatten().filter_map(Path::source))?;
            let of_teams = lists.iter().map(|paths| self.parts_of_paths(db, paths.iter().filter(|path| counts(path))));
            let of_teams = of_teams.collect::<Result<Vec<_>>>()?;
            for (member, indexes) in by_member {
                all.entry(member).or_default().extend(indexes.iter().flat_map(|&index| &of_teams[index]).cloned());
            }
        }
        Ok(all)
    }

    fn parts_of_paths<'a>(&mut self, db: &mut Db, paths: impl Iterator<Item = &'a Path>) -> Result<Vec<HoldingsPart>> {
        let sources =
            distinct(paths.filter_map(|path| Some((path.team, path.profile, (path.source()?, path.project)))));
        let parts = sources.chunk_by(|one, other| (one.0, one.1) == (other.0, other.1)).map(|alike| {
            let holdings = self.combine_once(db, alike.iter().map(|&(.., source)| source).collect())?;
            Ok(HoldingsPart { profile: alike[0].1, holdings })
        });
        parts.collect()
    }

    /// All that each of `members` holds by the paths that `counts` picks. One who holds nothing may be left out.
    pub fn holdings_where(
        &mut self,
        db: &mut Db,
        members: &[RowKey],
        scope: PathScope,
        counts: impl Fn(&Path) -> bool,
    ) -> Result<HashMap<RowKey, Arc<Holdings>>> {
        let (mut unions, mut all) = (HashMap::new(), HashMap::new());
        for (member, parts) in self.parts(db, members, scope, counts)? {
            let union = match unions.entry(distinct(parts.iter().map(|part| Arc::as_ptr(&part.holdings)))) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => {
                    db.check_cancelled()?;
                    place.insert(self.intern(Holdings::union(parts.iter().map(|part| &*part.holdings)))?)
                }
            };
            all.insert(member, union.clone());
        }
        Ok(all)
    }

    /// What one member holds today.
    pub fn holdings_of(&mut self, db: &mut Db, member: RowKey) -> Result<Arc<Holdings>> {
        Ok(self.holdings_where(db, &[member], PathScope::Everywhere, |_| true)?.remove(&member).unwrap_or_default())
    }
}

pub fn minus(from: &Bits, without: &Bits) -> Bits {
    let mut rest = from.clone();
    rest.difference_with(without);
    rest
}

/// The built-in permissions among these.
pub fn built_in(permissions: &Bits) -> impl Iterator<Item = Privilege> {
    Privilege::ALL.iter().copied().filter(|&privilege| permissions.contains(privilege as usize))
}
