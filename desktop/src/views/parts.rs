//! What several screens show alike.

use egui::Ui;
use grantbook_shared::client::{
    Variables,
    objects::{Assignment, Grant, Path, Person, PersonRow, Project, TeamAssignment, UserAssignment},
    queries::OwnMemberships,
};
use lucide_icons::Icon;

use crate::{
    actions::access::Link,
    api::{List, Remote},
    choice::Choice,
    command::Form,
    context::{Cx, Gate},
    route::Screen,
    theme::GAP,
    widgets::{self, Button, Cells, Row, Table, Tone},
    words,
};

/// The header of a list: the section's name, a sentence, and its buttons from the right.
pub fn list_header(ui: &mut Ui, cx: &Cx, sentence: &str, buttons: impl FnOnce(&mut Ui)) {
    widgets::header(ui, |_| {}, cx.route.screen.section().title, sentence, buttons);
}

/// Says so if nothing counts for a person.
pub fn standing(ui: &mut Ui, person: &Person) {
    let name = person.title();
    if !person.user.active {
        let sentence = format!("The account of {name} is deactivated. Nothing counts for it until it is reactivated.");
        widgets::notice(ui, Tone::Warning, Icon::UserX, &sentence);
    }
    if person.suspended {
        let sentence = format!("{name} is suspended. Nothing counts for them until they are restored.");
        widgets::notice(ui, Tone::Warning, Icon::Pause, &sentence);
    }
}

/// The header of one thing of the section.
pub fn item_header(ui: &mut Ui, cx: &Cx, name: &str, sentence: &str, buttons: impl FnOnce(&mut Ui)) {
    widgets::header(
        ui,
        |ui| widgets::emblem(ui, cx.route.screen.section().icon, 44.0, Tone::Accent),
        name,
        sentence,
        buttons,
    );
}

/// The explorer's answer over a sentence.
pub fn verdict(ui: &mut Ui, icon: Icon, tone: Tone, answer: &str, sentence: &str) {
    widgets::sides(
        ui,
        |_| {},
        |ui| {
            widgets::emblem(ui, icon, 40.0, tone);
            ui.add_space(GAP / 2.0);
            ui.vertical(|ui| {
                ui.spacing_mut().item_spacing.y = 3.0;
                widgets::heading(ui, answer);
                widgets::muted(ui, sentence);
            });
        },
    );
    ui.add_space(2.0 * GAP);
}

/// A button that opens a form.
pub fn opens(ui: &mut Ui, cx: &Cx, button: Button, gate: Gate, form: impl FnOnce() -> Form) {
    button.gate(gate).run(ui, || cx.open(form()));
}

pub fn main_button(label: &str) -> Button<'_> {
    Button::new(label).icon(Icon::Plus).primary()
}

pub fn more(ui: &mut Ui, items: impl FnOnce(&mut Ui)) {
    widgets::menu(ui, Button::new("").icon(Icon::Ellipsis).name("More actions"), items);
}

pub fn person(ui: &mut Ui, person: &Person) {
    widgets::avatar(ui, person.title(), 28.0);
    let detail = person.email.as_ref().or(person.user.email.as_ref()).or(person.username.as_ref());
    let state = state(person);
    let room = ui.available_size() - egui::vec2(if state.is_some() { 92.0 } else { 0.0 }, 0.0);
    ui.allocate_ui(room, |ui| widgets::two_lines(ui, person.title(), detail.map_or("", String::as_str)));
    if let Some((label, tone)) = state {
        widgets::chip(ui, label, tone);
    }
}

fn state(person: &Person) -> Option<(&'static str, Tone)> {
    match &person.invitation {
        _ if !person.user.active => Some(("Inactive", Tone::Warning)),
        _ if person.suspended => Some(("Suspended", Tone::Warning)),
        Some(invitation) if !invitation.expired => Some(("Invited", Tone::Accent)),
        _ if person.managed_by_directory => Some(("Directory", Tone::Neutral)),
        _ => None,
    }
}

pub fn person_link(row: &mut Row, cx: &Cx, person: &Person) {
    row.link(&format!("Open {}", person.title()), || cx.go(Screen::Person(person.key.clone())));
}

/// The cells for a person, their teams and their roles.
pub fn person_cells(row: &mut Row, person_row: &PersonRow) {
    row.cell(|ui| person(ui, &person_row.person));
    row.cell(|ui| {
        widgets::chips(
            ui,
            person_row.teams.nodes.iter().map(|team| &team.name),
            person_row.teams.total_count,
            Tone::Neutral,
        )
    });
    let (roles, total) = words::roles(person_row);
    row.cell(|ui| widgets::chips(ui, roles, total, Tone::Accent));
}

/// A name, marked with the icon of its kind.
pub fn named(ui: &mut Ui, icon: Icon, name: &str, detail: &str) {
    widgets::emblem(ui, icon, 28.0, Tone::Neutral);
    widgets::two_lines(ui, name, detail);
}

pub fn scopes(ui: &mut Ui, names: &[String]) {
    widgets::chips(ui, names, names.len(), if names == [words::EVERYWHERE] { Tone::Neutral } else { Tone::Success });
}

pub fn sources(ui: &mut Ui, paths: &[Path]) {
    let names = words::sources(paths);
    widgets::chips(ui, &names, names.len(), Tone::Accent);
}

