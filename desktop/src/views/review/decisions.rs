//! Decisions on their way to the server. They show at once and are sent in order, so a reviewer never waits for a key.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
};

use grantbook_shared::{
    Error, Result,
    v2::{
        ReviewDecision,
        queries::{ItemDecision, ReviewItem},
    },
};

use crate::{
    actions::reviews::send_decision,
    api::{Client, Data, Task},
};

type Queue = Arc<Mutex<Vec<(String, ReviewDecision)>>>;

#[derive(Default)]
pub struct PendingDecisions {
    /// By the ids of items, until a list has arrived that was asked for after the server had them.
    shown: HashMap<String, ReviewDecision>,
    queue: Queue,
    sending: Option<Task<()>>,
    pub error: Option<Error>,
}

impl PendingDecisions {
    pub fn add(&mut self, id: &str, decision: ReviewDecision) {
        self.shown.insert(id.to_owned(), decision);
        self.queue.lock().unwrap_or_else(PoisonError::into_inner).push((id.to_owned(), decision));
        self.error = None;
    }

    pub fn of(&self, item: &ReviewItem) -> Option<ReviewDecision> {
        let stored = match item.decision {
            Some(ItemDecision::Keep) => Some(ReviewDecision::Keep),
            Some(ItemDecision::Revoke) => Some(ReviewDecision::Revoke),
            _ => None,
        };
        self.shown.get(item.id.inner()).copied().or(stored)
    }

    pub fn is_saving(&self) -> bool {
        !self.shown.is_empty()
    }

    /// Takes in the server's reply. Call it before the screen asks for its data.
    pub fn receive(&mut self, data: &Data) {
        let Some(outcome) = Task::finish(&mut self.sending) else { return };
        if let Err(error) = outcome {
            (self.queue, self.error) = (Queue::default(), Some(error));
            self.shown.clear();
        }
        data.refresh();
    }

    /// Sends what waits. Call it after the screen has asked for its data.
    pub fn send(&mut self, data: &Data) {
        let is_empty = self.queue.lock().unwrap_or_else(PoisonError::into_inner).is_empty();
        if self.sending.is_none() && !is_empty {
            let queue = self.queue.clone();
            self.sending = Some(data.spawn(move |client| drain(client, &queue)));
        } else if self.sending.is_none() && !data.is_waiting() {
            self.shown.clear();
        }
        data.wait_if(self.sending.is_some());
    }
}

/// It goes on when the reviewer has left the screen.
fn drain(client: &Client, queue: &Queue) -> Result<()> {
    loop {
        let waiting = std::mem::take(&mut *queue.lock().unwrap_or_else(PoisonError::into_inner));
        if waiting.is_empty() {
            return Ok(());
        }
        for alike in waiting.chunk_by(|one, other| one.1 == other.1) {
            send_decision(client, &Vec::from_iter(alike.iter().map(|(id, _)| id.clone())), alike[0].1, None)?;
        }
    }
}
