//! Imports and exports, one at a time for each tenant.

use std::{fs::File, sync::Arc};

use grantbook_core::{
    access::Question,
    auth::{Facts, authorize},
};
use grantbook_shared::{
    Code, Result,
    files::{ImportOptions, Manifest, Plan},
    v2::Privilege,
};
use grantbook_store::Db;
use grantbook_support::{fair_semaphore::Permit, progress::Progress};

use super::Session;
use crate::{export::Export, import, import::Allowance};

/// A finished export. It counts against its quota until it is dropped.
pub struct Download {
    pub file: File,
    pub manifest: Option<Manifest>,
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
        access.require_anywhere(Privilege::ViewAccess).map(|()| Allowance::TENANT)
    }

    pub async fn import(mut self, bytes: Vec<u8>, options: ImportOptions, progress: Progress) -> Result<Plan> {
        self.require_admitted()?;
        let allowance = self.import_allowance().await?.for_file_of(bytes.len());
        if !options.dry_run {
            self.store.context.client = None;
        }
        let _permit = self.store.context.within(self.service.capacity.imports.acquire(self.quota_key())).await?;
        let file = Arc::new((bytes, options));
        let (request, plan) = loop {
            let (memory, read, progress) = (self.context().memory.clone(), file.clone(), progress.clone());
            let reading = tokio::task::spawn_blocking(move || {
                let mut plan = Plan::default();
                (memory.measure(|| import::request(&read.0, &read.1, allowance, &progress, &mut plan)), plan)
            });
            let failed = |_| Code::Internal.because("The server failed while it read the file.");
            let (request, plan) = reading.await.map_err(failed)?;
            if !self.context().wait_for_memory().await? {
                break (request, plan);
            }
        };
        self.context().memory.measure(|| drop(file));
        import::conclude(plan, async { self.submit(request?).await }.await)
    }

    pub async fn export(self, export: Export) -> Result<Download> {
        self.require_admitted()?;
        // A caller who may not have it waits for nothing.
        let export = Arc::new(export);
        let (asked, credential) = (export.clone(), self.credential.clone());
        let authorizing = move |db: &mut Db| {
            let (caller, required) = (credential.identify(db)?, asked.requirement());
            asked.validate()?;
            authorize(&Facts::fetch(db, &caller, required)?, required).map(drop)
        };
        self.store.look_up(authorizing).await?;
        let capacity = &self.service.capacity;
        let permit = self.store.context.within(capacity.downloads.acquire(self.quota_key())).await?;
        let _making = self.store.context.within(capacity.exports.acquire(self.quota_key())).await?;
        // A standby cancels a long query that is in the way of what it replays.
        let (file, manifest) = self.store.read(self.answering(export)).await?;
        Ok(Download { file, manifest, permit })
    }
}
