//! Accepts connections on threads of their own, drops those that stall, and stops gracefully.

use std::{io, sync::Arc, time::Duration};

use axum::{
    Router,
    http::{HeaderValue, header::CONNECTION},
};
use futures_util::{FutureExt, TryFutureExt};
use grantbook_graphql::executor::Executor;
use grantbook_service::session::Capacity;
use grantbook_store::Store;
use hyper::{server::conn::http1, service::service_fn};
use hyper_util::{
    rt::{TokioIo, TokioTimer},
    service::TowerToHyperService,
};
use tokio::{
    net::{TcpListener, TcpStream},
    runtime::{Builder, Handle},
    sync::{Semaphore, watch},
    task::JoinSet,
};

use super::{
    Settings, metrics_router, observe, router,
    signals::{StopSignal, StopSignals},
    source::Peer,
    stall_detection::{Phase, Watch, Watched},
};

/// Further ones wait in the system's backlog.
const CONNECTIONS: usize = 10_000;
/// The most connections at once on the port that serves only the metrics.
const METRICS_CONNECTIONS: usize = 32;
/// The limit of open files that the server asks for. It is enough for the connections, the WebSockets and the database.
const OPEN_FILES: u64 = 32_768;
/// So many of them, or half of a lower limit, are kept for the database and for temporary files.
const RESERVED_FILES: u64 = 256;
/// Beyond so many that are not accepted yet, the system makes a client wait a second and try again.
const BACKLOG: i32 = 4_096;
/// The request line and the headers.
const HEAD_BYTES: usize = 64 << 10;

