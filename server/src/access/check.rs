//! Yes or no.

use grantbook_shared::{Code, Result, error::Blame, input::AccessCheck};

use super::{Question, subject};
use crate::{
    auth::{Caller, Credential},
    store::{
        Db,
        checks::{self, AuthorizedCheck},
        questions,
        rows::{GlobalRow, Profile, User},
    },
};

/// The checks of one request.
pub struct Batch {
    pub credential: Credential,
    pub checks: Vec<AccessCheck>,
}

/// Answers several requests at once. Each is refused or answered by itself, unless the database fails them all.
/// A refusal carries the index of its check.
pub fn answer_all(db: &mut Db, batches: &[Batch]) -> Result<Vec<Result<Vec<bool>>>> {
    db.checking(|db| {
        let mut callers: Vec<(&Credential, Result<Caller>)> = Vec::new();
        for Batch { credential, .. } in batches {
            if callers.iter().all(|(known, _)| *known != credential) {
                callers.push((credential, credential.identify(db)));
            }
        }
        let (mut asked, mut sizes) = (Vec::new(), Vec::with_capacity(batches.len()));
        for (batch, (_, caller)) in batches
            .iter()
            .filter_map(|batch| Some((batch, callers.iter().find(|(known, _)| **known == batch.credential)?)))
        {
            let checks = caller.as_ref().map_err(Clone::clone).and_then(|caller| authorize(db, caller, &batch.checks));
            sizes.push(checks.map(|checks| (checks.len(), asked.extend(checks)).0));
        }
        let mut answers = checks::answer(db, &asked)?.into_iter();
        Ok(sizes.into_iter().map(|size| size.map(|size| answers.by_ref().take(size).collect())).collect())
    })
}

fn authorize<'a>(db: &mut Db, caller: &'a Caller, checks: &'a [AccessCheck]) -> Result<Vec<AuthorizedCheck<'a>>> {
    let check = |(index, it): (usize, &'a AccessCheck)| {
        let (who, organization) =
            subject::authorize(db, caller, [&it.user, &it.username, &it.organization]).at(index)?;
        Ok(AuthorizedCheck {
            who,
            permission: &it.permission,
            organization,
            project: it.project.as_deref(),
            bound: caller.bound(),
        })
    };
    checks.iter().enumerate().map(check).collect()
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
