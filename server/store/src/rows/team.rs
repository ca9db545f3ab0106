use std::borrow::Cow;

use diesel::prelude::*;
use grantbook_shared::{Result, name::fold};
use grantbook_support::collation::sort_key;

use super::{Edited, Kind, Listed, LoadAll, Named, Order, Row, Stored, date, folded, search};
use crate::{Db, Id, OrgId, RowKey, Time, schema::teams, sql::Among};

/// A group of members.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = teams, primary_key(organization_id, id))]
#[diesel(treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct Team {
    pub organization_id: OrgId,
    pub id: Id,
    pub slug: String,
    pub slug_folded: String,
    pub name: String,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
    pub sort_key: String,
    pub parent_id: Option<Id>,
    /// Whether each new member is put into it.
    pub is_default: bool,
    /// Whether the directory made it, or an owner handed it to the directory.
    pub managed_by_directory: bool,
    pub external_id: Option<String>,
}

impl Team {
    pub fn children(db: &mut Db, parent: RowKey) -> Result<Vec<Self>> {
        let own = teams::table.filter(teams::organization_id.eq(parent.organization));
        db.load(own.filter(teams::parent_id.eq(parent.id)))
    }

    /// The ids of the default teams.
    pub fn defaults(db: &mut Db, organization: OrgId) -> Result<Vec<Id>> {
        let own = teams::table.filter(teams::organization_id.eq(organization));
        db.load(own.filter(teams::is_default).select(teams::id))
    }
}

impl Row for Team {
    const KIND: Kind = Kind::Team;
    type Namespace = OrgId;

    fn key(&self) -> RowKey {
        RowKey::new(self.organization_id, self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| teams::table.filter(Among::new(dialect, "id", keys)))
    }
}

impl Stored for Team {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(teams::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        let dialect = db.dialect();
        db.execute_in_chunks(keys, |keys| diesel::delete(teams::table.filter(Among::new(dialect, "id", keys))))
    }
}

impl Edited for Team {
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

impl Named for Team {
    const HAS_NAME: &str = "item.slug_folded = :name";

    fn comparable(name: &str) -> Cow<'_, str> {
        folded(name)
    }

    fn unique_name(&self) -> &str {
        &self.slug_folded
    }

    fn named(db: &mut Db, organization: OrgId, names: &[&str]) -> Result<Vec<Self>> {
        let own = teams::table.filter(teams::organization_id.eq(organization));
        match names {
            [name] => db.load(own.filter(teams::slug_folded.eq(name))),
            _ => db.load_in_chunks(names, |names| own.filter(teams::slug_folded.eq_any(names))),
        }
    }
}

impl LoadAll for Team {
    fn all_in(db: &mut Db, organization: OrgId) -> Result<Vec<Self>> {
        db.load(teams::table.filter(teams::organization_id.eq(organization)).order(teams::slug_folded))
    }
}

impl Listed for Team {
    const TABLE: &str = "teams";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Name;
}
