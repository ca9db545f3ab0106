//! One organization and the catalog as they were at one moment, in a temporary SQLite database. It has the tables of any
//! other, so today's statements answer on it.

use std::sync::{Mutex, PoisonError};

use diesel::{
    prelude::*,
    sql_types::{BigInt, Text},
};
use grantbook_shared::Result;

use super::{CATALOG_TABLES, TENANT_TABLES, schema, set_items, versions};
use crate::{
    Db, Id, OrgId, Time,
    connection::failure::Fault,
    former_names::Renamable,
    migrate::{SQLITE_ESTIMATES, TABLES},
    rows::{GlobalRow, Organization, Permission, Project, TenantRow},
    sql::{Bind, Dialect, LIST_CHUNK, Sql},
};

/// Both closures follow from other rows, and so have no history of their own.
const CLOSURES: &str = "
    WITH RECURSIVE pair (permission_id, implied_id) AS (
        SELECT id, id FROM permissions
        UNION SELECT pair.permission_id, next.implied_id FROM pair JOIN implications AS next ON next.permission_id = pair.implied_id)
    INSERT INTO permission_closure (permission_id, implied_id) SELECT * FROM pair;
    WITH RECURSIVE descent (organization_id, team_id, ancestor_id) AS (
        SELECT organization_id, id, id FROM teams
        UNION SELECT descent.organization_id, team_id, parent_id FROM descent
            JOIN teams ON teams.organization_id = descent.organization_id AND id = ancestor_id WHERE parent_id IS NOT NULL)
    INSERT INTO team_closure (organization_id, team_id, ancestor_id) SELECT * FROM descent";

/// A set can list thousands of permissions.
const SETS_AT_ONCE: usize = 100;

pub struct PastCopy {
    pub organization: OrgId,
    /// The slug that it had. Without one, it did not exist.
    pub slug: Option<String>,
    pub time: Time,
    connection: Mutex<SqliteConnection>,
}

impl PastCopy {
    /// Call it within a snapshot.
    pub fn load(db: &mut Db, organization: OrgId, time: Time) -> Result<Self> {
        // Without a name it is a temporary file, of which only the cache is in memory.
        let mut connection = SqliteConnection::establish("").map_err(|_| Fault::Overloaded.refusal())?;
        let slug = db.beside(&mut connection, |origin, copy| {
            copy.script("PRAGMA foreign_keys = OFF; PRAGMA journal_mode = MEMORY; PRAGMA cache_size = -16384")?;
            copy.transaction(|copy| VersionCopier { origin, copy, organization, time }.fill())
        })?;
        Ok(Self { organization, slug, time, connection: connection.into() })
    }

    /// Runs `work` on the copy. It is cancelled with `db`.
    pub fn read<T>(&self, db: &mut Db, work: impl FnOnce(&mut Db) -> Result<T>) -> Result<T> {
        db.beside(&mut self.connection.lock().unwrap_or_else(PoisonError::into_inner), |_, copy| work(copy))
    }
}

struct VersionCopier<'a, 'o, 'c> {
    origin: &'a mut Db<'o>,
    copy: &'a mut Db<'c>,
    organization: OrgId,
    time: Time,
}

impl VersionCopier<'_, '_, '_> {
    /// Returns the organization's slug.
    fn fill(mut self) -> Result<Option<String>> {
        let definitions = schema::get()?.definitions.iter().filter(|it| TABLES.contains(&&*it.tbl_name));
        let (tables, indexes): (Vec<_>, Vec<_>) = definitions.partition(|it| it.name == it.tbl_name);
        tables.iter().try_for_each(|table| self.copy.script(&table.sql))?;

        self.copy_versions("organizations", "id = :organization", &[])?;
        for table in TENANT_TABLES {
            self.copy_versions(table, "organization_id = :organization", &[])?;
        }
        for table in CATALOG_TABLES {
            self.copy_versions(table, "TRUE", &[])?;
        }
        let dialect = self.origin.dialect();
        for ids in self.ids("SELECT user_id FROM memberships")?.chunks(LIST_CHUNK) {
            self.copy_versions("users", &dialect.is_one_of("id", ":ids"), ids)?;
        }
        for ids in self.ids("SELECT DISTINCT permission_set_id FROM roles")?.chunks(SETS_AT_ONCE) {
            self.copy_rows("permission_set_items", &set_items(&dialect.is_one_of("permission_set_id", ":ids")), ids)?;
        }

        indexes.iter().try_for_each(|index| self.copy.script(&index.sql))?;
        self.copy.script(SQLITE_ESTIMATES)?;
        // A split has since added permissions to some sets.
        self.copy.script("DELETE FROM permission_set_items WHERE permission_id NOT IN (SELECT id FROM permissions)")?;
        self.copy.script(CLOSURES)?;
        let (permissions, projects) = (Permission::all(self.copy)?, Project::all(self.copy, self.organization)?);
        let organizations = Organization::all(self.copy)?;
        index_former_names(self.copy, &permissions)?;
        index_former_names(self.copy, &projects)?;
        index_former_names(self.copy, &organizations)?;
        Ok(organizations.into_iter().next().map(|organization| organization.slug))
    }

    fn ids(&mut self, query: &str) -> Result<Vec<Id>> {
        self.copy.load(Sql::once(Dialect::Sqlite, query).query::<BigInt>())
    }

    fn copy_versions(&mut self, table: &str, filter: &str, ids: &[Id]) -> Result<()> {
        self.copy_rows(table, &versions(table, &schema::columns(table)?, filter), ids)
    }

    /// Copies the rows of a query as JSON, which serves any columns of either database. A column that history does not
    /// keep is 0.
    fn copy_rows(&mut self, table: &str, query: &str, ids: &[Id]) -> Result<()> {
        let (dialect, kept) = (self.origin.dialect(), schema::kept(table)?);
        let text = format!("SELECT CAST({} AS text) FROM ({query}) AS version", dialect.json_array(&kept.join(", ")));
        let values = [
            ("organization", self.organization.into()),
            ("from", self.time.into()),
            ("to", self.time.into()),
            ("ids", Bind::list(ids.iter().copied())),
        ];
        let rows: Vec<String> = self.origin.load(Sql::once(dialect, &text).with::<Text>(&values))?;

        let blank = schema::required(table)?.into_iter().filter(|column| !kept.contains(column));
        let given = kept.iter().enumerate().map(|(place, &column)| (column, format!("value ->> {place}")));
        let (columns, values): (Vec<_>, Vec<_>) = given.chain(blank.map(|column| (column, "0".to_owned()))).unzip();
        let text =
            format!("INSERT INTO {table} ({}) SELECT {} FROM jsonb_each(:rows)", columns.join(", "), values.join(", "));
        let insertion = Sql::once(Dialect::Sqlite, &text);
        for rows in rows.chunks(LIST_CHUNK) {
            self.copy.execute(insertion.with::<()>(&[("rows", format!("[{}]", rows.join(",")).into())]))?;
        }
        Ok(())
    }
}

fn index_former_names(db: &mut Db, rows: &[impl Renamable]) -> Result<()> {
    rows.iter().filter(|row| row.former_names().next().is_some()).try_for_each(|row| row.index_former_names(db))
}
