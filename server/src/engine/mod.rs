//! Runs GraphQL requests within their limits.
//!
//! Requests that are nothing but checks take a shortcut on the thread that received them. All others run on the
//! working runtime, so that no query, however slow, holds up a check.

mod budget;
mod document;
#[cfg(test)]
mod fuzz;
mod measure;
mod scan;
mod shortcut;

use std::{sync::Arc, time::Duration};

use async_graphql::{Pos, Request, Response, ServerError, parser::types::OperationType};
use budget::Budget;
use document::Documents;
use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};
use grantbook_shared::{Code, Error, Result};
pub use scan::json as scan_json;
use tokio::{
    runtime::Handle,
    sync::{Semaphore, mpsc},
};
use tracing::Instrument;

use crate::{graphql, session::Session};

/// Queries that run at once. Each may hold a large answer in memory.
const RUNNING: usize = 8;
/// Errors in one response.
const ERRORS: usize = 100;

pub struct Engine {
    schema: graphql::Schema,
    documents: Documents,
    runtime: Handle,
    /// Requests that are running or waiting, checks aside.
    admitted: Arc<Semaphore>,
    running: Semaphore,
    pub timeout: Duration,
}

/// Why a request was not run at all.
pub enum Rejection {
    Refused(Error),
    Invalid(Vec<ServerError>),
    /// It is a mutation, and came by a way that must not change anything.
    Mutation,
}

/// What comes of a request over a WebSocket: any number of responses, or one rejection.
pub type Outcomes = BoxStream<'static, Result<Response, Rejection>>;

impl From<Error> for Rejection {
    fn from(error: Error) -> Self {
        Self::Refused(error)
    }
}

impl Rejection {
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

impl Engine {
    /// The current runtime becomes the working one.
    pub fn new(requests: usize, timeout: Duration) -> Arc<Self> {
        Arc::new(Self {
            schema: graphql::builder().extension(budget::Meter).finish(),
            documents: Documents::default(),
            runtime: Handle::current(),
            admitted: Arc::new(Semaphore::new(requests)),
            running: Semaphore::new(RUNNING),
            timeout,
        })
    }

    /// Runs `work` on the working runtime, unless too much is waiting there. It goes on if the client hangs up.
    pub async fn offload<T: Send + 'static>(&self, work: impl Future<Output = T> + Send + 'static) -> Result<T> {
        let place = self
            .admitted
            .clone()
            .try_acquire_owned()
            .map_err(|_| Code::Unavailable.because("The server is overloaded. Try again."))?;
        let task = self.runtime.spawn(async move { (work.await, place).0 }.in_current_span());
        task.await.map_err(|_| Code::Internal.because("The server failed. Its log has the cause."))
    }

    /// The body of the response, if the request is nothing but checks and all are answered. Where one is refused, it
    /// is left to [`Self::execute`] to say so, in GraphQL's manner.
    pub async fn shortcut(&self, request: &Request, session: &Session) -> Result<Option<String>> {
        let Some(document) = self.documents.small(&request.query) else { return Ok(None) };
        let Some((shortcut, checks)) = document.shortcut.as_ref().and_then(|it| Some((it, it.checks(request)?))) else {
            return Ok(None);
        };
        let sizes: Vec<usize> = checks.iter().map(Vec::len).collect();
        let answers = tokio::time::timeout(self.timeout, session.check(checks.into_iter().flatten().collect())).await;
        match answers.unwrap_or_else(|_| Err(Code::Unavailable.because("The database does not answer. Try again."))) {
            Ok(answers) => Ok(Some(shortcut.body(&sizes, &answers))),
            Err(error) if matches!(error.code, Code::Unavailable | Code::Internal) => Err(error),
            Err(_) => Ok(None),
        }
    }

    /// Call it on the working runtime.
    pub async fn execute(
        &self,
        mut request: Request,
        session: Session,
        may_mutate: bool,
    ) -> Result<Response, Rejection> {
        let kind = self.documents.prepare(&mut request)?;
        let session = session.until(self.timeout);
        let budget = Arc::new(Budget::default());
        let execution = self.schema.execute(request.data(session).data(budget.clone()));
        let metered = async {
            tokio::select! {
                biased;
                response = execution => budget.is_within().then_some(response),
                () = budget.exceeded() => None,
            }
        };
        let response = match kind {
            OperationType::Subscription => {
                return Err(Code::Invalid
                    .because("A subscription needs a WebSocket, with the protocol graphql-transport-ws.")
                    .into());
            }
            OperationType::Mutation if !may_mutate => return Err(Rejection::Mutation),
            // A mutation is not cut off in the middle. The session starts no further change once the time is up.
            OperationType::Mutation => metered.await,
            OperationType::Query => {
                let turn = async { (self.running.acquire().await, metered.await).1 };
                tokio::time::timeout(self.timeout, turn).await.map_err(|_| Session::too_slow(self.timeout))?
            }
        };
        finish(response.ok_or_else(|| budget::refusal(kind))?)
    }

    /// Nothing runs until the outcomes are polled.
    pub fn stream(self: Arc<Self>, mut request: Request, session: Session) -> Outcomes {
        let engine = self.clone();
        let start = async move {
            if engine.documents.prepare(&mut request)? == OperationType::Subscription {
                return Ok(relay(engine.schema.execute_stream(request.data(session)).boxed()));
            }
            engine.execute(request, session, true).await.map(|response| stream::iter([Ok(response)]).boxed())
        };
        let started = async move {
            let started = self.offload(start).await.map_err(Rejection::from).flatten();
            started.unwrap_or_else(|rejection| stream::iter([Err(rejection)]).boxed())
        };
        stream::once(started).flatten().boxed()
    }
}

/// Drives a subscription on the current runtime. A reader that stalls then stops it between two events, and not while
/// it holds a connection to the database.
fn relay(mut responses: BoxStream<'static, Response>) -> Outcomes {
    let (sender, mut receiver) = mpsc::channel(1);
    tokio::spawn(async move {
        let pump = async {
            while let Some(response) = responses.next().await {
                if sender.send(finish(response)).await.is_err() {
                    return;
                }
            }
        };
        tokio::select! {
            biased;
            () = sender.closed() => {}
            () = pump => {}
        }
    });
    stream::poll_fn(move |context| receiver.poll_recv(context)).boxed()
}

/// Gives every error a code, and tells a request that never ran from one that did.
fn finish(mut response: Response) -> Result<Response, Rejection> {
    let ran = response.data != async_graphql::Value::Null
        || response.errors.iter().any(|error| error.extensions.is_some() || !error.path.is_empty());
    response.errors.truncate(ERRORS);
    // What the GraphQL library refuses by itself is a malformed document or variable, which it may quote whole.
    for error in response.errors.iter_mut().filter(|error| error.extensions.is_none()) {
        error.extensions.get_or_insert_default().set("code", Code::Invalid.to_string());
        error.message.truncate(error.message.floor_char_boundary(1_000));
    }
    if ran { Ok(response) } else { Err(Rejection::Invalid(response.errors)) }
}
