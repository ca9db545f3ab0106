//! Someone who moves to another department, and someone who leaves.

use grantbook_shared::{
    input::TeamMemberInput,
    v2::{ChangeInput, MemberInput},
};

use super::{access::Link, copying::Rows, directory};
use crate::{
    choice::{Choice, Source},
    command::{Command, Control, Field, Form, Values},
    context::Cx,
    route::{Leaver, Screen},
    words,
};

/// How many teams, or roles and grants, a sentence names.
const NAMED: usize = 8;

fn some(choices: &[&Choice]) -> String {
    words::some_of(&Vec::from_iter(choices.iter().take(NAMED).map(|choice| choice.label.as_str())), choices.len())
}

/// Their own roles and grants, each with the change that revokes it.
fn own_access(cx: &Cx, person: &Choice, rows: &Rows) -> (Vec<Choice>, Vec<ChangeInput>) {
    let link = |held, is_grant, project| Link { holder: person.clone(), of_team: false, held, is_grant, project };
    let roles = rows.assignments.iter().map(|row| link((&row.role).into(), false, row.project.as_ref()));
    let grants = rows.grants.iter().map(|row| link((&row.permission).into(), true, row.project.as_ref()));
    let numbered = roles.chain(grants).enumerate();
    numbered
        .map(|(index, link)| (Choice::new(&index.to_string(), &link.held_in_scope()), link.revoking_change(cx.slug())))
        .unzip()
}

pub fn change_teams(cx: &Cx, person: &Choice, rows: &Rows) -> Form {
    let teams = Vec::from_iter(rows.teams.iter().map(|row| Choice::from(&row.team)));
    let (own, revocations) = own_access(cx, person, rows);
    let chosen = Vec::from_iter(teams.iter().filter(|team| !team.is_default).cloned());
    let several = |name, label, source| Field::new(name, label, Control::PickMany(source)).optional();
    let leaves = several("leaves", "Leaves", Source::Given(teams.clone()))
        .chosen(chosen.iter().filter(|_| chosen.len() == 1).cloned());
    let may_revoke = !own.is_empty() && cx.may_assign_somewhere().is_none();
    let revokes = may_revoke.then(|| several("revokes", "Own roles and grants to revoke", Source::Given(own.clone())));
    let (organization, user) = (cx.slug(), Some(person.value.clone()));
    let changes = move |values: &Values| {
        let place =
            |team| TeamMemberInput { organization: organization.clone(), team, user: user.clone(), username: None };
        let revoked = values
            .picks("revokes")
            .into_iter()
            .filter_map(|index| revocations.get(index.parse::<usize>().ok()?).cloned());
        let left = values.picks("leaves").into_iter().map(place).map(ChangeInput::RemoveTeamMember);
        left.chain(revoked).chain(values.picks("team").into_iter().map(place).map(ChangeInput::AddTeamMember)).collect()
    };
    Form::new(format!("Move {}", person.label), "Move", "Moved.")
        .fields([Field::new("team", "Joins", Control::PickMany(Source::Teams)), leaves])
        .fields(revokes)
        .warn(move |values| what_stays(values, &teams, &own))
        .changes(changes)
        .previewed()
}

fn what_stays(values: &Values, teams: &[Choice], own: &[Choice]) -> Option<String> {
    let staying = |name, all| -> Vec<&Choice> {
        <[Choice]>::iter(all).filter(|choice| !values.picks(name).contains(&choice.value)).collect()
    };
    let (teams, own) = (staying("leaves", teams), staying("revokes", own));
    let moved = Vec::from_iter(
        ["leaves", "team"].into_iter().filter_map(|name| values.find(name)).flat_map(|field| field.picks.clone()),
    );
    let sentences = [
        (!teams.is_empty()).then(|| format!("They stay in {}.", some(&teams))),
        (!own.is_empty()).then(|| format!("Their own roles and grants stay: {}.", some(&own))),
        directory::warning(&moved),
    ];
    sentences.into_iter().flatten().reduce(|text, sentence| format!("{text} {sentence}"))
}

/// `rows` are there if the caller may see them.
pub fn offboard(cx: &Cx, person: &Choice, rows: Option<&Rows>) -> Form {
    let change = ChangeInput::RemoveMember(MemberInput::new(cx.slug(), Some(person.value.clone())));
    let extent = rows.map_or("their teams, roles and grants".to_owned(), |rows| {
        let counts =
            [(rows.teams.len(), "team"), (rows.assignments.len(), "role"), (rows.grants.len(), "direct grant")];
        let [teams, roles, grants] = counts.map(|(count, noun)| words::count(count, noun));
        format!("{teams}, {roles} and {grants}")
    });
    let receipt = cx.to(Screen::Receipt(Leaver {
        key: person.value.clone(),
        name: person.label.clone(),
        was_managed: person.is_managed,
    }));
    Form::removal(format!("Offboard {}?", person.label), "Remove", "Removed from the organization.", [change])
        .intro(format!(
            "This removes them from the organization, with {extent}. You get a receipt afterwards. To keep their access for a \
             return, suspend them instead."
        ))
        .warn(directory::may_undo(std::slice::from_ref(person)))
        .then(move |_| Command::Go(receipt.clone()))
}
