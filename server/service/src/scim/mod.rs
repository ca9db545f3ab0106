//! SCIM 2.0 (RFC 7643 and 7644). Users are members and Groups are teams. A `search` is a question, and an `edit` goes
//! down the one write path.
//!
//! An error's field is its `scimType`.

pub mod body;
pub mod discovery;
pub mod edit;
pub mod search;
pub mod status;
pub mod view;

mod filter;
mod group_members;
mod groups;
mod json_limits;
mod operations;
mod record;
mod user_edits;
mod users;

use grantbook_shared::{Code, Error, Result, name::quoted};
use serde_json::Value;

pub const INVALID_FILTER: &str = "invalidFilter";
pub const INVALID_PATH: &str = "invalidPath";
pub const INVALID_SYNTAX: &str = "invalidSyntax";
pub const INVALID_VALUE: &str = "invalidValue";
pub const MUTABILITY: &str = "mutability";
pub const NO_TARGET: &str = "noTarget";
pub const TOO_MANY: &str = "tooMany";

/// The most resources in one answer.
const LARGEST_PAGE: usize = 1_000;

#[derive(Clone, Copy, PartialEq)]
pub enum ResourceType {
    User,
    Group,
}

impl ResourceType {
    pub const ALL: [Self; 2] = [Self::User, Self::Group];

    pub fn name(self) -> &'static str {
        match self {
            Self::User => "User",
            Self::Group => "Group",
        }
    }

    pub fn endpoint(self) -> &'static str {
        match self {
            Self::User => "Users",
            Self::Group => "Groups",
        }
    }

    fn schema(self) -> &'static str {
        match self {
            Self::User => "urn:ietf:params:scim:schemas:core:2.0:User",
            Self::Group => "urn:ietf:params:scim:schemas:core:2.0:Group",
        }
    }

    fn missing(self, id: &str) -> Error {
        Code::NotFound.because(format!("There is no {} with the id {}.", self.name(), quoted(id)))
    }
}

/// The first thing that is wrong with a request. Reading goes on after it, since the rest may take access away.
#[derive(Clone, Default)]
pub struct FirstError(Option<Error>);

impl FirstError {
    pub fn note(&mut self, error: Error) {
        self.0.get_or_insert(error);
    }

    /// The value, or nothing once its error is noted.
    pub fn ok_or_note<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.note(error)).ok()
    }

    pub fn is_none(&self) -> bool {
        self.0.is_none()
    }

    pub fn require_none(&self) -> Result<()> {
        self.0.clone().map_or(Ok(()), Err)
    }
}

fn invalid(scim_type: &str, message: impl Into<String>) -> Error {
    Code::Invalid.because(message.into()).on(scim_type)
}

/// An object's attribute. Their names ignore case.
fn attribute<'a>(object: &'a Value, name: &str) -> Option<&'a Value> {
    object.as_object()?.iter().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value)
}
