//! Documents that are valid and within the limits, and a bounded cache of them. It holds no answer.

use std::sync::Arc;

use apollo_compiler::{ExecutableDocument, Schema, ast, validation::Valid};
use grantbook_shared::{Code, Result};
use quick_cache::{Weighter, sync::Cache};

use super::{Rejection, measure::measure, positions::Positions, scan, shortcut::Shortcut, validate};
use crate::schema;

/// A document up to this size parses quickly enough for the threads that answer checks, and is cached.
const SMALL_BYTES: usize = 8 << 10;
/// The text in the cache. Parsed, it takes about 30 times as much.
const CACHE_BYTES: u64 = 256 << 10;

pub struct Document {
    pub valid: Valid<ExecutableDocument>,
    pub positions: Positions,
    pub shortcut: Option<Shortcut>,
}

#[derive(Clone)]
struct ByLength;

impl Weighter<String, Arc<Document>> for ByLength {
    fn weight(&self, text: &String, _: &Arc<Document>) -> u64 {
        text.len() as u64 + 64
    }
}

pub struct Documents {
    pub schema: Valid<Schema>,
    cache: Cache<String, Arc<Document>, ByLength>,
}

impl Documents {
    pub fn new() -> Result<Self> {
        // The validator's own introspection types lack this field.
        let sdl = schema::sdl() + "extend type __Type { isOneOf: Boolean }";
        let schema = Schema::parse_and_validate(sdl, "schema.graphql")
            .map_err(|invalid| Code::Internal.because(format!("The schema is not valid: {}", invalid.errors)))?;
        Ok(Self { schema, cache: Cache::with_weighter(256, CACHE_BYTES, ByLength) })
    }

    pub fn get(&self, text: &str) -> Result<Arc<Document>, Rejection> {
        match self.cache.get(text) {
            Some(document) => Ok(document),
            None => self.validate(text, &parse(text)?),
        }
    }

    /// The document, if it is known or is a small and plain one. Any other could take a while to validate.
    pub fn get_quickly(&self, text: &str) -> Option<Arc<Document>> {
        if text.len() > SMALL_BYTES {
            return None;
        }
        if let Some(document) = self.cache.get(text) {
            return Some(document);
        }
        let parsed = parse(text).ok()?;
        Shortcut::of(&parsed)?;
        self.validate(text, &parsed).ok()
    }

    fn validate(&self, text: &str, parsed: &ast::Document) -> Result<Arc<Document>, Rejection> {
        measure(parsed)?;
        let positions = Positions::of(text);
        let valid = validate::document(&self.schema, parsed, &positions)?;
        let document = Arc::new(Document { valid, positions, shortcut: Shortcut::of(parsed) });
        if text.len() <= SMALL_BYTES {
            self.cache.insert(text.to_owned(), document.clone());
        }
        Ok(document)
    }
}

fn parse(text: &str) -> Result<ast::Document, Rejection> {
    let parsed = ast::Document::parse(scan::graphql(text)?, "request");
    parsed.map_err(|malformed| Rejection::of(&malformed.errors, &Positions::of(text)))
}

#[cfg(test)]
mod tests {
    use async_graphql::{Request, Variables};
    use grantbook_support::fuzz;
    use serde_json::json;

    use super::*;
    use crate::executor::{plan, shortcut::PlainFields};

    const SAMPLES: [&[u8]; 4] = [
        br#"query ($u: String!, $p: Int) { accessibleProjects(permission: $u, first: $p) { nodes { slug } totalCount } }"#,
        br#"query Q($u: String!, $p: String) { a: canAccess(user: $u, permission: "a.b", project: $p, organization: null) }"#,
        b"query ($c: [AccessCheck!]!) { canAccessMany(checks: $c) b: canAccessMany(checks: $c) }",
        br#"query ($s: Boolean = true) { ...F ... @skip(if: $s) { user(key: """a \""" b""") { key } } } # "
        fragment F on Query { node(id: 1) { id ... on Team { slug } } users(search: "\u00e9") { totalCount } }"#,
    ];

    #[test]
    fn fuzz_no_document_panics_and_what_takes_the_shortcut_could_also_be_planned() {
        let documents = Documents::new().unwrap();
        let words = [
            " ",
            "!",
            "$u",
            "$p",
            "$c",
            "null",
            "1",
            "[]",
            "a: ",
            "ID",
            " = \"x\"",
            "\"",
            "\"\"\"",
            "\\",
            "\\u",
            "#",
            "\n",
            "...F",
            "{",
            "\u{feff}",
            "user: \"x\" ",
            "$u: String ",
            " @skip(if: true)",
            "mutation",
            " canAccess ",
        ];
        let variables = Variables::from_json(json!({ "u": "ada", "c": [{ "permission": "a.b", "user": null }] }));
        let shortcuts = fuzz::run(&SAMPLES, &words, 2, |bytes| {
            let request = Request::new(String::from_utf8_lossy(bytes)).variables(variables.clone());
            let Ok(document) = documents.get(&request.query) else { return false };
            let planned = plan::operation(&documents.schema, &document, None, request.variables.clone());
            let is_shortcut = match document.shortcut.as_ref().and_then(|shortcut| shortcut.fields(&request)) {
                Some(PlainFields::Checks(fields)) => fields.checks(&request.variables).is_some(),
                Some(PlainFields::List(field)) => field.arguments(&request.variables).is_some(),
                None => false,
            };
            assert!(planned.is_ok() || !is_shortcut, "{}", request.query);
            is_shortcut
        });
        assert!(shortcuts > 0.005);
    }
}
