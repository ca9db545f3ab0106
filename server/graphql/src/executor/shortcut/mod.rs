//! Answers a plain request without the GraphQL executor: one that is nothing but checks, or is one short list.
//!
//! Its document has been validated like any other. It takes only variables that need no coercion, and leaves anything
//! else, valid or not, to the usual way.

mod arguments;
mod checks;
mod list;

use std::collections::HashSet;

use apollo_compiler::ast::{Definition, Document, Field, OperationType, Selection};
use async_graphql::Request;
use async_graphql_value::ConstValue;

pub use self::{checks::CheckFields, list::ListField};

pub struct Shortcut {
    pub operation: Option<String>,
    pub first_field: String,
    /// The variables that must be sent and not be null.
    required: Vec<String>,
    fields: PlainFields,
}

pub enum PlainFields {
    Checks(CheckFields),
    List(ListField),
}

impl Shortcut {
    pub fn of(document: &Document) -> Option<Self> {
        let [Definition::OperationDefinition(operation)] = &document.definitions[..] else { return None };
        let has_defaults = operation.variables.iter().any(|variable| variable.default_value.is_some());
        if operation.operation_type != OperationType::Query || has_defaults {
            return None;
        }
        let fields = plain_fields(&operation.selection_set)?;
        let list = if let [only] = fields[..] { ListField::of(only) } else { None };
        let required = operation.variables.iter().filter(|variable| variable.ty.is_non_null());
        Some(Self {
            operation: operation.name.as_ref().map(ToString::to_string),
            first_field: fields.first()?.name.to_string(),
            required: required.map(|variable| variable.name.to_string()).collect(),
            fields: list.map(PlainFields::List).or_else(|| CheckFields::of(&fields).map(PlainFields::Checks))?,
        })
    }

    /// Its fields, if the request means this operation and has the variables that it requires.
    pub fn fields(&self, request: &Request) -> Option<&PlainFields> {
        let is_sent =
            |name: &String| request.variables.get(name.as_str()).is_some_and(|value| *value != ConstValue::Null);
        let is_meant = request.operation_name.is_none() || request.operation_name == self.operation;
        (is_meant && self.required.iter().all(is_sent)).then_some(&self.fields)
    }
}

/// The fields of a selection that has no fragments and no directives, and answers under each key once.
fn plain_fields(selections: &[Selection]) -> Option<Vec<&Field>> {
    let mut keys = HashSet::new();
    let fields = selections.iter().map(|selection| {
        let field: &Field = selection.as_field()?;
        (field.directives.is_empty() && keys.insert(field.response_name())).then_some(field)
    });
    fields.collect()
}
