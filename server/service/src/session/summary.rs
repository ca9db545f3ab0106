//! What a request's log line and its span say about it.

use std::sync::OnceLock;

/// The most characters of an operation's name that are logged.
const NAME_CHARS: usize = 100;

/// Each part is set once it is known.
#[derive(Default)]
pub struct RequestSummary {
    /// The kind of its credential.
    pub caller: OnceLock<&'static str>,
    pub operation: OnceLock<GraphqlOperation>,
}

/// A GraphQL operation that is valid.
pub struct GraphqlOperation {
    /// Its first root field, as the schema names it.
    pub field: String,
    /// What the client calls it.
    pub name: Option<String>,
}

impl RequestSummary {
    pub fn set_operation(&self, field: &str, name: Option<&str>) {
        let name = name.map(|name| name[..name.floor_char_boundary(NAME_CHARS)].to_owned());
        self.operation.set(GraphqlOperation { field: field.to_owned(), name }).ok();
    }
}
