//! One organization of a policy document. Only the names of its rows are in memory together.

use std::{collections::HashMap, rc::Rc};

use grantbook_shared::{Patch, Result, name::OWNER_ROLE, policy::*, v2::ProjectEntry};
use grantbook_store::{
    Db, Id, OrgId, links,
    links::{By, Link, LinkKind},
    rows::*,
    sets,
};
use serde::Serialize;

use super::{
    list::List,
    source::{Catalog, Source, former_names, keys},
};

/// Of how many members, and of how many teams, the links are in memory at once.
const MEMBERS: usize = 200;
const TEAMS: usize = 20;

/// An `OrganizationEntry`. Every list and field is there, empty or not, so that importing it with `--prune` restores
/// exactly this.
#[derive(Serialize)]
pub struct Entry<'a> {
    slug: String,
    #[serde(rename = "formerSlugs", skip_serializing_if = "Option::is_none")]
    former_slugs: Option<Vec<String>>,
    name: String,
    projects: Vec<ProjectEntry>,
    members: List<'a, MemberEntry>,
    teams: List<'a, TeamEntry>,
    roles: List<'a, RoleEntry>,
    assignments: List<'a, AssignmentEntry>,
    grants: List<'a, GrantEntry>,
}

/// What an organization's links refer to.
struct NamesById {
    organization: OrgId,
    users: HashMap<Id, String>,
    /// Projects, teams and roles take their ids from one counter.
    others: HashMap<Id, String>,
}

pub fn entry<'a>(source: &'a Source, organization: &Organization) -> Result<Entry<'a>> {
    let id = OrgId(organization.id);
    let people = Member::keys(&mut source.db(), id)?;
    let projects = Project::all(&mut source.db(), id)?;
    let teams = Team::all(&mut source.db(), id)?;
    let mut roles = Role::all(&mut source.db(), id)?;

    let users: Vec<Id> = people.iter().map(|&(user, _)| user).collect();
    let teams_by_slug =
        distinct(teams.iter().map(|team| (&team.slug, team.id))).into_iter().map(|(_, id)| id).collect();
    let mut others: HashMap<Id, String> = projects.iter().map(|project| (project.id, project.slug.clone())).collect();
    others.extend(teams.iter().map(|team| (team.id, team.slug.clone())));
    others.extend(roles.iter().map(|role| (role.id, role.name.clone())));
    let names = Rc::new(NamesById { organization: id, users: people.into_iter().collect(), others });
    roles.retain(|role| role.name != OWNER_ROLE);

    let of_users = batches(source, &names, users.clone(), MEMBERS, assignments_of_users);
    let of_teams = batches(source, &names, teams_by_slug, TEAMS, assignments_of_teams);
    Ok(Entry {
        slug: organization.slug.clone(),
        name: organization.name.clone(),
        former_slugs: former_names(organization),
        projects: projects.into_iter().map(project_entry).collect(),
        members: List::of(batches(source, &names, users.clone(), MEMBERS, members)),
        teams: List::of(batches(source, &names, teams, TEAMS, staffed_teams)),
        roles: List::of(roles.into_iter().map(|role| Ok(vec![role_entry(&mut source.db(), &source.catalog, role)?]))),
        assignments: List::of(of_users.chain(of_teams)),
        grants: List::of(batches(source, &names, users, MEMBERS, grants)),
    })
}

/// The entries that `read` makes of each so many of `rows`.
fn batches<'a, R: 'a, T: 'a>(
    source: &'a Source,
    names: &Rc<NamesById>,
    rows: Vec<R>,
    size: usize,
    read: fn(&Source, &NamesById, &[R]) -> Result<Vec<T>>,
) -> Box<dyn Iterator<Item = Result<Vec<T>>> + 'a> {
    let names = names.clone();
    let starts = (0..rows.len()).step_by(size);
    Box::new(starts.map(move |start| read(source, &names, &rows[start..rows.len().min(start + size)])))
}

