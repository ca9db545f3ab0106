//! Imports and exports, each in its turn.

use std::{fs::File, sync::Arc};

use grantbook_shared::{
    Code, Result,
    files::{ImportOptions, Plan},
};
use grantbook_store::{Deadline, rows::Member};
use grantbook_support::{fair_semaphore::Permit, progress::Progress};

use super::{Session, caller_scope::CallerScope};
use crate::{export::Export, import, import::Allowance};

/// A finished export. It counts against its share until it is dropped.
pub struct Download {
    pub file: File,
    pub permit: Permit,
}

impl Session {
    /// How large a file the caller may import.
    pub async fn import_allowance(&self) -> Result<Allowance> {
        let access = self.identify().await?;
        if access.caller.is_instance() {
            return Ok(Allowance::INSTANCE);
        }
        // Every import needs this privilege somewhere, so others do not get to send a file at all.
        access.reader::<Member>().require_any().map(|()| Allowance::TENANT)
    }

    /// An instance caller's file takes as long as it needs.
    async fn allow_time_for_a_file(&mut self) {
        let is_limited = !matches!(self.caller_scope().await, CallerScope::Instance);
        self.store.context.deadline = is_limited.then(|| Deadline::after(self.service.capacity.file_timeout()));
    }

    pub async fn import(mut self, bytes: Vec<u8>, options: ImportOptions, progress: Progress) -> Result<Plan> {
        let allowance = self.import_allowance().await?;
        self.allow_time_for_a_file().await;
        if !options.dry_run {
            self.store.context.client = None;
        }
        let _permit = self.store.context.within(self.service.capacity.imports.acquire(self.quota_key())).await?;
        let reading = tokio::task::spawn_blocking(move || {
            let mut plan = Plan::default();
            (import::request(&bytes, &options, allowance, &progress, &mut plan), plan)
        });
        let (request, plan) =
            reading.await.map_err(|_| Code::Internal.because("The server failed while it read the file."))?;
        import::conclude(plan, async { self.submit(request?).await }.await)
    }

    pub async fn export(mut self, export: Export) -> Result<Download> {
        let export = Arc::new(export);
        let (asked, credential) = (export.clone(), self.credential.clone());
        self.store.look_up(move |db| credential.identify(db).and_then(|caller| asked.scope(db, &caller))).await?;
        self.allow_time_for_a_file().await;
        let capacity = &self.service.capacity;
        let permit = self.store.context.within(capacity.downloads.acquire(self.quota_key())).await?;
        let _making = self.store.context.within(capacity.exports.acquire(self.quota_key())).await?;
        // A standby cancels a long query that is in the way of what it replays.
        Ok(Download { file: self.store.read(self.answering(export)).await?, permit })
    }
}
