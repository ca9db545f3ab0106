//! Short ways to declare pages, queries and mutations, each of which would be several structs and an impl.

/// Declares a selection of a page for each connection type, by its list of items.
macro_rules! pages {
    ($($name:ident on $on:tt: $list:ident of $item:ident;)*) => {$(
        #[doc = concat!("A page of [`", stringify!($item), "`].")]
        #[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
        #[cynic(graphql_type = $on, variables = "Variables", schema_path = "schema.graphql")]
        #[non_exhaustive]
        pub struct $name {
            pub $list: Vec<$item>,
            pub total_count: i32,
            pub page_info: PageInfo,
        }

        impl Paged for $name {
            type Item = $item;

            fn into_page(self) -> Page<$item> {
                let PageInfo { has_next_page, end_cursor } = self.page_info;
                let total = usize::try_from(self.total_count).unwrap_or_default();
                Page { items: self.$list, total, next: end_cursor.filter(|_| has_next_page) }
            }
        }
    )*};
}

/// Declares queries as paths: `field(arguments) "Type" field(arguments) -> Answer`. After `page`, the last field also
/// gets the paging arguments. They take the `Variables` and implement the `Query` that are in scope, and a type after
/// `with` becomes that trait's `Variables`.
macro_rules! queries {
    (with $variables:ty; $($(#[$doc:meta])* $name:ident in $module:ident: $path:tt)*) => {$(
        queries!(@one $(#[$doc])* $name $module $path {
            type Variables = $variables;

            fn request(variables: $variables) -> impl serde::Serialize {
                <Self as cynic::QueryBuilder<_>>::build(variables)
            }
        });
    )*};
    ($($(#[$doc:meta])* $name:ident in $module:ident: $path:tt)*) => {$(
        queries!(@one $(#[$doc])* $name $module $path {});
    )*};
    (@one $(#[$doc:meta])* $name:ident $module:ident { $($path:tt)* } { $($items:tt)* }) => {
        mod $module {
            use super::*;
            queries!(@ $(#[$doc])* $name "Query" $($path)*);

            impl Query for $name {
                type Answer = Answer;
                $($items)*

                fn answer(self) -> Option<Answer> {
                    self.end()
                }
            }
        }
        pub use $module::$name;
    };
    (@ $(#[$doc:meta])* $name:ident $on:tt $field:tt($($arguments:tt)*) -> page $answer:ident) => {
        queries!(@ $(#[$doc])* $name $on $field(first: $first, after: $after, search: $search, $($arguments)*) -> $answer);
    };
    (@ $(#[$doc:meta])* $name:ident $on:tt $field:tt($($arguments:tt)*) -> $answer:ident) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
        #[cynic(graphql_type = $on, variables = "Variables", schema_path = "schema.graphql")]
        #[non_exhaustive]
        pub struct $name {
            #[arguments($($arguments)*)] $field: Option<$answer>,
        }
        pub type Answer = $answer;

        impl $name {
            pub(super) fn end(self) -> Option<Answer> {
                self.$field
            }
        }
    };
    (@ $(#[$doc:meta])* $name:ident $on:tt $field:tt($($arguments:tt)*) $next:tt $($rest:tt)*) => {
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
        #[cynic(graphql_type = $on, variables = "Variables", schema_path = "schema.graphql")]
        #[non_exhaustive]
        pub struct $name {
            #[arguments($($arguments)*)] $field: Option<inner::Step>,
        }
        pub type Answer = inner::Answer;

        impl $name {
            pub(super) fn end(self) -> Option<Answer> {
                self.$field?.end()
            }
        }

        mod inner {
            use super::*;
            queries!(@ Step $next $($rest)*);
        }
    };
}

/// Declares mutations that take one `input`: `Name(Input) as "Name" -> Reply { field: Answer }`.
macro_rules! mutations {
    ($($(#[$doc:meta])* $name:ident($argument:ident) as $variables:tt -> $reply:ident { $field:tt: $answer:ident })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, cynic::QueryVariables)]
        #[non_exhaustive]
        pub struct $name {
            pub input: $argument,
        }

        impl $name {
            /// The mutation with this input.
            pub fn new(input: $argument) -> Self {
                Self { input }
            }
        }

        #[doc = concat!("The reply to [`", stringify!($name), "`].")]
        #[derive(Clone, Debug, PartialEq, cynic::QueryFragment)]
        #[cynic(graphql_type = "Mutation", variables = $variables, schema_path = "schema.graphql")]
        #[non_exhaustive]
        pub struct $reply {
            #[arguments(input: $input)]
            pub $field: self::$answer,
        }

        impl Mutation for $name {
            type Reply = $reply;

            fn request(self) -> impl serde::Serialize {
                <$reply as cynic::MutationBuilder<_>>::build(self)
            }
        }
    )*};
}
