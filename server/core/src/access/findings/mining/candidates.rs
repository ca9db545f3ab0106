//! The sets of permissions that are worth trying as roles.

use std::{
    cmp::Reverse,
    collections::{BTreeSet, HashMap},
};

use super::Group;

/// The sets that stand for the most grants are intersected with each other, up to so many sets and items in all.
const PAIRED: usize = 500;
const ITEMS: usize = 4_000_000;

/// What each group has left, and what two have in common. It depends on nothing but that, so a later search among the
/// same grants tries the same sets.
pub fn of(groups: &[Group]) -> BTreeSet<Vec<usize>> {
    let mut weights: HashMap<Vec<usize>, usize> = HashMap::new();
    for group in groups {
        *weights.entry(group.left.ones().collect()).or_default() += group.weight();
    }
    let mut sets: Vec<(Vec<usize>, usize)> = weights.into_iter().filter(|(set, _)| set.len() > 1).collect();
    sets.sort_by(|one, other| {
        (Reverse(one.0.len() * one.1), &one.0).cmp(&(Reverse(other.0.len() * other.1), &other.0))
    });

    let mut candidates = BTreeSet::new();
    let mut items = 0;
    for (index, (set, _)) in sets.iter().enumerate().take(PAIRED) {
        for (other, _) in &sets[..index] {
            let common = intersection(set, other);
            let size = common.len();
            if size > 1 && candidates.insert(common) {
                items += size;
            }
        }
        if items > ITEMS {
            break;
        }
    }
    candidates.extend(sets.into_iter().map(|(set, _)| set));
    candidates
}

/// Both are sorted.
fn intersection(one: &[usize], other: &[usize]) -> Vec<usize> {
    let mut rest = other.iter().peekable();
    let mut common = Vec::new();
    for item in one {
        while rest.next_if(|&next| next < item).is_some() {}
        if rest.peek() == Some(&item) {
            common.push(*item);
        }
    }
    common
}
