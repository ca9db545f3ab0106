//! Yes or no.

use std::sync::Arc;

use grantbook_shared::{Code, Result, error::Blame, input::AccessCheck};
use grantbook_store::{
    Db, checks,
    checks::AuthorizedCheck,
    questions,
    rows::{GlobalRow, Profile, User},
};

use super::{Question, subject, unknown};
use crate::auth::{Caller, Credential};

/// The checks of one request.
pub struct CheckRequest {
    pub credential: Credential,
    pub checks: Vec<AccessCheck>,
    /// Empty, or for each check the resource on which its `permission` is an action.
    pub resources: Vec<String>,
}

/// Answers several requests at once. Each is refused or answered by itself, unless the database fails them all.
/// A refusal carries the index of its check.
pub fn answer_all(db: &mut Db, requests: &[Arc<CheckRequest>]) -> Result<Vec<Result<Vec<bool>>>> {
    db.checking(|db| {
        // Each credential is looked up once.
        let mut callers: Vec<(&Credential, Result<Caller>)> = Vec::new();
        let mut caller_indexes = Vec::with_capacity(requests.len());
        for credential in requests.iter().map(|request| &request.credential) {
            let known = callers.iter().position(|(known, _)| *known == credential);
            caller_indexes.push(known.unwrap_or(callers.len()));
            if known.is_none() {
                callers.push((credential, credential.identify(db)));
            }
        }

        // The checks of all requests that are not refused go to the database together.
        let mut asked = Vec::new();
        let mut counts_or_refusals = Vec::with_capacity(requests.len());
        for (request, caller_index) in requests.iter().zip(caller_indexes) {
            let (_, caller) = &callers[caller_index];
            match caller.as_ref().map_err(Clone::clone).and_then(|caller| authorize_all(db, caller, request)) {
                Ok(checks) => {
                    counts_or_refusals.push(Ok(checks.len()));
                    asked.extend(checks);
                }
                Err(refusal) => counts_or_refusals.push(Err(refusal)),
            }
        }
        let answers = checks::answer(db, &asked)?;
        for (check, _) in asked.iter().zip(&answers).filter(|(_, answer)| answer.is_none()) {
            unknown::note(check);
        }
        let mut answers = answers.into_iter().map(|answer| answer == Some(true));
        Ok(counts_or_refusals.into_iter().map(|size| Ok(answers.by_ref().take(size?).collect())).collect())
    })
}

fn authorize_all<'a>(db: &mut Db, caller: &'a Caller, request: &'a CheckRequest) -> Result<Vec<AuthorizedCheck<'a>>> {
    let mut authorized = Vec::with_capacity(request.checks.len());
    let mut viewable = Vec::new();
    for (index, check) in request.checks.iter().enumerate() {
        let AccessCheck { user, username, organization, permission, project } = check;
        let (who, organization) = subject::authorize(
            db,
            caller,
            &mut viewable,
            user.as_deref(),
            username.as_deref(),
            organization.as_deref(),
        )
        .at(index)?;
        authorized.push(AuthorizedCheck {
            who,
            permission,
            resource: request.resources.get(index).map(String::as_str),
            organization,
            project: project.as_deref(),
            bound: caller.bound(),
        });
    }
    Ok(authorized)
}

/// Whether an active user has chosen a profile and still holds a role with it.
pub struct ActingAs {
    pub user: Option<String>,
    pub profile: String,
}

impl Question for ActingAs {
    type Answer = bool;

    fn answer(&self, db: &mut Db, caller: &Caller) -> Result<bool> {
        let key = across_tenants(self.user.as_deref(), caller)?;
        if caller.bound().is_some() {
            return Err(Code::Forbidden.because("A user's profile spans tenants, so a bound key cannot ask about it."));
        }
        let (Some(user), Some(profile)) = (User::find(db, key)?, Profile::find(db, &self.profile)?) else {
            return Ok(false);
        };
        Ok(user.active
            && user.active_profile_id == Some(profile.id)
            && questions::has_profile(db, user.id, profile.id)?)
    }
}

/// The key of the user that a question without an organization is about. A user may only mean themselves.
pub fn across_tenants<'a>(user: Option<&'a str>, caller: &'a Caller) -> Result<&'a str> {
    let own_key = caller.user().map(|(_, key)| key);
    let key = user.or(own_key).ok_or_else(|| Code::Invalid.because("Name the user.").on("user"))?;
    if own_key.is_some_and(|own_key| own_key != key) && !caller.is_instance() {
        return Err(Code::Forbidden.because("Only that user and instance callers can do this.").on("user"));
    }
    Ok(key)
}
