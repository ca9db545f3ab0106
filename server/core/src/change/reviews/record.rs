//! What all changes of a review do: find it, say who acts, and write its audit entry.

use grantbook_shared::{Code, Result};
use grantbook_store::{
    node_id::NodeId,
    rows::{Kind, Member, Review, ReviewItem, Row},
};
use serde_json::{Value, json};

use crate::{
    access::reviews::ReviewDetails,
    auth::ReviewRights,
    change::{journal::Event, tenant_handle::Tenant, tx::Tx},
};

/// The open review with this id, if the caller has the right that `allows` picks. Otherwise `refusal` says who has it.
pub fn require_open(
    tx: &mut Tx,
    tenant: &Tenant,
    id: &str,
    allows: fn(&ReviewRights) -> bool,
    refusal: &str,
) -> Result<ReviewDetails> {
    let review = NodeId::key_of(Kind::Review, id).map(|key| Review::get(tx.db, key)).transpose()?.flatten();
    let details = ReviewDetails::load(tx.db, &tx.caller, &tenant.privileges, Vec::from_iter(review))?.pop();
    match details.ok_or_else(|| Kind::Review.missing(id))? {
        details if allows(&details.rights) => Ok(details),
        details if details.review.is_open() => Err(Code::Forbidden.because(refusal)),
        _ => Err(Code::Conflict.because("This review is finished, and cannot be changed.")),
    }
}

/// The key of a user who is calling, and what the organization calls the caller.
pub fn actor(tx: &mut Tx, tenant: &Tenant) -> Result<(Option<String>, String)> {
    let Some((user, key)) = tx.caller.user() else { return Ok((None, tx.caller.name().to_owned())) };
    let member = Member::get(tx.db, tenant.key(user))?;
    Ok((Some(key.to_owned()), member.as_ref().map_or(key, Member::display_name).to_owned()))
}

/// A review's name is only in its entries' summaries, after their first quote. An erasure relies on that.
pub fn event(review: &Review, summary: String, before: Option<Value>, after: Option<Value>) -> Event {
    Event { kind: Kind::Review, subject: NodeId::of(review).to_string(), summary, before, after, mentions: Vec::new() }
}

pub fn state(review: &Review) -> Value {
    json!({
        "items": review.item_count, "keep": review.keep_count, "revoke": review.revoke_count, "finished": !review.is_open(),
        "project": review.project, "team": review.team, "permission": review.permission,
    })
}

/// Whether someone else has marked the item to be revoked, and the caller is no owner, who could overrule that.
pub fn is_others_revocation(tx: &Tx, tenant: &Tenant, item: &ReviewItem) -> bool {
    tenant.is_limited()
        && item.keep == Some(false)
        && item.decided_by.as_deref() != tx.caller.user().map(|(_, key)| key)
}
