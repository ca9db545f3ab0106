//! What has piled up, and its fixes.

use std::collections::{BTreeMap, BTreeSet};

use egui::{Align, Layout, ScrollArea, Ui, vec2};
use grantbook_shared::{
    client::{
        Variables,
        objects::{Finding, FindingTotals},
        queries::{FindingTable, Tidiness},
    },
    findings::FindingKind,
    v2::Privilege,
};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::findings,
    api::{Client, Remote},
    context::Cx,
    route::Screen,
    theme::{self, GAP},
    widgets::{self, Button, Row, Table, Tone},
    words,
};

const KINDS_WIDTH: f32 = 226.0;

/// The ids of those that the admin has passed over, until the app is closed.
type PassedOver = BTreeMap<String, FindingKind>;

fn icon(kind: FindingKind) -> Icon {
    match kind {
        FindingKind::SuggestedRole => Icon::ShieldPlus,
        FindingKind::CoveredGrant => Icon::KeySquare,
        FindingKind::CoveredAssignment => Icon::Layers,
        FindingKind::SameRoles => Icon::Copy,
        FindingKind::UnusedRole => Icon::ShieldOff,
        FindingKind::EmptyTeam => Icon::Users,
        FindingKind::NoAccess => Icon::UserX,
        FindingKind::DormantMember => Icon::Pause,
        FindingKind::SingleOwner => Icon::Crown,
        FindingKind::DirectoryStopped => Icon::TriangleAlert,
        FindingKind::UnmanagedMember | FindingKind::UnmanagedTeam => Icon::Unlink,
        FindingKind::UnconfirmedMember | FindingKind::FormerOwnerInvitee => Icon::UserCheck,
        FindingKind::PrivilegedDefaultTeam => Icon::ShieldAlert,
        _ => Icon::KeyRound,
    }
}

pub fn show(ui: &mut Ui, cx: &Cx) {
    let totals = cx.data.get::<Tidiness>(cx.here());
    let passed_over = cx.state::<PassedOver>("passed over");
    let chosen = *cx.state::<Option<FindingKind>>("kind").borrow();
    parts::list_header(ui, cx, "See what has piled up, and mend it.", |ui| {
        let Remote::Ready(totals) = &totals else { return };
        let nothing = (totals.grants_to_remove == 0).then_some("No grant is needless, and no role would save a row.");
        let makes_roles =
            cx.may(Privilege::ManageRoles).filter(|_| totals.roles_to_add > 0 && passed_over.borrow().is_empty());
        let gate = cx.may(Privilege::ManageAssignments).or(nothing).or(makes_roles);
        let except = still_passed_over(cx, &passed_over.borrow());
        parts::opens(ui, cx, Button::new("Tidy up").icon(Icon::Sparkles).primary(), gate, || {
            findings::tidy_all(cx, totals, except)
        });
        if !passed_over.borrow().is_empty() {
            Button::new("Reconsider all").run(ui, || passed_over.borrow_mut().clear());
        }
    });
    let Some(totals) = widgets::awaiting(ui, cx, &totals) else { return };
    // The last of a kind may just have been mended.
    let chosen = chosen.filter(|&kind| totals.counts.iter().any(|count| count.kind == kind));
    ui.horizontal_top(|ui| {
        let (room, column) = (ui.available_size(), Layout::top_down(Align::Min));
        ui.allocate_ui_with_layout(vec2(KINDS_WIDTH, room.y), column, |ui| {
            ui.set_width(KINDS_WIDTH);
            kinds(ui, cx, totals, Some(chosen));
        });
        ui.allocate_ui_with_layout(vec2(room.x - KINDS_WIDTH - GAP, room.y), column, |ui| {
            let search = widgets::search(ui, cx, "Search findings");
            let list = cx.data.list::<FindingTable>(Variables { kind: chosen, ..cx.here() }, &search);
            let table = Table::new("finding", &[("", 1.0), ("", 176.0)]);
            let table = table.empty(Icon::CircleCheck, "All is tidy", "Nothing here is needless or left over.");
            table.show(ui, cx, &list, |row, finding| cells(row, cx, finding, &mut passed_over.borrow_mut()));
        });
    });
}

