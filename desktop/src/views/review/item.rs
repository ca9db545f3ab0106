//! One item of a review: its row, and all that is known of it.

use egui::Ui;
use grantbook_shared::{
    v2::{
        ReviewDecision,
        queries::{ReviewDifference, ReviewItem},
    },
    wording,
};
use lucide_icons::Icon;

use crate::{
    context::Restriction::Disabled,
    theme,
    widgets::{self, Button, Cells, Row, Tone},
    words,
};

/// "Role admin on website".
fn access(item: &ReviewItem) -> String {
    let scope = item.project.as_ref().map_or("in the whole organization".to_owned(), |project| format!("on {project}"));
    match (&item.role, &item.permission, &item.team) {
        (Some(role), ..) => format!("Role {role} {scope}"),
        (None, Some(permission), _) => format!("Grant of {permission} {scope}"),
        (None, None, Some(team)) => format!("Place in {team}"),
        (None, None, None) => "Membership".to_owned(),
    }
}

pub fn title(item: &ReviewItem) -> String {
    format!("{}: {}", words::holder(item), access(item))
}

fn confers(item: &ReviewItem) -> &str {
    match item.role.as_ref().or(item.permission.as_ref()).or(item.team.as_ref()) {
        None => "Revoking it removes them, with all that they have",
        Some(_) if item.confers.is_empty() => "It gives nothing",
        Some(_) => &item.confers,
    }
}

/// "By Ada: “On call”".
fn origin(item: &ReviewItem) -> String {
    let Some(actor) = &item.given_by else { return String::new() };
    let reason = item.given_because.as_ref().map(|reason| format!(": “{reason}”")).unwrap_or_default();
    format!("By {}{reason}", wording::actor(&actor.display_name, actor.impersonator.as_deref()))
}

/// A chip for it, and a sentence.
fn difference(item: &ReviewItem) -> Option<(&'static str, Tone, &'static str)> {
    match item.difference? {
        ReviewDifference::New => Some(("New", Tone::Accent, "It is new since the last review.")),
        ReviewDifference::ConfersChanged => {
            Some(("Changed", Tone::Warning, "It gave something else at the last review."))
        }
        ReviewDifference::RevokedBefore => {
            Some(("Back", Tone::Danger, "It was revoked at the last review, and is back."))
        }
        _ => None,
    }
}

/// Fills all cells after the box. Returns the decision whose button was pressed.
pub fn cells(
    row: &mut Row,
    item: &ReviewItem,
    decision: Option<ReviewDecision>,
    is_open: bool,
    decides: bool,
) -> Option<ReviewDecision> {
    let standing = [item.suspended.then_some("Suspended"), item.email.as_deref()].into_iter().flatten();
    row.cell(|ui| widgets::two_lines(ui, &words::holder(item), &Vec::from_iter(standing).join("  ·  ")));
    let kept = item.kept_access.as_ref().map(|kept| format!("Still has {kept}"));
    row.cell(|ui| widgets::two_lines(ui, &access(item), kept.as_deref().unwrap_or(confers(item))));
    row.cell(|ui| {
        if let Some((label, tone, _)) = difference(item) {
            widgets::chip(ui, label, tone);
        }
        widgets::two_lines(ui, &words::day(item.since), &origin(item));
    });
    let mut pressed = None;
    row.end(|ui| {
        if !decides {
            let (label, tone) = verdict(item, decision, is_open);
            widgets::chip(ui, label, tone);
            return;
        }
        ui.spacing_mut().item_spacing.x = 4.0;
        let gate =
            (!item.viewer_can_decide).then_some(Disabled("This is your own access, so another reviewer decides."));
        for (choice, label, icon) in
            [(ReviewDecision::Revoke, "Revoke", Icon::X), (ReviewDecision::Keep, "Keep", Icon::Check)]
        {
            let is_chosen = decision == Some(choice);
            let name = format!("{}{label} {}", if is_chosen { "Chosen: " } else { "" }, title(item));
            let button = Button::new("").icon(icon).name(name).gate(gate);
            let button = if is_chosen { button.primary() } else { button };
            if is_chosen && choice == ReviewDecision::Revoke { button.danger() } else { button }
                .run(ui, || pressed = Some(choice));
        }
    });
    pressed
}

fn verdict(item: &ReviewItem, decision: Option<ReviewDecision>, is_open: bool) -> (&'static str, Tone) {
    match (decision, item.removed) {
        (_, Some(true)) if item.kept_access.is_some() => ("Other path", Tone::Warning),
        (_, Some(true)) => ("Removed", Tone::Danger),
        (_, Some(false)) => ("Was gone", Tone::Neutral),
        (Some(ReviewDecision::Keep), _) => (if is_open { "Keep" } else { "Kept" }, Tone::Success),
        (Some(_), _) => ("Revoke", Tone::Danger),
        (None, _) => ("Undecided", Tone::Neutral),
    }
}

/// All that its row may have cut.
pub fn details(ui: &mut Ui, item: &ReviewItem) {
    let origin = Some(origin(item)).filter(|origin| !origin.is_empty());
    let facts = [
        Some(format!("{}.", confers(item))),
        item.kept_access.as_ref().map(|kept| format!("Still has {kept}.")),
        Some(format!("Since {}.", words::time(item.since))),
        origin.map(|origin| format!("{origin}.")),
        difference(item).map(|(.., sentence)| sentence.to_owned()),
        item.managed_by_directory.then(|| "The directory manages it, and may undo a revocation.".to_owned()),
        item.decided_by.as_ref().map(|name| format!("Decided by {name}.")),
        item.note.as_ref().map(|note| format!("Note: “{note}”")),
    ];
    widgets::strong(ui, &title(item));
    widgets::wrapped(ui, &Vec::from_iter(facts.into_iter().flatten()).join(" "), theme::colors(ui).muted);
}

impl Cells for ReviewItem {
    fn cells(&self) -> Vec<String> {
        vec![
            words::holder(self),
            format!("{}: {}", access(self), confers(self)),
            format!("{} {}", self.since.date_naive(), origin(self)),
        ]
    }
}
