//! What a session does with past access, events and webhooks.

use grantbook_core::{
    access::{
        Question,
        events::{EventPage, Events, Webhooks},
        past::PastAccess,
    },
    auth::{self, Requirement},
    change::{Command, Outcome, webhooks::WebhookCommand},
};
use grantbook_shared::Result;
use grantbook_store::{events, webhooks::Webhook};

use super::Session;
use crate::webhooks;

impl Session {
    pub async fn ask_past<Q: Question>(&self, past: &PastAccess, question: Q) -> Result<Q::Answer> {
        self.require_admitted()?;
        let past = past.clone();
        self.store.read(move |db| past.ask(db, &question)).await
    }

    pub async fn events(&self, question: Events) -> Result<EventPage> {
        self.publish_events().await?;
        self.ask(question).await
    }

    pub async fn webhooks(&self) -> Result<Vec<(Webhook, i64)>> {
        self.publish_events().await?;
        self.ask(Webhooks).await
    }

    pub async fn change_webhook(&self, command: WebhookCommand) -> Result<Outcome> {
        // Whoever may not do this is refused by the write path, which keeps a record.
        self.publish_events().await.ok();
        self.submit(Command::Webhook(command).into()).await.inspect(|_| webhooks::wake())
    }

    /// Makes an event of each change that has been acknowledged. A database that takes no writes keeps them for later.
    async fn publish_events(&self) -> Result<()> {
        self.require_admitted()?;
        auth::require(&self.identify().await?.caller, Requirement::InstanceCaller)?;
        if let Err(error) = events::publish(&self.store).await {
            tracing::warn!(cause = error.message, "cannot publish the newest events");
        }
        Ok(())
    }
}
