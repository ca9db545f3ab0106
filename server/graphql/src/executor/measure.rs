//! Measures a document with its fragments spread, and stops at the first limit. It comes before validation, whose
//! work can double with each fragment.

use std::collections::{HashMap, HashSet};

use apollo_compiler::{
    Name, Node,
    ast::{Argument, Definition, DirectiveList, Document, Field, FragmentDefinition, OperationType, Selection, Value},
};
use async_graphql_value::ConstValue;
use grantbook_shared::{
    Code, Result,
    limits::{ALIASES, ARGUMENT_BYTES, DEPTH, DIRECTIVES, NESTING, SELECTIONS},
};

/// What a value takes in memory beside its text.
const VALUE_BYTES: usize = 64;
const ARGUMENTS: usize = 10;
/// Two objects are compared field by field, each with each.
const OBJECT_FIELDS: usize = 64;
/// `__typename` is answered without the meter, so its aliases are limited here.
const TYPENAME_ALIASES: usize = 8;
/// Events are not metered either.
const SUBSCRIPTION_SELECTIONS: usize = 64;

/// About how many bytes a value takes in memory.
pub fn size(value: &ConstValue) -> usize {
    let content = match value {
        ConstValue::String(text) => text.len(),
        ConstValue::List(items) => items.iter().map(size).sum(),
        ConstValue::Object(fields) => fields.iter().map(|(name, field)| name.len() + size(field)).sum(),
        _ => 0,
    };
    VALUE_BYTES + content
}

/// The size of a value in a document, without its variables.
fn literal_size(value: &Value) -> Result<usize> {
    let content = match value {
        Value::String(text) => text.len(),
        Value::List(items) => items.iter().map(|item| literal_size(item)).sum::<Result<_>>()?,
        Value::Object(fields) => {
            within(fields.len(), OBJECT_FIELDS, "fields in one input object")?;
            fields.iter().map(|(_, field)| literal_size(field)).sum::<Result<_>>()?
        }
        _ => 0,
    };
    Ok(VALUE_BYTES + content)
}

pub fn within(count: usize, limit: usize, what: &str) -> Result<()> {
    if count > limit {
        return Err(Code::LimitExceeded.because(format!("A request has at most {limit} {what}.")));
    }
    Ok(())
}

#[derive(Default)]
struct Walk<'a> {
    fragments: HashMap<&'a Name, &'a FragmentDefinition>,
    selections: usize,
    aliases: usize,
    typename_aliases: HashSet<&'a Name>,
    directives: usize,
    argument_bytes: usize,
    /// The fragments that are being spread.
    open: Vec<&'a Name>,
    /// All that ever were.
    seen: HashSet<&'a Name>,
}

pub fn measure(document: &Document) -> Result<()> {
    let mut walk = Walk::default();
    for fragment in document.definitions.iter().filter_map(Definition::as_fragment_definition) {
        if walk.fragments.insert(&fragment.name, fragment).is_some() {
            return Err(Code::Invalid.because(format!("The fragment {} is defined twice.", fragment.name)));
        }
    }
    for operation in document.definitions.iter().filter_map(Definition::as_operation_definition) {
        for variable in &operation.variables {
            walk.directives(&variable.directives)?;
            if let Some(default) = &variable.default_value {
                literal_size(default)?;
            }
        }
        walk.directives(&operation.directives)?;
        let before = walk.selections;
        walk.set(&operation.selection_set, Place::ROOT)?;
        if operation.operation_type == OperationType::Subscription {
            within(walk.selections - before, SUBSCRIPTION_SELECTIONS, "fields in a subscription")?;
        }
    }
    // Validation looks into unused fragments too.
    for fragment in document.definitions.iter().filter_map(Definition::as_fragment_definition) {
        if !walk.seen.contains(&fragment.name) {
            walk.fragment(&fragment.name, Place::ROOT)?;
        }
    }
    Ok(())
}

#[derive(Clone, Copy)]
struct Place {
    /// Levels of fields.
    depth: usize,
    /// Levels of fields and fragments.
    nesting: usize,
}

impl Place {
    const ROOT: Self = Self { depth: 1, nesting: 1 };
}

impl<'a> Walk<'a> {
    fn set(&mut self, set: &'a [Selection], place: Place) -> Result<()> {
        within(place.nesting, NESTING, "levels of fields and fragments")?;
        let inside = Place { nesting: place.nesting + 1, ..place };
        for selection in set {
            self.selections += 1;
            let counted = "fields and spreads, with each fragment counted wherever it is spread";
            within(self.selections, SELECTIONS, counted)?;
            match selection {
                Selection::Field(field) => self.field(field, place)?,
                Selection::InlineFragment(fragment) => {
                    self.directives(&fragment.directives)?;
                    self.set(&fragment.selection_set, inside)?;
                }
                Selection::FragmentSpread(spread) => {
                    self.directives(&spread.directives)?;
                    self.fragment(&spread.fragment_name, inside)?;
                }
            }
        }
        Ok(())
    }

    fn field(&mut self, field: &'a Field, place: Place) -> Result<()> {
        within(place.depth, DEPTH, "levels of fields")?;
        if let Some(alias) = &field.alias {
            self.aliases += 1;
            within(self.aliases, ALIASES, "aliases")?;
            if field.name == "__typename" {
                self.typename_aliases.insert(alias);
                within(self.typename_aliases.len(), TYPENAME_ALIASES, "aliases of __typename")?;
            }
        }
        self.directives(&field.directives)?;
        self.arguments(&field.arguments)?;
        self.set(&field.selection_set, Place { depth: place.depth + 1, nesting: place.nesting + 1 })
    }

    fn fragment(&mut self, name: &'a Name, place: Place) -> Result<()> {
        let Some(&fragment) = self.fragments.get(name) else { return Ok(()) };
        if self.open.contains(&name) {
            return Err(Code::Invalid.because(format!("The fragment {name} spreads itself.")));
        }
        self.seen.insert(name);
        self.open.push(name);
        self.directives(&fragment.directives)?;
        self.set(&fragment.selection_set, place)?;
        self.open.pop();
        Ok(())
    }

    fn directives(&mut self, directives: &DirectiveList) -> Result<()> {
        self.directives += directives.len();
        within(self.directives, DIRECTIVES, "directives")?;
        directives.iter().try_for_each(|directive| self.arguments(&directive.arguments))
    }

    fn arguments(&mut self, arguments: &[Node<Argument>]) -> Result<()> {
        within(arguments.len(), ARGUMENTS, "arguments to one field or directive")?;
        self.argument_bytes += arguments.iter().map(|argument| literal_size(&argument.value)).sum::<Result<usize>>()?;
        let counted = "bytes of arguments, with each fragment counted wherever it is spread";
        within(self.argument_bytes, ARGUMENT_BYTES, counted)
    }
}
