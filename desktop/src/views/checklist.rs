//! The way from an empty server to a first "yes", above each screen until that is reached.

use egui::{Frame, Margin, Panel, Ui};
use grantbook_shared::{
    client::{
        Variables,
        objects::RoleRow,
        queries::{AllOrganizations, AllPermissions, RolePermissions, RoleTable, WhoHasAnywhere},
    },
    name::OWNER_ROLE,
    v2::Privilege,
};
use lucide_icons::Icon;

use super::explorer;
use crate::{
    actions::{
        access::{self, Given},
        catalog, joining, organizations,
    },
    choice::{Choice, Source},
    context::Cx,
    route::{Route, Screen},
    theme::{self, PAGE_MARGIN},
    widgets::{self, Button},
};

/// Whether it is shown. That is decided once, when the app has connected.
type IsShown = Option<bool>;

/// What is to be done next, with what the steps before have made.
enum ChecklistStep {
    Permission,
    Organization,
    Role,
    Person(Choice),
    Assignment(Choice),
    Question { person: Choice, permission: Choice, project: Option<Choice> },
}

const LABELS: [&str; 5] = ["Permission", "Organization", "Role", "Person", "First check"];

pub fn show(ui: &mut Ui, cx: &Cx) {
    let is_shown = cx.memory.of::<IsShown>(&Route::default(), "checklist");
    if cx.instance().is_some() || *is_shown.borrow() == Some(false) {
        return;
    }
    let step = next_step(cx);
    let is_empty = step.as_ref().map(|step| matches!(step, ChecklistStep::Permission | ChecklistStep::Organization));
    is_shown.replace_with(|&mut decided| decided.or(is_empty));
    if *is_shown.borrow() != Some(true) {
        return;
    }
    let colors = theme::colors(ui);
    let frame = Frame::new().fill(colors.accent_soft).inner_margin(Margin::symmetric(PAGE_MARGIN, 6));
    Panel::top("checklist").frame(frame).show(ui, |ui| {
        let buttons = |ui: &mut Ui| {
            Button::symbol(Icon::X, "Hide the checklist").run(ui, || *is_shown.borrow_mut() = Some(false));
            let Some(step) = &step else { return };
            if Button::new(step.action()).primary().name(format!("Next: {}", step.action())).show(ui).clicked() {
                step.begin(cx);
                is_shown.replace(Some(!matches!(step, ChecklistStep::Question { .. })));
            }
        };
        widgets::sides(ui, buttons, |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            for (index, label) in LABELS.into_iter().enumerate() {
                let is_done = step.as_ref().is_some_and(|step| index < step.number());
                let (icon, color) =
                    if is_done { (Icon::CircleCheck, colors.success) } else { (Icon::Circle, colors.muted) };
                widgets::icon(ui, icon, color);
                widgets::text(ui, label);
                ui.add_space(theme::GAP);
            }
        });
    });
}

/// `None` while what it takes to know is on its way.
fn next_step(cx: &Cx) -> Option<ChecklistStep> {
    let permissions = cx.data.list::<AllPermissions>(Variables::default(), "").ready();
    let organizations = cx.data.list::<AllOrganizations>(Variables::default(), "").ready();
    if permissions?.total == Privilege::ALL.len() {
        return Some(ChecklistStep::Permission);
    } else if organizations?.total == 0 {
        return Some(ChecklistStep::Organization);
    }
    cx.organization?;
    let roles = cx.data.list::<RoleTable>(cx.here(), "").ready()?;
    let is_own = |row: &&RoleRow| row.role.name != OWNER_ROLE && row.permission_set.size > 0;
    let own = roles.items.iter().map(AsRef::as_ref).filter(is_own);
    let Some(row) = own.max_by_key(|row| row.assignments.total_count) else { return Some(ChecklistStep::Role) };
    let key = cx.data.list::<RolePermissions>(cx.about(&row.role.name), "").ready()?.items.first()?.key.clone();
    let holders = cx.data.list::<WhoHasAnywhere>(cx.about(&key), "").ready()?;
    let Some(holder) = holders.items.first() else {
        let people = Source::People.choices_for("checklist", cx.data, cx.here(), "").ready()?;
        return Some(if people.total == 0 {
            ChecklistStep::Person(row.into())
        } else {
            ChecklistStep::Assignment(row.into())
        });
    };
    let project = holder.paths.first()?.project.as_ref().map(Choice::from);
    Some(ChecklistStep::Question {
        person: holder.member.as_ref()?.into(),
        permission: Choice::new(&key, &key),
        project,
    })
}

impl ChecklistStep {
    /// Its place among the [`LABELS`].
    fn number(&self) -> usize {
        match self {
            Self::Permission => 0,
            Self::Organization => 1,
            Self::Role => 2,
            Self::Person(_) | Self::Assignment(_) => 3,
            Self::Question { .. } => 4,
        }
    }

    fn action(&self) -> &'static str {
        match self {
            Self::Permission => "Add a permission",
            Self::Organization => "Add an organization",
            Self::Role => "Make a role",
            Self::Person(_) => "Add a person",
            Self::Assignment(_) => "Assign the role",
            Self::Question { .. } => "Check their access",
        }
    }

    fn begin(&self, cx: &Cx) {
        match self {
            Self::Permission => {
                cx.go(Screen::Catalog);
                cx.open(catalog::create_permission())
            }
            Self::Organization => cx.open(organizations::create()),
            Self::Role => cx.go(Screen::NewRole),
            Self::Person(role) => cx.open(joining::add_with(cx, Some(role.clone()))),
            Self::Assignment(role) => {
                cx.open(access::assign(cx, Given { held: Some(role.clone()), ..Given::default() }))
            }
            Self::Question { person, permission, project } => {
                explorer::open(cx, Some(person.clone()), permission.clone(), project.clone())
            }
        }
    }
}
