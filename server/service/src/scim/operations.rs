//! What a body asks for, in any provider's dialect, as operations on one attribute each.

use grantbook_shared::{
    Error, Result,
    limits::NAME_LENGTH,
    name::{self, quoted},
};
use serde_json::Value;

use super::{
    FirstError, INVALID_PATH, INVALID_SYNTAX, INVALID_VALUE, MUTABILITY, NO_TARGET, ResourceType, attribute,
    filter::Path, invalid,
};

/// A longer text is cut to so many characters. It is too long to be a member's name or address either way.
const TEXT_LENGTH: usize = 2 * NAME_LENGTH;
/// The standard's attributes of a User that are not kept. Providers send them beside those that matter.
const NOT_KEPT: &str = "nickname profileurl title usertype preferredlanguage locale timezone password phonenumbers ims \
    photos addresses entitlements roles x509certificates employeenumber costcenter organization division department manager";

#[derive(Clone, Copy, PartialEq)]
pub enum Verb {
    Add,
    Replace,
    Remove,
}

pub struct Operation {
    pub verb: Verb,
    pub path: Path,
    pub value: Option<Value>,
}

impl Operation {
    /// What it sets. That is null if it removes.
    pub fn new_value(&self) -> &Value {
        self.value.as_ref().filter(|_| self.verb != Verb::Remove).unwrap_or(&Value::Null)
    }

    /// What it sets an attribute to that is one text.
    pub fn text(&self) -> Result<Option<String>> {
        self.require_plain()?;
        text(&self.path.attribute, self.new_value())
    }

    /// What it sets a text to that a resource must have.
    pub fn required_text(&self, name: &str) -> Result<String> {
        let scim_type = if self.verb == Verb::Remove { MUTABILITY } else { INVALID_VALUE };
        self.text()?.ok_or_else(|| invalid(scim_type, format!("The {name} is required.")))
    }

    /// What it sets an `externalId` to. That is looked up as it was sent, so it must be fit to be stored.
    pub fn external_id(&self) -> Result<Option<String>> {
        let id = self.text()?;
        id.iter().try_for_each(|id| name::label(id).and(name::description(id)).map(drop))?;
        Ok(id)
    }

    pub fn require_plain(&self) -> Result<()> {
        if self.path.is_plain() { Ok(()) } else { Err(self.bad_path()) }
    }

    pub fn bad_path(&self) -> Error {
        invalid(INVALID_PATH, format!("The path into {} is not understood.", quoted(&self.path.attribute)))
    }
}

/// A text as it was sent. An empty one is none.
pub fn text(attribute: &str, value: &Value) -> Result<Option<String>> {
    match value {
        Value::Null => Ok(None),
        Value::String(text) if text.trim().is_empty() => Ok(None),
        Value::String(text) => Ok(Some(text.chars().take(TEXT_LENGTH).collect())),
        _ => Err(invalid(INVALID_VALUE, format!("The value of {attribute} must be a string."))),
    }
}

/// Entra sends "True" and "False".
pub fn boolean(attribute: &str, value: &Value) -> Result<Option<bool>> {
    match value {
        Value::Null => Ok(None),
        Value::Bool(answer) => Ok(Some(*answer)),
        Value::String(word) if word.eq_ignore_ascii_case("true") => Ok(Some(true)),
        Value::String(word) if word.eq_ignore_ascii_case("false") => Ok(Some(false)),
        _ => Err(invalid(INVALID_VALUE, format!("The value of {attribute} must be true or false."))),
    }
}

/// The items of a list. One item may stand for a list of one.
pub fn items(value: &Value) -> &[Value] {
    match value {
        Value::Null => &[],
        Value::Array(items) => items,
        item => std::slice::from_ref(item),
    }
}

fn is_kept(kind: ResourceType, attribute: &str) -> bool {
    match kind {
        ResourceType::User => {
            ["username", "externalid", "displayname", "name", "emails", "active"].contains(&attribute)
        }
        ResourceType::Group => ["displayname", "externalid", "members"].contains(&attribute),
    }
}

/// An operation for each attribute of an object that is kept.
pub fn of_object(kind: ResourceType, verb: Verb, object: Value, problem: &mut FirstError) -> Vec<Operation> {
    let Value::Object(attributes) = object else {
        problem.note(invalid(INVALID_SYNTAX, "The attributes must be in a JSON object."));
        return Vec::new();
    };
    let mut operations = Vec::new();
    for (key, value) in attributes {
        match Path::parse(&key) {
            _ if key.eq_ignore_ascii_case(kind.schema()) => operations.extend(of_object(kind, verb, value, problem)),
            Ok(path) if is_kept(kind, &path.attribute) => operations.push(Operation { verb, path, value: Some(value) }),
            Err(error) if key.contains('[') => problem.note(error),
            _ => {}
        }
    }
    operations
}

/// Those of a PATCH that can be read, in their order.
pub fn of_patch(kind: ResourceType, mut body: Value, problem: &mut FirstError) -> Vec<Operation> {
    let listed = match take(&mut body, "Operations") {
        Some(Value::Array(listed)) if !listed.is_empty() => listed,
        Some(only @ Value::Object(_)) => vec![only],
        _ => {
            problem.note(invalid(INVALID_SYNTAX, "A PATCH needs a list of Operations."));
            Vec::new()
        }
    };
    let mut operations = Vec::new();
    for entry in listed {
        match of_entry(kind, entry, problem) {
            Ok(read) => operations.extend(read),
            Err(error) => problem.note(error),
        }
    }
    operations
}

