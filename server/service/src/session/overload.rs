//! The refusal of a request that is beyond a limit.

use grantbook_shared::{Code, Error};
use grantbook_support::{fair_semaphore::QuotaKey, metrics};

/// That a request is beyond a limit. It counts as shed once this is turned into its error.
#[derive(Clone)]
pub struct Overload {
    pub limit: &'static str,
    pub refusal: Error,
}

impl From<Overload> for Error {
    fn from(overload: Overload) -> Self {
        metrics::shed(overload.limit);
        overload.refusal
    }
}

pub fn quota_exceeded(quota_key: &QuotaKey, things: &'static str) -> Overload {
    let message =
        format!("{} has reached its quota, a fair share of the server's {things}. Try again.", who(quota_key));
    Overload { limit: things, refusal: Code::LimitExceeded.because(message).retry_in(1) }
}

pub fn who(quota_key: &QuotaKey) -> &'static str {
    match quota_key {
        QuotaKey::Organization(_) => "This organization",
        QuotaKey::Address(_) => "This address",
        QuotaKey::User(_) | QuotaKey::Instance => "This caller",
    }
}
