//! Webhooks.

use grantbook_shared::{
    Result,
    v2::{
        DeleteWebhookInput, OpaqueId, ReplayWebhookEventsInput, RotateWebhookSecretInput, SkipWebhookEventsInput,
        WebhookEnabledInput, WebhookInput,
        mutations::{CreateWebhook, DeleteWebhook, EnableWebhook, ReplayEvents, RotateWebhook, SkipEvents},
        queries::Webhook,
    },
};

use super::{overlap_field, overlap_seconds};
use crate::{
    command::{Field, Form},
    dates,
};

const SECRET_ADVICE: &str = "The receiver verifies each delivery with this secret, as Standard Webhooks describes.";

fn id(webhook: &Webhook) -> OpaqueId {
    OpaqueId::new(webhook.id.inner().to_owned())
}

pub fn create() -> Form {
    Form::new("New webhook", "Create", "Webhook created.")
        .intro("It gets every change from now on, of all organizations.")
        .fields([Field::text("url", "Address").required().help("Such as https://app.example.com/grantbook.")])
        .advice(SECRET_ADVICE)
        .call(
            |values| CreateWebhook::new(WebhookInput::new(values.text("url"))),
            |client, mutation| Ok(Some(client.mutate(mutation)?.create_webhook.secret)),
        )
}

pub fn rotate(webhook: &Webhook) -> Form {
    let id = id(webhook);
    let overlap = overlap_field("The old secret ends");
    Form::new("Rotate the secret", "Rotate", "Secret rotated.")
        .intro(format!("Until the old secret ends, each delivery to {} is signed with both.", webhook.url))
        .fields([overlap])
        .advice(SECRET_ADVICE)
        .call(
            move |values| RotateWebhook::new(RotateWebhookSecretInput::new(id.clone(), overlap_seconds(values))),
            |client, mutation| Ok(Some(client.mutate(mutation)?.rotate_webhook_secret.secret)),
        )
}

pub fn set_enabled(webhook: &Webhook, enabled: bool) -> Form {
    let input = WebhookEnabledInput::new(id(webhook), enabled);
    let form = if enabled {
        Form::new("Deliver now?", "Deliver", "The webhook is on.")
            .intro(format!("{} gets the events that wait, oldest first.", webhook.url))
    } else {
        Form::new("Turn the webhook off?", "Turn off", "The webhook is off.")
            .intro(format!("{} gets nothing until it is turned on again. Its events wait.", webhook.url))
    };
    form.call(move |_| EnableWebhook::new(input.clone()), |client, mutation| client.mutate(mutation).map(|_| None))
}

pub fn skip(webhook: &Webhook) -> Form {
    let id = id(webhook);
    Form::new("Skip events", "Skip", "Events skipped.")
        .intro(format!("{} does not get them, unless you replay them later.", webhook.url))
        .fields([Field::segments("count", "Skip", &["The next event", "All that wait"], 0)])
        .call(
            move |values| {
                SkipEvents::new(SkipWebhookEventsInput::new(id.clone(), (values.index("count") == 0).then_some(1)))
            },
            |client, mutation| client.mutate(mutation).map(|_| None),
        )
}

pub fn replay(webhook: &Webhook) -> Form {
    let id = id(webhook);
    Form::new("Replay events", "Replay", "The events are on their way.")
        .intro(format!("{} gets them again, in order and with the same ids.", webhook.url))
        .fields([Field::text("since", "From")
            .required()
            .help("A day such as 2030-03-31, or a time such as 2030-03-31 14:30.")])
        .call(
            move |values| {
                let text = values.text("since");
                let since = dates::with_time(&text).map_or_else(|| dates::start_of_day(&text), Ok);
                Ok(ReplayEvents::new(ReplayWebhookEventsInput::new(
                    id.clone(),
                    since.map_err(|error| error.on("since"))?,
                )))
            },
            |client, mutation: Result<_>| client.mutate(mutation?).map(|_| None),
        )
}

pub fn delete(webhook: &Webhook) -> Form {
    let input = DeleteWebhookInput::new(id(webhook));
    Form::new("Delete the webhook?", "Delete", "Webhook deleted.")
        .intro(format!("{} gets no more events, not even those that wait.", webhook.url))
        .call(move |_| DeleteWebhook::new(input.clone()), |client, mutation| client.mutate(mutation).map(|_| None))
}
