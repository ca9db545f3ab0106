//! Identifies, authorizes and answers many short requests together.

use std::collections::HashMap;

use grantbook_shared::{Result, error::Blame};
use grantbook_store::{
    Db,
    batch::{self, Answer, CallerQuestions, Names, Outcome},
    names::FoundIds,
};

use crate::auth::{Caller, Credential, Facts, MemberArguments, Requirement, authorize};

/// A request that is answered together with those that wait at the same moment.
pub trait BatchedRequest: Send + Sync + Sized + 'static {
    type Answer: Send + 'static;
    /// The most requests in one batch.
    const MAX_BATCH: usize;

    /// Each is refused or answered by itself, unless the database fails them all.
    fn answer_all(db: &mut Db, requests: &[&Self]) -> Result<Vec<Result<Self::Answer>>>;
}

/// The questions of one request, as its caller gave them.
pub(super) struct Asking<'a> {
    pub credential: &'a Credential,
    pub questions: Vec<Names<'a>>,
}

/// Whether a question may be answered, if it is not refused.
pub(super) type Authorizer = for<'a> fn(&mut Db, &'a Caller, &Names<'a>, &mut KnownFacts<'a>) -> Result<bool>;

/// The facts that hold for any member of an organization, by its slug as it was given.
pub(super) type KnownFacts<'a> = Vec<(Option<&'a str>, Facts<'a>)>;

/// Gives `finish` the caller, the complete names and the answers of each request that is authorized. A refusal carries the
/// index of its question.
pub(super) fn answer<A: Answer, T>(
    db: &mut Db,
    requests: &[Asking],
    authorizer: Authorizer,
    finish: impl Fn(&Caller, &[Names], Vec<Option<A>>) -> T,
) -> Result<Vec<Result<T>>> {
    // Each credential is looked up once.
    let (mut credentials, mut place_of, mut asked) = (Vec::new(), HashMap::new(), Vec::new());
    let mut places = Vec::with_capacity(requests.len());
    for Asking { credential, questions } in requests {
        places.push(credential.presented().map(|presented| {
            let place = *place_of.entry(credential).or_insert_with(|| {
                credentials.push(credential);
                asked.push(CallerQuestions { presented, questions: Vec::new() });
                asked.len() - 1
            });
            asked[place].questions.extend(questions);
            place
        }));
    }
    let (mut callers, mut outcomes) = (Vec::new(), Vec::new());
    for (credential, (identity, own)) in credentials.iter().zip(batch::identify_and_ask::<A>(db, &asked)?) {
        callers.push(credential.caller(identity));
        outcomes.push(own.into_iter());
    }

    // What was withheld and turns out to be authorized is asked again, in one go.
    let (mut authorized, mut withheld) = (Vec::with_capacity(requests.len()), Vec::new());
    for (request, place) in requests.iter().zip(places) {
        authorized.push(place.and_then(|place| {
            let own = Vec::from_iter(outcomes[place].by_ref().take(request.questions.len()));
            let caller = callers[place].as_ref().map_err(Clone::clone)?;
            let Some(names) = authorize_all(db, caller, &request.questions, authorizer)? else {
                return Ok((caller, Vec::new(), Some(Vec::new())));
            };
            let answers: Option<Vec<_>> = own.into_iter().map(Outcome::answered).collect();
            withheld.extend(names.iter().filter(|_| answers.is_none()));
            Ok((caller, names, answers))
        }));
    }
    let mut later = batch::ask::<A>(db, withheld)?.into_iter();
    let finished = authorized.into_iter().map(|authorized| {
        let (caller, names, answers) = authorized?;
        Ok(finish(caller, &names, answers.unwrap_or_else(|| later.by_ref().take(names.len()).collect())))
    });
    Ok(finished.collect())
}

/// The names with what the credential implies, or nothing if the questions may not be answered.
fn authorize_all<'a>(
    db: &mut Db,
    caller: &'a Caller,
    questions: &[Names<'a>],
    authorizer: Authorizer,
) -> Result<Option<Vec<Names<'a>>>> {
    let (mut known, mut all) = (Vec::new(), Vec::with_capacity(questions.len()));
    for (index, names) in questions.iter().enumerate() {
        if !authorizer(db, caller, names, &mut known).at(index)? {
            return Ok(None);
        }
        let own_key = caller.user().map(|(_, key)| key).filter(|_| names.username.is_none());
        let organization = caller.slug(names.organization).ok();
        all.push(Names { user: names.user.or(own_key), organization, bound: caller.bound(), ..*names });
    }
    Ok(Some(all))
}

/// A question's statement finds its own ids, so facts are fetched only if the credential is not enough.
pub(super) fn about_member<'a>(
    db: &mut Db,
    caller: &'a Caller,
    names: &Names<'a>,
    known: &mut KnownFacts<'a>,
) -> Result<bool> {
    let Names { user, username, organization, project, permission, .. } = *names;
    let arguments = MemberArguments { user, username, organization, project, permission };
    arguments.member(caller)?;
    caller.slug(organization)?;
    let required = Requirement::AboutMember(arguments);
    let facts = known.iter().find(|(slug, _)| *slug == organization).map(|(_, facts)| facts);
    if authorize(facts.unwrap_or(&Facts::of(caller)), required).is_err() {
        let mut facts = Facts::fetch(db, caller, required)?;
        authorize(&facts, required)?;
        facts.found = facts.found.map(|found| FoundIds::of(found.organization));
        known.push((organization, facts));
    }
    Ok(true)
}

/// Only the facts show whether an organization is a user's. A key's statement is confined to its own.
pub(super) fn about_holders<'a>(
    db: &mut Db,
    caller: &'a Caller,
    names: &Names<'a>,
    _: &mut KnownFacts<'a>,
) -> Result<bool> {
    let Names { organization, project, permission, .. } = *names;
    let required = Requirement::AboutHolders { organization, project, permission };
    if caller.user().is_none() || caller.is_instance() {
        return authorize(&Facts::of(caller), required).map(|_| true);
    }
    Ok(authorize(&Facts::fetch(db, caller, required)?, required)?.found().is_some())
}
