//! The inputs of the API. Their doc comments are the schema's descriptions.

/// Declares GraphQL input objects. After `in organization`, the first field is the organization's slug.
macro_rules! inputs {
    () => {};
    ($(#[$doc:meta])* $name:ident in organization { $($fields:tt)* } $($rest:tt)*) => {
        inputs! {
            $(#[$doc])* $name {
                /// The organization's slug. A credential bound to one may leave it out.
                pub organization: Option<String>,
                $($fields)*
            }
            $($rest)*
        }
    };
    ($(#[$doc:meta])* $name:ident { $($fields:tt)* } $($rest:tt)*) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq)]
        #[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
        pub struct $name { $($fields)* }
        inputs! { $($rest)* }
    };
}

mod access;
mod account;
mod catalog;
mod change;
mod organization;
mod role;

pub use self::{access::*, account::*, catalog::*, change::*, organization::*, role::*};
