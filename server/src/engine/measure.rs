//! Measures a document with its fragments spread, and stops at the first limit. The library's own limits come too
//! late: it expands the fragments first, which can double with each one.

use std::collections::{HashMap, HashSet};

use async_graphql::{
    Name, Positioned, Variables,
    parser::types::{Directive, ExecutableDocument, Field, OperationType, Selection, SelectionSet},
};
use async_graphql_value::{ConstValue, Value};
use grantbook_shared::{
    Code, Result,
    limits::{ALIASES, ARGUMENT_BYTES, DEPTH, DIRECTIVES, NESTING, SELECTIONS},
};

/// What a value takes in memory beside its text.
const VALUE_BYTES: usize = 64;
/// The library compares a field once for each fragment around it, and keeps an error for each argument that differs.
const COMPARISONS: usize = 3 * SELECTIONS;
const ARGUMENTS: usize = 10;
/// It answers `__typename` without the meter, so its aliases and its repeats on one object are limited here.
const TYPENAME_ALIASES: usize = 8;
const TYPENAME_REPEATS: usize = 100;
/// Events are not metered either.
const SUBSCRIPTION_SELECTIONS: usize = 64;

/// How many bytes a document's arguments have, as far as that is known without its variables.
#[derive(Default)]
pub struct Arguments {
    literal: usize,
    uses: HashMap<Name, usize>,
    defaults: HashMap<Name, usize>,
}

impl Arguments {
    pub fn check(&self, variables: &Variables) -> Result<()> {
        let size = |name| variables.get(name).map_or(0, size).max(self.defaults.get(name).copied().unwrap_or(0));
        let total = self
            .uses
            .iter()
            .fold(self.literal, |total, (name, uses)| total.saturating_add(uses.saturating_mul(size(name))));
        within(total, ARGUMENT_BYTES, "bytes of arguments, with each variable counted wherever it is used")
    }

    fn add(&mut self, value: &Value) {
        self.literal += VALUE_BYTES;
        match value {
            Value::Variable(name) => *self.uses.entry(name.clone()).or_default() += 1,
            Value::String(text) => self.literal += text.len(),
            Value::List(items) => items.iter().for_each(|item| self.add(item)),
            Value::Object(fields) => fields.values().for_each(|field| self.add(field)),
            _ => {}
        }
    }
}

pub fn size(value: &ConstValue) -> usize {
    VALUE_BYTES
        + match value {
            ConstValue::String(text) => text.len(),
            ConstValue::List(items) => items.iter().map(size).sum(),
            ConstValue::Object(fields) => fields.iter().map(|(name, field)| name.len() + size(field)).sum(),
            _ => 0,
        }
}

fn within(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        Err(Code::LimitExceeded.because(format!("A request has at most {limit} {what}.")))
    } else {
        Ok(())
    }
}

struct Walk<'a> {
    document: &'a ExecutableDocument,
    selections: usize,
    comparisons: usize,
    aliases: usize,
    typename_aliases: HashSet<&'a Name>,
    directives: usize,
    arguments: Arguments,
    /// The fragments that are being spread, and all that ever were.
    open: Vec<&'a Name>,
    seen: HashSet<&'a Name>,
}

pub fn measure(document: &ExecutableDocument) -> Result<Arguments> {
    let mut walk = Walk {
        document,
        selections: 0,
        comparisons: 0,
        aliases: 0,
        typename_aliases: HashSet::new(),
        directives: 0,
        arguments: Arguments::default(),
        open: Vec::new(),
        seen: HashSet::new(),
    };
    for (_, operation) in document.operations.iter() {
        for variable in operation.node.variable_definitions.iter().map(|variable| &variable.node) {
            let largest = walk.arguments.defaults.entry(variable.name.node.clone()).or_default();
            *largest = variable.default_value().map_or(0, size).max(*largest);
            walk.directives(&variable.directives)?;
        }
        walk.directives(&operation.node.directives)?;
        let (set, before) = (&operation.node.selection_set.node, walk.selections);
        walk.set(set, Place::ROOT, &mut 0)?;
        if operation.node.ty == OperationType::Subscription {
            within(walk.selections - before, SUBSCRIPTION_SELECTIONS, "fields in a subscription")?;
            // The library would pass over a fragment there, and send nothing.
            if !matches!(&set.items[..], [only] if matches!(only.node, Selection::Field(_))) {
                return Err(Code::Invalid.because("A subscription starts with exactly one field, and no fragment."));
            }
        }
    }
    // The library validates unused fragments too.
    for name in document.fragments.keys() {
        if !walk.seen.contains(name) {
            walk.fragment(name, Place::ROOT, &mut 0)?;
        }
    }
    Ok(walk.arguments)
}

