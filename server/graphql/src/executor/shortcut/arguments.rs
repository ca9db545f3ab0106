//! The arguments of a field in a plain request.

use apollo_compiler::ast::{Field, Value};
use async_graphql::Variables;
use async_graphql_value::ConstValue;
use grantbook_shared::{input::AccessCheck, limits::NAME_LENGTH};

/// Each with its name.
pub struct Arguments(Vec<(String, Argument)>);

enum Argument {
    Constant(ConstValue),
    Variable(String),
}

impl Arguments {
    pub fn of(field: &Field) -> Option<Self> {
        let arguments = field.arguments.iter().map(|argument| {
            let value = match &*argument.value {
                Value::Variable(name) => Argument::Variable(name.to_string()),
                Value::String(text) => Argument::Constant(text.as_str().into()),
                Value::Int(number) => Argument::Constant(number.try_to_i32().ok()?.into()),
                Value::Null => Argument::Constant(ConstValue::Null),
                _ => return None,
            };
            Some((argument.name.to_string(), value))
        });
        arguments.collect::<Option<_>>().map(Self)
    }

    /// To these fields, a variable that was not sent means the same as null.
    pub fn values<'a>(&'a self, variables: &'a Variables) -> impl Iterator<Item = (&'a str, &'a ConstValue)> {
        self.0.iter().map(|(name, argument)| match argument {
            Argument::Constant(value) => (name.as_str(), value),
            Argument::Variable(variable) => {
                (name.as_str(), variables.get(variable.as_str()).unwrap_or(&ConstValue::Null))
            }
        })
    }
}

/// The names among these values, and apart from them the permission's. It gives nothing if there is any other value.
pub fn names<'a>(values: impl Iterator<Item = (&'a str, &'a ConstValue)>) -> Option<(AccessCheck, Option<String>)> {
    let (mut names, mut permission) = (AccessCheck::default(), None);
    for (name, value) in values {
        let text = match value {
            // A variable is copied for each of its uses, so a long one is left to the limit on arguments.
            ConstValue::String(text) if text.len() <= 4 * NAME_LENGTH => Some(text.clone()),
            ConstValue::Null => None,
            _ => return None,
        };
        match name {
            "user" => names.user = text,
            "username" => names.username = text,
            "permission" => permission = text,
            "organization" => names.organization = text,
            "project" => names.project = text,
            _ => return None,
        }
    }
    Some((names, permission))
}
