//! Finding where a person is named, and the edits of the log and of history that an erasure makes.

use diesel::{
    prelude::*,
    sql_types::{BigInt, Text},
};
use grantbook_shared::{
    Result,
    name::{GENERATED_KEY_PREFIX, fold},
};
use grantbook_support::collation::{searchable, sort_key};
use serde_json::json;

use crate::{
    Db, OrgId, RowKey, Store,
    audit::{self, AuditEntry},
    history,
    retention::{delete_batch, edit_log_in_steps},
    rows::{Kind, Listed, Row, distinct},
    schema::{audit_entries, former_members, security_events},
    security_events::SecurityEvent,
    sql::{Among, LIST_CHUNK, Sql, Values},
};

/// SQLite limits the depth of an expression.
const NAMES_AT_ONCE: usize = 200;

/// The entries in which the account with this key, or a membership of it, is created, edited, merged or deleted.
pub fn entries_about(db: &mut Db, key: &str) -> Result<Vec<AuditEntry>> {
    let is_named = db.dialect().contains("mentions", ":mention");
    let mut values = Values::default();
    values.add("mention", audit::mention(Kind::User, key));
    let keys = entries_where(db, &format!("subject_kind IN ('Member', 'User') AND {is_named}"), &values)?;
    AuditEntry::load(db, &keys)
}

/// The entries that have one of these users as their subject, as their actor, or in a state.
pub fn entries_with_keys(db: &mut Db, keys: &[String]) -> Result<Vec<RowKey>> {
    let (dialect, mut entries) = (db.dialect(), Vec::new());
    for keys in keys.chunks(NAMES_AT_ONCE) {
        let (mut values, mut conditions) = (Values::default(), Vec::new());
        for (index, key) in keys.iter().enumerate() {
            let mention = values.add(format!("mention_{index}"), audit::mention(Kind::User, key));
            let in_state = dialect.contains(
                "COALESCE(state_before, '') || COALESCE(state_after, '')",
                &values.add(format!("json_{index}"), json!(key).to_string()),
            );
            let key = values.add(format!("key_{index}"), key.clone());
            conditions.push(format!(
                "({} OR (actor_kind = 'User' AND actor = {key}) OR impersonator = {key}
                  OR (subject_kind IN ('Invitation', 'ApiKey', 'UserToken') AND {in_state}))",
                dialect.contains("mentions", &mention)
            ));
        }
        entries.extend(entries_where(db, &conditions.join(" OR "), &values)?);
    }
    Ok(distinct(entries))
}

/// The entries of one stream, or of all, that may have one of `names` in a text that someone wrote.
pub fn entries_with_names(db: &mut Db, stream: Option<OrgId>, names: &[String]) -> Result<Vec<RowKey>> {
    let (dialect, mut entries) = (db.dialect(), Vec::new());
    let place = stream.map(|stream| format!("organization_id = {stream} AND ")).unwrap_or_default();
    for names in names.chunks(NAMES_AT_ONCE) {
        let mut values = Values::default();
        let has_name = |(index, name): (usize, &String)| {
            dialect.contains("search", &values.add(format!("name_{index}"), searchable(name)))
        };
        let condition = format!(
            "{place}(reason IS NOT NULL OR impersonator IS NOT NULL OR subject_kind IN ('UserToken', 'Review')) AND ({})",
            Vec::from_iter(names.iter().enumerate().map(has_name)).join(" OR ")
        );
        entries.extend(entries_where(db, &condition, &values)?);
    }
    Ok(entries)
}

/// The entries of the instance's stream that are about a generated account, or were made by one.
pub fn instance_entries_of_generated(db: &mut Db) -> Result<Vec<RowKey>> {
    let [subject, actor] = ["subject", "actor"].map(|column| db.dialect().contains(column, ":prefix"));
    let mut values = Values::default();
    values.add("prefix", GENERATED_KEY_PREFIX);
    entries_where(db, &format!("organization_id = 0 AND ({subject} OR {actor})"), &values)
}

pub fn entries_of_stream(db: &mut Db, stream: OrgId) -> Result<Vec<RowKey>> {
    entries_where(db, &format!("organization_id = {stream}"), &Values::default())
}

fn entries_where(db: &mut Db, condition: &str, values: &Values) -> Result<Vec<RowKey>> {
    let text = format!("SELECT organization_id, sequence FROM audit_entries WHERE {condition}");
    let rows: Vec<(OrgId, i64)> =
        db.load(Sql::once(db.dialect(), &text).with::<(BigInt, BigInt)>(values.as_slice()))?;
    Ok(distinct(rows.into_iter().map(|(stream, sequence)| RowKey::new(stream, sequence))))
}

/// Applies `edit` to these entries. Call it within [`audit::editing`].
pub fn rewrite(db: &mut Db, keys: &[RowKey], mut edit: impl FnMut(&mut AuditEntry)) -> Result<()> {
    // Another erasure may be at the same entries, and must not write back what this one takes out.
    if db.is_postgres() {
        let own = audit_entries::table.filter(Among::new(db.dialect(), "sequence", keys));
        db.execute(diesel::update(own).set(audit_entries::action.eq(audit_entries::action)))?;
    }
    for before in AuditEntry::load(db, keys)? {
        let mut entry = before.clone();
        edit(&mut entry);
        if entry != before {
            entry.index();
            db.execute(diesel::update(&entry).set(&entry))?;
        }
    }
    Ok(())
}

