//! Asking for access, and deciding on that.

use grantbook_shared::v2::{
    AccessRequestInput, ChangeInput, DecideAccessRequestInput, OpaqueId, WithdrawAccessRequestInput,
    mutations::{RequestAccess, WithdrawRequest},
    queries::{AccessRequest, AccessSuggestion},
};

use crate::{
    choice::{Choice, Source},
    command::{Control, Field, Form, Values},
    context::{Cx, Gate, Restriction::Hidden},
    words::EVERYWHERE,
};

pub fn may_ask(cx: &Cx) -> Gate {
    (cx.viewer.user.is_none() || cx.organization.is_none())
        .then_some(Hidden("Only a signed-in member can ask for access."))
}

fn sending(cx: &Cx, form: Form, fill: impl Fn(&Values, &mut AccessRequestInput) + 'static) -> Form {
    let organization = cx.slug();
    let reason = Field::text("reason", "Why you need it")
        .required()
        .help("Whoever decides sees this, and the audit log keeps it.");
    let request = move |values: &Values| {
        let mut input = AccessRequestInput::new(organization.clone(), values.text("reason"));
        fill(values, &mut input);
        RequestAccess::new(input)
    };
    form.fields([reason]).call(request, |client, request| client.mutate(request).map(|_| None))
}

fn form(title: String) -> Form {
    Form::new(title, "Send", "Request sent. It is under Requests.")
}

pub fn ask(cx: &Cx) -> Form {
    let scope =
        |kind| Field::new("project", "Where", Control::PickOrNone(Source::Projects, EVERYWHERE)).when("kind", kind);
    let form = form("Ask for access".to_owned())
        .intro("If you only know the permission that you lack, the access explorer finds a role or a team that has it.")
        .fields([
            Field::segments("kind", "", &["A role", "A team", "A permission"], 0),
            Field::pick("role", "Role", Source::Roles).when("kind", 0),
            Field::pick("team", "Team", Source::Teams).when("kind", 1),
            Field::pick("permission", "Permission", Source::Permissions).when("kind", 2),
            scope(0),
            scope(2),
        ]);
    sending(cx, form, |values, input| {
        [input.role, input.team, input.permission, input.project] =
            ["role", "team", "permission", "project"].map(|name| values.optional(name));
    })
}

/// Asks for a suggested role or team, or without one for the permission itself.
pub fn ask_for(
    cx: &Cx,
    title: String,
    suggestion: Option<&AccessSuggestion>,
    permission: &Choice,
    project: Option<&Choice>,
) -> Form {
    let (role, team) = suggestion.map(|it| (it.role.clone(), it.team.clone())).unwrap_or_default();
    let permission = suggestion.is_none().then(|| permission.value.clone());
    let project = project.filter(|_| team.is_none()).map(|project| project.value.clone());
    sending(cx, form(title), move |_, input| {
        (input.role, input.team, input.permission, input.project) =
            (role.clone(), team.clone(), permission.clone(), project.clone());
    })
}

fn id(request: &AccessRequest) -> OpaqueId {
    OpaqueId::new(request.id.inner().to_owned())
}

pub fn decide(request: &AccessRequest, approve: bool) -> Form {
    let name = &request.member.display_name;
    let change = ChangeInput::DecideAccessRequest(DecideAccessRequestInput::new(id(request), approve));
    let (verb, done) = if approve { ("Approve", "Request approved.") } else { ("Deny", "Request denied.") };
    let warning = match &request.member {
        member if approve && member.suspended => {
            Some(format!("{name} is suspended. They get this once they are restored."))
        }
        member if approve && !member.confirmed => Some(format!("No owner has confirmed who {name} is.")),
        _ => None,
    };
    Form::new(format!("{verb} the request of {name}?"), verb, done)
        .intro(format!("{}.\n“{}”\n\nThey see the reason that you give.", request.summary, request.reason))
        .warn(move |_| warning.clone())
        .change(move |_| change.clone())
        .previewed()
}

pub fn withdraw(request: &AccessRequest) -> Form {
    let input = WithdrawAccessRequestInput::new(id(request));
    Form::new("Withdraw your request?", "Withdraw", "Request withdrawn.")
        .intro(&request.summary)
        .call(move |_| WithdrawRequest::new(input.clone()), |client, request| client.mutate(request).map(|_| None))
}
