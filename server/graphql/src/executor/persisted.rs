//! Automatic persisted queries: a client sends a document's hash, and the document itself only if that is not known.

use std::sync::Arc;

use async_graphql::Request;
use async_graphql_value::ConstValue;
use grantbook_core::auth::secret;
use grantbook_service::session::Session;
use grantbook_shared::Code;
use grantbook_support::fair_semaphore::QuotaKey;
use quick_cache::{Weighter, sync::Cache};

use super::{Parameters, Rejection};

/// A longer document is run and not kept, so its client sends it each time.
const DOCUMENT_BYTES: usize = 64 << 10;
const CACHE_BYTES: u64 = 8 << 20;

/// Each tenant has its own, since a hash that is known would tell that somebody has sent exactly that document.
type Key = (QuotaKey, String);

#[derive(Clone)]
struct ByLength;

impl Weighter<Key, Arc<str>> for ByLength {
    fn weight(&self, _: &Key, document: &Arc<str>) -> u64 {
        document.len() as u64 + 256
    }
}

pub struct Persisted(Cache<Key, Arc<str>, ByLength>);

impl Persisted {
    pub fn new() -> Self {
        Self(Cache::with_weighter(4_096, CACHE_BYTES, ByLength))
    }

    pub async fn request(&self, mut parameters: Parameters, session: &mut Session) -> Result<Request, Rejection> {
        let Some(hash) = hash(&parameters)? else { return Ok(parameters.into()) };
        let key = (Box::pin(session.own_quota_key()).await, hash);
        match parameters.query.as_deref().filter(|query| !query.is_empty()) {
            None => parameters.query = Some(self.0.get(&key).ok_or(Rejection::UnknownHash)?.to_string()),
            Some(query) if secret::hash(query) != key.1 => {
                return Err(Code::Invalid.because("The sha256Hash is not that of the query.").into());
            }
            Some(query) if query.len() <= DOCUMENT_BYTES => self.0.insert(key, query.into()),
            Some(_) => {}
        }
        Ok(parameters.into())
    }
}

fn hash(parameters: &Parameters) -> Result<Option<String>, Rejection> {
    let Some(ConstValue::Object(extension)) = parameters.persisted_query() else { return Ok(None) };
    match (extension.get("version"), extension.get("sha256Hash")) {
        (Some(version), Some(ConstValue::String(hash))) if *version == 1.into() => Ok(Some(hash.to_ascii_lowercase())),
        _ => Err(Code::Invalid.because("A persistedQuery needs the version 1 and a sha256Hash.").into()),
    }
}
