//! Runs GraphQL requests within their limits: `scan` and `measure` the document, `validate` it, `plan` the operation
//! with its variables, and have the `executor` resolve that on a `budget`.
//!
//! Requests that are nothing but checks take a shortcut on the thread that received them. All others run on the
//! working runtime, so that no query, however slow, holds up a check.

mod budget;
mod coerce;
mod document;
mod measure;
mod merging;
mod plan;
mod positions;
mod rejection;
mod request;
mod resolve;
mod scan;
mod shortcut;
mod validate;

use std::{sync::Arc, time::Duration};

use apollo_compiler::ast::OperationType;
use async_graphql::{Request, Response};
use budget::Budget;
use document::Documents;
use futures_util::{
    StreamExt,
    stream::{self, BoxStream},
};
use grantbook_shared::{Code, Result};
pub use rejection::Rejection;
pub use request::{JsonObject, Parameters};
pub use scan::json as scan_json;
use tokio::{
    runtime::Handle,
    sync::{Semaphore, mpsc},
};
use tracing::Instrument;

use crate::{graphql, session::Session};

/// Queries that run at once. Each may hold a large answer in memory.
const RUNNING: usize = 8;

pub struct Executor {
    schema: graphql::Schema,
    documents: Documents,
    runtime: Handle,
    /// Requests that are running or waiting, checks aside.
    admitted: Arc<Semaphore>,
    running: Semaphore,
    pub timeout: Duration,
}

/// What comes of a request over a WebSocket: any number of responses, or one rejection.
pub type Outcomes = BoxStream<'static, Result<Response, Rejection>>;

impl Executor {
    /// The current runtime becomes the working one.
    pub fn new(requests: usize, timeout: Duration) -> Result<Arc<Self>> {
        Ok(Arc::new(Self {
            schema: resolve::schema(),
            documents: Documents::new()?,
            runtime: Handle::current(),
            admitted: Arc::new(Semaphore::new(requests)),
            running: Semaphore::new(RUNNING),
            timeout,
        }))
    }

    /// Runs `work` on the working runtime, unless too much is waiting there. It goes on if the client hangs up.
    pub async fn offload<T: Send + 'static>(&self, work: impl Future<Output = T> + Send + 'static) -> Result<T> {
        let place = self
            .admitted
            .clone()
            .try_acquire_owned()
            .map_err(|_| Code::Unavailable.because("The server is overloaded. Try again."))?;
        let admitted = async move {
            let _place = place;
            work.await
        };
        let task = self.runtime.spawn(admitted.in_current_span());
        task.await.map_err(|_| Code::Internal.because("The server failed. Its log has the cause."))
    }

    /// The body of the response, if the request is nothing but checks and all are answered. Where one is refused, it
    /// is left to [`Self::execute`] to say so, in GraphQL's manner.
    pub async fn shortcut(&self, request: &Request, session: &Session) -> Result<Option<String>> {
        let Some(document) = self.documents.get_quickly(&request.query) else { return Ok(None) };
        let Some(shortcut) = &document.shortcut else { return Ok(None) };
        let Some(checks) = shortcut.checks(request) else { return Ok(None) };
        let sizes: Vec<usize> = checks.iter().map(Vec::len).collect();
        let answers = tokio::time::timeout(self.timeout, session.check(checks.into_iter().flatten().collect())).await;
        match answers.unwrap_or_else(|_| Err(Code::Unavailable.because("The database does not answer. Try again."))) {
            Ok(answers) => Ok(Some(shortcut.body(&sizes, &answers))),
            Err(error) if matches!(error.code, Code::Unavailable | Code::Internal) => Err(error),
            Err(_) => Ok(None),
        }
    }

    /// Call it on the working runtime.
    pub async fn execute(&self, request: Request, session: Session, may_mutate: bool) -> Result<Response, Rejection> {
        let (kind, request) = self.plan(request)?;
        if kind == OperationType::Mutation && !may_mutate {
            return Err(Rejection::Mutation);
        }
        self.run(kind, request, session).await
    }

    /// The kind of the request's operation, and that operation as the executor takes it.
    fn plan(&self, request: Request) -> Result<(OperationType, Request), Rejection> {
        let document = self.documents.get(&request.query)?;
        let name = request.operation_name.as_deref();
        let plan = plan::operation(&self.documents.schema, &document, name, request.variables)?;
        let mut planned = Request::new("");
        planned.set_parsed_query(plan.document);
        Ok((plan.kind, planned))
    }

    async fn run(&self, kind: OperationType, request: Request, session: Session) -> Result<Response, Rejection> {
        let session = session.until(self.timeout);
        let budget = Arc::new(Budget::default());
        let execution = self.schema.execute(request.data(session).data(budget.clone()));
        let metered = async {
            tokio::select! {
                biased;
                response = execution => if budget.is_within() { Some(response) } else { None },
                () = budget.exceeded() => None,
            }
        };
        let response = match kind {
            OperationType::Subscription => {
                return Err(Code::Invalid
                    .because("A subscription needs a WebSocket, with the protocol graphql-transport-ws.")
                    .into());
            }
            // A mutation is not cut off in the middle. The session starts no further change once the time is up.
            OperationType::Mutation => metered.await,
            OperationType::Query => {
                let turn = async { (self.running.acquire().await, metered.await).1 };
                tokio::time::timeout(self.timeout, turn).await.map_err(|_| Session::too_slow(self.timeout))?
            }
        };
        Ok(resolve::finish(response.ok_or_else(|| budget::refusal(kind))?))
    }

    /// Nothing runs until the outcomes are polled.
    pub fn stream(self: Arc<Self>, request: Request, session: Session) -> Outcomes {
        let executor = self.clone();
        let start = async move {
            let (kind, request) = executor.plan(request)?;
            if kind == OperationType::Subscription {
                return Ok(relay(executor.schema.execute_stream(request.data(session)).boxed()));
            }
            executor.run(kind, request, session).await.map(|response| stream::iter([Ok(response)]).boxed())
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
                if sender.send(Ok(resolve::finish(response))).await.is_err() {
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
