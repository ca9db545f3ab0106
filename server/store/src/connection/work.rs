//! Work for a connection, with the type of its result erased. The pools are then compiled once, and not for each caller.

use std::{any::Any, sync::Arc};

use grantbook_shared::Result;

use super::{db::Db, failure::Fault};

pub type AnyOutput = Box<dyn Any + Send>;

/// It may be run more than once.
pub type Work = Arc<dyn Fn(&mut Db) -> Result<AnyOutput> + Send + Sync>;

pub fn erase<T: Send + 'static>(work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static) -> Work {
    Arc::new(move |db| work(db).map(|output| Box::new(output) as AnyOutput))
}

/// The result of work that was given to [`erase`] with this type.
pub fn downcast<T: 'static>(output: Result<AnyOutput>) -> Result<T> {
    output?.downcast().map(|output| *output).map_err(|_| Fault::Other.refusal())
}
