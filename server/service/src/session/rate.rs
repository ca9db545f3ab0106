//! The rate limit for each tenant.

use std::{
    collections::HashMap,
    num::NonZeroU32,
    sync::{Mutex, PoisonError},
    time::{Duration, Instant},
};

use grantbook_shared::{Code, Result};
use grantbook_support::fair_semaphore::QuotaKey;

use super::overload::{Overload, who};

/// A tenant may send at once what it is allowed in this time.
const BURST: Duration = Duration::from_secs(1);

pub struct RateLimit {
    per_second: NonZeroU32,
    /// When each quota key will have paid for the requests that it has made.
    paid_until: Mutex<HashMap<QuotaKey, Instant>>,
}

impl RateLimit {
    pub fn new(per_second: NonZeroU32) -> Self {
        Self { per_second, paid_until: Mutex::default() }
    }

    pub fn charge(&self, quota_key: &QuotaKey) -> Result<(), Overload> {
        let now = Instant::now();
        let mut paid_until = self.paid_until.lock().unwrap_or_else(PoisonError::into_inner);
        let until = paid_until.get(quota_key).map_or(now, |&until| until.max(now)) + BURST / self.per_second.get();
        if until > now + BURST {
            let message = format!("{} may send {} requests a second. Try again.", who(quota_key), self.per_second);
            return Err(Overload { limit: "rate", refusal: Code::LimitExceeded.because(message).retry_in(1) });
        }
        if paid_until.len() == paid_until.capacity() {
            paid_until.retain(|_, until| *until > now);
        }
        paid_until.insert(quota_key.clone(), until);
        Ok(())
    }
}
