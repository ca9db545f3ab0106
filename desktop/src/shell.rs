//! What surrounds every screen: the sidebar, the top bar, the banner and the toast.

use egui::{Align, Align2, Area, CentralPanel, Context, Frame, Id, Layout, Margin, Order, Panel, ScrollArea, Ui};
use grantbook_shared::{
    Code,
    client::{Variables, objects::Organization, queries::OwnMemberships},
    name,
};
use lucide_icons::Icon;

use crate::{
    actions::history,
    api::Remote,
    choice::{Choice, Source},
    command::{self, Command, Toast},
    context::{Cx, Restriction::Disabled},
    route::{History, Needs, Route, SECTIONS, Screen},
    theme::{self, GAP, PAGE_MARGIN},
    views,
    widgets::{self, Button, Picker, Tone},
    words,
};

pub fn show(ui: &mut Ui, cx: &Cx, history: &History, organization: Option<&Remote<Organization>>) {
    let colors = theme::colors(ui);
    let side = Frame::new().fill(colors.sidebar).inner_margin(12);
    Panel::left("sidebar").exact_size(232.0).resizable(false).frame(side).show(ui, |ui| sidebar(ui, cx));
    let top = Frame::new().fill(colors.canvas).inner_margin(Margin::symmetric(16, 12));
    Panel::top("bar").frame(top).show(ui, |ui| ui.horizontal(|ui| top_bar(ui, cx, history)));
    if let Some(trouble) = cx.data.client.trouble().filter(|trouble| trouble.code == Code::Unavailable) {
        let banner = Frame::new().fill(colors.warning_soft).inner_margin(Margin::symmetric(PAGE_MARGIN, 8));
        Panel::top("banner").frame(banner).show(ui, |ui| {
            let retry = |ui: &mut Ui| Button::new("Retry now").run(ui, || cx.queue(Command::Refresh));
            widgets::sides(ui, retry, |ui| {
                widgets::icon(ui, Icon::CloudOff, colors.warning);
                widgets::line(
                    ui,
                    &format!("{trouble} What you see may be out of date."),
                    theme::body(),
                    colors.warning,
                );
            });
        });
    }
    views::checklist(ui, cx);
    CentralPanel::no_frame().frame(Frame::new().fill(colors.canvas).inner_margin(PAGE_MARGIN)).show(ui, |ui| {
        let needs = cx.route.screen.section().needs;
        let of_tenant = cx.instance().is_some() || !matches!(needs, Needs::InstanceOr(_) | Needs::Instance);
        match (organization, cx.meets(needs)) {
            (Some(remote @ (Remote::Loading | Remote::Failed(_))), _)
                if of_tenant && !matches!(needs, Needs::Nothing) =>
            {
                widgets::awaiting(ui, cx, remote);
            }
            (None, _) if cx.route.screen == Screen::Overview && cx.data.is_waiting() => widgets::loading(ui),
            (_, Some(restriction)) => {
                widgets::placeholder(ui, Icon::Lock, "This is not open to you", restriction.reason())
            }
            _ => drop(ui.push_id(cx.route, |ui| views::show(ui, cx))),
        }
    });
}

