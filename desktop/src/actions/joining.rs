//! Adding people, and inviting them.

use grantbook_shared::{
    Result,
    client::objects::Person,
    input::{RoleAssignmentInput, TeamMemberInput},
    v2::{ChangeInput, MemberInput, Privilege, mutations::Invite},
};

use crate::{
    api::Client,
    choice::{Choice, Source},
    command::{Control, Field, Form, Values},
    context::Cx,
    words::EVERYWHERE,
};

const ADVICE: &str = "Send this to them yourself. They enter it under Invitation when they open Grantbook, or in your \
                      application. It works once, for 7 days, and gives whoever has it this person's access.";

pub fn add(cx: &Cx) -> Form {
    add_with(cx, None)
}

/// The form for a new person, with a role that is chosen already.
pub fn add_with(cx: &Cx, role: Option<Choice>) -> Form {
    let account = [
        Field::segments("kind", "", &["A new person", "An existing account"], 0),
        Field::pick("user", "Account", Source::Accounts).when("kind", 1),
    ];
    let username = Field::text("username", "Username")
        .help("Give a username or an email. If you pick teams or roles and no username, the email becomes it.");
    let several = |name, label, source, privilege| {
        let field = Field::new(name, label, Control::PickMany(source)).optional();
        cx.may(privilege).is_none().then_some(field)
    };
    let invite = Field::toggle("invite", "Invite them to sign in", cx.instance().is_some()).when("kind", 0);
    let scope = Field::new("project", "Where those roles count", Control::PickOrNone(Source::Projects, EVERYWHERE));
    let (organization, same) = (cx.slug(), cx.slug());
    Form::new("Add a person", "Add", "Person added.")
        .fields(account.into_iter().filter(|_| cx.instance().is_none()))
        .fields([Field::text("name", "Name"), Field::text("email", "Email"), username])
        .fields(several("team", "Teams", Source::Teams, Privilege::ManageTeams))
        .fields(several("role", "Roles", Source::Roles, Privilege::ManageAssignments).map(|field| field.chosen(role)))
        .fields(cx.may(Privilege::ManageAssignments).is_none().then_some(scope))
        .fields([invite, Field::toggle("guest", "A guest, who joins no default team", false)])
        .changes(move |values| additions(person(organization.clone(), values), values))
        .call_after(move |values| {
            let input = person(same.clone(), values);
            (values.on("invite") && input.user.is_none()).then(|| Box::new(|client: &Client| send(client, input)) as _)
        })
        .advice(ADVICE)
        .message(message(cx))
}

fn message(cx: &Cx) -> String {
    format!(
        "You are invited to {}.\n\nOpen the Grantbook app, enter the server address {}, choose Invitation, and paste this:\n\n\
         {{secret}}\n\nIt works once, for 7 days. Do not pass it on.",
        cx.organization.map_or("an organization", |organization| &organization.name),
        cx.data.client.address
    )
}

fn person(organization: Option<String>, values: &Values) -> MemberInput {
    let [user, mut username, email, name] = ["user", "username", "email", "name"].map(|field| values.optional(field));
    let gets_access = !values.picks("team").is_empty() || !values.picks("role").is_empty();
    if user.is_none() && username.is_none() && (gets_access || email.is_none()) {
        // The changes that follow name them by it. An empty one has the server blame a field that the form shows.
        username = Some(email.clone().unwrap_or_default());
    }
    let mut input = MemberInput::new(organization, user);
    (input.username, input.email, input.name) = (username, email, name);
    input.default_teams = values.on("guest").then_some(false);
    input
}

fn additions(person: MemberInput, values: &Values) -> Vec<ChangeInput> {
    let MemberInput { organization, user, username, .. } = person.clone();
    let username = username.filter(|_| user.is_none());
    let place = TeamMemberInput { organization, user, username, ..Default::default() };
    let mut changes = vec![ChangeInput::AddMember(person)];
    for team in values.picks("team") {
        changes.push(ChangeInput::AddTeamMember(TeamMemberInput { team, ..place.clone() }));
    }
    for role in values.picks("role") {
        let TeamMemberInput { organization, user, username, .. } = place.clone();
        changes.push(ChangeInput::AssignRole(RoleAssignmentInput {
            organization,
            user,
            username,
            role,
            project: values.optional("project"),
            ..Default::default()
        }));
    }
    changes
}

fn send(client: &Client, input: MemberInput) -> Result<Option<String>> {
    Ok(Some(client.mutate(Invite::new(input))?.invite_member.secret))
}

fn by_key(cx: &Cx, person: &Person) -> MemberInput {
    MemberInput::new(cx.slug(), Some(person.key.clone()))
}

pub fn invite(cx: &Cx, person: &Person) -> Form {
    let input = by_key(cx, person);
    let form = match person.invitation {
        Some(_) => Form::new(format!("Invite {} again", person.title()), "Replace", "Invitation replaced.")
            .intro("The invitation that they have stops working."),
        None => Form::new(format!("Invite {}", person.title()), "Invite", "Invitation made.")
            .intro("You get a secret to pass on, with which they can sign in."),
    };
    form.call(move |_| input.clone(), send).advice(ADVICE).message(message(cx))
}

pub fn revoke(cx: &Cx, person: &Person) -> Form {
    let change = ChangeInput::RevokeInvitation(by_key(cx, person));
    Form::removal(format!("Revoke the invitation of {}?", person.title()), "Revoke", "Invitation revoked.", [change])
        .intro("Its secret stops working. They stay in the organization, with their teams and roles.")
}
