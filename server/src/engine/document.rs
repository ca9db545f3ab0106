//! Parsed and measured documents, and a bounded cache of them. It holds no answer.

use std::sync::Arc;

use async_graphql::{
    Request, Response,
    parser::{
        self,
        types::{ExecutableDocument, OperationType},
    },
};
use quick_cache::{Weighter, sync::Cache};

use super::{
    Rejection, finish,
    measure::{Arguments, measure},
    scan,
    shortcut::Shortcut,
};

/// A document up to this size parses quickly enough for the threads that answer checks, and is cached.
const SMALL_BYTES: usize = 8 << 10;
/// The text in the cache. Parsed, it takes about 30 times as much.
const CACHE_BYTES: u64 = 256 << 10;

pub struct Document {
    parsed: ExecutableDocument,
    arguments: Arguments,
    pub shortcut: Option<Shortcut>,
}

#[derive(Clone)]
struct ByLength;

impl Weighter<String, Arc<Document>> for ByLength {
    fn weight(&self, text: &String, _: &Arc<Document>) -> u64 {
        text.len() as u64 + 64
    }
}

pub struct Documents(Cache<String, Arc<Document>, ByLength>);

impl Default for Documents {
    fn default() -> Self {
        Self(Cache::with_weighter(256, CACHE_BYTES, ByLength))
    }
}

impl Documents {
    pub fn small(&self, text: &str) -> Option<Arc<Document>> {
        (text.len() <= SMALL_BYTES).then(|| self.get(text).ok()).flatten()
    }

    fn get(&self, text: &str) -> Result<Arc<Document>, Rejection> {
        if let Some(document) = self.0.get(text) {
            return Ok(document);
        }
        scan::graphql(text)?;
        let parsed = match parser::parse_query(text) {
            Ok(parsed) => parsed,
            Err(failure) => {
                return Err(finish(Response::from_errors(vec![failure.into()]))
                    .err()
                    .unwrap_or(Rejection::Invalid(Vec::new())));
            }
        };
        let document = Arc::new(Document { arguments: measure(&parsed)?, shortcut: Shortcut::of(&parsed), parsed });
        if text.len() <= SMALL_BYTES {
            self.0.insert(text.to_owned(), document.clone());
        }
        Ok(document)
    }

    /// Gives a request its parsed document, if it is within the limits. Returns the kind of its operation.
    pub fn prepare(&self, request: &mut Request) -> Result<OperationType, Rejection> {
        let document = self.get(&request.query)?;
        document.arguments.check(&request.variables)?;
        let operations = &document.parsed.operations;
        // Where no operation is meant, the library runs none.
        let meant = operations.iter().find(|(name, _)| match &request.operation_name {
            Some(wanted) => name.is_some_and(|name| name == wanted),
            None => operations.iter().len() == 1,
        });
        let kind = meant.map_or(OperationType::Query, |(_, operation)| operation.node.ty);
        request
            .set_parsed_query(Arc::try_unwrap(document).map_or_else(|shared| shared.parsed.clone(), |own| own.parsed));
        Ok(kind)
    }
}
