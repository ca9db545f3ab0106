//! A semaphore that shares something scarce, such as connections, among tenants.
//!
//! Each quota key has a queue for each priority, which says whom its waiters preempt. A queue gets another permit only
//! while it holds fewer than are free. One that is alone thus gets half, the next a
//! quarter, and a newcomer always the next that is free. Waiters go in order of arrival, except that a key is penalized by
//! a multiple of the time for which it held its last permit.

use std::{
    collections::{HashMap, VecDeque},
    net::IpAddr,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use tokio::sync::oneshot;

use crate::metrics;

const PENALTY_FACTOR: u32 = 10;
const MAX_PENALTY: Duration = Duration::from_secs(10);

/// Whom work counts against.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum QuotaKey {
    /// By its folded slug.
    Organization(Arc<str>),
    /// A user, for what is not about one organization.
    User(i64),
    /// An instance-wide credential, for what is not about one organization.
    #[default]
    Instance,
    /// Whoever calls from there without a credential.
    Address(IpAddr),
}

/// Each quota key has a queue for each priority.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Priority {
    /// Background work, which never preempts.
    Background,
    /// It preempts the long work of other quota keys.
    Ordinary,
    /// It also preempts its own quota key's long work.
    Urgent,
    /// It also preempts the work that is safe from urgent work.
    Critical,
}

type QueueKey = (QuotaKey, Priority);

#[derive(Clone)]
pub struct FairSemaphore {
    /// What the metrics call it.
    name: &'static str,
    /// The most permits of one quota key at one priority.
    max_per_key: usize,
    state: Arc<Mutex<State>>,
}

struct State {
    free: usize,
    queues: HashMap<QueueKey, Queue>,
}

struct Queue {
    held: usize,
    waiters: VecDeque<(Instant, oneshot::Sender<Permit>)>,
    last_held_for: Duration,
    penalized_until: Instant,
}

/// It is released when it is dropped.
pub struct Permit {
    semaphore: FairSemaphore,
    key: QueueKey,
    since: Instant,
}

