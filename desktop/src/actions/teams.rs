use grantbook_shared::{
    client::objects::Team,
    input::*,
    v2::{ChangeInput, Privilege},
};

use super::{directory, name_and_slug, opening, returning, slug_field};
use crate::{
    choice::{Choice, Source},
    command::{Control, Field, Form},
    context::Cx,
    route::Screen,
};

fn parent_field(parent: Option<Choice>) -> Field {
    let field = Field::new("parent", "Part of", Control::PickOrNone(Source::Teams, "No other team"));
    field.help("Its people also get the roles of that team, and of the teams above that.").chosen(parent)
}

/// Only an owner can turn it on.
fn default_field(cx: &Cx, is_default: bool) -> Option<Field> {
    let field = Field::toggle("isDefault", "Put every new person into it", is_default)
        .help("Whoever may add people can then give its roles. Those who are here already are not added.");
    (is_default || cx.may(Privilege::ManageOrganization).is_none()).then_some(field)
}

pub fn create_team(cx: &Cx, parent: Option<Choice>) -> Form {
    let organization = cx.slug();
    Form::new("New team", "Create", "Team created.")
        .fields(name_and_slug("How files and programs refer to it."))
        .fields([parent_field(parent)])
        .fields(default_field(cx, false))
        .change(move |values| {
            ChangeInput::CreateTeam(CreateTeamInput {
                organization: organization.clone(),
                slug: values.text("slug"),
                name: values.optional("name"),
                parent: values.optional("parent"),
                is_default: Some(values.on("isDefault")),
            })
        })
        .then(opening(cx, Screen::Team, "slug"))
}

pub fn edit_team(cx: &Cx, team: &Team) -> Form {
    let organization = cx.slug();
    let slug = team.slug.clone();
    let parent = team.parent.as_ref().map(|parent| Choice::new(&parent.slug, &parent.name));
    let handed_over = Field::toggle("managedByDirectory", "Hand it to the directory", team.managed_by_directory)
        .help("The directory can then put anyone into it, rename it and delete it.");
    let warning = directory::warning(&[team.into()]);
    Form::new(format!("Edit {}", team.name), "Save", "Team saved.")
        .fields([Field::text("name", "Name").required().value(&team.name), slug_field("").value(&team.slug)])
        .fields([parent_field(parent)])
        .fields(default_field(cx, team.is_default))
        .fields(cx.may(Privilege::ManageOrganization).is_none().then_some(handed_over))
        .previewed_if(|values| values.edited("parent").is_some() || values.toggled("isDefault").is_some())
        .warn(move |values| values.edited("name").and(warning.clone()))
        .change(move |values| {
            ChangeInput::UpdateTeam(UpdateTeamInput {
                organization: organization.clone(),
                team: slug.clone(),
                slug: values.edited("slug"),
                name: values.edited("name"),
                parent: values.patch("parent"),
                is_default: values.toggled("isDefault"),
                managed_by_directory: values.toggled("managedByDirectory"),
            })
        })
        .then(opening(cx, Screen::Team, "slug"))
}

pub fn delete_team(cx: &Cx, team: &Team) -> Form {
    let change = ChangeInput::DeleteTeam(DeleteTeamInput { organization: cx.slug(), team: team.slug.clone() });
    Form::removal(format!("Delete the team {}?", team.name), "Delete", "Team deleted.", [change])
        .warn(directory::may_undo(&[team.into()]))
        .intro("Its people stay in the organization, and the teams in it move up.")
        .then(returning(cx, Screen::Teams))
}
