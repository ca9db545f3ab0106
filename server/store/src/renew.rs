//! Computes the stored search and sort forms anew, which a migration's SQL cannot.

use std::time::{Duration, Instant};

use diesel::sql_types::{BigInt, Text};
use grantbook_shared::{Code, Result};
use grantbook_support::{
    collation,
    collation::{searchable, sort_key},
    fair_semaphore::{Priority, QuotaKey},
};
use serde_json::{Value, json};

use crate::{
    Db, Id, Store, WriteOptions, audit, credentials, lock, now,
    sql::{Dialect, Sql},
};

/// How many rows one transaction renews.
const BATCH: usize = 10_000;

/// How long a server waits for a database that takes no change.
const MAX_WAIT: Duration = Duration::from_secs(600);

/// A table, the columns of its key, and the SQL for the name by which it is sorted, if it is.
type Table = (&'static str, &'static [&'static str], Option<&'static str>);

const TABLES: [Table; 16] = [
    ("resources", &["id"], None),
    ("actions", &["id"], None),
    ("permissions", &["id"], None),
    ("profiles", &["id"], Some("label")),
    ("role_templates", &["id"], Some("label")),
    ("users", &["id"], Some("COALESCE(name, key)")),
    ("organizations", &["id"], Some("name")),
    ("api_keys", &["id"], None),
    ("memberships", &["organization_id", "user_id"], Some("COALESCE(name, username, email, user_key)")),
    ("projects", &["organization_id", "id"], Some("name")),
    ("teams", &["organization_id", "id"], Some("name")),
    ("roles", &["organization_id", "id"], Some("label")),
    ("access_requests", &["organization_id", "id"], None),
    ("reviews", &["organization_id", "id"], None),
    ("review_items", &["organization_id", "id"], None),
    ("audit_entries", &["organization_id", "sequence"], None),
];

/// The milestone of a database whose forms are today's.
pub fn milestone() -> String {
    format!("name forms {}", collation::VERSION)
}

/// Renews them, a batch in each transaction, so that other servers' changes do not wait for long. Servers that start together
/// may each do that.
pub async fn ensure(store: &Store) -> Result<()> {
    for table in TABLES {
        let mut last = Some((-1, -1));
        while let Some(after) = last {
            last = write(store, move |db| renew(db, table, after)).await?;
        }
    }
    write(store, |db| db.transaction(|db| credentials::record_milestone(db, &milestone(), now()))).await.map(drop)
}

async fn write<T: Send + 'static>(
    store: &Store,
    work: impl Fn(&mut Db) -> Result<T> + Copy + Send + Sync + 'static,
) -> Result<T> {
    let start = Instant::now();
    loop {
        match store.write(WriteOptions::brief(QuotaKey::Instance, Priority::Urgent), work).await {
            Err(error) if error.code == Code::Unavailable && start.elapsed() < MAX_WAIT => {
                tracing::warn!(cause = error.message, "waiting for the database to be upgraded");
                tokio::time::sleep(Duration::from_secs(1)).await;
            }
            outcome => return outcome,
        }
    }
}

/// Renews the batch that follows the key `after`. Returns its last key, if there may be another.
fn renew(db: &mut Db, table: Table, after: (Id, Id)) -> Result<Option<(Id, Id)>> {
    let select = Sql::once(db.dialect(), &select(table));
    let update = Sql::once(db.dialect(), &update(db.dialect(), table));
    let after = [("key_0", after.0.into()), ("key_1", after.1.into())];
    audit::editing(db, |db| {
        lock::instance(db)?;
        let rows: Vec<(Id, Id, String, String)> = db.load(select.with::<(BigInt, BigInt, Text, Text)>(&after))?;
        let renewed =
            rows.iter().map(|(first, second, search, name)| json!([first, second, searchable(search), sort_key(name)]));
        db.execute(update.with::<()>(&[("rows", Value::from_iter(renewed).to_string().into())]))?;
        let last = rows.get(BATCH - 1).map(|&(first, second, ..)| (first, second));
        last.inspect(|_| tracing::info!(table = table.0, "upgraded the search and sort forms of {BATCH} more rows"));
        Ok(last)
    })
}

/// A query for the next rows: two numbers of their key, their search text and their name.
fn select((table, key, name): Table) -> String {
    let columns = key.join(", ");
    let (second, after) = if key.len() == 1 { ("id", ":key_0") } else { (key[1], ":key_0, :key_1") };
    // A search text in ASCII stays as it is.
    let is_due = if name.is_some() { "TRUE" } else { "octet_length(search) > length(search)" };
    format!(
        "SELECT {}, {second}, search, {} FROM {table} WHERE ({columns}) > ({after}) AND {is_due}
         ORDER BY {columns} LIMIT {BATCH}",
        key[0],
        name.unwrap_or("''"),
    )
}

fn update(dialect: Dialect, (table, key, name): Table) -> String {
    let rows = match dialect {
        Dialect::Sqlite => "json_each(:rows)",
        Dialect::Postgres => "jsonb_array_elements(CAST(:rows AS jsonb))",
    };
    let sort_key = if name.is_some() { ", sort_key = given.value ->> 3" } else { "" };
    let is_meant: Vec<String> = (key.iter().enumerate())
        .map(|(place, column)| format!("{table}.{column} = CAST(given.value ->> {place} AS BIGINT)"))
        .collect();
    format!(
        "UPDATE {table} SET search = given.value ->> 2{sort_key} FROM {rows} AS given WHERE {}",
        is_meant.join(" AND ")
    )
}
