//! Reading requests for access. A member sees their own, and an admin those that they could decide.

use grantbook_shared::{Result, v2::Privilege};
use grantbook_store::{
    Db, Id, RowKey,
    links::{Link, LinkKind},
    lists::{self, DecidableRequests},
    page::{self, Page, Window},
    rows::{AccessRequest, GlobalRow, Permission, Project, RequestState, Role, Team, TenantRow},
};

use super::Question;
use crate::auth::{Authorized, Caller, Privileges, Requirement};

/// A request with the rows that it names.
#[derive(Clone)]
pub struct RequestDetails {
    pub request: AccessRequest,
    pub team: Option<Team>,
    pub role: Option<Role>,
    pub permission: Option<Permission>,
    pub project: Option<Project>,
    /// Whether the caller has the right to decide it. A guard may still refuse.
    pub may_decide: bool,
}

#[derive(Default)]
pub struct RequestPage {
    pub organization: Option<String>,
    /// Only the one with this id.
    pub only: Option<RowKey>,
    /// Only the open ones of others that the caller has the right to decide.
    pub inbox: bool,
    /// A requester's key.
    pub user: Option<String>,
    pub state: Option<RequestState>,
    pub window: Window,
}

impl Question for RequestPage {
    type Answer = Page<RequestDetails>;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::ReadAsMember { organization: self.organization.as_deref() }
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Self::Answer> {
        let (caller, organization, privileges) =
            (authorized.caller(), authorized.organization()?, authorized.privileges());
        let mut listing = lists::access_requests();
        if self.inbox {
            listing = listing.in_state(RequestState::Open).own_or(None, decidable(&privileges));
            listing = listing.not_made_by(caller.person().unwrap_or_default());
        } else if !privileges.has(Privilege::ViewAccess) {
            listing = listing.own_or(caller.user().map(|(id, _)| id), decidable(&privileges));
        }
        if let Some(state) = self.state {
            listing = listing.in_state(state);
        }
        if let Some(key) = &self.user {
            listing = listing.made_by(key);
        }
        if let Some(key) = self.only {
            listing = listing.keyed(key);
        }

        let page = page::load_one(db, &listing, RowKey::of(organization), &self.window)?;
        let ids = |id: fn(&AccessRequest) -> Option<Id>| page.rows.iter().filter_map(move |(_, request)| id(request));
        let teams = Team::by_id(db, organization, ids(|it| it.team_id))?;
        let roles = Role::by_id(db, organization, ids(|it| it.role_id))?;
        let permissions = Permission::by_id(db, ids(|it| it.permission_id))?;
        let projects = Project::by_id(db, organization, ids(|it| it.project_id))?;
        Ok(page.map(|request| RequestDetails {
            team: request.team_id.and_then(|id| teams.get(&id).cloned()),
            role: request.role_id.and_then(|id| roles.get(&id).cloned()),
            permission: request.permission_id.and_then(|id| permissions.get(&id).cloned()),
            project: request.project_id.and_then(|id| projects.get(&id).cloned()),
            may_decide: request.state() == RequestState::Open
                && !caller.is_read_only()
                && !is_requester(caller, &request)
                && manages(&privileges, &request.link()),
            request,
        }))
    }
}

/// Whether the caller made the request, or is one of the requester's keys.
pub fn is_requester(caller: &Caller, request: &AccessRequest) -> bool {
    [caller.person(), caller.administrator()].contains(&Some(request.user_id))
}

fn manages(privileges: &Privileges, link: &Link) -> bool {
    if link.kind == LinkKind::TeamMember {
        privileges.has(Privilege::ManageTeams)
    } else {
        privileges.assigns_on(link.project)
    }
}

fn decidable(privileges: &Privileges) -> DecidableRequests {
    let projects = (!privileges.assigns_on(None)).then(|| privileges.administered_projects().collect());
    DecidableRequests { places: privileges.has(Privilege::ManageTeams), projects }
}
