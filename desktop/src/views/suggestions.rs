//! After a "no": the smallest role or team that would help, to give or to ask for.

use egui::Ui;
use grantbook_shared::v2::{
    Privilege,
    queries::{AccessSuggestion, AccessSuggestions},
};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::{
        access::{self, Given},
        people, requests,
    },
    choice::Choice,
    context::Cx,
    theme::GAP,
    widgets::{self, Button, Tone},
};

pub fn show(ui: &mut Ui, cx: &Cx, person: &Choice, permission: &Choice, project: Option<&Choice>) {
    let mut variables = cx.here_v2();
    (variables.user, variables.name) = (Some(person.value.clone()), permission.value.clone());
    variables.project = project.map(|project| project.value.clone());
    let Some(suggestions) = cx.data.get::<AccessSuggestions>(variables).ready() else { return };
    let is_caller = cx.viewer.user.as_ref().is_some_and(|me| me.key == person.value);
    let scope = project.map_or("in the whole organization".to_owned(), |project| format!("on {}", project.label));
    let offer = |ui: &mut Ui, icon, sentence: String, what: String, suggestion: Option<&AccessSuggestion>| {
        widgets::notice_with(ui, Tone::Accent, icon, &sentence, |ui| {
            if is_caller {
                let ask = Button::new("Ask for it").name(format!("Ask for {what}"));
                parts::opens(ui, cx, ask, None, || {
                    requests::ask_for(cx, format!("Ask for {what}"), suggestion, permission, project)
                });
            }
            give(ui, cx, Button::new("Give").name(format!("Give {what}")), person, suggestion, permission, project);
        });
    };
    for suggestion in suggestions.iter() {
        let (icon, sentence, what) = match &suggestion.role {
            Some(_) => (
                Icon::Shield,
                format!("The smallest role that helps is {} {scope}.", suggestion.label),
                format!("the role {} {scope}", suggestion.label),
            ),
            None => (
                Icon::Users,
                format!("The smallest team that helps is {}.", suggestion.label),
                format!("a place in {}", suggestion.label),
            ),
        };
        offer(ui, icon, sentence, what, Some(suggestion));
    }
    if suggestions.is_empty() {
        let sentence = "No role or team would help. It could be granted directly.".to_owned();
        offer(ui, Icon::KeySquare, sentence, format!("{} {scope}", permission.label), None);
    }
    ui.add_space(GAP);
}

fn give(
    ui: &mut Ui,
    cx: &Cx,
    button: Button,
    person: &Choice,
    suggestion: Option<&AccessSuggestion>,
    permission: &Choice,
    project: Option<&Choice>,
) {
    // Whoever may not see all access asks only about themselves, and cannot give what they lack.
    if !cx.sees_access() {
        return;
    }
    let given = |held| Given { held: Some(held), project: project.cloned(), ..Given::to([person.clone()]) };
    match suggestion.map(|it| (&it.role, &it.team, &it.label)) {
        Some((Some(role), _, label)) => parts::opens(ui, cx, button, cx.may_assign_somewhere(), || {
            access::assign(cx, given(Choice::new(role, label)))
        }),
        Some((_, Some(team), label)) => parts::opens(ui, cx, button, cx.may(Privilege::ManageTeams), || {
            people::join(cx, vec![person.clone()], Some(Choice::new(team, label)))
        }),
        _ => parts::opens(ui, cx, button, cx.may_assign_somewhere(), || access::grant(cx, given(permission.clone()))),
    }
}
