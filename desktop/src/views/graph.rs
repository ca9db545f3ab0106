//! Paths drawn from a person to a permission: person → team → team above → role → permission → implied permission.

use egui::{
    Align, Color32, CursorIcon, Layout, Pos2, Rect, Role, ScrollArea, Sense, Shape, Stroke, StrokeKind, Ui, UiBuilder,
    WidgetInfo, epaint::CubicBezierShape, pos2, vec2,
};
use grantbook_shared::{
    client::objects::{Path, Team},
    v2::Privilege,
};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::{access::Link, people},
    bidi,
    choice::Choice,
    context::Cx,
    route::Screen,
    theme::{self, RADIUS},
    widgets::{self, Button, Tone},
    words,
};

const NODE_HEIGHT: f32 = 52.0;
/// A node with its button below.
const LANE: f32 = 104.0;
const LEAST_WIDTH: f32 = 122.0;
const LEAST_GAP: f32 = 16.0;

/// More teams than this on a path are folded.
const TEAM_COLUMNS: usize = 3;

struct Node<'a> {
    icon: Icon,
    name: &'a str,
    caption: &'a str,
    tone: Tone,
    opens: Option<Screen>,
}

impl<'a> Node<'a> {
    fn plain(icon: Icon, name: &'a str, caption: &'a str, opens: Option<Screen>) -> Self {
        Self { icon, name, caption, tone: Tone::Neutral, opens }
    }
}

/// The name and caption of each permission on the way to the goal. The last of `slots` stands for all that are left.
fn links(path: &Path, slots: usize) -> Vec<(String, String)> {
    let keys: Vec<&str> = path.chain.iter().take(path.chain.len() - 1).map(|it| it.key.as_str()).collect();
    let (single, folded) = keys.split_at(if keys.len() > slots { slots - 1 } else { keys.len() });
    let captions = std::iter::once("Permission").chain(std::iter::repeat("Implied"));
    let rest = (!folded.is_empty()).then(|| (format!("{} more implied", folded.len()), folded.join(" → ")));
    single.iter().zip(captions).map(|(&key, caption)| (key.to_owned(), caption.to_owned())).chain(rest).collect()
}

/// `counts` is false for paths that would allow elsewhere.
pub fn show(ui: &mut Ui, cx: &Cx, person: &Choice, paths: &[Path], counts: bool) {
    let Some(goal) = paths.first().and_then(|path| path.chain.last()) else { return };
    let role_column = 1 + paths.iter().map(|path| path.teams.len()).max().unwrap_or(0).min(TEAM_COLUMNS);
    let room = ui.available_width() - 1.0;
    // The columns between the role and the goal. A longer chain is folded, so that the goal stays in view.
    let slots = (((room + LEAST_GAP) / (LEAST_WIDTH + LEAST_GAP)) as usize).saturating_sub(role_column + 2).max(2);
    let last = role_column + paths.iter().map(|path| path.chain.len()).max().unwrap_or(1).min(slots + 1);
    let width = ((room - LEAST_GAP * last as f32) / (last + 1) as f32).clamp(LEAST_WIDTH, 220.0);
    let step = ((room - width) / last as f32).clamp(width + LEAST_GAP, width + 110.0);
    let ink = if counts { theme::colors(ui).accent_solid } else { theme::colors(ui).outline };
    ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        let (_, canvas) = ui.allocate_space(vec2(step * last as f32 + width, LANE * paths.len() as f32));
        let place = |column: usize, lane: f32| {
            Rect::from_min_size(canvas.min + vec2(step * column as f32, LANE * lane), vec2(width, NODE_HEIGHT))
        };
        let middle = (paths.len().min(4) - 1) as f32 / 2.0;
        let start = place(0, middle);
        let end = place(last, middle);
        node(
            ui,
            cx,
            start,
            Node::plain(Icon::User, &person.label, "Person", Some(Screen::Person(person.value.clone()))),
        );
        for (lane, path) in paths.iter().enumerate() {
            let link = Link::of_path(person, path);
            let at = |column| place(column, lane as f32);
            let mut stops = Vec::new();
            stops.extend(teams(ui, cx, &path.teams, at));
            if let Some(team) = path.teams.first() {
                let leave = Button::new("Leave team")
                    .name(format!("Remove {} from {}", person.label, team.name))
                    .quiet()
                    .danger();
                below(ui, at(1), |ui| {
                    parts::opens(ui, cx, leave, cx.may(Privilege::ManageTeams), || {
                        people::leave_team(cx, person, &team.into())
                    })
                });
            }
            let scope = words::scope(path.project.as_ref());
            let caption = match &path.profile {
                Some(profile) => format!("As {}  ·  {scope}", profile.label),
                None => scope.to_owned(),
            };
            let (icon, name) =
                path.role.as_ref().map_or((Icon::KeySquare, "Direct grant"), |role| (Icon::Shield, &role.label));
            let opens = path.role.as_ref().map(|role| Screen::Role(role.name.clone()));
            stops.push(at(role_column));
            node(ui, cx, at(role_column), Node { icon, name, caption: &caption, tone: Tone::Accent, opens });
            below(ui, at(role_column), |ui| parts::revoke(ui, cx, &link));
            for (column, (name, caption)) in (role_column + 1..).zip(&links(path, slots)) {
                stops.push(at(column));
                node(ui, cx, at(column), Node::plain(Icon::KeySquare, name, caption, None));
            }
            let first = stops[0];
            let exit = pos2(end.left() - (step - width), at(0).center().y);
            let entry = pos2(at(1).left(), first.center().y);
            curve(ui, start.right_center(), entry, ink);
            let mut from = entry;
            for stop in stops {
                ui.painter().line_segment([from, stop.left_center()], Stroke::new(1.5, ink));
                arrowhead(ui, stop.left_center(), ink);
                from = stop.right_center();
            }
            ui.painter().line_segment([from, exit], Stroke::new(1.5, ink));
            curve(ui, exit, end.left_center(), ink);
        }
        arrowhead(ui, end.left_center(), ink);
        let (icon, caption, tone) =
            if counts { (Icon::Check, "Allowed", Tone::Success) } else { (Icon::X, "Not here and now", Tone::Danger) };
        node(ui, cx, end, Node { icon, name: &goal.key, caption, tone, opens: None });
    });
}