impl FairSemaphore {
    pub fn new(name: &'static str, size: usize, max_per_key: usize) -> Self {
        Self { name, max_per_key, state: Arc::new(Mutex::new(State { free: size, queues: HashMap::new() })) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A permit, if the quota key can have one without waiting.
    pub fn try_acquire(&self, quota_key: &QuotaKey) -> Option<Permit> {
        self.take(&mut self.state(), &(quota_key.clone(), Priority::Ordinary))
    }

    /// Whether anything but background work waits for a permit.
    pub fn has_waiters(&self) -> bool {
        let is_waiting =
            |((_, priority), queue): (&QueueKey, &Queue)| *priority > Priority::Background && queue.arrival().is_some();
        self.state().queues.iter().any(is_waiting)
    }

    pub async fn acquire(&self, quota_key: &QuotaKey) -> Permit {
        self.acquire_with_priority(quota_key, Priority::Ordinary).await
    }

    pub async fn acquire_with_priority(&self, quota_key: &QuotaKey, priority: Priority) -> Permit {
        let key = (quota_key.clone(), priority);
        loop {
            let (sender, granted) = oneshot::channel();
            {
                let mut state = self.state();
                if let Some(permit) = self.take(&mut state, &key) {
                    return permit;
                }
                state.queue(&key).waiters.push_back((Instant::now(), sender));
            }
            let _waiting = metrics::Waiting::begin(self.name);
            if let Ok(permit) = granted.await {
                return permit;
            }
        }
    }

    fn admits(&self, held: usize, free: usize) -> bool {
        held < self.max_per_key && held < free
    }

    fn take(&self, state: &mut State, key: &QueueKey) -> Option<Permit> {
        if !self.admits(state.queues.get(key).map_or(0, |queue| queue.held), state.free) {
            return None;
        }
        state.free -= 1;
        state.queue(key).held += 1;
        Some(Permit { semaphore: self.clone(), key: key.clone(), since: Instant::now() })
    }

    /// The waiter who is next, with their permit.
    fn next(&self, state: &mut State) -> Option<(oneshot::Sender<Permit>, Permit)> {
        let admitted = state.queues.iter().filter(|(_, queue)| self.admits(queue.held, state.free));
        let ranked = admitted.filter_map(|(key, queue)| Some((key, queue.arrival()?.max(queue.penalized_until))));
        let key = ranked.min_by_key(|&(_, rank)| rank)?.0.clone();
        let (_, waiter) = state.queue(&key).waiters.pop_front()?;
        Some((waiter, self.take(state, &key)?))
    }
}

impl State {
    fn queue(&mut self, key: &QueueKey) -> &mut Queue {
        self.queues.entry(key.clone()).or_insert_with(|| Queue {
            held: 0,
            waiters: VecDeque::new(),
            last_held_for: Duration::ZERO,
            penalized_until: Instant::now(),
        })
    }

    fn remove_idle_queues(&mut self, now: Instant) {
        self.queues.retain(|_, queue| {
            while queue.waiters.pop_front_if(|(_, waiter)| waiter.is_closed()).is_some() {}
            queue.held > 0 || !queue.waiters.is_empty() || queue.penalized_until > now
        });
    }
}

impl Queue {
    /// When the first of those who still wait arrived.
    fn arrival(&self) -> Option<Instant> {
        self.waiters.iter().find(|(_, waiter)| !waiter.is_closed()).map(|&(arrival, _)| arrival)
    }
}

impl Permit {
    /// Whether no permit is free, and work that may preempt this one's has waited for `threshold`. Of its own quota key,
    /// that is work above `not_preempted_up_to`.
    pub fn keeps_others_waiting(&self, threshold: Duration, not_preempted_up_to: Priority) -> bool {
        let state = self.semaphore.state();
        let (own_quota_key, _) = &self.key;
        let is_overdue = |((quota_key, priority), queue): (&QueueKey, &Queue)| {
            let has_precedence = if quota_key == own_quota_key {
                *priority > not_preempted_up_to
            } else {
                *priority > Priority::Background
            };
            // Two long changes would otherwise preempt each other for ever.
            let is_long_too = *priority < Priority::Urgent && queue.last_held_for >= threshold / 2;
            let start = if is_long_too { queue.penalized_until.max(self.since) } else { self.since };
            has_precedence
                && queue.held < self.semaphore.max_per_key
                && queue.arrival().is_some_and(|arrival| arrival.max(start).elapsed() >= threshold)
        };
        state.free == 0 && state.queues.iter().any(is_overdue)
    }
}

impl Drop for Permit {
    fn drop(&mut self) {
        let now = Instant::now();
        let mut granted = Vec::new();
        let mut state = self.semaphore.state();
        state.free += 1;
        let queue = state.queue(&self.key);
        queue.held -= 1;
        queue.last_held_for = now - self.since;
        queue.penalized_until = now + MAX_PENALTY.min(queue.last_held_for * PENALTY_FACTOR);
        state.remove_idle_queues(now);
        while let Some(next) = self.semaphore.next(&mut state) {
            granted.push(next);
        }
        // A permit whose waiter has just left is dropped, and that needs the state.
        drop(state);
        for (waiter, permit) in granted {
            waiter.send(permit).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    fn all_it_can_get(semaphore: &FairSemaphore, user: i64) -> Vec<Permit> {
        std::iter::from_fn(|| semaphore.try_acquire(&QuotaKey::User(user))).collect()
    }

    #[test]
    fn each_quota_key_leaves_room_for_the_next() {
        let semaphore = FairSemaphore::new("test", 8, 8);
        let held = [1, 2, 3, 4, 5].map(|user| all_it_can_get(&semaphore, user));
        assert_eq!(held.each_ref().map(Vec::len), [4, 2, 1, 1, 0]);
        drop(held);
        assert_eq!(all_it_can_get(&semaphore, 5).len(), 4);
    }

    #[test]
    fn a_newcomer_goes_before_the_key_that_has_just_had_a_permit() {
        let semaphore = FairSemaphore::new("test", 1, 1);
        let permit = semaphore.try_acquire(&QuotaKey::User(1));
        let [mut again, mut gone, mut newcomer] = [1, 2, 3].map(|user| {
            let semaphore = &semaphore;
            Box::pin(async move { semaphore.acquire(&QuotaKey::User(user)).await })
        });
        assert!([&mut again, &mut gone, &mut newcomer].iter_mut().all(|waiter| waiter.now_or_never().is_none()));
        drop((gone, permit));
        assert!((&mut again).now_or_never().is_none());
        assert!(newcomer.now_or_never().is_some());
        assert!(again.now_or_never().is_some());
    }

    #[test]
    fn a_permit_is_preempted_by_other_keys_and_by_what_is_more_urgent() {
        use Priority::*;
        let cases = [(1, Ordinary, false), (1, Urgent, true), (2, Ordinary, true), (2, Background, false)];
        for (user, priority, has_precedence) in cases {
            let (semaphore, quota_key) = (FairSemaphore::new("test", 1, 1), QuotaKey::User(user));
            let permit = all_it_can_get(&semaphore, 1).remove(0);
            let mut waiter = Box::pin(semaphore.acquire_with_priority(&quota_key, priority));
            assert!((&mut waiter).now_or_never().is_none());
            assert_eq!(permit.keeps_others_waiting(Duration::ZERO, Ordinary), has_precedence, "{user} {priority:?}");
            assert!(!permit.keeps_others_waiting(Duration::from_secs(3600), Ordinary));
            assert_eq!(permit.keeps_others_waiting(Duration::ZERO, Urgent), has_precedence && user == 2);
        }
    }
}
