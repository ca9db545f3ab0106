//! Asking for access, and deciding on that. An approval is the ordinary change, made by the approver.

use grantbook_shared::{
    Code, Result,
    error::Blame,
    limits::{DAILY_REQUESTS, OPEN_REQUESTS},
    v2::{AccessRequestInput, DecideAccessRequestInput, WithdrawAccessRequestInput},
};
use grantbook_store::{
    SECOND,
    node_id::NodeId,
    rows::{
        AccessRequest, Edited, GlobalRow, Kind, Member, Permission, Project, RequestState, Role, Row, Stored, Team,
        TenantRow,
    },
};
use serde_json::json;

use super::{link_labels::LinkLabels, links, named_links};
use crate::{
    access::requests::is_requester,
    change::{deprecated, guards, journal::Event, outcome::Touched, save, tenant_handle::Tenant, tx::Tx},
};

/// A repeat of an open request changes nothing, and gives that one.
pub fn open(tx: &mut Tx, tenant: &Tenant, input: &AccessRequestInput) -> Result<Touched> {
    let member = tx.caller.user().map(|(user, _)| Member::get(tx.db, tenant.key(user))).transpose()?.flatten();
    let Some(member) = member.filter(|member| !member.suspended) else {
        return Err(Code::Forbidden.because("Only a signed-in member who is not suspended can ask for access."));
    };
    let reason = save::remark(&input.reason).on("reason")?;
    let mut request = AccessRequest {
        organization_id: tenant.id,
        user_id: member.user_id,
        reason: reason.ok_or_else(|| Code::Invalid.because("Say why you need it.").on("reason"))?,
        state: RequestState::Open.name().to_owned(),
        created_at: tx.now,
        ..named(tx, tenant, input)?
    };
    let link = request.link();
    if !links::stored(tx.db, tenant.id, &[link])?.is_empty() {
        return Err(Code::Conflict.because("You have this already."));
    }
    deprecated::no_granting(tx, [link].iter())?;

    let earlier = AccessRequest::of_member(tx.db, member.key())?;
    let (open, closed): (Vec<_>, Vec<_>) = earlier.iter().partition(|request| request.state() == RequestState::Open);
    if let Some(&same) = open.iter().find(|open| open.link() == link) {
        return Ok(Touched::of(same));
    }
    if open.len() >= OPEN_REQUESTS {
        return Err(Code::LimitExceeded
            .because(format!("You have {OPEN_REQUESTS} open requests, which is the most. Withdraw one first.")));
    }
    if earlier.iter().filter(|request| request.created_at > tx.now - 24 * 60 * 60 * SECOND).count() >= DAILY_REQUESTS {
        return Err(Code::LimitExceeded.because(format!("A member makes at most {DAILY_REQUESTS} requests in a day.")));
    }
    AccessRequest::delete(tx.db, &Vec::from_iter(closed.into_iter().skip(DAILY_REQUESTS).map(Row::key)))?;

    request.id = tx.next_id(tenant);
    request.touch(tx.now);
    AccessRequest::insert(tx.db, std::slice::from_ref(&request))?;
    tx.journal.change.reason = Some(request.reason.clone());
    record(tx, tenant, &request).map(|()| Touched::of(&request))
}

/// A request with the ids of what the input names.
fn named(tx: &mut Tx, tenant: &Tenant, input: &AccessRequestInput) -> Result<AccessRequest> {
    let mut request = AccessRequest::default();
    match (&input.role, &input.team, &input.permission) {
        (Some(name), None, None) => request.role_id = Some(Role::require(tx.db, tenant.id, name).on("role")?.id),
        (None, Some(_), None) if input.project.is_some() => {
            return Err(Code::Invalid.because("A place in a team cannot be limited to a project.").on("project"));
        }
        (None, Some(slug), None) => request.team_id = Some(Team::require(tx.db, tenant.id, slug).on("team")?.id),
        (None, None, Some(key)) => request.permission_id = Some(Permission::require(tx.db, key).on("permission")?.id),
        _ => return Err(Code::Invalid.because("Give exactly one of role, team and permission.").on("role")),
    }
    if let Some(slug) = &input.project {
        request.project_id = Some(Project::require(tx.db, tenant.id, slug).on("project")?.id);
    }
    Ok(request)
}

