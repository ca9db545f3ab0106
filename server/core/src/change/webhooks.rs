//! Making and editing webhooks. Only instance callers get here, so no tenant chooses an address that the server calls.

use grantbook_shared::{
    Code, Result,
    error::Blame,
    limits::{LONGEST_OVERLAP_SECONDS, WEBHOOKS},
};
use grantbook_store::{Id, SECOND, Time, events, node_id::NodeId, rows::Kind, webhooks::Webhook};
use reqwest::Url;
use serde_json::json;

use super::{journal::Event, outcome::Touched, save::counted, tx::Tx};
use crate::auth::{Caller, secret::Secret};

const URL_LENGTH: usize = 2_000;

pub enum WebhookCommand {
    Create { url: String, secret: Secret },
    Edit { id: String, edit: WebhookEdit },
    Delete { id: String },
}

pub enum WebhookEdit {
    RotateSecret {
        secret: Secret,
        overlap_seconds: i32,
    },
    SetEnabled(bool),
    /// Passes over so many events, or all that wait.
    Skip(Option<i32>),
    /// Goes back to the first event of this time.
    Replay(Time),
}

pub fn apply(tx: &mut Tx, command: &WebhookCommand) -> Result<Touched> {
    match command {
        WebhookCommand::Create { url, secret } => create(tx, url, secret),
        WebhookCommand::Edit { id, edit } => {
            let before = require(tx, id)?;
            // One that is off goes on saying why.
            let last_error = before.last_error.clone().filter(|_| !before.enabled);
            let mut after = Webhook { failures: 0, last_error, next_attempt_at: 0, ..before.clone() };
            let verb = apply_edit(tx, &mut after, edit)?;
            store(tx, &verb, &before, &after).map(|()| Touched::of(&after))
        }
        WebhookCommand::Delete { id } => {
            let webhook = require(tx, id)?;
            webhook.delete(tx.db)?;
            record(tx, "Deleted", Some(&webhook), None).map(|()| Touched::default())
        }
    }
}

fn create(tx: &mut Tx, url: &str, secret: &Secret) -> Result<Touched> {
    if Webhook::all(tx.db)?.len() >= WEBHOOKS {
        return Err(Code::LimitExceeded.because(format!("An instance has at most {WEBHOOKS} webhooks.")));
    }
    let webhook = Webhook {
        url: valid_url(url).on("url")?,
        secret: secret.reveal().to_owned(),
        enabled: true,
        administrator_id: tx.caller.administrator(),
        api_key_id: key_of(&tx.caller),
        position: events::range(tx.db)?.end,
        created_at: tx.now,
        ..Webhook::default()
    };
    let webhook = webhook.insert(tx.db)?;
    record(tx, "Created", None, Some(&webhook)).map(|()| Touched::of(&webhook))
}

fn key_of(caller: &Caller) -> Option<Id> {
    if let Caller::Key(key) = caller { Some(key.id) } else { None }
}

fn valid_url(text: &str) -> Result<String> {
    let problem = match Url::parse(text.trim()) {
        Ok(url) if !["http", "https"].contains(&url.scheme()) => "does not start with https:// or http://".to_owned(),
        Ok(url) if !url.username().is_empty() || url.password().is_some() => {
            "has a user or a password in it. Have the receiver verify the signature instead".to_owned()
        }
        Ok(url) if url.as_str().len() > URL_LENGTH => format!("is longer than {URL_LENGTH} characters"),
        Ok(url) => return Ok(url.into()),
        Err(failure) => format!("is no URL ({failure}). Give one such as https://app.example.com/hooks/grantbook"),
    };
    Err(Code::Invalid.because(format!("The address {problem}.")))
}

/// Returns the start of the audit entry's summary.
fn apply_edit(tx: &mut Tx, webhook: &mut Webhook, edit: &WebhookEdit) -> Result<String> {
    match *edit {
        WebhookEdit::RotateSecret { ref secret, overlap_seconds } => {
            if !(0..=LONGEST_OVERLAP_SECONDS).contains(&overlap_seconds) {
                let message = format!("An overlap lasts 0 to {LONGEST_OVERLAP_SECONDS} seconds.");
                return Err(Code::Invalid.because(message).on("overlapSeconds"));
            }
            let former = std::mem::replace(&mut webhook.secret, secret.reveal().to_owned());
            webhook.former_secret = Some(former).filter(|_| overlap_seconds > 0);
            webhook.former_secret_expires_at = Some(tx.now + Time::from(overlap_seconds) * SECOND);
            Ok("Rotated the secret of".to_owned())
        }
        WebhookEdit::SetEnabled(enabled) => {
            // Whoever turns it on again answers for its address from then on.
            if enabled && !webhook.enabled {
                (webhook.administrator_id, webhook.api_key_id) = (tx.caller.administrator(), key_of(&tx.caller));
                webhook.last_error = None;
            }
            webhook.enabled = enabled;
            Ok(if enabled { "Enabled" } else { "Disabled" }.to_owned())
        }
        WebhookEdit::Skip(Some(..=0)) => Err(Code::Invalid.because("Skip one event or more.").on("count")),
        WebhookEdit::Skip(count) => {
            let (range, from) = (events::range(tx.db)?, webhook.position);
            let next = count.map_or(range.end, |count| (from + i64::from(count)).clamp(range.start, range.end));
            webhook.position = next;
            Ok(format!("Skipped {} of", counted((next - from).max(0) as usize, "event")))
        }
        WebhookEdit::Replay(since) => {
            let from = webhook.position;
            webhook.position = events::position_before(tx.db, since)?.min(from);
            Ok(format!("Replayed {} of", counted((from - webhook.position) as usize, "event")))
        }
    }
}

/// A webhook would go on sending all tenants' events to an address that a former instance administrator chose.
pub fn disable_those_of(tx: &mut Tx, administrator: Id) -> Result<()> {
    for webhook in Webhook::all(tx.db)?.iter().filter(|it| it.administrator_id == Some(administrator)) {
        let Some(before) = Webhook::locked(tx.db, webhook.id)? else { continue };
        let cause = "Whoever set it up is no longer an instance administrator. Check its address, rotate its secret and enable it.";
        store(
            tx,
            "Disabled",
            &before,
            &Webhook { enabled: false, last_error: Some(cause.to_owned()), ..before.clone() },
        )?;
    }
    Ok(())
}

fn require(tx: &mut Tx, id: &str) -> Result<Webhook> {
    let wanted = NodeId::parse(id).filter(|id| id.kind == Kind::Webhook);
    let webhook = wanted.map(|id| Webhook::locked(tx.db, id.key.id)).transpose()?.flatten();
    webhook.ok_or_else(|| Kind::Webhook.missing(id).on("webhook"))
}

fn store(tx: &mut Tx, verb: &str, before: &Webhook, after: &Webhook) -> Result<()> {
    after.update(tx.db)?;
    record(tx, verb, Some(before), Some(after))
}

/// The log has only the origin of its address, whose path may be a secret.
fn record(tx: &mut Tx, verb: &str, before: Option<&Webhook>, after: Option<&Webhook>) -> Result<()> {
    let url = before.or(after).and_then(|webhook| Url::parse(&webhook.url).ok());
    let origin = url.map(|url| url.origin().ascii_serialization()).unwrap_or_default();
    let state = |it: &Webhook| json!({ "id": NodeId::of(it).to_string(), "origin": origin, "enabled": it.enabled });
    let (summary, before, after) = (format!("{verb} the webhook to {origin}"), before.map(state), after.map(state));
    tx.record(None, Event { kind: Kind::Webhook, subject: origin, summary, before, after, mentions: Vec::new() })
}