#[derive(Clone, Copy)]
struct Place {
    /// Levels of fields, and of fields and fragments.
    depth: usize,
    nesting: usize,
    /// The fragments since the last field.
    fragments: usize,
}

impl Place {
    const ROOT: Self = Self { depth: 1, nesting: 1, fragments: 0 };
}

impl<'a> Walk<'a> {
    /// `typenames` counts how often the object at hand is asked for its type.
    fn set(&mut self, set: &'a SelectionSet, place: Place, typenames: &mut usize) -> Result<()> {
        within(place.nesting, NESTING, "levels of fields and fragments")?;
        let inside = Place { nesting: place.nesting + 1, fragments: place.fragments + 1, ..place };
        for selection in set.items.iter().map(|selection| &selection.node) {
            self.selections += 1;
            within(
                self.selections,
                SELECTIONS,
                "fields and spreads, with each fragment counted wherever it is spread",
            )?;
            self.directives(selection.directives())?;
            match selection {
                Selection::Field(field) => self.field(&field.node, place, typenames)?,
                Selection::InlineFragment(fragment) => {
                    self.set(&fragment.node.selection_set.node, inside, typenames)?
                }
                Selection::FragmentSpread(spread) => {
                    self.fragment(&spread.node.fragment_name.node, inside, typenames)?
                }
            }
        }
        Ok(())
    }

    fn field(&mut self, field: &'a Field, place: Place, typenames: &mut usize) -> Result<()> {
        within(place.depth, DEPTH, "levels of fields")?;
        self.aliases += usize::from(field.alias.is_some());
        within(self.aliases, ALIASES, "aliases")?;
        self.comparisons += 1 + place.fragments;
        within(self.comparisons, COMPARISONS, "fields, with each counted again for each fragment around it")?;
        if field.name.node == "__typename" {
            *typenames += 1;
            within(*typenames, TYPENAME_REPEATS, "__typename fields on one object")?;
            self.typename_aliases.extend(field.alias.as_ref().map(|alias| &alias.node));
            within(self.typename_aliases.len(), TYPENAME_ALIASES, "aliases of __typename")?;
        }
        self.arguments(&field.arguments)?;
        let below = Place { depth: place.depth + 1, nesting: place.nesting + 1, fragments: 0 };
        self.set(&field.selection_set.node, below, &mut 0)
    }

    fn fragment(&mut self, name: &'a Name, place: Place, typenames: &mut usize) -> Result<()> {
        let Some(fragment) = self.document.fragments.get(name) else { return Ok(()) };
        if self.open.contains(&name) {
            return Err(Code::Invalid.because(format!("The fragment {name} spreads itself.")));
        }
        self.seen.insert(name);
        self.open.push(name);
        self.directives(&fragment.node.directives)?;
        self.set(&fragment.node.selection_set.node, place, typenames)?;
        self.open.pop();
        Ok(())
    }

    fn directives(&mut self, directives: &[Positioned<Directive>]) -> Result<()> {
        self.directives += directives.len();
        within(self.directives, DIRECTIVES, "directives")?;
        directives.iter().try_for_each(|directive| self.arguments(&directive.node.arguments))
    }

    fn arguments(&mut self, arguments: &[(Positioned<Name>, Positioned<Value>)]) -> Result<()> {
        within(arguments.len(), ARGUMENTS, "arguments to one field or directive")?;
        arguments.iter().for_each(|(_, value)| self.arguments.add(&value.node));
        within(
            self.arguments.literal,
            ARGUMENT_BYTES,
            "bytes of arguments, with each fragment counted wherever it is spread",
        )
    }
}
