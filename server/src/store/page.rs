//! Keyset paging of any listing, for any number of parents, in a fixed number of statements.

use std::collections::HashMap;

use diesel::sql_types::{BigInt, Text};
use grantbook_shared::{Code, Result, limits::COST, name::fold};

use super::{
    Db, Id, OrgId, RowKey,
    listing::{GLOBAL, Listed, Listing, Order, Parent},
    rows::distinct,
    sql::{self, Bind, Sql},
};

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

/// A page for each parent that has rows. A list without parents is filed under the default key.
/// Call it within a snapshot.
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
    let end_bulk_import = |(position, ()): (Position, ())| {
        let row = rows.get(&position.key)?;
        Some((Position { key: row.public_key(), ..position }, row.clone()))
    };
    let fill = |Page { rows, has_more, total }| Page {
        rows: rows.into_iter().filter_map(end_bulk_import).collect(),
        has_more,
        total,
    };
    Ok(places.into_iter().map(|(parent, page)| (parent, fill(page))).collect())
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
    let reusable = listing.reusable && parents.len() == 1 && tenant_filter.is_none() && window.search.is_none();
    let mut values = Values { binds: listing.binds.clone(), reusable };
    let list = select(db, listing, parents, tenant_filter, window, &mut values);
    if window.count {
        let counts = values.statement(&format!("SELECT po, pi, COUNT(*) FROM ({list}) l GROUP BY po, pi"));
        for (organization, id, total) in db.load(counts.with::<(BigInt, BigInt, BigInt)>(&values.binds))? {
            pages.entry(RowKey::new(organization, id)).or_default().total = total;
        }
    }
    let Some(first) = window.first else { return Ok(pages) };

    let text = cut(&list, listing.order, parents.len() > 1, first + 1, window, &mut values);
    let statement = values.statement(&text);
    let found: Vec<(OrgId, Id, String, OrgId, Id)> =
        db.load(statement.with::<(BigInt, BigInt, Text, BigInt, BigInt)>(&values.binds))?;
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

/// The values of a list's statements. Numbers stand in the text, unless the statements are to stay prepared.
struct Values {
    binds: Vec<Bind<'static>>,
    reusable: bool,
}

impl Values {
    fn bind(&mut self, value: impl Into<Bind<'static>>) -> String {
        self.binds.push(value.into());
        format!("?{}", self.binds.len())
    }

    fn number(&mut self, number: i64) -> String {
        // SQLite prepares a statement again for each value of a LIMIT that is a bare placeholder.
        if self.reusable { format!("{} + 0", self.bind(number)) } else { number.to_string() }
    }

    fn statement(&self, text: &str) -> Sql {
        if self.reusable { Sql::reusable(text) } else { Sql::once(text) }
    }
}

/// The whole list: the parent's key (`po`, `pi`), what it is sorted by (`s`), and the row's key (`o`, `i`).
fn select<R: Listed>(
    db: &Db,
    listing: &Listing<R>,
    parents: &[RowKey],
    tenant_filter: Option<&TenantFilter>,
    window: &Window,
    values: &mut Values,
) -> String {
    let [organization, id] = R::KEY;
    let mut ids = || match parents {
        [only] => values.number(only.id),
        _ => sql::numbers(parents.iter().map(|key| key.id)),
    };
    let (parent_organization, parent, of_parents) = match listing.parent {
        Parent::None => (GLOBAL, GLOBAL, "TRUE".to_owned()),
        Parent::Global(id) => (GLOBAL, id, format!("{id} IN ({})", ids())),
        Parent::Organization(id) => (id, id, format!("{id} IN ({})", ids())),
        Parent::Tenant(organization, id) => (organization, id, sql::among([organization, id], parents)),
    };
    let mut conditions = vec![of_parents];
    conditions.extend(listing.filters.iter().cloned());
    if let Some(TenantFilter { tenants, user }) = tenant_filter {
        let own = user.map(|user| format!(" OR {parent} = {user}")).unwrap_or_default();
        conditions.push(format!("({organization} IN ({}){own})", sql::numbers(tenants)));
    }
    for word in window.search.as_deref().map(fold).unwrap_or_default().split_whitespace() {
        conditions.push(format!("CONTAINS({}, {}) > 0", listing.search, values.bind(word.to_owned())));
    }
    let sort = match listing.order {
        Order::Text(column) | Order::Number(column) | Order::Newest(column) => column,
        Order::Oldest => GLOBAL,
    };
    let conditions = conditions.join(" AND ").replace("CONTAINS(", if db.is_postgres() { "strpos(" } else { "instr(" });
    format!(
        "SELECT {parent_organization} AS po, {parent} AS pi, {sort} AS s, {organization} AS o, {id} AS i \
         FROM {} WHERE {conditions}",
        listing.from
    )
}

/// The first `limit` rows after the window's position, for each parent.
fn cut(list: &str, order: Order, many: bool, limit: usize, window: &Window, values: &mut Values) -> String {
    let after = window.after.as_ref().map_or("TRUE".to_owned(), |Position { sort, key }| {
        let RowKey { organization, id } = key;
        match order {
            Order::Text(_) => {
                format!("s >= {0} AND (s, o, i) > ({0}, {organization}, {id})", values.bind(sort.clone()))
            }
            Order::Oldest => format!("(o, i) > ({organization}, {id})"),
            Order::Number(_) => format!("s > {}", values.number(sort.parse().unwrap_or_default())),
            Order::Newest(_) => {
                let number = sort.parse::<i64>().unwrap_or_default();
                format!("s <= {number} AND (s, o, i) < ({number}, {organization}, {id})")
            }
        }
    });
    let order = match order {
        Order::Text(_) => "s, o, i",
        Order::Oldest => "o, i",
        Order::Number(_) => "s",
        Order::Newest(_) => "s DESC, o DESC, i DESC",
    };
    let limit = values.number(limit as i64);
    let columns = "po, pi, CAST(s AS TEXT) AS sort, o, i";
    if many {
        format!(
            "SELECT {columns} FROM (SELECT l.*, ROW_NUMBER() OVER (PARTITION BY po, pi ORDER BY {order}) AS place \
             FROM ({list}) l WHERE {after}) ranked WHERE place <= {limit} ORDER BY place LIMIT {COST}"
        )
    } else {
        format!("SELECT {columns} FROM ({list}) l WHERE {after} ORDER BY {order} LIMIT {limit}")
    }
}
