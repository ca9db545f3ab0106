//! The form for each change that an admin can make.

pub mod access;
pub mod accounts;
pub mod catalog;
pub mod copying;
pub mod directory;
pub mod findings;
pub mod history;
pub mod joining;
pub mod keys;
pub mod moving;
pub mod organizations;
pub mod people;
pub mod projects;
pub mod requests;
pub mod reviews;
pub mod roles;
pub mod teams;
pub mod webhooks;

use crate::{
    choice::Choice,
    command::{Command, Field, Values},
    context::Cx,
    route::{Route, Screen},
    words,
};

/// "Ada", or "3 people".
fn who(people: &[Choice]) -> String {
    match people {
        [one] => one.label.clone(),
        many => words::count(many.len(), "person"),
    }
}

/// A sequel that opens the screen of what the field `name` has just named.
fn opening(cx: &Cx, screen: fn(String) -> Screen, name: &'static str) -> impl Fn(&Values) -> Command + use<> {
    let organization = cx.slug();
    move |values| Command::Go(Route { organization: organization.clone(), screen: screen(values.text(name)) })
}

/// A sequel that goes to a list, since the screen at hand may be about what was deleted.
fn returning(cx: &Cx, screen: Screen) -> impl Fn(&Values) -> Command + use<> {
    let route = cx.to(screen);
    move |_| Command::Go(route.clone())
}

/// A name, and the slug that follows from it unless another is typed.
fn name_and_slug(slug_help: &'static str) -> [Field; 2] {
    [Field::text("name", "Name"), slug_field(slug_help).slug_of("name")]
}

fn slug_field(help: &'static str) -> Field {
    Field::text("slug", "Short name").required().help(help)
}

/// Asks how long an old secret works beside its successor.
fn overlap_field(label: &'static str) -> Field {
    Field::segments("overlapSeconds", label, &["Now", "In an hour", "In a day", "In a week"], 2)
}

fn overlap_seconds(values: &Values) -> i32 {
    [0, 1, 24, 7 * 24][values.index("overlapSeconds")] * 60 * 60
}