/// Draws a path's teams from the first column on, and returns where.
fn teams(ui: &mut Ui, cx: &Cx, teams: &[Team], at: impl Fn(usize) -> Rect) -> Vec<Rect> {
    let columns = teams.len().min(TEAM_COLUMNS);
    for column in 1..=columns {
        if column == 2 && teams.len() > columns {
            let names: Vec<&str> = teams[1..teams.len() - 1].iter().map(|team| team.name.as_str()).collect();
            let name = format!("{} more teams", names.len());
            node(ui, cx, at(column), Node::plain(Icon::Users, &name, &names.join(" → "), None));
            continue;
        }
        let team = &teams[if column == columns { teams.len() } else { column } - 1];
        let caption = if column == 1 { "Team" } else { "Team above" };
        node(ui, cx, at(column), Node::plain(Icon::Users, &team.name, caption, Some(Screen::Team(team.slug.clone()))));
    }
    (1..=columns).map(at).collect()
}

fn node(ui: &mut Ui, cx: &Cx, rect: Rect, Node { icon, name, caption, tone, opens }: Node) {
    let (colors, (color, fill)) = (theme::colors(ui), tone.colors(ui));
    let id = ui.scope_id().with((rect.left() as i32, rect.top() as i32));
    let response = ui.interact(rect, id, if opens.is_some() { Sense::click() } else { Sense::hover() });
    response.widget_info(|| {
        WidgetInfo::labeled(if opens.is_some() { Role::Link } else { Role::Label }, true, format!("{name}, {caption}"))
    });
    let border = if opens.is_some() && response.hovered() { color } else { color.gamma_multiply(0.3) };
    ui.painter().rect(rect, RADIUS + 2, fill, Stroke::new(1.0, border), StrokeKind::Inside);
    widgets::focus_ring(ui, &response, colors.accent);
    // A narrow node spends its room on the name.
    let inset = if rect.width() < 160.0 { 8.0 } else { 36.0 };
    if inset > 8.0 {
        widgets::paint_icon(ui, pos2(rect.left() + 19.0, rect.center().y), icon, 16.0, color);
    }
    for (text, font, color, top) in
        [(name, theme::medium(13.0), colors.text, 9.0), (caption, theme::small(), color, 27.0)]
    {
        ui.painter().galley(
            rect.min + vec2(inset, top),
            widgets::fitted(ui, text, font, color, rect.width() - inset - 2.0),
            color,
        );
    }
    let response = response.on_hover_text(format!("{}\n{caption}", bidi::for_display(name)));
    let opens = opens.filter(|screen| cx.can_open(screen));
    if let Some(screen) = opens.filter(|_| response.clone().on_hover_cursor(CursorIcon::PointingHand).clicked()) {
        cx.go(screen);
    }
}

fn below(ui: &mut Ui, node: Rect, button: impl FnOnce(&mut Ui)) {
    let rect = node.translate(vec2(0.0, NODE_HEIGHT + 3.0));
    button(&mut ui.new_child(UiBuilder::new().max_rect(rect).layout(Layout::top_down(Align::Center))));
}

fn curve(ui: &Ui, from: Pos2, to: Pos2, ink: Color32) {
    let pull = vec2((to.x - from.x) * 0.55, 0.0);
    ui.painter().add(CubicBezierShape::from_points_stroke(
        [from, from + pull, to - pull, to],
        false,
        Color32::TRANSPARENT,
        Stroke::new(1.5, ink),
    ));
}

fn arrowhead(ui: &Ui, tip: Pos2, ink: Color32) {
    ui.painter().add(Shape::convex_polygon(
        vec![tip, tip + vec2(-7.0, 4.0), tip + vec2(-7.0, -4.0)],
        ink,
        Stroke::NONE,
    ));
}
