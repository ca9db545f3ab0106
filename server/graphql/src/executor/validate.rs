//! Validation, by section 5 of the GraphQL specification.
//!
//! `apollo-compiler` does nearly all of it. What it leaves out concerns the inside of values, and is added here: the
//! type and nullability of a variable within a list or an object, `@oneOf`, repeated fields, and our own scalars.

use std::collections::{HashMap, HashSet};

use apollo_compiler::{
    ExecutableDocument, Name, Node, Schema,
    ast::{self, Argument, DirectiveList, InputValueDefinition, Type, Value, VariableDefinition},
    executable::{Operation, Selection, SelectionSet},
    schema::InputObjectType,
    validation::{DiagnosticData, Valid},
};

use super::{Rejection, coerce, merging::Merging, positions::Positions};

pub fn document(
    schema: &Valid<Schema>,
    parsed: &ast::Document,
    positions: &Positions,
) -> Result<Valid<ExecutableDocument>, Rejection> {
    let document = parsed.to_executable(schema).map_err(|invalid| Rejection::of(&invalid.errors, positions))?;
    let mut merging = Merging::new(schema, &document, positions);
    let mut subscribes_once = true;
    for operation in document.operations.iter() {
        merging.require_same_arguments(&[&operation.selection_set])?;
        subscribes_once &= !operation.is_subscription() || merging.by_key(&[&operation.selection_set]).len() == 1;
    }
    let document = match document.validate(schema) {
        Ok(document) => document,
        // It counts a subscription's fields, where the specification counts their response keys.
        Err(invalid) if subscribes_once && invalid.errors.iter().all(|found| is_about_root_fields(found.error)) => {
            Valid::assume_valid(invalid.partial)
        }
        Err(invalid) => return Err(Rejection::of(&invalid.errors, positions)),
    };
    for operation in document.operations.iter() {
        let variables = operation.variables.iter().map(|variable| (&variable.name, &**variable)).collect();
        Values { schema, document: &document, positions, variables, visited: HashSet::new() }.operation(operation)?;
    }
    Ok(document)
}

fn is_about_root_fields(error: &DiagnosticData) -> bool {
    error.unstable_error_name() == Some("SubscriptionUsesMultipleFields")
}

/// Visits the values of one operation and of the fragments that it spreads.
struct Values<'a> {
    schema: &'a Schema,
    document: &'a ExecutableDocument,
    positions: &'a Positions,
    variables: HashMap<&'a Name, &'a VariableDefinition>,
    visited: HashSet<&'a Name>,
}

impl<'a> Values<'a> {
    fn operation(&mut self, operation: &'a Operation) -> Result<(), Rejection> {
        for variable in &operation.variables {
            if let Some(default) = &variable.default_value {
                self.value(default, &variable.ty, false)?;
            }
        }
        self.selections(&operation.selection_set)
    }

    fn selections(&mut self, set: &'a SelectionSet) -> Result<(), Rejection> {
        for selection in &set.selections {
            self.directives(selection.directives())?;
            match selection {
                Selection::Field(field) => {
                    self.arguments(&field.arguments, &field.definition.arguments)?;
                    self.selections(&field.selection_set)?;
                }
                Selection::InlineFragment(fragment) => self.selections(&fragment.selection_set)?,
                Selection::FragmentSpread(spread) => {
                    if let Some(fragment) = self.document.fragments.get(&spread.fragment_name)
                        && self.visited.insert(&spread.fragment_name)
                    {
                        self.selections(&fragment.selection_set)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn directives(&self, directives: &DirectiveList) -> Result<(), Rejection> {
        for directive in directives {
            if let Some(definition) = self.schema.directive_definitions.get(&directive.name) {
                self.arguments(&directive.arguments, &definition.arguments)?;
            }
        }
        Ok(())
    }

    fn arguments(&self, given: &[Node<Argument>], defined: &[Node<InputValueDefinition>]) -> Result<(), Rejection> {
        for argument in given {
            if let Some(definition) = defined.iter().find(|definition| definition.name == argument.name) {
                self.value(&argument.value, &definition.ty, definition.default_value.is_some())?;
            }
        }
        Ok(())
    }

    /// `has_default` says whether the argument or field that takes the value has a default of its own.
    fn value(&self, value: &Node<Value>, expected: &Type, has_default: bool) -> Result<(), Rejection> {
        let input_object = self.schema.get_input_object(expected.inner_named_type());
        match (&**value, input_object) {
            (Value::Null, _) => Ok(()),
            (Value::Variable(name), _) => match self.variables.get(name) {
                Some(variable) if is_allowed(variable, expected, has_default) => Ok(()),
                Some(variable) => Err(self.refuse(
                    value,
                    format!(
                        "The variable ${name} has the type {}, and is used where {expected} is needed.",
                        variable.ty
                    ),
                )),
                None => Err(self.refuse(value, format!("The variable ${name} is not defined."))),
            },
            (Value::List(items), _) if expected.is_list() => {
                items.iter().try_for_each(|item| self.value(item, expected.item_type(), false))
            }
            (Value::Object(fields), Some(object)) => self.object(value, fields, object),
            _ => {
                let constant = coerce::literal(value, &mut |_| None).unwrap_or_default();
                coerce::value(self.schema, constant, expected)
                    .map(drop)
                    .map_err(|mismatch| self.refuse(value, mismatch.describe("This value")))
            }
        }
    }

    fn object(
        &self,
        value: &Node<Value>,
        fields: &[(Name, Node<Value>)],
        object: &InputObjectType,
    ) -> Result<(), Rejection> {
        let is_one_of = object.directives.has("oneOf");
        if is_one_of && !matches!(fields, [(_, only)] if !only.is_null()) {
            return Err(self.refuse(value, format!("A {} has exactly one field, which is not null.", object.name)));
        }
        let mut names = HashSet::new();
        for (name, field) in fields {
            if !names.insert(name) {
                return Err(self.refuse(field, format!("The field {name} is given twice.")));
            }
            let Some(definition) = object.fields.get(name) else { continue };
            if is_one_of {
                self.value(field, &Type::clone(&definition.ty).non_null(), false)?;
            } else {
                self.value(field, &definition.ty, definition.default_value.is_some())?;
            }
        }
        Ok(())
    }

    fn refuse(&self, value: &Node<Value>, message: String) -> Rejection {
        Rejection::at(self.positions.find(value.location()), message)
    }
}

/// The specification's `IsVariableUsageAllowed`.
fn is_allowed(variable: &VariableDefinition, expected: &Type, has_default: bool) -> bool {
    let has_own_default = variable.default_value.as_ref().is_some_and(|default| !default.is_null());
    if has_default || has_own_default {
        return variable.ty.is_assignable_to(&expected.clone().nullable());
    }
    variable.ty.is_assignable_to(expected)
}
