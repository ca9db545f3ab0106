//! Each request's memory budget.
//!
//! [`MemoryBudget::measure`] charges all that a piece of work allocates, so no feature counts for itself. The work calls
//! [`reserve`] as it goes, which fails once the budget is used up. The store does that for each statement and as rows
//! arrive.
//!
//! A request may use [`FREE_BYTES`] without asking. Beyond that it needs one of a few permits, which tenants share fairly.
//! Each permit stands for an equal part of the pool, so a tenant's request fits or does not whatever the others do.

use std::{
    cell::RefCell,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicUsize, Ordering},
    },
};

use grantbook_shared::{Code, Error};

use crate::{
    allocator,
    fair_semaphore::{FairSemaphore, Permit, QuotaKey},
    metrics,
};

const FREE_BYTES: usize = 8 << 20;
/// A reservation grows by this much more than is needed, so that it stays ahead of the work.
const HEADROOM: usize = 4 << 20;
/// A permit stands for at least this much, which holds the largest file that a tenant may import.
const MIN_PERMIT_BYTES: usize = 300 << 20;
/// The rest of the server's memory is for small requests, the databases' own buffers and what the allocator keeps.
const POOL_PERCENT: usize = 60;

/// The memory that the large requests of one server share.
pub struct MemoryPool {
    capacity: usize,
    permit_bytes: usize,
    permits: FairSemaphore,
    available: AtomicUsize,
}

impl MemoryPool {
    /// `limit` is the bytes that the whole process may use.
    pub fn new(limit: usize) -> Arc<Self> {
        let capacity = limit / 100 * POOL_PERCENT;
        let count = (capacity / MIN_PERMIT_BYTES).clamp(2, 16);
        let permits = FairSemaphore::new("memory", count, count);
        Arc::new(Self { capacity, permit_bytes: capacity / count, permits, available: capacity.into() })
    }
}

/// Why work cannot have more memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shortage {
    /// It needs more than its budget.
    OverBudget,
    /// Other requests have the memory at the moment.
    Busy,
}

impl From<Shortage> for Error {
    fn from(shortage: Shortage) -> Self {
        match shortage {
            Shortage::OverBudget => Code::LimitExceeded.because(
                "This needs more memory than one request may use. Ask for less at once, or have the operator give the \
                 server more memory.",
            ),
            Shortage::Busy => {
                Code::Unavailable.because("The server has no memory to spare now. Try again.").retry_in(5)
            }
        }
    }
}

/// How much of the pool a request may use.
#[derive(Clone, Copy, PartialEq)]
pub enum BudgetSize {
    /// What one permit stands for.
    Tenant,
    /// All that is available.
    Instance,
}

/// The default has no limit, and is the command line's.
#[derive(Clone, Default)]
pub struct MemoryBudget {
    account: Option<Arc<Account>>,
    is_urgent: bool,
    is_transient: bool,
}

/// What one request has taken from the pool. It is given back when the request ends.
struct Account {
    pool: Arc<MemoryPool>,
    quota_key: QuotaKey,
    size: BudgetSize,
    balance: Mutex<Balance>,
}

#[derive(Default)]
struct Balance {
    /// What finished work has left in memory.
    retained: usize,
    /// What is taken from the pool.
    reserved: usize,
    permit: Option<Permit>,
    wants_permit: bool,
}

/// The work that this thread is measuring.
struct Measurement {
    account: Arc<Account>,
    is_urgent: bool,
    /// The thread's count at which the request would use nothing.
    baseline: isize,
    /// What the request may use without taking more from the pool.
    covered: usize,
}

thread_local! {
    static MEASUREMENT: RefCell<Option<Measurement>> = const { RefCell::new(None) };
}

impl MemoryBudget {
    pub fn new(pool: &Arc<MemoryPool>, quota_key: QuotaKey, size: BudgetSize) -> Self {
        let account = Account { pool: pool.clone(), quota_key, size, balance: Mutex::default() };
        Self { account: Some(Arc::new(account)), ..Self::default() }
    }

    /// This budget for a revocation, which waits for no permit and may use all that is available.
    pub fn urgent(&self) -> Self {
        Self { is_urgent: true, ..self.clone() }
    }

    /// This budget for a subscription, which drops each result before it asks again.
    pub fn transient(&self) -> Self {
        Self { is_transient: true, ..self.clone() }
    }

    /// The most that the request could be given.
    pub fn limit(&self) -> usize {
        self.account.as_ref().map_or(usize::MAX, |account| account.limit(self.is_urgent))
    }

    /// Runs `work`, and charges what it allocates on this thread. What it leaves in memory stays charged.
    pub fn measure<T>(&self, work: impl FnOnce() -> T) -> T {
        let _measuring = self.begin();
        work()
    }

    fn begin(&self) -> Option<EndMeasurement> {
        let account = self.account.clone()?;
        let (retained, covered) = {
            let balance = account.balance();
            (balance.retained, FREE_BYTES + balance.reserved)
        };
        let baseline = allocator::net_bytes().wrapping_sub_unsigned(retained);
        MEASUREMENT.set(Some(Measurement { account, is_urgent: self.is_urgent, baseline, covered }));
        Some(EndMeasurement { retained_before: retained, is_transient: self.is_transient })
    }

    /// Charges memory that the request holds already, such as its body.
    pub fn add_retained(&self, bytes: usize) {
        self.account.iter().for_each(|account| account.balance().retained += bytes);
    }

    /// If work has failed for want of a permit, this waits for one and returns true. The work is then to be run again.
    pub async fn wait_for_permit(&self) -> bool {
        let Some(account) = &self.account else { return false };
        if !std::mem::take(&mut account.balance().wants_permit) {
            return false;
        }
        // Two parts of one request may want it at once, and the second must not wait for the first.
        if account.balance().permit.is_none() {
            let permit = account.pool.permits.acquire(&account.quota_key).await;
            account.balance().permit = Some(permit);
        }
        true
    }
}

