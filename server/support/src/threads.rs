//! How many threads the server runs.

use std::{num::NonZeroUsize, thread::available_parallelism};

/// One thread for each of these serves connections.
pub fn cores() -> usize {
    let given = std::env::var("TOKIO_WORKER_THREADS").ok().and_then(|count| count.trim().parse().ok());
    given.or(available_parallelism().ok()).map_or(1, NonZeroUsize::get)
}

/// A thread does not leave a request in the middle of a computation. So there are more than one tenant's quotas can
/// keep busy, and the system divides the cores among them.
pub fn workers() -> usize {
    cores().max(8)
}
