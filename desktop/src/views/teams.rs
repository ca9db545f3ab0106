use std::{collections::BTreeSet, rc::Rc};

use egui::{Ui, vec2};
use grantbook_shared::{
    client::{
        Variables,
        objects::{AuditSubjectType, Person, Team, TeamRow},
        queries::{PersonCount, TeamSize, *},
    },
    input::MemberFilter,
    v2::Privilege,
};
use lucide_icons::Icon;

use super::{audit, parts, team_tree};
use crate::{
    actions::{
        access::{self, Given},
        people, teams,
    },
    api::{List, Remote},
    choice::Choice,
    context::Cx,
    route::Screen,
    theme,
    widgets::{self, Button, Row, Table, Tone},
    words,
};

/// A tree needs all its teams. More than this are listed like search results, a page at a time.
const TREE_SIZE: usize = 3_000;
const INDENT: f32 = 26.0;

pub fn list(ui: &mut Ui, cx: &Cx) {
    parts::list_header(ui, cx, "Everyone in a team has its roles, and those of the teams above it.", |ui| {
        let gate = cx.may(Privilege::ManageTeams);
        parts::opens(ui, cx, parts::main_button("New team"), gate, || teams::create_team(cx, None));
    });
    let list = cx.data.list::<TeamTable>(cx.here(), &widgets::search(ui, cx, "Search teams"));
    if let Remote::Ready(all) = &list
        && all.search.is_empty()
        && all.total <= TREE_SIZE
    {
        if all.wanted.replace(all.total) < all.total {
            ui.ctx().request_repaint();
        }
        if all.items.len() < all.total {
            return widgets::loading(ui);
        }
        if all.items.iter().any(|row| row.team.parent.is_some()) {
            return tree(ui, cx, &all.items);
        }
        return flat(ui, cx, &Remote::Ready(Rc::new(List::whole(all.items.clone()))));
    }
    flat(ui, cx, &list);
}

fn flat(ui: &mut Ui, cx: &Cx, list: &Remote<List<TeamRow>>) {
    table(ui, cx, list, "Create one to give a group of people the same roles.", |row, team_row| {
        menu(row, cx, team_row)
    });
}

fn menu(row: &mut Row, cx: &Cx, team_row: &TeamRow) {
    if cx.holds(Privilege::ManageTeams) {
        row.menu(&team_row.team.name, |ui| items(ui, cx, &team_row.team));
    }
}

const COLUMNS: [(&str, f32); 4] = [("", 4.0), ("People", 90.0), ("Roles", 4.0), ("", 84.0)];

fn tree(ui: &mut Ui, cx: &Cx, teams: &[Rc<TeamRow>]) {
    let folded = cx.state::<BTreeSet<String>>("folded");
    let branches = Remote::Ready(Rc::new(List::whole(team_tree::branches(teams, &folded.borrow()))));
    Table::new("team", &COLUMNS).unsortable().show(ui, cx, &branches, |row, branch| {
        let team = &branch.row.team;
        cells(row, cx, &branch.row, |ui| {
            ui.add_space(INDENT * branch.depth as f32);
            let is_folded = folded.borrow().contains(&team.slug);
            let (icon, verb) = if is_folded { (Icon::ChevronRight, "Unfold") } else { (Icon::ChevronDown, "Fold") };
            if !branch.has_children {
                ui.add_space(theme::CONTROL_HEIGHT + ui.spacing().item_spacing.x);
            } else if Button::symbol(icon, &format!("{verb} {}", team.name)).show(ui).clicked() {
                let mut folded = folded.borrow_mut();
                if is_folded {
                    folded.remove(&team.slug)
                } else {
                    folded.insert(team.slug.clone())
                };
            }
            name(ui, team, &team.slug);
        });
        menu(row, cx, &branch.row);
    });
}

pub fn table(ui: &mut Ui, cx: &Cx, list: &Remote<List<TeamRow>>, when_empty: &str, end: impl Fn(&mut Row, &TeamRow)) {
    Table::new("team", &COLUMNS).empty(Icon::Users, "No teams", when_empty).show(ui, cx, list, |row, team_row| {
        cells(row, cx, team_row, |ui| name(ui, &team_row.team, &whereabouts(&team_row.team)));
        end(row, team_row);
    });
}

/// "web  ·  Part of Engineering".
fn whereabouts(team: &Team) -> String {
    team.parent.as_ref().map_or(team.slug.clone(), |parent| format!("{}  ·  Part of {}", team.slug, parent.name))
}

fn name(ui: &mut Ui, team: &Team, detail: &str) {
    widgets::emblem(ui, Icon::Users, 28.0, Tone::Neutral);
    let chips = u8::from(team.is_default) + u8::from(team.managed_by_directory);
    let room = ui.available_size() - vec2(80.0 * f32::from(chips), 0.0);
    ui.allocate_ui(room, |ui| widgets::two_lines(ui, &team.name, detail));
    if team.is_default {
        widgets::chip(ui, "Default", Tone::Success).on_hover_text("Every new person is put into it.");
    }
    if team.managed_by_directory {
        widgets::chip(ui, "Directory", Tone::Neutral).on_hover_text("The directory decides who is in it.");
    }
}

