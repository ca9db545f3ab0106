use chrono::{DateTime, Utc};
use grantbook_shared::{Privilege::ManageMembers, name};

use super::{
    account::User,
    assignment::{DirectGrant, TeamRoleAssignment, UserRoleAssignment},
    catalog::Profile,
    date,
    organization::Organization,
    role::Role,
    team::Team,
};
use crate::store::{RowKey, lists, rows};

entity! {
    /// A user in one organization, as that organization knows them.
    Member(rows::Member);
    values |it| {
        /// The user's key.
        key: &str = &it.user_key;
        /// A username, unique in the organization.
        username: Option<&str> = it.username.as_deref();
        /// The name that the organization knows them by.
        name: Option<&str> = it.name.as_deref();
        /// The email address that the organization knows them by.
        email: Option<&str> = it.email.as_deref();
        /// The first that they have of name, username, email address and key.
        display_name: &str = it.display_name();
        /// False for a person whom the organization added itself, until `linkMember` gives them an account.
        linked: bool = !name::is_generated(&it.user_key);
        /// When they joined.
        created_at: DateTime<Utc> = date(it.created_at);
        /// When their username, name or email address last changed.
        updated_at: DateTime<Utc> = date(it.updated_at);
    }
    parents {
        /// The organization.
        organization: Organization = RowKey::of(it.organization_id);
        /// The account.
        user: User = RowKey::global(it.user_id);
    }
    lists {
        /// Their teams, by slug.
        teams: Team = lists::teams_of_member();
        /// The roles that they hold in any scope, themselves or through a team, by name.
        roles: Role = lists::roles_of_member();
        /// The roles that are assigned to them, oldest first.
        assignments: UserRoleAssignment = lists::by_member();
        /// The roles that are assigned to their teams, oldest first.
        team_assignments: TeamRoleAssignment = lists::team_roles_of_member();
        /// Their direct grants, oldest first.
        grants: DirectGrant = lists::by_member();
        /// The profiles of the roles that they hold in this organization, by key.
        profiles: Profile = lists::profiles_of_member();
    }
    abilities |access| {
        /// Whether the caller manages members. The escalation guard may still refuse a change, as a dry run shows.
        viewer_can_update = access.holds(it.organization_id, ManageMembers);
    }
}
