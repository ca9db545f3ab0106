//! Starting a review, naming its reviewers, and cancelling it.

use grantbook_shared::{
    Code, Result,
    error::Blame,
    limits::{OPEN_REVIEWS, REVIEWERS},
    name::{self, quoted},
    v2::{CancelReviewInput, Privilege, ReviewersInput, StartReviewInput},
};
use grantbook_store::rows::{
    Edited, GlobalRow, Index, Kind, Member, Permission, Project, Review, ReviewItem, Row, Stored, Team, TenantRow,
    distinct,
};
use serde_json::json;

use super::{record, snapshot};
use crate::change::{outcome::Touched, save::counted, tenant_handle::Tenant, tx::Tx};

const MANAGERS: &str = "Only whoever started a review, or an owner, can do this.";

pub fn start(tx: &mut Tx, tenant: &Tenant, input: &StartReviewInput) -> Result<Touched> {
    tenant.require(Privilege::ViewAccess)?;
    if Review::open_in(tx.db, tenant.id)?.len() >= OPEN_REVIEWS {
        let message = format!("An organization has at most {OPEN_REVIEWS} open reviews. Finish or cancel one first.");
        return Err(Code::LimitExceeded.because(message));
    }
    let team = input.team.as_deref().map(|slug| Team::require(tx.db, tenant.id, slug)).transpose().on("team")?;
    let permission =
        input.permission.as_deref().map(|key| Permission::require(tx.db, key)).transpose().on("permission")?;
    let project =
        input.project.as_deref().map(|slug| Project::require(tx.db, tenant.id, slug)).transpose().on("project")?;
    let (started_by, started_by_name) = record::actor(tx, tenant)?;
    let starter_id = tx.caller.user().map(|(user, _)| user);
    let reviewers = match input.reviewers.as_deref().unwrap_or_default() {
        [] => Member::by_id(tx.db, tenant.id, starter_id)?.into_values().collect(),
        keys => require_reviewers(tx, tenant, keys)?,
    };
    let mut review = Review {
        organization_id: tenant.id,
        id: tx.next_id(tenant),
        name: name::label(&input.name).on("name")?.to_owned(),
        team_id: team.as_ref().map(|it| it.id),
        permission_id: permission.as_ref().map(|it| it.id),
        project_id: project.as_ref().map(|it| it.id),
        team: team.map(|it| it.slug),
        permission: permission.map(|it| it.key),
        project: project.map(|it| it.slug),
        starter_id,
        started_by,
        started_by_name,
        shows_origins: tenant.privileges.has(Privilege::ViewAudit),
        created_at: tx.now,
        ..Review::default()
    };
    review.touch(tx.now);
    snapshot::store(tx, tenant, &mut review)?;
    let summary =
        format!("Started a review of {}: {}", counted(review.item_count as usize, "item"), quoted(&review.name));
    tx.record(Some(tenant), record::event(&review, summary, None, Some(record::state(&review))))?;
    replace_reviewers(tx, tenant, &review, &[], &reviewers).map(|()| Touched::of(&review))
}

/// Someone who cannot sign in yet is refused, since any admin could invite them, accept that, and review in their name.
fn require_reviewers(tx: &mut Tx, tenant: &Tenant, keys: &[String]) -> Result<Vec<Member>> {
    let keys = distinct(keys.iter().map(String::as_str));
    if !(1..=REVIEWERS).contains(&keys.len()) {
        return Err(Code::Invalid.because(format!("Name 1 to {REVIEWERS} reviewers.")).on("reviewers"));
    }
    let members = Index::<Member>::load(tx.db, tenant.id, keys.iter().copied())?;
    let mut reviewers = Vec::new();
    for key in keys {
        let member = members.get(key).on("reviewers")?;
        if member.suspended || !member.can_sign_in(tx.db)? {
            let message =
                format!("{} is suspended or cannot sign in, and so cannot review.", quoted(member.display_name()));
            return Err(Code::Invalid.because(message).on("reviewers"));
        }
        reviewers.push(member.clone());
    }
    Ok(reviewers)
}

pub fn set_reviewers(tx: &mut Tx, tenant: &Tenant, input: &ReviewersInput) -> Result<Touched> {
    let details = record::require_open(tx, tenant, &input.review.0, |rights| rights.manage, MANAGERS)?;
    let reviewers = require_reviewers(tx, tenant, &input.reviewers)?;
    replace_reviewers(tx, tenant, &details.review, &details.reviewers, &reviewers)
        .map(|()| Touched::of(&details.review))
}

fn replace_reviewers(tx: &mut Tx, tenant: &Tenant, review: &Review, before: &[Member], after: &[Member]) -> Result<()> {
    review.set_reviewers(tx.db, &Vec::from_iter(after.iter().map(|member| member.user_id)))?;
    let [before, after] = [before, after].map(|members| distinct(members.iter().map(|member| member.user_key.clone())));
    if before == after {
        return Ok(());
    }
    let summary = format!("Named {} for {}", counted(after.len(), "reviewer"), quoted(&review.name));
    let mut event =
        record::event(review, summary, Some(json!({ "reviewers": before })), Some(json!({ "reviewers": after })));
    event.mentions = distinct(before.into_iter().chain(after)).into_iter().map(|key| (Kind::User, key)).collect();
    tx.record(Some(tenant), event)
}

pub fn cancel(tx: &mut Tx, tenant: &Tenant, input: &CancelReviewInput) -> Result<Touched> {
    let review = record::require_open(tx, tenant, &input.review.0, |rights| rights.manage, MANAGERS)?.review;
    if ReviewItem::marked_for_revocation(tx.db, &review)?
        .iter()
        .any(|item| record::is_others_revocation(tx, tenant, item))
    {
        return Err(Code::Forbidden
            .because("Someone else has marked access to be revoked, so only an owner can cancel this review."));
    }
    Review::delete(tx.db, &[review.key()])?;
    let summary = format!("Cancelled the review {}", quoted(&review.name));
    tx.record(Some(tenant), record::event(&review, summary, Some(record::state(&review)), None))
        .map(|()| Touched::default())
}
