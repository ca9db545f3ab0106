//! How a list of rows is described, so that one pager can serve them all.
//!
//! All strings are SQL. The listed row is `item`, and values are placeholders that [`Listing::with`] fills.

use std::{collections::HashMap, marker::PhantomData, sync::Arc};

use grantbook_shared::{Result, v2::Privilege};

use crate::{
    Db, RowKey,
    page::{Page, Window},
    rows::{Listed, NO_ORGANIZATION, Order},
    sql::{Bind, Dialect, Values},
};

/// The SQL for the key of the row that a list hangs from.
#[derive(Clone, Copy)]
pub(crate) enum Parent {
    None,
    Global { id: &'static str },
    Organization { id: &'static str },
    Tenant { organization: &'static str, id: &'static str },
}

/// Who may see a list that hangs from a user or a member.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visibility {
    /// Those who may see rows of its kind.
    ByPrivilege,
    /// They, and that user.
    AlsoTheUser,
    /// It draws on all tenants, so only that user and instance callers may see it.
    OnlyTheUser,
}

type Clause = Arc<dyn Fn(Dialect) -> String + Send + Sync>;

/// Takes the text that a search looks in, and parents that the caller may see.
type Locator = fn(&mut Db, &'static str, &[RowKey], &Window) -> Result<HashMap<RowKey, Page<()>>>;

/// A list of rows `R`, for each of any number of parents.
#[derive(Clone)]
pub struct Listing<R> {
    pub(crate) from: Clause,
    pub(crate) parent: Parent,
    pub(crate) conditions: Vec<Clause>,
    pub(crate) values: Values,
    pub(crate) order: Order,
    /// The folded text that a search looks in.
    pub(crate) search: &'static str,
    /// One plan suits all its values, and it is asked for often.
    pub(crate) stays_prepared: bool,
    /// Finds the pages of several parents instead of the conditions, where those would cost parents × rows.
    pub(crate) for_many_parents: Option<Locator>,
    pub visibility: Visibility,
    /// Whoever holds one of these needs the list for their job, and may see it without seeing all access. `None` stands for
    /// those who manage rows of its kind.
    pub visible_with: Option<&'static [Privilege]>,
    /// Whether it hangs from a project, and so is closed to the admins of other projects.
    pub is_of_project: bool,
    pub(crate) row: PhantomData<fn() -> R>,
}

impl<R: Listed> Listing<R> {
    pub fn all() -> Self {
        Self::under(Parent::None).for_managers()
    }

    pub(crate) fn under(parent: Parent) -> Self {
        Self {
            from: Arc::new(|_| format!("{} AS item", R::TABLE)),
            parent,
            conditions: Vec::new(),
            values: Values::default(),
            order: R::ORDER,
            search: R::SEARCH,
            stays_prepared: false,
            for_many_parents: None,
            visibility: Visibility::ByPrivilege,
            visible_with: Some(&[]),
            is_of_project: false,
            row: PhantomData,
        }
    }

    /// The rows of an organization.
    pub fn of_organization() -> Self {
        Self::under(Parent::Organization { id: "item.organization_id" }).for_managers()
    }

    /// The rows that refer, by `column`, to a parent in their own organization.
    pub(crate) fn by(column: &'static str) -> Self {
        Self::under(Parent::Tenant { organization: "item.organization_id", id: column })
    }

    /// Reaches the rows from `tables`, which are read first.
    pub(crate) fn through(self, tables: &str) -> Self {
        let tables = tables.to_owned();
        self.through_by_dialect(move |_| tables.clone())
    }

    pub(crate) fn through_by_dialect(self, tables: impl Fn(Dialect) -> String + Send + Sync + 'static) -> Self {
        let later = self.from;
        Self { from: Arc::new(move |dialect| format!("{} CROSS JOIN {}", tables(dialect), later(dialect))), ..self }
    }

    /// Keeps the rows whose id is in the one column of `query`, which is about a row of the table `parent`.
    pub(crate) fn chosen_by(
        self,
        parent: &'static str,
        query: impl Fn(Dialect) -> String + Send + Sync + 'static,
    ) -> Self {
        // Given an `IN`, PostgreSQL runs the query again for each row that could match.
        let lateral = format!(
            "{parent} CROSS JOIN LATERAL (SELECT DISTINCT * FROM ({}) AS ids) AS chosen (id)",
            query(Dialect::Postgres)
        );
        let tables = move |dialect| if dialect == Dialect::Postgres { lateral.clone() } else { parent.to_owned() };
        self.through_by_dialect(tables).filter_by_dialect(move |dialect| match dialect {
            Dialect::Postgres => "item.id = chosen.id".to_owned(),
            Dialect::Sqlite => format!("item.id IN ({})", query(dialect)),
        })
    }

    pub(crate) fn filter(self, condition: &str) -> Self {
        let condition = condition.to_owned();
        self.filter_by_dialect(move |_| condition.clone())
    }

    pub(crate) fn filter_by_dialect(mut self, condition: impl Fn(Dialect) -> String + Send + Sync + 'static) -> Self {
        self.conditions.push(Arc::new(condition));
        self
    }

    /// Gives the placeholder `:name` its value.
    pub(crate) fn with(mut self, name: &'static str, value: impl Into<Bind<'static>>) -> Self {
        self.values.add(name, value);
        self
    }

    pub(crate) fn shown(self, visibility: Visibility) -> Self {
        Self { visibility, ..self }
    }

    /// Opens the list to those who manage rows of its kind.
    pub(crate) fn for_managers(self) -> Self {
        Self { visible_with: None, ..self }
    }

    /// Opens the list to the holders of these privileges, and to no other managers.
    pub(crate) fn visible_with(self, privileges: &'static [Privilege]) -> Self {
        Self { visible_with: Some(privileges), ..self }
    }

    /// Whether the rows belong to tenants.
    pub fn is_tenant_data(&self) -> bool {
        R::ORGANIZATION != NO_ORGANIZATION
    }
}
