//! Connecting a directory, and what it would undo.

use grantbook_shared::{
    input::ApiKeyLevel,
    v2::{ApiKeyInput, mutations::CreateKey},
};

use crate::{
    choice::Choice,
    command::{Field, Form, Values},
    context::Cx,
};

pub fn address(cx: &Cx) -> String {
    format!("{}/scim/v2", cx.data.client.address)
}

pub fn connect(cx: &Cx) -> Form {
    let organization = cx.slug();
    let name = Field::text("name", "Name").required().help("What the audit log calls it, such as Entra or Okta.");
    let warning =
        cx.instance().map(|_| "The key ends if you stop being an owner. Before then, have another owner rotate it.");
    Form::new("Connect a directory", "Make a key", "Directory key created.")
        .intro("With its key, the directory can add, rename, suspend and remove anyone here, and fill its own teams.")
        .warn(move |_| warning.map(str::to_owned))
        .advice("Give the provider this key as its token, with the address on this screen.")
        .fields([name])
        .call(
            move |values| {
                let mut input = ApiKeyInput::new(values.text("name"), ApiKeyLevel::Scim);
                input.organization.clone_from(&organization);
                input
            },
            |client, input| Ok(Some(client.mutate(CreateKey::new(input))?.create_api_key.secret)),
        )
}

/// A warning for a form that changes these people or teams.
pub fn may_undo(subjects: &[Choice]) -> impl Fn(&Values) -> Option<String> + use<> {
    let warning = warning(subjects);
    move |_| warning.clone()
}

pub fn warning(subjects: &[Choice]) -> Option<String> {
    let managed: Vec<&Choice> = subjects.iter().filter(|subject| subject.is_managed).collect();
    let name = match &managed[..] {
        [] => return None,
        [only] => only.label.clone(),
        several => format!("{} of them", several.len()),
    };
    Some(format!("The directory manages {name}, and may undo this. For a change that lasts, make it there."))
}
