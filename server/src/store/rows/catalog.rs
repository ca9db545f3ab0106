//! The catalog, which all tenants share.

use diesel::prelude::*;
use grantbook_shared::{Privilege, Result, name::fold};

use super::{Edited, Kind, Named, Row, Stored, search};
use crate::store::{Db, Id, OrgId, RowKey, Time, schema::*, sql};

row!(Resource in resources (id) {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub name: String,
    pub search: String,
    pub created_at: Time,
});
stored!(Resource in resources, global);
named!(Resource in resources by name, exact);

row!(Action in actions (id) {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub name: String,
    pub search: String,
    pub created_at: Time,
});
stored!(Action in actions, global);
named!(Action in actions by name, exact);

row!(Permission in permissions (id) {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub key: String,
    pub resource_id: Id,
    pub action_id: Id,
    pub description: Option<String>,
    pub module: Option<String>,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
});
stored!(Permission in permissions, global);
named!(Permission in permissions by key, exact);
edited!(Permission, |row| { row.search = search([Some(&row.key), row.description.as_ref(), row.module.as_ref()]) });

impl Permission {
    pub fn is_built_in(&self) -> bool {
        self.id <= Privilege::ALL.len() as Id
    }
}

row!(Implication in implications (id) {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub permission_id: Id,
    pub implied_id: Id,
    pub created_at: Time,
});
stored!(Implication in implications, global);

row!(PermissionSet in permission_sets (id) {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub hash: String,
    pub size: i64,
    pub created_at: Time,
});
stored!(PermissionSet in permission_sets, global, shown as key_from_hash);
named!(PermissionSet in permission_sets by hash, exact);

impl PermissionSet {
    /// Above every stored id, so that a cursor with it lies behind its own row.
    const FROM_HASH: Id = 1 << 62;

    /// Tenants share sets, so a set's own number would tell one whether another had that set before.
    fn key_from_hash(&self) -> RowKey {
        let start = self.hash.get(..15).and_then(|digits| Id::from_str_radix(digits, 16).ok());
        RowKey::global(Self::FROM_HASH + start.unwrap_or_default())
    }

    /// The start of the hash that a public key was made from.
    pub fn hash_start(key: RowKey) -> Option<String> {
        (key.id >= Self::FROM_HASH).then(|| format!("{:015x}", key.id - Self::FROM_HASH))
    }
}

row!(Profile in profiles (id) {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub key: String,
    pub key_folded: String,
    pub label: String,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
});
stored!(Profile in profiles, global);
named!(Profile in profiles by key_folded, folded);
edited!(Profile, |row| {
    row.key_folded = fold(&row.key);
    row.search = search([Some(&row.key), Some(&row.label)]);
});

row!(RoleTemplate in role_templates (id) {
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
});
stored!(RoleTemplate in role_templates, global);
named!(RoleTemplate in role_templates by name_folded, folded);
edited!(RoleTemplate, |row| {
    row.name_folded = fold(&row.name);
    row.search = search([Some(&row.name), Some(&row.label)]);
});
