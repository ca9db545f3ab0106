//! Changes within one organization. Each needs a [`Tenant`](super::tenant_handle::Tenant).

pub mod access_requests;
pub mod confirmation;
pub mod demotion;
pub mod departures;
pub mod dismissals;
pub mod invitation_entries;
pub mod invitations;
pub mod invitees;
pub mod link_labels;
pub mod links;
pub mod members;
pub mod merging;
pub mod named_links;
pub mod organizations;
pub mod projects;
pub mod roles;
pub mod teams;
pub mod template_guards;
pub mod template_roles;
pub mod tidying;

mod former_members;
mod member_guards;
mod team_tree;
