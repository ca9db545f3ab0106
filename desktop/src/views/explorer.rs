//! Can this person do this here, and who can.

use egui::Ui;
use grantbook_shared::client::{
    Variables,
    objects::{DenialReason, Explanation},
    queries::{Explain, WhoHas},
};
use lucide_icons::Icon;

use super::{files, graph, parts};
use crate::{
    actions::access::{self, Given},
    choice::{Choice, Source},
    context::Cx,
    route::Screen,
    theme::{self, GAP},
    widgets::{self, Button, Picker, Table, Tone},
    words::{self, EVERYWHERE},
};

#[derive(Clone, Default)]
struct Question {
    person: Option<Choice>,
    permission: Option<Choice>,
    project: Option<Choice>,
}

/// Goes to the explorer with a question: why a person has a permission, or without one who has it.
pub fn open(cx: &Cx, person: Option<Choice>, permission: Choice, project: Option<Choice>) {
    let route = cx.to(Screen::Explorer);
    cx.memory.of(&route, "tab").replace(usize::from(person.is_none()));
    cx.memory.of(&route, "question").replace(Question { person, permission: Some(permission), project });
    cx.go(Screen::Explorer);
}

pub fn show(ui: &mut Ui, cx: &Cx) {
    let state = cx.state::<Question>("question");
    parts::list_header(ui, cx, "See why someone has access, or why not.", |ui| {
        if let (1, Question { permission: Some(permission), project, .. }) =
            (*cx.state::<usize>("tab").borrow(), &*state.borrow())
        {
            let mut options = files::options(cx.slug(), grantbook_shared::files::Content::Review);
            (options.permission, options.project) =
                (Some(permission.value.clone()), project.as_ref().map(|it| it.value.clone()));
            files::export(ui, cx, "Holders", options);
        }
    });
    let about_one = widgets::tabs(ui, cx, &["Can this person…?", "Who can…?"]) == 0;
    let width = ((ui.available_width() - 2.0 * GAP) / 3.0).min(320.0);
    let search = ui.horizontal_top(|ui| {
        let Question { person, permission, project } = &mut *state.borrow_mut();
        let pickers = [
            ("Person", Picker::new("Person", Source::People), person),
            ("Permission", Picker::new("Permission", Source::Permissions), permission),
            ("Where", Picker::new("Where", Source::Projects).or(EVERYWHERE), project),
        ];
        for (label, picker, chosen) in pickers.into_iter().skip(usize::from(!about_one)) {
            widgets::labelled(ui, label, "", None, |ui| picker.width(width).one(ui, cx, chosen));
        }
        (!about_one).then(|| widgets::labelled(ui, "Among", "", None, |ui| widgets::search(ui, cx, "Search people")))
    });
    ui.add_space(GAP / 2.0);
    let Question { person, permission, project } = state.borrow().clone();
    let variables = |permission: &Choice| Variables {
        project: project.as_ref().map(|it| it.value.clone()),
        ..cx.about(&permission.value)
    };
    if let Some((search, permission)) = search.inner.zip(permission.as_ref()) {
        if project.is_none() {
            widgets::muted(ui, "These have it everywhere. Choose a project to see who else has it there.");
        }
        let sentence = match project {
            Some(_) => "Nobody has this permission on this project.",
            None => "Nobody has it across the whole organization. Choose a project to see who has it there.",
        };
        let table = Table::new("person", &[("", 2.0), ("Comes from", 3.0)]).empty(Icon::Lock, "Nobody", sentence);
        return table.show(ui, cx, &cx.data.list::<WhoHas>(variables(permission), &search), |row, holder| {
            let Some(person) = &holder.member else { return };
            row.link(&format!("Explain {}", person.title()), || {
                open(cx, Some(person.into()), permission.clone(), project.clone())
            });
            row.cell(|ui| parts::person(ui, person));
            row.cell(|ui| parts::sources(ui, &holder.paths));
        });
    }
    widgets::card(ui).inner_margin(20).show(ui, |ui| {
        ui.set_min_size(ui.available_size());
        let Some((person, permission)) = person.zip(permission).filter(|_| about_one) else {
            let sentence = if about_one {
                "Choose a person and a permission to see every way that leads there."
            } else {
                "Choose a permission to see who has it."
            };
            return widgets::placeholder(ui, Icon::Waypoints, "Ask a question", sentence);
        };
        let answer = cx.data.get::<Explain>(Variables { user: Some(person.value.clone()), ..variables(&permission) });
        if let Some(explanation) = widgets::awaiting(ui, cx, &answer) {
            verdict(ui, cx, explanation, &person, &permission, &project);
        }
    });
}

fn verdict(
    ui: &mut Ui,
    cx: &Cx,
    explanation: &Explanation,
    person: &Choice,
    permission: &Choice,
    project: &Option<Choice>,
) {
    let place =
        project.as_ref().map_or("across the organization".to_owned(), |project| format!("on {}", project.label));
    let who = &person.label;
    let what = &permission.label;
    let (icon, tone, answer, sentence) = match explanation.reason {
        None => (
            Icon::Check,
            Tone::Success,
            format!("Yes, {who} has {what} {place}"),
            format!("{} there.", ways(explanation.paths.len())),
        ),
        Some(reason) => {
            (Icon::X, Tone::Danger, format!("No, {who} does not have {what} {place}"), denial(reason).to_owned())
        }
    };
    let remedy = |ui: &mut Ui| {
        if matches!(explanation.reason, Some(DenialReason::NotGranted | DenialReason::OtherProject)) {
            let given = Given { project: project.clone(), ..Given::to([person.clone()]) };
            parts::opens(ui, cx, Button::new("Assign role"), parts::may_assign_somewhere(cx), || {
                access::assign(cx, given)
            });
        }
    };
    widgets::sides(ui, remedy, |ui| {
        widgets::emblem(ui, icon, 40.0, tone);
        ui.add_space(GAP / 2.0);
        ui.vertical(|ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            widgets::heading(ui, &answer);
            widgets::line(ui, &sentence, theme::body(), theme::colors(ui).muted);
        });
    });
    ui.add_space(2.0 * GAP);
    graph::show(
        ui,
        cx,
        person,
        if explanation.reason.is_none() { &explanation.paths } else { &explanation.near_misses },
        explanation.reason.is_none(),
    );
}

fn ways(count: usize) -> String {
    format!("{} {}", words::count(count, "path"), if count == 1 { "leads" } else { "lead" })
}

fn denial(reason: DenialReason) -> &'static str {
    match reason {
        DenialReason::UnknownPermission => "The catalog has no such permission any more.",
        DenialReason::UnknownOrganization => "The organization does not exist any more.",
        DenialReason::UnknownProject => "The project does not exist any more.",
        DenialReason::NotAMember => "They are not in this organization.",
        DenialReason::Inactive => "Their account is deactivated.",
        DenialReason::Suspended => "They are suspended in this organization.",
        DenialReason::OtherProfile => "They would have it after switching profile, by the paths below.",
        DenialReason::OtherProject => "They have it only on the projects below.",
        _ => "No role, team or grant gives it to them.",
    }
}
