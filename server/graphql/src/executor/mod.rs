//! Runs GraphQL requests within their limits: `scan` and `measure` the document, `validate` it, `plan` the operation
//! with its variables, and have the `executor` resolve that on a `budget`.
//!
//! Plain requests for checks and short lists take a shortcut on the thread that received them. All others run on the
//! working runtime, so that no query, however slow, holds up a check.

mod budget;
mod coerce;
mod document;
mod measure;
mod merging;
mod outline;
mod persisted;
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
use grantbook_service::session::{RequestKind, Session};
use grantbook_shared::{Code, Result, input::AccessCheck};
use persisted::Persisted;
pub use rejection::Rejection;
pub use request::{JsonObject, Parameters};
pub use scan::json as scan_json;
use shortcut::{CheckFields, ListField, PlainFields};
use tokio::{runtime::Handle, sync::mpsc};
use tracing::Instrument;

use crate::schema;

/// A mutation that selects no more than this makes a small answer, unless it reads lists.
const FEW_FIELDS: usize = 100;

pub struct Executor {
    schema: schema::Schema,
    documents: Documents,
    pub persisted: Persisted,
    runtime: Handle,
    pub timeout: Duration,
}

/// The body of a response that took the shortcut.
pub enum PlainResponse {
    Checks(String),
    List(String),
}

/// What comes of a request over a WebSocket: any number of responses, or one rejection.
pub type Outcomes = BoxStream<'static, Result<Response, Rejection>>;

impl Executor {
    /// The current runtime becomes the working one.
    pub fn new(timeout: Duration) -> Result<Arc<Self>> {
        Ok(Arc::new(Self {
            schema: resolve::schema(),
            documents: Documents::new()?,
            persisted: Persisted::new(),
            runtime: Handle::current(),
            timeout,
        }))
    }

