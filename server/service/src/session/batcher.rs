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
use grantbook_support::traces;
use tokio::sync::{mpsc, oneshot};
use tracing::{Instrument, Span};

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

struct PendingRequest<R: BatchedRequest> {
    request: Arc<R>,
    reply: Reply<R>,
    /// If traces are exported, the request's span and that of its wait.
    spans: Option<Box<(Span, Span)>>,
}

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
        let spans = traces::is_enabled().then(|| Box::new((Span::current(), traces::waiting("batch"))));
        let pending = PendingRequest { request, reply, spans };
        if self.store.is_embedded() {
            self.batch_inline(pending).await;
        } else {
            // A request for which the queue has no room is dropped, and with it the sender of its reply.
            self.queue.try_send(pending).ok();
        }
        tokio::time::timeout(BATCH_WAIT, answer).await.ok()?.ok()?.transpose()
    }

    /// Lets the requests that have arrived join the queue. The first to run again answers them all.
    async fn batch_inline(&self, pending: PendingRequest<R>) {
        let own = &self.thread_queues[THREAD_QUEUE.with(|own| *own)];
        let thread_queues = || own.lock().unwrap_or_else(PoisonError::into_inner);
        thread_queues().push(pending);
        tokio::task::yield_now().await;
        let mut batch = std::mem::take(&mut *thread_queues());
        if batch.is_empty() {
            return;
        }
        let (span, _linked) = begin_spans(&mut batch);
        let requests = Vec::from_iter(batch.iter().map(|pending| pending.request.as_ref()));
        match span.in_scope(|| self.store.try_check_inline(|db| R::answer_all(db, &requests, BatchMode::Shared))) {
            Some(outcomes) => deliver(batch, outcomes),
            None => batch.into_iter().for_each(|pending| drop(self.queue.try_send(pending))),
        }
    }
}

/// Ends each request's wait. Returns the span in which the batch is to run, and those of the other requests.
fn begin_spans<R: BatchedRequest>(batch: &mut [PendingRequest<R>]) -> (Span, Vec<Span>) {
    let size = batch.len();
    let mut spans = batch.iter_mut().filter_map(|pending| Some(traces::batch(&pending.spans.take()?.0, size)));
    let first = spans.next().unwrap_or_else(Span::none);
    let others = Vec::from_iter(spans);
    for span in &others {
        span.follows_from(&first);
    }
    (first, others)
}

fn deliver<R: BatchedRequest>(batch: Vec<PendingRequest<R>>, outcomes: Vec<Result<Option<R::Answer>>>) {
    for (pending, outcome) in batch.into_iter().zip(outcomes) {
        pending.reply.send(outcome).ok();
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

async fn answer_batch<R: BatchedRequest>(store: &Store, mut batch: Vec<PendingRequest<R>>) {
    batch.retain(|pending| !pending.reply.is_closed());
    let (span, _linked) = begin_spans(&mut batch);
    let requests = Vec::from_iter(batch.iter().map(|pending| pending.request.clone()));
    let work =
        move |db: &mut Db| R::answer_all(db, &Vec::from_iter(requests.iter().map(Arc::as_ref)), BatchMode::Shared);
    let outcomes = store.read_on_replica(ReadKind::Batch(batch.len()), work).instrument(span).await;
    // Those of a batch that has failed go alone, and so learn whether the cause was theirs.
    deliver(batch, outcomes.unwrap_or_default());
}
