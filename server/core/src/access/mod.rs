//! The access questions: checks, lists, explanations and the impact of a change.

pub mod check;
pub mod controlled;
pub mod explain;
pub mod findings;
pub mod history;
pub mod holdings;
pub mod impact;
pub mod inviters;
pub mod lists;
pub mod offboarding;
pub mod paths;
pub mod summaries;
pub mod tracker;
pub mod unknown;
pub mod watch;

mod subject;

use grantbook_shared::Result;
use grantbook_store::Db;
pub use subject::{Subject, who};

use crate::auth::Caller;

/// A question that decides for itself who may ask it. It is answered from one snapshot.
pub trait Question: Send + Sync + 'static {
    type Answer: Send + 'static;

    /// Applications ask it on each page load, and it usually reads few rows.
    const IS_SHORT: bool = false;

    fn answer(&self, db: &mut Db, caller: &Caller) -> Result<Self::Answer>;
}
