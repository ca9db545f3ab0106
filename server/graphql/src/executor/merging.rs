//! Fields with one response key are merged, so they must have the same arguments.
//!
//! `apollo-compiler` has this rule too, but takes a list for equal to a longer one that starts with it, and copies the
//! arguments into an error for each field that differs. This runs before it, and stops at the first conflict.

use std::collections::HashSet;

use apollo_compiler::{
    ExecutableDocument, Name, Node, Schema,
    ast::Value,
    collections::IndexMap,
    executable::{Field, Selection, SelectionSet},
};
use grantbook_shared::limits::SELECTIONS;

use super::{Rejection, measure::within, positions::Positions};

/// A field of an interface is compared once for each of its types that has fields of its own.
const COMPARISONS: usize = 10 * SELECTIONS;

/// A field, and the type that it is selected on.
type Selected<'a> = (&'a Name, &'a Node<Field>);

pub struct Merging<'a> {
    schema: &'a Schema,
    document: &'a ExecutableDocument,
    positions: &'a Positions,
    comparisons: usize,
}

impl<'a> Merging<'a> {
    pub fn new(schema: &'a Schema, document: &'a ExecutableDocument, positions: &'a Positions) -> Self {
        Self { schema, document, positions, comparisons: 0 }
    }

    /// The fields of `sets` and of their fragments, by response key.
    pub fn by_key(&self, sets: &[&'a SelectionSet]) -> IndexMap<&'a Name, Vec<Selected<'a>>> {
        let mut by_key: IndexMap<_, Vec<_>> = IndexMap::default();
        let mut spread = HashSet::new();
        let mut waiting = sets.to_vec();
        while let Some(set) = waiting.pop() {
            for selection in &set.selections {
                match selection {
                    Selection::Field(field) => by_key.entry(field.response_key()).or_default().push((&set.ty, field)),
                    Selection::InlineFragment(fragment) => waiting.push(&fragment.selection_set),
                    Selection::FragmentSpread(named) if spread.insert(&named.fragment_name) => {
                        let fragment = self.document.fragments.get(&named.fragment_name);
                        waiting.extend(fragment.map(|fragment| &fragment.selection_set));
                    }
                    Selection::FragmentSpread(_) => {}
                }
            }
        }
        by_key
    }

    pub fn require_same_arguments(&mut self, sets: &[&'a SelectionSet]) -> Result<(), Rejection> {
        for (key, fields) in self.by_key(sets) {
            for group in self.that_can_meet(fields) {
                self.comparisons += group.len();
                within(self.comparisons, COMPARISONS, "fields, with each counted for every type of an interface")?;
                if let Some(other) = group[1..].iter().find(|other| !are_alike(group[0], other)) {
                    let message =
                        format!("{key} is selected twice, with another field or other arguments. Give one an alias.");
                    return Err(Rejection::at(self.positions.find(other.location()), message));
                }
                let below: Vec<_> = group.iter().map(|field| &field.selection_set).collect();
                self.require_same_arguments(&below)?;
            }
        }
        Ok(())
    }

    /// Fields on two different object types never meet. One on an interface can meet any other.
    fn that_can_meet(&self, fields: Vec<Selected<'a>>) -> Vec<Vec<&'a Node<Field>>> {
        let mut on_objects: IndexMap<&Name, Vec<_>> = IndexMap::default();
        let mut on_interfaces = Vec::new();
        for (parent, field) in fields {
            match self.schema.get_object(parent) {
                Some(_) => on_objects.entry(parent).or_default().push(field),
                None => on_interfaces.push(field),
            }
        }
        if on_objects.is_empty() {
            return vec![on_interfaces];
        }
        on_objects.into_values().map(|own| [own, on_interfaces.clone()].concat()).collect()
    }
}

fn are_alike(one: &Field, other: &Field) -> bool {
    let has_all_of = |one: &Field, other: &Field| {
        other.arguments.iter().all(|argument| {
            one.specified_argument_by_name(&argument.name).is_some_and(|value| are_equal(value, &argument.value))
        })
    };
    one.name == other.name && one.arguments.len() == other.arguments.len() && has_all_of(one, other)
}

/// The order of an object's fields does not count.
fn are_equal(one: &Value, other: &Value) -> bool {
    match (one, other) {
        (Value::List(one), Value::List(other)) => {
            one.len() == other.len() && one.iter().zip(other).all(|(one, other)| are_equal(one, other))
        }
        (Value::Object(one), Value::Object(other)) => {
            let is_in_other = |(name, value): &(Name, Node<Value>)| {
                other.iter().find(|(same, _)| same == name).is_some_and(|(_, same)| are_equal(value, same))
            };
            one.len() == other.len() && one.iter().all(is_in_other)
        }
        _ => one == other,
    }
}
