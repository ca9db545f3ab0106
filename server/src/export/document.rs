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
        keys: permissions.iter().map(|it| (it.id, it.key.clone())).collect(),
        profiles: profiles.iter().map(|it| (it.id, it.key.clone())).collect(),
        templates: templates.iter().map(|it| (it.id, it.clone())).collect(),
    };
    let mut policy = Policy { version: Some(VERSION), ..Policy::default() };
    if shared {
        let mut implied = closure::implied_keys(db)?;
        let permission = |it: Permission| PermissionEntry {
            implies: implied.remove(&it.id).map(distinct),
            key: it.key,
            description: Patch::or_keep(it.description),
            module: Patch::or_keep(it.module),
        };
        policy.permissions = Some(permissions.into_iter().filter(|it| !it.is_built_in()).map(permission).collect());
        let profile = |it: Profile| {
            Ok(ProfileEntry {
                permissions: keys(sets::allowed_by(db, it.id)?),
                label: other(it.label, &it.key),
                key: it.key,
            })
        };
        policy.profiles = Some(profiles.into_iter().map(profile).collect::<Result<_>>()?);
        let template = |it: RoleTemplate| {
            let permissions = keys(sets::items(db, it.permission_set_id)?);
            let profile = catalog.profile(it.profile_id);
            Ok(TemplateEntry { permissions, profile, label: other(it.label, &it.name), name: it.name })
        };
        policy.role_templates = Some(templates.into_iter().map(template).collect::<Result<_>>()?);
        policy.users = Some(accounts(db, &catalog, organizations, all_accounts)?);
    }
    let entries = organizations.iter().enumerate().map(move |(index, it)| {
        progress.report(format_args!("Reading organization {} of {}", index + 1, organizations.len()));
        organization(db, &catalog, it)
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
    let entry = |it: User| UserEntry {
        key: it.key,
        email: Patch::or_keep(it.email),
        name: Patch::or_keep(it.name),
        active: (!it.active).then_some(false),
        active_profile: catalog.profile(it.active_profile_id),
        instance_admin: it.instance_admin.then_some(true),
    };
    Ok(users.into_iter().map(entry).collect())
}

/// Every list and field is there, empty or not, so that importing it with `--prune` restores exactly this.
fn organization(db: &mut Db, catalog: &Catalog, it: &Organization) -> Result<OrganizationEntry> {
    let id = OrgId(it.id);
    let members = Member::all(db, id)?;
    let projects = Project::all(db, id)?;
    let teams = Team::all(db, id)?;
    let roles = Role::all(db, id)?;
    let users: HashMap<Id, &String> = members.iter().map(|it| (it.user_id, &it.user_key)).collect();
    // Projects, teams and roles take their ids from one counter.
    let slugs = projects.iter().map(|it| (it.id, &it.slug)).chain(teams.iter().map(|it| (it.id, &it.slug)));
    let names: HashMap<Id, &String> = slugs.chain(roles.iter().map(|it| (it.id, &it.name))).collect();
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
    let member = |it: Member| MemberEntry {
        user: it.user_key,
        username: Patch::or_clear(it.username),
        name: Patch::or_clear(it.name),
        email: Patch::or_clear(it.email),
    };
    let team = |it: Team| TeamEntry {
        members: Some(distinct(staff.remove(&it.id).unwrap_or_default())),
        name: Some(it.name),
        slug: it.slug,
    };
    Ok(OrganizationEntry {
        slug: it.slug.clone(),
        name: Some(it.name.clone()),
        projects: Some(projects.into_iter().map(|it| ProjectEntry { name: Some(it.name), slug: it.slug }).collect()),
        members: Some(members.into_iter().map(member).collect()),
        teams: Some(teams.into_iter().map(team).collect()),
        roles: Some(
            roles
                .into_iter()
                .filter(|it| it.name != OWNER_ROLE)
                .map(|it| role(db, catalog, it))
                .collect::<Result<_>>()?,
        ),
        assignments: Some(distinct(assignments).into_iter().map(assignment).collect()),
        grants: Some(distinct(grants).into_iter().map(grant).collect()),
    })
}

fn role(db: &mut Db, catalog: &Catalog, it: Role) -> Result<RoleEntry> {
    let template = it.template_id.and_then(|id| catalog.templates.get(&id));
    let profile = match it.profile_id {
        _ if it.follows_template => Patch::Keep,
        None => Patch::Clear,
        own => catalog.profile(own),
    };
    Ok(RoleEntry {
        template: template.map(|template| template.name.clone()),
        label: Some(it.label),
        name: it.name,
        description: Patch::or_clear(it.description),
        profile,
        system: Some(it.system),
        permissions: if it.follows_template { None } else { keys(sets::items(db, it.permission_set_id)?) },
    })
}
