//! GraphQL over a WebSocket.

mod protocol;

use std::{convert::Infallible, net::IpAddr, sync::Arc, time::Duration};

use axum::{
    body::Bytes,
    extract::{
        WebSocketUpgrade,
        ws::{Message, WebSocket},
    },
    http::{HeaderMap, header::SEC_WEBSOCKET_PROTOCOL},
    response::Response,
};
use grantbook_service::session::{RequestKind, Session};
use grantbook_shared::{Code, Error};
use grantbook_store as store;
use protocol::{ClientMessage, Closing, Operations, ServerMessage, close, receive, send};
use serde_json::Value;
use tokio::{sync::Semaphore, time::Instant};

use super::{App, authorization, refusal::Refusal, source::Peer};

const MESSAGE_BYTES: usize = 256 << 10;
/// How often a socket's credential is looked up, also while it has no subscription.
const RECHECK: Duration = Duration::from_secs(10);
/// Proxies cut a socket on which the server is silent: nginx after a minute, and some after half of one.
const PING: Duration = Duration::from_secs(10);
/// A connection that is closed while its client still sends is reset, and the client may never read why.
const LINGER: Duration = Duration::from_secs(1);
static SOCKETS: Semaphore = Semaphore::const_new(5_000);

pub fn open(app: Arc<App>, peer: Peer, headers: &HeaderMap, upgrade: WebSocketUpgrade) -> Result<Response, Refusal> {
    let offered = headers.get_all(SEC_WEBSOCKET_PROTOCOL).iter().filter_map(|value| value.to_str().ok());
    if !offered.flat_map(|value| value.split(',')).any(|name| name.trim() == protocol::NAME) {
        return Err(Code::Invalid.because(format!("Offer the WebSocket protocol {}.", protocol::NAME)).into());
    }
    let slot = SOCKETS
        .try_acquire()
        .map_err(|_| Code::Unavailable.because("This server has no room for another WebSocket. Try again."))?;
    let header = authorization(headers).map(str::to_owned);
    let address = app.settings.proxies.source(peer, headers);
    let upgrade = upgrade
        .protocols([protocol::NAME])
        .read_buffer_size(4 << 10)
        .max_message_size(MESSAGE_BYTES)
        .max_frame_size(MESSAGE_BYTES);
    Ok(upgrade.on_upgrade(move |mut socket| async move {
        let Err(closing) = run_socket(&app, address, header.as_deref(), &mut socket).await;
        let is_malformed = closing.as_ref().is_some_and(|frame| frame.code == 4400);
        tokio::time::timeout(app.executor.timeout, socket.send(Message::Close(closing))).await.ok();
        if is_malformed {
            tokio::time::sleep(LINGER).await;
        }
        drop(slot);
    }))
}

async fn run_socket(
    app: &App,
    address: IpAddr,
    header: Option<&str>,
    socket: &mut WebSocket,
) -> Result<Infallible, Closing> {
    let payload = tokio::time::timeout(app.executor.timeout.min(RECHECK), receive_connection_init(socket)).await;
    let payload = payload.map_err(|_| close(4408, "No connection_init came in time."))??;
    let given = ["Authorization", "authorization"].iter().find_map(|name| payload[name].as_str()).or(header);
    let credential = app.settings.authenticator.credential(given).await;
    let session = || Session::new(app.service.clone(), credential.clone(), address, Arc::default());
    session().identify().await.map_err(refusal)?;
    let mut admitted = session();
    admitted.admit(RequestKind::Socket, None).await.map_err(refusal)?;
    tokio::select! {
        ended = serve(app, &session, socket) => ended,
        error = wait_for_revocation(&session) => Err(refusal(error)),
    }
}

/// The payload of `connection_init`.
async fn receive_connection_init(socket: &mut WebSocket) -> Result<Value, Closing> {
    loop {
        match receive(socket).await? {
            ClientMessage::ConnectionInit { payload } => return Ok(payload.unwrap_or_default()),
            ClientMessage::Subscribe { .. } => return Err(close(4401, "Send connection_init first.")),
            ClientMessage::Ping {} => send(socket, ServerMessage::Pong).await?,
            ClientMessage::Pong {} | ClientMessage::Complete { .. } => {}
        }
    }
}

async fn serve(app: &App, session: impl Fn() -> Session, socket: &mut WebSocket) -> Result<Infallible, Closing> {
    let expiry = session().credential_expiry().await.map_err(refusal)?;
    send(socket, ServerMessage::ConnectionAck).await?;
    let mut operations = Operations::default();
    let mut pings = tokio::time::interval_at(Instant::now() + PING, PING);
    loop {
        tokio::select! {
            reply = operations.reply() => {
                // A client would take a refusal for its operation's end. After 4403 it comes back with a new token.
                if expiry.is_some_and(|expiry| expiry <= store::now()) {
                    session().identify().await.map_err(refusal)?;
                }
                send(socket, reply).await?;
            }
            _ = pings.tick() => socket.send(Message::Ping(Bytes::new())).await.map_err(|_| None)?,
            message = receive(socket) => match message? {
                ClientMessage::ConnectionInit { .. } => return Err(close(4429, "Send connection_init only once.")),
                ClientMessage::Subscribe { payload, .. } if !payload.has_query() => {
                    return Err(close(4400, "The payload of subscribe needs a query."));
                }
                ClientMessage::Subscribe { id, payload } => {
                    operations.start(id, app.executor.clone().stream(*payload, session()))?;
                }
                ClientMessage::Complete { id } => operations.stop(&id),
                ClientMessage::Ping {} => send(socket, ServerMessage::Pong).await?,
                ClientMessage::Pong {} => {}
            },
        }
    }
}

/// Waits until the credential no longer holds.
async fn wait_for_revocation(session: impl Fn() -> Session) -> Error {
    loop {
        tokio::time::sleep(RECHECK).await;
        if let Err(error) = session().identify().await
            && error.code == Code::Unauthenticated
        {
            return error;
        }
    }
}

/// Clients try again after 1013, which suits a database that is away and a quota that is used up.
fn refusal(error: Error) -> Closing {
    close(if error.code == Code::Unauthenticated { 4403 } else { 1013 }, &format!("{}: {}", error.code, error.message))
}