fn cells(row: &mut Row, cx: &Cx, TeamRow { team, members, assignments, .. }: &TeamRow, first: impl FnOnce(&mut Ui)) {
    row.link(&format!("Open {}", team.name), || cx.go(Screen::Team(team.slug.clone())));
    row.cell(first);
    row.text(&words::number(members.total_count));
    row.cell(|ui| {
        widgets::chips(ui, assignments.nodes.iter().map(words::team_role), assignments.total_count, Tone::Accent)
    });
}

fn items(ui: &mut Ui, cx: &Cx, team: &Team) {
    let gate = cx.may(Privilege::ManageTeams);
    parts::opens(ui, cx, Button::item("Edit team", Icon::Pencil), gate, || teams::edit_team(cx, team));
    parts::opens(ui, cx, Button::item("New team in it", Icon::Plus), gate, || {
        teams::create_team(cx, Some(team.into()))
    });
    parts::opens(ui, cx, Button::item("Delete team", Icon::Trash).danger(), gate, || teams::delete_team(cx, team));
}

pub fn one(ui: &mut Ui, cx: &Cx, slug: &str) {
    let team = cx.data.get::<OneTeam>(cx.about(slug));
    let Some(team) = widgets::awaiting(ui, cx, &team) else { return };
    let choice = Choice::from(team);
    let manages = cx.may(Privilege::ManageTeams);
    let kind = if team.is_default { "Default team" } else { "Team" };
    let keeper = if team.managed_by_directory { "  ·  Managed by the directory" } else { "" };
    parts::item_header(ui, cx, &team.name, &format!("{kind}  ·  {}{keeper}", whereabouts(team)), |ui| {
        if manages.is_none() {
            parts::more(ui, |ui| items(ui, cx, team));
        }
        let given = Given { team: Some(choice.clone()), ..Given::default() };
        parts::opens(ui, cx, parts::main_button("Assign role"), cx.may_assign_somewhere(), || {
            access::assign(cx, given)
        });
        parts::opens(ui, cx, Button::new("Add people"), manages, || people::staff_team(cx, choice.clone()));
    });
    let tab = widgets::tabs(
        ui,
        cx,
        &["Members", "Assignments", "Teams in it", "History"][..if cx.holds(Privilege::ViewAudit) { 4 } else { 3 }],
    );
    if tab == 3 {
        return audit::history(ui, cx, AuditSubjectType::Team, slug);
    }
    if tab == 2 {
        let list = cx.data.list::<TeamChildren>(cx.about(slug), &widgets::search(ui, cx, "Search teams"));
        return table(ui, cx, &list, "The people of a team in it would have its roles too.", |row, child| {
            menu(row, cx, child)
        });
    }
    if tab == 1 {
        if let Some(parent) = &team.parent {
            let label = format!("Its people also have the roles of {}", parent.name);
            Button::new(&label).icon(Icon::CornerLeftUp).quiet().run(ui, || cx.go(Screen::Team(parent.slug.clone())));
        }
        let list = cx.data.list::<TeamRoles>(cx.about(slug), &widgets::search(ui, cx, "Search assignments"));
        return parts::links(ui, cx, "assignment", &list, "Assign a role, and everyone in the team has it.");
    }
    let search = widgets::search(ui, cx, "Search members");
    let (mut title, mut sentence) = ("Nobody is in this team", "Add people to give them its roles.");
    if let Some((direct, through @ 1..)) = head_count(cx, slug) {
        widgets::muted(
            ui,
            &format!("{} direct, {} through teams in it", words::number(direct), words::number(through)),
        );
        (title, sentence) = ("Nobody is in it directly", "The people of the teams in it have its roles too.");
    }
    let remove = |ui: &mut Ui, person: &Person| {
        let button = Button::new("Remove").name(format!("Remove {}", person.title())).quiet().danger();
        parts::opens(ui, cx, button, manages, || people::leave_team(cx, &Choice::from(person), &choice));
    };
    if !cx.sees_access() {
        return parts::plain_people(ui, cx, &cx.data.list::<TeamMembers>(cx.about(slug), &search), sentence, remove);
    }
    let list = cx.data.list::<TeamPeople>(cx.about(slug), &search);
    let table = Table::new("person", &[("", 3.0), ("Teams", 3.0), ("Roles", 4.0), ("", 84.0)]);
    table.empty(Icon::User, title, sentence).show(ui, cx, &list, |row, person_row| {
        parts::person_link(row, cx, &person_row.person);
        parts::person_cells(row, person_row);
        row.end(|ui| remove(ui, &person_row.person));
    });
}

/// How many people are in a team themselves, and how many more in the teams below it.
fn head_count(cx: &Cx, slug: &str) -> Option<(i32, i32)> {
    let people = Some(MemberFilter { team: Some(slug.to_owned()), ..MemberFilter::default() });
    let all = cx.data.get::<PersonCount>(Variables { people, ..cx.here() }).ready();
    let direct = cx.data.get::<TeamSize>(cx.about(slug)).ready()?.total_count;
    Some((direct, all?.total_count - direct))
}
