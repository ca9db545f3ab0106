//! GraphQL over a WebSocket.

use std::{sync::Arc, time::Duration};

use async_graphql::{
    Data, Executor, Request, Response,
    async_trait::async_trait,
    http::{WebSocketProtocols, WsMessage},
};
use axum::{
    extract::{
        WebSocketUpgrade,
        ws::{CloseFrame, Message, WebSocket},
    },
    http::{HeaderMap, header::SEC_WEBSOCKET_PROTOCOL},
};
use futures_util::{
    SinkExt, StreamExt,
    future::ready,
    stream::{self, BoxStream},
};
use grantbook_shared::{Code, Error};
use tokio::sync::{Notify, OnceCell, Semaphore};

use super::{App, authorization, refusal::Refusal};
use crate::{auth::Credential, engine, session::Session};

const PROTOCOL: &str = "graphql-transport-ws";
const MESSAGE_BYTES: usize = 256 << 10;
/// How often a socket's credential is looked up, also while it has no subscription.
const RECHECK: Duration = Duration::from_secs(10);
/// Operations on one socket whose last reply has not been sent.
const OPERATIONS: usize = 100;
static SOCKETS: Semaphore = Semaphore::const_new(5_000);

#[derive(Clone)]
struct Socket {
    app: Arc<App>,
    /// It is set once the server has accepted `connection_init`.
    credential: Arc<OnceCell<Credential>>,
    room: Arc<Semaphore>,
    overrun: Arc<Notify>,
}

impl Socket {
    fn session(&self, credential: Option<&Credential>) -> Session {
        Session::new(
            self.app.store.clone(),
            self.app.checker.clone(),
            credential.cloned().unwrap_or(Credential::Missing),
        )
    }
}

#[async_trait]
impl Executor for Socket {
    async fn execute(&self, request: Request) -> Response {
        self.execute_stream(request, None).next().await.unwrap_or_default()
    }

    fn execute_stream(&self, request: Request, _: Option<Arc<Data>>) -> BoxStream<'static, Response> {
        let Ok(place) = self.room.clone().try_acquire_owned() else {
            self.overrun.notify_one();
            return stream::pending().boxed();
        };
        let responses = stream::once(self.app.engine.clone().stream(request, self.session(self.credential.get())));
        responses
            .flatten()
            .inspect(move |_| {
                let _held = &place;
            })
            .boxed()
    }
}

pub fn open(
    app: Arc<App>,
    headers: &HeaderMap,
    upgrade: WebSocketUpgrade,
) -> Result<axum::response::Response, Refusal> {
    let offered = headers.get_all(SEC_WEBSOCKET_PROTOCOL).iter().filter_map(|value| value.to_str().ok());
    if !offered.flat_map(|value| value.split(',')).any(|protocol| protocol.trim() == PROTOCOL) {
        return Err(Code::Invalid.because(format!("Offer the WebSocket protocol {PROTOCOL}.")).into());
    }
    let place = SOCKETS
        .try_acquire()
        .map_err(|_| Code::Unavailable.because("This server has no room for another WebSocket. Try again."))?;
    let (header, room) = (authorization(headers).map(str::to_owned), Semaphore::new(OPERATIONS).into());
    let socket = Socket { app, credential: Arc::default(), room, overrun: Arc::default() };
    let upgrade = upgrade
        .protocols([PROTOCOL])
        .read_buffer_size(4 << 10)
        .max_message_size(MESSAGE_BYTES)
        .max_frame_size(MESSAGE_BYTES);
    Ok(upgrade.on_upgrade(move |stream| async move {
        converse(socket, header, stream).await;
        drop(place);
    }))
}

async fn converse(socket: Socket, header: Option<String>, stream: WebSocket) {
    let ((mut sink, received), (for_init, timeout)) = (stream.split(), (socket.clone(), socket.app.engine.timeout));
    let texts = received
        .take_while(|message| ready(message.is_ok()))
        .filter_map(|message| ready(if let Ok(Message::Text(text)) = message { Some(text) } else { None }));
    // A message past the limits is replaced by one that the protocol closes the socket for.
    let texts = texts.map(|text| {
        let text =
            if engine::scan_json(text.as_bytes()).is_ok() { text } else { "\"too deep or too many values\"".into() };
        axum::body::Bytes::from(text)
    });
    let admit = move |payload: serde_json::Value| async move {
        let given =
            ["Authorization", "authorization"].iter().find_map(|name| payload[name].as_str()).or(header.as_deref());
        let credential = for_init.app.settings.authenticator.credential(given).await;
        let refused = |error: Error| async_graphql::Error::new(format!("{}: {}", error.code, error.message));
        for_init.session(Some(&credential)).sight().await.map_err(refused)?;
        for_init.credential.set(credential).ok();
        Ok(Data::default())
    };
    let replies = async_graphql::http::WebSocket::new(socket.clone(), texts, WebSocketProtocols::GraphQLWS)
        .on_connection_init(admit);
    let relay = async {
        let mut replies = std::pin::pin!(replies);
        while let Some(reply) = replies.next().await {
            match reply {
                WsMessage::Text(text) => sink.send(Message::text(text)).await.ok()?,
                WsMessage::Close(code, reason) => return Some((close_code(code, &reason), reason)),
            }
        }
        None
    };
    let guard = async {
        tokio::time::sleep(timeout.min(RECHECK)).await;
        while let Some(credential) = socket.credential.get() {
            if let Err(error) = socket.session(Some(credential)).sight().await
                && error.code == Code::Unauthenticated
            {
                return (4403, error.message);
            }
            tokio::time::sleep(RECHECK).await;
        }
        (4408, "Connection initialisation timeout".to_owned())
    };
    let closing = tokio::select! {
        closing = relay => closing,
        closing = guard => Some(closing),
        () = socket.overrun.notified() => Some((4429, format!("A socket has at most {OPERATIONS} operations at once."))),
    };
    // A close frame holds 123 bytes of reason.
    let frame =
        closing.map(|(code, reason)| CloseFrame { code, reason: reason[..reason.floor_char_boundary(120)].into() });
    tokio::time::timeout(timeout, sink.send(Message::Close(frame))).await.ok();
}

/// The protocol's codes for the library's. Clients give up at its 1002, also where only the database is away.
fn close_code(code: u16, reason: &str) -> u16 {
    let is = |code: Code| reason.starts_with(&code.to_string());
    match code {
        1002 if is(Code::Unauthenticated) => 4403,
        1002 if is(Code::Unavailable) => 1013,
        1002 => 4400,
        1011 => 4401,
        code => code,
    }
}