fn take(object: &mut Value, name: &str) -> Option<Value> {
    object.as_object_mut()?.iter_mut().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.take())
}

/// Whether it is an extension's, or one of the standard's that is not kept.
fn is_passed_over(kind: ResourceType, attribute: &str) -> bool {
    (attribute.starts_with("urn:") && !attribute.contains(":core:"))
        || (kind == ResourceType::User && NOT_KEPT.split(' ').any(|known| known == attribute))
}

/// An operation without a path. One that names nothing known would be answered with success, and do nothing.
fn of_value(kind: ResourceType, verb: Verb, value: Value, problem: &mut FirstError) -> Result<Vec<Operation>> {
    let keys = value.as_object().into_iter().flat_map(|object| object.keys());
    let names_others = keys.filter_map(|key| Path::parse(key).ok()).any(|path| is_passed_over(kind, &path.attribute));
    let operations = of_object(kind, verb, value, problem);
    if operations.is_empty() && !names_others {
        return Err(invalid(
            INVALID_PATH,
            format!("The value names no attribute of a {} that can be changed.", kind.name()),
        ));
    }
    Ok(operations)
}

fn of_entry(kind: ResourceType, mut entry: Value, problem: &mut FirstError) -> Result<Vec<Operation>> {
    let value = take(&mut entry, "value");
    let entry = &entry;
    let word = attribute(entry, "op").and_then(Value::as_str).unwrap_or_default();
    let verb = match word.to_ascii_lowercase().as_str() {
        "add" => Verb::Add,
        "replace" => Verb::Replace,
        "remove" => Verb::Remove,
        _ => {
            return Err(invalid(
                INVALID_SYNTAX,
                format!("The op {} is none of add, replace and remove.", quoted(word)),
            ));
        }
    };
    let is_known = |key: &str| ["op", "path", "value", "name"].iter().any(|known| key.eq_ignore_ascii_case(known));
    if let Some(key) = entry.as_object().and_then(|entry| entry.keys().find(|key| !is_known(key))) {
        let message = format!("An operation has an op, a path and a value, and no {}.", quoted(key));
        let has_filter = attribute(entry, "path").and_then(Value::as_str).is_some_and(|path| path.contains('['));
        // A misspelt "value" would turn the removal of one member into that of all.
        if value.is_none() && !has_filter {
            return Err(invalid(INVALID_SYNTAX, message));
        }
        problem.note(invalid(INVALID_SYNTAX, message));
    }
    if value.is_none() && verb != Verb::Remove {
        return Err(invalid(INVALID_VALUE, format!("The op {word} needs a value.")));
    }
    let text = match attribute(entry, "path") {
        Some(Value::String(text)) if !text.is_empty() && !text.eq_ignore_ascii_case(kind.schema()) => text,
        None | Some(Value::Null | Value::String(_)) if verb == Verb::Remove => {
            // Its value can still say whom to take out of a Group.
            problem.note(invalid(NO_TARGET, "A removal needs a path."));
            return Ok(of_object(kind, verb, value.unwrap_or_default(), problem));
        }
        None | Some(Value::Null | Value::String(_)) => return of_value(kind, verb, value.unwrap_or_default(), problem),
        Some(_) => return Err(invalid(INVALID_PATH, "A path must be a string.")),
    };
    if let Some(paths) = Path::parse_alternatives(text)
        && verb == Verb::Remove
        && is_kept(kind, &paths[0].attribute)
    {
        if value.is_some_and(|value| !value.is_null()) {
            problem.note(invalid(INVALID_VALUE, "A removal with a filter takes no value."));
        }
        return Ok(paths.into_iter().map(|path| Operation { verb, path, value: None }).collect());
    }
    let path = Path::parse(text)?;
    match path.attribute.as_str() {
        name if is_kept(kind, name) => Ok(vec![Operation { verb, path, value }]),
        name if is_passed_over(kind, name) => Ok(Vec::new()),
        "id" | "meta" | "groups" => Err(invalid(MUTABILITY, format!("{} cannot be changed.", quoted(text)))),
        _ => Err(invalid(INVALID_PATH, format!("A {} has no attribute {}.", kind.name(), quoted(text)))),
    }
}

/// What the operations last say of `active`, passing over those that cannot be read. A malformed value that can only mean
/// false counts, though the request is refused for it.
pub fn activity(operations: &[Operation]) -> Option<bool> {
    let means_false = |value: &Value| match items(value) {
        [only] => match attribute(only, "value").unwrap_or(only) {
            Value::String(word) => word.trim().eq_ignore_ascii_case("false"),
            other => *other == false || *other == 0,
        },
        _ => false,
    };
    let about_it = operations.iter().rev().filter(|it| it.path.attribute == "active" && it.path.is_plain());
    let said = |value: &Value| if means_false(value) { Some(false) } else { boolean("active", value).ok()? };
    about_it.filter_map(|operation| said(operation.new_value())).next()
}
