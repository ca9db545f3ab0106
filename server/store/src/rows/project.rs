use std::{borrow::Cow, str::Lines};

use diesel::prelude::*;
use grantbook_shared::{Result, name::fold};
use grantbook_support::collation::sort_key;

use super::{Edited, Kind, Listed, LoadAll, Named, Order, Row, Stored, date, folded, search, with_renamed};
use crate::{Db, Id, OrgId, RowKey, Time, former_names, schema::projects, sql::Among};

/// A part of an organization that access can be limited to.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = projects, primary_key(organization_id, id))]
#[diesel(treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct Project {
    pub organization_id: OrgId,
    pub id: Id,
    pub slug: String,
    pub slug_folded: String,
    pub name: String,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
    pub sort_key: String,
    /// One on each line.
    pub former_slugs: String,
}

impl Row for Project {
    const KIND: Kind = Kind::Project;
    type Namespace = OrgId;

    fn key(&self) -> RowKey {
        RowKey::new(self.organization_id, self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| projects::table.filter(Among::new(dialect, "id", keys)))
    }
}

impl Stored for Project {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(projects::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        let dialect = db.dialect();
        db.execute_in_chunks(keys, |keys| diesel::delete(projects::table.filter(Among::new(dialect, "id", keys))))
    }
}

impl Edited for Project {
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

impl Named for Project {
    /// This reads all of an organization's projects. [`crate::lists::project_named`] does not.
    const HAS_NAME: &str = "(item.slug_folded = :name OR item.id IN
        (SELECT project_id FROM former_project_slugs WHERE organization_id = item.organization_id AND name = :name))";

    fn comparable(name: &str) -> Cow<'_, str> {
        folded(name)
    }

    fn unique_name(&self) -> &str {
        &self.slug_folded
    }

    fn former_names(&self) -> Lines<'_> {
        self.former_slugs.lines()
    }

    fn named(db: &mut Db, organization: OrgId, names: &[&str]) -> Result<Vec<Self>> {
        let own = projects::table.filter(projects::organization_id.eq(organization));
        let found = match names {
            [name] => db.load(own.filter(projects::slug_folded.eq(name))),
            _ => db.load_in_chunks(names, |names| own.filter(projects::slug_folded.eq_any(names))),
        }?;
        with_renamed(db, organization, found, names, |db, names| former_names::projects(db, organization, names))
    }
}

impl LoadAll for Project {
    fn all_in(db: &mut Db, organization: OrgId) -> Result<Vec<Self>> {
        db.load(projects::table.filter(projects::organization_id.eq(organization)).order(projects::slug_folded))
    }
}

impl Listed for Project {
    const TABLE: &str = "projects";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Name;
}
