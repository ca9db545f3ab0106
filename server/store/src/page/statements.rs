//! The SQL that counts a list and cuts pages from it.

use grantbook_shared::{limits::COST, name::fold};
use grantbook_support::collation::searchable;

use super::{Position, TenantFilter, Window};
use crate::{
    RowKey,
    listing::{Listing, Parent},
    rows::{Listed, NO_ORGANIZATION, Order, distinct},
    sql::{Bind, Dialect, Sql, Values},
};

pub(crate) struct Statements {
    dialect: Dialect,
    /// A query for the whole list: the parent's key, what it is sorted by, and the row's key.
    list: String,
    pub(crate) values: Values,
    order: Order,
    has_many_parents: bool,
    stays_prepared: bool,
}

impl Statements {
    pub(crate) fn new<R: Listed>(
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
        let spans_tenants = parents.iter().any(|key| key.organization != parents[0].organization);
        if dialect == Dialect::Postgres && spans_tenants && matches!(listing.parent, Parent::Tenant { .. }) {
            // PostgreSQL may compare the pairs last, after it has asked the listing's conditions of all tenants' rows.
            let organizations = distinct(parents.iter().map(|key| key.organization.0));
            conditions.push(values.is_one_of(dialect, parent_organization, "parent_organizations", organizations));
            conditions.push(values.is_one_of(
                dialect,
                parent_id,
                "parent_ids",
                distinct(parents.iter().map(|key| key.id)),
            ));
        }
        conditions.extend(listing.conditions.iter().map(|condition| condition(dialect)));
        if let Some(TenantFilter { tenants, user }) = tenant_filter {
            let tenants = tenants.iter().map(|tenant| tenant.0).collect();
            let is_visible = values.is_one_of(dialect, R::ORGANIZATION, "tenants", tenants);
            conditions.push(match *user {
                Some(user) => format!("({is_visible} OR {parent_id} = {})", values.add("own_user", user)),
                None => is_visible,
            });
        }
        for (index, word) in window.search.iter().flat_map(|search| search.split_whitespace()).enumerate() {
            // Where only keys are searched, the text has kept its accents.
            let forms =
                distinct([searchable(word), fold(word)]).into_iter().filter(|form| !form.is_empty()).enumerate();
            let found = forms.map(|(form, word)| {
                dialect.contains(listing.search, &values.add(format!("word_{index}_{form}"), word))
            });
            conditions.push(format!("({})", found.collect::<Vec<_>>().join(" OR ")));
        }
        let sort = match listing.order {
            Order::Text(column) | Order::Number(column) | Order::Newest(column) => column,
            Order::Name => "item.sort_key",
            Order::Oldest => "0",
        };
        let list = format!(
            "SELECT {parent_organization} AS parent_organization, {parent_id} AS parent_id,
  {sort} AS sort, {} AS organization_id, {} AS id
FROM {}
WHERE {}",
            R::ORGANIZATION,
            R::ID,
            (listing.from)(dialect),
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

    pub(super) fn sql(&self, text: &str) -> Sql {
        if self.stays_prepared { Sql::prepared(self.dialect, text) } else { Sql::once(self.dialect, text) }
    }

    /// A query for what each row is sorted by, and its key, in any order.
    pub(crate) fn whole(&self) -> String {
        format!("SELECT sort, organization_id, id FROM ({}) AS list", self.list)
    }

    pub(super) fn count(&self) -> String {
        format!(
            "SELECT parent_organization, parent_id, COUNT(*) FROM ({}) AS list GROUP BY parent_organization, parent_id",
            self.list
        )
    }

    /// A query for each parent's `first` rows after the window's position, and one more that shows whether any follow.
    pub(crate) fn page(&mut self, window: &Window, first: usize) -> String {
        let is_after = match &window.after {
            Some(position) => self.is_after(position),
            None => "TRUE",
        };
        self.values.add("limit", first as i64 + 1);
        let order = match self.order {
            Order::Name | Order::Text(_) => "sort, organization_id, id",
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
            Order::Name | Order::Text(_) => position.sort.clone().into(),
            _ => position.sort.parse::<i64>().unwrap_or_default().into(),
        };
        self.values.add("after_sort", sort);
        self.values.add("after_organization", position.key.organization);
        self.values.add("after_id", position.key.id);
        match self.order {
            Order::Name | Order::Text(_) => {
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
