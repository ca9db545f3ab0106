//! Takes checks to the database by the quickest way, on connections that nothing else uses.
//!
//! The checks that are waiting at one moment go in one round. None joins a round that has begun, so each sees every
//! change that was acknowledged before it was asked. SQLite answers faster than a thread can be woken, so its rounds
//! run on the threads where the checks arrive.
//!
//! Rounds know no tenants, so costly checks could fill them. A request that has waited too long for one therefore goes
//! alone, in its own tenant's turn.

use std::{
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
    time::Duration,
};

use grantbook_shared::Result;
use tokio::{
    sync::{mpsc, oneshot},
    task::JoinSet,
};

use crate::{
    access::check::{self, CheckRequest},
    store::{CHECK_ROUNDS, Db, Lane, Store},
    support::{gate::Share, metrics},
};

/// A request with more checks than this is worked on by itself.
const FEW: usize = 16;
/// How long a request waits for its round.
const PATIENCE: Duration = Duration::from_millis(250);
/// Requests in one round, and requests that may wait for one.
const ROUND: usize = 256;
const QUEUE: usize = 8_192;
/// So many requests start a round beside one that is under way. Fewer do so after a moment.
const WORTH_A_ROUND: usize = 32;
const MOMENT: Duration = Duration::from_millis(1);
/// Each thread gathers by itself, since a reply to another would have to wake it. Beyond so many, they share.
const GATHERINGS: usize = 32;

thread_local! {
    static GATHERING: usize = {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        NEXT.fetch_add(1, Ordering::Relaxed) % GATHERINGS
    };
}

type Reply = oneshot::Sender<Result<Vec<bool>>>;
type Job = (Arc<CheckRequest>, Reply);

pub struct Checker {
    store: Store,
    /// The jobs that wait for a round on each thread, and those that wait for a pooled connection.
    gathered: [Mutex<Vec<Job>>; GATHERINGS],
    queue: mpsc::Sender<Job>,
}

impl Checker {
    /// Its tasks run on the current runtime, until it is dropped.
    pub fn new(store: Store) -> Self {
        let (queue, jobs) = mpsc::channel(QUEUE);
        tokio::spawn(start_rounds(store.clone(), jobs));
        Self { store, gathered: Default::default(), queue }
    }

    /// `share` is awaited only for a request that goes alone.
    pub async fn answer<F: Future<Output = Share>>(
        &self,
        request: Arc<CheckRequest>,
        share: impl FnOnce() -> F,
    ) -> Result<Vec<bool>> {
        let in_round = if request.checks.len() <= FEW { self.in_round(request.clone()).await } else { None };
        let answers = match in_round {
            Some(answers) => answers?,
            None => Box::pin(async { self.alone(request, share().await).await }).await?,
        };
        metrics::checks(&answers);
        Ok(answers)
    }

    async fn in_round(&self, request: Arc<CheckRequest>) -> Option<Result<Vec<bool>>> {
        let (reply, answers) = oneshot::channel();
        if self.store.is_embedded() {
            self.gather((request, reply)).await;
        } else {
            // A job for which the queue has no room is dropped, and with it the sender of its reply.
            self.queue.try_send((request, reply)).ok();
        }
        tokio::time::timeout(PATIENCE, answers).await.ok()?.ok()
    }

    async fn alone(&self, request: Arc<CheckRequest>, share: Share) -> Result<Vec<bool>> {
        let work = move |db: &mut Db| check::answer_all(db, std::slice::from_ref(&request));
        let mut all = self.store.anywhere(Lane::Alone(share), work).await?;
        all.pop().unwrap_or(Ok(Vec::new()))
    }

    /// Lets the requests that have arrived add their jobs. The first to get its turn again answers them all.
    async fn gather(&self, job: Job) {
        let own = &self.gathered[GATHERING.with(|own| *own)];
        let gathered = || own.lock().unwrap_or_else(PoisonError::into_inner);
        gathered().push(job);
        tokio::task::yield_now().await;
        let (requests, replies): (Vec<_>, Vec<_>) = std::mem::take(&mut *gathered()).into_iter().unzip();
        if requests.is_empty() {
            return;
        }
        match self.store.check_here(|db| check::answer_all(db, &requests)) {
            Some(outcomes) => deliver(replies, outcomes),
            None => {
                for job in requests.into_iter().zip(replies) {
                    self.queue.try_send(job).ok();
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

/// Starts the rounds. Much of a round's cost does not depend on its size, so a few jobs wait a moment for the round that
/// is under way, and others join them meanwhile.
async fn start_rounds(store: Store, mut jobs: mpsc::Receiver<Job>) {
    let mut under_way = JoinSet::new();
    let mut waiting = Vec::new();
    while jobs.recv_many(&mut waiting, ROUND).await > 0 {
        while under_way.try_join_next().is_some() {}
        if under_way.len() == CHECK_ROUNDS {
            under_way.join_next().await;
        } else if waiting.len() < WORTH_A_ROUND {
            tokio::time::timeout(MOMENT, under_way.join_next()).await.ok();
        }
        let room = ROUND - waiting.len();
        waiting.extend(std::iter::from_fn(|| jobs.try_recv().ok()).take(room));
        under_way.spawn(answer_round(store.clone(), std::mem::take(&mut waiting)));
    }
}

async fn answer_round(store: Store, jobs: Vec<Job>) {
    let (requests, replies): (Vec<_>, Vec<_>) = jobs.into_iter().filter(|(_, reply)| !reply.is_closed()).unzip();
    let outcomes = store.anywhere(Lane::Round(requests.len()), move |db| check::answer_all(db, &requests)).await;
    // Those of a round that has failed go alone, and so learn whether the cause was theirs.
    deliver(replies, outcomes.unwrap_or_default());
}
