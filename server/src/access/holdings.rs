//! All that members hold, as sets that can be compared. It lives for one change and answers no check.

use std::collections::{BTreeMap, HashMap};

use fixedbitset::FixedBitSet;
use grantbook_shared::Result;

use crate::store::{
    Db, Id, RowKey,
    closure::{self, Conferred, PermissionSource},
    questions,
    rows::distinct,
};

/// Permission ids.
pub type Bits = FixedBitSet;

/// What one member's rows confer, by the scope of the row: a project, or with `None` the organization.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Holdings(pub BTreeMap<Option<Id>, Bits>);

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

/// Expands roles and grants into what they confer, each once.
#[derive(Default)]
pub struct Expander {
    conferred: HashMap<PermissionSource, Bits>,
    /// The key of each permission that was ever in an expansion.
    pub keys: HashMap<Id, String>,
}

impl Expander {
    /// Call this after changing an implication or deleting a permission.
    pub fn forget(&mut self) {
        self.conferred.clear();
    }

    fn learn(&mut self, db: &mut Db, sources: impl IntoIterator<Item = PermissionSource>) -> Result<()> {
        let new = distinct(sources.into_iter().filter(|source| !self.conferred.contains_key(source)));
        self.conferred.extend(new.iter().map(|&source| (source, Bits::new())));
        for Conferred { source, permission, key } in closure::expand(db, &new)? {
            self.conferred.entry(source).or_default().grow_and_insert(permission as usize);
            self.keys.insert(permission, key);
        }
        Ok(())
    }

    /// What these sources confer, each in its scope.
    pub fn combine(&mut self, db: &mut Db, sources: &[(PermissionSource, Option<Id>)]) -> Result<Holdings> {
        self.learn(db, sources.iter().map(|&(source, _)| source))?;
        let mut holdings = Holdings::default();
        for (source, scope) in sources {
            holdings.0.entry(*scope).or_default().union_with(&self.conferred[source]);
        }
        Ok(holdings)
    }

    /// What each of `members` holds today. One who holds nothing may be left out.
    pub fn holdings(&mut self, db: &mut Db, members: &[RowKey]) -> Result<HashMap<RowKey, Holdings>> {
        let mut sources: HashMap<RowKey, Vec<(PermissionSource, Option<Id>)>> = HashMap::new();
        for path in questions::sources(db, members)? {
            let source =
                path.permission_set.map(PermissionSource::Set).or(path.listed.map(PermissionSource::Permission));
            sources
                .entry(RowKey::new(path.organization, path.user))
                .or_default()
                .extend(source.map(|b| (b, path.project)));
        }
        self.learn(db, sources.values().flatten().map(|&(source, _)| source))?;
        sources.into_iter().map(|(member, sources)| Ok((member, self.combine(db, &sources)?))).collect()
    }
}

pub fn minus(from: &Bits, without: &Bits) -> Bits {
    let mut rest = from.clone();
    rest.difference_with(without);
    rest
}
