//! Yes or no.

use grantbook_shared::{Result, input::AccessCheck};
use grantbook_store::{
    Db,
    batch::Names,
    checks::CheckResult,
    questions,
    rows::{GlobalRow, Profile, User},
};

use super::{
    Question,
    batched::{self, BatchMode, BatchedRequest, RequestQuestions},
    unknown,
};
use crate::auth::{Authorized, Credential, Requirement};

/// The checks of one request.
pub struct CheckRequest {
    pub credential: Credential,
    pub checks: Vec<AccessCheck>,
    /// Empty, or for each check the resource on which its `permission` is an action.
    pub resources: Vec<String>,
}

impl BatchedRequest for CheckRequest {
    /// A refusal carries the index of its check.
    type Answer = Vec<bool>;
    const MAX_BATCH: usize = 256;

    fn questions(&self) -> impl Iterator<Item = Names<'_>> {
        self.checks.iter().enumerate().map(|(index, check)| Names {
            user: check.user.as_deref(),
            username: check.username.as_deref(),
            organization: check.organization.as_deref(),
            project: check.project.as_deref(),
            permission: Some(&check.permission),
            resource: self.resources.get(index).map(String::as_str),
            bound: None,
        })
    }

    fn answer_all(db: &mut Db, requests: &[&Self], mode: BatchMode) -> Result<Vec<Result<Option<Vec<bool>>>>> {
        let requests = Vec::from_iter(
            requests
                .iter()
                .map(|it| RequestQuestions { credential: &it.credential, questions: it.questions().collect() }),
        );
        db.checking(|db| {
            batched::answer(
                db,
                &requests,
                mode,
                batched::about_member,
                |_, names, answers: Vec<Option<CheckResult>>| {
                    names
                        .iter()
                        .zip(&answers)
                        .filter(|(_, answer)| answer.is_none())
                        .for_each(|(it, _)| unknown::note(it));
                    answers.into_iter().map(|answer| answer.is_some_and(|decision| decision.is_allowed)).collect()
                },
            )
        })
    }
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
