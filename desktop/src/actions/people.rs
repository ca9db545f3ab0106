//! Members, and their places in teams.

use grantbook_shared::{
    client::{
        mutations::ConfirmMembers,
        objects::{Organization, Person},
    },
    input::{ConfirmMembersInput, LeaveInput, LinkMemberInput, TeamMemberInput, UpdateMemberInput},
    v2::{ChangeInput, MemberInput, Privilege},
};

use super::{
    directory::{self, may_undo},
    opening, returning, who,
};
use crate::{
    choice::{Choice, Source},
    command::{Command, Control, Field, Form, Values},
    context::Cx,
    route::{Route, Screen},
    words,
};

pub fn edit(cx: &Cx, person: &Person) -> Form {
    let is_owner = cx.may(Privilege::ManageOrganization).is_none();
    let username = Field::text("newUsername", "Username").value(person.username.as_ref());
    let fields = [
        Field::text("name", "Name").value(person.name.as_ref()),
        Field::text("email", "Email").value(person.email.as_ref()),
    ];
    let form = Form::new(format!("Edit {}", person.title()), "Save", "Person saved.")
        .warn(may_undo(&[person.into()]))
        .fields(fields)
        .fields(is_owner.then_some(username));
    let organization = cx.slug();
    let user = Some(person.key.clone());
    form.intro(if is_owner { "" } else { "Only an owner can change a username." }).change(move |values| {
        ChangeInput::UpdateMember(UpdateMemberInput {
            organization: organization.clone(),
            user: user.clone(),
            username: None,
            new_username: values.patch("newUsername"),
            name: values.patch("name"),
            email: values.patch("email"),
        })
    })
}

fn linking(cx: &Cx, person: &Person, form: Form, merges: fn(&Values) -> bool) -> Form {
    let input = LinkMemberInput { organization: cx.slug(), user: Some(person.key.clone()), ..Default::default() };
    let change = move |values: &Values| {
        let merge = Some(merges(values));
        ChangeInput::LinkMember(LinkMemberInput { account: values.text("account"), merge, ..input.clone() })
    };
    Form { destructive: true, ..form }.change(change).then(opening(cx, Screen::Person, "account"))
}

pub fn link(cx: &Cx, person: &Person) -> Form {
    let form = Form::new(format!("Link {} to an account", person.title()), "Link", "Account linked.")
        .intro("The account takes over this person's teams, roles and grants.")
        .fields([Field::pick("account", "Account", Source::Accounts)])
        .fields([Field::toggle("merge", "If the account is here already, merge the two", false)]);
    linking(cx, person, form, |values| values.on("merge"))
}

pub fn move_to_account(cx: &Cx, person: &Person) -> Form {
    let form = Form::new(format!("Move {} to another account", person.title()), "Move", "Membership moved.")
        .intro("The other account takes over this person's teams, roles and grants. If it is here already, the two are merged.")
        .fields([Field::pick("account", "Account", Source::Accounts)]);
    linking(cx, person, form, |_| true)
}

pub fn merge(cx: &Cx, person: &Person) -> Form {
    let form = Form::new(format!("Merge {} into another person", person.title()), "Merge", "People merged.")
        .intro(
            "The person who stays gets all teams, roles and grants of both, and keeps their own names and sign-in. \
             If either is suspended, they will be.",
        )
        .fields([Field::pick("account", "Who stays", Source::People)]);
    linking(cx, person, form, |_| true)
}

fn each(cx: &Cx, people: &[Choice], change: fn(MemberInput) -> ChangeInput) -> Vec<ChangeInput> {
    let input = |person: &Choice| MemberInput::new(cx.slug(), Some(person.value.clone()));
    people.iter().map(input).map(change).collect()
}

/// "They are Ada, Ben and 38 more. ", unless the title has named them. An impact leaves out those for whom nothing counts.
fn listed(people: &[Choice]) -> String {
    let names = Vec::from_iter(people.iter().take(40).map(|person| person.label.as_str()));
    if people.len() > 1 { format!("They are {}. ", words::some_of(&names, people.len())) } else { String::new() }
}

