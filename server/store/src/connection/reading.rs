//! Runs a query in its turn, for as long as its request lasts.

use std::sync::Arc;

use futures_util::future::BoxFuture;
use grantbook_shared::Result;

use super::{cancel_on_drop::CancelOnDrop, failure::Fault, store::READ_TRIES};
use crate::{Db, Store};

impl Store {
    /// Runs `work`, which only reads, in the share's turn. It is cut off when the terms end or the future is dropped.
    pub fn read<T: Send + 'static>(
        &self,
        work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
    ) -> BoxFuture<'_, Result<T>> {
        Box::pin(async move {
            let reading = async {
                let guard = CancelOnDrop::new(self, self.pools.reading.acquire(&self.context.quota_key).await);
                self.pools.readers.run(Arc::new(work), Some(&guard.cancellation), Fault::Disconnected, READ_TRIES).await
            };
            self.context.within(reading).await?
        })
    }
}
