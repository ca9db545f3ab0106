//! Answers a request that is nothing but `canAccess` and `canAccessMany` without the GraphQL executor.
//!
//! Its document has been validated like any other. It takes only variables that need no coercion, and leaves anything
//! else, valid or not, to the usual way.

use std::collections::HashSet;

use apollo_compiler::ast::{Definition, Document, Field, OperationType, Selection, Value};
use async_graphql::{Request, Variables};
use async_graphql_value::ConstValue;
use grantbook_shared::{
    input::AccessCheck,
    limits::{CHECKS, NAME_LENGTH},
};

pub struct Shortcut {
    operation: Option<String>,
    /// The variables that must be sent and not be null.
    required: Vec<String>,
    /// Each with the key under which it is answered.
    fields: Vec<(String, CheckField)>,
}

enum CheckField {
    /// `canAccess`, with the name and value of each argument.
    One(Vec<(String, Argument)>),
    /// `canAccessMany`, with the variable that holds the checks.
    Many(String),
}

enum Argument {
    Constant(ConstValue),
    Variable(String),
}

impl Shortcut {
    pub fn of(document: &Document) -> Option<Self> {
        let [Definition::OperationDefinition(operation)] = &document.definitions[..] else { return None };
        let has_defaults = operation.variables.iter().any(|variable| variable.default_value.is_some());
        if operation.operation_type != OperationType::Query || has_defaults {
            return None;
        }
        let mut keys = HashSet::new();
        let mut fields = Vec::new();
        for selection in &operation.selection_set {
            let Selection::Field(field) = selection else { return None };
            let key = field.response_name();
            if !field.directives.is_empty() || !field.selection_set.is_empty() || !keys.insert(key) {
                return None;
            }
            fields.push((key.to_string(), CheckField::of(field)?));
        }
        let required = operation.variables.iter().filter(|variable| variable.ty.is_non_null());
        Some(Self {
            operation: operation.name.as_ref().map(ToString::to_string),
            required: required.map(|variable| variable.name.to_string()).collect(),
            fields,
        })
    }

    /// The checks of each field.
    pub fn checks(&self, request: &Request) -> Option<Vec<Vec<AccessCheck>>> {
        let variables = &request.variables;
        let is_sent = |name: &String| variables.get(name.as_str()).is_some_and(|value| *value != ConstValue::Null);
        let is_meant = request.operation_name.is_none() || request.operation_name == self.operation;
        if !is_meant || !self.required.iter().all(is_sent) {
            return None;
        }
        let mut room = CHECKS;
        let mut all = Vec::with_capacity(self.fields.len());
        for (_, field) in &self.fields {
            all.push(match field {
                CheckField::One(arguments) => {
                    vec![check(arguments.iter().map(|(name, argument)| (name.as_str(), argument.value(variables))))?]
                }
                CheckField::Many(name) => {
                    let ConstValue::List(items) = variables.get(name.as_str())? else { return None };
                    room = room.checked_sub(items.len())?;
                    items.iter().map(listed_check).collect::<Option<_>>()?
                }
            });
        }
        Some(all)
    }

    /// The response, for fields that asked `sizes` checks each.
    pub fn body(&self, sizes: &[usize], answers: &[bool]) -> String {
        let mut answers = answers.iter().map(|&yes| if yes { "true" } else { "false" });
        let mut body = String::from("{\"data\":{");
        for ((key, field), &size) in self.fields.iter().zip(sizes) {
            let (open, close) = if matches!(field, CheckField::Many(_)) { ("[", "],") } else { ("", ",") };
            body.extend(["\"", key, "\":", open, &answers.by_ref().take(size).collect::<Vec<_>>().join(","), close]);
        }
        body.pop();
        body + "}}"
    }
}

impl CheckField {
    fn of(field: &Field) -> Option<Self> {
        match (field.name.as_str(), &field.arguments[..]) {
            ("canAccessMany", [checks]) => Some(Self::Many(checks.value.as_variable()?.to_string())),
            ("canAccess", given) => {
                let mut arguments = Vec::new();
                for argument in given {
                    let value = match &*argument.value {
                        Value::Variable(name) => Argument::Variable(name.to_string()),
                        Value::String(text) => Argument::Constant(text.as_str().into()),
                        Value::Null => Argument::Constant(ConstValue::Null),
                        _ => return None,
                    };
                    arguments.push((argument.name.to_string(), value));
                }
                Some(Self::One(arguments))
            }
            _ => None,
        }
    }
}

impl Argument {
    /// To a check, a variable that was not sent means the same as null.
    fn value<'a>(&'a self, variables: &'a Variables) -> &'a ConstValue {
        match self {
            Self::Constant(value) => value,
            Self::Variable(name) => variables.get(name.as_str()).unwrap_or(&ConstValue::Null),
        }
    }
}

fn listed_check(item: &ConstValue) -> Option<AccessCheck> {
    let ConstValue::Object(fields) = item else { return None };
    check(fields.iter().map(|(name, value)| (name.as_str(), value)))
}

fn check<'a>(fields: impl Iterator<Item = (&'a str, &'a ConstValue)>) -> Option<AccessCheck> {
    let mut check = AccessCheck::default();
    let mut permission = None;
    for (name, value) in fields {
        let text = match value {
            // A variable is copied for each of its uses, so a long one is left to the limit on arguments.
            ConstValue::String(text) if text.len() <= 4 * NAME_LENGTH => Some(text.clone()),
            ConstValue::Null => None,
            _ => return None,
        };
        match name {
            "user" => check.user = text,
            "username" => check.username = text,
            "permission" => permission = text,
            "organization" => check.organization = text,
            "project" => check.project = text,
            _ => return None,
        }
    }
    check.permission = permission?;
    Some(check)
}
