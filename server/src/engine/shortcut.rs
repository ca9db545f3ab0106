//! Recognizes a request that is nothing but `canAccess` and `canAccessMany`.
//!
//! It accepts only what is plainly valid, and so needs no validation by the library. Anything else, valid or not,
//! takes the usual way.

use std::collections::{HashMap, HashSet};

use async_graphql::{
    Name, Request, Variables,
    parser::types::{ExecutableDocument, Field, OperationType, Selection},
};
use async_graphql_value::{ConstValue, Value};
use grantbook_shared::{
    input::AccessCheck,
    limits::{CHECKS, NAME_LENGTH},
};

const ARGUMENTS: [&str; 5] = ["user", "username", "permission", "organization", "project"];

pub struct Shortcut {
    operation: Option<Name>,
    /// The variables that must not be null.
    required: Vec<Name>,
    /// Each with the name under which it is answered.
    fields: Vec<(Name, Asked)>,
}

enum Asked {
    /// In the order of `ARGUMENTS`.
    One(Box<[Option<Value>; 5]>),
    /// The variable that holds the checks.
    Many(Name),
}

impl Shortcut {
    pub fn of(document: &ExecutableDocument) -> Option<Self> {
        let [(name, operation)] = document.operations.iter().collect::<Vec<_>>()[..] else { return None };
        let operation = &operation.node;
        let mut types = HashMap::new();
        for variable in operation.variable_definitions.iter().map(|variable| &variable.node) {
            let is_plain = variable.directives.is_empty() && variable.default_value.is_none();
            (is_plain && types.insert(&variable.name.node, variable.var_type.node.to_string()).is_none())
                .then_some(())?;
        }
        let (mut used, mut keys, mut fields) = (HashSet::new(), HashSet::new(), Vec::new());
        for selection in &operation.selection_set.node.items {
            let Selection::Field(field) = &selection.node else { return None };
            let (field, key) = (&field.node, &field.node.response_key().node);
            (field.directives.is_empty() && field.selection_set.node.items.is_empty() && keys.insert(key))
                .then_some(())?;
            let fits = |name: &Name, allowed: &[&str]| {
                used.insert(name.clone());
                types.get(name).is_some_and(|it| allowed.contains(&it.as_str()))
            };
            fields.push((key.clone(), asked(field, fits)?));
        }
        let is_query =
            operation.ty == OperationType::Query && operation.directives.is_empty() && document.fragments.is_empty();
        let required = types.iter().filter(|(_, it)| it.ends_with('!')).map(|(&name, _)| name.clone()).collect();
        (is_query && used.len() == types.len()).then(|| Self { operation: name.cloned(), required, fields })
    }

    /// The checks of each field.
    pub fn checks(&self, request: &Request) -> Option<Vec<Vec<AccessCheck>>> {
        let variables = &request.variables;
        let is_meant = request.operation_name.as_deref().is_none_or(|wanted| self.operation.as_deref() == Some(wanted));
        (is_meant
            && self.required.iter().all(|name| variables.get(name).is_some_and(|value| *value != ConstValue::Null)))
        .then_some(())?;
        let mut room = CHECKS;
        let field = |(_, asked): &(Name, Asked)| match asked {
            Asked::One(arguments) => Some(vec![check(
                arguments
                    .each_ref()
                    .map(|argument| argument.as_ref().map_or(Some(None), |value| resolved(value, variables))),
            )?]),
            Asked::Many(name) => {
                let ConstValue::List(items) = variables.get(name)? else { return None };
                room = room.checked_sub(items.len())?;
                items.iter().map(listed).collect()
            }
        };
        self.fields.iter().map(field).collect()
    }

    /// The response, for fields that asked `sizes` checks each.
    pub fn body(&self, sizes: &[usize], answers: &[bool]) -> String {
        let (mut body, mut answers) =
            (String::from("{\"data\":{"), answers.iter().map(|&yes| if yes { "true" } else { "false" }));
        for ((key, asked), &size) in self.fields.iter().zip(sizes) {
            let (open, close) = if matches!(asked, Asked::Many(_)) { ("[", "],") } else { ("", ",") };
            body.extend(["\"", key, "\":", open, &answers.by_ref().take(size).collect::<Vec<_>>().join(","), close]);
        }
        body.pop();
        body + "}}"
    }
}

/// `fits` says whether a variable has one of some types.
fn asked(field: &Field, mut fits: impl FnMut(&Name, &[&str]) -> bool) -> Option<Asked> {
    match (field.name.node.as_str(), &field.arguments[..]) {
        ("canAccessMany", [(argument, value)]) => match &value.node {
            Value::Variable(name) if argument.node == "checks" && fits(name, &["[AccessCheck!]!"]) => {
                Some(Asked::Many(name.clone()))
            }
            _ => None,
        },
        ("canAccess", given) => {
            let mut arguments: [Option<Value>; 5] = Default::default();
            for (argument, value) in given {
                let allowed: &[&str] =
                    if argument.node == "permission" { &["String!"] } else { &["String", "String!"] };
                let place = ARGUMENTS.iter().position(|known| argument.node == *known)?;
                let is_sound = if let Value::Variable(name) = &value.node { fits(name, allowed) } else { true };
                (is_sound && arguments[place].replace(value.node.clone()).is_none()).then_some(())?;
            }
            Some(Asked::One(arguments.into()))
        }
        _ => None,
    }
}

/// A short string or null. The outer `None` is anything else.
type Text = Option<Option<String>>;

fn text(value: Option<&ConstValue>) -> Text {
    match value {
        // A variable is copied for each of its uses, so a long one is left to the limit on arguments.
        Some(ConstValue::String(text)) if text.len() <= 4 * NAME_LENGTH => Some(Some(text.clone())),
        None | Some(ConstValue::Null) => Some(None),
        Some(_) => None,
    }
}

fn resolved(value: &Value, variables: &Variables) -> Text {
    match value {
        Value::Variable(name) => text(variables.get(name)),
        literal => text(Some(&literal.clone().into_const()?)),
    }
}

fn listed(item: &ConstValue) -> Option<AccessCheck> {
    let ConstValue::Object(fields) = item else { return None };
    fields
        .keys()
        .all(|name| ARGUMENTS.contains(&name.as_str()))
        .then(|| check(ARGUMENTS.map(|name| text(fields.get(name)))))?
}

fn check([user, username, permission, organization, project]: [Text; 5]) -> Option<AccessCheck> {
    Some(AccessCheck {
        user: user?,
        username: username?,
        permission: permission??,
        organization: organization?,
        project: project?,
    })
}
