//! Random changes: how each is written, and what it does to the model.

use fastrand::Rng;
use serde_json::json;

use super::world::*;

pub const USERS: [Name; 4] = ["u0", "u1", "u2", "u3"];
pub const PERMISSIONS: [Name; 5] = ["a.0", "a.1", "a.2", "b.0", "b.1"];
pub const ORGANIZATIONS: [Name; 2] = ["o0", "o1"];
pub const PROJECTS: [Name; 2] = ["j0", "j1"];
const TEAMS: [Name; 3] = ["t0", "t1", "t2"];
const TEMPLATES: [Name; 2] = ["r0", "r1"];
const ROLES: [Name; 4] = ["r0", "r1", "r2", "r3"];
const PROFILES: [Name; 2] = ["f0", "f1"];

/// A mutation with random values for all that any mutation takes.
#[derive(Clone)]
pub struct Change {
    pub mutation: Name,
    pub organization: Name,
    pub user: Name,
    account: Name,
    team: Name,
    parent: Option<Name>,
    is_default: bool,
    role: Name,
    project: Name,
    permission: Name,
    implies: Name,
    template: Name,
    profile: Name,
    content: Content,
    row: Row,
    active: bool,
}

/// Each mutation with its weight. Those that a tenant may make come first.
pub const MUTATIONS: [(Name, usize); 36] = [
    ("assignRole", 30),
    ("revokeRole", 6),
    ("grantPermission", 8),
    ("revokePermission", 4),
    ("addTeamMember", 16),
    ("removeTeamMember", 4),
    ("removeMember", 2),
    ("suspendMember", 3),
    ("restoreMember", 6),
    ("linkMember", 2),
    ("leaveOrganization", 1),
    ("createTeam", 12),
    ("updateTeam", 12),
    ("deleteTeam", 2),
    ("createProject", 5),
    ("deleteProject", 2),
    ("createRole", 8),
    ("enableRoleTemplate", 6),
    ("updateRole", 5),
    ("setRolePermissions", 5),
    ("resetRole", 5),
    ("deleteRole", 2),
    ("addMember", 14),
    ("addImplication", 7),
    ("removeImplication", 6),
    ("createPermission", 8),
    ("deletePermission", 1),
    ("createRoleTemplate", 4),
    ("updateRoleTemplate", 4),
    ("deleteRoleTemplate", 1),
    ("deleteProfile", 1),
    ("setUserActive", 4),
    ("switchProfile", 14),
    ("createUser", 6),
    ("deleteUser", 1),
    ("deleteOrganization", 1),
];
pub const OF_TENANTS: usize = 22;

/// The world that [`START`] describes.
pub fn start() -> World {
    World {
        permissions: PERMISSIONS.into_iter().chain(BUILT_IN).collect(),
        implications: BUILT_IN[1..].iter().map(|&implied| (OWN, implied)).collect(),
        profiles: PROFILES.into(),
        users: USERS.map(|user| (user, User::default())).into(),
        organizations: ORGANIZATIONS
            .map(|slug| (slug, Organization { members: USERS[..3].iter().copied().collect(), ..Default::default() }))
            .into(),
        ..World::default()
    }
}

pub const START: &str = "
permissions: [{key: a.0}, {key: a.1}, {key: a.2}, {key: b.0}, {key: b.1}]
profiles: [{key: f0, permissions: &allowed [a.0, a.1, a.2, b.0]}, {key: f1, permissions: *allowed}]
users: [{key: u0}, {key: u1}, {key: u2}, {key: u3}]
organizations: [{slug: o0, members: &members [{user: u0}, {user: u1}, {user: u2}]}, {slug: o1, members: *members}]
";

impl Change {
    pub fn random(random: &mut Rng, mutations: &[(Name, usize)], world: &World) -> Self {
        let weighted: Vec<Name> = mutations.iter().flat_map(|&(name, weight)| vec![name; weight]).collect();
        let mut pick = |names: &[Name]| names[random.usize(..names.len())];
        let (mutation, organization, user, team, role) =
            (pick(&weighted), pick(&ORGANIZATIONS), pick(&USERS), pick(&TEAMS), pick(&ROLES));
        let (project, permission, implies) = (pick(&PROJECTS), pick(&PERMISSIONS), pick(&PERMISSIONS));
        let (template, profile) = (pick(&TEMPLATES), pick(&PROFILES));
        let (account, parent) = (pick(&USERS), pick(&TEAMS));
        let (parent, is_default) = ((random.usize(..3) > 0).then_some(parent), random.usize(..4) == 0);
        let parent = parent.filter(|_| mutation != "createTeam" || random.bool());
        let content = Content {
            permissions: world
                .permissions
                .iter()
                .copied()
                .filter(|key| random.usize(..if PERMISSIONS.contains(key) { 3 } else { 40 }) == 0)
                .collect(),
            profile: (random.usize(..3) == 0).then_some(profile),
        };
        let is_grant = mutation.ends_with("Permission");
        let (holder, held) =
            if is_grant { (user, permission) } else { (if random.bool() { user } else { team }, role) };
        let mut row = Row { holder, held, project: random.bool().then_some(project) };
        if mutation.starts_with("revoke") && random.usize(..4) > 0 {
            let rows = world.organizations.get(organization).into_iter().flat_map(|tenant| &tenant.rows);
            row = random
                .choice(rows.filter(|row| row.held.contains('.') == is_grant).copied().collect::<Vec<_>>())
                .unwrap_or(row);
        }
        let active = random.usize(..3) > 0;
        Self {
            mutation,
            organization,
            user,
            account,
            team,
            parent,
            is_default,
            role,
            project,
            permission,
            implies,
            template,
            profile,
            content,
            row,
            active,
        }
    }

