//! Refusals, as the API reports them.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A result whose failure is a refusal.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The kind of a refusal: `extensions.code` of a GraphQL error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "SCREAMING_SNAKE_CASE")]
#[non_exhaustive]
pub enum Code {
    /// The credential is missing, wrong, expired or revoked.
    Unauthenticated,
    /// The caller may not do this.
    Forbidden,
    /// Something named does not exist, or belongs to another tenant.
    NotFound,
    /// The input is malformed or contradicts the model.
    Invalid,
    /// A name is taken.
    Conflict,
    /// Something else depends on what would be removed.
    InUse,
    /// A permission would imply itself.
    Cycle,
    /// The caller would give or take a permission that they do not hold.
    Escalation,
    /// The organization would lose its last owner.
    LastOwner,
    /// The request is larger or more frequent than a limit allows.
    LimitExceeded,
    /// The database cannot be reached or is too busy. A retry may succeed.
    Unavailable,
    /// A fault in the server, whose log has the cause.
    Internal,
    /// A code from a later release. The server never sends it.
    #[serde(other)]
    Unknown,
}

impl Code {
    /// A refusal of this kind.
    pub fn because(self, message: impl Into<String>) -> Error {
        Error {
            code: self,
            message: message.into(),
            field: None,
            index: None,
            retry_after: None,
            missing: None,
            others: Box::default(),
        }
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

/// A refusal. Its message is safe to show to the caller.
#[derive(Clone, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Error {
    /// The kind of refusal.
    pub code: Code,
    /// The cause, in plain words.
    pub message: String,
    /// The input field at fault, where there is one.
    pub field: Option<String>,
    /// The position of the entry at fault, where the input is a list.
    pub index: Option<usize>,
    /// The seconds after which the same request may succeed, where it met a limit that passes.
    pub retry_after: Option<u32>,
    missing: Option<Box<(&'static str, String)>>,
    others: Box<[Error]>,
}

impl Error {
    /// One refusal that stands for several, if there are any. It reads as the first.
    pub fn all(errors: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut errors = errors.into_iter();
        errors.next().map(|first| Self { others: errors.collect(), ..first })
    }

    /// The refusals that it stands for.
    pub fn into_all(mut self) -> Vec<Self> {
        let others = std::mem::take(&mut self.others);
        std::iter::once(self).chain(others).collect()
    }

    /// Blames `field`.
    #[must_use]
    pub fn on(mut self, field: &str) -> Self {
        self.field = Some(field.to_owned());
        self
    }

    /// Blames the entry at `index`.
    #[must_use]
    pub fn at(mut self, index: usize) -> Self {
        self.index = Some(index);
        self
    }

    /// Records the kind and the name of what was not found, for the server's own use.
    #[doc(hidden)]
    #[must_use]
    pub fn with_missing(mut self, kind: &'static str, name: &str) -> Self {
        self.missing = Some(Box::new((kind, name.to_owned())));
        self
    }

    /// Whether [`Self::with_missing`] has recorded this.
    #[doc(hidden)]
    pub fn misses(&self, kind: &str, name: &str) -> bool {
        self.missing.as_deref().is_some_and(|missing| missing.0 == kind && missing.1 == name)
    }

    /// Tells the caller to try again after `seconds`.
    #[must_use]
    pub fn retry_in(mut self, seconds: u32) -> Self {
        self.retry_after = Some(seconds);
        self
    }
}

/// Says which part of the input a failure is about.
pub trait Blame {
    /// See [`Error::on`].
    #[must_use]
    fn on(self, field: &str) -> Self;
    /// See [`Error::at`].
    #[must_use]
    fn at(self, index: usize) -> Self;
}

impl<T> Blame for Result<T> {
    fn on(self, field: &str) -> Self {
        self.map_err(|error| error.on(field))
    }

    fn at(self, index: usize) -> Self {
        self.map_err(|error| error.at(index))
    }
}

#[cfg(feature = "server")]
impl From<Error> for async_graphql::Error {
    fn from(error: Error) -> Self {
        let mut extensions = async_graphql::ErrorExtensionValues::default();
        extensions.set("code", error.code.to_string());
        if let Some(field) = error.field {
            extensions.set("field", field);
        }
        if let Some(index) = error.index {
            extensions.set("index", index);
        }
        if let Some(seconds) = error.retry_after {
            extensions.set("retryAfter", seconds);
        }
        Self { message: error.message, source: None, extensions: Some(extensions) }
    }
}

/// The body of a GraphQL reply, as a client reads it.
#[derive(Debug, Deserialize)]
pub struct Reply<T> {
    data: Option<T>,
    #[serde(default)]
    errors: Vec<Reported>,
}

#[derive(Debug, Deserialize)]
struct Reported {
    message: String,
    extensions: Extensions,
}

#[derive(Debug, Deserialize)]
struct Extensions {
    code: Code,
    field: Option<String>,
    index: Option<usize>,
    #[serde(rename = "retryAfter")]
    retry_after: Option<u32>,
}

impl<T> Reply<T> {
    /// The data, unless any part of it failed.
    pub fn whole(mut self) -> Result<T> {
        self.data.take_if(|_| !self.errors.is_empty());
        self.partial()
    }

    /// Whatever data there is, or else the first error.
    pub fn partial(self) -> Result<T> {
        self.data.ok_or_else(|| match self.errors.into_iter().next() {
            Some(Reported { message, extensions: Extensions { code, field, index, retry_after } }) => {
                Error { field, index, retry_after, ..code.because(message) }
            }
            None => Code::Internal.because("The server's reply is empty."),
        })
    }
}
