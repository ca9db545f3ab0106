//! Tells the work on a former primary that it has a successor.

use std::{future::pending, time::Duration};

use tokio::{
    sync::watch,
    time::{Instant, sleep_until},
};

/// How often each of several hosts is asked whether it has been promoted.
pub const POLL_INTERVAL: Duration = Duration::from_millis(500);
/// Within this time, every server that can reach a new primary has found it.
const SETTLING_TIME: Duration = Duration::from_secs(2);

/// The failovers that this server learns of. It keeps the time of the last.
#[derive(Default)]
pub struct Failovers(watch::Sender<Option<Instant>>);

/// The first failover after it was made. By default, there is none.
#[derive(Clone, Default)]
pub struct NextFailover(Option<watch::Receiver<Option<Instant>>>);

impl Failovers {
    pub fn record(&self) {
        self.0.send_replace(Some(Instant::now()));
    }

    pub fn next(&self) -> NextFailover {
        NextFailover(Some(self.0.subscribe()))
    }

    /// Waits until other servers have left the former primary too. Only then may a change be acknowledged.
    pub async fn settled(&self) {
        let last = *self.0.borrow();
        if let Some(end) = last.map(|last| last + SETTLING_TIME).filter(|&end| end > Instant::now()) {
            sleep_until(end).await;
        }
    }
}

impl NextFailover {
    /// Runs `work`, and drops it at the failover. What it returns after that is dropped too.
    pub async fn race<T>(&mut self, work: impl Future<Output = T>) -> Option<T> {
        let Some(receiver) = &mut self.0 else { return Some(work.await) };
        let happened = async {
            if receiver.changed().await.is_err() {
                pending().await
            }
        };
        let outcome = tokio::select! {
            biased;
            outcome = work => outcome,
            () = happened => return None,
        };
        (receiver.has_changed().ok() != Some(true)).then_some(outcome)
    }
}