    /// The same change, about another user wherever it is about one.
    pub fn about(self, user: Name) -> Self {
        let holder = if TEAMS.contains(&self.row.holder) { self.row.holder } else { user };
        Self { user, row: Row { holder, ..self.row }, ..self }
    }

    /// Who could ask for this change, and how. A team cannot ask.
    pub fn as_request(&self) -> Option<(Name, String)> {
        let (Row { holder, held, .. }, project) = (self.row, json!(self.row.project));
        let (user, wish) = match self.mutation {
            "addTeamMember" => (self.user, format!("team: '{}'", self.team)),
            "assignRole" => (holder, format!("role: '{held}', project: {project}")),
            _ => (holder, format!("permission: '{held}', project: {project}")),
        };
        let text = format!("requestAccess(organization: '{}', {wish}, reason: 'Please')", self.organization);
        USERS.contains(&user).then_some((user, text))
    }

    pub fn text(&self) -> String {
        let Self {
            mutation, organization, user, team, role, project, permission, implies, template, profile, row, ..
        } = self;
        let permissions = format!("permissions: {}", json!(self.content.permissions));
        let content = format!("{permissions}, profile: {}", json!(self.content.profile));
        let holder = format!(
            "{}: '{}', project: {}",
            if TEAMS.contains(&row.holder) { "team" } else { "user" },
            row.holder,
            json!(row.project)
        );
        let place = format!("parent: {}, isDefault: {}", json!(self.parent), self.is_default);
        let within = |fields: String| format!("organization: '{organization}', {fields}");
        let input = match *mutation {
            "assignRole" | "revokeRole" => within(format!("role: '{}', {holder}", row.held)),
            "grantPermission" | "revokePermission" => within(format!("permission: '{}', {holder}", row.held)),
            "addTeamMember" | "removeTeamMember" => within(format!("team: '{team}', user: '{user}'")),
            "addMember" | "removeMember" | "suspendMember" | "restoreMember" => within(format!("user: '{user}'")),
            "linkMember" => within(format!("user: '{user}', account: '{}', merge: true", self.account)),
            "createTeam" => within(format!("slug: '{team}', {place}")),
            "updateTeam" => within(format!("team: '{team}', {place}")),
            "deleteTeam" => within(format!("team: '{team}'")),
            "createProject" => within(format!("slug: '{project}'")),
            "deleteProject" => within(format!("project: '{project}'")),
            "createRole" => within(format!("name: '{role}', {content}")),
            "enableRoleTemplate" => within(format!("template: '{template}'")),
            "updateRole" => within(format!("role: '{role}', {content}")),
            "setRolePermissions" => within(format!("role: '{role}', {permissions}")),
            "resetRole" => within(format!("role: '{template}'")),
            "deleteRole" => within(format!("role: '{role}', force: true")),
            "deleteOrganization" | "leaveOrganization" => within(String::new()),
            "createOrganization" => format!("slug: '{organization}'"),
            "addImplication" | "removeImplication" => format!("permission: '{permission}', implies: '{implies}'"),
            "createPermission" if self.active => format!("key: '{permission}', splitFrom: '{implies}'"),
            "createPermission" => format!("key: '{permission}'"),
            "deletePermission" => format!("permission: '{permission}', force: true"),
            "createRoleTemplate" => format!("name: '{template}', {content}"),
            "updateRoleTemplate" => format!("template: '{template}', {content}"),
            "deleteRoleTemplate" => format!("template: '{template}', force: true"),
            "deleteProfile" => format!("profile: '{profile}', force: true"),
            "setUserActive" => format!("user: '{user}', active: {}", self.active),
            "switchProfile" => format!("user: '{user}', profile: '{profile}'"),
            "createUser" => format!("key: '{user}'"),
            "deleteUser" => format!("user: '{user}'"),
            other => unreachable!("{other}"),
        };
        format!("{mutation}({input})")
    }

