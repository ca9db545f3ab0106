//! Work that those who wait for it together can share, as long as it begins after they have asked.

use std::time::Instant;

use tokio::sync::Mutex;

/// The last outcome, and when its work began.
pub struct Coalesced<T>(Mutex<Option<(Instant, T)>>);

impl<T> Default for Coalesced<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T: Clone> Coalesced<T> {
    /// The outcome of `work`, or of another caller's that began after this call.
    pub async fn run(&self, work: impl Future<Output = T>) -> T {
        let arrival = Instant::now();
        let mut last = self.0.lock().await;
        if let Some((_, outcome)) = last.as_ref().filter(|(start, _)| *start > arrival) {
            return outcome.clone();
        }
        let start = Instant::now();
        let outcome = work.await;
        *last = Some((start, outcome.clone()));
        outcome
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use futures_util::future::join_all;

    use super::*;

    #[tokio::test]
    async fn those_who_arrive_during_the_work_share_the_next() {
        let shared = Coalesced::default();
        let work = |number: u8| async move {
            tokio::time::sleep(Duration::from_millis(1)).await;
            number
        };
        assert_eq!(join_all([1, 2, 3, 4].map(|number| shared.run(work(number)))).await, [1, 2, 2, 2]);
        assert_eq!(shared.run(work(5)).await, 5);
    }
}
