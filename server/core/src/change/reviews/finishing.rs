//! Finishing a review: its revocations become one change, and each item notes what came of it.

use std::collections::{BTreeMap, HashSet};

use grantbook_shared::{
    Result,
    name::quoted,
    v2::{FinishReviewInput, Privilege},
};
use grantbook_store::{
    RowKey,
    links::Link,
    rows::{Edited, Kind, Member, ReviewItem, Row, TenantRow, distinct},
};

use super::{
    kept_access, record,
    revocations::{self, Revocation},
    snapshot::LinkEnds,
};
use crate::change::{
    guards::Sources,
    outcome::Touched,
    save::counted,
    tenant::{departures, links, named_links},
    tenant_handle::Tenant,
    tx::Tx,
};

pub fn finish(tx: &mut Tx, tenant: &Tenant, input: &FinishReviewInput) -> Result<Touched> {
    let refusal = "Only whoever started a review, an owner, or a reviewer who could start one can finish it.";
    let mut review = record::require_open(tx, tenant, &input.review.0, |rights| rights.finish, refusal)?.review;
    let before = record::state(&review);
    let (finished_by, name) = record::actor(tx, tenant)?;
    (review.finished_by, review.finished_by_name) = (finished_by, Some(name));
    (review.finished_at, review.change_id) = (Some(tx.now), Some(tx.journal.change.id.to_string()));
    review.update(tx.db)?;
    let summary = format!(
        "Finished a review with {}: {}",
        counted(review.revoke_count as usize, "revocation"),
        quoted(&review.name)
    );
    tx.record(Some(tenant), record::event(&review, summary, Some(before), Some(record::state(&review))))?;

    let ends = LinkEnds::load(tx.db, tenant)?;
    let revocations = revocations::load(tx.db, tenant, &review, &ends)?;
    let marked = distinct(revocations.iter().flat_map(|it| it.links.iter().copied()));
    let sources = Sources::load(tx, tenant, &marked)?;
    let present: HashSet<Link> = links::stored(tx.db, tenant.id, &marked)?.into_iter().map(|(link, _)| link).collect();
    let memberships = revocations.iter().filter(|it| it.item.is_membership());
    let leavers = Member::by_id(tx.db, tenant.id, memberships.flat_map(|it| it.users.iter().copied()))?;
    revoke(tx, tenant, &present, leavers.values())?;

    if tx.journal.is_kept() {
        let mut kept = kept_access::describe(tx, tenant, &revocations, &sources, &ends)?;
        let mut outcomes: BTreeMap<(bool, Option<String>), Vec<RowKey>> = BTreeMap::new();
        for Revocation { item, users, links } in &revocations {
            let was_there =
                links.iter().any(|link| present.contains(link)) || (item.is_membership() && !users.is_empty());
            outcomes.entry((was_there, kept.remove(&item.id))).or_default().push(item.key());
        }
        for ((removed, kept_access), keys) in outcomes {
            ReviewItem::set_outcome(tx.db, &keys, removed, kept_access.as_deref())?;
        }
        ReviewItem::set_removed_with_members(tx.db, &review, &distinct(leavers.into_keys()))?;
    }
    Ok(Touched::default().and(Kind::Review, review.key()))
}

fn revoke<'a>(
    tx: &mut Tx,
    tenant: &Tenant,
    marked: &HashSet<Link>,
    leavers: impl Iterator<Item = &'a Member>,
) -> Result<()> {
    let marked = distinct(marked.iter().copied());
    marked.iter().try_for_each(|link| named_links::require_right_to(tenant, link))?;
    links::remove(tx, tenant, &marked)?;
    let mut leavers = Vec::from_iter(leavers.cloned());
    if leavers.is_empty() {
        return Ok(());
    }
    tenant.require(Privilege::ManageMembers)?;
    leavers.sort_by_key(Row::key);
    departures::erase_all(tx, tenant, &leavers)
}
