//! Giving one person another's access.

use grantbook_shared::{
    Result,
    client::{
        Variables,
        objects::{Grant, TeamRow, UserAssignment},
        queries::{PersonAssignments, PersonGrants, PersonTeams},
    },
    input::{GrantInput, RoleAssignmentInput, TeamMemberInput},
    name::OWNER_ROLE,
    v2::ChangeInput,
};

use super::directory;
use crate::{api::Client, choice::Choice, command::Form, context::Cx, words};

/// How many teams and roles the form names.
const NAMED: usize = 12;

/// A person's own rows.
pub struct Rows {
    pub teams: Vec<TeamRow>,
    pub assignments: Vec<UserAssignment>,
    pub grants: Vec<Grant>,
}

impl Rows {
    pub fn load(client: &Client, variables: Variables) -> Result<Self> {
        Ok(Self {
            teams: client.pages::<PersonTeams>(variables.clone(), usize::MAX)?.items,
            assignments: client.pages::<PersonAssignments>(variables.clone(), usize::MAX)?.items,
            grants: client.pages::<PersonGrants>(variables, usize::MAX)?.items,
        })
    }

    /// The changes that would give these rows to `user`.
    fn changes(&self, organization: Option<String>, user: &str) -> Vec<ChangeInput> {
        let user = Some(user.to_owned());
        let mut changes = Vec::new();
        for row in &self.teams {
            let (organization, user, team) = (organization.clone(), user.clone(), row.team.slug.clone());
            changes.push(ChangeInput::AddTeamMember(TeamMemberInput { organization, team, user, username: None }));
        }
        for row in &self.assignments {
            let (organization, user, role) = (organization.clone(), user.clone(), row.role.name.clone());
            let project = row.project.as_ref().map(|project| project.slug.clone());
            changes.push(ChangeInput::AssignRole(RoleAssignmentInput {
                organization,
                user,
                role,
                project,
                ..Default::default()
            }));
        }
        for row in &self.grants {
            let (organization, user, permission) = (organization.clone(), user.clone(), row.permission.key.clone());
            let project = row.project.as_ref().map(|project| project.slug.clone());
            changes.push(ChangeInput::GrantPermission(GrantInput {
                organization,
                user,
                permission,
                project,
                username: None,
            }));
        }
        changes
    }
}

/// It adds what `receiver` lacks, and takes nothing away.
pub fn give(cx: &Cx, (model, rows): (&Choice, &Rows), (receiver, own): (&Choice, &Rows)) -> Form {
    let present = own.changes(cx.slug(), &receiver.value);
    let mut changes = rows.changes(cx.slug(), &receiver.value);
    changes.retain(|change| !present.contains(change));
    let count =
        |is_one: fn(&ChangeInput) -> bool, noun| words::count(changes.iter().filter(|it| is_one(it)).count(), noun);
    let mut names = Vec::from_iter(rows.teams.iter().map(|row| row.team.name.as_str()));
    names.extend(rows.assignments.iter().map(|row| row.role.label.as_str()));
    let named = match names.len() {
        0 => String::new(),
        total => format!("{} has {}. ", model.label, words::some_of(&names[..total.min(NAMED)], total)),
    };
    let intro = format!(
        "{named}This adds {}, {} and {}. {} keeps all that they have. A role with a profile counts once they choose it, \
         and nothing counts while they are suspended, so they may gain more than is shown here.",
        count(|change| matches!(change, ChangeInput::AddTeamMember(_)), "team"),
        count(|change| matches!(change, ChangeInput::AssignRole(_)), "role"),
        count(|change| matches!(change, ChangeInput::GrantPermission(_)), "direct grant"),
        receiver.label
    );
    let makes_an_owner =
        changes.iter().any(|change| matches!(change, ChangeInput::AssignRole(it) if it.role == OWNER_ROLE));
    let owner = makes_an_owner.then(|| format!("This makes {} an owner of the organization.", receiver.label));
    let warning = owner.or(directory::warning(&Vec::from_iter(rows.teams.iter().map(|row| Choice::from(&row.team)))));
    Form::new(format!("Give {} the access of {}?", receiver.label, model.label), "Give access", "Access given.")
        .intro(intro)
        .warn(move |_| warning.clone())
        .changes(move |_| changes.clone())
        .previewed()
}
