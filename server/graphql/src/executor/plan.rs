//! Turns a valid document and its variables into the one operation that is to run, by section 6 of the GraphQL
//! specification.
//!
//! In the result each argument is a coerced constant, what is skipped is gone, fragments are spread, and fields with
//! one response key are merged. async-graphql gets those steps wrong, so it is left with nothing but resolving. And
//! since all arguments are coerced here, a bad one refuses the request before any field has run.

use std::collections::{HashMap, HashSet};

use apollo_compiler::{
    Node, Schema,
    ast::{DirectiveList, OperationType},
    collections::IndexMap,
    executable::{Field, Operation, Selection, SelectionSet},
};
use async_graphql::{Name, Pos, Positioned, Variables, parser::types as runnable};
use async_graphql_value::ConstValue;
use grantbook_shared::{
    Code,
    limits::{ARGUMENT_BYTES, SELECTIONS},
    name::quoted,
};

use super::{
    Rejection, coerce,
    document::Document,
    measure::{size, within},
};

/// Where the types of an interface select different fields, each gets its own copy of those that they share.
const PLANNED_FIELDS: usize = 3 * SELECTIONS;

pub struct Plan {
    pub kind: OperationType,
    pub name: Option<String>,
    pub fields: usize,
    pub document: runnable::ExecutableDocument,
}

pub fn operation(
    schema: &Schema,
    document: &Document,
    name: Option<&str>,
    variables: Variables,
) -> Result<Plan, Rejection> {
    let operation = document.valid.operations.get(name).map_err(|_| match name {
        Some(name) => Code::Invalid.because(format!("The document has no operation {}.", quoted(name))),
        None => Code::Invalid.because("The document has several operations. Name one with operationName."),
    })?;
    let variables = coerce_variables(schema, document, operation, variables)?;
    let mut planner = Planner { schema, document, variables, fields: 0, argument_bytes: 0 };
    let selection_set = planner.selection_set(operation.object_type(), &[&operation.selection_set])?;
    let ty = match operation.operation_type {
        OperationType::Query => runnable::OperationType::Query,
        OperationType::Mutation => runnable::OperationType::Mutation,
        OperationType::Subscription => runnable::OperationType::Subscription,
    };
    let definition =
        runnable::OperationDefinition { ty, variable_definitions: Vec::new(), directives: Vec::new(), selection_set };
    let operations = runnable::DocumentOperations::Single(unplaced(definition));
    let document = runnable::ExecutableDocument { operations, fragments: HashMap::new() };
    let name = operation.name.as_ref().map(ToString::to_string);
    Ok(Plan { kind: operation.operation_type, name, fields: planner.fields, document })
}

/// The specification's `CoerceVariableValues`. A variable that was not sent and has no default stays absent.
fn coerce_variables(
    schema: &Schema,
    document: &Document,
    operation: &Operation,
    mut sent: Variables,
) -> Result<Variables, Rejection> {
    let mut coerced = Variables::default();
    for variable in &operation.variables {
        let refuse = |message| Rejection::at(document.positions.find(variable.location()), message);
        let default = || coerce::literal(variable.default_value.as_ref()?, &mut |_| None);
        let subject = format!("The variable ${}", variable.name);
        match sent.remove(variable.name.as_str()).or_else(default) {
            Some(given) => {
                let value = coerce::value(schema, given, &variable.ty);
                coerced.insert(Name::new(&variable.name), value.map_err(|why| refuse(why.describe(&subject)))?);
            }
            None if variable.ty.is_non_null() => {
                return Err(refuse(format!("{subject} of the type {} was not sent.", variable.ty)));
            }
            None => {}
        }
    }
    Ok(coerced)
}

/// The fields that are selected on one object, by response key and in order.
type Collected<'a> = IndexMap<&'a str, Vec<&'a Node<Field>>>;

struct Planner<'a> {
    schema: &'a Schema,
    document: &'a Document,
    variables: Variables,
    fields: usize,
    argument_bytes: usize,
}

