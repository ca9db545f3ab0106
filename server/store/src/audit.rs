//! The audit log's rows. They are appended and read. Only an erasure and retention edit them.

use diesel::{prelude::*, sql_types::BigInt};
use grantbook_shared::{Result, name::fold};
use grantbook_support::collation::searchable;
use serde::Deserialize;

use crate::{
    Db, Id, OrgId, RowKey, Time,
    batch::{Answer, Names, Statement},
    former_names, history,
    rows::{Kind, Listed, Order, Row},
    schema::audit_entries,
    sql::{Among, Bind, PerDialect, Sql},
};

#[derive(Clone, Debug, Default, PartialEq, Queryable, Insertable, Identifiable, AsChangeset)]
#[diesel(table_name = audit_entries, primary_key(organization_id, sequence))]
#[diesel(treat_none_as_null = true, treat_none_as_default_value = false)]
pub struct AuditEntry {
    /// The stream: an organization's, or with [`OrgId::INSTANCE`] the instance's.
    pub organization_id: OrgId,
    pub sequence: i64,
    pub organization_slug: Option<String>,
    pub organization_folded: Option<String>,
    pub actor_kind: String,
    pub actor: String,
    pub actor_id: Option<String>,
    pub action: String,
    pub subject_kind: String,
    pub subject: String,
    pub summary: String,
    /// JSON.
    pub state_before: Option<String>,
    /// JSON.
    pub state_after: Option<String>,
    /// A [`mention`] of each thing that it is about.
    pub mentions: String,
    pub search: String,
    pub created_at: Time,
    /// The member of the vendor's staff who acted as the actor.
    pub impersonator: Option<String>,
    /// Entries from before history began have none of the fields from here on.
    pub change_id: Option<String>,
    /// [`IMPORT`] or [`DIRECTORY`], unless a mutation made the change.
    pub origin: Option<String>,
    /// The id of the change that this one reverses.
    pub undoes: Option<String>,
    pub reason: Option<String>,
    pub request_id: Option<String>,
    /// The display name of a user who is the actor.
    pub actor_name: Option<String>,
}

impl AuditEntry {
    /// Computes the text by which it is searched.
    pub fn index(&mut self) {
        let others = [&self.impersonator, &self.actor_name, &self.reason].into_iter().flatten();
        let texts = [&self.summary, &self.actor].into_iter().chain(others);
        self.search = Vec::from_iter(texts.map(|text| searchable(text))).join(" ");
    }

    pub fn kind(&self) -> Option<Kind> {
        Kind::from_name(&self.subject_kind)
    }

    /// Its states before and after. A missing one is null.
    pub fn states(&self) -> [serde_json::Value; 2] {
        [&self.state_before, &self.state_after]
            .map(|state| state.as_deref().and_then(|json| serde_json::from_str(json).ok()).unwrap_or_default())
    }
}

impl Row for AuditEntry {
    const KIND: Kind = Kind::AuditEntry;
    type Namespace = OrgId;

    fn key(&self) -> RowKey {
        RowKey::new(self.organization_id, self.sequence)
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let dialect = db.dialect();
        db.load_in_chunks(keys, |keys| audit_entries::table.filter(Among::new(dialect, "sequence", keys)))
    }
}

impl Listed for AuditEntry {
    const TABLE: &str = "audit_entries";
    const ORGANIZATION: &str = "item.organization_id";
    const ID: &str = "item.sequence";
    const ORDER: Order = Order::Newest("item.created_at");
}

/// What happened to a subject. The names are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Created,
    Updated,
    Deleted,
}

impl Verb {
    pub fn name(self) -> &'static str {
        match self {
            Self::Created => "Created",
            Self::Updated => "Updated",
            Self::Deleted => "Deleted",
        }
    }
}

/// The stored kinds of actor.
pub const USER: &str = "User";
pub const API_KEY: &str = "ApiKey";
pub const COMMAND_LINE: &str = "CommandLine";

/// The stored origins.
pub const IMPORT: &str = "Import";
pub const DIRECTORY: &str = "Directory";

/// The kinds of thing that an entry can have for its subject.
pub const SUBJECTS: [Kind; 20] = [
    Kind::Organization,
    Kind::Project,
    Kind::Team,
    Kind::TeamMember,
    Kind::User,
    Kind::Member,
    Kind::Permission,
    Kind::Implication,
    Kind::Profile,
    Kind::RoleTemplate,
    Kind::Role,
    Kind::UserRoleAssignment,
    Kind::TeamRoleAssignment,
    Kind::DirectGrant,
    Kind::ApiKey,
    Kind::UserToken,
    Kind::Invitation,
    Kind::Webhook,
    Kind::AccessRequest,
    Kind::Review,
];

/// The kinds of thing that entries mention.
pub const MENTIONED: [Kind; 9] = [
    Kind::User,
    Kind::Organization,
    Kind::Project,
    Kind::Team,
    Kind::Role,
    Kind::Permission,
    Kind::Profile,
    Kind::RoleTemplate,
    Kind::ApiKey,
];

/// How an entry names a thing that it is about, so that it can be found by that name. A member is their user.
pub fn mention(kind: Kind, name: &str) -> String {
    match kind {
        Kind::User | Kind::Member | Kind::Invitation | Kind::AccessRequest => format!("\tUser\t{name}\n"),
        Kind::Permission => format!("\t{}\t{name}\n", kind.name()),
        _ => format!("\t{}\t{}\n", kind.name(), fold(name)),
    }
}

