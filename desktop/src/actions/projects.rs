use grantbook_shared::{client::objects::Project, input::*, v2::ChangeInput};

use super::{name_and_slug, opening, returning, slug_field};
use crate::{
    command::{Field, Form},
    context::Cx,
    route::Screen,
};

pub fn create_project(cx: &Cx) -> Form {
    let organization = cx.slug();
    Form { makes_scope: true, ..Form::new("New project", "Create", "Project created.") }
        .intro("Access to the whole organization counts on it at once.")
        .fields(name_and_slug("Your application asks by it."))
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

pub fn change_slug(cx: &Cx, project: &Project) -> Form {
    let (organization, slug) = (cx.slug(), project.slug.clone());
    Form::new(format!("Change the short name of {}", project.name), "Change", "Short name changed.")
        .fields([slug_field("Your application can go on asking by the old one.").value(&slug)])
        .change(move |values| {
            ChangeInput::RenameProject(RenameProjectInput::new(organization.clone(), slug.clone(), values.text("slug")))
        })
}

pub fn delete_project(cx: &Cx, project: &Project) -> Form {
    let change =
        ChangeInput::DeleteProject(DeleteProjectInput { organization: cx.slug(), project: project.slug.clone() });
    Form::removal(format!("Delete the project {}?", project.name), "Delete", "Project deleted.", [change])
        .intro("The roles and grants on it go with it.")
        .then(returning(cx, Screen::Projects))
}
