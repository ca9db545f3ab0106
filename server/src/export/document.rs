//! What is stored, as a policy document. Everything is in the order of its name, so that equal contents give equal
//! bytes and a change gives a small diff.

use std::{cell::RefCell, collections::HashMap};

use grantbook_shared::{Patch, Result, name::OWNER_ROLE, policy::*};
use serde::{
    Serialize, Serializer,
    ser::{Error as _, SerializeSeq},
};

use crate::{
    store::{
        Db, Id, OrgId, closure,
        links::{self, LinkKind},
        rows::*,
        sets,
    },
    support::progress::Progress,
};

struct Catalog {
    keys: HashMap<Id, String>,
    profiles: HashMap<Id, String>,
    templates: HashMap<Id, RoleTemplate>,
}

/// A document whose organizations are read as they are written, so that only one is in memory.
#[derive(Serialize)]
pub struct Document<I: Iterator<Item = Result<OrganizationEntry>>> {
    #[serde(flatten)]
    shared: Policy,
    #[serde(serialize_with = "one_by_one", bound = "")]
    organizations: (usize, RefCell<I>),
}

fn one_by_one<S: Serializer>(
    (count, entries): &(usize, RefCell<impl Iterator<Item = Result<OrganizationEntry>>>),
    serializer: S,
) -> Result<S::Ok, S::Error> {
    let mut list = serializer.serialize_seq(Some(*count))?;
    entries.borrow_mut().try_for_each(|entry| list.serialize_element(&entry.map_err(S::Error::custom)?))?;
    list.end()
}

/// With `shared`, it has the catalog and the accounts too: all of them, or those of the organizations' members.
pub fn policy(
    db: &mut Db,
    organizations: &[Organization],
    shared: bool,
    all_accounts: bool,
    progress: &Progress,
) -> Result<Document<impl Iterator<Item = Result<OrganizationEntry>>>> {
    let permissions = Permission::all(db)?;
    let profiles = Profile::all(db)?;
    let templates = RoleTemplate::all(db)?;
    let catalog = Catalog {
        keys: permissions.iter().map(|permission| (permission.id, permission.key.clone())).collect(),
        profiles: profiles.iter().map(|profile| (profile.id, profile.key.clone())).collect(),
        templates: templates.iter().map(|template| (template.id, template.clone())).collect(),
    };
    let mut policy = Policy { version: Some(VERSION), ..Policy::default() };
    if shared {
        let mut implied = closure::implied_keys(db)?;
        let permission = |permission: Permission| PermissionEntry {
            implies: implied.remove(&permission.id).map(distinct),
            key: permission.key,
            description: Patch::or_keep(permission.description),
            module: Patch::or_keep(permission.module),
        };
        policy.permissions =
            Some(permissions.into_iter().filter(|permission| !permission.is_built_in()).map(permission).collect());
        let profile = |profile: Profile| {
            Ok(ProfileEntry {
                permissions: keys(sets::allowed_by(db, profile.id)?),
                label: other(profile.label, &profile.key),
                key: profile.key,
            })
        };
        policy.profiles = Some(profiles.into_iter().map(profile).collect::<Result<_>>()?);
        let template = |template: RoleTemplate| {
            let permissions = keys(sets::items(db, template.permission_set_id)?);
            let profile = catalog.profile(template.profile_id);
            Ok(TemplateEntry {
                permissions,
                profile,
                label: other(template.label, &template.name),
                name: template.name,
            })
        };
        policy.role_templates = Some(templates.into_iter().map(template).collect::<Result<_>>()?);
        policy.users = Some(accounts(db, &catalog, organizations, all_accounts)?);
    }
    let entries = organizations.iter().enumerate().map(move |(index, organization)| {
        progress.report(format_args!("Reading organization {} of {}", index + 1, organizations.len()));
        organization_entry(db, &catalog, organization)
    });
    Ok(Document { shared: policy, organizations: (organizations.len(), RefCell::new(entries)) })
}

fn keys(permissions: sets::Permissions) -> Option<Vec<String>> {
    Some(permissions.into_keys().collect())
}

/// A label, unless it is the default.
fn other(label: String, default: &str) -> Option<String> {
    (label != default).then_some(label)
}

