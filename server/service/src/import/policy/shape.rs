//! Compares a loosely read document with its JSON Schema, to name every unknown and missing field at once.

use grantbook_shared::{Code, Error, limits::PROBLEMS, name::quoted, policy};
use grantbook_support::suggest::suggesting;
use serde_json::Value;

pub fn problems(document: &Value) -> Vec<Error> {
    let schema = policy::json_schema();
    let mut problems = Vec::new();
    walk(schema.as_value(), schema.as_value(), document, "", &mut problems);
    problems
}

fn walk(root: &Value, schema: &Value, value: &Value, path: &str, problems: &mut Vec<Error>) {
    if problems.len() > PROBLEMS {
        return;
    }
    let schema = schema["$ref"].as_str().and_then(|reference| root.pointer(&reference[1..])).unwrap_or(schema);
    let at = |error: Error| if path.is_empty() { error } else { error.on(path) };
    let expected = |what: &str| at(Code::Invalid.because(format!("This must be {what}.")));
    match (value, schema["properties"].as_object(), schema.get("items")) {
        (Value::Object(fields), Some(properties), _) => {
            for (name, value) in fields {
                match properties.get(name) {
                    Some(schema) => {
                        walk(root, schema, value, format!("{path}.{name}").trim_start_matches('.'), problems)
                    }
                    None => {
                        let unknown = Code::Invalid.because(format!("There is no field {}.", quoted(name)));
                        problems.push(at(suggesting(unknown, name, properties.keys().map(String::as_str))));
                    }
                }
            }
            let required = schema["required"].as_array().into_iter().flatten().filter_map(Value::as_str);
            let missing = required.filter(|&name| fields.get(name).is_none_or(Value::is_null));
            problems.extend(
                missing.map(|name| at(Code::Invalid.because(format!("The field {} is needed.", quoted(name))))),
            );
        }
        (_, Some(properties), _) => {
            let names: Vec<&str> = properties.keys().map(String::as_str).collect();
            problems.push(expected(&format!("an entry with fields ({})", names.join(", "))));
        }
        (Value::Array(items), _, Some(schema)) => {
            items
                .iter()
                .enumerate()
                .for_each(|(index, item)| walk(root, schema, item, &format!("{path}[{index}]"), problems));
        }
        (Value::Null, ..) => {}
        (_, _, Some(_)) => problems.push(expected("a list")),
        (Value::Array(_) | Value::Object(_), ..) => problems.push(expected("a single value")),
        _ => {}
    }
}
