//! Assigning, granting and revoking.

use grantbook_shared::{
    client::objects::{Path, Project},
    input::{GrantInput, RoleAssignmentInput},
    v2::ChangeInput,
};

use super::who;
use crate::{
    choice::{Choice, Source},
    command::{Control, Field, Form, Values},
    context::Cx,
    words::EVERYWHERE,
};

/// What the screen already knows, and the form therefore does not ask.
#[derive(Clone, Default)]
pub struct Given {
    pub people: Vec<Choice>,
    pub team: Option<Choice>,
    /// The role or the permission.
    pub held: Option<Choice>,
    pub project: Option<Choice>,
}

impl Given {
    pub fn to(people: impl IntoIterator<Item = Choice>) -> Self {
        Self { people: people.into_iter().collect(), ..Self::default() }
    }

    fn holder(&self) -> Option<String> {
        self.team
            .as_ref()
            .map(|team| team.label.clone())
            .or_else(|| (!self.people.is_empty()).then(|| who(&self.people)))
    }

    /// The key of each person, or else their username.
    fn users(&self, values: &Values) -> Vec<(Option<String>, Option<String>)> {
        let names = |person: &Choice| {
            let name = Some(person.value.clone());
            if person.is_username { (None, name) } else { (name, None) }
        };
        self.people.iter().chain(values.find("user").into_iter().flat_map(|field| &field.picks)).map(names).collect()
    }

    /// A project's admin must choose a project.
    fn scope(&self, cx: &Cx) -> Field {
        let control = match cx.may_assign(None) {
            None => Control::PickOrNone(Source::Projects, EVERYWHERE),
            Some(_) => Control::Pick(Source::Projects),
        };
        Field::new("project", "Where", control).chosen(self.project.clone())
    }
}

fn people_field() -> Field {
    Field::new("user", "People", Control::PickMany(Source::Assignees))
}

fn role_form(cx: &Cx, given: Given, form: Form, change: fn(RoleAssignmentInput) -> ChangeInput) -> Form {
    let holder = [
        Field::new("kind", "Who gets it", Control::Segments(&["People", "A team"])),
        people_field().when("kind", 0),
        Field::pick("team", "Team", Source::Teams).when("kind", 1),
    ];
    let role = Field::pick("role", "Role", Source::Roles).chosen(given.held.clone());
    let form =
        form.fields([role]).fields(holder.into_iter().filter(|_| given.holder().is_none())).fields([given.scope(cx)]);
    let organization = cx.slug();
    form.changes(move |values| {
        let role = values.text("role");
        let project = values.optional("project");
        let input = RoleAssignmentInput { organization: organization.clone(), role, project, ..Default::default() };
        let users = given.users(values).into_iter().map(|(user, username)| RoleAssignmentInput {
            user,
            username,
            ..input.clone()
        });
        let team = given.team.as_ref().map(|team| team.value.clone()).or(values.optional("team"));
        users.chain(team.map(|team| RoleAssignmentInput { team: Some(team), ..input.clone() })).map(change).collect()
    })
}

pub fn assign(cx: &Cx, given: Given) -> Form {
    let title = given.holder().map_or("Assign a role".to_owned(), |holder| format!("Assign a role to {holder}"));
    let team = given.team.clone();
    let default_team = move |values: &Values| {
        let picked = values.find("team").and_then(|field| field.picks.first());
        team.as_ref().or(picked).filter(|team| team.is_default).map(|team| team.label.clone())
    };
    let is_for_default_team = default_team.clone();
    let form = Form::new(title, "Assign", "Role assigned.")
        .warn(move |values| {
            Some(format!("{} is a default team, so every new person gets this role too.", default_team(values)?))
        })
        .previewed_if(move |values| is_for_default_team(values).is_some());
    role_form(cx, given, form, ChangeInput::AssignRole)
}

/// Takes a role that is yet to be chosen from several people.
pub fn unassign(cx: &Cx, given: Given) -> Form {
    let form = Form::new(format!("Revoke a role from {}", who(&given.people)), "Revoke", "Role revoked.");
    let form = form
        .intro("This takes back assignments with exactly this role and place. Roles that come through a team stay.");
    role_form(cx, given, Form { destructive: true, ..form }, ChangeInput::RevokeRole)
}

pub fn grant(cx: &Cx, given: Given) -> Form {
    let title =
        given.holder().map_or("Grant a permission".to_owned(), |holder| format!("Grant a permission to {holder}"));
    let permission = Field::pick("permission", "Permission", Source::Permissions).chosen(given.held.clone());
    let form = Form::new(title, "Grant", "Permission granted.")
        .intro("A direct grant suits an exception. For anything regular, use a role.");
    let form = form.fields([permission]).fields(given.people.is_empty().then(people_field)).fields([given.scope(cx)]);
    let organization = cx.slug();
    form.changes(move |values| {
        let permission = values.text("permission");
        let project = values.optional("project");
        let input = GrantInput { organization: organization.clone(), permission, project, ..Default::default() };
        given
            .users(values)
            .into_iter()
            .map(|(user, username)| ChangeInput::GrantPermission(GrantInput { user, username, ..input.clone() }))
            .collect()
    })
}

/// An assignment or a grant that exists.
#[derive(Clone)]
pub struct Link<'a> {
    pub holder: Choice,
    pub of_team: bool,
    pub held: Choice,
    pub is_grant: bool,
    pub project: Option<&'a Project>,
}

impl<'a> Link<'a> {
    /// The row that a person's path goes through.
    pub fn of_path(person: &Choice, path: &'a Path) -> Self {
        let listed = path.chain.first().map_or("", |permission| &permission.key);
        Self {
            holder: path.team.as_ref().map_or_else(|| person.clone(), Choice::from),
            of_team: path.team.is_some(),
            held: path.role.as_ref().map_or_else(|| Choice::new(listed, listed), Choice::from),
            is_grant: path.role.is_none(),
            project: path.project.as_ref(),
        }
    }

    pub fn revocation(&self) -> String {
        let place = self.project.map(|project| format!(" on {}", project.name)).unwrap_or_default();
        let all = if self.of_team { "all of " } else { "" };
        format!("Revoke {} from {all}{}{place}", self.held.label, self.holder.label)
    }

    /// "Editor on Storefront".
    pub fn held_in_scope(&self) -> String {
        format!(
            "{}{}",
            self.held.label,
            self.project.map(|project| format!(" on {}", project.name)).unwrap_or_default()
        )
    }

    pub fn revoking_change(&self, organization: Option<String>) -> ChangeInput {
        let project = self.project.map(|project| project.slug.clone());
        let holder = Some(self.holder.value.clone());
        let held = self.held.value.clone();
        let (user, team) = if self.of_team { (None, holder) } else { (holder, None) };
        if self.is_grant {
            ChangeInput::RevokePermission(GrantInput { organization, user, permission: held, project, username: None })
        } else {
            ChangeInput::RevokeRole(RoleAssignmentInput {
                organization,
                user,
                team,
                role: held,
                project,
                username: None,
            })
        }
    }

    pub fn revoke(&self, cx: &Cx) -> Form {
        let change = self.revoking_change(cx.slug());
        let form = Form::removal(format!("{}?", self.revocation()), "Revoke", "Access revoked.", [change]);
        form.intro(if self.of_team {
            "This is the team's role, so it concerns everyone in the team and in the teams below it."
        } else {
            ""
        })
    }
}
