//! All that members hold, as sets that can be compared. It lives for one change and answers no check.

use std::{
    collections::{BTreeMap, HashMap, HashSet, hash_map::Entry},
    sync::Arc,
};

use fixedbitset::FixedBitSet;
use grantbook_shared::{Code, Privilege, Result, limits::IMPACT_BYTES};
use grantbook_store::{
    Db, Id, RowKey, closure,
    closure::{Conferred, PermissionSource},
    questions::{Path, PathScope, Ways},
    rows::distinct,
    sources,
};

use crate::auth::Caller;

/// Permission ids.
pub type Bits = FixedBitSet;

/// What one member's rows confer, by the scope of the row: a project, or with `None` the organization.
#[derive(Clone, Debug, Default, PartialEq)]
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
        self.spend(sources.len() * SCOPE_BYTES)?;
        let mut holdings = self.combine(db, &sources)?;
        for union in holdings.0.values_mut().filter(|bits| Arc::strong_count(bits) == 1) {
            *union = self.share(std::mem::take(Arc::make_mut(union)))?;
        }
        Ok(self.combined.entry(sources).or_insert(Arc::new(holdings)).clone())
    }

    /// What each of `members` holds today. One who holds nothing may be left out.
    pub fn holdings(&mut self, db: &mut Db, members: &[RowKey]) -> Result<HashMap<RowKey, Arc<Holdings>>> {
        self.holdings_where(db, members, PathScope::Everywhere, |_| true)
    }

    /// What each of `members` holds by the paths that `counts` picks. It is asked about a team's role once for all members
    /// with the same teams.
    pub fn holdings_where(
        &mut self,
        db: &mut Db,
        members: &[RowKey],
        scope: PathScope,
        counts: impl Fn(&Path) -> bool,
    ) -> Result<HashMap<RowKey, Arc<Holdings>>> {
        if members.len() <= 1 {
            return self.load(db, members, scope, Ways::All, &counts);
        }
        let representatives = sources::representatives(db, members)?;
        let through_teams = self.load(db, &distinct(representatives.values().copied()), scope, Ways::Teams, &counts)?;
        let mut all = self.load(db, members, scope, Ways::Own, &counts)?;
        let mut unions = HashMap::new();
        for (member, representative) in representatives {
            let Some(of_teams) = through_teams.get(&representative) else { continue };
            let own = all.entry(member).or_insert_with(|| of_teams.clone());
            // Both are kept in `combined`, so their addresses stay their own.
            *own = match unions.entry((Arc::as_ptr(own), Arc::as_ptr(of_teams))) {
                Entry::Occupied(known) => Arc::clone(known.get()),
                Entry::Vacant(place) => {
                    db.check_cancelled()?;
                    place.insert(self.union(own, of_teams)?).clone()
                }
            };
        }
        Ok(all)
    }

    fn load(
        &mut self,
        db: &mut Db,
        members: &[RowKey],
        scope: PathScope,
        ways: Ways,
        counts: &impl Fn(&Path) -> bool,
    ) -> Result<HashMap<RowKey, Arc<Holdings>>> {
        let mut all = HashMap::new();
        sources::visit(db, members, scope, ways, |db, _, paths| {
            self.learn(db, paths.iter().filter_map(Path::source))?;
            for own in paths.chunk_by(|one, other| one.member() == other.member()) {
                let sources =
                    own.iter().filter(|path| counts(path)).filter_map(|path| Some((path.source()?, path.project)));
                all.insert(own[0].member(), self.combine_once(db, distinct(sources))?);
            }
            Ok(())
        })?;
        Ok(all)
    }

    fn union(&mut self, own: &Arc<Holdings>, of_teams: &Arc<Holdings>) -> Result<Arc<Holdings>> {
        if Arc::ptr_eq(own, of_teams) {
            return Ok(own.clone());
        }
        self.spend((own.0.len() + of_teams.0.len()) * SCOPE_BYTES)?;
        let mut union = Holdings::clone(of_teams);
        for (scope, bits) in &own.0 {
            let held = union.0.entry(*scope).or_insert_with(|| bits.clone());
            if !bits.is_subset(held) {
                let mut both = Bits::clone(held);
                both.union_with(bits);
                *held = self.share(both)?;
            }
        }
        Ok(Arc::new(union))
    }

    /// What one member holds today.
    pub fn holdings_of(&mut self, db: &mut Db, member: RowKey) -> Result<Arc<Holdings>> {
        Ok(self.holdings(db, &[member])?.remove(&member).unwrap_or_default())
    }
}

pub fn minus(from: &Bits, without: &Bits) -> Bits {
    let mut rest = from.clone();
    rest.difference_with(without);
    rest
}

/// The built-in permissions among these.
pub fn built_in(permissions: &Bits) -> impl Iterator<Item = Privilege> {
    Privilege::ALL.into_iter().filter(|&privilege| permissions.contains(privilege as usize))
}
