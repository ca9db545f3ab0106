//! Can this person do this here, and who can.

use egui::{Ui, UiBuilder};
use grantbook_shared::{
    client::{
        Variables,
        objects::{DenialReason, Explanation},
        queries::{Explain, WhoHas, WhoHasAnywhere},
    },
    files::Content,
    v2::Privilege,
};
use lucide_icons::Icon;

use super::{
    files, graph, parts,
    past::{self, PastQuestion},
    suggestions,
};
use crate::{
    choice::{Choice, Source},
    context::Cx,
    route::Screen,
    theme::GAP,
    widgets::{self, Input, Picker, Table, Tone},
    words::{self, EVERYWHERE},
};

#[derive(Clone, Default)]
struct Question {
    person: Option<Choice>,
    permission: Option<Choice>,
    project: Option<Choice>,
    /// A past moment as it was typed. Without one, the question is about the present.
    date: String,
}

/// Goes to the explorer with a question: why a person has a permission, or without one who has it.
pub fn open(cx: &Cx, person: Option<Choice>, permission: Choice, project: Option<Choice>) {
    ask(cx, Question { person, permission: Some(permission), project, date: String::new() });
}

fn ask(cx: &Cx, question: Question) {
    let route = cx.to(Screen::Explorer);
    cx.memory.of(&route, "tab").replace(usize::from(question.person.is_none()));
    cx.memory.of(&route, "question").replace(question);
    cx.go(Screen::Explorer);
}

pub fn show(ui: &mut Ui, cx: &Cx) {
    let state = cx.state::<Question>("question");
    parts::list_header(ui, cx, "See why someone has access, or why not.", |ui| export(ui, cx, &state.borrow()));
    // Whoever may not see all access can ask only about themselves.
    let about_one = !cx.sees_access() || widgets::tabs(ui, cx, &["Can this person…?", "Who can…?"]) == 0;
    if !cx.sees_access() {
        state.borrow_mut().person = Some(parts::myself(cx));
    }
    let search = fields(ui, cx, &mut state.borrow_mut(), about_one);
    ui.add_space(GAP / 2.0);
    let question = state.borrow().clone();
    let moment = past::moment(cx, &question.date);
    let project = question.project.as_ref();
    // A holder comes with one of their projects, unless they have it in the whole organization.
    let explain = |person, theirs: Option<Choice>| {
        ask(cx, Question { person: Some(person), project: project.cloned().or(theirs), ..question.clone() })
    };
    match (&question.permission, &moment) {
        (Some(permission), Ok(None)) if !about_one => return holders(ui, cx, permission, project, &search, explain),
        (Some(permission), &Ok(Some(at))) if !about_one => {
            return PastQuestion { at, permission, project }.holders(ui, cx, &search, explain);
        }
        _ => {}
    }
    widgets::card(ui).inner_margin(20).show(ui, |ui| {
        ui.set_min_size(ui.available_size());
        match (&question.person, &question.permission, moment) {
            (_, _, Err(error)) => widgets::placeholder(ui, Icon::Calendar, "Check the date", &error.message),
            (Some(person), Some(permission), Ok(Some(at))) => {
                PastQuestion { at, permission, project }.verdict(ui, cx, person)
            }
            (Some(person), Some(permission), Ok(None)) => {
                let answer = cx.data.get::<Explain>(Variables {
                    user: Some(person.value.clone()),
                    ..variables(cx, permission, project)
                });
                if let Some(explanation) = widgets::awaiting(ui, cx, &answer) {
                    verdict(ui, cx, explanation, person, permission, &question.project);
                }
            }
            _ if !cx.sees_access() => widgets::placeholder(
                ui,
                Icon::Waypoints,
                "Ask a question",
                "Name a permission to see why you have it, or what to ask for.",
            ),
            _ if about_one => widgets::placeholder(
                ui,
                Icon::Waypoints,
                "Ask a question",
                "Choose a person and a permission to see every way that leads there.",
            ),
            _ => widgets::placeholder(ui, Icon::Waypoints, "Ask a question", "Choose a permission to see who has it."),
        }
    });
}

