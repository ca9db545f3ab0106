use std::{borrow::Cow, str::Lines};

use diesel::prelude::*;
use grantbook_shared::{Result, name::fold};
use grantbook_support::collation::sort_key;

use super::{
    Edited, Global, Kind, Listed, LoadAll, Named, Order, Row, Stored, date, folded, ids, search, with_renamed,
};
use crate::{
    Db, Id, OrgId, RowKey, Time, former_names,
    schema::organizations,
    sql::{Among, PerDialect},
};

/// A tenant.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = organizations)]
#[diesel(treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct Organization {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub slug: String,
    pub slug_folded: String,
    pub name: String,
    /// The highest id that one of its rows was ever given.
    #[diesel(skip_update)]
    pub last_id: Id,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
    pub sort_key: String,
    /// Whether a SCIM User's `externalId` is taken for the key of their account.
    pub links_by_external_id: bool,
    /// One on each line.
    pub former_slugs: String,
}

impl Organization {
    pub fn save_last_id(db: &mut Db, organization: OrgId, last_id: Id) -> Result<()> {
        // Diesel keeps no update prepared.
        static SQL: PerDialect =
            PerDialect::new(|_| "UPDATE organizations SET last_id = :last_id WHERE id = :id".to_owned());
        let values = [("last_id", last_id.into()), ("id", organization.into())];
        db.execute(SQL.of(db.dialect()).with::<()>(&values)).map(drop)
    }
}

impl Row for Organization {
    const KIND: Kind = Kind::Organization;
    type Namespace = Global;

    fn key(&self) -> RowKey {
        RowKey::of(OrgId(self.id))
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| organizations::table.filter(Among::global(dialect, keys)))
    }
}

impl Stored for Organization {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(organizations::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        db.execute_in_chunks(keys, |keys| {
            diesel::delete(organizations::table.filter(organizations::id.eq_any(ids(keys))))
        })
    }
}

impl Edited for Organization {
    fn touch(&mut self, now: Time) {
        self.slug_folded = fold(&self.slug);
        self.search = search([Some(&self.slug), Some(&self.name)]);
        self.sort_key = sort_key(&self.name);
        date(&mut self.created_at, &mut self.updated_at, now);
    }

    fn update(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::update(self).set(self))?;
        Ok(())
    }
}

impl Named for Organization {
    const HAS_NAME: &str = "item.id IN (SELECT id FROM organizations WHERE slug_folded = :name
        UNION ALL SELECT organization_id FROM former_organization_slugs WHERE name = :name)";

    fn comparable(name: &str) -> Cow<'_, str> {
        folded(name)
    }

    fn unique_name(&self) -> &str {
        &self.slug_folded
    }

    fn former_names(&self) -> Lines<'_> {
        self.former_slugs.lines()
    }

    fn named(db: &mut Db, _: Global, names: &[&str]) -> Result<Vec<Self>> {
        let found = match names {
            [name] => db.load(organizations::table.filter(organizations::slug_folded.eq(name))),
            _ => {
                db.load_in_chunks(names, |names| organizations::table.filter(organizations::slug_folded.eq_any(names)))
            }
        }?;
        with_renamed(db, Global, found, names, former_names::organizations)
    }
}

impl LoadAll for Organization {
    fn all_in(db: &mut Db, _: Global) -> Result<Vec<Self>> {
        db.load(organizations::table.order(organizations::slug_folded))
    }
}

impl Listed for Organization {
    const TABLE: &str = "organizations";
    const ORGANIZATION: &str = "item.id";
    const ORDER: Order = Order::Name;
}
