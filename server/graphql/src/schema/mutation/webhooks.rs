//! Making and editing webhooks.

use async_graphql::{Context, Object, SimpleObject};
use grantbook_core::{
    auth::secret::Secret,
    change::webhooks::{WebhookCommand, WebhookEdit},
};
use grantbook_shared::{Code, Result, v2::*};

use crate::schema::{events::Webhook, session, without_index};

/// A webhook with its new secret.
#[derive(SimpleObject)]
struct NewWebhook {
    /// What the receiver verifies deliveries with. The API does not show it again.
    secret: String,
    /// The webhook.
    webhook: Webhook,
}

#[derive(Default)]
pub struct Webhooks;

#[Object]
impl Webhooks {
    /// Has the server post each event from now on to an address, as Standard Webhooks describes. For instance callers only.
    async fn create_webhook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: WebhookInput,
    ) -> Result<NewWebhook> {
        let secret = Secret::webhook()?;
        let webhook = submit(ctx, WebhookCommand::Create { url: input.url, secret: secret.clone() }).await?;
        Ok(NewWebhook { secret: secret.reveal().to_owned(), webhook })
    }

    /// Gives a webhook a new secret.
    async fn rotate_webhook_secret(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: RotateWebhookSecretInput,
    ) -> Result<NewWebhook> {
        let secret = Secret::webhook()?;
        let rotation = WebhookEdit::RotateSecret { secret: secret.clone(), overlap_seconds: input.overlap_seconds };
        Ok(NewWebhook { secret: secret.reveal().to_owned(), webhook: edit(ctx, input.webhook, rotation).await? })
    }

    /// Turns a webhook off or on. Turning it on also has it try again at once.
    async fn set_webhook_enabled(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: WebhookEnabledInput,
    ) -> Result<Webhook> {
        edit(ctx, input.webhook, WebhookEdit::SetEnabled(input.enabled)).await
    }

    /// Has a webhook pass over events that it has yet to deliver.
    async fn skip_webhook_events(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: SkipWebhookEventsInput,
    ) -> Result<Webhook> {
        edit(ctx, input.webhook, WebhookEdit::Skip(input.count)).await
    }

    /// Has a webhook deliver earlier events again, in order and with the same ids.
    async fn replay_webhook_events(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: ReplayWebhookEventsInput,
    ) -> Result<Webhook> {
        edit(ctx, input.webhook, WebhookEdit::Replay(input.since.timestamp_micros())).await
    }

    /// Deletes a webhook. It is always true.
    async fn delete_webhook(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What to change.")] input: DeleteWebhookInput,
    ) -> Result<bool> {
        session(ctx)?
            .change_webhook(WebhookCommand::Delete { id: input.webhook.0 })
            .await
            .map(|_| true)
            .map_err(without_index)
    }
}

async fn edit(ctx: &Context<'_>, webhook: OpaqueId, edit: WebhookEdit) -> Result<Webhook> {
    submit(ctx, WebhookCommand::Edit { id: webhook.0, edit }).await
}

async fn submit(ctx: &Context<'_>, command: WebhookCommand) -> Result<Webhook> {
    let outcome = session(ctx)?.change_webhook(command).await.map_err(without_index)?;
    let id = outcome.steps.iter().flat_map(|step| &step.touched.rows).map(|(_, key)| key.id).next();
    let own = session(ctx)?.webhooks().await?.into_iter().find(|(webhook, _)| Some(webhook.id) == id);
    own.map(Webhook::from).ok_or_else(|| Code::NotFound.because("The webhook was deleted meanwhile."))
}
