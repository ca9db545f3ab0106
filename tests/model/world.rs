//! The access rule, as naively as it can be said. It shares no code with the server.

use std::collections::{BTreeMap, BTreeSet};

pub type Name = &'static str;
pub type Names = BTreeSet<Name>;
/// A user, a permission, an organization, and maybe a project.
pub type Fact = (Name, Name, Name, Option<Name>);

pub const OWN: Name = "grantbook.organization.manage";
pub const SUSPEND: Name = "grantbook.members.suspend";
pub const BUILT_IN: [Name; 9] = [
    OWN,
    "grantbook.access.view",
    "grantbook.members.manage",
    "grantbook.teams.manage",
    "grantbook.projects.manage",
    "grantbook.roles.manage",
    "grantbook.assignments.manage",
    "grantbook.audit.view",
    SUSPEND,
];

#[derive(Clone, Default)]
pub struct World {
    pub permissions: Names,
    pub implications: BTreeSet<(Name, Name)>,
    pub profiles: Names,
    pub templates: BTreeMap<Name, Content>,
    pub users: BTreeMap<Name, User>,
    pub organizations: BTreeMap<Name, Organization>,
}

#[derive(Clone, Default, PartialEq)]
pub struct Content {
    pub permissions: Names,
    pub profile: Option<Name>,
}

#[derive(Clone, Default)]
pub struct User {
    pub inactive: bool,
    pub profile: Option<Name>,
}

#[derive(Clone, Default)]
pub struct Role {
    pub content: Content,
    pub template: Option<Name>,
    pub follows: bool,
}

#[derive(Clone, Default)]
pub struct Organization {
    pub members: Names,
    pub suspended: Names,
    /// Those who left by themselves, and whether they are to come back suspended.
    pub former: BTreeMap<Name, bool>,
    pub projects: Names,
    pub teams: BTreeMap<Name, Names>,
    pub parents: BTreeMap<Name, Name>,
    pub defaults: Names,
    pub roles: BTreeMap<Name, Role>,
    pub rows: BTreeSet<Row>,
}

/// An assignment or a grant. Users, teams, roles and permissions have names that tell them apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    pub holder: Name,
    pub held: Name,
    pub project: Option<Name>,
}

/// What is disregarded.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Ignoring {
    Nothing,
    Profiles,
    ProfilesAndActivity,
    /// Suspension too.
    Everything,
}

impl Organization {
    /// A team and those above it. The length bounds the walk in a world with a cycle, which the server then refuses.
    pub fn lineage(&self, team: Name) -> Vec<Name> {
        std::iter::successors(Some(team), |team| self.parents.get(team).copied()).take(self.teams.len()).collect()
    }

    /// A team's row comes once for each of the user's teams that leads to it.
    pub fn rows_of(&self, user: Name) -> Vec<&Row> {
        let teams = self.teams.iter().filter(|(_, members)| members.contains(user));
        let holders = teams.flat_map(|(team, _)| self.lineage(team)).chain([user]);
        holders.flat_map(|holder| self.rows.iter().filter(move |row| row.holder == holder)).collect()
    }

    pub fn add_member(&mut self, user: Name) {
        if self.members.insert(user) {
            self.take_back(user);
            for team in &self.defaults {
                self.teams.get_mut(team).unwrap().insert(user);
            }
        }
    }

    fn take_back(&mut self, user: Name) {
        if self.former.get(user) == Some(&true) {
            self.suspended.insert(user);
        } else if !self.suspended.contains(user) {
            self.former.remove(user);
        }
    }

    pub fn merge(&mut self, user: Name, account: Name) {
        let is_new = !self.members.contains(account);
        for names in self.teams.values_mut().chain([&mut self.members, &mut self.suspended]) {
            if names.remove(user) {
                names.insert(account);
            }
        }
        if is_new {
            self.take_back(account);
        }
        self.rows = self
            .rows
            .iter()
            .map(|&row| if row.holder == user { Row { holder: account, ..row } } else { row })
            .collect();
    }
}

impl World {
    /// Lists or grants `new` wherever `source` is.
    pub fn split(&mut self, source: Name, new: Name) {
        let extend =
            |content: &mut Content| content.permissions.extend(content.permissions.contains(source).then_some(new));
        self.templates.values_mut().for_each(extend);
        for tenant in self.organizations.values_mut() {
            tenant.roles.values_mut().for_each(|role| extend(&mut role.content));
            let copies = Vec::from_iter(
                tenant.rows.iter().filter(|row| row.held == source).map(|&row| Row { held: new, ..row }),
            );
            tenant.rows.extend(copies);
        }
    }

    pub fn leads(&self, from: Name, to: Name) -> bool {
        // The length bounds the search in a world with a cycle, which the server then refuses.
        self.leads_within(from, to, super::changes::PERMISSIONS.len())
    }

    fn leads_within(&self, from: Name, to: Name, steps: usize) -> bool {
        from == to
            || steps > 0
                && self
                    .implications
                    .iter()
                    .any(|&(stronger, weaker)| stronger == from && self.leads_within(weaker, to, steps - 1))
    }

    /// How many pairs of a row and a permission that it lists make a fact true.
    pub fn paths(&self, (user, permission, organization, project): Fact, ignoring: Ignoring) -> usize {
        let (Some(account), Some(tenant)) = (self.users.get(user), self.organizations.get(organization)) else {
            return 0;
        };
        if (account.inactive && ignoring < Ignoring::ProfilesAndActivity)
            || !tenant.members.contains(user)
            || (tenant.suspended.contains(user) && ignoring < Ignoring::Everything)
            || project.is_some_and(|project| !tenant.projects.contains(project))
        {
            return 0;
        }
        let listed = |row: &Row| match tenant.roles.get(row.held).map(|role| &role.content) {
            None => Names::from([row.held]),
            Some(role) if role.profile.is_none() || role.profile == account.profile || ignoring > Ignoring::Nothing => {
                role.permissions.clone()
            }
            Some(_) => Names::new(),
        };
        let rows = tenant.rows_of(user).into_iter().filter(|row| row.project.is_none() || row.project == project);
        rows.flat_map(listed).filter(|listed| self.leads(listed, permission)).count()
    }

    pub fn allows(&self, fact: Fact) -> bool {
        self.paths(fact, Ignoring::Nothing) > 0
    }

    /// Whether a new member would hold what this fact is about, under some profile.
    pub fn is_default(&self, (_, permission, organization, project): Fact) -> bool {
        let mut world = self.clone();
        world.users.insert("newcomer", User::default());
        world.organizations.get_mut(organization).unwrap().add_member("newcomer");
        world.paths(("newcomer", permission, organization, project), Ignoring::Profiles) > 0
    }

    /// Every true fact.
    pub fn facts(&self, ignoring: Ignoring) -> BTreeSet<Fact> {
        let mut facts = BTreeSet::new();
        for (&organization, tenant) in &self.organizations {
            for project in tenant.projects.iter().copied().map(Some).chain([None]) {
                for &user in &tenant.members {
                    facts.extend(self.permissions.iter().map(|&permission| (user, permission, organization, project)));
                }
            }
        }
        facts.retain(|&fact| self.paths(fact, ignoring) > 0);
        facts
    }
}
