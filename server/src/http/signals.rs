//! What tells the server to stop.

use std::io;

use tokio::sync::mpsc;

#[derive(Clone, Copy, PartialEq)]
pub enum StopSignal {
    /// SIGTERM, as a supervisor sends it.
    Terminate,
    /// Ctrl-C, or the end of standard input.
    Interrupt,
}

pub struct StopSignals(mpsc::UnboundedReceiver<StopSignal>);

impl StopSignals {
    /// Catches SIGTERM from now on. With `with_input`, the end of standard input counts too.
    pub fn catch(with_input: bool) -> Self {
        let (sender, receiver) = mpsc::unbounded_channel();
        #[cfg(unix)]
        if let Ok(mut terminate) = tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate()) {
            let sender = sender.clone();
            tokio::spawn(async move {
                while terminate.recv().await.is_some() && sender.send(StopSignal::Terminate).is_ok() {}
            });
        }
        if with_input {
            std::thread::spawn(move || {
                io::copy(&mut io::stdin(), &mut io::sink()).ok();
                sender.send(StopSignal::Interrupt).ok();
            });
        }
        Self(receiver)
    }

    pub async fn next(&mut self) -> StopSignal {
        tokio::select! {
            Some(signal) = self.0.recv() => signal,
            _ = tokio::signal::ctrl_c() => StopSignal::Interrupt,
        }
    }
}
