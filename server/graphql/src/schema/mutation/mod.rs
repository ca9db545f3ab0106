//! The root of mutations. Each member of `ChangeInput` has a mutation of the same name and description.

mod access;
mod accounts;
mod history;
mod members;
mod organizations;
mod permissions;
mod profiles;
mod requests;
mod reviews;
mod roles;
mod secrets;
mod submit;
mod templates;
mod together;
mod webhooks;

use async_graphql::MergedObject;

/// Each change is one transaction, and a refusal is an error with `extensions.code`.
#[derive(Default, MergedObject)]
pub struct Mutation(
    access::Access,
    members::Members,
    organizations::Organizations,
    roles::Roles,
    permissions::Permissions,
    profiles::Profiles,
    templates::Templates,
    accounts::Accounts,
    together::Together,
    secrets::Secrets,
    history::History,
    webhooks::Webhooks,
    requests::Requests,
    reviews::Reviews,
);
