use std::borrow::Cow;

use diesel::prelude::*;
use grantbook_shared::{Result, name::fold};
use grantbook_support::collation::sort_key;

use super::{Edited, Kind, Listed, LoadAll, Named, Order, Row, Stored, date, folded, search};
use crate::{Db, Id, OrgId, RowKey, Time, schema::roles, sql::Among};

/// A named set of permissions in one organization.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = roles, primary_key(organization_id, id))]
#[diesel(treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct Role {
    pub organization_id: OrgId,
    pub id: Id,
    pub permission_set_id: Id,
    pub profile_id: Option<Id>,
    pub template_id: Option<Id>,
    pub follows_template: bool,
    pub system: bool,
    pub name: String,
    pub name_folded: String,
    pub label: String,
    pub description: Option<String>,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
    pub sort_key: String,
}

impl Row for Role {
    const KIND: Kind = Kind::Role;
    type Namespace = OrgId;

    fn key(&self) -> RowKey {
        RowKey::new(self.organization_id, self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| roles::table.filter(Among::new(dialect, "id", keys)))
    }
}

impl Stored for Role {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(roles::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        let dialect = db.dialect();
        db.execute_in_chunks(keys, |keys| diesel::delete(roles::table.filter(Among::new(dialect, "id", keys))))
    }
}

impl Edited for Role {
    fn touch(&mut self, now: Time) {
        self.name_folded = fold(&self.name);
        self.search = search([Some(&self.name), Some(&self.label), self.description.as_ref()]);
        self.sort_key = sort_key(&self.label);
        date(&mut self.created_at, &mut self.updated_at, now);
    }

    fn update(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::update(self).set(self))?;
        Ok(())
    }
}

impl Named for Role {
    const HAS_NAME: &str = "item.name_folded = :name";

    fn comparable(name: &str) -> Cow<'_, str> {
        folded(name)
    }

    fn unique_name(&self) -> &str {
        &self.name_folded
    }

    fn named(db: &mut Db, organization: OrgId, names: &[&str]) -> Result<Vec<Self>> {
        let own = roles::table.filter(roles::organization_id.eq(organization));
        match names {
            [name] => db.load(own.filter(roles::name_folded.eq(name))),
            _ => db.load_in_chunks(names, |names| own.filter(roles::name_folded.eq_any(names))),
        }
    }
}

impl LoadAll for Role {
    fn all_in(db: &mut Db, organization: OrgId) -> Result<Vec<Self>> {
        db.load(roles::table.filter(roles::organization_id.eq(organization)).order(roles::name_folded))
    }
}

impl Listed for Role {
    const TABLE: &str = "roles";
    const ORGANIZATION: &str = "item.organization_id";
    const ORDER: Order = Order::Name;
}
