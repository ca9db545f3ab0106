//! Yes or no.

use std::{collections::HashMap, sync::Arc};

use grantbook_shared::{Result, error::Blame, input::AccessCheck};
use grantbook_store::{
    Db, checks,
    checks::AuthorizedCheck,
    names::FoundIds,
    questions,
    rows::{GlobalRow, Profile, User},
};

use super::{Question, subject, unknown};
use crate::auth::{Authorized, Caller, Credential, Facts, MemberArguments, Requirement, authorize};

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
    let mut facts_by_slug = HashMap::new();
    let authorize_one = |(index, check): (usize, &'a AccessCheck)| {
        let arguments = subject::arguments_of(check);
        let (who, organization) = (arguments.member(caller).at(index)?, caller.slug(arguments.organization).at(index)?);
        let authorized = authorize_check(db, caller, arguments, &mut facts_by_slug).at(index)?;
        Ok(AuthorizedCheck {
            who,
            permission: &check.permission,
            resource: request.resources.get(index).map(String::as_str),
            organization,
            project: arguments.project,
            bound: authorized.caller().bound(),
        })
    };
    request.checks.iter().enumerate().map(authorize_one).collect()
}

/// A check's statement finds its own ids, so facts are fetched only if the credential is not enough. `facts_by_slug` keeps
/// those that hold for any member of an organization.
fn authorize_check<'a>(
    db: &mut Db,
    caller: &'a Caller,
    arguments: MemberArguments<'a>,
    facts_by_slug: &mut HashMap<Option<&'a str>, Facts<'a>>,
) -> Result<Authorized<'a>> {
    let required = Requirement::AboutMember(arguments);
    let known = facts_by_slug.get(&arguments.organization);
    if let Ok(authorized) = authorize(known.unwrap_or(&Facts::of(caller)), required) {
        return Ok(authorized);
    }
    let mut facts = Facts::fetch(db, caller, required)?;
    let authorized = authorize(&facts, required)?;
    facts.found = facts.found.map(|found| FoundIds::of(found.organization));
    facts_by_slug.insert(arguments.organization, facts);
    Ok(authorized)
}

/// Whether an active user has chosen a profile and still holds a role with it.
pub struct ActingAs {
    pub user: Option<String>,
    pub profile: String,
}

impl Question for ActingAs {
    type Answer = bool;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::AboutProfile { user: self.user.as_deref() }
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<bool> {
        let key = authorized.caller().account_key(self.user.as_deref())?;
        let (Some(user), Some(profile)) = (User::find(db, key)?, Profile::find(db, &self.profile)?) else {
            return Ok(false);
        };
        Ok(user.active
            && user.active_profile_id == Some(profile.id)
            && questions::has_profile(db, user.id, profile.id)?)
    }
}