    /// Runs `work` on the working runtime. It goes on if the client hangs up, until its deadline.
    pub async fn offload<T: Send + 'static>(&self, work: impl Future<Output = T> + Send + 'static) -> Result<T> {
        let task = self.runtime.spawn(work.in_current_span());
        task.await.map_err(|_| Code::Internal.because("The server failed. Its log has the cause."))
    }

    /// Runs a request's `work` on the working runtime. Its queries and previews end if this future is dropped.
    pub async fn offload_request<F>(&self, mut session: Session, work: impl FnOnce(Session) -> F) -> Result<F::Output>
    where
        F: Future<Output: Send> + Send + 'static,
    {
        let _client = session.watch_client();
        self.offload(work(session)).await
    }

    /// The response to a plain request. Where anything in it is refused, it is left to [`Self::execute`] to say so, in
    /// GraphQL's manner.
    pub async fn shortcut(&self, request: &Request, session: &mut Session) -> Result<Option<PlainResponse>> {
        let Some(document) = self.documents.get_quickly(&request.query) else { return Ok(None) };
        let Some(shortcut) = &document.shortcut else { return Ok(None) };
        let Some(fields) = shortcut.fields(request) else { return Ok(None) };
        session.summary.set_operation(&shortcut.first_field, shortcut.operation.as_deref());
        Ok(match fields {
            PlainFields::Checks(fields) => {
                self.plain_checks(fields, request, session).await?.map(PlainResponse::Checks)
            }
            PlainFields::List(field) => Box::pin(plain_list(field, request, session)).await?.map(PlainResponse::List),
        })
    }

    async fn plain_checks(
        &self,
        fields: &CheckFields,
        request: &Request,
        session: &mut Session,
    ) -> Result<Option<String>> {
        let Some(checks) = fields.checks(&request.variables) else { return Ok(None) };
        let sizes: Vec<usize> = checks.iter().map(Vec::len).collect();
        let checks: Vec<AccessCheck> = checks.into_iter().flatten().collect();
        session.admit(RequestKind::Checks, checks.first().and_then(|check| check.organization.as_deref())).await?;
        match self.in_time(session.check(checks)).await {
            Ok(answers) => Ok(Some(fields.body(&sizes, &answers))),
            Err(error) if matches!(error.code, Code::Unavailable | Code::Internal) => Err(error),
            Err(_) => {
                session.forget_checks();
                Ok(None)
            }
        }
    }

    /// Checks that take the shortcut have no deadline of their own.
    pub async fn in_time(&self, checking: impl Future<Output = Result<Vec<bool>>>) -> Result<Vec<bool>> {
        let answers = tokio::time::timeout(self.timeout, checking).await;
        answers.unwrap_or_else(|_| Err(Code::Unavailable.because("The database does not answer. Try again.")))
    }

    /// Call it on the working runtime.
    pub async fn execute(
        &self,
        request: Request,
        mut session: Session,
        may_mutate: bool,
    ) -> Result<Response, Rejection> {
        let (kind, request) = self.plan(request, &mut session).await?;
        if kind == OperationType::Mutation && !may_mutate {
            return Err(Rejection::Mutation);
        }
        self.run(kind, request, session).await
    }

    /// Admits the request. Returns the kind of its operation, and that operation as the executor takes it.
    async fn plan(&self, request: Request, session: &mut Session) -> Result<(OperationType, Request), Rejection> {
        session.admit(RequestKind::Document(request.query.len()), None).await?;
        let document = self.documents.get(&request.query)?;
        let name = request.operation_name.as_deref();
        let plan = plan::operation(&self.documents.schema, &document, name, request.variables)?;
        session.summary.set_operation(outline::first_field(&plan.document), plan.name.as_deref());
        let kind = match plan.kind {
            OperationType::Subscription => RequestKind::Subscription,
            OperationType::Query => RequestKind::Read,
            OperationType::Mutation if plan.fields > FEW_FIELDS => RequestKind::Read,
            OperationType::Mutation if outline::is_one_field_without_lists(&plan.document) => {
                RequestKind::PossibleRevocation
            }
            OperationType::Mutation => RequestKind::Change,
        };
        session.admit(kind, outline::organization(&plan.document).as_deref()).await?;
        let mut planned = Request::new("");
        planned.set_parsed_query(plan.document);
        Ok((plan.kind, planned))
    }

    async fn run(&self, kind: OperationType, request: Request, session: Session) -> Result<Response, Rejection> {
        let late_refusal = session.late_refusal();
        let context = session.context().clone();
        if kind == OperationType::Subscription {
            let message = "A subscription needs a WebSocket, with the protocol graphql-transport-ws.";
            return Err(Code::Invalid.because(message).into());
        }
        let budget = Arc::new(Budget::default());
        let execution = self.schema.execute(request.data(session).data(budget.clone()));
        let metered = async {
            tokio::select! {
                biased;
                response = execution => if budget.is_within() { Some(response) } else { None },
                () = budget.exceeded() => None,
            }
        };
        // Each change of a mutation keeps the deadline by itself, and says whether it was made.
        let response = if kind == OperationType::Query { context.within(metered).await? } else { metered.await };
        let response = response.ok_or_else(|| budget::refusal(kind))?;
        late_refusal.get().map_or_else(|| Ok(resolve::finish(response)), |refusal| Err(refusal.clone().into()))
    }

    /// Nothing runs until the outcomes are polled.
    pub fn stream(self: Arc<Self>, parameters: Parameters, mut session: Session) -> Outcomes {
        let started = async move {
            let request = self.persisted.request(parameters, &mut session).await?;
            let executor = self.clone();
            let start = |mut session| async move {
                let (kind, request) = executor.plan(request, &mut session).await?;
                if kind == OperationType::Subscription {
                    return Ok(relay(executor.schema.execute_stream(request.data(session)).boxed()));
                }
                executor.run(kind, request, session).await.map(|response| stream::iter([Ok(response)]).boxed())
            };
            self.offload_request(session, start).await?
        };
        let or_rejection = |started: Result<Outcomes, Rejection>| {
            started.unwrap_or_else(|rejection| stream::iter([Err(rejection)]).boxed())
        };
        stream::once(started).flat_map(or_rejection).boxed()
    }
}

async fn plain_list(field: &ListField, request: &Request, session: &mut Session) -> Result<Option<String>> {
    let Some(arguments) = field.arguments(&request.variables) else { return Ok(None) };
    session.admit(RequestKind::Checks, arguments.subject.organization.as_deref()).await?;
    let list = session.short_list(field.kind, arguments.subject, arguments.permission).await;
    Ok(list.and_then(|list| field.body(&list, arguments.first)))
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
