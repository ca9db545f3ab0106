//! Why a request was not run at all.

use apollo_compiler::{diagnostic::ToCliReport, validation::DiagnosticList};
use async_graphql::{Pos, ServerError};
use grantbook_shared::{Code, Error};

use super::positions::Positions;

/// Errors in one response.
pub const ERRORS: usize = 100;
/// The libraries quote what they did not expect, which may be most of the request.
const MESSAGE_BYTES: usize = 1_000;

#[derive(Debug)]
pub enum Rejection {
    Refused(Error),
    /// The document or its variables break the rules of GraphQL.
    Invalid(Vec<ServerError>),
    /// It is a mutation, and came by a way that must not change anything.
    Mutation,
    /// It gives the hash of a document that is not known here.
    UnknownHash,
}

impl From<Error> for Rejection {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

impl Rejection {
    /// Blames a place in the document.
    pub fn at(position: Pos, message: String) -> Self {
        Self::Invalid(vec![invalid(ServerError::new(message, Some(position)))])
    }

    /// What the parser or the validator found.
    pub fn of(diagnostics: &DiagnosticList, positions: &Positions) -> Self {
        let mut errors = Vec::new();
        for diagnostic in diagnostics.iter().take(ERRORS) {
            let position = positions.find(diagnostic.error.location());
            errors.push(invalid(ServerError::new(diagnostic.error.to_string(), Some(position))));
        }
        Self::Invalid(errors)
    }

    pub fn errors(self) -> Vec<ServerError> {
        let error = match self {
            Self::Invalid(errors) => return errors,
            Self::Refused(error) => error,
            Self::UnknownHash => {
                // Clients know it by these very words.
                let mut error = ServerError::new("PersistedQueryNotFound", None);
                error.extensions.get_or_insert_default().set("code", "PERSISTED_QUERY_NOT_FOUND");
                return vec![error];
            }
            Self::Mutation => Code::Invalid.because("Send a mutation with POST."),
        };
        let mut error = async_graphql::Error::from(error).into_server_error(Pos::default());
        error.locations.clear();
        vec![error]
    }
}

/// Gives a library's error our code for bad input.
pub fn invalid(mut error: ServerError) -> ServerError {
    error.extensions.get_or_insert_default().set("code", Code::Invalid.to_string());
    error.message.truncate(error.message.floor_char_boundary(MESSAGE_BYTES));
    error
}