pub fn decide(tx: &mut Tx, tenant: &Tenant, input: &DecideAccessRequestInput) -> Result<Touched> {
    let request = require(tx, &input.request.0)?;
    if is_requester(&tx.caller, &request) {
        return Err(Code::Forbidden.because("You cannot decide your own request. You can withdraw it."));
    }
    let link = request.link();
    named_links::require_right_to(tenant, &link)?;
    guards::no_escalation_by_giving(tx, tenant, &[link])?;
    let (touched, reason) = (Touched::default().and(Kind::Member, tenant.key(request.user_id)), request.reason.clone());
    let state = if input.approve { RequestState::Approved } else { RequestState::Denied };
    if close(tx, tenant, request, state)? && input.approve {
        if tx.has_one_command {
            tx.journal.change.reason.get_or_insert(format!("Requested: {reason}"));
        }
        links::add(tx, tenant, &[link])?;
    }
    Ok(touched)
}

pub fn withdraw(tx: &mut Tx, tenant: &Tenant, input: &WithdrawAccessRequestInput) -> Result<Touched> {
    let request = require(tx, &input.request.0)?;
    if tx.caller.user().is_none_or(|(user, _)| user != request.user_id) {
        return Err(Code::Forbidden.because("Only whoever made a request can withdraw it."));
    }
    close(tx, tenant, request, RequestState::Withdrawn).map(|_| Touched::default())
}

fn require(tx: &mut Tx, id: &str) -> Result<AccessRequest> {
    let request = NodeId::key_of(Kind::AccessRequest, id).map(|key| AccessRequest::get(tx.db, key)).transpose()?;
    request.flatten().ok_or_else(|| Kind::AccessRequest.missing(id))
}

/// Returns false if it is in that state already. So a repeated approval gives nothing back that was revoked since.
fn close(tx: &mut Tx, tenant: &Tenant, mut request: AccessRequest, state: RequestState) -> Result<bool> {
    match request.state() {
        RequestState::Open => {}
        same if same == state => return Ok(false),
        other => {
            return Err(Code::Conflict.because(format!("This request was {} already.", other.name().to_lowercase())));
        }
    }
    (request.state, request.closed_at) = (state.name().to_owned(), Some(tx.now));
    (request.note, request.change_id) = (tx.journal.change.reason.clone(), Some(tx.journal.change.id.to_string()));
    request.touch(tx.now);
    request.update(tx.db)?;
    record(tx, tenant, &request).map(|()| true)
}

/// Writes the audit entry. It names the same rows as an entry for the access itself, so that the log's filters find both.
fn record(tx: &mut Tx, tenant: &Tenant, request: &AccessRequest) -> Result<()> {
    let (link, mut labels) = (request.link(), LinkLabels::default());
    labels.complete(tx.db, tenant.id, &[(link, 0)])?;
    let event = labels.event(&link, true);
    let in_state = |state: RequestState| {
        let mut fields = event.after.clone().unwrap_or_default();
        (fields["id"], fields["state"]) = (json!(NodeId::of(request).to_string()), json!(state.name().to_uppercase()));
        fields
    };
    let (start, before) = match request.state() {
        RequestState::Open => ("Opened a", None),
        RequestState::Approved => ("Approved the", Some(in_state(RequestState::Open))),
        RequestState::Denied => ("Denied the", Some(in_state(RequestState::Open))),
        RequestState::Withdrawn => ("Withdrew the", Some(in_state(RequestState::Open))),
    };
    let (summary, after) =
        (format!("{start} request of {}", labels.requested_access(&link)), Some(in_state(request.state())));
    tx.record(Some(tenant), Event { kind: Kind::AccessRequest, summary, before, after, ..event })
}