/// Fails unless the work on this thread may keep what it has allocated, and allocate `extra` bytes more.
pub fn reserve(extra: usize) -> Result<(), Shortage> {
    MEASUREMENT.with_borrow_mut(|measurement| {
        let Some(measurement) = measurement else { return Ok(()) };
        let needed = measurement.used().saturating_add(extra);
        if needed > measurement.covered {
            measurement.covered = measurement.account.grow(needed, measurement.is_urgent)?;
        }
        Ok(())
    })
}

impl Measurement {
    fn used(&self) -> usize {
        allocator::net_bytes().wrapping_sub(self.baseline).max(0).unsigned_abs()
    }
}

struct EndMeasurement {
    retained_before: usize,
    is_transient: bool,
}

impl Drop for EndMeasurement {
    fn drop(&mut self) {
        let Some(measurement) = MEASUREMENT.take() else { return };
        let used = if self.is_transient { self.retained_before } else { measurement.used() };
        let mut balance = measurement.account.balance();
        balance.retained = (balance.retained + used).saturating_sub(self.retained_before);
        let kept = balance.retained.saturating_sub(FREE_BYTES).min(balance.reserved);
        measurement.account.pool.available.fetch_add(balance.reserved - kept, Ordering::SeqCst);
        balance.reserved = kept;
        if kept == 0 {
            balance.permit = None;
        }
    }
}

impl Account {
    fn balance(&self) -> MutexGuard<'_, Balance> {
        self.balance.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn limit(&self, is_urgent: bool) -> usize {
        if is_urgent || self.size == BudgetSize::Instance { self.pool.capacity } else { self.pool.permit_bytes }
    }

    /// Takes enough from the pool for the request to use `needed` bytes. Returns what it may then use.
    fn grow(&self, needed: usize, is_urgent: bool) -> Result<usize, Shortage> {
        let limit = self.limit(is_urgent);
        if needed > limit {
            return Err(Shortage::OverBudget);
        }
        let mut balance = self.balance();
        if balance.permit.is_none() && !is_urgent {
            balance.permit = self.pool.permits.try_acquire(&self.quota_key);
            balance.wants_permit = balance.permit.is_none();
            if balance.wants_permit {
                return Err(Shortage::Busy);
            }
        }
        let more = limit.min(needed + HEADROOM).saturating_sub(FREE_BYTES + balance.reserved);
        if self.pool.available.try_update(Ordering::SeqCst, Ordering::SeqCst, |bytes| bytes.checked_sub(more)).is_err()
        {
            metrics::shed("memory");
            return Err(Shortage::Busy);
        }
        balance.reserved += more;
        Ok(FREE_BYTES + balance.reserved)
    }
}

impl Drop for Account {
    fn drop(&mut self) {
        self.pool.available.fetch_add(self.balance().reserved, Ordering::SeqCst);
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;

    #[global_allocator]
    static ALLOCATOR: allocator::CountingAllocator<std::alloc::System> =
        allocator::CountingAllocator(std::alloc::System);

    const MIB: usize = 1 << 20;

    /// The pool has 120 MiB, in two permits.
    fn budgets<const N: usize>(size: BudgetSize, users: [i64; N]) -> [MemoryBudget; N] {
        let pool = MemoryPool::new(200 * MIB);
        users.map(|user| MemoryBudget::new(&pool, QuotaKey::User(user), size))
    }

    fn allocate(budget: &MemoryBudget, mebibytes: usize) -> Result<Vec<u8>, Shortage> {
        budget.measure(|| {
            let bytes = vec![0; mebibytes * MIB];
            reserve(0).map(|()| bytes)
        })
    }

    #[test]
    fn what_work_leaves_in_memory_stays_charged_and_what_it_frees_does_not() {
        let [budget] = budgets(BudgetSize::Tenant, [1]);
        for _ in 0..3 {
            assert_eq!(budget.measure(|| reserve(50 * MIB)), Ok(()));
            assert!(allocate(&budget.transient(), 50).is_ok());
        }
        let _kept = allocate(&budget, 40).unwrap();
        assert_eq!(allocate(&budget, 40).err(), Some(Shortage::OverBudget));
        assert!(allocate(&budget.urgent(), 40).is_ok());
    }

    #[test]
    fn a_tenants_second_large_request_waits_and_keeps_nobody_else_waiting() {
        let [first, second, small, revocation, other] = budgets(BudgetSize::Tenant, [1, 1, 1, 1, 2]);
        let _kept = allocate(&first, 50).unwrap();
        assert_eq!(allocate(&second, 20).err(), Some(Shortage::Busy));
        assert!(allocate(&small, 4).is_ok() && allocate(&revocation.urgent(), 20).is_ok());
        assert!(allocate(&other, 50).is_ok());
        drop(other);

        let mut waiting = Box::pin(second.wait_for_permit());
        assert_eq!((&mut waiting).now_or_never(), None);
        drop(first);
        assert_eq!(waiting.now_or_never(), Some(true));
        assert!(allocate(&second, 20).is_ok());
    }

    #[test]
    fn an_instance_caller_has_the_whole_pool_and_no_more() {
        let [first, second] = budgets(BudgetSize::Instance, [1, 2]);
        assert_eq!(allocate(&first, 130).err(), Some(Shortage::OverBudget));
        let _kept = allocate(&first, 100).unwrap();
        assert_eq!(allocate(&second, 50).err(), Some(Shortage::Busy));
        assert_eq!(second.wait_for_permit().now_or_never(), Some(false));
    }
}
