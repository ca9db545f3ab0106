//! Keyset paging of any listing, for any number of parents, in a fixed number of statements.

use std::collections::HashMap;

use diesel::sql_types::{BigInt, Text};
use grantbook_shared::{Code, Result, limits::COST, name::fold};

use super::{
    Db, Id, OrgId, RowKey,
    listing::{Listing, Parent},
    rows::{Listed, NO_ORGANIZATION, Order, distinct},
    sql::{Bind, Dialect, Sql, Values},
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

pub struct Page<R> {
    pub rows: Vec<(Position, R)>,
    pub has_more: bool,
    /// The size of the whole list, if the window asked for it.
    pub total: i64,
}

impl<R> Page<R> {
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

/// The same pages, with the positions of their rows only.
pub fn locate<R: Listed>(
    db: &mut Db,
    listing: &Listing<R>,
    parents: &[RowKey],
    tenant_filter: Option<&TenantFilter>,
    window: &Window,
) -> Result<HashMap<RowKey, Page<()>>> {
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

/// The statements that count a list and cut pages from it.
pub(super) struct Statements {
    dialect: Dialect,
    /// A query for the whole list: the parent's key, what it is sorted by, and the row's key.
    list: String,
    values: Values,
    order: Order,
    has_many_parents: bool,
    stays_prepared: bool,
}

impl Statements {
    pub(super) fn new<R: Listed>(
        dialect: Dialect,
        listing: &Listing<R>,
        parents: &[RowKey],
        tenant_filter: Option<&TenantFilter>,
        window: &Window,
    ) -> Self {
        let mut values = listing.values.clone();
        let ids = parents.iter().map(|key| key.id).collect();
        let (parent_organization, parent_id, is_of_parents) = match listing.parent {
            Parent::None => (NO_ORGANIZATION, NO_ORGANIZATION, "TRUE".to_owned()),
            Parent::Global { id } => (NO_ORGANIZATION, id, values.is_one_of(dialect, id, "parent", ids)),
            Parent::Organization { id } => (id, id, values.is_one_of(dialect, id, "parent", ids)),
            Parent::Tenant { organization, id } => {
                (organization, id, values.has_key(dialect, organization, id, parents))
            }
        };
        let mut conditions = vec![is_of_parents];
        conditions.extend(listing.conditions.iter().map(|condition| condition(dialect)));
        if let Some(TenantFilter { tenants, user }) = tenant_filter {
            let tenants = tenants.iter().map(|tenant| tenant.0).collect();
            let is_visible = values.is_one_of(dialect, R::ORGANIZATION, "tenants", tenants);
            conditions.push(match *user {
                Some(user) => format!("({is_visible} OR {parent_id} = {})", values.add("own_user", user)),
                None => is_visible,
            });
        }
        let search = window.search.as_deref().map(fold).unwrap_or_default();
        for (index, word) in search.split_whitespace().enumerate() {
            conditions.push(dialect.contains(listing.search, &values.add(format!("word_{index}"), word.to_owned())));
        }
        let sort = match listing.order {
            Order::Text(column) | Order::Number(column) | Order::Newest(column) => column,
            Order::Oldest => "0",
        };
        let list = format!(
            "SELECT {parent_organization} AS parent_organization, {parent_id} AS parent_id,
  {sort} AS sort, {} AS organization_id, {} AS id
FROM {}
WHERE {}",
            R::ORGANIZATION,
            R::ID,
            listing.from,
            conditions.join("\n  AND ")
        );
        let has_many_parents = parents.len() > 1;
        let is_plain = !has_many_parents && tenant_filter.is_none() && window.search.is_none();
        Self {
            dialect,
            list,
            values,
            order: listing.order,
            has_many_parents,
            stays_prepared: listing.stays_prepared && is_plain,
        }
    }

    fn sql(&self, text: &str) -> Sql {
        if self.stays_prepared { Sql::prepared(self.dialect, text) } else { Sql::once(self.dialect, text) }
    }

    fn count(&self) -> String {
        format!(
            "SELECT parent_organization, parent_id, COUNT(*) FROM ({}) AS list GROUP BY parent_organization, parent_id",
            self.list
        )
    }

    /// A query for each parent's `first` rows after the window's position, and one more that shows whether any follow.
    pub(super) fn page(&mut self, window: &Window, first: usize) -> String {
        let is_after = match &window.after {
            Some(position) => self.is_after(position),
            None => "TRUE",
        };
        self.values.add("limit", first as i64 + 1);
        let order = match self.order {
            Order::Text(_) => "sort, organization_id, id",
            Order::Oldest => "organization_id, id",
            Order::Number(_) => "sort",
            Order::Newest(_) => "sort DESC, organization_id DESC, id DESC",
        };
        let columns = "parent_organization, parent_id, CAST(sort AS TEXT) AS sort_text, organization_id, id";
        let list = &self.list;
        if !self.has_many_parents {
            // SQLite prepares a statement again for each value of a LIMIT that is a bare placeholder.
            return format!(
                "SELECT {columns}\nFROM (\n{list}\n) AS list\nWHERE {is_after}\nORDER BY {order}\nLIMIT :limit + 0"
            );
        }
        format!(
            "SELECT {columns}
             FROM (SELECT list.*, ROW_NUMBER() OVER (PARTITION BY parent_organization, parent_id ORDER BY {order}) AS place
                   FROM ({list}) AS list WHERE {is_after}) AS ranked
             WHERE place <= :limit ORDER BY place LIMIT {COST}"
        )
    }

    /// A condition: the row comes after `position`. Where it seems to say a thing twice, that is for the index.
    fn is_after(&mut self, position: &Position) -> &'static str {
        let sort: Bind = match self.order {
            Order::Text(_) => position.sort.clone().into(),
            _ => position.sort.parse::<i64>().unwrap_or_default().into(),
        };
        self.values.add("after_sort", sort);
        self.values.add("after_organization", position.key.organization);
        self.values.add("after_id", position.key.id);
        match self.order {
            Order::Text(_) => {
                "sort >= :after_sort AND (sort, organization_id, id) > (:after_sort, :after_organization, :after_id)"
            }
            Order::Oldest => "(organization_id, id) > (:after_organization, :after_id)",
            Order::Number(_) => "sort > :after_sort",
            Order::Newest(_) => {
                "sort <= :after_sort AND (sort, organization_id, id) < (:after_sort, :after_organization, :after_id)"
            }
        }
    }
}
