//! Organizations.

use grantbook_shared::{client::objects::Organization, input::*, v2::ChangeInput};

use super::{name_and_slug, slug_field};
use crate::{
    choice::Source,
    command::{Command, Control, Field, Form},
    context::Cx,
    route::{Route, Screen},
};

pub fn create() -> Form {
    let owner = Field::new("owner", "Owner", Control::PickOrNone(Source::Accounts, "Nobody yet"));
    Form { makes_scope: true, ..Form::new("New organization", "Create", "Organization created.") }
        .fields(name_and_slug("Your application asks by it."))
        .fields([owner])
        .change(|values| {
            let slug = values.text("slug");
            let name = values.optional("name");
            let owner = values.optional("owner");
            ChangeInput::CreateOrganization(CreateOrganizationInput { slug, name, owner })
        })
        .then(|values| Command::Go(Route { organization: values.optional("slug"), screen: Screen::Overview }))
}

pub fn rename(organization: &Organization) -> Form {
    let slug = Some(organization.slug.clone());
    Form::new(format!("Rename {}", organization.name), "Rename", "Organization renamed.")
        .fields([Field::text("name", "Name").required().value(&organization.name)])
        .change(move |values| {
            ChangeInput::UpdateOrganization(UpdateOrganizationInput {
                organization: slug.clone(),
                name: values.text("name"),
            })
        })
}

pub fn change_slug(organization: &Organization) -> Form {
    let slug = organization.slug.clone();
    Form::new(format!("Change the short name of {}", organization.name), "Change", "Short name changed.")
        .fields([slug_field("Your application can go on asking by the old one.").value(&slug)])
        .change(move |values| {
            ChangeInput::RenameOrganization(RenameOrganizationInput::new(Some(slug.clone()), values.text("slug")))
        })
}

pub fn delete(cx: &Cx, organization: &Organization) -> Form {
    let change = ChangeInput::DeleteOrganization(DeleteOrganizationInput { organization: organization.slug.clone() });
    let route =
        Route { organization: cx.slug().filter(|open| *open != organization.slug), screen: Screen::Organizations };
    Form::removal(format!("Delete {}?", organization.name), "Delete", "Organization deleted.", [change])
        .intro("All its teams, projects, roles and API keys go with it, for good. Accounts and the audit log stay.")
        .then(move |_| Command::Go(route.clone()))
}
