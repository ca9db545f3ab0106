//! One domain's rows, as an organization.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use grantbook_shared::{
    policy::{AssignmentEntry, GrantEntry, MemberEntry, RoleEntry},
    v2::OrganizationEntry,
};

use super::rows::{Link, Rule};

/// Casbin follows ten links from a user. The first leads to their role.
const LINKS_FROM_A_ROLE: usize = 9;

#[derive(Default)]
pub struct Domain<'a> {
    /// The keys that each name has by a rule of its own.
    keys: BTreeMap<&'a str, BTreeSet<String>>,
    /// The roles that each name has by one link.
    roles: BTreeMap<&'a str, BTreeSet<&'a str>>,
}

impl<'a> Domain<'a> {
    pub fn new(rules: impl Iterator<Item = &'a Rule>, links: impl Iterator<Item = &'a Link>) -> Self {
        let mut domain = Self::default();
        for rule in rules {
            domain.keys.entry(&rule.subject).or_default().insert(rule.key());
        }
        for link in links {
            domain.roles.entry(&link.member).or_default().insert(&link.role);
        }
        domain
    }

    pub fn names(&self) -> BTreeSet<&'a str> {
        self.keys.keys().chain(self.roles.keys()).chain(self.roles.values().flatten()).copied().collect()
    }

    /// A role with all that it inherits, and whether its chain goes on beyond what Casbin follows.
    pub fn role(&self, name: &'a str) -> (RoleEntry, bool) {
        let mut reached = HashSet::from([name]);
        let mut level = vec![name];
        let mut keys = BTreeSet::new();
        for _ in 0..=LINKS_FROM_A_ROLE {
            keys.extend(level.iter().filter_map(|role| self.keys.get(role)).flatten());
            let next = level.iter().filter_map(|role| self.roles.get(role)).flatten().copied();
            level = next.filter(|role| reached.insert(role)).collect();
        }
        let permissions = Some(keys.into_iter().cloned().collect());
        (RoleEntry { name: name.to_owned(), permissions, ..RoleEntry::default() }, !level.is_empty())
    }

    /// Adds a user, with the roles and the rules that name them.
    pub fn add_user(&self, user: &str, organization: &mut OrganizationEntry) {
        organization.members.get_or_insert_default().push(MemberEntry { user: user.to_owned(), ..Default::default() });
        for &role in self.roles.get(user).into_iter().flatten() {
            let entry = AssignmentEntry { role: role.to_owned(), user: Some(user.to_owned()), ..Default::default() };
            organization.assignments.get_or_insert_default().push(entry);
        }
        for key in self.keys.get(user).into_iter().flatten() {
            let entry = GrantEntry { user: user.to_owned(), permission: key.clone(), ..Default::default() };
            organization.grants.get_or_insert_default().push(entry);
        }
    }
}
