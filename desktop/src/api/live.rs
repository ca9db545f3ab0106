//! Hears from the server that something has changed. Without it the app still works, and shows what it last fetched.

use std::{
    io::ErrorKind,
    net::{TcpStream, ToSocketAddrs},
    sync::{
        Arc, Weak,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

use egui::Context;
use grantbook_shared::client::subscriptions;
use reqwest::Url;
use serde_json::{Value, json};
use tungstenite::{ClientRequestBuilder, Message, WebSocket, stream::MaybeTlsStream};

use super::Client;

const PATIENCE: Duration = Duration::from_secs(8);
/// How soon the thread notices that it is no longer wanted.
const TICK: Duration = Duration::from_secs(1);
/// A server that has not answered one ping by the next has gone.
const PING: Duration = Duration::from_secs(5);
const RETRY: Duration = Duration::from_secs(5);

/// Listens on a thread of its own until it is dropped.
pub struct Live {
    pub organization: Option<String>,
    news: Arc<AtomicBool>,
}

impl Live {
    pub fn start(ctx: &Context, client: &Client, organization: Option<String>) -> Self {
        let news = Arc::default();
        let listener = Listener {
            ctx: ctx.clone(),
            client: client.clone(),
            organization: organization.clone(),
            news: Arc::downgrade(&news),
        };
        std::thread::spawn(move || {
            let mut has_missed = false;
            while listener.is_wanted() {
                if let Some(socket) = listener.subscribe() {
                    listener.listen(socket, has_missed);
                    // If the server has gone, the screen's requests now fail, and the banner says so.
                    listener.tell();
                }
                has_missed = true;
                std::thread::sleep(RETRY);
            }
        });
        Self { organization, news }
    }

    /// Whether anything has changed since the last call.
    pub fn take_news(&self) -> bool {
        self.news.swap(false, Ordering::Relaxed)
    }
}

type Socket = WebSocket<MaybeTlsStream<TcpStream>>;

struct Listener {
    ctx: Context,
    client: Client,
    organization: Option<String>,
    news: Weak<AtomicBool>,
}

fn say(socket: &mut Socket, message: &Value) -> Option<()> {
    socket.send(Message::text(message.to_string())).ok()
}

impl Listener {
    fn is_wanted(&self) -> bool {
        self.news.strong_count() > 0
    }

    fn tell(&self) -> Option<()> {
        self.news.upgrade()?.store(true, Ordering::Relaxed);
        self.ctx.request_repaint();
        Some(())
    }

    /// Asks for all that could concern the screen. The server refuses the parts that the caller may not have.
    fn subscribe(&self) -> Option<Socket> {
        let url = Url::parse(&format!("{}/graphql", self.client.address.replacen("http", "ws", 1))).ok()?;
        let mut addresses =
            (url.host_str()?.trim_matches(['[', ']']), url.port_or_known_default()?).to_socket_addrs().ok()?;
        let stream = addresses.find_map(|address| TcpStream::connect_timeout(&address, PATIENCE).ok())?;
        let timer = stream.try_clone().ok()?;
        timer.set_read_timeout(Some(PATIENCE)).ok()?;
        let request = ClientRequestBuilder::new(url.as_str().parse().ok()?).with_sub_protocol("graphql-transport-ws");
        let (mut socket, _) = tungstenite::client_tls(request, stream).ok()?;
        let header = format!("Bearer {}", self.client.secret()?);
        say(&mut socket, &json!({ "type": "connection_init", "payload": { "Authorization": header } }))?;
        socket.read().ok().filter(Message::is_text)?;
        for (id, request) in subscriptions::all(self.organization.as_deref()).iter().enumerate() {
            say(&mut socket, &json!({ "type": "subscribe", "id": id.to_string(), "payload": request }))?;
        }
        timer.set_read_timeout(Some(TICK)).ok().map(|()| socket)
    }

    /// Returns when the socket has to be opened anew. What was missed is told once the subscriptions have settled.
    fn listen(&self, mut socket: Socket, mut has_missed: bool) -> Option<()> {
        let (mut pinged, mut awaits_pong) = (Instant::now(), false);
        while self.is_wanted() {
            let message: Value = match socket.read() {
                Ok(Message::Text(text)) => serde_json::from_str(&text).ok()?,
                Ok(_) => continue,
                Err(tungstenite::Error::Io(failure))
                    if [ErrorKind::WouldBlock, ErrorKind::TimedOut].contains(&failure.kind()) =>
                {
                    Value::Null
                }
                Err(_) => return None,
            };
            awaits_pong &= message.is_null();
            let payload = &message["payload"];
            let errors = if message["type"] == "error" { payload } else { &payload["errors"] };
            let data = &payload["data"];
            let code = &errors[0]["extensions"]["code"];
            if code == "UNAUTHENTICATED" || code == "UNAVAILABLE" {
                return self.tell();
            } else if data["accessChanged"]["organizations"].get(0).is_some() {
                // The caller may now have a feed that was refused before.
                self.tell()?;
                (socket, has_missed) = (self.subscribe()?, true);
            } else if data["auditFeed"].is_object() || (message.is_null() && std::mem::take(&mut has_missed)) {
                self.tell()?;
            } else if pinged.elapsed() > PING {
                if std::mem::replace(&mut awaits_pong, true) {
                    return None;
                }
                say(&mut socket, &json!({ "type": "ping" }))?;
                pinged = Instant::now();
            }
        }
        None
    }
}
