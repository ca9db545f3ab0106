//! Steps that each save a row: other roles for a group, doing without a role, editing one, and one in place of several.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet},
};

use fixedbitset::FixedBitSet;

use super::{Miner, Role};

/// Bounds on the memory of [`Miner::unions`]: the roles of one group that are paired, the pairs, and their permissions.
const PAIRED_ROLES: usize = 64;
const PAIRS: usize = 100_000;
const PAIRED_ITEMS: usize = 2_000_000;

/// The roles of a group, and the grants that those leave.
type Cover = (Vec<usize>, FixedBitSet);

fn rows((roles, left): &Cover) -> usize {
    roles.len() + left.count_ones(..)
}

impl Miner {
    pub(super) fn improve(&mut self, go_on: &mut impl FnMut() -> bool) -> Option<()> {
        for group in 0..self.groups.len() {
            self.require_time(go_on)?;
            let kept = self.cover(group, self.groups[group].roles.clone(), None);
            let afresh = self.cover(group, Vec::new(), None);
            let best = if rows(&afresh) < rows(&kept) { afresh } else { kept };
            if rows(&best) < self.groups[group].rows() {
                (self.groups[group].roles, self.groups[group].left) = best;
            }
        }
        for role in (0..self.roles.len()).rev() {
            self.require_time(go_on)?;
            if !self.roles[role].exists && !self.do_without(role) {
                self.edit(role);
            }
        }
        for items in self.unions() {
            self.require_time(go_on)?;
            self.unite(items);
        }
        Some(())
    }

    /// What a group has in all, and in each two of its roles. Those of the largest groups come first.
    fn unions(&self) -> Vec<Vec<usize>> {
        let mut weights: BTreeMap<Vec<usize>, usize> = BTreeMap::new();
        let mut pairs: BTreeMap<(usize, usize), usize> = BTreeMap::new();
        for group in self.groups.iter().filter(|group| group.rows() > 1) {
            *weights.entry(group.grants.ones().collect()).or_default() += group.weight();
            let paired = if pairs.len() < PAIRS { PAIRED_ROLES } else { 0 };
            for (index, &one) in group.roles.iter().enumerate().take(paired) {
                for &other in &group.roles[..index] {
                    *pairs.entry((one.min(other), one.max(other))).or_default() += group.weight();
                }
            }
        }
        let mut items = 0;
        for ((one, other), weight) in pairs.into_iter().filter(|&(_, weight)| weight > 1) {
            items += self.roles[one].items.len() + self.roles[other].items.len();
            if items > PAIRED_ITEMS {
                break;
            }
            let union = BTreeSet::from_iter(self.roles[one].items.iter().chain(&self.roles[other].items).copied());
            *weights.entry(union.into_iter().collect()).or_default() += weight;
        }
        self.spend(20 * items);
        let mut all = Vec::from_iter(weights.into_iter().filter(|&(_, weight)| weight > 1));
        all.sort_by_key(|&(_, weight)| Reverse(weight));
        all.into_iter().map(|(items, _)| items).collect()
    }

    /// Adds a role, if it pays by taking the place of several that its users have.
    fn unite(&mut self, items: Vec<usize>) {
        let (role, cost, eligible) = (self.roles.len(), 1 + items.len(), self.eligible(&items));
        self.roles.push(Role { items, exists: false, eligible: eligible.clone() });
        let mut saved = 0;
        let mut covers = Vec::new();
        for index in eligible.ones() {
            let group = &self.groups[index];
            let cover = self.pruned(index, [&group.roles[..], &[role]].concat());
            if rows(&cover) < group.rows() {
                saved += group.weight() * (group.rows() - rows(&cover));
                covers.push((index, cover));
            }
        }
        if saved <= cost {
            self.roles.pop();
            return;
        }
        for (index, cover) in covers {
            (self.groups[index].roles, self.groups[index].left) = cover;
        }
    }

    fn left_by(&self, group: usize, roles: impl Iterator<Item = usize>) -> FixedBitSet {
        let mut left = self.groups[group].grants.clone();
        for role in roles {
            self.spend(4 + self.roles[role].items.len());
            self.roles[role].items.iter().for_each(|&item| left.remove(item));
        }
        left
    }

    /// Adds to `roles` while that pays, but never `barred`.
    fn cover(&self, group: usize, mut roles: Vec<usize>, barred: Option<usize>) -> Cover {
        self.spend(self.roles.len());
        let is_open = |&role: &usize| Some(role) != barred && self.roles[role].eligible.contains(group);
        let open: Vec<usize> = (0..self.roles.len()).filter(is_open).collect();
        let mut left = self.left_by(group, roles.iter().copied());
        loop {
            let gains = open.iter().map(|&role| (self.overlap(&self.roles[role].items, &left), Reverse(role)));
            let Some((2.., Reverse(role))) = gains.max() else { break };
            roles.push(role);
            self.roles[role].items.iter().for_each(|&item| left.remove(item));
        }
        self.pruned(group, roles)
    }

    /// Drops the roles that do not pay, the first ones first.
    fn pruned(&self, group: usize, mut roles: Vec<usize>) -> Cover {
        let mut left = self.left_by(group, roles.iter().copied());
        for role in roles.clone() {
            let without = self.left_by(group, roles.iter().copied().filter(|&other| other != role));
            if self.overlap(&self.roles[role].items, &without) < 2 {
                roles.retain(|&other| other != role);
                left = without;
            }
        }
        (roles, left)
    }

    fn users_of(&self, role: usize) -> Vec<usize> {
        self.roles[role].eligible.ones().filter(|&group| self.groups[group].roles.contains(&role)).collect()
    }

    fn others(&self, group: usize, role: usize) -> impl Iterator<Item = usize> {
        self.groups[group].roles.iter().copied().filter(move |&other| other != role)
    }

    /// Removes a role, if it takes more rows than its users would without it.
    fn do_without(&mut self, role: usize) -> bool {
        let (mut with, mut without) = (1 + self.roles[role].items.len(), 0);
        let mut covers = Vec::new();
        for index in self.users_of(role) {
            let cover = self.cover(index, self.others(index, role).collect(), Some(role));
            with += self.groups[index].weight() * self.groups[index].rows();
            without += self.groups[index].weight() * rows(&cover);
            covers.push((index, cover));
        }
        if without >= with {
            return false;
        }
        for (index, cover) in covers {
            (self.groups[index].roles, self.groups[index].left) = cover;
        }
        self.roles.remove(role);
        for later in self.groups.iter_mut().flat_map(|group| &mut group.roles).filter(|other| **other > role) {
            *later -= 1;
        }
        true
    }

    /// Takes out the permissions that none of its users needs from it, and adds those that all may have and two need.
    fn edit(&mut self, role: usize) {
        let users = self.users_of(role);
        let mut needs = vec![0; self.allowed.len()];
        for &group in &users {
            for permission in self.left_by(group, self.others(group, role)).ones() {
                needs[permission] += self.groups[group].weight();
            }
        }
        let belongs = |&permission: &usize| match needs[permission] {
            0 => false,
            1 => self.roles[role].items.binary_search(&permission).is_ok(),
            _ => users.iter().all(|&group| self.allowed[permission].contains(group)),
        };
        let items: Vec<usize> = (0..needs.len()).filter(belongs).collect();
        if items.is_empty() || items == self.roles[role].items {
            return;
        }
        self.roles[role].eligible = self.eligible(&items);
        self.roles[role].items = items;
        for group in users {
            self.groups[group].left = self.left_by(group, self.groups[group].roles.iter().copied());
        }
    }
}
