//! How much a server takes on at once, and how much of that for one tenant.

use std::{num::NonZeroU32, sync::Arc, time::Duration};

use grantbook_shared::{Code, Result, limits::SERVER_SUBSCRIPTIONS};
use grantbook_support::{
    fair_semaphore::{FairSemaphore, Permit, QuotaKey},
    memory::MemoryPool,
};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::{
    caller_scope::{CallerScope, CallerScopes},
    overload::{Overload, quota_exceeded},
    rate::RateLimit,
};

/// An import or an export gets so many times the timeout.
const FILE_TIMEOUTS: u32 = 4;
const SOCKETS: usize = 5_000;

pub struct Capacity {
    pub timeout: Duration,
    pub(super) memory: Arc<MemoryPool>,
    pub(super) scopes: CallerScopes,
    pub(super) rate: Option<RateLimit>,
    /// Requests that run or wait, checks aside.
    requests: Arc<Semaphore>,
    /// Those of them that are not the instance's.
    tenants_requests: FairSemaphore,
    /// For a request that found no slot, until it is known whether it takes access away.
    pub(super) overflow: FairSemaphore,
    pub(super) planning: FairSemaphore,
    /// Each may hold a large answer in memory.
    pub(super) answers: FairSemaphore,
    pub(super) large_bodies: FairSemaphore,
    /// A file is held in memory several times over.
    pub(super) imports: FairSemaphore,
    pub(super) exports: FairSemaphore,
    /// Each has a temporary file.
    pub(super) downloads: FairSemaphore,
    pub(super) subscriptions: FairSemaphore,
    pub(super) sockets: FairSemaphore,
}

/// A request's slot among those that run or wait, until it is dropped.
pub struct RequestSlot {
    _of_all: OwnedSemaphorePermit,
    _of_quota: Option<Permit>,
}

impl Capacity {
    pub fn new(requests: usize, timeout: Duration, tenant_rate: Option<NonZeroU32>, memory_bytes: usize) -> Self {
        Self {
            timeout,
            memory: MemoryPool::new(memory_bytes),
            scopes: CallerScopes::new(),
            rate: tenant_rate.map(RateLimit::new),
            requests: Arc::new(Semaphore::new(requests)),
            tenants_requests: FairSemaphore::new("request", requests, requests.div_ceil(4)),
            overflow: FairSemaphore::new("reserve", 64, 8),
            planning: FairSemaphore::new("planner", 8, 1),
            answers: FairSemaphore::new("answer", 8, 8),
            large_bodies: FairSemaphore::new("upload", 32, 4),
            imports: FairSemaphore::new("import", 3, 1),
            exports: FairSemaphore::new("export", 3, 1),
            downloads: FairSemaphore::new("download", 32, 2),
            subscriptions: FairSemaphore::new("subscription", SERVER_SUBSCRIPTIONS, SERVER_SUBSCRIPTIONS),
            sockets: FairSemaphore::new("socket", SOCKETS, SOCKETS),
        }
    }

    pub(super) fn file_timeout(&self) -> Duration {
        FILE_TIMEOUTS * self.timeout
    }

    pub(super) fn slot(&self, caller_scope: &CallerScope, quota_key: &QuotaKey) -> Result<RequestSlot, Overload> {
        let of_quota = match caller_scope {
            CallerScope::Instance => None,
            _ => Some(
                self.tenants_requests.try_acquire(quota_key).ok_or_else(|| quota_exceeded(quota_key, "requests"))?,
            ),
        };
        let of_all = self.requests.clone().try_acquire_owned().map_err(|_| Overload {
            limit: "server",
            refusal: Code::Unavailable.because("The server is overloaded. Try again.").retry_in(1),
        })?;
        Ok(RequestSlot { _of_all: of_all, _of_quota: of_quota })
    }
}
