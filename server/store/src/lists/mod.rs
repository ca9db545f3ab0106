//! Every list that is more than all rows of a table or of an organization.

mod access;
mod audit_log;
mod catalog;
mod filters;
mod project_admins;
mod requests;
mod reviews;
mod tenant;

pub use self::{access::*, audit_log::*, catalog::*, requests::*, reviews::*, tenant::*};
