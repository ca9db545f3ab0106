//! The messages of `graphql-transport-ws`, and the operations that run on one socket. The GraphQL library's version
//! of the protocol has other close codes, lets a repeated id replace an operation, and never sends `error`.

use std::{future::poll_fn, task::Poll};

use async_graphql::{Response, ServerError};
use axum::extract::ws::{CloseFrame, Message, WebSocket};
use futures_util::StreamExt;
use grantbook_graphql::{
    executor,
    executor::{Outcomes, Parameters},
};
use grantbook_shared::name::quoted;
use serde::{Deserialize, Serialize};

pub const NAME: &str = "graphql-transport-ws";
/// Operations on one socket whose last reply has not been sent.
const OPERATIONS: usize = 100;

/// Why a socket ends. It has no frame if the client is gone.
pub type Closing = Option<CloseFrame>;

pub fn close(code: u16, reason: &str) -> Closing {
    // A close frame holds 123 bytes of reason.
    Some(CloseFrame { code, reason: reason[..reason.floor_char_boundary(120)].into() })
}

#[derive(Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum ClientMessage {
    ConnectionInit { payload: Option<serde_json::Value> },
    Subscribe { id: String, payload: Box<Parameters> },
    Complete { id: String },
    Ping {},
    Pong {},
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum ServerMessage {
    ConnectionAck,
    Next { id: String, payload: Box<Response> },
    Error { id: String, payload: Vec<ServerError> },
    Complete { id: String },
    Pong,
}

/// It loses no message if it is cancelled.
pub async fn receive(socket: &mut WebSocket) -> Result<ClientMessage, Closing> {
    loop {
        match socket.recv().await {
            Some(Ok(Message::Text(text))) => {
                executor::scan_json(text.as_bytes()).map_err(|error| close(4400, &error.message))?;
                return serde_json::from_str(&text).map_err(|failure| close(4400, &failure.to_string()));
            }
            Some(Ok(Message::Binary(_))) => return Err(close(4400, "Send JSON in text frames.")),
            Some(Ok(Message::Ping(_) | Message::Pong(_) | Message::Close(_))) => {}
            // Above all, a message that is too large. After any other code, a client would send it again for ever.
            Some(Err(failure)) => return Err(close(4400, &failure.to_string())),
            None => return Err(None),
        }
    }
}

pub async fn send(socket: &mut WebSocket, message: ServerMessage) -> Result<(), Closing> {
    let text = serde_json::to_string(&message).map_err(|_| close(4500, "The server failed."))?;
    socket.send(Message::text(text)).await.map_err(|_| None)
}

#[derive(Default)]
pub struct Operations(Vec<(String, Outcomes)>);

impl Operations {
    pub fn start(&mut self, id: String, outcomes: Outcomes) -> Result<(), Closing> {
        if self.0.iter().any(|(running, _)| *running == id) {
            return Err(close(4409, &format!("An operation with the id {} is running.", quoted(&id))));
        }
        if self.0.len() == OPERATIONS {
            return Err(close(4429, &format!("A socket has at most {OPERATIONS} operations at once.")));
        }
        self.0.push((id, outcomes));
        Ok(())
    }

    pub fn stop(&mut self, id: &str) {
        self.0.retain(|(running, _)| running != id);
    }

    /// The next reply of any of them. One that has replied goes to the back, so that a busy one starves no other.
    pub async fn reply(&mut self) -> ServerMessage {
        let (place, outcome) = poll_fn(|context| {
            let mut polled = self.0.iter_mut().map(|(_, outcomes)| outcomes.poll_next_unpin(context)).enumerate();
            let ready = polled.find(|(_, outcome)| outcome.is_ready());
            ready.map_or(Poll::Pending, |(place, outcome)| outcome.map(|outcome| (place, outcome)))
        })
        .await;
        let (id, outcomes) = self.0.remove(place);
        match outcome {
            Some(Ok(response)) => {
                self.0.push((id.clone(), outcomes));
                ServerMessage::Next { id, payload: response.into() }
            }
            Some(Err(rejection)) => ServerMessage::Error { id, payload: rejection.errors() },
            None => ServerMessage::Complete { id },
        }
    }
}
