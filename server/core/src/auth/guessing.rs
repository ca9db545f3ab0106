//! Slows the guessing of passwords without letting a guesser lock anyone out.
//!
//! Only the address that failed at a login is ever made to stay away from it. Failures at one login from many
//! addresses leave each of those fewer free tries, and failures from one address at many logins slow that address.

use std::{net::IpAddr, sync::LazyLock, time::Duration};

use grantbook_shared::{
    Code, Result,
    limits::{SIGN_IN_ATTEMPTS, SIGN_IN_WINDOW_SECONDS},
};
use grantbook_store as store;
use grantbook_store::{Db, SECOND, Time, failed_sign_ins};
use grantbook_support::{
    fair_semaphore::{FairSemaphore, Permit, QuotaKey},
    metrics,
};

use super::secret;

/// After so many failures at a login, each address has one free try at it.
const OF_LOGIN: i64 = 30;
/// After so many failures from an address, each further one holds up its next sign-in.
const OF_ADDRESS: i64 = 100;
const PENALTY: Duration = Duration::from_secs(1);
/// A pause doubles with each failure, up to this. A short one is spent at the server.
const LONGEST_PAUSE: Time = 300 * SECOND;
const SHORT_PAUSE: Time = 2 * SECOND;

/// Sign-ins from one address go one at a time, so that each is judged by all before it.
pub async fn permit(address: IpAddr) -> Permit {
    static ADDRESSES: LazyLock<FairSemaphore> = LazyLock::new(|| FairSemaphore::new("sign_in", usize::MAX, 1));
    ADDRESSES.acquire(&QuotaKey::Address(address)).await
}

/// The names under which one attempt is counted.
#[derive(Clone)]
pub struct Counts {
    login: String,
    address: String,
    /// It starts with the login's, so that those of all addresses can be forgotten together.
    both: String,
}

/// What an attempt waits: before its password is looked at, and after that turned out wrong.
pub struct Pauses {
    pub before: Duration,
    pub after_failure: Duration,
}

impl Counts {
    pub fn new(login_hash: String, address: IpAddr) -> Self {
        let address = secret::hash(&format!("address {address}"));
        Self { both: format!("{login_hash} {address}"), login: login_hash, address }
    }

    /// Refuses an attempt that comes much too soon. That one is not counted.
    pub fn pauses(&self, db: &mut Db) -> Result<Pauses> {
        let now = store::now();
        let mut count = |name| failed_sign_ins::count(db, name, forgotten_before(now));
        let free = if count(&self.login)?.0 >= OF_LOGIN { 1 } else { SIGN_IN_ATTEMPTS };
        let after_failure = if count(&self.address)?.0 >= OF_ADDRESS { PENALTY } else { Duration::ZERO };
        let (failed, last) = count(&self.both)?;
        let pause = if failed < free { 0 } else { LONGEST_PAUSE.min(SECOND << (failed - free).min(16)) };
        let left = (last + pause - now).clamp(0, pause).unsigned_abs();
        if left > SHORT_PAUSE.unsigned_abs() {
            metrics::shed("sign_in");
            let seconds = left.div_ceil(SECOND.unsigned_abs()) as u32;
            let message = format!("Too many failed sign-ins from this address. Try again in {seconds} seconds.");
            return Err(Code::LimitExceeded.because(message).retry_in(seconds));
        }
        Ok(Pauses { before: Duration::from_micros(left), after_failure })
    }

    pub fn note_failure(&self, db: &mut Db) -> Result<()> {
        let now = store::now();
        failed_sign_ins::forget_before(db, forgotten_before(now))?;
        failed_sign_ins::add(db, &self.login, now)?;
        failed_sign_ins::add(db, &self.address, now)?;
        failed_sign_ins::add(db, &self.both, now)?;
        // The other two counts run from their first failure, so that a busy address is not slowed for ever.
        failed_sign_ins::date(db, &self.both, now)
    }

    /// The failures from elsewhere stay, or each sign-in of its owner would give a guesser new tries.
    pub fn note_success(&self, db: &mut Db) -> Result<()> {
        failed_sign_ins::forget(db, &self.both)
    }
}

fn forgotten_before(now: Time) -> Time {
    now - SIGN_IN_WINDOW_SECONDS * SECOND
}
