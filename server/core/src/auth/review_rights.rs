//! Who may do what with a review.

use grantbook_shared::v2::Privilege;
use grantbook_store::rows::{Member, Review};

use super::{Caller, Privileges};

pub fn may_start_reviews(privileges: &Privileges) -> bool {
    privileges.has(Privilege::ViewAccess) && privileges.has(Privilege::ManageAssignments)
}

#[derive(Clone, Copy)]
pub struct ReviewRights {
    pub see: bool,
    /// Seeing who gave each item and why, which the audit log says.
    pub see_origins: bool,
    pub decide: bool,
    /// Naming other reviewers, and cancelling it.
    pub manage: bool,
    pub finish: bool,
}

impl ReviewRights {
    /// `privileges` are the caller's in the review's organization.
    pub fn of(caller: &Caller, privileges: &Privileges, review: &Review, reviewers: &[Member]) -> Self {
        let (user, may_start) = (caller.user().map(|(id, _)| id), may_start_reviews(privileges));
        let is_starter = user.is_some() && user == review.starter_id;
        let is_named = reviewers.iter().any(|reviewer| Some(reviewer.user_id) == user && !reviewer.suspended);
        // A starter who named themselves is a reviewer only while they could start a review.
        let is_reviewer = is_named && (may_start || !is_starter);
        let decides_by_default = reviewers.is_empty() && may_start && (user.is_none() || caller.is_instance());
        let manage = (is_starter && may_start) || privileges.has(Privilege::ManageOrganization);
        let (is_auditor, is_involved) = (privileges.has(Privilege::ViewAudit), manage || is_reviewer);
        let may_change = review.is_open() && !caller.is_read_only() && caller.impersonator().is_none();
        Self {
            see: is_auditor || (is_involved && (review.is_open() || may_start)),
            see_origins: is_auditor || (review.shows_origins && review.is_open() && !is_starter),
            decide: may_change && (is_reviewer || decides_by_default),
            manage: may_change && manage,
            finish: may_change && is_involved && may_start,
        }
    }
}
