use chrono::{DateTime, Utc};
use grantbook_shared::Privilege::ManageTeams;

use super::{assignment::TeamRoleAssignment, date, member::Member, organization::Organization};
use crate::store::{RowKey, lists, rows};

entity! {
    /// A group of members who get the roles that are assigned to it.
    Team(rows::Team);
    values |it| {
        /// Its slug, unique in the organization.
        slug: &str = &it.slug;
        /// Its display name.
        name: &str = &it.name;
        /// When it was created.
        created_at: DateTime<Utc> = date(it.created_at);
        /// When its slug or name last changed.
        updated_at: DateTime<Utc> = date(it.updated_at);
    }
    parents {
        /// The organization that it belongs to.
        organization: Organization = RowKey::of(it.organization_id);
    }
    lists {
        /// Its members, by display name.
        members: Member = lists::members_of_team();
        /// The roles that are assigned to it, oldest first.
        assignments: TeamRoleAssignment = lists::by_team();
    }
    abilities |access| {
        /// Whether the caller manages teams. The escalation guard may still refuse a change, as a dry run shows.
        viewer_can_update = access.holds(it.organization_id, ManageTeams);
    }
}
