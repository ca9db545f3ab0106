//! Finding a permission, an organization or a project by its name or by a former one. No two rows share either kind.

use diesel::prelude::*;
use grantbook_shared::Result;
use grantbook_support::metrics;
use serde::Deserialize;

use crate::{
    Db, Id, OrgId,
    rows::{Named, Organization, Permission, Project},
    schema::{former_organization_slugs, former_permission_keys, former_project_slugs},
};

/// A stored key that is on its way out, and by which a question named its permission.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(from = "String")]
pub enum OutdatedKey {
    Former(String),
    Deprecated(String),
}

impl OutdatedKey {
    /// An expression for one, or for NULL. `key` is the SQL for the key by which `permission` was found.
    pub(crate) fn sql(key: &str) -> String {
        format!(
            "CASE WHEN permission.key <> {key} THEN 'f' || {key} WHEN permission.deprecated THEN 'd' || permission.key END"
        )
    }

    /// Counts this use, so that a team knows when it can drop the key.
    pub fn count(&self) {
        match self {
            Self::Former(key) => metrics::former_key_use(key),
            Self::Deprecated(key) => metrics::deprecated_key_use(key),
        }
    }
}

impl From<String> for OutdatedKey {
    fn from(mut text: String) -> Self {
        if text.remove(0) == 'f' { Self::Former(text) } else { Self::Deprecated(text) }
    }
}

/// An expression for the id of the permission that answers to the SQL expression `key`.
pub(crate) fn permission_id(key: &str) -> String {
    format!(
        "COALESCE((SELECT id FROM permissions WHERE key = {key}),
  (SELECT permission_id FROM former_permission_keys WHERE name = {key}))"
    )
}

/// An expression for the id of the organization that answers to the SQL expression `slug`, which is folded.
pub(crate) fn organization_id(slug: &str) -> String {
    format!(
        "COALESCE((SELECT id FROM organizations WHERE slug_folded = {slug}),
  (SELECT organization_id FROM former_organization_slugs WHERE name = {slug}))"
    )
}

/// An expression for the id of the organization's project that answers to the SQL expression `slug`, which is folded.
pub(crate) fn project_id(organization: &str, slug: &str) -> String {
    format!(
        "COALESCE((SELECT id FROM projects WHERE organization_id = {organization} AND slug_folded = {slug}),
  (SELECT project_id FROM former_project_slugs WHERE organization_id = {organization} AND name = {slug}))"
    )
}

pub(crate) fn permissions(db: &mut Db, names: &[&str]) -> Result<Vec<Id>> {
    use former_permission_keys::{name, permission_id, table};
    db.load_in_chunks(names, |names| table.filter(name.eq_any(names)).select(permission_id))
}

pub(crate) fn organizations(db: &mut Db, names: &[&str]) -> Result<Vec<Id>> {
    use former_organization_slugs::{name, organization_id, table};
    db.load_in_chunks(names, |names| table.filter(name.eq_any(names)).select(organization_id))
}

pub(crate) fn projects(db: &mut Db, organization: OrgId, names: &[&str]) -> Result<Vec<Id>> {
    use former_project_slugs::{name, organization_id, project_id, table};
    db.load_in_chunks(names, |names| {
        table.filter(organization_id.eq(organization).and(name.eq_any(names))).select(project_id)
    })
}

/// A row that can be renamed, and then keeps its former names.
pub trait Renamable: Named + PartialEq {
    /// Its name as it was written.
    fn present_name(&self) -> &str;

    /// `former` has a name on each line.
    fn set_names(&mut self, name: String, former: String);

    /// Makes the stored row answer to its former names, and to no other former ones.
    fn index_former_names(&self, db: &mut Db) -> Result<()>;
}

impl Renamable for Permission {
    fn present_name(&self) -> &str {
        &self.key
    }

    fn set_names(&mut self, name: String, former: String) {
        (self.key, self.former_keys) = (name, former);
    }

    fn index_former_names(&self, db: &mut Db) -> Result<()> {
        use former_permission_keys::{name, permission_id, table};
        db.execute(diesel::delete(table.filter(permission_id.eq(self.id))))?;
        for key in self.former_names() {
            db.execute(diesel::insert_into(table).values((name.eq(key), permission_id.eq(self.id))))?;
        }
        Ok(())
    }
}

impl Renamable for Organization {
    fn present_name(&self) -> &str {
        &self.slug
    }

    fn set_names(&mut self, name: String, former: String) {
        (self.slug, self.former_slugs) = (name, former);
    }

    fn index_former_names(&self, db: &mut Db) -> Result<()> {
        use former_organization_slugs::{name, organization_id, table};
        db.execute(diesel::delete(table.filter(organization_id.eq(self.id))))?;
        for slug in self.former_names().map(Self::comparable) {
            db.execute(diesel::insert_into(table).values((name.eq(&*slug), organization_id.eq(self.id))))?;
        }
        Ok(())
    }
}

impl Renamable for Project {
    fn present_name(&self) -> &str {
        &self.slug
    }

    fn set_names(&mut self, name: String, former: String) {
        (self.slug, self.former_slugs) = (name, former);
    }

    fn index_former_names(&self, db: &mut Db) -> Result<()> {
        use former_project_slugs::{name, organization_id, project_id, table};
        let (organization, project) = (organization_id.eq(self.organization_id), project_id.eq(self.id));
        db.execute(diesel::delete(table.filter(organization.and(project))))?;
        for slug in self.former_names().map(Self::comparable) {
            db.execute(diesel::insert_into(table).values((organization, name.eq(&*slug), project)))?;
        }
        Ok(())
    }
}
