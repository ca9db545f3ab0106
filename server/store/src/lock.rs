//! The locks that make guards hold on PostgreSQL. SQLite has one writer at a time and needs none.
//!
//! A writer first takes the instance lock, alone or shared. One that shares it then takes the locks of its
//! organizations in order, of the instance's audit stream, and of accounts. All are released when the transaction ends.
//! An organization that an account has joined meanwhile is locked last. If that deadlocks, the transaction is tried again.

use diesel::sql_types::BigInt;
use grantbook_shared::Result;
use grantbook_support::fair_semaphore::Priority;

use crate::{
    Db, Id, Opening, OrgId,
    sql::{Bind, Dialect, Sql},
};

/// The first half of our advisory lock keys: "gbk1" in ASCII.
const NAMESPACE: i32 = 0x6762_6b31;
/// Their second halves.
const INSTANCE: i32 = 1;
const STREAM: i32 = 2;
const URGENT: i32 = 3;
const CRITICAL: i32 = 4;
const EVENTS: i32 = 5;
const DEFERRED_STATEMENTS: i32 = 6;

/// What a transaction has locked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lock {
    /// Everything.
    Instance,
    /// The instance's audit stream, and these organizations. Other tenants go on writing.
    InstanceAuditLog(Vec<OrgId>),
    Organization(OrgId),
    /// One organization, by a change that may create accounts. It locks the instance's audit stream only if it does.
    OrganizationAndAccounts(OrgId),
}

impl Lock {
    /// The organizations that it covers, unless that is all of them.
    pub fn organizations(&self) -> Option<&[OrgId]> {
        match self {
            Self::Instance => None,
            Self::InstanceAuditLog(ids) => Some(ids),
            Self::Organization(id) | Self::OrganizationAndAccounts(id) => Some(std::slice::from_ref(id)),
        }
    }
}

/// Pgpool-II sends a script of several statements to the primary, where the lock must be taken.
pub(crate) fn migrations() -> String {
    format!("SELECT 1; SELECT pg_advisory_xact_lock({NAMESPACE}, 0)")
}

/// A statement that takes the lock of [`instance`].
pub(crate) fn all_writers() -> String {
    format!("SELECT pg_advisory_xact_lock({NAMESPACE}, {INSTANCE})")
}

/// An expression that is true if it has taken the lock, without which no server runs a deferred statement.
pub(crate) fn try_deferred_statements() -> String {
    format!("pg_try_advisory_xact_lock({NAMESPACE}, {DEFERRED_STATEMENTS})")
}

/// Marks the transaction as one that preempts long changes, on any server. The locks keep nobody out.
pub fn mark_urgent(db: &mut Db, priority: Priority) -> Result<()> {
    if !db.is_postgres() {
        return Ok(());
    }
    db.script(&urgency_mark(priority))
}

fn urgency_mark(priority: Priority) -> String {
    let lock = |key| format!("pg_advisory_xact_lock_shared({NAMESPACE}, {key})");
    let critical = if priority == Priority::Critical { format!(", {}", lock(CRITICAL)) } else { String::new() };
    format!("SELECT {}{critical}", lock(URGENT))
}

/// Takes the locks of [`Lock::Organization`].
pub fn opening_for(organization: OrgId, priority: Priority) -> Opening {
    let mark = if priority >= Priority::Urgent { urgency_mark(priority) } else { String::new() };
    Opening(format!(
        "{mark}; SELECT pg_advisory_xact_lock_shared({NAMESPACE}, {INSTANCE});
         SELECT FROM organizations WHERE id = {organization} FOR NO KEY UPDATE"
    ))
}

/// A condition: the row of `pg_locks` with this alias is the mark of a transaction above this priority.
pub(crate) fn has_priority_above(alias: &str, priority: Priority) -> String {
    let key = if priority < Priority::Urgent { URGENT } else { CRITICAL };
    format!(
        "({alias}.locktype, {alias}.classid, {alias}.objid, {alias}.objsubid) = ('advisory', {NAMESPACE}, {key}, 2)"
    )
}

/// Keeps every other writer out.
pub fn instance(db: &mut Db) -> Result<()> {
    advisory(db, "pg_advisory_xact_lock", INSTANCE)
}

/// Keeps out only those who want the instance to themselves.
pub fn share_instance(db: &mut Db) -> Result<()> {
    advisory(db, "pg_advisory_xact_lock_shared", INSTANCE)
}

pub fn instance_stream(db: &mut Db) -> Result<()> {
    advisory(db, "pg_advisory_xact_lock", STREAM)
}

/// Keeps others from giving events their positions.
pub(crate) fn events(db: &mut Db) -> Result<()> {
    advisory(db, "pg_advisory_xact_lock", EVENTS)
}

pub fn organization(db: &mut Db, id: OrgId) -> Result<()> {
    row(db, "SELECT id FROM organizations WHERE id = :id FOR NO KEY UPDATE", id.0)
}

/// Waits for whoever is giving the account a membership, a key or a token, and keeps others from beginning.
pub fn account(db: &mut Db, id: Id) -> Result<()> {
    row(db, "SELECT id FROM users WHERE id = :id FOR UPDATE", id)
}

/// Locks several accounts, as [`account`] locks one.
pub(crate) fn accounts(db: &mut Db, ids: &[Id]) -> Result<()> {
    if db.is_postgres() {
        let statement =
            Sql::once(Dialect::Postgres, "SELECT id FROM users WHERE id = ANY(:ids) ORDER BY id FOR UPDATE");
        db.load::<Id, _>(statement.with::<BigInt>(&[("ids", Bind::list(ids.iter().copied()))]))?;
    }
    Ok(())
}

/// Keeps the account as it is, and waits for whoever is changing it.
pub fn share_account(db: &mut Db, id: Id) -> Result<()> {
    row(db, "SELECT id FROM users WHERE id = :id FOR SHARE", id)
}

/// Keeps others from beginning to use these sets. Returns those that nobody has begun to.
pub(crate) fn idle_permission_sets(db: &mut Db, ids: &[Id]) -> Result<Vec<Id>> {
    if !db.is_postgres() {
        return Ok(ids.to_vec());
    }
    let statement =
        Sql::once(Dialect::Postgres, "SELECT id FROM permission_sets WHERE id = ANY(:ids) FOR UPDATE SKIP LOCKED");
    db.load(statement.with::<BigInt>(&[("ids", Bind::list(ids.iter().copied()))]))
}

fn row(db: &mut Db, statement: &str, id: Id) -> Result<()> {
    if db.is_postgres() {
        db.load::<Id, _>(Sql::prepared(Dialect::Postgres, statement).with::<BigInt>(&[("id", id.into())]))?;
    }
    Ok(())
}

fn advisory(db: &mut Db, function: &str, key: i32) -> Result<()> {
    if db.is_postgres() {
        db.script(&format!("SELECT {function}({NAMESPACE}, {key})"))?;
    }
    Ok(())
}