/// The number and time of a stream's last entry.
pub fn last(db: &mut Db, stream: OrgId) -> Result<Option<(i64, Time)>> {
    // With diesel the limit would be a placeholder, for which both databases plan the statement anew each time.
    static SQL: PerDialect = PerDialect::new(|_| {
        "SELECT sequence, created_at FROM audit_entries WHERE organization_id = :stream ORDER BY sequence DESC LIMIT 1"
            .to_owned()
    });
    db.first(SQL.of(db.dialect()).with::<(BigInt, BigInt)>(&[("stream", stream.into())]))
}

/// Like [`last`], for many streams. An empty one has zeros.
pub fn last_of_each(db: &mut Db, streams: &[OrgId]) -> Result<Vec<(OrgId, (i64, Time))>> {
    if let [only] = *streams {
        return Ok(vec![(only, last(db, only)?.unwrap_or_default())]);
    }
    let [sequence, time] = ["sequence", "created_at"].map(|column| of_last_entry(column, "stream.organization_id"));
    let text = format!("SELECT organization_id, {sequence}, {time} FROM ({}) AS stream", db.dialect().keys(":streams"));
    let values = [("streams", Bind::keys(&Vec::from_iter(streams.iter().copied().map(RowKey::of))))];
    db.load(Sql::once(db.dialect(), &text).with::<(BigInt, (BigInt, BigInt))>(&values))
}

/// An expression for a number of the last entry of the stream whose id is this SQL expression, or for 0.
pub(crate) fn of_last_entry(column: &str, stream: &str) -> String {
    format!(
        "COALESCE((SELECT {column} FROM audit_entries WHERE organization_id = {stream} ORDER BY sequence DESC LIMIT 1), 0)"
    )
}

/// The time of the newest entry of any stream, or 0.
pub fn latest_time(db: &mut Db) -> Result<Time> {
    static SQL: PerDialect = PerDialect::new(|_| "SELECT COALESCE(MAX(created_at), 0) FROM audit_entries".to_owned());
    Ok(db.first(SQL.of(db.dialect()).query::<BigInt>())?.unwrap_or_default())
}

/// Runs `work` in a transaction in which the log can be edited, which its triggers otherwise refuse.
pub fn editing<T>(db: &mut Db, work: impl FnOnce(&mut Db) -> Result<T>) -> Result<T> {
    db.transaction(|db| {
        if db.is_postgres() {
            return db.script("SET LOCAL grantbook.edits_log = 'on'").and_then(|()| work(db));
        }
        db.script(&format!("INSERT INTO current_change VALUES ({}, TRUE)", crate::now()))?;
        let value = work(db)?;
        history::end_change(db).map(|()| value)
    })
}

/// The entries that follow the one with the number `sequence`, oldest first.
pub fn after(db: &mut Db, stream: OrgId, sequence: i64, limit: usize) -> Result<Vec<AuditEntry>> {
    let entries = audit_entries::table
        .filter(audit_entries::organization_id.eq(stream).and(audit_entries::sequence.gt(sequence)));
    db.load(entries.order(audit_entries::sequence).limit(limit as i64))
}

/// The last number of the instance's stream, and of the stream of each of a user's organizations.
pub fn stamp(db: &mut Db, user: Id) -> Result<Vec<(OrgId, i64)>> {
    static SQL: PerDialect = PerDialect::new(|_| {
        "SELECT stream.id, COALESCE((SELECT MAX(sequence) FROM audit_entries WHERE organization_id = stream.id), 0)
         FROM (SELECT organization_id AS id FROM memberships WHERE user_id = :user UNION ALL SELECT 0) AS stream
         ORDER BY stream.id"
            .to_owned()
    });
    db.load(SQL.of(db.dialect()).with::<(BigInt, BigInt)>(&[("user", user.into())]))
}

/// How far the streams have come that concern a subscription: the instance's, a named organization's, and those of a user's
/// organizations. It is only ever compared.
#[derive(Clone, PartialEq, Deserialize)]
pub struct StreamPositions(serde_json::Value);

impl Answer for StreamPositions {
    fn statement<'a>(_: impl Iterator<Item = &'a Names<'a>>) -> &'static Statement {
        static POSITIONS: Statement = Statement::about_one_user(|dialect, asked| {
            let last =
                |stream: &str| format!("(SELECT MAX(sequence) FROM audit_entries WHERE organization_id = {stream})");
            let of_member = dialect.json_array(&format!("member.organization_id, {}", last("member.organization_id")));
            let streams = format!(
                "{}, {}, (SELECT {} FROM memberships AS member WHERE user_id = (SELECT id FROM users WHERE key = {asked}user_key))",
                last("0"),
                last(&format!("(SELECT {})", former_names::organization_id(&format!("{asked}organization")))),
                dialect.json_list(&of_member)
            );
            format!("SELECT {}", dialect.json_array(&streams))
        });
        &POSITIONS
    }
}

pub fn append(db: &mut Db, entries: &[AuditEntry]) -> Result<()> {
    // Unlike the statement for a list, this one stays prepared.
    if let [entry] = entries {
        return db.execute(diesel::insert_into(audit_entries::table).values(entry)).map(drop);
    }
    db.execute_in_chunks(entries, |entries| diesel::insert_into(audit_entries::table).values(entries))
}
