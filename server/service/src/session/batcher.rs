//! Takes checks and short lists to the database by the quickest way, on connections that nothing else uses.
//!
//! The requests that are waiting at one moment go in one batch. None joins a batch that has begun, so each sees every
//! change that was acknowledged before it was asked. SQLite answers faster than a thread can be woken, so its batches
//! run on the threads where the requests arrive.
//!
//! Batches know no tenants, so costly requests could fill them. A request that has waited too long for one therefore goes
//! alone, within its own tenant's quota.

use std::{
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
    time::Duration,
};

use futures_util::{StreamExt, stream::FuturesUnordered};
use grantbook_core::access::{BatchMode, BatchedRequest};
use grantbook_shared::Result;
use grantbook_store::{CONCURRENT_BATCHES, Db, ReadKind, Store};
use tokio::sync::{mpsc, oneshot};

/// How long a request waits for its batch.
const BATCH_WAIT: Duration = Duration::from_millis(250);
/// Requests that may wait for a batch.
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

type Reply<R> = oneshot::Sender<Result<Option<<R as BatchedRequest>::Answer>>>;
type PendingRequest<R> = (Arc<R>, Reply<R>);

pub struct Batcher<R: BatchedRequest> {
    store: Store,
    /// The requests that wait for a batch on each thread, and those that wait for a pooled connection.
    thread_queues: [Mutex<Vec<PendingRequest<R>>>; THREAD_QUEUES],
    queue: mpsc::Sender<PendingRequest<R>>,
}

impl<R: BatchedRequest> Batcher<R> {
    /// Its tasks run on the current runtime, until it is dropped.
    pub fn new(store: Store) -> Self {
        let (queue, pending) = mpsc::channel(MAX_QUEUED);
        tokio::spawn(run_batches(store.clone(), pending));
        Self { store, thread_queues: Default::default(), queue }
    }

    /// Gives nothing for a request that has to go alone.
    pub async fn answer(&self, request: Arc<R>) -> Option<Result<R::Answer>> {
        if !request.fits_shared_batch() {
            return None;
        }
        let (reply, answer) = oneshot::channel();
        if self.store.is_embedded() {
            self.batch_inline((request, reply)).await;
        } else {
            // A request for which the queue has no room is dropped, and with it the sender of its reply.
            self.queue.try_send((request, reply)).ok();
        }
        tokio::time::timeout(BATCH_WAIT, answer).await.ok()?.ok()?.transpose()
    }

    /// Lets the requests that have arrived join the queue. The first to run again answers them all.
    async fn batch_inline(&self, pending: PendingRequest<R>) {
        let own = &self.thread_queues[THREAD_QUEUE.with(|own| *own)];
        let thread_queues = || own.lock().unwrap_or_else(PoisonError::into_inner);
        thread_queues().push(pending);
        tokio::task::yield_now().await;
        let (requests, replies): (Vec<_>, Vec<_>) = std::mem::take(&mut *thread_queues()).into_iter().unzip();
        if requests.is_empty() {
            return;
        }
        match self.store.try_check_inline(|db| answer_all(db, &requests)) {
            Some(outcomes) => deliver(replies, outcomes),
            None => {
                for pending in requests.into_iter().zip(replies) {
                    self.queue.try_send(pending).ok();
                }
            }
        }
    }
}

fn answer_all<R: BatchedRequest>(db: &mut Db, requests: &[Arc<R>]) -> Result<Vec<Result<Option<R::Answer>>>> {
    R::answer_all(db, &Vec::from_iter(requests.iter().map(Arc::as_ref)), BatchMode::Shared)
}

fn deliver<T>(replies: Vec<oneshot::Sender<T>>, outcomes: Vec<T>) {
    for (reply, outcome) in replies.into_iter().zip(outcomes) {
        reply.send(outcome).ok();
    }
}

/// Runs the batches. Much of a batch's cost does not depend on its size, so a few requests linger for the batch that is
/// under way, and others join them meanwhile.
///
/// They all run in this one task, so that it sends the next batch before its thread turns to writing responses.
async fn run_batches<R: BatchedRequest>(store: Store, mut pending: mpsc::Receiver<PendingRequest<R>>) {
    let mut under_way = FuturesUnordered::new();
    let mut waiting = Vec::new();
    loop {
        tokio::select! {
            biased;
            Some(()) = under_way.next() => continue,
            received = pending.recv_many(&mut waiting, R::MAX_BATCH) => if received == 0 { return },
        }
        if under_way.len() == CONCURRENT_BATCHES {
            under_way.next().await;
        } else if waiting.len() < MIN_PARALLEL_BATCH {
            tokio::time::timeout(LINGER, under_way.next()).await.ok();
        }
        let room = R::MAX_BATCH - waiting.len();
        waiting.extend(std::iter::from_fn(|| pending.try_recv().ok()).take(room));
        under_way.push(answer_batch(&store, std::mem::take(&mut waiting)));
    }
}

async fn answer_batch<R: BatchedRequest>(store: &Store, pending: Vec<PendingRequest<R>>) {
    let (requests, replies): (Vec<_>, Vec<_>) = pending.into_iter().filter(|(_, reply)| !reply.is_closed()).unzip();
    let outcomes = store.read_on_replica(ReadKind::Batch(requests.len()), move |db| answer_all(db, &requests)).await;
    // Those of a batch that has failed go alone, and so learn whether the cause was theirs.
    deliver(replies, outcomes.unwrap_or_default());
}
