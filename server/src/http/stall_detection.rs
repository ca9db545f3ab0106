//! Tells a connection that waits between requests, which may take long, from one that stalls in a request's head.

use std::{
    io::{self, IoSlice},
    pin::Pin,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    task::{Context, Poll},
    time::{Duration, Instant},
};

use tokio::{
    io::{AsyncRead, AsyncWrite, ReadBuf},
    net::TcpStream,
};

#[derive(Clone, Copy)]
pub enum Phase {
    Idle,
    /// Since then, the head of a request is arriving.
    Head(Instant),
    Answering,
}

#[derive(Clone)]
pub struct Watch(Arc<Mutex<Phase>>);

impl Watch {
    /// A new connection owes its first request.
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new(Phase::Head(Instant::now()))))
    }

    fn phase(&self) -> MutexGuard<'_, Phase> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn enter(&self, phase: Phase) {
        *self.phase() = phase;
    }

    /// Returns once a head has taken longer than `patience`.
    pub async fn stalled(&self, patience: Duration) {
        loop {
            let phase = *self.phase();
            let waited = if let Phase::Head(since) = phase { since.elapsed() } else { Duration::ZERO };
            let Some(left) = patience.checked_sub(waited) else { return };
            tokio::time::sleep(left).await;
        }
    }
}

/// A stream that tells its watch when a request begins.
pub struct Watched {
    pub stream: TcpStream,
    pub watch: Watch,
}

impl AsyncRead for Watched {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let poll = Pin::new(&mut self.stream).poll_read(context, buffer);
        if poll.is_ready() {
            let mut phase = self.watch.phase();
            if let Phase::Idle = *phase {
                *phase = Phase::Head(Instant::now());
            }
        }
        poll
    }
}

impl AsyncWrite for Watched {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(context, bytes)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        slices: &[IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write_vectored(context, slices)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
