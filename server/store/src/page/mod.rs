//! Keyset paging of any listing, for any number of parents, in a fixed number of statements.

pub(super) mod project_members;
mod statements;

use std::collections::HashMap;

use diesel::sql_types::{BigInt, Text};
use grantbook_shared::{Code, Result, limits::COST};
use grantbook_support::collation::SORT_KEY_START;

pub(crate) use self::statements::Statements;
use crate::{
    Db, Id, OrgId, RowKey,
    listing::Listing,
    rows::{Listed, Order, distinct},
};

/// What the page of a list without a parent is filed under.
pub const ROOT: RowKey = RowKey { organization: OrgId::INSTANCE, id: 0 };

/// A place in a list.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Position {
    pub sort: String,
    pub key: RowKey,
}

/// Which part of a list is wanted.
#[derive(Clone, Debug, Default)]
pub struct Window {
    /// How many rows. `None` asks for no rows, and not whether there are any.
    pub first: Option<usize>,
    pub after: Option<Position>,
    /// Words that must all appear.
    pub search: Option<String>,
    pub count: bool,
}

impl Window {
    pub fn require_short_search(search: Option<&str>) -> Result<()> {
        const WORDS: usize = 16;
        if search.is_some_and(|search| search.split_whitespace().count() > WORDS) {
            return Err(Code::LimitExceeded.because(format!("A search has at most {WORDS} words.")).on("search"));
        }
        Ok(())
    }
}

pub struct Page<R> {
    pub rows: Vec<(Position, R)>,
    pub has_more: bool,
    /// The size of the whole list, if the window asked for it.
    pub total: i64,
}

impl<R> Page<R> {
    pub fn map<T>(self, mut convert: impl FnMut(R) -> T) -> Page<T> {
        let rows = self.rows.into_iter().map(|(position, row)| (position, convert(row))).collect();
        Page { rows, has_more: self.has_more, total: self.total }
    }

    pub fn keys(&self) -> Vec<RowKey> {
        self.rows.iter().map(|(position, _)| position.key).collect()
    }
}

impl<R> Default for Page<R> {
    fn default() -> Self {
        Self { rows: Vec::new(), has_more: false, total: 0 }
    }
}

/// The tenants whose rows may be listed, and the user whose own rows may be as well.
#[derive(Clone, Debug)]
pub struct TenantFilter {
    pub tenants: Vec<OrgId>,
    pub user: Option<Id>,
}

/// The page of one parent, or of [`ROOT`]. Call it within a snapshot.
pub fn load_one<R: Listed>(db: &mut Db, listing: &Listing<R>, parent: RowKey, window: &Window) -> Result<Page<R>> {
    Ok(load(db, listing, &[parent], None, window)?.into_values().next().unwrap_or_default())
}

/// A page for each parent that has rows. Call it within a snapshot.
pub fn load<R: Listed>(
    db: &mut Db,
    listing: &Listing<R>,
    parents: &[RowKey],
    tenant_filter: Option<&TenantFilter>,
    window: &Window,
) -> Result<HashMap<RowKey, Page<R>>> {
    let places = locate(db, listing, parents, tenant_filter, window)?;
    let keys = distinct(places.values().flat_map(Page::keys));
    let rows: HashMap<RowKey, R> = R::load(db, &keys)?.into_iter().map(|row| (row.key(), row)).collect();
    let mut pages = HashMap::new();
    for (parent, located) in places {
        let mut page = Page { rows: Vec::new(), has_more: located.has_more, total: located.total };
        for (position, ()) in located.rows {
            if let Some(row) = rows.get(&position.key) {
                page.rows.push((Position { key: row.public_key(), ..position }, row.clone()));
            }
        }
        pages.insert(parent, page);
    }
    Ok(pages)
}

/// A page for each parent, with the positions of their rows only.
pub fn locate<R: Listed>(
    db: &mut Db,
    listing: &Listing<R>,
    parents: &[RowKey],
    tenant_filter: Option<&TenantFilter>,
    window: &Window,
) -> Result<HashMap<RowKey, Page<()>>> {
    let is_outdated = |after: &Position| !after.sort.starts_with(SORT_KEY_START);
    if matches!(listing.order, Order::Name) && window.after.as_ref().is_some_and(is_outdated) {
        return Err(Code::Invalid.because("This is not a cursor of this list.").on("after"));
    }
    if let Some(locate) = listing.for_many_parents.filter(|_| parents.len() > 1) {
        return locate(db, listing.search, parents, window);
    }
    let mut pages: HashMap<RowKey, Page<()>> = HashMap::new();
    let mut statements = Statements::new(db.dialect(), listing, parents, tenant_filter, window);
    if window.count {
        let counts = statements.sql(&statements.count());
        for (organization, id, total) in
            db.load(counts.with::<(BigInt, BigInt, BigInt)>(statements.values.as_slice()))?
        {
            pages.entry(RowKey::new(organization, id)).or_default().total = total;
        }
    }
    let Some(first) = window.first else { return Ok(pages) };

    let text = statements.page(window, first);
    let found: Vec<(OrgId, Id, String, OrgId, Id)> =
        db.load(statements.sql(&text).with::<(BigInt, BigInt, Text, BigInt, BigInt)>(statements.values.as_slice()))?;
    require_affordable(found.len())?;
    for (parent_organization, parent, sort, organization, id) in found {
        let page = pages.entry(RowKey::new(parent_organization, parent)).or_default();
        let key = RowKey::new(organization, id);
        if page.rows.len() == first {
            page.has_more = true;
        } else {
            page.rows.push((Position { sort, key }, ()));
        }
    }
    Ok(pages)
}

pub fn require_affordable(rows: usize) -> Result<()> {
    if rows >= COST {
        return Err(Code::LimitExceeded
            .because(format!("These lists have {COST} items or more together. Ask for smaller pages.")));
    }
    Ok(())
}

/// The places of one parent's page, without its rows.
pub fn locate_one<R: Listed>(db: &mut Db, listing: &Listing<R>, parent: RowKey, window: &Window) -> Result<Page<()>> {
    Ok(locate(db, listing, &[parent], None, window)?.into_values().next().unwrap_or_default())
}