fn sidebar(ui: &mut Ui, cx: &Cx) {
    let mut chosen = cx.slug().map(|slug| Choice::new(&slug, cx.organization.map_or(&slug, |it| &it.name)));
    if Picker::new("Organization", Source::Organizations).placeholder("Choose an organization").one(ui, cx, &mut chosen)
    {
        let screen = match &cx.route.screen.section().screen {
            Screen::Organizations | Screen::Accounts | Screen::Catalog | Screen::Webhooks => Screen::Overview,
            list => list.clone(),
        };
        cx.queue(Command::Go(Route { organization: chosen.map(|choice| choice.value), screen }));
    }
    ui.add_space(GAP / 2.0);
    ScrollArea::vertical().auto_shrink(false).max_height(ui.available_height() - 52.0).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 1.0;
        for section in &SECTIONS {
            if section.screen == Screen::Organizations {
                ui.add_space(GAP);
                ui.separator();
                ui.add_space(GAP);
            }
            let waiting = if section.screen == Screen::Requests { views::inbox_size(cx) } else { 0 };
            let count = if waiting > 0 { words::number(waiting) } else { String::new() };
            let is_current = cx.route.screen.section().screen == section.screen;
            let button = Button::new(section.title).icon(section.icon).aside(&count).entry(is_current);
            button.gate(cx.meets(section.needs)).run(ui, || cx.go(section.screen.clone()));
        }
    });
    let sign_out = |ui: &mut Ui| Button::symbol(Icon::LogOut, "Sign out").run(ui, || cx.queue(Command::SignOut));
    widgets::sides(ui, sign_out, |ui| {
        // The account of someone who joined with a password has no name, and a key that means nothing to them.
        let own =
            name::is_generated(&cx.viewer.name).then(|| cx.data.get::<OwnMemberships>(Variables::default()).ready());
        let own = own.flatten().and_then(|own| Some(own.nodes.first()?.display_name.clone()));
        let name =
            cx.viewer.user.as_ref().and_then(|user| user.name.as_ref()).or(own.as_ref()).unwrap_or(&cx.viewer.name);
        let address = &cx.data.client.address;
        widgets::avatar(ui, name, 28.0);
        widgets::two_lines(ui, name, address.split_once("://").map_or(address, |(_, rest)| rest));
    });
}

fn top_bar(ui: &mut Ui, cx: &Cx, history: &History) {
    ui.spacing_mut().item_spacing.x = 2.0;
    let nowhere = |routes: &[Route]| routes.is_empty().then_some(Disabled("There is nowhere to go."));
    Button::symbol(Icon::ArrowLeft, "Back").gate(nowhere(&history.behind)).run(ui, || cx.queue(Command::Back));
    Button::symbol(Icon::ArrowRight, "Forward").gate(nowhere(&history.ahead)).run(ui, || cx.queue(Command::Forward));
    let section = cx.route.screen.section();
    if section.screen != cx.route.screen {
        let label = if section.screen == Screen::Catalog {
            "The catalog".into()
        } else {
            format!("All {}", section.title.to_lowercase())
        };
        Button::new(&label).icon(section.icon).quiet().run(ui, || cx.go(section.screen.clone()));
    }
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        let icon = if ui.visuals().dark_mode { Icon::Sun } else { Icon::Moon };
        Button::symbol(icon, "Switch theme").run(ui, || cx.queue(Command::SwitchTheme));
        Button::symbol(Icon::RefreshCw, "Refresh").run(ui, || cx.queue(Command::Refresh));
        ui.add_space(GAP);
        let shortcut = ui.ctx().format_shortcut(&command::PALETTE);
        Button::new("Go to anything")
            .icon(Icon::Search)
            .aside(&shortcut)
            .width(260.0)
            .run(ui, || cx.queue(Command::Palette));
    });
}

/// Returns whether the pointer is on it, which keeps it there. Over a dialog it offers no undo.
pub fn toast(ctx: &Context, cx: &Cx, toast: &Toast, may_undo: bool) -> bool {
    let undo = toast.undo.as_ref().filter(|_| may_undo);
    let area = Area::new(Id::unique("toast")).order(Order::Tooltip).interactable(undo.is_some());
    let shown = area.anchor(Align2::CENTER_BOTTOM, [0.0, -36.0]).show(ctx, |ui| {
        Frame::popup(ui.style()).inner_margin(Margin::symmetric(14, 10)).show(ui, |ui| {
            ui.set_max_width(560.0);
            ui.spacing_mut().interact_size.y = theme::CONTROL_HEIGHT;
            ui.horizontal(|ui| {
                widgets::emblem(ui, Icon::Check, 22.0, Tone::Success);
                widgets::text(ui, &toast.text);
                if let Some(change) = undo {
                    Button::new("Undo").icon(Icon::Undo2).run(ui, || cx.open(history::undo(change, &toast.text)));
                }
            });
        });
    });
    undo.is_some() && shown.response.contains_pointer()
}
