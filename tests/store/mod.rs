//! The databases: constraints, plans, failures, hosting and upgrades.

mod constraints;
mod damage;
mod faults;
mod full;
mod hosting;
mod indexes;
mod logs;
mod proxies;
mod restoring;
mod rolling;
mod round_trips;
mod scale;
mod starting;
mod upgrades;
