//! One request's way to the data. It keeps the store to itself, so all that a resolver can do is ask a question,
//! read through a reader, or submit a change, and each of those authorizes the caller and stays within their quota.

mod admission;
mod batcher;
mod caller_scope;
mod capacity;
mod directory;
mod files;
mod history;
mod overload;
mod passwords;
mod poller;
mod rate;
mod subscriptions;
mod summary;

use std::{
    net::{IpAddr, Ipv4Addr},
    sync::{
        Arc,
        atomic::{AtomicBool, AtomicUsize, Ordering},
    },
    time::Duration,
};

use futures_util::future::BoxFuture;
use grantbook_core::{
    access::{
        self, BatchMode, BatchedRequest, Question, Subject,
        check::CheckRequest,
        short_lists::{List, ListKind, ListRequest},
        watch::Watch,
    },
    auth::{Credential, ReadAccess},
    change,
    change::{Outcome, Request},
};
use grantbook_shared::{Code, Result, input::AccessCheck, limits};
use grantbook_store::{Db, ReadKind, RequestContext, Store, Time, audit::StreamPositions};
use grantbook_support::{fair_semaphore::Permit, metrics};
use tokio::sync::{Mutex, OnceCell};

use self::{admission::Admission, batcher::Batcher, poller::Poller, subscriptions::SubscriptionPermit};
pub use self::{
    admission::{ClientGuard, RequestKind},
    capacity::Capacity,
    files::Download,
    summary::{GraphqlOperation, RequestSummary},
};

/// What all sessions of a process share.
pub struct Service {
    store: Store,
    checks: Batcher<CheckRequest>,
    lists: Batcher<ListRequest>,
    poller: Arc<Poller>,
    capacity: Capacity,
    allows_passwords: bool,
}

impl Service {
    /// Its checks run on the current runtime.
    pub fn new(store: Store, capacity: Capacity, allows_passwords: bool) -> Arc<Self> {
        Arc::new(Self {
            checks: Batcher::new(store.clone()),
            lists: Batcher::new(store.clone()),
            poller: Poller::start(store.clone()),
            store,
            capacity,
            allows_passwords,
        })
    }
}

pub struct Session {
    service: Arc<Service>,
    /// It carries the request's quota key, deadline and memory budget.
    store: Store,
    credential: Credential,
    address: IpAddr,
    /// The id of the HTTP request, which the audit entries of its changes keep.
    pub request_id: Option<String>,
    pub summary: Arc<RequestSummary>,
    admission: Admission,
    /// Taken when the answer begins to be made.
    answer_permit: OnceCell<Permit>,
    /// The caller's privileges, read when a field first needs it and again after each change.
    access: Mutex<Option<Arc<ReadAccess>>>,
    checks: AtomicUsize,
    /// Whether a list has been left to its question. No later one joins a batch, which it might hold up in the same way.
    has_long_list: AtomicBool,
    tried_password: AtomicBool,
}

impl Session {
    pub fn new(service: Arc<Service>, credential: Credential, address: IpAddr, summary: Arc<RequestSummary>) -> Self {
        summary.caller.set(credential.kind()).ok();
        Self {
            store: service.store.clone(),
            service,
            credential,
            address,
            request_id: None,
            summary,
            admission: Admission::default(),
            answer_permit: OnceCell::new(),
            access: Mutex::default(),
            checks: 0.into(),
            has_long_list: false.into(),
            tried_password: false.into(),
        }
    }

    /// A session of the command line. Nobody else calls its process, so it has no limits.
    pub fn of_command_line(store: Store) -> Self {
        let service = Service::new(store, Capacity::new(1, Duration::ZERO, None, usize::MAX), true);
        let mut session = Self::new(service, Credential::CommandLine, Ipv4Addr::LOCALHOST.into(), Arc::default());
        session.admission.kind = Some(RequestKind::File);
        session
    }

    pub fn context(&self) -> &RequestContext {
        &self.store.context
    }

    /// The answers, in order. A refusal carries the index of its check.
    pub async fn check(&self, checks: Vec<AccessCheck>) -> Result<Vec<bool>> {
        self.check_actions(checks, Vec::new()).await
    }

