//! What has piled up, and its fixes.

use egui::{Align, Layout, ScrollArea, Ui, vec2};
use grantbook_shared::{
    client::{
        Variables,
        objects::{Finding, FindingTotals},
        queries::{DismissedFindings, FindingTable, Tidiness},
    },
    findings::{FindingKind, Severity},
    limits::CHANGES,
    name::OWNER_ROLE,
    v2::Privilege,
};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::findings,
    api::{List, Remote},
    context::{Cx, Restriction::Disabled},
    route::Screen,
    theme::{self, GAP},
    widgets::{self, Button, Row, Table, Tone},
    words,
};

const KINDS_WIDTH: f32 = 226.0;
const SEARCH: &str = "Search findings";

/// Which findings the screen lists.
#[derive(Clone, Copy, Default, PartialEq)]
enum FindingFilter {
    #[default]
    All,
    Kind(FindingKind),
    Dismissed,
}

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
        FindingKind::SingleOwner | FindingKind::TooManyOwners => Icon::Crown,
        FindingKind::DirectoryStopped => Icon::TriangleAlert,
        FindingKind::UnmanagedMember | FindingKind::UnmanagedTeam => Icon::Unlink,
        FindingKind::UnconfirmedMember | FindingKind::FormerOwnerInvitee => Icon::UserCheck,
        FindingKind::PrivilegedDefaultTeam => Icon::ShieldAlert,
        _ => Icon::KeyRound,
    }
}

pub fn show(ui: &mut Ui, cx: &Cx) {
    let totals = cx.data.get::<Tidiness>(cx.here());
    parts::list_header(ui, cx, "See what has piled up, and fix it. The most urgent comes first.", |ui| {
        let Remote::Ready(totals) = &totals else { return };
        let nothing =
            (totals.grants_to_remove == 0).then_some(Disabled("No grant is needless, and no role would save a row."));
        let makes_roles = cx.may(Privilege::ManageRoles).filter(|_| totals.roles_to_add > 0);
        let gate = cx.may(Privilege::ManageAssignments).or(makes_roles).or(nothing);
        parts::opens(ui, cx, Button::new("Tidy up").icon(Icon::Sparkles).primary(), gate, || {
            findings::tidy_all(cx, totals)
        });
    });
    let Some(totals) = widgets::awaiting(ui, cx, &totals) else { return };
    // The last of a kind may just have been fixed.
    let filter = match *cx.state::<FindingFilter>("filter").borrow() {
        FindingFilter::Kind(kind) if totals.counts.iter().all(|count| count.kind != kind) => FindingFilter::All,
        FindingFilter::Dismissed if totals.dismissed_count == 0 => FindingFilter::All,
        filter => filter,
    };
    ui.horizontal_top(|ui| {
        let (room, column) = (ui.available_size(), Layout::top_down(Align::Min));
        ui.allocate_ui_with_layout(vec2(KINDS_WIDTH, room.y), column, |ui| {
            ui.set_width(KINDS_WIDTH);
            kinds(ui, cx, totals, Some(filter));
        });
        ui.allocate_ui_with_layout(vec2(room.x - KINDS_WIDTH - GAP, room.y), column, |ui| table(ui, cx, filter));
    });
}

fn table(ui: &mut Ui, cx: &Cx, filter: FindingFilter) {
    let search = cx.state::<String>(SEARCH).borrow().clone();
    let list = match filter {
        FindingFilter::All => cx.data.list::<FindingTable>(cx.here(), &search),
        FindingFilter::Kind(kind) => cx.data.list::<FindingTable>(Variables { kind: Some(kind), ..cx.here() }, &search),
        FindingFilter::Dismissed => cx.data.list::<DismissedFindings>(cx.here(), &search),
    };
    let bulk =
        if let (FindingFilter::Kind(_), Remote::Ready(list)) = (filter, &list) { Some(list.clone()) } else { None };
    widgets::sides(
        ui,
        |ui| bulk.iter().for_each(|list| bulk_actions(ui, cx, list)),
        |ui| widgets::search(ui, cx, SEARCH),
    );
    let table = Table::new("finding", &[("", 1.0), ("", 156.0)]);
    let table = table.empty(Icon::CircleCheck, "All is tidy", "Nothing here is needless or left over.");
    table.show(ui, cx, &list, |row, finding| cells(row, cx, finding, filter == FindingFilter::Dismissed));
    if let Some(list) = bulk.filter(|list| list.items.len() < list.total.min(CHANGES)) {
        list.wanted.set(list.total.min(CHANGES));
        ui.ctx().request_repaint();
    }
}

