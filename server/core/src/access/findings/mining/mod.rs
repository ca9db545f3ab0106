//! Finds roles that let the same grants be stored in fewer rows. A row is a role, one of its permissions, an
//! assignment, or a grant that is left. The fewest roles would be the wrong aim: that can take one for each permission.
//!
//! It keeps picking the candidate that replaces the most grants for each row that it adds, then improves on what it has
//! picked, and repeats both until neither saves a row. Permissions are numbers from 0 here.

mod candidates;
mod improving;

use std::{cell::Cell, cmp::Reverse, collections::BinaryHeap};

use fixedbitset::FixedBitSet;

/// Grants without any pattern would keep it going for minutes. It ends by its steps and not by the clock, so that the
/// same grants always give the same roles.
const STEPS: u64 = 500_000_000;

/// Those who have the same grants.
pub struct Group {
    /// The caller's numbers for them.
    pub holders: Vec<usize>,
    grants: FixedBitSet,
    /// The grants that none of its roles has.
    left: FixedBitSet,
    /// Indexes into [`Miner::roles`].
    pub roles: Vec<usize>,
}

impl Group {
    fn weight(&self) -> usize {
        self.holders.len()
    }

    /// The rows that one of them takes.
    fn rows(&self) -> usize {
        self.roles.len() + self.left.count_ones(..)
    }
}

pub struct Role {
    /// Sorted.
    pub items: Vec<usize>,
    /// One that is stored already costs no row, and cannot be edited.
    exists: bool,
    /// The groups that have all of it anyway.
    eligible: FixedBitSet,
}

struct Offer {
    items: Vec<usize>,
    /// The grants that it replaces for each thousand rows that it adds.
    worth: u64,
}

pub struct Miner {
    pub groups: Vec<Group>,
    pub roles: Vec<Role>,
    /// For each permission, the groups whose grants give it.
    allowed: Vec<FixedBitSet>,
    steps: Cell<u64>,
}

impl Miner {
    /// Each group is its holders and its grants. `implied` has, for each permission, itself and all that it implies.
    pub fn new(groups: Vec<(Vec<usize>, Vec<usize>)>, implied: &[Vec<usize>]) -> Self {
        let allowed = vec![FixedBitSet::with_capacity(groups.len()); implied.len()];
        let mut miner = Self { groups: Vec::new(), roles: Vec::new(), allowed, steps: Cell::new(0) };
        for (index, (holders, listed)) in groups.into_iter().enumerate() {
            let mut grants = FixedBitSet::with_capacity(implied.len());
            for grant in listed {
                grants.insert(grant);
                for &permission in &implied[grant] {
                    miner.allowed[permission].insert(index);
                }
            }
            miner.groups.push(Group { holders, left: grants.clone(), grants, roles: Vec::new() });
        }
        miner
    }

    pub fn add_existing(&mut self, items: Vec<usize>) {
        let eligible = self.eligible(&items);
        if items.len() > 1 && !eligible.is_clear() {
            self.roles.push(Role { items, exists: true, eligible });
        }
    }

    /// `go_on` is asked now and then. Whenever the search ends, what it has found so far is sound.
    pub fn run(&mut self, go_on: &mut impl FnMut() -> bool) {
        let mut before = usize::MAX;
        while self.rows() < before {
            before = self.rows();
            if self.pick(go_on).and_then(|()| self.improve(go_on)).is_none() {
                return;
            }
        }
    }

    /// Whether it ran to its end.
    pub fn is_finished(&self) -> bool {
        self.steps.get() < STEPS
    }

    fn require_time(&self, go_on: &mut impl FnMut() -> bool) -> Option<()> {
        if self.is_finished() && go_on() { Some(()) } else { None }
    }

    fn spend(&self, steps: usize) {
        self.steps.set(self.steps.get() + steps as u64);
    }

    fn overlap(&self, items: &[usize], set: &FixedBitSet) -> usize {
        self.spend(items.len());
        items.iter().filter(|&&item| set.contains(item)).count()
    }

    fn rows(&self) -> usize {
        let of_groups: usize = self.groups.iter().map(|group| group.weight() * group.rows()).sum();
        let new = self.roles.iter().filter(|role| !role.exists);
        of_groups + new.map(|role| 1 + role.items.len()).sum::<usize>()
    }

    fn eligible(&self, items: &[usize]) -> FixedBitSet {
        let Some((&first, rest)) = items.split_first() else { return FixedBitSet::new() };
        self.spend(items.len() * (4 + self.groups.len() / 256));
        let mut groups = self.allowed[first].clone();
        for &item in rest {
            groups.intersect_with(&self.allowed[item]);
        }
        groups
    }

    /// What a role with these items would do for all who gain by it, if that saves a row. A new one keeps only the items
    /// that some of them need.
    fn offer(&self, items: &[usize], is_new: bool) -> Option<Offer> {
        let mut is_needed = vec![!is_new; items.len()];
        let (mut grants, mut assignments) = (0, 0);
        for group in self.eligible(items).ones().map(|index| &self.groups[index]) {
            let overlap = self.overlap(items, &group.left);
            if overlap > 1 {
                grants += group.weight() * overlap;
                assignments += group.weight();
                for (is_needed, &item) in is_needed.iter_mut().zip(items) {
                    *is_needed |= group.left.contains(item);
                }
            }
        }
        let items =
            Vec::from_iter(items.iter().zip(is_needed).filter(|(_, is_needed)| *is_needed).map(|(&item, _)| item));
        let rows = assignments + if is_new { 1 + items.len() } else { 0 };
        (grants > rows).then(|| Offer { items, worth: 1_000 * grants as u64 / rows as u64 })
    }

    fn pick(&mut self, go_on: &mut impl FnMut() -> bool) -> Option<()> {
        let known = self.roles.len();
        let mut all: Vec<Vec<usize>> = self.roles.iter().map(|role| role.items.clone()).collect();
        all.extend(candidates::of(&self.groups));
        self.spend(20 * all.iter().map(Vec::len).sum::<usize>());
        // An offer seldom gets better as others are picked, so only the best is worked out anew. Of equals, a role that
        // there is comes first.
        let mut queue = BinaryHeap::from_iter((0..all.len()).map(|index| (u64::MAX, Reverse(index))));
        while let Some((expected, Reverse(index))) = queue.pop() {
            self.require_time(go_on)?;
            match self.offer(&all[index], index >= known) {
                None => {}
                Some(Offer { worth, .. }) if worth < expected => queue.push((worth, Reverse(index))),
                Some(_) if index < known => self.hand_out(index),
                Some(Offer { items, .. }) => {
                    self.roles.push(Role { eligible: self.eligible(&items), items, exists: false });
                    self.hand_out(self.roles.len() - 1);
                }
            }
        }
        Some(())
    }

    fn hand_out(&mut self, role: usize) {
        let Role { items, eligible, .. } = &self.roles[role];
        for index in eligible.ones() {
            if self.overlap(items, &self.groups[index].left) > 1 {
                let group = &mut self.groups[index];
                group.roles.push(role);
                items.iter().for_each(|&item| group.left.remove(item));
            }
        }
    }
}
