//! A request that is nothing but `canAccess` and `canAccessMany`.

use apollo_compiler::ast::Field;
use async_graphql::Variables;
use async_graphql_value::ConstValue;
use grantbook_shared::{input::AccessCheck, limits::CHECKS};

use super::arguments::{self, Arguments};

/// Each with the key under which it is answered.
pub struct CheckFields(Vec<(String, CheckField)>);

enum CheckField {
    /// `canAccess`.
    One(Arguments),
    /// `canAccessMany`, with the variable that holds the checks.
    Many(String),
}

impl CheckFields {
    pub fn of(fields: &[&Field]) -> Option<Self> {
        let fields = fields.iter().map(|field| {
            let check = match (field.name.as_str(), &field.arguments[..]) {
                ("canAccessMany", [checks]) => CheckField::Many(checks.value.as_variable()?.to_string()),
                ("canAccess", _) => CheckField::One(Arguments::of(field)?),
                _ => return None,
            };
            Some((field.response_name().to_string(), check))
        });
        fields.collect::<Option<_>>().map(Self)
    }

    /// The checks of each field.
    pub fn checks(&self, variables: &Variables) -> Option<Vec<Vec<AccessCheck>>> {
        let mut room = CHECKS;
        let mut all = Vec::with_capacity(self.0.len());
        for (_, field) in &self.0 {
            all.push(match field {
                CheckField::One(arguments) => vec![check(arguments.values(variables))?],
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
        for ((key, field), &size) in self.0.iter().zip(sizes) {
            let (open, close) = if matches!(field, CheckField::Many(_)) { ("[", "],") } else { ("", ",") };
            body.extend(["\"", key, "\":", open, &answers.by_ref().take(size).collect::<Vec<_>>().join(","), close]);
        }
        body.pop();
        body + "}}"
    }
}

fn listed_check(item: &ConstValue) -> Option<AccessCheck> {
    let ConstValue::Object(fields) = item else { return None };
    check(fields.iter().map(|(name, value)| (name.as_str(), value)))
}

fn check<'a>(values: impl Iterator<Item = (&'a str, &'a ConstValue)>) -> Option<AccessCheck> {
    let (names, permission) = arguments::names(values)?;
    Some(AccessCheck { permission: permission?, ..names })
}
