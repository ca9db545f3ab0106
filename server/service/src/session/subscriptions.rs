//! Counts the open subscriptions of this server.

use std::{
    collections::BTreeMap,
    sync::{Mutex, PoisonError},
};

use grantbook_core::auth::Caller;
use grantbook_shared::{
    Code, Result,
    limits::{SERVER_SUBSCRIPTIONS, SUBSCRIPTIONS},
};
use grantbook_store::Id;
use grantbook_support::{
    fair_semaphore::{Permit, QuotaKey},
    metrics,
};

use super::{capacity::Capacity, overload::quota_exceeded};

/// Whether it is a user, and the user's or the key's id.
type Holder = (bool, Id);

static TAKEN: Mutex<BTreeMap<Holder, usize>> = Mutex::new(BTreeMap::new());

/// One subscription's slot, until it is dropped.
pub struct SubscriptionPermit {
    holder: Holder,
    _of_quota: Permit,
}

impl SubscriptionPermit {
    pub fn take(capacity: &Capacity, caller: &Caller, quota_key: &QuotaKey) -> Result<Self> {
        let holder = match caller {
            Caller::User(user) => (true, user.id),
            Caller::Key(key) => (false, key.id),
            Caller::CommandLine | Caller::ConfiguredKey | Caller::Visitor { .. } => (false, 0),
        };
        let mut taken = TAKEN.lock().unwrap_or_else(PoisonError::into_inner);
        let total: usize = taken.values().sum();
        if taken.get(&holder).is_some_and(|&own| own >= SUBSCRIPTIONS) {
            return Err(Code::LimitExceeded
                .because(format!("A user or key has at most {SUBSCRIPTIONS} subscriptions at once.")));
        }
        if total >= SERVER_SUBSCRIPTIONS {
            metrics::shed("server");
            return Err(Code::Unavailable.because("This server has no room for another subscription. Try again."));
        }
        let of_quota =
            capacity.subscriptions.try_acquire(quota_key).ok_or_else(|| quota_exceeded(quota_key, "subscriptions"))?;
        *taken.entry(holder).or_default() += 1;
        metrics::subscriptions(total + 1);
        Ok(Self { holder, _of_quota: of_quota })
    }
}

impl Drop for SubscriptionPermit {
    fn drop(&mut self) {
        let mut taken = TAKEN.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(own) = taken.remove(&self.holder).filter(|&own| own > 1) {
            taken.insert(self.holder, own - 1);
        }
        metrics::subscriptions(taken.values().sum());
    }
}
