//! The access that one user has or could use: their own, that of the people whom they invited, and that of the default teams.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use grantbook_shared::Result;
use grantbook_store::{
    Db, Id, OrgId, RowKey,
    closure::PermissionSource,
    directory, links,
    links::{By, Link, LinkKind},
    questions::{PathScope, Ways},
    rows::{Invitation, Member, Role, Team, TenantRow, distinct},
    sources, team_closure,
};

use super::holdings::Scoped;

/// How access is within the user's reach.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum AccessRoute {
    /// They hold it, and not through one of the directory's teams.
    Own,
    /// They hold it through their place in this team of the directory's.
    DirectoryTeam(Id),
    /// This member holds it, who is unconfirmed or yet to accept, and whom they or one of their invitees invited.
    Invitee(Id),
    /// A default team gives it.
    DefaultTeam,
}

/// The roles and grants on each route, under any profile.
#[derive(Clone, Default)]
pub struct ControlledAccess(pub BTreeMap<AccessRoute, BTreeSet<Scoped>>);

impl ControlledAccess {
    pub fn load(db: &mut Db, user: RowKey) -> Result<Self> {
        let mut access = Self::default();
        let managed_teams = directory::teams_of(db, user)?;
        let members = Vec::from_iter(with_invitees(db, user)?.into_iter().map(|id| RowKey::new(user.organization, id)));
        sources::visit(db, &members, PathScope::Stored, Ways::Explained, |_, _, paths| {
            for path in paths {
                let route = match path.own_team {
                    _ if path.user != user.id => AccessRoute::Invitee(path.user),
                    Some(team) if managed_teams.binary_search(&team).is_ok() => AccessRoute::DirectoryTeam(team),
                    _ => AccessRoute::Own,
                };
                access.0.entry(route).or_default().extend(path.source().map(|source| (source, path.project)));
            }
            Ok(())
        })?;

        access.0.insert(AccessRoute::DefaultTeam, default_sources(db, user.organization)?.into_iter().collect());
        Ok(access)
    }

    /// The roles and grants on any of these routes.
    pub fn on(&self, routes: &[AccessRoute]) -> Vec<Scoped> {
        routes.iter().filter_map(|route| self.0.get(route)).flatten().copied().collect()
    }
}

/// The roles that a new member gets through the default teams, under any profile.
pub fn default_sources(db: &mut Db, organization: OrgId) -> Result<Vec<Scoped>> {
    let teams = default_teams_and_ancestors(db, organization)?;
    let assignments = links::find(db, organization, LinkKind::TeamRole, By::Holder, &teams)?;
    let roles = Role::by_id(db, organization, assignments.iter().map(|(link, _)| link.held))?;
    let source = |link: &Link| Some((PermissionSource::Set(roles.get(&link.held)?.permission_set_id), link.project));
    Ok(assignments.iter().filter_map(|(link, _)| source(link)).collect())
}

/// The sorted ids of the default teams and of the teams above them.
pub fn default_teams_and_ancestors(db: &mut Db, organization: OrgId) -> Result<Vec<Id>> {
    let defaults = Team::defaults(db, organization)?;
    Ok(distinct(team_closure::above(db, organization, &defaults)?.iter().map(|it| it.ancestor_id)))
}

/// The sorted ids of the user, of their unconfirmed invitees and of theirs in turn, and of all whom any of them has an
/// open invitation for.
fn with_invitees(db: &mut Db, user: RowKey) -> Result<Vec<Id>> {
    let mut by_inviter: HashMap<Id, Vec<Id>> = HashMap::new();
    for (invitee, inviter) in Member::inviters(db, user.organization)? {
        by_inviter.entry(inviter).or_default().push(invitee);
    }
    let (mut all, mut next) = (vec![user.id], 0);
    while let Some(&inviter) = all.get(next) {
        all.extend(by_inviter.remove(&inviter).unwrap_or_default());
        next += 1;
    }
    all.extend(Invitation::invited_by(db, user.organization, &all)?);
    Ok(distinct(all))
}
