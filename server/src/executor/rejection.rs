//! Why a request was not run at all.

use apollo_compiler::{
    parser::{SourceMap, SourceSpan},
    validation::DiagnosticList,
};
use async_graphql::{Pos, ServerError};
use grantbook_shared::{Code, Error};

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
}

impl From<Error> for Rejection {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

impl From<DiagnosticList> for Rejection {
    fn from(diagnostics: DiagnosticList) -> Self {
        let mut errors = Vec::new();
        for diagnostic in diagnostics.iter().take(ERRORS) {
            let found = diagnostic.to_json();
            let position = found.locations.first().map(|at| Pos { line: at.line, column: at.column });
            errors.push(invalid(ServerError::new(found.message, position)));
        }
        Self::Invalid(errors)
    }
}

impl Rejection {
    /// Blames a place in the document.
    pub fn at(place: Option<SourceSpan>, sources: &SourceMap, message: String) -> Self {
        Self::Invalid(vec![invalid(ServerError::new(message, Some(position(place, sources))))])
    }

    pub fn errors(self) -> Vec<ServerError> {
        let error = match self {
            Self::Invalid(errors) => return errors,
            Self::Refused(error) => error,
            Self::Mutation => Code::Invalid.because("Send a mutation with POST."),
        };
        let mut error = async_graphql::Error::from(error).into_server_error(Pos::default());
        error.locations.clear();
        vec![error]
    }
}

pub fn position(place: Option<SourceSpan>, sources: &SourceMap) -> Pos {
    let found = place.and_then(|place| place.line_column(sources));
    found.map_or(Pos { line: 1, column: 1 }, |at| Pos { line: at.line, column: at.column })
}

/// Gives a library's error our code for bad input.
pub fn invalid(mut error: ServerError) -> ServerError {
    error.extensions.get_or_insert_default().set("code", Code::Invalid.to_string());
    error.message.truncate(error.message.floor_char_boundary(MESSAGE_BYTES));
    error
}
