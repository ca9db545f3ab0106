//! A private copy of one organization of a SQLite database. A preview that runs on it keeps no writer waiting.

use diesel::{
    Connection as _, SqliteConnection,
    sql_types::{Bool, Text},
};
use grantbook_shared::Result;

use super::{
    cancel_on_drop::CancelOnDrop,
    db::Connection,
    failure::Fault,
    work::{AnyOutput, Work},
};
use crate::{
    Db, OrgId, Store,
    migrate::{SQLITE_ESTIMATES, TABLES},
    sql::{Dialect, Sql},
};

/// What a preview reads: the catalog, one organization and some accounts.
#[derive(Clone, Copy)]
pub struct PrivateCopy {
    pub organization: OrgId,
    /// Whether it needs all accounts, as an instance caller's does. Otherwise it needs those of the members.
    pub has_all_accounts: bool,
}

impl Store {
    /// Runs `work` on a private copy, which is then thrown away.
    pub(crate) async fn on_private_copy(&self, url: &str, copy: PrivateCopy, work: Work) -> Result<AnyOutput> {
        let guard = CancelOnDrop::new(self, self.pools.copying.acquire(&self.context.quota_key).await);
        let (cancellation, url) = (guard.cancellation.clone(), url.to_owned());
        let worker = cancellation.worker().await;
        let span = tracing::Span::current();
        let finished = tokio::task::spawn_blocking(move || {
            let _held = (worker, span.enter());
            // Without a name it is a temporary file.
            let mut connection = SqliteConnection::establish("").map_err(|_| Fault::Overloaded.refusal())?;
            Db::new(Connection::Sqlite(&mut connection))
                .run_cancellable(&cancellation, |db| fill(db, &url, copy).and_then(|()| work(db)))
        });
        finished.await.map_err(|_| Fault::Other.refusal())?
    }
}

fn fill(db: &mut Db, url: &str, copy: PrivateCopy) -> Result<()> {
    let settings = "PRAGMA busy_timeout = 10000; PRAGMA foreign_keys = OFF; PRAGMA cache_size = -16384";
    db.script(&format!("{settings}; ATTACH '{}' AS origin", url.replace('\'', "''")))?;
    db.snapshot(|db| {
        let schema = Sql::once(
            Dialect::Sqlite,
            "SELECT sql, name, type = 'table',
               EXISTS (SELECT 1 FROM pragma_table_info(item.name, 'origin') WHERE name = 'organization_id')
             FROM origin.sqlite_schema AS item
             WHERE sql IS NOT NULL AND substr(name, 1, 7) <> 'sqlite_' ORDER BY type <> 'table'",
        );
        let items: Vec<(String, String, bool, bool)> = db.load(schema.query::<(Text, Text, Bool, Bool)>())?;
        for (definition, name, is_table, is_tenants) in items {
            db.check_cancelled()?;
            db.script(&definition)?;
            if is_table && TABLES.contains(&name.as_str()) {
                let wanted = wanted_rows(&name, is_tenants, copy);
                db.script(&format!("INSERT INTO main.{name} SELECT * FROM origin.{name} WHERE {wanted}"))?;
            }
        }
        Ok(())
    })?;
    db.script(&format!("DETACH origin; PRAGMA foreign_keys = ON; {SQLITE_ESTIMATES}"))
}

/// A condition: a change within the organization could read this row.
fn wanted_rows(table: &str, is_tenants: bool, PrivateCopy { organization, has_all_accounts }: PrivateCopy) -> String {
    let members = format!("SELECT user_id FROM origin.memberships WHERE organization_id = {organization}");
    let sets = format!(
        "SELECT permission_set_id FROM origin.roles WHERE organization_id = {organization}
         UNION SELECT permission_set_id FROM origin.role_templates"
    );
    match table {
        "audit_entries" | "events" | "security_events" | "sign_in_attempts" => "FALSE".to_owned(),
        "review_items" => format!(
            "organization_id = {organization} AND NOT keep
             AND review_id IN (SELECT id FROM origin.reviews WHERE organization_id = {organization} AND finished_at IS NULL)"
        ),
        "organizations" => format!("id = {organization}"),
        "users" | "user_tokens" | "token_holders" if has_all_accounts => "TRUE".to_owned(),
        "api_keys" if has_all_accounts => format!("organization_id IS NULL OR organization_id = {organization}"),
        "users" => format!("id IN ({members})"),
        "user_tokens" | "token_holders" => format!("user_id IN ({members})"),
        "permission_sets" => format!("id IN ({sets})"),
        "permission_set_items" => format!("permission_set_id IN ({sets})"),
        _ if is_tenants => format!("organization_id = {organization}"),
        _ => "TRUE".to_owned(),
    }
}
