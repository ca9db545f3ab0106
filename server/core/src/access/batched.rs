//! Identifies, authorizes and answers many short requests together.

use std::collections::HashMap;

use grantbook_shared::{Result, error::Blame};
use grantbook_store::{
    Db,
    batch::{self, Answer, CallerQuestions, Names, Outcome},
    former_names::OutdatedKey,
    names::FoundIds,
};

use crate::auth::{Caller, Credential, Facts, MemberArguments, Requirement, authorize};

/// A request with more questions, or with more bytes in their names, would weigh down a batch that others share.
const MAX_BATCHED_QUESTIONS: usize = 16;
const MAX_BATCHED_BYTES: usize = 4 << 10;

/// Whom the work is for.
#[derive(Clone, Copy, PartialEq)]
pub enum BatchMode {
    /// Requests of any tenants. No statement is run to authorize one of them.
    Shared,
    /// One request, within its tenant's quota.
    Alone,
}

/// A request that is answered together with those that wait at the same moment.
pub trait BatchedRequest: Send + Sync + Sized + 'static {
    type Answer: Send + 'static;
    /// The most requests in one batch.
    const MAX_BATCH: usize;

    fn questions(&self) -> impl Iterator<Item = Names<'_>>;

    /// Each is refused or answered by itself, unless the database fails them all. One that cannot be answered in this mode
    /// gets `None`.
    fn answer_all(db: &mut Db, requests: &[&Self], mode: BatchMode) -> Result<Vec<Result<Option<Self::Answer>>>>;

    fn fits_shared_batch(&self) -> bool {
        self.questions().nth(MAX_BATCHED_QUESTIONS).is_none()
            && self.questions().map(|names| names.bytes()).sum::<usize>() <= MAX_BATCHED_BYTES
    }
}

/// The questions of one request, as its caller gave them.
pub(super) struct RequestQuestions<'a> {
    pub credential: &'a Credential,
    pub questions: Vec<Names<'a>>,
}

/// Refuses a question, or says whether it can be answered here. It fetches facts only if it is given a place for them.
pub(super) type Authorizer =
    for<'a> fn(&mut Db, &'a Caller, &Names<'a>, Option<&mut Vec<KnownFacts<'a>>>) -> Result<bool>;

/// Facts that were fetched for an earlier question of the same request.
pub(super) struct KnownFacts<'a> {
    organization: Option<&'a str>,
    /// The caller's own username, if they hold only for that. Otherwise they hold for any member.
    own_username: Option<&'a str>,
    facts: Facts<'a>,
}

/// Gives `finish` the caller, the complete names and the answers of each request that is authorized. A refusal carries the
/// index of its question, and a request that cannot be answered in this mode gets `None`.
pub(super) fn answer<A: Answer, T>(
    db: &mut Db,
    requests: &[RequestQuestions],
    mode: BatchMode,
    authorizer: Authorizer,
    finish: impl Fn(&Caller, &[Names], Vec<Option<A>>) -> T,
) -> Result<Vec<Result<Option<T>>>> {
    // Each credential is looked up once.
    let (mut credentials, mut place_of, mut asked) = (Vec::new(), HashMap::new(), Vec::new());
    let mut places = Vec::with_capacity(requests.len());
    for RequestQuestions { credential, questions } in requests {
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
            let Some(names) = authorize_all(db, caller, &request.questions, mode, authorizer)? else {
                return Ok(None);
            };
            let answers: Option<Vec<_>> = own.into_iter().map(Outcome::answered).collect();
            withheld.extend(names.iter().filter(|_| answers.is_none()));
            Ok(Some((caller, names, answers)))
        }));
    }
    let mut later = batch::ask::<A>(db, withheld)?.into_iter();
    let finished = authorized.into_iter().map(|authorized| {
        Ok(authorized?.map(|(caller, names, answers)| {
            let answers = answers.unwrap_or_else(|| later.by_ref().take(names.len()).collect());
            answers.iter().flatten().filter_map(A::outdated_key).for_each(OutdatedKey::count);
            finish(caller, &names, answers)
        }))
    });
    Ok(finished.collect())
}

/// The names with what the credential implies, or nothing if the questions cannot be answered in this mode.
fn authorize_all<'a>(
    db: &mut Db,
    caller: &'a Caller,
    questions: &[Names<'a>],
    mode: BatchMode,
    authorizer: Authorizer,
) -> Result<Option<Vec<Names<'a>>>> {
    let (mut known, mut all) = (Vec::new(), Vec::with_capacity(questions.len()));
    for (index, names) in questions.iter().enumerate() {
        if !authorizer(db, caller, names, (mode == BatchMode::Alone).then_some(&mut known)).at(index)? {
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
    known: Option<&mut Vec<KnownFacts<'a>>>,
) -> Result<bool> {
    let Names { user, username, organization, project, permission, .. } = *names;
    let arguments = MemberArguments { user, username, organization, project, permission };
    arguments.member(caller)?;
    caller.slug(organization)?;
    let required = Requirement::AboutMember(arguments);
    if authorize(&Facts::of(caller), required).is_ok() {
        return Ok(true);
    }
    let Some(known) = known else { return Ok(false) };
    let applies = |it: &&KnownFacts| it.organization == organization && [None, username].contains(&it.own_username);
    if !known.iter().filter(applies).any(|it| authorize(&it.facts, required).is_ok()) {
        let mut facts = Facts::fetch(db, caller, required)?;
        authorize(&facts, required)?;
        let is_own = facts.found.and_then(|found| found.member) == caller.user().map(|(id, _)| id);
        let own_username = username.filter(|_| is_own);
        if own_username.is_none() {
            facts.found = facts.found.map(|found| FoundIds::of(found.organization));
        }
        known.push(KnownFacts { organization, own_username, facts });
    }
    Ok(true)
}

/// Only the facts show whether an organization is a user's. A key's statement is confined to its own.
pub(super) fn about_holders<'a>(
    db: &mut Db,
    caller: &'a Caller,
    names: &Names<'a>,
    known: Option<&mut Vec<KnownFacts<'a>>>,
) -> Result<bool> {
    let Names { organization, project, permission, .. } = *names;
    let required = Requirement::AboutHolders { organization, project, permission };
    if caller.user().is_none() || caller.is_instance() {
        return authorize(&Facts::of(caller), required).map(|_| true);
    }
    Ok(known.is_some() && authorize(&Facts::fetch(db, caller, required)?, required)?.found().is_some())
}
