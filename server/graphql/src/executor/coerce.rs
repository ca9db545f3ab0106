//! Input coercion, by section 3 of the GraphQL specification.
//!
//! `apollo-compiler` offers it for variables only, knows neither `@oneOf` nor our scalars, and quotes the value at
//! fault, which may be a password.

use apollo_compiler::{
    Schema,
    ast::{Type, Value},
    schema::{ExtendedType, InputObjectType},
};
use async_graphql::{InputType, Name};
use async_graphql_value::{ConstValue, Number};
use chrono::{DateTime, Utc};
use grantbook_shared::name::quoted;
use grantbook_support::suggest::nearest;

/// Why a value does not fit its type.
pub struct Mismatch {
    /// The way into the value, such as `[2].role`.
    path: String,
    problem: String,
}

impl Mismatch {
    fn new(problem: String) -> Self {
        Self { path: String::new(), problem }
    }

    fn within(mut self, step: &str) -> Self {
        self.path.insert_str(0, step);
        self
    }

    /// A sentence about the value that `subject` names.
    pub fn describe(&self, subject: &str) -> String {
        format!("{subject}{} {}", self.path, self.problem)
    }
}

/// A value of a document, with its variables filled in. It is `None` for a variable that was not sent; within an
/// object that leaves the field out.
pub fn literal(value: &Value, variable: &mut dyn FnMut(&str) -> Option<ConstValue>) -> Option<ConstValue> {
    let number = |text: &str| text.parse::<Number>().map_or_else(|_| text.into(), ConstValue::Number);
    Some(match value {
        Value::Variable(name) => return variable(name),
        Value::Null => ConstValue::Null,
        Value::Boolean(value) => ConstValue::Boolean(*value),
        Value::Int(value) => number(value.as_str()),
        Value::Float(value) => number(value.as_str()),
        Value::String(text) => ConstValue::String(text.clone()),
        Value::Enum(name) => ConstValue::Enum(Name::new(name)),
        Value::List(items) => {
            ConstValue::List(items.iter().map(|item| literal(item, variable).unwrap_or_default()).collect())
        }
        Value::Object(fields) => {
            let present = fields.iter().filter_map(|(name, field)| Some((Name::new(name), literal(field, variable)?)));
            ConstValue::Object(present.collect())
        }
    })
}

/// The value in the form of its type: a single item becomes a list, and an object gets its defaults.
pub fn value(schema: &Schema, given: ConstValue, expected: &Type) -> Result<ConstValue, Mismatch> {
    match given {
        ConstValue::Null if expected.is_non_null() => {
            Err(Mismatch::new(format!("cannot be null, since its type is {expected}.")))
        }
        ConstValue::Null => Ok(ConstValue::Null),
        ConstValue::List(items) if expected.is_list() => {
            let mut coerced = Vec::with_capacity(items.len());
            for (index, item) in items.into_iter().enumerate() {
                let item = value(schema, item, expected.item_type());
                coerced.push(item.map_err(|mismatch| mismatch.within(&format!("[{index}]")))?);
            }
            Ok(ConstValue::List(coerced))
        }
        item if expected.is_list() => Ok(ConstValue::List(vec![value(schema, item, expected.item_type())?])),
        given => match schema.types.get(expected.inner_named_type()) {
            Some(ExtendedType::InputObject(object)) => input_object(schema, given, object),
            Some(ExtendedType::Enum(choices)) => {
                let chosen = match &given {
                    ConstValue::Enum(name) => name.as_str(),
                    ConstValue::String(name) => name,
                    _ => "",
                };
                if choices.values.contains_key(chosen) {
                    return Ok(ConstValue::Enum(Name::new(chosen)));
                }
                let names: Vec<&str> = choices.values.keys().map(|name| name.as_str()).collect();
                Err(Mismatch::new(format!("must be one of {}.", names.join(", "))))
            }
            _ => scalar(given, expected.inner_named_type()),
        },
    }
}

fn input_object(schema: &Schema, given: ConstValue, object: &InputObjectType) -> Result<ConstValue, Mismatch> {
    let ConstValue::Object(mut fields) = given else {
        return Err(Mismatch::new(format!("must be an object of the type {}.", object.name)));
    };
    for (name, field) in &mut fields {
        let Some(definition) = object.fields.get(name.as_str()) else {
            let mut problem = format!("has the field {}, which {} does not have.", quoted(name), object.name);
            if let Some(meant) = nearest(name, object.fields.keys().map(|name| name.as_str())) {
                problem += &format!(" Did you mean {}?", quoted(meant));
            }
            return Err(Mismatch::new(problem));
        };
        let coerced = value(schema, std::mem::take(field), &definition.ty);
        *field = coerced.map_err(|mismatch| mismatch.within(&format!(".{name}")))?;
    }
    for (name, definition) in &object.fields {
        if fields.contains_key(name.as_str()) {
            continue;
        }
        if let Some(default) = &definition.default_value {
            fields.extend(literal(default, &mut |_| None).map(|default| (Name::new(name), default)));
        } else if definition.ty.is_non_null() {
            return Err(Mismatch::new(format!("needs the field {name}.")));
        }
    }
    if object.directives.has("oneOf") && (fields.len() != 1 || fields[0] == ConstValue::Null) {
        return Err(Mismatch::new("must have exactly one field, which is not null.".to_owned()));
    }
    Ok(ConstValue::Object(fields))
}

fn scalar(given: ConstValue, type_name: &str) -> Result<ConstValue, Mismatch> {
    let (coerced, expected) = match type_name {
        "String" => (matches!(given, ConstValue::String(_)).then_some(given), "a string"),
        "Boolean" => (matches!(given, ConstValue::Boolean(_)).then_some(given), "true or false"),
        "Int" => {
            let small = whole_number(&given).and_then(|number| i32::try_from(number).ok());
            (small.map(ConstValue::from), "a whole number of at most 32 bits")
        }
        "ID" if matches!(given, ConstValue::String(_)) => return Ok(given),
        "ID" => (whole_number(&given).map(|number| number.to_string().into()), "a string or a whole number"),
        "Float" => (matches!(given, ConstValue::Number(_)).then_some(given), "a number"),
        "DateTime" => {
            let is_time = <DateTime<Utc> as InputType>::parse(Some(given.clone())).is_ok();
            (is_time.then_some(given), "a time such as \"2030-01-31T12:00:00Z\"")
        }
        _ => return Ok(given),
    };
    coerced.ok_or_else(|| Mismatch::new(format!("must be {expected}.")))
}

/// JSON does not tell 1.0 from 1.
fn whole_number(given: &ConstValue) -> Option<i128> {
    let ConstValue::Number(number) = given else { return None };
    number.as_i128().or_else(|| number.as_f64().filter(|float| float.fract() == 0.0).map(|float| float as i128))
}
