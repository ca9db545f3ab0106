//! Admits a request: gives it its tenant's quota, a slot, a deadline and a memory budget, or refuses it.

use std::sync::{Arc, OnceLock};

use grantbook_shared::{Code, Error, Result};
use grantbook_store::Deadline;
use grantbook_support::{
    fair_semaphore::{Permit, Priority, QuotaKey},
    memory::{BudgetSize, MemoryBudget},
};
use tokio::{sync::watch, time::timeout};

use super::{
    Session,
    caller_scope::CallerScope,
    capacity::RequestSlot,
    overload::{Overload, quota_exceeded},
};

/// A GraphQL document of up to this size is parsed even beyond its tenant's quota, since it may be a revocation.
const SMALL_DOCUMENT: usize = 8 << 10;

/// What a request is, as far as is known.
#[derive(Clone, Copy, PartialEq)]
pub enum RequestKind {
    /// Nothing but checks, or one short list. They meet only the rate limit.
    Checks,
    /// A body that is large, and is still to be read or parsed.
    LargeBody,
    /// A GraphQL document of so many bytes, which is still to be parsed and planned.
    Document(usize),
    /// A query, whose answer may be large.
    Read,
    Change,
    /// A small change that may take access away. Beyond its tenant's limits it goes on, and is refused only once it turns
    /// out to be no revocation.
    PossibleRevocation,
    /// An import or an export.
    File,
    /// It has no deadline, and keeps no slot.
    Subscription,
    /// A WebSocket, whose operations are admitted one by one.
    Socket,
}

/// What a request has been given so far. It is released with the session.
#[derive(Default)]
pub struct Admission {
    pub(super) kind: Option<RequestKind>,
    caller_scope: Option<CallerScope>,
    slot: Option<RequestSlot>,
    /// For a request without a slot.
    overflow_permit: Option<Permit>,
    large_body: Option<Permit>,
    planning: Option<Permit>,
    socket: Option<Permit>,
    has_paid_rate: bool,
    /// The limit that a possible revocation is beyond.
    overload: Option<Overload>,
    refusal: Arc<OnceLock<Error>>,
}

/// Dropping it tells a session that its client has hung up.
pub type ClientGuard = watch::Sender<()>;

impl Session {
    /// Admits the request, or refuses it with a time to retry. It counts against `organization` if that is one of the
    /// caller's. A request that is admitted before it is parsed is admitted again as what it turns out to be, and keeps
    /// what it was given.
    pub async fn admit(&mut self, kind: RequestKind, organization: Option<&str>) -> Result<()> {
        // Without a rate limit, no look-up of their quota delays checks.
        if kind == RequestKind::Checks && self.service.capacity.rate.is_none() {
            return Ok(());
        }
        Box::pin(self.admit_as(kind, organization)).await
    }

    async fn admit_as(&mut self, kind: RequestKind, organization: Option<&str>) -> Result<()> {
        use RequestKind::*;
        self.admission.planning = None;
        let scope = self.caller_scope().await;
        if !matches!(kind, LargeBody | Document(_) | Socket) {
            self.count_against(&scope, organization);
        }
        match kind {
            Checks => return self.require_within_limits(),
            Socket => return self.take_socket(&scope),
            PossibleRevocation | Document(..=SMALL_DOCUMENT) => self.take_slot_or_overflow(&scope).await?,
            LargeBody => self.take_slot(&scope)?,
            _ => self.require_within_limits().and_then(|()| Ok(self.take_slot(&scope)?))?,
        }
        if kind == LargeBody {
            return self.wait_for_large_body().await;
        }
        self.set_deadline_and_budget(kind, &scope);
        match kind {
            Document(bytes) => self.wait_for_planning(&scope, bytes).await,
            Read => self.wait_for_answer_permit().await,
            _ => Ok(()),
        }
    }

    async fn caller_scope(&mut self) -> CallerScope {
        if let Some(scope) = &self.admission.caller_scope {
            return scope.clone();
        }
        let scope = self.service.capacity.scopes.find(&self.store, &self.credential, self.address).await;
        self.store.context.quota_key = scope.quota_key(None);
        self.admission.caller_scope.insert(scope).clone()
    }

    pub(super) fn quota_key(&self) -> &QuotaKey {
        &self.store.context.quota_key
    }

    /// The quota key of the credential, whatever the request names.
    pub async fn own_quota_key(&mut self) -> QuotaKey {
        self.caller_scope().await.quota_key(None)
    }

    /// Moves the request to the quota of the organization that it names, and charges that one's rate limit.
    fn count_against(&mut self, scope: &CallerScope, organization: Option<&str>) {
        let (quota_key, admission) = (scope.quota_key(organization), &mut self.admission);
        if !matches!(scope, CallerScope::Instance) {
            if quota_key != self.store.context.quota_key {
                admission.slot = None;
            }
            if let Some(rate) = self.service.capacity.rate.as_ref().filter(|_| !admission.has_paid_rate) {
                admission.has_paid_rate = true;
                admission.overload = admission.overload.take().or(rate.charge(&quota_key).err());
            }
        }
        self.store.context.quota_key = quota_key;
    }