/// Without the suggestions that have changed since, which the list shows as new ones.
fn still_passed_over(cx: &Cx, passed_over: &PassedOver) -> Vec<String> {
    let suggestion = FindingKind::SuggestedRole;
    let ids = |client: &Client, variables| {
        let all = client.pages::<FindingTable>(variables, usize::MAX)?.items;
        Ok(BTreeSet::from_iter(all.into_iter().map(|finding| finding.id)))
    };
    let load = || cx.data.compute::<PassedOver, _, _>(Variables { kind: Some(suggestion), ..cx.here() }, ids).ready();
    let current = passed_over.values().any(|&kind| kind == suggestion).then(load).flatten();
    let holds = |id: &String| passed_over[id] != suggestion || current.as_ref().is_none_or(|ids| ids.contains(id));
    passed_over.keys().filter(|id| holds(id)).cloned().collect()
}

/// For the overview.
pub fn summary(ui: &mut Ui, cx: &Cx) {
    widgets::card(ui).inner_margin(6).show(ui, |ui| {
        ui.set_min_size(ui.available_size());
        match widgets::awaiting(ui, cx, &cx.data.get::<Tidiness>(cx.here())) {
            Some(totals) if totals.counts.is_empty() => widgets::placeholder(ui, Icon::CircleCheck, "All is tidy", ""),
            Some(totals) => kinds(ui, cx, totals, None),
            None => {}
        }
    });
}

/// A line for each kind that has any. On the screen of the findings, `current` is the one that is shown.
fn kinds(ui: &mut Ui, cx: &Cx, totals: &FindingTotals, current: Option<Option<FindingKind>>) {
    let all = current.map(|_| (None, totals.counts.iter().map(|count| count.count).sum()));
    ScrollArea::vertical().id_salt("kinds").auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for (kind, count) in all.into_iter().chain(totals.counts.iter().map(|count| (Some(count.kind), count.count))) {
            let (label, number) = (kind.map_or("All findings", FindingKind::heading), words::number(count));
            let button =
                Button::new(label).icon(kind.map_or(Icon::List, icon)).aside(&number).entry(current == Some(kind));
            button.run(ui, || {
                cx.memory.of(&cx.to(Screen::Findings), "kind").replace(kind);
                cx.go(Screen::Findings);
            });
        }
    });
}

fn subject(finding: &Finding) -> Option<Screen> {
    let key = finding.api_key.as_ref().map(|_| Screen::Keys);
    if finding.kind == FindingKind::DirectoryStopped {
        return Some(Screen::Directory);
    }
    let (user, team, role) = (finding.user.clone(), finding.team.clone(), finding.role.clone());
    user.map(Screen::Person).or(team.map(Screen::Team)).or(role.map(Screen::Role)).or(key)
}

fn cells(row: &mut Row, cx: &Cx, finding: &Finding, passed_over: &mut PassedOver) {
    if let Some(screen) = subject(finding) {
        row.link(&format!("Open {}", finding.title), || cx.go(screen));
    }
    let is_passed_over = passed_over.contains_key(&finding.id);
    row.cell(|ui| {
        let colors = theme::colors(ui);
        let tone = match finding.kind {
            _ if is_passed_over => Tone::Neutral,
            FindingKind::DirectoryStopped => Tone::Danger,
            _ => Tone::Accent,
        };
        widgets::emblem(ui, icon(finding.kind), 28.0, tone);
        widgets::wrapped(ui, &finding.summary, if is_passed_over { colors.muted } else { colors.text });
    });
    row.end(|ui| {
        let named = |label: &'static str| Button::new(label).name(format!("{label}: {}", finding.summary));
        if is_passed_over {
            return named("Reconsider").quiet().run(ui, || passed_over.retain(|id, _| *id != finding.id));
        }
        if let Some((label, gate)) = findings::offer(cx, finding) {
            parts::opens(ui, cx, named(label), gate, || findings::fix(cx, finding));
        }
        if matches!(finding.kind, FindingKind::SuggestedRole | FindingKind::CoveredGrant) {
            named("Pass over").quiet().run(ui, || passed_over.extend([(finding.id.clone(), finding.kind)]));
        }
    });
}
