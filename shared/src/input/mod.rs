//! The inputs of the API. Their doc comments are the schema's descriptions.

/// Lets typed operations take an input as a variable. Its fields need no check, since the schema is made from them.
macro_rules! variable {
    ($name:ident) => {
        #[cfg(feature = "client")]
        const _: () = {
            use crate::client::schema;

            impl cynic::InputObject for $name {
                type SchemaType = schema::$name;
            }

            impl schema::variable::Variable for $name {
                const TYPE: cynic::variables::VariableType = cynic::variables::VariableType::Named(stringify!($name));
            }

            cynic::impl_coercions!($name, schema::$name);
        };
    };
}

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
        #[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
        pub struct $name { $($fields)* }
        variable!($name);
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
