//! The access questions: checks, lists, explanations and the impact of a change.

pub mod audit_filter;
pub mod check;
pub mod controlled;
pub mod events;
pub mod explain;
pub mod findings;
pub mod holdings;
pub mod impact;
pub mod impersonator;
pub mod inviters;
pub mod lists;
pub mod offboarding;
pub mod past;
pub mod paths;
pub mod period;
pub mod requests;
pub mod reviews;
pub mod short_lists;
pub mod suggestions;
pub mod summaries;
pub mod tracker;
pub mod unknown;
pub mod watch;

mod batched;
mod comparison;
mod deltas;
mod subject;

use grantbook_shared::Result;
use grantbook_store::{Db, former_names::OutdatedKey};

pub use self::{
    batched::{BatchMode, BatchedRequest},
    subject::Subject,
};
use crate::auth::{Authorized, Caller, Facts, Requirement, authorize};

/// A question that is answered from one snapshot. It declares who may ask it, and is given nothing of the caller until
/// that holds. A question without a requirement does not compile:
///
/// ```compile_fail,E0046
/// use grantbook_core::{access::Question, auth::Authorized};
///
/// struct Unguarded;
///
/// impl Question for Unguarded {
///     type Answer = ();
///
///     fn answer(&self, _: &mut grantbook_store::Db, _: &Authorized) -> grantbook_shared::Result<()> {
///         Ok(())
///     }
/// }
/// ```
///
/// With one, it does:
///
/// ```
/// use grantbook_core::{access::Question, auth::{Authorized, Requirement}};
///
/// struct Guarded;
///
/// impl Question for Guarded {
///     type Answer = ();
///
///     fn requirement(&self) -> Requirement<'_> {
///         Requirement::InstanceCaller
///     }
///
///     fn answer(&self, _: &mut grantbook_store::Db, _: &Authorized) -> grantbook_shared::Result<()> {
///         Ok(())
///     }
/// }
/// ```
pub trait Question: Send + Sync + 'static {
    type Answer: Send + 'static;

    /// Applications ask it on each page load, and it usually reads few rows.
    const IS_SHORT: bool = false;

    fn requirement(&self) -> Requirement<'_>;

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Self::Answer>;
}

/// Fetches the facts for a question, authorizes it, and answers it.
pub fn ask<Q: Question>(db: &mut Db, caller: &Caller, question: &Q) -> Result<Q::Answer> {
    db.restrict_to_tenant(caller.bound())?;
    let required = question.requirement();
    let facts = Facts::fetch(db, caller, required)?;
    let authorized = authorize(&facts, required)?;
    facts.outdated_key.iter().for_each(OutdatedKey::count);
    question.answer(db, &authorized)
}
