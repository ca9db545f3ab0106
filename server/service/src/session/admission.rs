//! A request's way in: its place, its share and its time.

use grantbook_shared::{Error, Result};
use grantbook_store::Deadline;
use grantbook_support::fair_semaphore::{Permit, Priority, QuotaKey};
use tokio::sync::watch;

use super::{
    Session,
    caller_scope::CallerScope,
    capacity::RequestSlot,
    overload::{Overload, quota_exceeded},
};

/// What a request has been given so far.
#[derive(Default)]
pub struct Admission {
    caller_scope: Option<CallerScope>,
    slot: Option<RequestSlot>,
    large_body: Option<Permit>,
    reserve: Option<Permit>,
    may_revoke: bool,
    has_paid: bool,
    /// The limit that it is beyond. It may still take access away.
    overload: Option<Overload>,
}

/// Dropping it tells a session that nobody waits for its answer.
pub type Client = watch::Sender<()>;

impl Session {
    pub(super) async fn caller_scope(&mut self) -> CallerScope {
        if let Some(caller_scope) = &self.admission.caller_scope {
            return caller_scope.clone();
        }
        let caller_scope = self.service.capacity.scopes.find(&self.store, &self.credential, self.address).await;
        self.store.context.quota_key = caller_scope.quota_key(None);
        self.admission.caller_scope.insert(caller_scope).clone()
    }

    pub(super) fn quota_key(&self) -> &QuotaKey {
        &self.store.context.quota_key
    }

    /// The share of the credential, whatever the request names.
    pub async fn own_quota_key(&mut self) -> QuotaKey {
        self.caller_scope().await.quota_key(None)
    }

    /// Takes a place among the requests that run or wait.
    pub async fn admit(&mut self) -> Result<(), Overload> {
        let caller_scope = self.caller_scope().await;
        if self.admission.slot.is_none() {
            self.admission.slot = Some(self.service.capacity.slot(&caller_scope, self.quota_key())?);
        }
        Ok(())
    }

    /// The same for a small request that may be a revocation. Without a place it gets far enough to show that.
    pub async fn admit_mutation(&mut self) -> Result<()> {
        self.admission.may_revoke = true;
        if let Err(overload) = self.admit().await {
            let capacity = &self.service.capacity;
            let reserve = tokio::time::timeout(capacity.timeout, capacity.reserve.acquire(self.quota_key())).await;
            self.admission.reserve = Some(reserve.map_err(|_| overload.clone())?);
            self.admission.overload = Some(overload);
        }
        Ok(())
    }

    /// Waits for the room to hold a large body in memory.
    pub async fn admit_large_body(&mut self) -> Result<()> {
        self.admit().await?;
        if self.admission.large_body.is_none() {
            let capacity = &self.service.capacity;
            let permit =
                tokio::time::timeout(capacity.file_timeout(), capacity.large_bodies.acquire(self.quota_key())).await;
            self.admission.large_body = Some(permit.map_err(|_| quota_exceeded(self.quota_key(), "uploads"))?);
        }
        Ok(())
    }

    /// A place for a WebSocket, until it is dropped.
    pub async fn admit_socket(&mut self) -> Result<Option<Permit>> {
        if let CallerScope::Instance = self.caller_scope().await {
            return Ok(None);
        }
        let permit = self.service.capacity.sockets.try_acquire(self.quota_key());
        permit.map(Some).ok_or_else(|| quota_exceeded(self.quota_key(), "sockets").into())
    }

    /// Counts the request against the organization that it names, if that is one of the caller's.
    pub async fn count_against(&mut self, organization: Option<&str>) {
        let caller_scope = self.caller_scope().await;
        let quota_key = caller_scope.quota_key(organization);
        let capacity = &self.service.capacity;
        let admission = &mut self.admission;
        if !matches!(caller_scope, CallerScope::Instance) {
            if quota_key != self.store.context.quota_key && admission.slot.take().is_some() {
                match capacity.slot(&caller_scope, &quota_key) {
                    Ok(slot) => admission.slot = Some(slot),
                    Err(overload) => admission.overload = Some(overload),
                }
            }
            if let Some(rate) = capacity.rate.as_ref().filter(|_| !admission.has_paid) {
                admission.has_paid = true;
                admission.overload = admission.overload.take().or(rate.charge(&quota_key).err());
            }
        }
        self.store.context.quota_key = quota_key;
    }

    /// Without a rate limit, checks go with everyone's, and no look-up of their share delays them.
    pub async fn pay_for_checks(&mut self, organization: Option<&str>) -> Result<()> {
        if self.service.capacity.rate.is_none() {
            return Ok(());
        }
        Box::pin(self.count_against(organization)).await;
        self.require_admitted()
    }

    /// Waits until the tenant's other documents have been validated and planned, which takes a thread each.
    pub async fn planning_turn(&mut self) -> Result<Option<Permit>> {
        if let CallerScope::Instance = self.caller_scope().await {
            return Ok(None);
        }
        let priority = if self.admission.may_revoke { Priority::Urgent } else { Priority::Ordinary };
        self.context()
            .within(self.service.capacity.planning.acquire_with_priority(self.quota_key(), priority))
            .await
            .map(Some)
    }

    /// Fails if the request is beyond a limit.
    pub fn require_admitted(&self) -> Result<()> {
        self.admission.overload.clone().map_or(Ok(()), |overload| Err(overload.into()))
    }

    /// What [`Self::require_admitted`] would fail with.
    pub fn pending_refusal(&self) -> Option<Error> {
        self.admission.overload.as_ref().map(|overload| overload.refusal.clone())
    }

    /// Starts the clock.
    pub fn begin(&mut self) -> Client {
        let (client, hang_up) = watch::channel(());
        self.store.context.client = Some(hang_up);
        self.store.context.deadline = Some(Deadline::after(self.service.capacity.timeout));
        client
    }

    /// Makes it the session of a subscription, which has no end and must keep no request's place.
    pub fn keep_open(&mut self) {
        self.admission = Admission::default();
        self.store.context.deadline = None;
        self.store.context.client = None;
        self.answer_permit = None;
    }
}
