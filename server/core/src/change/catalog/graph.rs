//! Implications as a graph.

use std::collections::{HashMap, HashSet, VecDeque, hash_map::Entry};

use grantbook_store::{Id, rows::distinct};

type Edges = HashMap<Id, Vec<Id>>;

#[derive(Default)]
pub struct Graph {
    weaker: Edges,
    stronger: Edges,
}

impl Graph {
    pub fn new(edges: impl Iterator<Item = (Id, Id)>) -> Self {
        let mut graph = Self::default();
        for (permission, implied) in distinct(edges) {
            graph.weaker.entry(permission).or_default().push(implied);
            graph.stronger.entry(implied).or_default().push(permission);
        }
        graph
    }

    /// A permission and all that it implies.
    pub fn below(&self, permission: Id) -> HashSet<Id> {
        reach(&self.weaker, [permission])
    }

    /// These permissions and all that imply one.
    pub fn above(&self, permissions: impl IntoIterator<Item = Id>) -> HashSet<Id> {
        reach(&self.stronger, permissions)
    }

    /// A cycle, if there is one, with its first permission repeated at the end.
    pub fn cycle(&self) -> Option<Vec<Id>> {
        // Peel off permissions that imply nothing any more. Each that remains implies another that remains.
        let mut remaining: HashMap<Id, usize> = self.weaker.iter().map(|(&id, implied)| (id, implied.len())).collect();
        let mut peeled: Vec<Id> = self.stronger.keys().copied().filter(|id| !remaining.contains_key(id)).collect();
        while let Some(id) = peeled.pop() {
            for &stronger in self.stronger.get(&id).into_iter().flatten() {
                if let Entry::Occupied(mut count) = remaining.entry(stronger) {
                    *count.get_mut() -= 1;
                    if *count.get() == 0 {
                        peeled.push(count.remove_entry().0);
                    }
                }
            }
        }
        let mut walk = vec![*remaining.keys().min()?];
        let mut places = HashMap::from([(walk[0], 0)]);
        loop {
            let next = *self.weaker.get(walk.last()?)?.iter().find(|id| remaining.contains_key(id))?;
            walk.push(next);
            if let Some(start) = places.insert(next, walk.len() - 1) {
                return Some(walk.split_off(start));
            }
        }
    }
}

/// `start`, and all that can be reached from it.
fn reach(edges: &Edges, start: impl IntoIterator<Item = Id>) -> HashSet<Id> {
    let mut queue: VecDeque<Id> = start.into_iter().collect();
    let mut seen: HashSet<Id> = queue.iter().copied().collect();
    while let Some(id) = queue.pop_front() {
        queue.extend(edges.get(&id).into_iter().flatten().filter(|&&next| seen.insert(next)));
    }
    seen
}
