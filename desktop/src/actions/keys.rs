//! API keys.

use chrono::{DateTime, Local, TimeDelta, Utc};
use grantbook_shared::{
    Result,
    client::{mutations::RotateKey, objects::ApiKey},
    input::*,
    v2::{
        ApiKeyInput, ChangeInput,
        mutations::{Apply, CreateKey},
    },
};

use super::{overlap_field, overlap_seconds};
use crate::{
    choice::{Choice, Source},
    command::{Control, Field, Form, Values},
    context::Cx,
    dates,
};

pub fn create(cx: &Cx) -> Form {
    let name = Field::text("name", "Name").required().help("What it is for, such as Storefront backend.");
    let level = Field::new("level", "It may", Control::Segments(&["Check access", "Read everything", "Administer"]));
    let reach = Field::new("organization", "Where", Control::PickOrNone(Source::Organizations, "Every organization"));
    let reach = cx.instance().is_none().then(|| reach.chosen(cx.organization.map(Choice::from)));
    let own = cx.slug().filter(|_| reach.is_none());
    let form = Form::new("New API key", "Create", "API key created.").fields([name, level]).fields(reach);
    form.fields([end_field("Last day")]).call(
        move |values| {
            let level = if values.index("level") == 0 { ApiKeyLevel::Check } else { ApiKeyLevel::Admin };
            let mut input = ApiKeyInput::new(values.text("name"), level);
            (input.organization, input.expires_at) = (values.optional("organization").or(own.clone()), end(values)?);
            input.read_only = (values.index("level") == 1).then_some(true);
            Ok(input)
        },
        |client, input: Result<_>| Ok(Some(client.mutate(CreateKey::new(input?))?.create_api_key.secret)),
    )
}

fn end_field(label: &'static str) -> Field {
    Field::text("expiresAt", label).help("As year-month-day, such as 2030-03-31. Without one, it does not expire.")
}

/// The end of the day that was typed, in local time.
fn end(values: &Values) -> Result<Option<DateTime<Utc>>> {
    let Some(text) = values.optional("expiresAt") else { return Ok(None) };
    Ok(Some(dates::end_of_day(&text).map_err(|error| error.on("expiresAt"))? - TimeDelta::seconds(1)))
}

pub fn set_end(api_key: &ApiKey) -> Form {
    let key = api_key.id.inner().to_owned();
    let day = api_key.expires_at.map(|end| end.with_timezone(&Local).date_naive().to_string());
    Form::new(format!("End date of {}", api_key.name), "Save", "End date saved.")
        .intro("The keys that were made with it end then too.")
        .fields([end_field("Last day").value(day.as_ref())])
        .call(
            move |values| {
                let expires_at = end(values)?;
                Ok(ApiKeyExpiryInput { key: key.clone(), expires_at, never: Some(expires_at.is_none()) })
            },
            |client, input: Result<_>| {
                client.mutate(Apply::new(vec![ChangeInput::SetApiKeyExpiry(input?)])).map(|_| None)
            },
        )
}

pub fn rotate(api_key: &ApiKey) -> Form {
    let key = api_key.id.inner().to_owned();
    let overlap = overlap_field("The old key ends");
    Form::new(format!("Rotate the key {}", api_key.name), "Rotate", "API key rotated.")
        .intro(
            "You get a new key with the same name and rights. Keys that were made with the old one go on working, and still end with its owner.",
        )
        .fields([
            overlap,
            end_field("Last day of the new key")
                .help("As year-month-day. Without one, it lasts as long as the old key was to."),
        ])
        .call(
            move |values| {
                let overlap_seconds = overlap_seconds(values);
                Ok(RotateApiKeyInput { key: key.clone(), overlap_seconds, expires_at: end(values)? })
            },
            |client, input: Result<_>| Ok(Some(client.mutate(RotateKey { input: input? })?.rotate_api_key.secret)),
        )
}

pub fn rename(api_key: &ApiKey) -> Form {
    let key = api_key.id.inner().to_owned();
    Form::new(format!("Rename {}", api_key.name), "Rename", "API key renamed.")
        .fields([Field::text("name", "Name").required().value(&api_key.name)])
        .change(move |values| {
            ChangeInput::UpdateApiKey(UpdateApiKeyInput { key: key.clone(), name: values.text("name") })
        })
}

pub fn take_over(cx: &Cx, api_key: &ApiKey) -> Form {
    let user = cx.viewer.user.as_ref().map(|account| account.key.clone());
    let change = ChangeInput::TakeOverApiKey(TakeOverApiKeyInput { key: api_key.id.inner().to_owned(), user });
    let warning = api_key.first_owner.as_ref().or(api_key.owner.as_ref()).map(|owner| {
        let name = owner.name.as_ref().unwrap_or(&owner.key);
        format!("{name} knows its secret, so it still ends with them too. For a key that outlasts them, rotate it.")
    });
    Form::removal(format!("Take over the key {}?", api_key.name), "Take over", "API key taken over.", [change])
        .intro("It and all keys made with it will end when you stop being an owner.")
        .warn(move |_| warning.clone())
}

pub fn revoke(api_key: &ApiKey) -> Form {
    let change = ChangeInput::RevokeApiKey(RevokeApiKeyInput { key: api_key.id.inner().to_owned() });
    Form::removal(format!("Revoke the key {}?", api_key.name), "Revoke", "API key revoked.", [change])
        .intro("Every program that uses it, or a key made with it, is refused from its next request on.")
}
