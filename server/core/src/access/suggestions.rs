//! The smallest role, and the smallest team, that would give a member a permission which they lack.

use std::collections::HashMap;

use grantbook_shared::{Result, input::AccessCheck};
use grantbook_store::{
    Db, Id, OrgId, RowKey,
    closure::PermissionSource,
    directory,
    links::{self, By, LinkKind},
    permission_flags::PermissionFlags,
    rows::{Project, Role, Row, Team, TenantRow, User},
    team_closure,
};

use super::{
    Question,
    holdings::{Expander, Holdings, Scoped, built_in, minus},
    subject,
};
use crate::auth::{Authorized, Requirement};

pub struct AccessSuggestions(pub AccessCheck);

pub struct AccessSuggestion {
    pub role: Option<Role>,
    pub team: Option<Team>,
    pub size: GainSize,
}

/// How much someone would gain. The smallest sorts first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct GainSize {
    built_in: usize,
    /// The checks that would turn true: one for each permission on the organization itself, and on each project.
    pub checks: usize,
}

impl Question for AccessSuggestions {
    type Answer = Vec<AccessSuggestion>;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::AboutMember(subject::arguments_of(&self.0))
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Self::Answer> {
        crate::auth::require(authorized.caller(), Requirement::UserOrAdminKey)?;
        let permission = authorized.found().and_then(|found| found.permission);
        let (Ok(found), Some(permission)) = (subject::resolve(authorized, &self.0.project), permission) else {
            return Ok(Vec::new());
        };
        let (organization, project) = (found.member.organization, found.project);
        let account = User::get(db, RowKey::global(found.member.id))?.unwrap_or_default();
        let mut expander = Expander::new(authorized.caller());
        let held = expander.holdings_of(db, found.member)?;
        if found.is_suspended || !account.active || held.at(project).contains(permission as usize) {
            return Ok(Vec::new());
        }
        let (roles, projects) = (Role::all(db, organization)?, Project::all(db, organization)?.len());
        expander.learn(db, roles.iter().map(|role| PermissionSource::Set(role.permission_set_id)))?;
        let restricted = PermissionFlags::load(db)?.restricted;
        let counts = |role: &Role| role.profile_id.is_none_or(|profile| account.active_profile_id == Some(profile));
        let mut size_if_it_helps = |db: &mut Db, given: &[(&Role, Option<Id>)]| -> Result<Option<GainSize>> {
            db.check_cancelled()?;
            let source = |&(role, scope): &(&Role, Option<Id>)| -> Scoped {
                (PermissionSource::Set(role.permission_set_id), scope)
            };
            let gives = |it: &(&Role, Option<Id>), id: Id| expander.conferred(source(it).0).contains(id as usize);
            let helps = given.iter().any(|it| counts(it.0) && [None, project].contains(&it.1) && gives(it, permission));
            if !helps || given.iter().any(|it| restricted.iter().any(|&id| gives(it, id))) {
                return Ok(None);
            }
            Ok(Some(gain(&expander.combine(db, &Vec::from_iter(given.iter().map(source)))?, &held, projects)))
        };

        let mut of_roles = Vec::new();
        for role in &roles {
            of_roles.extend(size_if_it_helps(db, &[(role, project)])?.map(|size| (size, role)));
        }
        let teams = Team::all(db, organization)?;
        let mut of_teams = Vec::new();
        let roles_of = roles_of_teams(db, organization, &teams, &roles)?;
        for (team, given) in teams.iter().filter_map(|team| Some((team, roles_of.get(&team.id)?))) {
            of_teams.extend(size_if_it_helps(db, given)?.map(|size| (size, team)));
        }
        let role = of_roles.into_iter().min_by_key(|&(size, _)| size);
        let team = of_teams.into_iter().min_by_key(|&(size, _)| size);
        let role = role.map(|(size, role)| AccessSuggestion { role: Some(role.clone()), team: None, size });
        let team = team.map(|(size, team)| AccessSuggestion { role: None, team: Some(team.clone()), size });
        let mut suggestions = Vec::from_iter(role.into_iter().chain(team));
        suggestions.sort_by_key(|suggestion| suggestion.size);
        Ok(suggestions)
    }
}

/// Roles with the projects that they are limited to.
type ScopedRoles<'a> = Vec<(&'a Role, Option<Id>)>;

/// The roles of each team and of those above it. The directory's teams are left out, since it would undo a place in one.
fn roles_of_teams<'a>(
    db: &mut Db,
    organization: OrgId,
    teams: &[Team],
    roles: &'a [Role],
) -> Result<HashMap<Id, ScopedRoles<'a>>> {
    let ids = Vec::from_iter(teams.iter().map(|team| team.id));
    let roles: HashMap<Id, &Role> = roles.iter().map(|role| (role.id, role)).collect();
    let mut own: HashMap<Id, ScopedRoles> = HashMap::new();
    for (link, _) in links::find(db, organization, LinkKind::TeamRole, By::Organization, &[organization.0])? {
        own.entry(link.holder).or_default().extend(roles.get(&link.held).map(|&role| (role, link.project)));
    }
    let managed = directory::managed_ancestors(db, organization, &ids)?;
    let mut all: HashMap<Id, ScopedRoles> = HashMap::new();
    for descent in team_closure::above(db, organization, &ids)?.iter().filter(|it| !managed.contains_key(&it.team_id)) {
        db.check_cancelled()?;
        all.entry(descent.team_id).or_default().extend(own.get(&descent.ancestor_id).into_iter().flatten());
    }
    Ok(all)
}

fn gain(given: &Holdings, held: &Holdings, projects: usize) -> GainSize {
    let (wide, mut size) = (given.at(None), GainSize::default());
    for (&scope, permissions) in &given.0 {
        let new = minus(permissions, &held.at(scope));
        size.built_in += built_in(&new).count();
        size.checks +=
            if scope.is_none() { new.count_ones(..) * (1 + projects) } else { minus(&new, &wide).count_ones(..) };
    }
    size
}
