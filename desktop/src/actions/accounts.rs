//! Accounts.

use grantbook_shared::{
    client::{mutations::SetPassword, objects::Account},
    input::*,
    v2::{ChangeInput, UserTokenInput, mutations::IssueToken},
};

use super::who;
use crate::{
    choice::{Choice, Source},
    command::{Control, Field, Form},
};

fn details(account: Option<&Account>) -> [Field; 3] {
    [
        Field::text("name", "Name").value(account.and_then(|account| account.name.as_ref())),
        Field::text("email", "Email").value(account.and_then(|account| account.email.as_ref())),
        Field::toggle(
            "instanceAdmin",
            "Instance administrator",
            account.is_some_and(|account| account.instance_admin == Some(true)),
        )
        .help("May do everything, in every organization."),
    ]
}

pub fn create() -> Form {
    let key = Field::text("key", "User key")
        .required()
        .help("Your application's own id for them. It cannot be changed later.");
    Form::new("New account", "Create", "Account created.").fields([key]).fields(details(None)).change(|values| {
        let key = values.text("key");
        let email = values.optional("email");
        let name = values.optional("name");
        ChangeInput::CreateUser(CreateUserInput { key, email, name, instance_admin: Some(values.on("instanceAdmin")) })
    })
}

pub fn edit(stored: &Account) -> Form {
    let account = Choice::from(stored);
    let form = Form::new(format!("Edit {}", account.label), "Save", "Account saved.").fields(details(Some(stored)));
    form.change(move |values| {
        let user = account.value.clone();
        let email = values.patch("email");
        let name = values.patch("name");
        ChangeInput::UpdateUser(UpdateUserInput { user, email, name, instance_admin: values.toggled("instanceAdmin") })
    })
}

pub fn set_active(people: &[Choice], active: bool) -> Form {
    let change = |person: &Choice| ChangeInput::SetUserActive(UserActiveInput { user: person.value.clone(), active });
    let changes = people.iter().map(change);
    if active {
        let form = Form::removal(format!("Reactivate {}?", who(people)), "Reactivate", "Reactivated.", changes);
        return form.intro("They get back the access that they had, in every organization.");
    }
    Form::removal(format!("Deactivate {}?", who(people)), "Deactivate", "Deactivated.", changes)
        .intro("They are signed out and have no access in any organization until they are reactivated.")
}

pub fn switch_profile(account: Choice) -> Form {
    let profile = Field::pick("profile", "Profile", Source::ProfilesOf(account.value.clone()));
    let form =
        Form::new(format!("Switch the profile of {}", account.label), "Switch", "Profile switched.").fields([profile]);
    form.intro("Roles with a profile count only while it is the active one, in every organization.").change(
        move |values| {
            ChangeInput::SwitchProfile(ProfileInput {
                user: Some(account.value.clone()),
                profile: values.text("profile"),
            })
        },
    )
}

pub fn set_password(account: Choice) -> Form {
    let password =
        Field::new("password", "New password", Control::Text { secret: true }).help("At least 8 characters.");
    Form::new(format!("Set a password for {}", account.label), "Set password", "Password set.")
        .intro("They are signed out everywhere.")
        .fields([password])
        .call(
            move |values| SetPassword {
                input: PasswordInput { user: account.value.clone(), password: values.text("password") },
            },
            |client, mutation| client.mutate(mutation).map(|_| None),
        )
}

pub fn issue_token(account: Choice) -> Form {
    const HOURS: [i32; 3] = [1, 12, 30 * 24];
    let life = Field::new("expiresInSeconds", "It lasts", Control::Segments(&["1 hour", "12 hours", "30 days"]));
    Form::new(format!("Issue a token for {}", account.label), "Issue", "Token issued.")
        .intro("Whoever has it acts as this person.")
        .fields([life])
        .call(
            move |values| {
                let expires_in_seconds = Some(3600 * HOURS[values.index("expiresInSeconds")]);
                let mut input = UserTokenInput::new(account.value.clone());
                input.expires_in_seconds = expires_in_seconds;
                IssueToken::new(input)
            },
            |client, mutation| Ok(Some(client.mutate(mutation)?.issue_user_token.token)),
        )
}

pub fn delete(account: Choice) -> Form {
    let change = ChangeInput::DeleteUser(DeleteUserInput { user: account.value });
    Form::removal(format!("Delete the account of {}?", account.label), "Delete", "Account deleted.", [change])
        .intro("They leave every organization, for good. The audit log keeps their name until they are erased.")
}
