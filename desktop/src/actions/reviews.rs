//! Starting, deciding and finishing reviews.

use std::sync::{Arc, OnceLock};

use grantbook_shared::{
    Result, limits,
    v2::{
        CancelReviewInput, ChangeInput, DecideReviewItemsInput, FinishReviewInput, OpaqueId, ReviewDecision,
        ReviewersInput, StartReviewInput,
        mutations::{CancelReview, DecideItems, SetReviewers, StartReview},
        queries::{Review, ReviewItem, ReviewItemTable, Variables},
    },
};

use super::returning;
use crate::{
    api::{Client, List},
    choice::{Choice, Source},
    command::{Command, Control, Field, Form, Values},
    context::Cx,
    route::{Route, Screen},
    words,
};

/// How many items a sentence names.
const NAMED: usize = 8;

fn id(review: &Review) -> OpaqueId {
    OpaqueId::new(review.id.inner().to_owned())
}

fn reviewers_field() -> Field {
    Field::new("reviewers", "Reviewers", Control::PickMany(Source::People))
}

pub fn start(cx: &Cx) -> Form {
    let (organization, started) = (cx.slug(), Arc::new(OnceLock::new()));
    let (same_organization, opened) = (cx.slug(), started.clone());
    let input = move |values: &Values| {
        let mut input = StartReviewInput::new(organization.clone(), values.text("name"));
        [input.project, input.team, input.permission] =
            ["project", "team", "permission"].map(|name| values.optional(name));
        input.reviewers = Some(values.picks("reviewers"));
        (input, started.clone())
    };
    Form::new("Start a review", "Start", "Review started.")
        .intro("This takes a snapshot of who has what. Nobody's access changes until the review is finished.")
        .fields([
            Field::text("name", "Name").required().help("Such as: First quarter."),
            Field::segments("scope", "What it covers", &["Everything", "A project", "A team", "A permission"], 0),
            Field::pick("project", "Project", Source::Projects).when("scope", 1),
            Field::pick("team", "Team", Source::Teams).when("scope", 2),
            Field::pick("permission", "Permission", Source::Permissions).when("scope", 3),
            reviewers_field()
                .optional()
                .help("Without any, you review. Reviewers see all of the review, whatever else they may see."),
        ])
        .call(input, |client, (input, started)| {
            started.set(client.mutate(StartReview::new(input))?.start_review.id.into_inner()).ok();
            Ok(None)
        })
        .then(move |_| {
            let screen = opened.get().cloned().map_or(Screen::Reviews, Screen::Review);
            Command::Go(Route { organization: same_organization.clone(), screen })
        })
}

pub fn set_reviewers(review: &Review) -> Form {
    let (id, current) = (id(review), review.reviewers.iter().map(|it| Choice::new(&it.key, &it.display_name)));
    Form::new(format!("Reviewers of {}", review.name), "Save", "Reviewers saved.")
        .intro("The decisions so far stay.")
        .fields([reviewers_field().chosen(current)])
        .call(
            move |values| SetReviewers::new(ReviewersInput::new(id.clone(), values.picks("reviewers"))),
            |client, mutation| client.mutate(mutation).map(|_| None),
        )
}

pub fn cancel(cx: &Cx, review: &Review) -> Form {
    let input = CancelReviewInput::new(id(review));
    Form { destructive: true, ..Form::new(format!("Throw away {}?", review.name), "Throw away", "Review cancelled.") }
        .intro(format!(
            "Its {} are lost, and nobody's access changes.",
            words::count(review.keep_count + review.revoke_count, "decision")
        ))
        .call(move |_| CancelReview::new(input.clone()), |client, mutation| client.mutate(mutation).map(|_| None))
        .then(returning(cx, Screen::Reviews))
}

/// "Ada in sales, Ben and 3 more".
fn names(items: &List<ReviewItem>) -> String {
    let names = Vec::from_iter(items.items.iter().take(NAMED).map(|item| match &item.team {
        Some(team) => format!("{} in {team}", words::holder(item)),
        None => words::holder(item),
    }));
    words::some_of(&Vec::from_iter(names.iter().map(String::as_str)), items.total)
}

/// `leavers` has the memberships that go, and `directory` the revocations that a directory may undo.
pub fn finish(review: &Review, leavers: &List<ReviewItem>, directory: &List<ReviewItem>) -> Form {
    let change = ChangeInput::FinishReview(FinishReviewInput::new(id(review)));
    let mut intro = format!(
        "This applies {} as one change, and closes the review.",
        words::count(review.revoke_count, "revocation")
    );
    if leavers.total > 0 {
        intro += &format!(" It removes {} from the organization.", names(leavers));
    }
    let undecided = review.item_count - review.keep_count - review.revoke_count;
    if undecided > 0 {
        intro +=
            &format!(" The evidence shows {} as not reviewed, and that access stays.", words::count(undecided, "item"));
    }
    let warning = (directory.total > 0).then(|| {
        format!(
            "The directory manages {}, and may undo that. Take them out at your identity provider too.",
            names(directory)
        )
    });
    Form::removal(format!("Finish {}?", review.name), "Finish", "Review finished.", [change])
        .intro(intro)
        .warn(move |_| warning.clone())
}

/// The items that one decision is for.
#[derive(Clone)]
pub enum ItemChoice {
    Selected(Vec<String>),
    /// The undecided ones of this list that the caller may decide.
    Undecided(Box<Variables>),
}

pub fn decide(title: String, items: ItemChoice, decision: ReviewDecision) -> Form {
    let intro = match items {
        ItemChoice::Selected(_) => "Nothing is revoked until the review is finished.",
        ItemChoice::Undecided(_) => {
            "What is decided already stays as it is, and so does what another reviewer must decide."
        }
    };
    let choice = Field::segments("decision", "", &["Keep", "Revoke"], usize::from(decision == ReviewDecision::Revoke));
    Form::new(title, "Save", "Decision saved.").intro(intro).fields([Field::text("note", "Note"), choice]).call(
        move |values| {
            let decision = if values.index("decision") == 0 { ReviewDecision::Keep } else { ReviewDecision::Revoke };
            (items.clone(), decision, values.optional("note"))
        },
        |client, (items, decision, note)| {
            let ids = match items {
                ItemChoice::Selected(ids) => ids,
                ItemChoice::Undecided(list) => {
                    let all = client.pages::<ReviewItemTable>(*list, usize::MAX)?.items.into_iter();
                    all.filter(|item| item.decision.is_none() && item.viewer_can_decide)
                        .map(|item| item.id.into_inner())
                        .collect()
                }
            };
            send_decision(client, &ids, decision, note).map(|()| None)
        },
    )
}

pub fn send_decision(client: &Client, items: &[String], decision: ReviewDecision, note: Option<String>) -> Result<()> {
    for ids in items.chunks(limits::CHANGES) {
        let mut input = DecideReviewItemsInput::new(ids.iter().cloned().map(OpaqueId::new).collect(), decision);
        input.note.clone_from(&note);
        client.mutate(DecideItems::new(input))?;
    }
    Ok(())
}
