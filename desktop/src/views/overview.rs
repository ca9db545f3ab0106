use egui::{Sense, Ui, UiBuilder, WidgetInfo, vec2};
use grantbook_shared::{
    client::{
        Variables,
        queries::{OrganizationCensus, OwnMemberships, Owners},
    },
    v2::Privilege,
};
use lucide_icons::Icon;

use super::{attention, audit, findings, parts, person};
use crate::{
    actions::{accounts, joining, organizations, people, requests},
    context::Cx,
    route::Screen,
    theme::{self, GAP},
    widgets::{self, Button, Table, Tone},
    words,
};

const OWNERS_HEIGHT: f32 = 180.0;

pub fn show(ui: &mut Ui, cx: &Cx) {
    let Some(organization) = cx.organization else { return };
    let emblem = |ui: &mut Ui| widgets::emblem(ui, Icon::Building, 44.0, Tone::Accent);
    widgets::header(
        ui,
        emblem,
        &organization.name,
        &format!("Your application knows it as {}", organization.slug),
        |ui| {
            parts::more(ui, |ui| {
                parts::opens(
                    ui,
                    cx,
                    Button::item("Rename organization", Icon::Pencil),
                    cx.may(Privilege::ManageOrganization),
                    || organizations::rename(organization),
                );
                if let Some(user) = &cx.viewer.user {
                    parts::opens(ui, cx, Button::item("Switch my profile", Icon::Repeat), None, || {
                        accounts::switch_profile(user.into())
                    });
                    let leave = Button::item("Leave organization", Icon::DoorOpen).danger();
                    parts::opens(ui, cx, leave, None, || people::leave(organization));
                }
                parts::opens(ui, cx, Button::item("Delete organization", Icon::Trash).danger(), cx.instance(), || {
                    organizations::delete(cx, organization)
                });
            });
            parts::opens(ui, cx, parts::main_button("Add a person"), cx.may(Privilege::ManageMembers), || {
                joining::add(cx)
            });
            if !cx.sees_access() {
                parts::opens(ui, cx, Button::new("Ask for access").icon(Icon::Hand), requests::may_ask(cx), || {
                    requests::ask(cx)
                });
            }
        },
    );
    attention::show(ui, cx);
    if !cx.sees_access() {
        let own = cx.data.get::<OwnMemberships>(Variables::default()).ready();
        if own.iter().flat_map(|own| &own.nodes).any(|it| it.suspended && it.organization.slug == organization.slug) {
            widgets::notice(
                ui,
                Tone::Warning,
                Icon::Pause,
                "You are suspended here, and have no access until an admin restores you.",
            );
        }
        return own_access(ui, cx);
    }
    census(ui, cx);
    ui.add_space(GAP);
    ui.horizontal_top(|ui| {
        let room = ui.available_size();
        let column = egui::Layout::top_down(egui::Align::Min);
        ui.spacing_mut().item_spacing.x = 0.0;
        let width = (room.x - 3.0 * 2.0 * GAP) / 4.0;
        ui.allocate_ui_with_layout(vec2(room.x - width - 2.0 * GAP, room.y), column, |ui| {
            ui.spacing_mut().item_spacing.x = GAP;
            if cx.holds(Privilege::ViewAudit) {
                widgets::heading(ui, "Recent changes");
                audit::recent(ui, cx);
            } else {
                own_access(ui, cx);
            }
        });
        ui.add_space(2.0 * GAP);
        ui.allocate_ui_with_layout(vec2(width, room.y), column, |ui| {
            ui.spacing_mut().item_spacing.x = GAP;
            widgets::heading(ui, "Findings");
            let size = vec2(
                width,
                Some(ui.available_height() - OWNERS_HEIGHT)
                    .filter(|&height| height > 120.0)
                    .unwrap_or(ui.available_height()),
            );
            ui.allocate_ui_with_layout(size, column, |ui| findings::summary(ui, cx));
            if ui.available_height() < OWNERS_HEIGHT - 2.0 * GAP {
                return;
            }
            widgets::heading(ui, "Owners");
            let table =
                Table::new("owner", &[("", 1.0)]).empty(Icon::Crown, "No owner", "Assign the role Owner to someone.");
            table.show(ui, cx, &cx.data.list::<Owners>(cx.here(), ""), |row, owner| {
                parts::person_link(row, cx, owner);
                row.cell(|ui| parts::person(ui, owner));
            });
        });
    });
}

fn own_access(ui: &mut Ui, cx: &Cx) {
    widgets::heading(ui, "Your access");
    person::permissions(ui, cx, &parts::myself(cx));
}

fn census(ui: &mut Ui, cx: &Cx) {
    let census = cx.data.get::<OrganizationCensus>(cx.here()).ready();
    let counts =
        census.map(|it| [it.members.total_count, it.teams.total_count, it.projects.total_count, it.roles.total_count]);
    let width = (ui.available_width() - 3.0 * 2.0 * GAP) / 4.0;
    let colors = theme::colors(ui);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0 * GAP;
        for (index, screen) in [Screen::People, Screen::Teams, Screen::Projects, Screen::Roles].into_iter().enumerate()
        {
            let section = screen.section();
            let count = counts.map_or("–".to_owned(), |counts| words::number(counts[index]));
            let title = if count == "1" { ["Person", "Team", "Project", "Role"][index] } else { section.title };
            let (rect, response) = ui.allocate_exact_size(vec2(width, 80.0), Sense::click());
            response.widget_info(|| WidgetInfo::labeled(egui::Role::Link, true, format!("{count} {title}")));
            let card = widgets::card(ui);
            ui.painter().add(if response.hovered() { card.fill(colors.raised) } else { card }.paint(rect.shrink(1.0)));
            widgets::focus_ring(ui, &response, colors.accent);
            let inner = rect.shrink(16.0);
            widgets::emblem(&mut ui.new_child(UiBuilder::new().max_rect(inner)), section.icon, 40.0, Tone::Accent);
            ui.painter().text(
                inner.left_top() + vec2(54.0, 1.0),
                egui::Align2::LEFT_TOP,
                count,
                theme::bold(22.0),
                colors.text,
            );
            ui.painter().text(
                inner.left_top() + vec2(54.0, 30.0),
                egui::Align2::LEFT_TOP,
                title,
                theme::body(),
                colors.muted,
            );
            if response.on_hover_cursor(egui::CursorIcon::PointingHand).clicked() {
                cx.go(screen);
            }
        }
    });
}