#[derive(Clone, Copy)]
struct Timeouts {
    /// For a client that has begun a request, or does not read its answer.
    stalled: Duration,
    /// Between two requests.
    idle: Duration,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ServerPhase {
    Serving,
    /// It still answers, but is not ready, and closes each connection after its next response.
    Draining,
    /// It only finishes the requests that are running.
    Stopping,
}

pub struct TcpListeners {
    pub api: std::net::TcpListener,
    /// Without it, `/metrics` is served with the API.
    pub metrics: Option<std::net::TcpListener>,
}

/// Blocks until it has been stopped and the running requests have finished, or have had the request timeout to do so.
pub fn serve(
    listeners: TcpListeners,
    store: Store,
    capacity: Capacity,
    executor: Arc<Executor>,
    settings: Settings,
    mut signals: StopSignals,
) -> io::Result<()> {
    socket2::SockRef::from(&listeners.api).listen(BACKLOG)?;
    // Within one runtime of many threads, each request would also wake a second thread.
    let thread = |_| Builder::new_multi_thread().worker_threads(1).enable_all().thread_name("http").build();
    let runtimes = (0..grantbook_support::threads::cores()).map(thread).collect::<io::Result<Vec<_>>>()?;
    let threads: Vec<_> = runtimes.iter().map(|runtime| Arc::new(runtime.handle().clone())).collect();
    let (timeout, delay) = (executor.timeout, settings.shutdown_delay);
    let timeouts = Timeouts { stalled: timeout, idle: settings.idle_timeout };
    // Only connections have a receiver, so the sender knows when all have ended.
    let phase = watch::Sender::new(ServerPhase::Serving);
    runtimes[0].block_on(async {
        let api = router(store, capacity, executor, settings, phase.clone());
        let mut accepting = JoinSet::new();
        let mut start = |listener, router, connections| {
            let listener = TcpListener::from_std(listener)?;
            accepting.spawn(accept(listener, router, threads.clone(), timeouts, connections, phase.subscribe()));
            Ok::<_, io::Error>(())
        };
        let api = match listeners.metrics {
            Some(listener) => start(listener, metrics_router(), METRICS_CONNECTIONS).map(|()| api)?,
            None => api.merge(metrics_router()),
        };
        start(listeners.api, api, make_room_for_connections())?;
        if signals.next().await == StopSignal::Terminate && !delay.is_zero() {
            tracing::info!(seconds = delay.as_secs(), "no longer ready, and stopping after the shutdown delay");
            phase.send_replace(ServerPhase::Draining);
            tokio::time::timeout(delay, signals.next()).await.ok();
        }
        tracing::info!("stopping once the running requests have finished");
        accepting.shutdown().await;
        phase.send_replace(ServerPhase::Stopping);
        tokio::time::timeout(timeout, phase.closed()).await.ok();
        Ok::<_, io::Error>(())
    })?;
    runtimes.into_iter().for_each(|runtime| runtime.shutdown_timeout(Duration::from_secs(1)));
    Ok(())
}

/// Raises the limit of open files, which is often 256 or 1,024 at first. Returns how many connections fit within it.
fn make_room_for_connections() -> usize {
    let limit = rlimit::increase_nofile_limit(OPEN_FILES).unwrap_or_else(|failure| {
        tracing::warn!(%failure, "cannot raise the limit of open files");
        OPEN_FILES
    });
    let room = usize::try_from(limit - RESERVED_FILES.min(limit / 2)).unwrap_or(CONNECTIONS);
    if room < CONNECTIONS {
        tracing::info!(limit, connections = room, "the hard limit of open files allows fewer connections than usual");
    }
    room.min(CONNECTIONS)
}

/// Gives each connection to the thread that has the fewest.
async fn accept(
    listener: TcpListener,
    router: Router,
    threads: Vec<Arc<Handle>>,
    timeouts: Timeouts,
    max_connections: usize,
    phase: watch::Receiver<ServerPhase>,
) {
    let room = Arc::new(Semaphore::new(max_connections));
    let router = TowerToHyperService::new(router);
    while let Ok(place) = room.clone().acquire_owned().await {
        let stream = match listener.accept().await.and_then(|(stream, _)| stream.into_std()) {
            Ok(stream) => stream,
            Err(failure) => {
                // Most likely the process is out of file descriptors, until a connection ends.
                tracing::warn!(%failure, "cannot accept a connection");
                tokio::time::sleep(Duration::from_millis(100)).await;
                continue;
            }
        };
        let Some(thread) = threads.iter().min_by_key(|thread| Arc::strong_count(thread)) else { return };
        let attending = serve_connection(stream, router.clone(), timeouts, phase.clone());
        let counted = thread.clone();
        thread.spawn(async move {
            // The connection has its place, and counts toward its thread's load, until it ends.
            let _place = place;
            let _counted = counted;
            attending.await
        });
    }
}

async fn serve_connection(
    stream: std::net::TcpStream,
    router: TowerToHyperService<Router>,
    timeouts: Timeouts,
    mut phase: watch::Receiver<ServerPhase>,
) {
    let Ok(stream) = TcpStream::from_std(stream) else { return };
    let Ok(peer) = stream.peer_addr() else { return };
    tune(&stream, timeouts.stalled).ok();
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(timeouts.idle).max_buf_size(HEAD_BYTES);
    let watch = Watch::new();
    let stream = Watched { stream, watch: watch.clone() };
    let current = phase.clone();
    let service = service_fn(|mut request: hyper::Request<_>| {
        request.extensions_mut().insert(Peer(peer.ip()));
        watch.enter(Phase::Answering);
        observe::handle(&router, request).map_ok(|mut reply| {
            // The rest of a refused request's body may still arrive, and is no head that stalls.
            if reply.status().as_u16() < 400 {
                watch.enter(Phase::Idle);
            }
            // A connection that is closed without a word can lose the request that its client is just sending.
            if *current.borrow() != ServerPhase::Serving {
                reply.headers_mut().entry(CONNECTION).or_insert(HeaderValue::from_static("close"));
            }
            reply
        })
    });
    let mut connection = std::pin::pin!(builder.serve_connection(TokioIo::new(stream), service).with_upgrades());
    tokio::select! {
        biased;
        _ = connection.as_mut() => {}
        () = watch.stalled(timeouts.stalled) => {}
        _ = phase.wait_for(|phase| *phase == ServerPhase::Stopping).map(drop) => {
            connection.as_mut().graceful_shutdown();
            connection.await.ok();
        }
    }
}

/// Has the system drop a peer that is gone or has stopped reading.
fn tune(stream: &TcpStream, timeout: Duration) -> io::Result<()> {
    stream.set_nodelay(true)?;
    let socket = socket2::SockRef::from(stream);
    #[cfg(target_os = "linux")]
    socket.set_tcp_user_timeout(Some(timeout))?;
    socket.set_tcp_keepalive(&socket2::TcpKeepalive::new().with_time(timeout))
}
