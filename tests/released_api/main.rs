//! A program that uses the released API of `grantbook-shared` as fully as any program can. The test is that it compiles.
//!
//! It writes out each exhaustive type whole, so such a type can gain no field and no variant. It also names each other
//! item, with its type. If a change stops it from compiling, that change breaks someone's program: keep the old item, and
//! add a new one beside it. A release adds lines here, and none is ever edited or removed.

#![expect(dead_code, reason = "nothing is run")]
#![allow(clippy::type_complexity, reason = "each type is written out")]

mod client_items;
mod error_items;
mod files_items;
mod findings_items;
mod input_items;
mod limits_items;
mod mutations_items;
mod name_items;
mod objects_items;
mod policy_items;
mod privilege_items;
mod provider_items;
mod queries_items;
mod root_items;
mod subscriptions_items;
mod wording_items;

use std::{
    fmt::{Debug, Display},
    hash::Hash,
    str::FromStr,
};

use chrono::{DateTime, Utc};
use grantbook_shared::{
    self as shared,
    client::{self, mutations, objects, queries, subscriptions},
    error, files, findings, input, limits, name, policy, privilege, provider, wording,
};
use serde::{Serialize, de::DeserializeOwned};

/// Compiles only if the type implements each of the traits.
#[macro_export]
macro_rules! implements {
    ($type:ty: $($bound:path),+) => {{
        fn check<T: $($bound +)+>() {}
        check::<$type>();
    }};
}

/// Compiles only if the value has the type.
fn is<T>(_: T) {}

fn main() {}