    /// Answers checks whose permissions are actions, each on one of `resources`.
    pub fn check_actions(&self, checks: Vec<AccessCheck>, resources: Vec<String>) -> BoxFuture<'_, Result<Vec<bool>>> {
        Box::pin(async move {
            if self.checks.fetch_add(checks.len(), Ordering::Relaxed) + checks.len() > limits::REQUEST_CHECKS {
                return Err(Code::LimitExceeded
                    .because(format!("A request has at most {} checks in all.", limits::REQUEST_CHECKS)));
            }
            let request = CheckRequest { credential: self.credential.clone(), checks, resources };
            let answers = self.answer_batched(&self.service.checks, request).await?;
            let answers = answers.ok_or_else(|| Code::Internal.because("A check was left without an answer."))?;
            metrics::checks(&answers);
            Ok(answers)
        })
    }

    /// Answers in a shared batch, or else alone.
    async fn answer_batched<R: BatchedRequest>(&self, batcher: &Batcher<R>, request: R) -> Result<Option<R::Answer>> {
        let request = Arc::new(request);
        match batcher.answer(request.clone()).await {
            Some(answer) => answer.map(Some),
            None => Box::pin(self.answer_alone(request)).await,
        }
    }

    async fn answer_alone<R: BatchedRequest>(&self, request: Arc<R>) -> Result<Option<R::Answer>> {
        let caller_scope = self.service.capacity.scopes.find(&self.store, &self.credential, self.address).await;
        let quota_key = caller_scope.quota_key(request.questions().next().and_then(|names| names.organization));
        let work = move |db: &mut Db| R::answer_all(db, &[&request], BatchMode::Alone);
        self.service.store.read_on_replica(ReadKind::Alone(quota_key), work).await?.pop().unwrap_or(Ok(None))
    }

    /// A whole list, by one statement. It gives nothing for one that is refused or too long, which is then to be asked as a
    /// question.
    pub fn short_list(
        &self,
        kind: ListKind,
        subject: Subject,
        permission: Option<String>,
    ) -> BoxFuture<'_, Option<List>> {
        let request = ListRequest { credential: self.credential.clone(), kind, subject, permission };
        Box::pin(async move {
            if self.has_long_list.load(Ordering::Relaxed) {
                return None;
            }
            let list = self.answer_batched(&self.service.lists, request).await.ok().flatten().flatten();
            self.has_long_list.fetch_or(list.is_none(), Ordering::Relaxed);
            list
        })
    }

    /// Forgets the checks that were refused together, and are now to be asked field by field.
    pub fn forget_checks(&mut self) {
        self.checks = 0.into();
    }

    pub async fn ask<Q: Question>(&self, question: Q) -> Result<Q::Answer> {
        self.require_admitted()?;
        // A revocation does not wait for its tenant's queries.
        if self.admission.kind != Some(RequestKind::PossibleRevocation) {
            self.wait_for_answer_permit().await?;
        }
        if Q::IS_SHORT
            && let Some(answer) = self.store.try_read_inline(|db| answer(db, &self.credential, &question))
        {
            // A request with many such questions must still meet its deadline.
            tokio::task::consume_budget().await;
            return answer;
        }
        self.store.read_on_replica(ReadKind::Query, self.answering(Arc::new(question))).await
    }

    /// The work of identifying the caller and answering, from one snapshot.
    fn answering<Q: Question>(&self, question: Arc<Q>) -> impl Fn(&mut Db) -> Result<Q::Answer> + use<Q> {
        let credential = self.credential.clone();
        move |db| db.snapshot(|db| answer(db, &credential, &*question))
    }

    /// A session that outlives the request, if the caller has room for another subscription.
    pub async fn subscribe(&self) -> Result<(Arc<Self>, SubscriptionPermit)> {
        let caller = &self.identify().await?.caller;
        let permit = SubscriptionPermit::take(&self.service.capacity, caller, self.quota_key())?;
        let mut session = Self::new(self.service.clone(), self.credential.clone(), self.address, self.summary.clone());
        (session.store, session.admission.kind) = (self.store.clone(), Some(RequestKind::Subscription));
        Ok((Arc::new(session), permit))
    }

    /// Waits until a subscription about this organization, or about the caller, may have news since `seen`.
    pub async fn wait_for_news(
        &self,
        organization: Option<String>,
        seen: Option<StreamPositions>,
    ) -> Option<StreamPositions> {
        self.service.poller.changed(Arc::new(Watch { credential: self.credential.clone(), organization }), seen).await
    }

    /// What the caller may read. It waits until there is room for the answer.
    pub fn read_access(&self) -> BoxFuture<'_, Result<Arc<ReadAccess>>> {
        Box::pin(async move {
            self.require_admitted()?;
            self.wait_for_answer_permit().await?;
            self.identify().await
        })
    }

    pub async fn identify(&self) -> Result<Arc<ReadAccess>> {
        let mut known = self.access.lock().await;
        if let Some(access) = &*known {
            return Ok(access.clone());
        }
        let store = self.store.clone();
        let credential = self.credential.clone();
        let access = self
            .store
            .look_up(move |db| credential.identify(db).and_then(|caller| ReadAccess::new(store.clone(), db, caller)));
        Ok(known.insert(Arc::new(access.await?)).clone())
    }

    /// When the credential runs out, as far as is known now.
    pub async fn credential_expiry(&self) -> Result<Option<Time>> {
        let credential = self.credential.clone();
        self.store.look_up(move |db| credential.expiry(db)).await
    }

    pub fn submit(&self, mut request: Request) -> BoxFuture<'_, Result<Outcome>> {
        Box::pin(async move {
            self.require_admitted()?;
            if !request.is_revocation() {
                self.require_within_limits()?;
            }
            self.hash_passwords(&mut request).await?;
            request.request_id.clone_from(&self.request_id);
            let outcome = change::submit_from(&self.store, self.credential.clone(), request, self.address).await;
            self.access.lock().await.take();
            outcome
        })
    }
}

fn answer<Q: Question>(db: &mut Db, credential: &Credential, question: &Q) -> Result<Q::Answer> {
    let caller = credential.identify(db)?;
    access::ask(db, &caller, question)
}
