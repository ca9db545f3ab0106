//! When API keys were last used. A request only notes it in memory, and seldom. A task of its own writes it down.

use std::{
    collections::BTreeSet,
    sync::{Mutex, PoisonError},
    time::Duration,
};

use grantbook_shared::input::ApiKeyLevel;
use grantbook_store as store;
use grantbook_store::{Id, SECOND, Store, Time, WriteOptions, credentials, credentials::KeyHolder};
use grantbook_support::fair_semaphore::{Priority, QuotaKey};
use tokio::sync::Notify;

/// A use within this time of the stored one is not noted. Each use of a SCIM key is, since it shows that a directory which
/// was refused has resumed.
const PRECISION: Time = 5 * 60 * SECOND;

/// The least time between two writes.
const PAUSE: Duration = Duration::from_secs(5);

static USED: Mutex<BTreeSet<Id>> = Mutex::new(BTreeSet::new());
static NEWS: Notify = Notify::const_new();

pub fn note(key: &KeyHolder, now: Time) {
    let is_due = key.level == ApiKeyLevel::Scim || key.last_used_at.is_none_or(|last| now - last >= PRECISION);
    if is_due && USED.lock().unwrap_or_else(PoisonError::into_inner).insert(key.id) {
        NEWS.notify_one();
    }
}

pub async fn keep_writing(store: Store) {
    loop {
        NEWS.notified().await;
        write(&store).await;
        tokio::time::sleep(PAUSE).await;
    }
}

/// After a failure, a key's next use notes it again.
pub async fn write(store: &Store) {
    let keys = Vec::from_iter(std::mem::take(&mut *USED.lock().unwrap_or_else(PoisonError::into_inner)));
    if keys.is_empty() {
        return;
    }
    let now = store::now();
    let options = WriteOptions::brief(QuotaKey::Instance, Priority::Background);
    store.write(options, move |db| db.transaction(|db| credentials::note_use(db, &keys, now))).await.ok();
}