fn members(source: &Source, names: &NamesById, users: &[Id]) -> Result<Vec<MemberEntry>> {
    let mut members = Member::by_id(&mut source.db(), names.organization, users.iter().copied())?;
    let entry = |member: Member| MemberEntry {
        user: member.user_key,
        username: Patch::or_clear(member.username),
        name: Patch::or_clear(member.name),
        email: Patch::or_clear(member.email),
        suspended: Some(member.suspended),
    };
    Ok(users.iter().filter_map(|user| members.remove(user)).map(entry).collect())
}

fn staffed_teams(source: &Source, names: &NamesById, teams: &[Team]) -> Result<Vec<TeamEntry>> {
    let ids: Vec<Id> = teams.iter().map(|team| team.id).collect();
    let mut staff: HashMap<Id, Vec<String>> = HashMap::new();
    for (place, _) in links::find(&mut source.db(), names.organization, LinkKind::TeamMember, By::Held, &ids)? {
        staff.entry(place.held).or_default().extend(names.users.get(&place.holder).cloned());
    }
    let entry = |team: &Team| TeamEntry {
        slug: team.slug.clone(),
        name: Some(team.name.clone()),
        parent: Patch::or_clear(team.parent_id.and_then(|id| names.others.get(&id).cloned())),
        is_default: Some(team.is_default),
        members: Some(distinct(staff.remove(&team.id).unwrap_or_default())),
    };
    Ok(teams.iter().map(entry).collect())
}

/// The links of `holders`, each as the names of its holder, of what is held and of its project, in order.
fn named_links(
    source: &Source,
    names: &NamesById,
    kind: LinkKind,
    holders: &[Id],
) -> Result<Vec<(String, String, Option<String>)>> {
    let of_holders = if kind == LinkKind::TeamRole { &names.others } else { &names.users };
    let of_held = if kind == LinkKind::Grant { &source.catalog.keys } else { &names.others };
    let name = |names: &HashMap<Id, String>, id| names.get(&id).cloned().unwrap_or_default();
    let named = |Link { holder, held, project, .. }| {
        (name(of_holders, holder), name(of_held, held), project.map(|id| name(&names.others, id)))
    };
    let found = links::find(&mut source.db(), names.organization, kind, By::Holder, holders)?;
    Ok(distinct(found.into_iter().map(|(link, _)| named(link))))
}

fn assignments_of_users(source: &Source, names: &NamesById, users: &[Id]) -> Result<Vec<AssignmentEntry>> {
    let entry = |(user, role, project)| AssignmentEntry {
        role,
        user: Some(user),
        team: None,
        project: Patch::or_keep(project),
    };
    Ok(named_links(source, names, LinkKind::UserRole, users)?.into_iter().map(entry).collect())
}

fn assignments_of_teams(source: &Source, names: &NamesById, teams: &[Id]) -> Result<Vec<AssignmentEntry>> {
    let entry = |(team, role, project)| AssignmentEntry {
        role,
        user: None,
        team: Some(team),
        project: Patch::or_keep(project),
    };
    Ok(named_links(source, names, LinkKind::TeamRole, teams)?.into_iter().map(entry).collect())
}

fn grants(source: &Source, names: &NamesById, users: &[Id]) -> Result<Vec<GrantEntry>> {
    let entry = |(user, permission, project)| GrantEntry { user, permission, project: Patch::or_keep(project) };
    Ok(named_links(source, names, LinkKind::Grant, users)?.into_iter().map(entry).collect())
}

fn project_entry(project: Project) -> ProjectEntry {
    let mut entry = ProjectEntry::new(project.slug.clone());
    (entry.former_slugs, entry.name) = (former_names(&project), Some(project.name));
    entry
}

fn role_entry(db: &mut Db, catalog: &Catalog, role: Role) -> Result<RoleEntry> {
    let template = role.template_id.and_then(|id| catalog.templates.get(&id));
    let profile = match role.profile_id {
        _ if role.follows_template => Patch::Keep,
        None => Patch::Clear,
        own => catalog.profile(own),
    };
    Ok(RoleEntry {
        template: template.map(|template| template.name.clone()),
        label: Some(role.label),
        name: role.name,
        description: Patch::or_clear(role.description),
        profile,
        system: Some(role.system),
        permissions: if role.follows_template { None } else { keys(sets::items(db, role.permission_set_id)?) },
    })
}