/// The rows of a table that have one of `keys` in one of `columns`, or may have one of `names` in their texts.
pub fn rows_naming<R: Listed>(db: &mut Db, columns: &[&str], keys: &[String], names: &[String]) -> Result<Vec<RowKey>> {
    let (dialect, mut rows) = (db.dialect(), Vec::new());
    let by_key = keys.chunks(NAMES_AT_ONCE).map(|keys| (keys, true));
    for (texts, are_keys) in by_key.chain(names.chunks(NAMES_AT_ONCE).map(|names| (names, false))) {
        let (mut values, mut conditions) = (Values::default(), vec!["FALSE".to_owned()]);
        for (index, text) in texts.iter().enumerate() {
            let value = values.add(format!("text_{index}"), if are_keys { text.clone() } else { searchable(text) });
            if are_keys {
                conditions.extend(columns.iter().map(|column| format!("{column} = {value}")));
            } else {
                conditions.push(dialect.contains("search", &value));
            }
        }
        let text = format!("SELECT organization_id, id FROM {} WHERE {}", R::TABLE, conditions.join(" OR "));
        rows.extend(db.load::<(OrgId, i64), _>(Sql::once(dialect, &text).with::<(BigInt, BigInt)>(values.as_slice()))?);
    }
    Ok(distinct(rows.into_iter().map(|(organization, id)| RowKey::new(organization, id))))
}

/// The usernames, names and addresses that history has for this key, each with the stream that knew it. The key is among them
/// if history knows it at all.
pub fn names_in_history(db: &mut Db, key: &str) -> Result<Vec<(OrgId, String)>> {
    let of_members = ["user_key", "username", "name", "email"].map(|column| {
        format!(
            "SELECT organization_id, {column} FROM memberships_history WHERE user_key = :key AND {column} IS NOT NULL"
        )
    });
    let text = format!(
        "SELECT CAST(0 AS BIGINT), key FROM users_history WHERE key = :key UNION {}",
        of_members.join(" UNION ")
    );
    db.load(Sql::once(db.dialect(), &text).with::<(BigInt, Text)>(&[("key", key.into())]))
}

/// Takes a user's names out of history, where they have `pseudonym` for a key from now on.
pub fn anonymize_history(db: &mut Db, key: &str, pseudonym: &str) -> Result<()> {
    let values = [("key", key.into()), ("pseudonym", pseudonym.into()), ("sort_key", sort_key(pseudonym).into())];
    for text in [
        "UPDATE users_history SET key = :pseudonym WHERE key = :key",
        "UPDATE memberships_history SET user_key = :pseudonym, search = :pseudonym, sort_key = :sort_key, username = NULL,
             username_folded = NULL, name = NULL, email = NULL, email_folded = NULL, external_id = NULL, directory_record = NULL
         WHERE user_key = :key",
    ] {
        db.execute(Sql::prepared(db.dialect(), text).with::<()>(&values))?;
    }
    Ok(())
}

/// Has each organization forget that these users left it.
pub fn forget_former_members(db: &mut Db, keys: &[String]) -> Result<()> {
    db.execute_in_chunks(keys, |keys| {
        diesel::delete(former_members::table.filter(former_members::user_key.eq_any(keys)))
    })
}

/// All security events of these streams, and those of these actors in any other.
pub fn security_events_of(db: &mut Db, streams: &[OrgId], actors: &[String]) -> Result<Vec<SecurityEvent>> {
    use security_events::{actor, organization_id, table};
    let mut events = Vec::new();
    for streams in streams.chunks(LIST_CHUNK) {
        events.extend(db.load::<SecurityEvent, _>(table.filter(organization_id.eq_any(streams)))?);
    }
    for actors in actors.chunks(LIST_CHUNK) {
        events.extend(db.load::<SecurityEvent, _>(table.filter(actor.eq_any(actors)))?);
    }
    Ok(events)
}

pub fn delete_security_events(db: &mut Db, keys: &[RowKey]) -> Result<()> {
    let dialect = db.dialect();
    db.execute_in_chunks(keys, |keys| diesel::delete(security_events::table.filter(Among::new(dialect, "id", keys))))
}

/// Deletes the instance's own security events of these users.
pub fn delete_sign_ins_of(db: &mut Db, keys: &[String]) -> Result<()> {
    let own = security_events::table.filter(security_events::organization_id.eq(OrgId::INSTANCE));
    db.execute_in_chunks(keys, |keys| diesel::delete(own.filter(security_events::actor.eq_any(keys))))
}

/// The organizations that had this slug when they were deleted.
pub fn deleted_organizations(db: &mut Db, slug: &str) -> Result<Vec<OrgId>> {
    let text = "SELECT organization_id FROM audit_entries
        WHERE subject_kind = 'Organization' AND action <> 'Created' AND action = 'Deleted' AND organization_folded = :slug";
    db.load(Sql::once(db.dialect(), text).with::<BigInt>(&[("slug", fold(slug).into())]))
}

/// The keys of all who were ever members of an organization that is gone.
pub fn keys_known_to(db: &mut Db, organization: OrgId) -> Result<Vec<String>> {
    let text = "SELECT user_key FROM memberships_history WHERE organization_id = :organization
        UNION SELECT subject FROM audit_entries WHERE organization_id = :organization AND subject_kind IN ('Member', 'Invitation')";
    db.load(Sql::once(db.dialect(), text).with::<Text>(&[("organization", organization.into())]))
}

/// Deletes the history of an organization that is gone. Its rows lead to accounts by their ids.
pub async fn delete_history(store: &Store, organization: OrgId) -> Result<()> {
    let others = history::TENANT_TABLES.into_iter().chain(["former_ids"]).map(|table| (table, "organization_id"));
    // Without its own row it cannot be asked about, so nobody takes what is left of the others for the whole.
    for (table, column) in [("organizations", "id")].into_iter().chain(others) {
        edit_log_in_steps(store, move |db| {
            delete_batch(db, &format!("{table}_history"), &format!("{column} = {organization}"))
        })
        .await?;
    }
    Ok(())
}
