//! Takes checks to the database by the quickest way, on connections that nothing else uses.
//!
//! The checks that are waiting at one moment go in one batch. None joins a batch that has begun, so each sees every
//! change that was acknowledged before it was asked. SQLite answers faster than a thread can be woken, so its batches
//! run on the threads where the checks arrive.
//!
//! Batches know no tenants, so costly checks could fill them. A request that has waited too long for one therefore goes
//! alone, within its own tenant's quota.

use std::{
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
    time::Duration,
};

use grantbook_core::access::{check, check::CheckRequest};
use grantbook_shared::Result;
use grantbook_store::{CONCURRENT_BATCHES, Db, ReadKind, Store};
use grantbook_support::{fair_semaphore::QuotaKey, metrics};
use tokio::{
    sync::{mpsc, oneshot},
    task::JoinSet,
};

/// A request with more checks than this is worked on by itself.
const MAX_BATCHED_CHECKS: usize = 16;
/// How long a request waits for its batch.
const BATCH_WAIT: Duration = Duration::from_millis(250);
/// Requests in one batch, and requests that may wait for one.
const MAX_BATCH: usize = 256;
const MAX_QUEUED: usize = 8_192;
/// So many requests start a batch beside one that is under way. Fewer do so after `LINGER`.
const MIN_PARALLEL_BATCH: usize = 32;
const LINGER: Duration = Duration::from_millis(1);
/// Each thread has its own queue, since a reply to another would have to wake it. Beyond so many, they share queues.
const THREAD_QUEUES: usize = 32;

thread_local! {
    static THREAD_QUEUE: usize = {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        NEXT.fetch_add(1, Ordering::Relaxed) % THREAD_QUEUES
    };
}

type Reply = oneshot::Sender<Result<Vec<bool>>>;
type PendingRequest = (Arc<CheckRequest>, Reply);

pub struct Checker {
    store: Store,
    /// The requests that wait for a batch on each thread, and those that wait for a pooled connection.
    thread_queues: [Mutex<Vec<PendingRequest>>; THREAD_QUEUES],
    queue: mpsc::Sender<PendingRequest>,
}

impl Checker {
    /// Its tasks run on the current runtime, until it is dropped.
    pub fn new(store: Store) -> Self {
        let (queue, pending) = mpsc::channel(MAX_QUEUED);
        tokio::spawn(start_batches(store.clone(), pending));
        Self { store, thread_queues: Default::default(), queue }
    }

    /// `quota_key` is awaited only for a request that goes alone.
    pub async fn answer<F: Future<Output = QuotaKey>>(
        &self,
        request: Arc<CheckRequest>,
        quota_key: impl FnOnce() -> F,
    ) -> Result<Vec<bool>> {
        let in_batch =
            if request.checks.len() <= MAX_BATCHED_CHECKS { self.in_batch(request.clone()).await } else { None };
        let answers = match in_batch {
            Some(answers) => answers?,
            None => Box::pin(async { self.alone(request, quota_key().await).await }).await?,
        };
        metrics::checks(&answers);
        Ok(answers)
    }

    async fn in_batch(&self, request: Arc<CheckRequest>) -> Option<Result<Vec<bool>>> {
        let (reply, answers) = oneshot::channel();
        if self.store.is_embedded() {
            self.batch_inline((request, reply)).await;
        } else {
            // A request for which the queue has no room is dropped, and with it the sender of its reply.
            self.queue.try_send((request, reply)).ok();
        }
        tokio::time::timeout(BATCH_WAIT, answers).await.ok()?.ok()
    }

    async fn alone(&self, request: Arc<CheckRequest>, quota_key: QuotaKey) -> Result<Vec<bool>> {
        let work = move |db: &mut Db| check::answer_all(db, std::slice::from_ref(&request));
        let mut all = self.store.read_on_replica(ReadKind::Alone(quota_key), work).await?;
        all.pop().unwrap_or(Ok(Vec::new()))
    }

    /// Lets the requests that have arrived join the queue. The first to run again answers them all.
    async fn batch_inline(&self, pending: PendingRequest) {
        let own = &self.thread_queues[THREAD_QUEUE.with(|own| *own)];
        let thread_queues = || own.lock().unwrap_or_else(PoisonError::into_inner);
        thread_queues().push(pending);
        tokio::task::yield_now().await;
        let (requests, replies): (Vec<_>, Vec<_>) = std::mem::take(&mut *thread_queues()).into_iter().unzip();
        if requests.is_empty() {
            return;
        }
        match self.store.try_check_inline(|db| check::answer_all(db, &requests)) {
            Some(outcomes) => deliver(replies, outcomes),
            None => {
                for pending in requests.into_iter().zip(replies) {
                    self.queue.try_send(pending).ok();
                }
            }
        }
    }
}

fn deliver(replies: Vec<Reply>, outcomes: Vec<Result<Vec<bool>>>) {
    for (reply, outcome) in replies.into_iter().zip(outcomes) {
        reply.send(outcome).ok();
    }
}

/// Starts the batches. Much of a batch's cost does not depend on its size, so a few requests linger for the batch that
/// is under way, and others join them meanwhile.
async fn start_batches(store: Store, mut pending: mpsc::Receiver<PendingRequest>) {
    let mut under_way = JoinSet::new();
    let mut waiting = Vec::new();
    while pending.recv_many(&mut waiting, MAX_BATCH).await > 0 {
        while under_way.try_join_next().is_some() {}
        if under_way.len() == CONCURRENT_BATCHES {
            under_way.join_next().await;
        } else if waiting.len() < MIN_PARALLEL_BATCH {
            tokio::time::timeout(LINGER, under_way.join_next()).await.ok();
        }
        let room = MAX_BATCH - waiting.len();
        waiting.extend(std::iter::from_fn(|| pending.try_recv().ok()).take(room));
        under_way.spawn(answer_batch(store.clone(), std::mem::take(&mut waiting)));
    }
}

async fn answer_batch(store: Store, pending: Vec<PendingRequest>) {
    let (requests, replies): (Vec<_>, Vec<_>) = pending.into_iter().filter(|(_, reply)| !reply.is_closed()).unzip();
    let outcomes =
        store.read_on_replica(ReadKind::Batch(requests.len()), move |db| check::answer_all(db, &requests)).await;
    // Those of a batch that has failed go alone, and so learn whether the cause was theirs.
    deliver(replies, outcomes.unwrap_or_default());
}
