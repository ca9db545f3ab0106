//! Teams and projects.

use grantbook_shared::{
    client::objects::{Project, Team},
    input::*,
};

use super::{opening, returning};
use crate::{
    command::{Field, Form},
    context::Cx,
    route::Screen,
};

pub fn slug_field(help: &'static str) -> Field {
    Field::text("slug", "Short name").required().help(help)
}

pub fn create_team(cx: &Cx) -> Form {
    let organization = cx.slug();
    Form::new("New team", "Create", "Team created.")
        .fields([slug_field("How files and programs refer to it, such as design."), Field::text("name", "Name")])
        .change(move |values| {
            ChangeInput::CreateTeam(CreateTeamInput {
                organization: organization.clone(),
                slug: values.text("slug"),
                name: values.optional("name"),
            })
        })
        .then(opening(cx, Screen::Team, "slug"))
}

pub fn edit_team(cx: &Cx, team: &Team) -> Form {
    let organization = cx.slug();
    let slug = team.slug.clone();
    Form::new(format!("Edit {}", team.name), "Save", "Team saved.")
        .fields([Field::text("name", "Name").required().value(&team.name), slug_field("").value(&team.slug)])
        .change(move |values| {
            let team = slug.clone();
            let slug = values.edited("slug");
            let name = values.edited("name");
            ChangeInput::UpdateTeam(UpdateTeamInput { organization: organization.clone(), team, slug, name })
        })
        .then(opening(cx, Screen::Team, "slug"))
}

pub fn delete_team(cx: &Cx, team: &Team) -> Form {
    let change = ChangeInput::DeleteTeam(DeleteTeamInput { organization: cx.slug(), team: team.slug.clone() });
    Form::removal(format!("Delete the team {}?", team.name), "Delete", "Team deleted.", [change])
        .intro("Its people stay in the organization.")
        .then(returning(cx, Screen::Teams))
}

pub fn create_project(cx: &Cx) -> Form {
    let organization = cx.slug();
    Form::new("New project", "Create", "Project created.")
        .intro("Access to the whole organization counts on it at once.")
        .fields([
            slug_field("Your application asks by it, so it cannot be changed later."),
            Field::text("name", "Name"),
        ])
        .change(move |values| {
            let slug = values.text("slug");
            let name = values.optional("name");
            ChangeInput::CreateProject(CreateProjectInput { organization: organization.clone(), slug, name })
        })
        .then(opening(cx, Screen::Project, "slug"))
}

pub fn rename_project(cx: &Cx, project: &Project) -> Form {
    let organization = cx.slug();
    let slug = project.slug.clone();
    Form::new(format!("Rename {}", project.name), "Rename", "Project renamed.")
        .fields([Field::text("name", "Name").required().value(&project.name)])
        .change(move |values| {
            ChangeInput::UpdateProject(UpdateProjectInput {
                organization: organization.clone(),
                project: slug.clone(),
                name: values.text("name"),
            })
        })
}

pub fn delete_project(cx: &Cx, project: &Project) -> Form {
    let change =
        ChangeInput::DeleteProject(DeleteProjectInput { organization: cx.slug(), project: project.slug.clone() });
    Form::removal(format!("Delete the project {}?", project.name), "Delete", "Project deleted.", [change])
        .intro("The roles and grants on it go with it.")
        .then(returning(cx, Screen::Projects))
}
