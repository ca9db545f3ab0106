//! The list of reviews.

use egui::Ui;
use grantbook_shared::v2::queries::{AllReviews, Review};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::reviews,
    context::Cx,
    route::Screen,
    widgets::{self, Cells, Table, Tone},
    words,
};

pub fn show(ui: &mut Ui, cx: &Cx) {
    parts::list_header(ui, cx, "Go through who has what, revoke what is not needed, and keep the evidence.", |ui| {
        parts::opens(ui, cx, parts::main_button("Start a review"), cx.may_start_reviews(), || reviews::start(cx));
    });
    let list = cx.data.list::<AllReviews>(cx.here_v2(), &widgets::search(ui, cx, "Search reviews"));
    let table =
        Table::new("review", &[("", 3.0), ("Reviewers", 2.0), ("Progress", 2.4), ("Started", 100.0), ("State", 84.0)]);
    table.empty(Icon::ClipboardCheck, "No reviews", "A review changes nothing until it is finished.").show(
        ui,
        cx,
        &list,
        |row, review| {
            row.link(&format!("Open {}", review.name), || cx.go(Screen::Review(review.id.inner().to_owned())));
            row.cell(|ui| parts::named(ui, Icon::ClipboardCheck, &review.name, &scope(review)));
            row.cell(|ui| {
                widgets::chips(
                    ui,
                    review.reviewers.iter().map(|it| &it.display_name),
                    review.reviewers.len(),
                    Tone::Neutral,
                )
            });
            row.text(&progress(review));
            row.muted(&words::day(review.started_at));
            let (state, tone) = state(review);
            row.cell(|ui| widgets::chip(ui, state, tone));
        },
    );
}

pub fn scope(review: &Review) -> String {
    let limits = [("Project", &review.project), ("Team", &review.team), ("Permission", &review.permission)];
    let limits = limits.into_iter().filter_map(|(noun, name)| Some(format!("{noun} {}", name.as_ref()?)));
    limits.reduce(|text, limit| format!("{text}, {limit}")).unwrap_or(words::EVERYWHERE.to_owned())
}

/// "12 of 1,000 decided".
pub fn progress(review: &Review) -> String {
    format!(
        "{} of {} decided",
        words::number(review.keep_count + review.revoke_count),
        words::number(review.item_count)
    )
}

fn state(review: &Review) -> (&'static str, Tone) {
    if review.finished_at.is_some() { ("Finished", Tone::Success) } else { ("Open", Tone::Accent) }
}

impl Cells for Review {
    fn cells(&self) -> Vec<String> {
        let reviewers = Vec::from_iter(self.reviewers.iter().map(|it| it.display_name.as_str())).join(", ");
        vec![
            self.name.clone(),
            reviewers,
            progress(self),
            self.started_at.date_naive().to_string(),
            state(self).0.to_owned(),
        ]
    }
}
