//! Yes or no.

use grantbook_shared::{Code, Result, error::Blame, input::AccessCheck, limits};

use super::{Question, Subject};
use crate::{
    auth::Caller,
    store::{
        Db, OrgId,
        questions::{self, Check},
        rows::{Named, Profile, User},
    },
};

impl Question for AccessCheck {
    type Answer = bool;
    const SNAPSHOT: bool = false;

    fn answer(&self, db: &mut Db, caller: &Caller) -> Result<bool> {
        let subject = Subject::from(self);
        let (who, slug) = subject.authorize(db, caller)?;
        let check = Check {
            who,
            permission: self.permission.clone(),
            organization: slug.to_owned(),
            project: self.project.clone(),
            bound: caller.bound(),
        };
        questions::check(db, &check)
    }
}

impl Question for Vec<AccessCheck> {
    type Answer = Vec<bool>;

    fn answer(&self, db: &mut Db, caller: &Caller) -> Result<Vec<bool>> {
        if self.len() > limits::CHECKS {
            let message = format!("One call takes at most {} checks, and this has {}.", limits::CHECKS, self.len());
            return Err(Code::LimitExceeded.because(message).on("checks"));
        }
        self.iter().enumerate().map(|(index, check)| check.answer(db, caller).at(index)).collect()
    }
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
        let (Some(user), Some(profile)) =
            (User::find(db, OrgId::NONE, key)?, Profile::find(db, OrgId::NONE, &self.profile)?)
        else {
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
