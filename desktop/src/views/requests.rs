//! Requests for access: those that wait for the caller, their own, and all.

use egui::Ui;
use grantbook_shared::v2::{
    Privilege,
    queries::{AccessRequest, AccessRequestState, AllRequests, Inbox},
};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::requests,
    context::Cx,
    route::Screen,
    widgets::{self, Button, Cells, Row, Table, Tone},
    words,
};

pub fn show(ui: &mut Ui, cx: &Cx) {
    parts::list_header(ui, cx, "Members ask for access, and whoever could give it decides.", |ui| {
        let button = Button::new("Ask for access").icon(Icon::Hand).primary();
        parts::opens(ui, cx, button, requests::may_ask(cx), || requests::ask(cx));
    });
    let decides = cx.may_assign_somewhere().is_none() || cx.holds(Privilege::ManageTeams);
    let tab = parts::open_tabs(
        ui,
        cx,
        &[("Inbox", decides), ("My requests", cx.viewer.user.is_some()), ("All requests", cx.sees_access())],
    );
    let (search, mut variables) = (widgets::search(ui, cx, "Search requests"), cx.here_v2());
    variables.user = (tab == Some("My requests")).then(|| cx.viewer.name.clone());
    let (list, sentence) = match tab {
        Some("Inbox") => (cx.data.list::<Inbox>(variables, &search), "Nothing waits for your decision."),
        Some("My requests") => (cx.data.list::<AllRequests>(variables, &search), "You have not asked for anything."),
        _ => (cx.data.list::<AllRequests>(variables, &search), "Nobody has asked for anything."),
    };
    let table = Table::new("request", &[("", 2.2), ("For", 4.5), ("State", 100.0), ("", 156.0)]);
    table.empty(Icon::Inbox, "No requests", sentence).show(ui, cx, &list, |row, request| cells(row, cx, request));
}

fn cells(row: &mut Row, cx: &Cx, request: &AccessRequest) {
    let member = &request.member;
    if cx.sees_access() {
        row.link(&format!("Open {}", member.display_name), || cx.go(Screen::Person(member.key.clone())));
    }
    row.cell(|ui| {
        widgets::avatar(ui, &member.display_name, 28.0);
        widgets::two_lines(ui, &member.display_name, &words::time(request.created_at));
    });
    row.cell(|ui| widgets::two_lines(ui, &request.summary, &remarks(request)));
    let (state, tone) = state(request);
    row.cell(|ui| widgets::chip(ui, state, tone));
    row.end(|ui| {
        let named =
            |label| Button::new(label).name(format!("{label}: {} for {}", request.summary, member.display_name));
        if request.viewer_can_decide {
            parts::opens(ui, cx, named("Approve"), None, || requests::decide(request, true));
            parts::opens(ui, cx, named("Deny").quiet().danger(), None, || requests::decide(request, false));
        } else if request.state == AccessRequestState::Open
            && cx.viewer.user.as_ref().is_some_and(|me| me.key == member.key)
        {
            parts::opens(ui, cx, named("Withdraw").quiet(), None, || requests::withdraw(request));
        }
    });
}

/// The answer leads, since the end of a line may be cut.
fn remarks(request: &AccessRequest) -> String {
    let answer = request.note.as_ref().map(|note| format!("Answer: “{note}”  ·  "));
    format!("{}“{}”", answer.unwrap_or_default(), request.reason)
}

fn state(request: &AccessRequest) -> (&'static str, Tone) {
    match request.state {
        AccessRequestState::Open => ("Open", Tone::Accent),
        AccessRequestState::Approved => ("Approved", Tone::Success),
        AccessRequestState::Denied => ("Denied", Tone::Danger),
        AccessRequestState::Withdrawn => ("Withdrawn", Tone::Neutral),
        _ => ("Closed", Tone::Neutral),
    }
}

impl Cells for AccessRequest {
    fn cells(&self) -> Vec<String> {
        vec![self.member.display_name.clone(), format!("{}: {}", self.summary, remarks(self)), state(self).0.to_owned()]
    }
}