pub fn suspend(cx: &Cx, people: &[Choice]) -> Form {
    Form::removal(
        format!("Suspend {}?", who(people)),
        "Suspend",
        "Suspended.",
        each(cx, people, ChangeInput::SuspendMember),
    )
    .intro("They keep their teams, roles and grants, and have no access here until they are restored.")
}

pub fn restore(cx: &Cx, people: &[Choice]) -> Form {
    Form::removal(
        format!("Restore {}?", who(people)),
        "Restore",
        "Restored.",
        each(cx, people, ChangeInput::RestoreMember),
    )
    .warn(may_undo(people))
    .intro("Their teams, roles and grants count again.")
}

pub fn confirm(cx: &Cx, people: &[Choice]) -> Form {
    let input = ConfirmMembersInput::new(cx.slug(), people.iter().map(|person| person.value.clone()).collect());
    Form::new(format!("Confirm {}?", who(people)), "Confirm", "Confirmed.")
        .intro(
            "Whoever may add people can invite any name and accept the invitation themselves. Confirm only those whom you \
             know to be who their name says. The directory can then put them into its teams, and they keep their access \
             when their inviter goes.",
        )
        .call(move |_| ConfirmMembers::new(input.clone()), |client, mutation| client.mutate(mutation).map(|_| None))
}

pub fn leave(organization: &Organization) -> Form {
    let change = ChangeInput::LeaveOrganization(LeaveInput { organization: organization.slug.clone() });
    Form::removal(format!("Leave {}?", organization.name), "Leave", "You have left.", [change])
        .intro("You lose your teams, roles and grants here. Coming back takes a new invitation.")
        .then(|_| Command::Go(Route { organization: None, screen: Screen::Organizations }))
}

pub fn remove(cx: &Cx, people: &[Choice]) -> Form {
    let changes = each(cx, people, ChangeInput::RemoveMember);
    Form::removal(
        format!("Remove {} from the organization?", who(people)),
        "Remove",
        "Removed from the organization.",
        changes,
    )
    .warn(may_undo(people))
    .intro(listed(people) + "Their teams, roles and grants here go with them. Other organizations are not touched. To keep them for a return, suspend instead.")
    .then(returning(cx, Screen::People))
}

fn place(organization: Option<String>, team: &str, user: &str) -> TeamMemberInput {
    TeamMemberInput { organization, team: team.to_owned(), user: Some(user.to_owned()), username: None }
}

pub fn join_team(cx: &Cx, people: Vec<Choice>) -> Form {
    join(cx, people, None)
}

/// Adds people to a team, which may be chosen already.
pub fn join(cx: &Cx, people: Vec<Choice>, team: Option<Choice>) -> Form {
    let organization = cx.slug();
    Form::new(format!("Add {} to a team", who(&people)), "Add", "Added to the team.")
        .fields([Field::pick("team", "Team", Source::Teams).chosen(team)])
        .warn(|values| directory::warning(&values.find("team")?.picks))
        .changes(move |values| {
            people
                .iter()
                .map(|person| {
                    ChangeInput::AddTeamMember(place(organization.clone(), &values.text("team"), &person.value))
                })
                .collect()
        })
}

pub fn staff_team(cx: &Cx, team: Choice) -> Form {
    let organization = cx.slug();
    let people = Field::new("user", "People", Control::PickMany(Source::People));
    Form::new(format!("Add people to {}", team.label), "Add", "Added to the team.")
        .warn(may_undo(std::slice::from_ref(&team)))
        .fields([people])
        .changes(move |values| {
            values
                .picks("user")
                .iter()
                .map(|user| ChangeInput::AddTeamMember(place(organization.clone(), &team.value, user)))
                .collect()
        })
}

pub fn leave_team(cx: &Cx, person: &Choice, team: &Choice) -> Form {
    let change = ChangeInput::RemoveTeamMember(place(cx.slug(), &team.value, &person.value));
    Form::removal(format!("Remove {} from {}?", person.label, team.label), "Remove", "Removed from the team.", [change])
        .warn(may_undo(std::slice::from_ref(team)))
}
