//! Keeps every statement on the PostgreSQL server that it is meant for, whatever stands between it and us.
//!
//! A connection usually has a server process to itself, which keeps its settings and prepared statements. A pooler in
//! transaction mode instead hands each transaction to any process. Behind one, nothing is kept: statements are not
//! prepared, and each transaction brings its settings along.
//!
//! Which of the two holds is tried at the start. That can be wrong or stop being true, so a connection also marks its
//! process: for good, or behind a pooler for each transaction. Each transaction and each query fails unless it finds that
//! mark, on a server that is no standby. That also holds against a proxy that sends single statements elsewhere.

pub mod synchronous;
pub mod ticket;

mod destination;
mod failovers;
mod mark;
mod url;

pub use self::{
    destination::{Destination, Session, connect_once, shares_processes, timeline_of},
    failovers::NextFailover,
    mark::{FOREIGN_PROCESS, INCOMPATIBLE, STANDBY, Verified},
    url::{standby_url, url, urls_by_host},
};

/// An expression for the standbys that this connection's commits wait for. It is empty if there are none.
pub const AWAITED_STANDBYS: &str = "CASE current_setting('synchronous_commit') WHEN 'local' THEN ''
    ELSE btrim(current_setting('synchronous_standby_names')) END";
