//! Requests to one server with one credential. They block, so they run in a [`Task`](super::Task).

use std::{
    sync::{Arc, Mutex, OnceLock, PoisonError},
    time::Duration,
};

use grantbook_shared::{
    Code, Error, Result,
    client::{Page, Paged, mutations::Mutation},
    error::Reply,
    limits,
    v2::queries::{PageVariables, Query},
    wording,
};
use reqwest::{Url, blocking::RequestBuilder};
use serde::{Serialize, de::DeserializeOwned};

use super::oidc::Renewing;

enum Secret {
    Fixed(String),
    Renewing(Box<Renewing>),
}

#[derive(Clone)]
pub struct Client {
    pub address: String,
    /// It is only ever in memory.
    secret: Option<Arc<Secret>>,
    http: Arc<OnceLock<Result<reqwest::blocking::Client>>>,
    /// Why the last request failed, if that was the server's state or the credential and not the request.
    trouble: Arc<Mutex<Option<Error>>>,
}

impl Client {
    /// Reads an address as people type it. Without a scheme it is HTTPS, unless it is this machine.
    pub fn new(address: &str) -> Result<Self> {
        let address = address.trim().trim_end_matches('/').trim_end_matches("/graphql");
        let local =
            ["localhost", "127.0.0.1", "[::1]"].contains(&address.rsplit_once(':').map_or(address, |(host, _)| host));
        let scheme = if address.contains("://") {
            ""
        } else if local {
            "http://"
        } else {
            "https://"
        };
        let address = format!("{scheme}{address}");
        let sound = |url: Url| {
            ["http", "https"].contains(&url.scheme()) && url.username().is_empty() && url.password().is_none()
        };
        if !Url::parse(&address).is_ok_and(sound) {
            return Err(Code::Invalid.because("Enter an address such as https://access.example.com.").on("address"));
        }
        Ok(Self { address, secret: None, http: Arc::default(), trouble: Arc::default() })
    }

    pub fn with_secret(&self, secret: &str) -> Self {
        self.with(Secret::Fixed(secret.trim().to_owned()))
    }

    pub(super) fn with_token(&self, token: Renewing) -> Self {
        self.with(Secret::Renewing(token.into()))
    }

    fn with(&self, secret: Secret) -> Self {
        Self { secret: Some(secret.into()), trouble: Arc::default(), ..self.clone() }
    }

    pub(super) fn secret(&self) -> Option<String> {
        match self.secret.as_deref()? {
            Secret::Fixed(secret) => Some(secret.clone()),
            Secret::Renewing(token) => Some(token.token()),
        }
    }

    pub fn trouble(&self) -> Option<Error> {
        self.trouble.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// The answer, or `None` if what it is about does not exist.
    pub fn query<Q: Query>(&self, variables: Q::Variables) -> Result<Option<Q::Answer>> {
        self.graphql::<Q>(Q::request(variables), Reply::whole).map(Q::answer)
    }

    /// A reply with data means that the change was made, even where a part of it may not be shown.
    pub fn mutate<M: Mutation>(&self, mutation: M) -> Result<M::Reply> {
        self.graphql(mutation.request(), Reply::partial)
    }

    /// At least `wanted` items of a list, or all that follow `variables.after`.
    pub fn pages<Q: Query<Answer: Paged>>(
        &self,
        mut variables: Q::Variables,
        wanted: usize,
    ) -> Result<Page<<Q::Answer as Paged>::Item>> {
        let mut items = Vec::new();
        loop {
            *variables.first() = i32::try_from((wanted - items.len()).min(limits::PAGE)).ok();
            let mut page = self.query::<Q>(variables.clone())?.ok_or_else(Self::gone)?.into_page();
            items.append(&mut page.items);
            if page.next.is_none() || items.len() >= wanted {
                page.items = items;
                return Ok(page);
            }
            *variables.after() = page.next;
        }
    }

    pub fn gone() -> Error {
        Code::NotFound.because("This does not exist any more, or you may not see it.")
    }

    fn graphql<T: DeserializeOwned>(&self, body: impl Serialize, take: fn(Reply<T>) -> Result<T>) -> Result<T> {
        self.send(
            |http| http.post(format!("{}/graphql", self.address)).json(&body),
            |response| self.read(response, take),
        )
    }

    pub(super) fn read<T: DeserializeOwned>(
        &self,
        response: reqwest::blocking::Response,
        take: fn(Reply<T>) -> Result<T>,
    ) -> Result<T> {
        let status = response.status();
        let bytes = response.bytes().map_err(|failure| self.unreachable(&failure))?;
        serde_json::from_slice(&bytes).map_or_else(|_| Err(wording::not_grantbook(&self.address, status)), take)
    }

    pub(super) fn send<T>(
        &self,
        request: impl FnOnce(&reqwest::blocking::Client) -> RequestBuilder,
        read: impl FnOnce(reqwest::blocking::Response) -> Result<T>,
    ) -> Result<T> {
        let http = self.http.get_or_init(|| {
            let builder = reqwest::blocking::Client::builder()
                .connect_timeout(Duration::from_secs(8))
                .timeout(Duration::from_secs(60));
            builder.redirect(reqwest::redirect::Policy::none()).build().map_err(|failure| self.unreachable(&failure))
        });
        let mut request = request(http.as_ref().map_err(Error::clone)?);
        if let Some(secret) = self.secret() {
            request = request.bearer_auth(secret);
        }
        let outcome = request.send().map_err(|failure| self.unreachable(&failure)).and_then(read);
        let trouble =
            outcome.as_ref().err().filter(|error| [Code::Unavailable, Code::Unauthenticated].contains(&error.code));
        *self.trouble.lock().unwrap_or_else(PoisonError::into_inner) = trouble.cloned();
        outcome
    }

    fn unreachable(&self, failure: &reqwest::Error) -> Error {
        let cause = wording::root_cause(failure);
        Code::Unavailable.because(format!(
            "Cannot reach {}: {}.",
            self.address,
            cause.split(" (os error").next().unwrap_or_default()
        ))
    }
}
