//! Measures a document with its fragments spread, and stops at the first limit. The library's own limits come too
//! late: it expands the fragments first, which can double with each one.

use std::collections::{HashMap, HashSet};

use async_graphql::{
    Name, Positioned, Variables,
    parser::types::{Directive, ExecutableDocument, Selection, SelectionSet},
};
use async_graphql_value::{ConstValue, Value};
use grantbook_shared::{
    Code, Result,
    limits::{ALIASES, ARGUMENT_BYTES, DEPTH, DIRECTIVES, NESTING, SELECTIONS},
};

/// What a value takes in memory beside its text.
const VALUE_BYTES: usize = 64;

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
    aliases: usize,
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
        aliases: 0,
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
        walk.set(&operation.node.selection_set.node, 1, 1)?;
    }
    // The library validates unused fragments too.
    for name in document.fragments.keys() {
        if !walk.seen.contains(name) {
            walk.fragment(name, 1, 1)?;
        }
    }
    Ok(walk.arguments)
}

impl<'a> Walk<'a> {
    /// `depth` counts fields, and `nesting` fragments as well.
    fn set(&mut self, set: &'a SelectionSet, depth: usize, nesting: usize) -> Result<()> {
        within(nesting, NESTING, "levels of fields and fragments")?;
        for selection in set.items.iter().map(|selection| &selection.node) {
            self.selections += 1;
            within(
                self.selections,
                SELECTIONS,
                "fields and spreads, with each fragment counted wherever it is spread",
            )?;
            self.directives(selection.directives())?;
            match selection {
                Selection::Field(field) => {
                    self.aliases += usize::from(field.node.alias.is_some());
                    within(self.aliases, ALIASES, "aliases")?;
                    within(depth, DEPTH, "levels of fields")?;
                    self.arguments(&field.node.arguments)?;
                    self.set(&field.node.selection_set.node, depth + 1, nesting + 1)?;
                }
                Selection::InlineFragment(fragment) => {
                    self.set(&fragment.node.selection_set.node, depth, nesting + 1)?
                }
                Selection::FragmentSpread(spread) => {
                    self.fragment(&spread.node.fragment_name.node, depth, nesting + 1)?
                }
            }
        }
        Ok(())
    }

    fn fragment(&mut self, name: &'a Name, depth: usize, nesting: usize) -> Result<()> {
        let Some(fragment) = self.document.fragments.get(name) else { return Ok(()) };
        if self.open.contains(&name) {
            return Err(Code::Invalid.because(format!("The fragment {name} spreads itself.")));
        }
        self.seen.insert(name);
        self.open.push(name);
        self.directives(&fragment.node.directives)?;
        self.set(&fragment.node.selection_set.node, depth, nesting)?;
        self.open.pop();
        Ok(())
    }

    fn directives(&mut self, directives: &[Positioned<Directive>]) -> Result<()> {
        self.directives += directives.len();
        within(self.directives, DIRECTIVES, "directives")?;
        directives.iter().try_for_each(|directive| self.arguments(&directive.node.arguments))
    }

    fn arguments(&mut self, arguments: &[(Positioned<Name>, Positioned<Value>)]) -> Result<()> {
        arguments.iter().for_each(|(_, value)| self.arguments.add(&value.node));
        within(
            self.arguments.literal,
            ARGUMENT_BYTES,
            "bytes of arguments, with each fragment counted wherever it is spread",
        )
    }
}
