//! One event as a request of Standard Webhooks.

use base64::{Engine, engine::general_purpose::STANDARD};
use grantbook_core::{access::events::EventCursor, auth::secret::WEBHOOK_PREFIX};
use grantbook_store::{SECOND, Time, audit::AuditEntry, node_id::NodeId, timestamp, webhooks::Webhook};
use grantbook_support::wording::screaming_snake_case;
use hmac::{Hmac, KeyInit, Mac};
use reqwest::{Client, RequestBuilder, header::CONTENT_TYPE};
use serde_json::{Value, json};
use sha2::Sha256;

/// A receiver that refused one tenant's large event would get no later event of any tenant.
const STATE_BYTES: usize = 16_000;

pub fn request(client: &Client, webhook: &Webhook, position: i64, entry: &AuditEntry, now: Time) -> RequestBuilder {
    let (id, seconds, body) =
        (EventCursor::after(position, entry).to_string(), now / SECOND, payload(entry).to_string());
    let former = webhook.former_secret.iter().filter(|_| webhook.former_secret_expires_at > Some(now));
    let signed = format!("{id}.{seconds}.{body}");
    let signatures =
        Vec::from_iter([&webhook.secret].into_iter().chain(former).filter_map(|secret| sign(secret, &signed)));
    client
        .post(&webhook.url)
        .header(CONTENT_TYPE, "application/json")
        .header("webhook-id", id)
        .header("webhook-timestamp", seconds)
        .header("webhook-signature", signatures.join(" "))
        .body(body)
}

fn sign(secret: &str, content: &str) -> Option<String> {
    let key = STANDARD.decode(secret.strip_prefix(WEBHOOK_PREFIX)?).ok()?;
    let signature = Hmac::<Sha256>::new_from_slice(&key).ok()?.chain_update(content).finalize().into_bytes();
    Some(format!("v1,{}", STANDARD.encode(signature)))
}

/// Its `data` has the fields of GraphQL's `AuditEntry`.
fn payload(entry: &AuditEntry) -> Value {
    let [subject_type, action] = [&entry.subject_kind, &entry.action].map(|name| screaming_snake_case(name));
    let size: usize = entry.state_before.iter().chain(&entry.state_after).map(String::len).sum();
    let [before, after] = if size > STATE_BYTES { Default::default() } else { entry.states() };
    json!({
        "type": format!("{subject_type}.{action}").to_ascii_lowercase(),
        "timestamp": timestamp(entry.created_at),
        "data": {
            "id": NodeId::of(entry).to_string(),
            "sequence": entry.sequence,
            "createdAt": timestamp(entry.created_at),
            "organization": entry.organization_slug,
            "actor": {
                "type": screaming_snake_case(&entry.actor_kind),
                "name": entry.actor,
                "displayName": entry.actor_name.as_ref().unwrap_or(&entry.actor),
                "id": entry.actor_id,
                "impersonator": entry.impersonator,
            },
            "action": action,
            "subjectType": subject_type,
            "subject": entry.subject,
            "summary": entry.summary,
            "before": before,
            "after": after,
            "statesOmitted": size > STATE_BYTES,
            "changeId": entry.change_id,
            "origin": entry.origin.as_deref().map(screaming_snake_case),
            "undoes": entry.undoes,
            "reason": entry.reason,
            "requestId": entry.request_id,
        },
    })
}