impl<'a> Planner<'a> {
    /// All that `sets` select on a value of the type `type_name`.
    fn selection_set(
        &mut self,
        type_name: &'a str,
        sets: &[&'a SelectionSet],
    ) -> Result<Positioned<runnable::SelectionSet>, Rejection> {
        let mut by_type = Vec::new();
        for object_type in self.object_types(type_name) {
            let mut collected = Collected::default();
            let mut spread = HashSet::new();
            for set in sets {
                self.collect(object_type, set, &mut spread, &mut collected)?;
            }
            by_type.push((object_type, collected));
        }
        if let Some((_, first)) = by_type.first()
            && by_type[1..].iter().all(|(_, other)| are_same(first, other))
            && first.values().all(|fields| self.schema.type_field(type_name, &fields[0].name).is_ok())
        {
            return self.fields(first);
        }
        let mut items = Vec::new();
        for (object_type, collected) in by_type {
            let fragment = runnable::InlineFragment {
                type_condition: Some(unplaced(runnable::TypeCondition { on: unplaced(Name::new(object_type)) })),
                directives: Vec::new(),
                selection_set: self.fields(&collected)?,
            };
            items.push(unplaced(runnable::Selection::InlineFragment(unplaced(fragment))));
        }
        Ok(unplaced(runnable::SelectionSet { items }))
    }

    /// The types that a value of this type can have. A scalar has none.
    fn object_types(&self, type_name: &'a str) -> Vec<&'a str> {
        match self.schema.types.get(type_name) {
            Some(found) if found.is_object() => vec![type_name],
            Some(found) if !found.is_leaf() => {
                let objects = self.schema.types.iter().filter(|(_, other)| other.is_object());
                objects.map(|(name, _)| name.as_str()).filter(|name| self.schema.is_subtype(type_name, name)).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The specification's `CollectFields`.
    fn collect(
        &self,
        object_type: &str,
        set: &'a SelectionSet,
        spread: &mut HashSet<&'a str>,
        collected: &mut Collected<'a>,
    ) -> Result<(), Rejection> {
        for selection in &set.selections {
            if self.condition(selection.directives(), "skip")? == Some(true)
                || self.condition(selection.directives(), "include")? == Some(false)
            {
                continue;
            }
            let inner = match selection {
                Selection::Field(field) => {
                    collected.entry(field.response_key().as_str()).or_default().push(field);
                    continue;
                }
                Selection::InlineFragment(fragment) => &fragment.selection_set,
                Selection::FragmentSpread(named) => match self.document.valid.fragments.get(&named.fragment_name) {
                    Some(fragment) if spread.insert(&named.fragment_name) => &fragment.selection_set,
                    _ => continue,
                },
            };
            if inner.ty == object_type || self.schema.is_subtype(&inner.ty, object_type) {
                self.collect(object_type, inner, spread, collected)?;
            }
        }
        Ok(())
    }

    /// The `if` of `@skip` or `@include`, where that directive is given.
    fn condition(&self, directives: &DirectiveList, name: &str) -> Result<Option<bool>, Rejection> {
        let Some(given) = directives.get(name).and_then(|directive| directive.specified_argument_by_name("if")) else {
            return Ok(None);
        };
        match coerce::literal(given, &mut |variable| self.variables.get(variable).cloned()) {
            Some(ConstValue::Boolean(condition)) => Ok(Some(condition)),
            _ => {
                let message = format!("The argument if of @{name} must be true or false.");
                Err(Rejection::at(self.document.positions.find(given.location()), message))
            }
        }
    }

    fn fields(&mut self, collected: &Collected<'a>) -> Result<Positioned<runnable::SelectionSet>, Rejection> {
        let mut items = Vec::with_capacity(collected.len());
        for same_key in collected.values() {
            self.fields += same_key.len();
            within(self.fields, PLANNED_FIELDS, "fields, with each counted for every type of an interface")?;
            // Validation has seen to it that they all have the first one's name and arguments.
            let first = same_key[0];
            let sets: Vec<&SelectionSet> = same_key.iter().map(|field| &field.selection_set).collect();
            let field = runnable::Field {
                alias: first.alias.as_ref().map(|alias| unplaced(Name::new(alias))),
                name: unplaced(Name::new(&first.name)),
                arguments: self.arguments(first)?,
                directives: Vec::new(),
                selection_set: self.selection_set(first.ty().inner_named_type(), &sets)?,
            };
            let place = self.document.positions.find(first.location());
            items.push(Positioned::new(runnable::Selection::Field(Positioned::new(field, place)), place));
        }
        Ok(unplaced(runnable::SelectionSet { items }))
    }

    /// The specification's `CoerceArgumentValues`.
    fn arguments(&mut self, field: &Field) -> Result<Vec<RunnableArgument>, Rejection> {
        let mut arguments = Vec::new();
        for definition in &field.definition.arguments {
            let written = field.specified_argument_by_name(&definition.name);
            let given = match written {
                Some(value) => self.fill_in(value)?,
                None => None,
            };
            let default = || coerce::literal(definition.default_value.as_ref()?, &mut |_| None);
            let Some(given) = given.or_else(default) else { continue };
            let value = coerce::value(self.schema, given, &definition.ty).map_err(|mismatch| {
                let message = mismatch.describe(&format!("In {}, the argument {}", field.name, definition.name));
                Rejection::at(self.document.positions.find(written.and_then(Node::location)), message)
            })?;
            arguments.push((unplaced(Name::new(&definition.name)), unplaced(value.into_value())));
        }
        Ok(arguments)
    }

    /// Copies the variables into a value, but only for as long as the request's arguments stay within their limit.
    fn fill_in(&mut self, value: &apollo_compiler::ast::Value) -> Result<Option<ConstValue>, Rejection> {
        let mut copied = self.argument_bytes;
        let filled = coerce::literal(value, &mut |name| {
            let variable = self.variables.get(name).filter(|_| copied <= ARGUMENT_BYTES)?;
            copied += size(variable);
            Some(variable.clone())
        });
        self.argument_bytes = copied.max(self.argument_bytes + filled.as_ref().map_or(0, size));
        let counted = "bytes of arguments, with each variable counted wherever it is used";
        within(self.argument_bytes, ARGUMENT_BYTES, counted)?;
        Ok(filled)
    }
}

type RunnableArgument = (Positioned<Name>, Positioned<async_graphql_value::Value>);

/// Whether both hold the very same fields of the document.
fn are_same(one: &Collected, other: &Collected) -> bool {
    let places =
        |collected: &Collected| -> Vec<_> { collected.values().flatten().map(|field| field.location()).collect() };
    places(one) == places(other)
}

/// A node that no error points to.
fn unplaced<T>(node: T) -> Positioned<T> {
    Positioned::new(node, Pos::default())
}
