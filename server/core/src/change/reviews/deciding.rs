//! Marking a review's items.

use grantbook_shared::{
    Code, Result,
    error::Blame,
    limits::CHANGES,
    name::quoted,
    v2::{DecideReviewItemsInput, ReviewDecision},
};
use grantbook_store::{
    RowKey,
    node_id::NodeId,
    rows::{Edited, Kind, ReviewItem, Row, TenantRow},
};
use serde_json::json;

use super::record;
use crate::{
    access::reviews::OwnAccess,
    change::{outcome::Touched, save, save::counted, tenant_handle::Tenant, tx::Tx},
};

pub fn decide(tx: &mut Tx, tenant: &Tenant, input: &DecideReviewItemsInput) -> Result<Touched> {
    let items = require_items(tx, tenant, input).on("items")?;
    let id = NodeId::new(Kind::Review, tenant.key(items.first().map_or(0, |item| item.review_id))).to_string();
    let refusal = "Only its reviewers can decide on a review. Whoever started it, or an owner, names those.";
    let details = record::require_open(tx, tenant, &id, |rights| rights.decide, refusal)?;
    if items.iter().any(|item| item.review_id != details.review.id) {
        return Err(Code::Invalid.because("The items must be of one review.").on("items"));
    }
    let own_access = OwnAccess::load(tx.db, &tx.caller, &details)?;
    if items.iter().any(|item| own_access.needs_another(item)) {
        return Err(Code::Forbidden
            .because("This includes your own access, which another reviewer must decide.")
            .on("items"));
    }

    let keep = Some(input.decision == ReviewDecision::Keep);
    let note = save::remark(input.note.as_deref().unwrap_or_default()).on("note")?;
    let (decided_by, name) = record::actor(tx, tenant)?;
    // Agreeing with someone else's revocation leaves it theirs. It would otherwise become one's own to take back.
    let (fixed, items): (Vec<_>, Vec<_>) =
        items.into_iter().partition(|item| record::is_others_revocation(tx, tenant, item));
    if let Some(item) = fixed.first().filter(|_| keep == Some(true)) {
        let name = quoted(item.decided_by_name.as_deref().unwrap_or_default());
        let message = format!("{name} has marked one of these to be revoked. Only they or an owner can change that.");
        return Err(Code::Conflict.because(message).on("items"));
    }
    // A later decision replaces the note, and the log keeps it.
    tx.journal.change.reason.clone_from(&note);
    let (mut review, mut decided) = (details.review, Vec::new());
    let before = record::state(&review);
    // Whoever agrees with a self-review takes its place.
    let is_news = |item: &ReviewItem| {
        item.keep != keep || (note.is_some() && item.note != note) || (item.self_reviewed && !own_access.is_own(item))
    };
    for mut item in items.into_iter().filter(is_news) {
        for (decision, step) in [(item.keep, -1), (keep, 1)] {
            review.keep_count += step * i64::from(decision == Some(true));
            review.revoke_count += step * i64::from(decision == Some(false));
        }
        let own_note = item.note.take().filter(|_| item.decided_by == decided_by);
        (item.keep, item.note, item.self_reviewed) = (keep, note.clone().or(own_note), own_access.is_own(&item));
        (item.decided_by, item.decided_by_name, item.decided_at) =
            (decided_by.clone(), Some(name.clone()), Some(tx.now));
        item.touch(tx.now);
        item.update(tx.db)?;
        decided.push(NodeId::of(&item).to_string());
    }
    if !decided.is_empty() {
        review.update(tx.db)?;
        let verb = if keep == Some(true) { "keep" } else { "revoke" };
        let summary = format!("Marked {} to {verb} in {}", counted(decided.len(), "item"), quoted(&review.name));
        let mut after = record::state(&review);
        after["decided"] = json!(decided);
        tx.record(Some(tenant), record::event(&review, summary, Some(before), Some(after)))?;
    }
    Ok(Touched::default().and(Kind::Review, review.key()))
}

fn require_items(tx: &mut Tx, tenant: &Tenant, input: &DecideReviewItemsInput) -> Result<Vec<ReviewItem>> {
    if input.items.len() > CHANGES {
        return Err(Code::LimitExceeded.because(format!("One call decides at most {CHANGES} items.")));
    }
    let key = |id: &str| NodeId::key_of(Kind::ReviewItem, id).filter(|key: &RowKey| key.organization == tenant.id);
    let found = ReviewItem::by_id(tx.db, tenant.id, input.items.iter().filter_map(|id| Some(key(&id.0)?.id)))?;
    if let Some(id) = input.items.iter().find(|id| key(&id.0).is_none_or(|key| !found.contains_key(&key.id))) {
        return Err(Kind::ReviewItem.missing(&id.0));
    }
    let mut items = Vec::from_iter(found.into_values());
    items.sort_by_key(Row::key);
    Ok(items)
}