    /// The world after the change, unless it edits something that is not there.
    pub fn apply(&self, before: &World) -> Option<World> {
        let mut world = before.clone();
        let Self { organization, user, permission, implies, template, profile, .. } = *self;
        match self.mutation {
            "createOrganization" => _ = world.organizations.insert(organization, Organization::default()),
            "deleteOrganization" => _ = world.organizations.remove(organization),
            "addImplication" => _ = world.implications.insert((permission, implies)),
            "removeImplication" => _ = world.implications.remove(&(permission, implies)),
            "createPermission" => {
                if world.permissions.insert(permission) && self.active {
                    world.split(implies, permission);
                }
            }
            "deletePermission" => _ = world.permissions.remove(permission),
            "createRoleTemplate" | "updateRoleTemplate" => _ = world.templates.insert(template, self.content.clone()),
            "deleteRoleTemplate" => _ = world.templates.remove(template),
            "deleteProfile" => _ = world.profiles.remove(profile),
            "setUserActive" => world.users.get_mut(user)?.inactive = !self.active,
            "switchProfile" => world.users.get_mut(user)?.profile = Some(profile),
            "createUser" => _ = world.users.insert(user, User::default()),
            "deleteUser" => _ = world.users.remove(user),
            _ => self.apply_within(world.organizations.get_mut(organization)?)?,
        }
        cascade(&mut world);
        Some(world)
    }

    fn apply_within(&self, tenant: &mut Organization) -> Option<()> {
        let Self { user, team, role, project, template, row, .. } = *self;
        match self.mutation {
            "assignRole" | "grantPermission" => _ = tenant.rows.insert(row),
            "revokeRole" | "revokePermission" => _ = tenant.rows.remove(&row),
            "addTeamMember" => _ = tenant.teams.get_mut(team)?.insert(user),
            "removeTeamMember" => _ = tenant.teams.get_mut(team)?.remove(user),
            "addMember" => tenant.add_member(user),
            "removeMember" => _ = tenant.members.remove(user),
            "leaveOrganization" => {
                tenant.members.remove(user);
                tenant.former.insert(user, tenant.suspended.contains(user));
            }
            "suspendMember" if !tenant.members.contains(user) => *tenant.former.get_mut(user)? = true,
            "suspendMember" => _ = tenant.suspended.insert(user),
            "restoreMember" if tenant.suspended.remove(user) => _ = tenant.former.remove(user),
            "restoreMember" => {}
            "linkMember" => tenant.merge(user, self.account),
            "createTeam" | "updateTeam" => {
                tenant.teams.entry(team).or_default();
                tenant.parents.remove(team);
                tenant.parents.extend(self.parent.map(|parent| (team, parent)));
                tenant.defaults.remove(team);
                tenant.defaults.extend(self.is_default.then_some(team));
            }
            "deleteTeam" => {
                tenant.teams.remove(team);
                tenant.defaults.remove(team);
                let above = tenant.parents.remove(team);
                let lifted = |(child, parent)| Some((child, if parent == team { above? } else { parent }));
                tenant.parents = std::mem::take(&mut tenant.parents).into_iter().filter_map(lifted).collect();
            }
            "createProject" => _ = tenant.projects.insert(project),
            "deleteProject" => _ = tenant.projects.remove(project),
            "createRole" => _ = tenant.roles.insert(role, Role { content: self.content.clone(), ..Role::default() }),
            "deleteRole" => _ = tenant.roles.remove(role),
            "resetRole" => tenant.roles.get_mut(template)?.follows = true,
            "enableRoleTemplate" => {
                tenant.roles.entry(template).or_insert(Role {
                    template: Some(template),
                    follows: true,
                    ..Role::default()
                });
            }
            "updateRole" | "setRolePermissions" => {
                let role = tenant.roles.get_mut(role)?;
                let profile = if self.mutation == "updateRole" { self.content.profile } else { role.content.profile };
                let content = Content { profile, ..self.content.clone() };
                role.follows &= role.content == content;
                role.content = content;
            }
            other => unreachable!("{other}"),
        }
        Some(())
    }
}

/// Drops whatever refers to something that is gone, and lets roles follow their templates.
fn cascade(World { permissions, implications, profiles, templates, users, organizations }: &mut World) {
    let survives = |content: &mut Content| {
        content.permissions.retain(|key| permissions.contains(key));
        content.profile.is_none_or(|profile| profiles.contains(profile))
    };
    implications.retain(|(stronger, weaker)| permissions.contains(stronger) && permissions.contains(weaker));
    templates.retain(|_, content| survives(content));
    for Organization { members, suspended, projects, teams, roles, rows, .. } in organizations.values_mut() {
        members.retain(|user| users.contains_key(user));
        suspended.retain(|user| members.contains(user));
        teams.values_mut().for_each(|team| team.retain(|user| members.contains(user)));
        roles.retain(|_, role| {
            match role.template.and_then(|name| templates.get(name)) {
                Some(content) if role.follows => role.content = content.clone(),
                Some(_) => {}
                None => (role.template, role.follows) = (None, false),
            }
            survives(&mut role.content)
        });
        rows.retain(|row| {
            (members.contains(row.holder) || teams.contains_key(row.holder))
                && (roles.contains_key(row.held) || permissions.contains(row.held))
                && row.project.is_none_or(|project| projects.contains(project))
        });
    }
}
