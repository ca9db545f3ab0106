//! Accepts connections on threads of their own, drops those that stall, and stops gracefully.

use std::{io, sync::Arc, time::Duration};

use axum::Router;
use futures_util::FutureExt;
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
};

use super::{
    Settings, observe, router,
    source::Peer,
    stall_detection::{Phase, Watch, Watched},
};

/// Further ones wait in the system's backlog.
const CONNECTIONS: usize = 10_000;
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

/// Blocks until `stop` has come and the running requests have finished, or have had the request timeout to do so.
pub fn serve(
    listener: std::net::TcpListener,
    store: Store,
    capacity: Capacity,
    executor: Arc<Executor>,
    settings: Settings,
    stop: impl Future<Output = ()>,
) -> io::Result<()> {
    socket2::SockRef::from(&listener).listen(BACKLOG)?;
    // Within one runtime of many threads, each request would also wake a second thread.
    let thread = |_| Builder::new_multi_thread().worker_threads(1).enable_all().thread_name("http").build();
    let runtimes = (0..grantbook_support::threads::cores()).map(thread).collect::<io::Result<Vec<_>>>()?;
    let threads = runtimes.iter().map(|runtime| Arc::new(runtime.handle().clone())).collect();
    let (timeout, (stopping, told)) = (executor.timeout, watch::channel(()));
    let timeouts = Timeouts { stalled: timeout, idle: settings.idle_timeout };
    runtimes[0].block_on(async {
        let listener = TcpListener::from_std(listener)?;
        let router = router(store, capacity, executor, settings);
        let accepting = tokio::spawn(accept(listener, router, threads, timeouts, make_room_for_connections(), told));
        stop.await;
        tracing::info!("stopping once the running requests have finished");
        accepting.abort();
        stopping.send_replace(());
        tokio::time::timeout(timeout, stopping.closed()).await.ok();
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
    told: watch::Receiver<()>,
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
        let attending = serve_connection(stream, router.clone(), timeouts, told.clone());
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
    mut told: watch::Receiver<()>,
) {
    let Ok(stream) = TcpStream::from_std(stream) else { return };
    let Ok(peer) = stream.peer_addr() else { return };
    tune(&stream, timeouts.stalled).ok();
    let mut builder = http1::Builder::new();
    builder.timer(TokioTimer::new()).header_read_timeout(timeouts.idle).max_buf_size(HEAD_BYTES);
    let watch = Watch::new();
    let stream = Watched { stream, watch: watch.clone() };
    let service = service_fn(|mut request: hyper::Request<_>| {
        request.extensions_mut().insert(Peer(peer.ip()));
        watch.enter(Phase::Answering);
        observe::handle(&router, request).inspect(|reply| {
            // The rest of a refused request's body may still arrive, and is no head that stalls.
            if reply.as_ref().is_ok_and(|reply| reply.status().as_u16() < 400) {
                watch.enter(Phase::Idle);
            }
        })
    });
    let mut connection = std::pin::pin!(builder.serve_connection(TokioIo::new(stream), service).with_upgrades());
    tokio::select! {
        biased;
        _ = connection.as_mut() => {}
        () = watch.stalled(timeouts.stalled) => {}
        _ = told.changed() => {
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
