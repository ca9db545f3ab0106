//! Subjects, actions and resources, as a request gives them.

use async_graphql_value::ConstValue;
use grantbook_shared::{Code, Result, limits::NAME_LENGTH, name::fold};

pub const USER: &str = "user";
pub const ORGANIZATION: &str = "organization";

/// A JSON object, with what it is called in a message.
#[derive(Clone, Copy)]
pub struct Object<'a> {
    name: &'a str,
    value: &'a ConstValue,
}

impl<'a> Object<'a> {
    pub fn new(name: &'a str, value: &'a ConstValue) -> Result<Self> {
        match value {
            ConstValue::Object(_) => Ok(Self { name, value }),
            _ => Err(Code::Invalid.because(format!("The {name} must be a JSON object."))),
        }
    }

    /// Many clients write null for what they leave out.
    pub fn get(self, key: &str) -> Option<&'a ConstValue> {
        let ConstValue::Object(fields) = self.value else { return None };
        fields.get(key).filter(|value| !matches!(value, ConstValue::Null))
    }

    pub fn object(self, key: &'a str) -> Result<Option<Self>> {
        self.get(key).map(|value| Self::new(key, value)).transpose()
    }

    pub fn require_object(self, key: &'a str) -> Result<Self> {
        self.object(key)?.ok_or_else(|| Code::Invalid.because(format!("The {} needs \"{key}\".", self.name)))
    }

    pub fn text(self, key: &str) -> Result<Option<&'a str>> {
        match self.get(key) {
            None => Ok(None),
            Some(ConstValue::String(text)) => Ok(Some(text)),
            Some(_) => Err(Code::Invalid.because(format!("The {}'s \"{key}\" must be a string.", self.name))),
        }
    }

    /// A name is copied for each item of a batch, so one that is longer than any that is stored is refused.
    pub fn name(self, key: &str) -> Result<&'a str> {
        match self.text(key)? {
            Some(name) if name.len() <= 4 * NAME_LENGTH => Ok(name),
            Some(_) => Err(Code::Invalid.because(format!("The {}'s \"{key}\" is too long.", self.name))),
            None => Err(Code::Invalid.because(format!("The {} needs \"{key}\".", self.name))),
        }
    }
}

/// The key of the user whom a subject is, unless it is of another type.
pub fn user<'a>(subject: Object<'a>) -> Result<Option<&'a str>> {
    let (kind, id) = (subject.name("type")?, subject.name("id")?);
    Ok((kind == USER).then_some(id))
}

/// What a resource is in the route's organization.
#[derive(Clone, Debug)]
pub enum Place {
    Organization,
    Project(String),
    /// Another organization, about which this route says nothing.
    Elsewhere,
}

impl Place {
    pub fn of(resource: Object, organization: &str) -> Result<Self> {
        Ok(match (resource.name("type")?, resource.name("id")?) {
            (ORGANIZATION, id) if fold(id) == fold(organization) => Self::Organization,
            (ORGANIZATION, _) => Self::Elsewhere,
            (_, id) => Self::Project(id.to_owned()),
        })
    }

    /// The `project` of a question about it, if there can be one.
    pub fn project(self) -> Option<Option<String>> {
        match self {
            Self::Organization => Some(None),
            Self::Project(slug) => Some(Some(slug)),
            Self::Elsewhere => None,
        }
    }
}