/// Offers the list of holders as a file.
fn export(ui: &mut Ui, cx: &Cx, question: &Question) {
    let lists_holders = *cx.state::<usize>("tab").borrow() == 1;
    let (true, Some(permission), Ok(at)) = (lists_holders, &question.permission, past::moment(cx, &question.date))
    else {
        return;
    };
    let mut options = files::options(cx.slug(), Content::Review);
    options.project = question.project.as_ref().map(|project| project.value.clone());
    options.any_project = options.project.is_none();
    (options.permission, options.at) = (Some(permission.value.clone()), at);
    files::export(ui, cx, "Holders", options);
}

/// Returns the search among the holders.
fn fields(ui: &mut Ui, cx: &Cx, question: &mut Question, about_one: bool) -> String {
    const DATE_WIDTH: f32 = 175.0;
    let Question { person, permission, project, date } = question;
    let width = ((ui.available_width() - DATE_WIDTH - 5.0 * GAP) / 3.0).min(320.0);
    let is_past = !date.trim().is_empty();
    let pickers = [
        ("Person", Picker::new("Person", if is_past { Source::PeopleAndFormer } else { Source::People }), person),
        ("Permission", Picker::new("Permission", Source::Permissions), permission),
        ("Where", Picker::new("Where", Source::Projects).or(if about_one { EVERYWHERE } else { "Anywhere" }), project),
    ];
    // The space after the last field must not widen the screen.
    let row = ui.new_child(UiBuilder::new()).horizontal_top(|ui| {
        for (label, picker, chosen) in pickers.into_iter().skip(usize::from(!about_one || !cx.sees_access())) {
            widgets::labelled(ui, label, "", None, |ui| picker.or_typed(is_past).width(width).one(ui, cx, chosen));
        }
        if cx.holds(Privilege::ViewAudit) && cx.sees_access() {
            let input = Input::new("As of", date).hint("Now, or YYYY-MM-DD").width(DATE_WIDTH);
            widgets::labelled(ui, "As of", "", None, |ui| input.show(ui));
        }
        (!about_one).then(|| widgets::labelled(ui, "Among", "", None, |ui| widgets::search(ui, cx, "Search people")))
    });
    ui.add_space(row.response.rect.height() + GAP);
    row.inner.unwrap_or_default()
}

fn variables(cx: &Cx, permission: &Choice, project: Option<&Choice>) -> Variables {
    Variables { project: project.map(|project| project.value.clone()), ..cx.about(&permission.value) }
}

fn holders(
    ui: &mut Ui,
    cx: &Cx,
    permission: &Choice,
    project: Option<&Choice>,
    search: &str,
    explain: impl Fn(Choice, Option<Choice>),
) {
    let variables = variables(cx, permission, project);
    let (list, sentence) = match project {
        Some(_) => (cx.data.list::<WhoHas>(variables, search), "Nobody has this permission on this project."),
        None => {
            (cx.data.list::<WhoHasAnywhere>(variables, search), "Nobody has it, in the organization or on any project.")
        }
    };
    let table = Table::new("person", &[("", 3.0), ("Where", 2.5), ("Comes from", 3.5)]);
    table.empty(Icon::Lock, "Nobody", sentence).show(ui, cx, &list, |row, holder| {
        let Some(person) = &holder.member else { return };
        let projects: Option<Vec<_>> = holder.paths.iter().map(|path| path.project.as_ref()).collect();
        row.link(&format!("Explain {}", person.title()), || {
            explain(person.into(), projects.iter().flatten().next().map(|&project| project.into()))
        });
        row.cell(|ui| parts::person(ui, person));
        row.cell(|ui| parts::scopes(ui, &words::scopes(&holder.paths)));
        row.cell(|ui| parts::sources(ui, &holder.paths));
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
    parts::verdict(ui, icon, tone, &answer, &sentence);
    if matches!(explanation.reason, Some(DenialReason::NotGranted | DenialReason::OtherProject)) {
        suggestions::show(ui, cx, person, permission, project.as_ref());
    }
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
        DenialReason::UnknownPermission => "The catalog has no such permission.",
        DenialReason::UnknownOrganization => "The organization does not exist any more.",
        DenialReason::UnknownProject => "There is no such project.",
        DenialReason::NotAMember => "They are not in this organization.",
        DenialReason::Inactive => "Their account is deactivated.",
        DenialReason::Suspended => "They are suspended in this organization.",
        DenialReason::OtherProfile => "They would have it after switching profile, by the paths below.",
        DenialReason::OtherProject => "They have it only on the projects below.",
        _ => "No role, team or grant gives it to them.",
    }
}
