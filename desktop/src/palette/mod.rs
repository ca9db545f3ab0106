//! The command palette: screens, actions, anything with a name, and questions.

mod questions;

use egui::{Align2, Context, Frame, Id, Modal};
use grantbook_shared::v2::Privilege;
use lucide_icons::Icon;

use self::questions::Question;
use crate::{
    actions::{access, joining, organizations, projects, requests, reviews, teams},
    choice::{Choice, Source},
    command::Command,
    context::{Cx, Gate},
    route::{Route, SECTIONS, Screen},
    views,
    widgets::Chooser,
};

/// How many matches of each kind are offered.
const MATCHES: usize = 4;

#[derive(Default)]
pub struct Palette(Chooser);

enum Target {
    Command(Command),
    Question(Question),
}

type Action = (&'static str, Icon, Gate, fn(&Cx) -> Command);

fn actions(cx: &Cx) -> [Action; 14] {
    use Privilege::*;
    [
        ("Add a person", Icon::UserPlus, cx.may(ManageMembers), |cx| Command::Open(joining::add(cx))),
        ("Assign a role", Icon::ShieldPlus, cx.may_assign_somewhere(), |cx| {
            Command::Open(access::assign(cx, access::Given::default()))
        }),
        ("Grant a permission", Icon::Plus, cx.may_assign_somewhere(), |cx| {
            Command::Open(access::grant(cx, access::Given::default()))
        }),
        ("Ask for access", Icon::Hand, requests::may_ask(cx), |cx| Command::Open(requests::ask(cx))),
        ("Start a review", Icon::ClipboardCheck, cx.may_start_reviews(), |cx| Command::Open(reviews::start(cx))),
        ("New team", Icon::Plus, cx.may(ManageTeams), |cx| Command::Open(teams::create_team(cx, None))),
        ("New project", Icon::Plus, cx.may(ManageProjects), |cx| Command::Open(projects::create_project(cx))),
        ("New role", Icon::Plus, cx.may(ManageRoles), |cx| Command::Go(cx.to(Screen::NewRole))),
        ("New organization", Icon::Plus, cx.instance(), |_| Command::Open(organizations::create())),
        ("Switch theme", Icon::SunMoon, None, |_| Command::SwitchTheme),
        ("Refresh", Icon::RefreshCw, None, |_| Command::Refresh),
        ("Go back", Icon::ArrowLeft, None, |_| Command::Back),
        ("Go forward", Icon::ArrowRight, None, |_| Command::Forward),
        ("Sign out", Icon::LogOut, None, |_| Command::SignOut),
    ]
}

impl Palette {
    /// Returns whether it has closed.
    pub fn show(&mut self, ctx: &Context, cx: &Cx) -> bool {
        let id = Id::unique("palette");
        let modal = Modal::new(id).area(Modal::default_area(id).anchor(Align2::CENTER_TOP, [0.0, 96.0]));
        let shown = modal.frame(Frame::popup(&ctx.global_style()).inner_margin(10)).show(ctx, |ui| {
            ui.set_width(560.0);
            self.0.input(ui, "Search, or ask: person permission project");
            let (mut entries, settled) = self.entries(cx);
            let choices: Vec<&Choice> = entries.iter().map(|(choice, _)| choice).collect();
            self.0.list(ui, &choices, settled, 400.0).map(|index| entries.swap_remove(index).1)
        });
        let closes = shown.should_close() || shown.inner.is_some();
        match shown.inner {
            Some(Target::Command(command)) => cx.queue(command),
            Some(Target::Question(Question { person, permission, project })) => {
                views::ask(cx, person, permission, project)
            }
            None => {}
        }
        closes
    }

    /// The matches, and whether all of them have arrived.
    fn entries(&self, cx: &Cx) -> (Vec<(Choice, Target)>, bool) {
        let search = self.0.search.to_lowercase();
        let matches = |label: &str| search.split_whitespace().all(|word| label.to_lowercase().contains(word));
        let entry = |label: &str, icon, kind: &str| Choice {
            icon: Some(icon),
            detail: kind.to_owned(),
            ..Choice::new(label, label)
        };
        let sections = SECTIONS.iter().filter(|it| matches(it.title) && cx.meets(it.needs).is_none());
        let mut entries: Vec<_> =
            sections.map(|it| (entry(it.title, it.icon, "Screen"), Command::Go(cx.to(it.screen.clone())))).collect();
        let allowed = actions(cx).into_iter().filter(|(label, _, gate, _)| matches(label) && gate.is_none());
        entries.extend(allowed.map(|(label, icon, _, command)| (entry(label, icon, "Action"), command(cx))));
        let mut settled = true;
        let of_ours = entries.len();
        type Opens = fn(String) -> Screen;
        let kinds: [(_, _, Option<Opens>); 5] = [
            (Source::People, "Person", Some(Screen::Person)),
            (Source::Teams, "Team", Some(Screen::Team)),
            (Source::Projects, "Project", Some(Screen::Project)),
            (Source::Roles, "Role", Some(Screen::Role)),
            (Source::Organizations, "Organization", None),
        ];
        let viewable = cx.may(Privilege::ViewAccess).is_none();
        for (source, kind, screen) in kinds
            .into_iter()
            .filter(|kind| !search.trim().is_empty() && kind.2.is_none_or(|screen| cx.can_open(&screen(String::new()))))
        {
            let found = source
                .choices(cx.data, cx.here(), &self.0.search)
                .ready()
                .filter(|list| list.search == self.0.search.trim());
            settled &= found.is_some();
            for choice in found.iter().flat_map(|list| list.items.iter().take(MATCHES)) {
                let route = match screen {
                    Some(screen) => cx.to(screen(choice.value.clone())),
                    None => Route { organization: Some(choice.value.clone()), screen: Screen::Overview },
                };
                let icon = if screen.is_some() { route.screen.section().icon } else { Icon::Building };
                let kind =
                    if choice.detail.is_empty() { kind.to_owned() } else { format!("{kind}  ·  {}", choice.detail) };
                entries.push((entry(&choice.label, icon, &kind), Command::Go(route)));
            }
        }
        entries[of_ours..].sort_by_key(|(choice, _)| choice.label.to_lowercase() != search.trim());
        let mut entries =
            Vec::from_iter(entries.into_iter().map(|(choice, command)| (choice, Target::Command(command))));
        if viewable && !search.trim().is_empty() {
            let search = questions::without_question_words(self.0.search.trim());
            for found in [questions::of_several_words(cx, search), questions::about_permissions(cx, search)] {
                settled &= found.is_some();
                entries
                    .extend(found.into_iter().flatten().map(|question| (question.entry(), Target::Question(question))));
            }
        }
        (entries, settled || of_ours > 0)
    }
}