/// Something that is an assignment or a grant.
pub trait Linked {
    fn link(&self) -> Option<Link<'_>>;
}

fn link(holder: impl Into<Choice>, held: impl Into<Choice>, project: &Option<Project>) -> Link<'_> {
    Link { holder: holder.into(), of_team: false, held: held.into(), is_grant: false, project: project.as_ref() }
}

impl Linked for UserAssignment {
    fn link(&self) -> Option<Link<'_>> {
        Some(link(&self.member, &self.role, &self.project))
    }
}

impl Linked for TeamAssignment {
    fn link(&self) -> Option<Link<'_>> {
        Some(Link { of_team: true, ..link(&self.team, &self.role, &self.project) })
    }
}

impl Linked for Grant {
    fn link(&self) -> Option<Link<'_>> {
        Some(Link { is_grant: true, ..link(&self.member, &self.permission, &self.project) })
    }
}

impl Linked for Assignment {
    fn link(&self) -> Option<Link<'_>> {
        match self {
            Self::User(it) => it.link(),
            Self::Team(it) => it.link(),
            Self::Unknown => None,
        }
    }
}

/// A table of assignments or grants, each with a button that revokes it.
pub fn links<T: Linked + Cells>(ui: &mut Ui, cx: &Cx, noun: &'static str, list: &Remote<List<T>>, when_empty: &str) {
    links_with(ui, cx, noun, list, when_empty, |row, link| row.end(|ui| revoke(ui, cx, link)));
}

/// A table of assignments or grants, whose last cell `actions` fills.
pub fn links_with<T: Linked + Cells>(
    ui: &mut Ui,
    cx: &Cx,
    noun: &'static str,
    list: &Remote<List<T>>,
    when_empty: &str,
    actions: impl Fn(&mut Row, &Link),
) {
    let title = format!("No {noun}s");
    let table = Table::new(noun, &[("", 3.0), ("Held by", 3.0), ("Where", 2.5), ("", 84.0)]).empty(
        Icon::ShieldOff,
        &title,
        when_empty,
    );
    table.show(ui, cx, list, |row, item| {
        let Some(link) = item.link() else { return };
        let Link { holder, held, .. } = &link;
        let (screen, name) = match (&cx.route.screen, link.of_team) {
            (Screen::Role(_) | Screen::Project(_) | Screen::Person(_), true) => {
                (Screen::Team(holder.value.clone()), holder)
            }
            (Screen::Person(_) | Screen::Team(_), _) if !link.is_grant => (Screen::Role(held.value.clone()), held),
            _ => (Screen::Person(holder.value.clone()), holder),
        };
        if screen != cx.route.screen && cx.can_open(&screen) {
            row.link(&format!("Open {}", name.label), || cx.go(screen));
        }
        row.cell(|ui| named(ui, if link.is_grant { Icon::KeySquare } else { Icon::Shield }, &held.label, ""));
        row.cell(|ui| {
            if link.of_team {
                widgets::emblem(ui, Icon::Users, 24.0, Tone::Neutral)
            } else {
                widgets::avatar(ui, &holder.label, 24.0)
            }
            widgets::text(ui, &holder.label)
        });
        row.cell(|ui| {
            widgets::chip(
                ui,
                words::scope(link.project),
                if link.project.is_some() { Tone::Accent } else { Tone::Neutral },
            )
        });
        actions(row, &link);
    });
}

pub fn revoke(ui: &mut Ui, cx: &Cx, link: &Link) {
    let label = if link.of_team && cx.route.screen == Screen::Explorer { "Revoke from all" } else { "Revoke" };
    opens(ui, cx, Button::new(label).name(link.revocation()).quiet().danger(), cx.may_assign(link.project), || {
        link.revoke(cx)
    });
}

/// A table of people without their teams and roles, for a caller who may not see those.
pub fn plain_people(
    ui: &mut Ui,
    cx: &Cx,
    list: &Remote<List<Person>>,
    when_empty: &str,
    end: impl Fn(&mut Ui, &Person),
) {
    Table::new("person", &[("", 1.0), ("", 84.0)]).empty(Icon::User, "Nobody", when_empty).show(
        ui,
        cx,
        list,
        |row, it| {
            person_link(row, cx, it);
            row.cell(|ui| person(ui, it));
            row.end(|ui| end(ui, it));
        },
    );
}

/// Shows those of the tabs that are open to the caller, and returns the label of the chosen one.
pub fn open_tabs(ui: &mut Ui, cx: &Cx, tabs: &[(&'static str, bool)]) -> Option<&'static str> {
    let labels = Vec::from_iter(tabs.iter().filter(|(_, is_open)| *is_open).map(|&(label, _)| label));
    (!labels.is_empty()).then(|| labels[widgets::tabs(ui, cx, &labels)])
}

/// The signed-in user, by the name that this organization knows.
pub fn myself(cx: &Cx) -> Choice {
    let own = cx.data.get::<OwnMemberships>(Variables::default()).ready();
    let here =
        own.iter().flat_map(|own| &own.nodes).find(|it| Some(&it.organization.slug) == cx.route.organization.as_ref());
    Choice::new(&cx.viewer.name, here.map_or(&cx.viewer.name, |it| &it.display_name))
}
