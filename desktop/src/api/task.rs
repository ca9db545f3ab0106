use std::sync::mpsc::{Receiver, TryRecvError, channel};

use egui::Context;
use grantbook_shared::{Code, Result};

/// Work on another thread. Dropping it drops its reply.
pub struct Task<T>(Receiver<Result<T>>);

impl<T: Send + 'static> Task<T> {
    pub fn spawn(ctx: &Context, work: impl FnOnce() -> Result<T> + Send + 'static) -> Self {
        let ((sender, receiver), ctx) = (channel(), ctx.clone());
        std::thread::spawn(move || {
            sender.send(work()).ok();
            ctx.request_repaint();
        });
        Self(receiver)
    }

    /// Takes the outcome out of a task that has finished.
    pub fn finish(slot: &mut Option<Self>) -> Option<Result<T>> {
        let outcome = match slot.as_ref()?.0.try_recv() {
            Ok(outcome) => outcome,
            Err(TryRecvError::Empty) => return None,
            Err(TryRecvError::Disconnected) => Err(Code::Internal.because("The app failed while it worked on this.")),
        };
        *slot = None;
        Some(outcome)
    }
}