impl Catalog {
    fn profile(&self, id: Option<Id>) -> Patch {
        Patch::or_keep(id.and_then(|id| self.profiles.get(&id).cloned()))
    }
}

fn accounts(db: &mut Db, catalog: &Catalog, organizations: &[Organization], all: bool) -> Result<Vec<UserEntry>> {
    let mut users = if all { User::all(db)? } else { Vec::new() };
    for organization in organizations.iter().filter(|_| !all) {
        let members = Member::all(db, OrgId(organization.id))?;
        users.extend(User::by_id(db, members.iter().map(|member| member.user_id))?.into_values());
        users.sort_by(|one, other| one.key.cmp(&other.key));
    }
    let entry = |user: User| UserEntry {
        key: user.key,
        email: Patch::or_keep(user.email),
        name: Patch::or_keep(user.name),
        active: (!user.active).then_some(false),
        active_profile: catalog.profile(user.active_profile_id),
        instance_admin: user.instance_admin.then_some(true),
    };
    Ok(users.into_iter().map(entry).collect())
}

/// Every list and field is there, empty or not, so that importing it with `--prune` restores exactly this.
fn organization_entry(db: &mut Db, catalog: &Catalog, organization: &Organization) -> Result<OrganizationEntry> {
    let id = OrgId(organization.id);
    let members = Member::all(db, id)?;
    let projects = Project::all(db, id)?;
    let teams = Team::all(db, id)?;
    let roles = Role::all(db, id)?;
    let users: HashMap<Id, &String> = members.iter().map(|member| (member.user_id, &member.user_key)).collect();
    // Projects, teams and roles take their ids from one counter.
    let slugs = projects
        .iter()
        .map(|project| (project.id, &project.slug))
        .chain(teams.iter().map(|team| (team.id, &team.slug)));
    let names: HashMap<Id, &String> = slugs.chain(roles.iter().map(|role| (role.id, &role.name))).collect();
    let (mut staff, mut assignments, mut grants) = (HashMap::<Id, Vec<String>>::new(), Vec::new(), Vec::new());
    for link in links::all(db, id)? {
        let name = |id| names.get(&id).map(|&name| name.clone());
        let user = users.get(&link.holder).map(|&key| key.clone());
        match link.kind {
            LinkKind::TeamMember => staff.entry(link.held).or_default().extend(user),
            LinkKind::UserRole => assignments.push((None, user, name(link.held), link.project.and_then(name))),
            LinkKind::TeamRole => {
                assignments.push((name(link.holder), None, name(link.held), link.project.and_then(name)))
            }
            LinkKind::Grant => grants.push((user, catalog.keys.get(&link.held).cloned(), link.project.and_then(name))),
        }
    }
    let assignment = |(team, user, role, project): (_, _, Option<String>, _)| AssignmentEntry {
        role: role.unwrap_or_default(),
        user,
        team,
        project: Patch::or_keep(project),
    };
    let grant = |(user, permission, project): (Option<String>, Option<String>, _)| GrantEntry {
        user: user.unwrap_or_default(),
        permission: permission.unwrap_or_default(),
        project: Patch::or_keep(project),
    };
    let member = |member: Member| MemberEntry {
        user: member.user_key,
        username: Patch::or_clear(member.username),
        name: Patch::or_clear(member.name),
        email: Patch::or_clear(member.email),
    };
    let team = |team: Team| TeamEntry {
        members: Some(distinct(staff.remove(&team.id).unwrap_or_default())),
        name: Some(team.name),
        slug: team.slug,
    };
    Ok(OrganizationEntry {
        slug: organization.slug.clone(),
        name: Some(organization.name.clone()),
        projects: Some(
            projects.into_iter().map(|project| ProjectEntry { name: Some(project.name), slug: project.slug }).collect(),
        ),
        members: Some(members.into_iter().map(member).collect()),
        teams: Some(teams.into_iter().map(team).collect()),
        roles: Some(
            roles
                .into_iter()
                .filter(|role| role.name != OWNER_ROLE)
                .map(|role| role_entry(db, catalog, role))
                .collect::<Result<_>>()?,
        ),
        assignments: Some(distinct(assignments).into_iter().map(assignment).collect()),
        grants: Some(distinct(grants).into_iter().map(grant).collect()),
    })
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