/// They are for all findings that are listed, or for as many as one change takes.
fn bulk_actions(ui: &mut Ui, cx: &Cx, list: &List<Finding>) {
    let count = list.total.min(CHANGES);
    let Some(all @ [first, _, ..]) = list.items.get(..count) else { return };
    let many = if count < list.total { words::number(count) } else { format!("all {}", words::number(count)) };
    if let Some((verb, gate)) = findings::offer(cx, first).filter(|_| findings::can_be_fixed_together(first.kind)) {
        parts::opens(ui, cx, Button::new(&format!("{verb} {many}")), gate, || findings::fix_all(cx, verb, all));
    }
    parts::opens(
        ui,
        cx,
        Button::new(&format!("Dismiss {many}")).quiet(),
        findings::may_dismiss(cx, first.kind),
        || findings::dismiss(cx, &Vec::from_iter(all.iter().map(AsRef::as_ref)), true),
    );
}

/// Goes to the findings of one kind.
pub fn open(cx: &Cx, kind: FindingKind) {
    go(cx, FindingFilter::Kind(kind));
}

fn go(cx: &Cx, filter: FindingFilter) {
    cx.memory.of(&cx.to(Screen::Findings), "filter").replace(filter);
    cx.go(Screen::Findings);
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
fn kinds(ui: &mut Ui, cx: &Cx, totals: &FindingTotals, current: Option<FindingFilter>) {
    let all = current
        .map(|_| (FindingFilter::All, "All findings", Icon::List, totals.counts.iter().map(|count| count.count).sum()));
    let kinds =
        totals.counts.iter().map(|it| (FindingFilter::Kind(it.kind), it.kind.heading(), icon(it.kind), it.count));
    let dismissed = current
        .filter(|_| totals.dismissed_count > 0)
        .map(|_| (FindingFilter::Dismissed, "Dismissed", Icon::EyeOff, totals.dismissed_count));
    ScrollArea::vertical().id_salt("kinds").auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for (filter, label, icon, count) in all.into_iter().chain(kinds).chain(dismissed) {
            Button::new(label)
                .icon(icon)
                .aside(&words::number(count))
                .entry(current == Some(filter))
                .run(ui, || go(cx, filter));
        }
    });
}

fn subject(finding: &Finding) -> Option<Screen> {
    let key = finding.api_key.as_ref().map(|_| Screen::Keys);
    if finding.kind == FindingKind::DirectoryStopped {
        return Some(Screen::Directory);
    }
    if finding.kind == FindingKind::TooManyOwners {
        return Some(Screen::Role(OWNER_ROLE.to_owned()));
    }
    let (user, team, role) = (finding.user.clone(), finding.team.clone(), finding.role.clone());
    user.map(Screen::Person).or(team.map(Screen::Team)).or(role.map(Screen::Role)).or(key)
}

fn cells(row: &mut Row, cx: &Cx, finding: &Finding, is_dismissed: bool) {
    if let Some(screen) = subject(finding) {
        row.link(&format!("Open {}", finding.title), || cx.go(screen));
    }
    row.cell(|ui| {
        let (severity, tone) = match finding.kind.severity() {
            Severity::High => ("High", Tone::Danger),
            Severity::Medium => ("Medium", Tone::Warning),
            _ => ("Low", Tone::Neutral),
        };
        ui.allocate_ui(vec2(62.0, 21.0), |ui| {
            ui.set_width(62.0);
            widgets::chip(ui, severity, tone);
        });
        widgets::wrapped(ui, &finding.summary, theme::colors(ui).text);
    });
    row.end(|ui| {
        let named = |label: &'static str| Button::new(label).name(format!("{label}: {}", finding.summary));
        let hiding = if is_dismissed {
            named("Restore")
        } else {
            Button::symbol(Icon::EyeOff, &format!("Dismiss: {}", finding.summary))
        };
        parts::opens(ui, cx, hiding, findings::may_dismiss(cx, finding.kind), || {
            findings::dismiss(cx, &[finding], !is_dismissed)
        });
        if let Some((label, gate)) = findings::offer(cx, finding).filter(|_| !is_dismissed) {
            parts::opens(ui, cx, named(label), gate, || findings::fix(cx, finding));
        }
    });
}
