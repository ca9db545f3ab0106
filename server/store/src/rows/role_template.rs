use std::borrow::Cow;

use diesel::prelude::*;
use grantbook_shared::{Result, name::fold};
use grantbook_support::collation::sort_key;

use super::{
    Edited, Global, Kind, Listed, LoadAll, NO_ORGANIZATION, Named, Order, Role, Row, Stored, date, folded, ids, search,
};
use crate::{Db, Id, RowKey, Time, schema::role_templates};

/// A role that every organization can enable.
#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = role_templates)]
#[diesel(treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct RoleTemplate {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub name: String,
    pub name_folded: String,
    pub label: String,
    pub permission_set_id: Id,
    pub profile_id: Option<Id>,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
    pub sort_key: String,
    /// Tenants cannot edit or delete the roles that follow it.
    pub locked: bool,
    /// Every organization has a role from it.
    pub is_default: bool,
    /// The ids of the permissions that its edited roles have been given, one on each line.
    pub added_to_edited_roles: String,
}

impl RoleTemplate {
    /// The permissions that its edited roles have been given. Some may be deleted.
    pub fn ids_added_to_edited_roles(&self) -> impl Iterator<Item = Id> {
        self.added_to_edited_roles.lines().filter_map(|id| id.parse().ok())
    }

    /// Whether tenants can neither edit nor delete this role of its. One that was edited before the lock stays theirs.
    pub fn locks(&self, role: &Role) -> bool {
        self.locked && role.follows_template
    }

    pub fn defaults(db: &mut Db) -> Result<Vec<Self>> {
        db.load(role_templates::table.filter(role_templates::is_default).order(role_templates::id))
    }
}

impl Row for RoleTemplate {
    const KIND: Kind = Kind::RoleTemplate;
    type Namespace = Global;

    fn key(&self) -> RowKey {
        RowKey::global(self.id)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        db.load_in_chunks(keys, |keys| role_templates::table.filter(role_templates::id.eq_any(ids(keys))))
    }
}

impl Stored for RoleTemplate {
    fn insert(db: &mut Db, rows: &[Self]) -> Result<()> {
        db.execute_in_chunks(rows, |rows| diesel::insert_into(role_templates::table).values(rows))
    }

    fn delete(db: &mut Db, keys: &[RowKey]) -> Result<()> {
        db.execute_in_chunks(keys, |keys| {
            diesel::delete(role_templates::table.filter(role_templates::id.eq_any(ids(keys))))
        })
    }
}

impl Edited for RoleTemplate {
    fn touch(&mut self, now: Time) {
        self.name_folded = fold(&self.name);
        self.search = search([Some(&self.name), Some(&self.label)]);
        self.sort_key = sort_key(&self.label);
        date(&mut self.created_at, &mut self.updated_at, now);
    }

    fn update(&self, db: &mut Db) -> Result<()> {
        db.execute(diesel::update(self).set(self))?;
        Ok(())
    }
}

impl Named for RoleTemplate {
    const HAS_NAME: &str = "item.name_folded = :name";

    fn comparable(name: &str) -> Cow<'_, str> {
        folded(name)
    }

    fn unique_name(&self) -> &str {
        &self.name_folded
    }

    fn named(db: &mut Db, _: Global, names: &[&str]) -> Result<Vec<Self>> {
        match names {
            [name] => db.load(role_templates::table.filter(role_templates::name_folded.eq(name))),
            _ => db
                .load_in_chunks(names, |names| role_templates::table.filter(role_templates::name_folded.eq_any(names))),
        }
    }
}

impl LoadAll for RoleTemplate {
    fn all_in(db: &mut Db, _: Global) -> Result<Vec<Self>> {
        db.load(role_templates::table.order(role_templates::name_folded))
    }
}

impl Listed for RoleTemplate {
    const TABLE: &str = "role_templates";
    const ORGANIZATION: &str = NO_ORGANIZATION;
    const ORDER: Order = Order::Name;
}