    fn take_slot(&mut self, scope: &CallerScope) -> Result<(), Overload> {
        if self.admission.slot.is_none() {
            self.admission.slot = Some(self.service.capacity.slot(scope, self.quota_key())?);
        }
        Ok(())
    }

    async fn take_slot_or_overflow(&mut self, scope: &CallerScope) -> Result<()> {
        if self.admission.overflow_permit.is_some() {
            return Ok(());
        }
        if let Err(overload) = self.take_slot(scope) {
            let capacity = &self.service.capacity;
            let permit = timeout(capacity.timeout, capacity.overflow.acquire(self.quota_key())).await;
            self.admission.overflow_permit = Some(permit.map_err(|_| overload.clone())?);
            self.admission.overload = Some(overload);
        }
        Ok(())
    }

    fn take_socket(&mut self, scope: &CallerScope) -> Result<()> {
        if !matches!(scope, CallerScope::Instance) {
            let permit = self.service.capacity.sockets.try_acquire(self.quota_key());
            self.admission.socket = Some(permit.ok_or_else(|| quota_exceeded(self.quota_key(), "sockets"))?);
        }
        Ok(())
    }

    fn set_deadline_and_budget(&mut self, kind: RequestKind, scope: &CallerScope) {
        let (capacity, context) = (&self.service.capacity, &mut self.store.context);
        let is_instance = matches!(scope, CallerScope::Instance);
        let size = if is_instance { BudgetSize::Instance } else { BudgetSize::Tenant };
        context.memory = MemoryBudget::new(&capacity.memory, context.quota_key.clone(), size);
        context.deadline = match kind {
            RequestKind::Subscription => None,
            // An instance caller's file takes as long as it needs.
            RequestKind::File => (!is_instance).then(|| Deadline::after(capacity.file_timeout())),
            _ => context.deadline.or_else(|| Some(Deadline::after(capacity.timeout))),
        };
        if kind == RequestKind::Subscription {
            (context.client, context.memory) = (None, context.memory.transient());
            self.admission = Admission::default();
        }
        self.admission.kind = Some(kind);
        // Readers that were made before have the old limits.
        self.access.get_mut().take();
    }

    async fn wait_for_large_body(&mut self) -> Result<()> {
        if self.admission.large_body.is_none() {
            let capacity = &self.service.capacity;
            let permit = timeout(capacity.file_timeout(), capacity.large_bodies.acquire(self.quota_key())).await;
            self.admission.large_body = Some(permit.map_err(|_| quota_exceeded(self.quota_key(), "uploads"))?);
        }
        Ok(())
    }

    /// Planning takes a thread, so a tenant plans one small and one large document at a time.
    async fn wait_for_planning(&mut self, scope: &CallerScope, bytes: usize) -> Result<()> {
        if !matches!(scope, CallerScope::Instance) {
            let queue = if bytes <= SMALL_DOCUMENT { Priority::Ordinary } else { Priority::Background };
            let permit = self.service.capacity.planning.acquire_with_priority(self.quota_key(), queue);
            self.admission.planning = Some(self.context().within(permit).await?);
        }
        Ok(())
    }

    /// Waits until there is room for an answer in memory. A subscription's are small.
    pub(super) async fn wait_for_answer_permit(&self) -> Result<()> {
        if self.admission.kind != Some(RequestKind::Subscription) {
            let permit = || self.context().within(self.service.capacity.answers.acquire(self.quota_key()));
            self.answer_permit.get_or_try_init(permit).await?;
        }
        Ok(())
    }

    /// Fails if a route has not admitted the request, which would then have no limits.
    pub(super) fn require_admitted(&self) -> Result<()> {
        self.admission.kind.map(drop).ok_or_else(|| Code::Internal.because("The request was not admitted."))
    }

    /// Fails if the request is beyond a limit, and so may only take access away.
    pub(super) fn require_within_limits(&self) -> Result<()> {
        let Some(overload) = &self.admission.overload else { return Ok(()) };
        Err(self.admission.refusal.get_or_init(|| overload.clone().into()).clone())
    }

    /// It is set once a request that was admitted as a possible revocation is refused for a limit after all.
    pub fn late_refusal(&self) -> Arc<OnceLock<Error>> {
        self.admission.refusal.clone()
    }

    /// Charges a body that has just been read. The time that it took does not count toward the deadline.
    pub fn note_body(&mut self, bytes: usize) {
        let context = &mut self.store.context;
        context.deadline = context.deadline.map(|deadline| Deadline::after(deadline.allowed()));
        context.memory.add_retained(bytes);
    }

    /// Makes queries and previews end once what this returns is dropped.
    pub fn watch_client(&mut self) -> ClientGuard {
        let (guard, hang_up) = watch::channel(());
        self.store.context.client = Some(hang_up);
        guard
    }
}
