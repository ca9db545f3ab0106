//! One item of a review.

use async_graphql::{Enum, ID, Object};
use chrono::{DateTime, Utc};
use grantbook_core::access::reviews::ItemDetails;
use grantbook_shared::v2::ReviewDecision;
use grantbook_store::{date, lists, node_id::NodeId, rows};

use crate::schema::objects::{AuditActor, actor};

/// Which of a review's items to list.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "lists::ReviewItemFilter")]
pub enum ReviewItemFilter {
    /// Those without a decision.
    Undecided,
    /// Those that are marked to be kept.
    Keep,
    /// Those that are marked to be revoked.
    Revoke,
    /// Those that differ from the previous review.
    Changed,
    /// The revocations that a directory could undo.
    DirectoryMayUndo,
    /// The revocations after which people still had some of that access.
    KeptOtherwise,
    /// The memberships that are marked to be revoked.
    Leavers,
}

/// How an item compares with the previous review.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "rows::ReviewDifference")]
enum ReviewDifference {
    /// It was there, and gave the same.
    Unchanged,
    /// It was not there.
    New,
    /// It gave something else.
    ConfersChanged,
    /// It was marked to be revoked, and is there again.
    RevokedBefore,
}

pub struct ReviewItem(pub ItemDetails);

/// A membership, a place in a team, an assignment or a grant. `user` is a key, and `role`, `team`, `permission` and `project`
/// are names as they were. Each is null where it does not apply.
#[Object]
impl ReviewItem {
    /// What `decideReviewItems` takes.
    async fn id(&self) -> ID {
        NodeId::of(&self.0.item).into()
    }

    /// The member's key. A team's role has none.
    async fn user(&self) -> Option<&str> {
        self.0.item.user_key.as_deref()
    }

    /// The member's display name.
    async fn display_name(&self) -> Option<&str> {
        self.0.item.user_name.as_deref()
    }

    /// The member's email address.
    async fn email(&self) -> Option<&str> {
        self.0.item.email.as_deref()
    }

    /// The team that the member is in, or that has the role.
    async fn team(&self) -> Option<&str> {
        self.0.item.team.as_deref()
    }

    /// The role that is assigned.
    async fn role(&self) -> Option<&str> {
        self.0.item.role.as_deref()
    }

    /// The permission that is granted.
    async fn permission(&self) -> Option<&str> {
        self.0.item.permission.as_deref()
    }

    /// The project that the role or grant is limited to.
    async fn project(&self) -> Option<&str> {
        self.0.item.project.as_deref()
    }

    /// Whether the member was suspended.
    async fn suspended(&self) -> bool {
        self.0.item.suspended
    }

    /// Whether a directory managed this membership or place, and so could bring it back.
    async fn managed_by_directory(&self) -> bool {
        self.0.item.managed_by_directory
    }

    /// When it was given.
    async fn since(&self) -> DateTime<Utc> {
        date(self.0.item.since)
    }

    /// Who gave it. Null if the audit log does not say, or the caller may not see that.
    async fn given_by(&self) -> Option<AuditActor> {
        self.0.origin.as_ref().map(actor)
    }

    /// The reason for the change that gave it, if there was one and the caller may see it.
    async fn given_because(&self) -> Option<&str> {
        self.0.origin.as_ref()?.reason.as_deref()
    }

    /// What it gave, in words. It names the first permissions and scopes, and is empty for a membership.
    async fn confers(&self) -> &str {
        &self.0.item.confers
    }

    /// Null if there was no previous review.
    async fn difference(&self) -> Option<ReviewDifference> {
        self.0.item.difference().map(Into::into)
    }

    /// Null while it is undecided.
    async fn decision(&self) -> Option<ReviewDecision> {
        self.0.item.keep.map(|keep| if keep { ReviewDecision::Keep } else { ReviewDecision::Revoke })
    }

    /// The reviewer's note.
    async fn note(&self) -> Option<&str> {
        self.0.item.note.as_deref()
    }

    /// The display name of the user, or the name of the API key, that decided.
    async fn decided_by(&self) -> Option<&str> {
        self.0.item.decided_by_name.as_deref()
    }

    /// When that was.
    async fn decided_at(&self) -> Option<DateTime<Utc>> {
        self.0.item.decided_at.map(date)
    }

    /// Whether it is the access of whoever decided.
    async fn self_reviewed(&self) -> bool {
        self.0.item.self_reviewed
    }

    /// True if finishing removed it, and false if it was gone by then. Null if finishing left it alone, or is yet to come.
    async fn removed(&self) -> Option<bool> {
        self.0.item.removed
    }

    /// What its holders still had of it by other paths once the review was finished, in words.
    async fn kept_access(&self) -> Option<&str> {
        self.0.item.kept_access.as_deref()
    }

    /// Whether the caller may decide on it.
    async fn viewer_can_decide(&self) -> bool {
        self.0.may_decide
    }
}
