//! A table-like way to declare the GraphQL object for a row. Fields come in kinds:
//!
//! - `values` are computed from the row;
//! - `parents` and `references` are the object that it always, or sometimes, refers to;
//! - `lists` are connections that hang from it;
//! - `abilities` say what the caller may do with it;
//! - `more` holds ordinary resolvers.

/// Declares an `#[Object]` impl that starts with a connection field for each list, which `$page` loads.
macro_rules! object_with_lists {
    (
        $(#[$doc:meta])* impl $name:ident, $page:ident
        { $($(#[$list_doc:meta])* $list:ident: $item:ident = $listing:expr;)* }
        $($resolvers:tt)*
    ) => {
        $(#[$doc])*
        #[async_graphql::Object]
        impl $name {
            $($resolvers)*

            $(
                $(#[$list_doc])*
                async fn $list(
                    &self,
                    ctx: &async_graphql::Context<'_>,
                    #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
                    #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
                    #[graphql(desc = "Words that must all appear, in any case.")] search: Option<String>,
                ) -> grantbook_shared::Result<$crate::graphql::connection::Connection<$item>> {
                    self.$page(ctx, $listing, $crate::graphql::connection::Paging { first, after, search }).await
                }
            )*
        }
    };
}

macro_rules! entity {
    (
        $(#[$doc:meta])* $name:ident($row:ty);
        values |$it:ident| { $($(#[$value_doc:meta])* $value:ident: $value_type:ty = $compute:expr;)* }
        $(parents { $($(#[$parent_doc:meta])* $parent:ident: $parent_type:ident = $parent_key:expr;)* })?
        $(references { $($(#[$other_doc:meta])* $other:ident: $other_type:ident = $other_key:expr;)* })?
        $(lists { $($lists:tt)* })?
        $(abilities |$access:ident| { $($(#[$ability_doc:meta])* $ability:ident = $able:expr;)* })?
        $(more { $($more:tt)* })?
    ) => {
        #[derive(Clone)]
        pub struct $name(pub $crate::graphql::batch::Batched<$row>);

        impl $crate::graphql::batch::Entity for $name {
            type Row = $row;

            fn all(rows: Vec<$row>) -> Vec<Self> {
                $crate::graphql::batch::Batched::all(rows).map(Self).collect()
            }
        }

        impl std::ops::Deref for $name {
            type Target = $crate::graphql::batch::Batched<$row>;

            fn deref(&self) -> &Self::Target {
                &self.0
            }
        }

        object_with_lists! {
            $(#[$doc])* impl $name, list { $($($lists)*)? }

            /// An opaque id for `node`. It is never reused.
            pub async fn id(&self) -> async_graphql::ID {
                $crate::store::node_id::NodeId::of(&*self.0).into()
            }

            $(
                $(#[$value_doc])*
                pub async fn $value(&self) -> $value_type {
                    let $it = &*self.0;
                    $compute
                }
            )*

            $($(
                $(#[$parent_doc])*
                pub async fn $parent(&self, ctx: &async_graphql::Context<'_>) -> grantbook_shared::Result<$parent_type> {
                    self.0.parent(ctx, |$it| Some($parent_key)).await
                }
            )*)?

            $($(
                $(#[$other_doc])*
                pub async fn $other(&self, ctx: &async_graphql::Context<'_>) -> $crate::graphql::Nullable<$other_type> {
                    $crate::graphql::nullable(self.0.follow(ctx, |$it| $other_key)).await
                }
            )*)?

            $($(
                $(#[$ability_doc])*
                async fn $ability(&self, ctx: &async_graphql::Context<'_>) -> grantbook_shared::Result<bool> {
                    let ($it, $access) = (&*self.0, $crate::graphql::read_access(ctx).await?);
                    let _ = $it;
                    Ok($able)
                }
            )*)?

            $($($more)*)?
        }
    };
}
