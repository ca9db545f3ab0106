//! An organization's requests for access.

use crate::{
    Id,
    listing::Listing,
    rows::{AccessRequest, RequestState},
    sql::Bind,
};

/// Which requests someone has the right to decide, whatever they confer.
pub struct DecidableRequests {
    pub places: bool,
    /// The projects whose roles and grants they manage, or `None` for all scopes.
    pub projects: Option<Vec<Id>>,
}

pub fn access_requests() -> Listing<AccessRequest> {
    let search = "item.search || ' ' ||
        (SELECT search FROM memberships WHERE organization_id = item.organization_id AND user_id = item.user_id)";
    Listing { search, ..Listing::of_organization() }
}

impl Listing<AccessRequest> {
    pub fn in_state(self, state: RequestState) -> Self {
        self.filter(&format!("item.state = '{}'", state.name()))
    }

    pub fn made_by(self, key: &str) -> Self {
        self.filter("item.user_id = (SELECT id FROM users WHERE key = :requester)").with("requester", key.to_owned())
    }

    pub fn not_made_by(self, user: Id) -> Self {
        self.filter("item.user_id <> :decider").with("decider", user)
    }

    /// Keeps those that `user` has made, or has the right to decide.
    pub fn own_or(self, user: Option<Id>, DecidableRequests { places, projects }: DecidableRequests) -> Self {
        let is_everywhere = projects.is_none();
        self.with("caller", user).with("projects", Bind::list(projects.unwrap_or_default())).filter_by_dialect(move |dialect| {
            format!(
                "(item.user_id = :caller OR CASE WHEN item.team_id IS NULL THEN {is_everywhere} OR {} ELSE {places} END)",
                dialect.is_one_of("item.project_id", ":projects")
            )
        })
    }
}
