//! The GraphQL object for each row. Their doc comments are the schema's descriptions.
//!
//! A field that leads to other rows goes through [`Batched`](super::batch::Batched), which loads it for a whole page
//! at once and lists only what the caller may see.

mod action;
mod api_key;
mod assignment;
mod audit_entry;
mod direct_grant;
mod implication;
mod invitation;
mod member;
mod organization;
mod permission;
mod permission_set;
mod profile;
mod project;
mod resource;
mod role;
mod role_template;
mod security_event;
mod team;
mod user;
mod viewer;

pub use self::{
    action::*,
    api_key::*,
    assignment::*,
    audit_entry::*,
    direct_grant::*,
    implication::*,
    invitation::{Invitation, InvitationOffer},
    member::*,
    organization::*,
    permission::*,
    permission_set::*,
    profile::*,
    project::*,
    resource::*,
    role::*,
    role_template::*,
    security_event::{SecurityEvent, SecurityEventKind},
    team::*,
    user::*,
    viewer::*,
};
