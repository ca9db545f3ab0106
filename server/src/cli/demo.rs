//! The example company.

use std::sync::Arc;

use grantbook_core::{
    auth::{Credential, secret::Secret},
    change,
    change::{Command, Request},
};
use grantbook_demo::POLICY;
use grantbook_service::import::{
    Allowance,
    policy::{self, apply::PolicyImport, catalog::CatalogMode},
};
use grantbook_shared::{
    Code, Result,
    input::{CreateRoleInput, CreateTeamInput, GrantInput},
    v2::{ChangeInput, MemberInput},
};
use grantbook_store::{Store, Time};

use super::{recover, recover::FIRST_KEY, say};

/// The users who get a password, and what each shows.
const PEOPLE: [(&str, &str); 3] =
    [("root", "instance administrator"), ("ada", "owner of northwind"), ("priya", "team manager at northwind")];
const QUESTION: &str = r#"{"query":"{ canAccess(user: \"ben\", permission: \"deploys.run\", organization: \"northwind\", project: \"storefront\") }"}"#;

/// Loads the demo if the database is empty, and says how to try it.
pub async fn load(store: &Store, url: &str) -> Result<()> {
    let (key_command, key) = recover::admin_key("demo admin key")?;
    let import = Command::Import(Arc::new(PolicyImport {
        policy: policy::parse::document(POLICY, Allowance::INSTANCE)?,
        prune: false,
        catalog: CatalogMode::Add,
    }));
    let invitation = Secret::invitation()?;
    let mut jose = MemberInput::new(Some("northwind".into()), None);
    jose.username = Some("jose".into());
    let mut commands = vec![Command::RequireEmpty, import, key_command, Command::Invite(jose, invitation.clone())];
    let mut passwords = Vec::new();
    for (user, role) in PEOPLE {
        let (command, password) = recover::random_password(user).await?;
        commands.push(command);
        passwords.push(format!("  {user:<6} {password}  ({role})"));
    }
    match change::submit(store, Credential::CommandLine, Request { commands, ..Request::default() }).await {
        Ok(_) => {
            // The demo's key is this database's first.
            change::submit(store, Credential::CommandLine, Command::RequireNewMilestone(FIRST_KEY).into()).await.ok();
            for (user, changes) in history() {
                let commands = changes.into_iter().map(Command::Change).collect();
                let credential = Credential::Subject { key: user.to_owned(), expires_at: Time::MAX };
                change::submit(store, credential, Request { commands, ..Request::default() }).await?;
            }
            say(format!("\nLoaded the demo. These credentials are shown only once.\n\nAdmin key: {key}\n"));
            say(format!("Users and passwords:\n{}", passwords.join("\n")));
            say(format!("\nAn invitation to northwind, for a newcomer: {}", invitation.reveal()));
            say(format!("\nTry it:\n\n{}\n", curl(url, &key)));
        }
        Err(error) if error.code == Code::Conflict && error.index == Some(0) => {
            say("\nThe database is not empty, so the demo was not loaded and no new credentials were made.");
            say("If you lost them, `grantbook recover key` prints a new admin key.\n");
        }
        Err(error) => return Err(error),
    }
    Ok(())
}

/// What Northwind's admins have done since, which leaves something to tidy.
fn history() -> [(&'static str, Vec<ChangeInput>); 3] {
    let organization = || Some("northwind".to_owned());
    let grants = |users: &[&str], keys: &[&str], project: Option<&str>| {
        let mut changes = Vec::new();
        for &user in users {
            for &key in keys {
                let (user, permission, project) = (Some(user.to_owned()), key.to_owned(), project.map(str::to_owned));
                let input = GrantInput { organization: organization(), user, permission, project, username: None };
                changes.push(ChangeInput::GrantPermission(input));
            }
        }
        changes
    };
    let auditor = CreateRoleInput {
        organization: organization(),
        name: "auditor".into(),
        label: Some("Auditor".into()),
        permissions: Some(vec!["deploys.view".into(), "reports.view".into()]),
        ..Default::default()
    };
    let crew = CreateTeamInput {
        organization: organization(),
        slug: "launch".into(),
        name: Some("Launch Crew".into()),
        ..Default::default()
    };
    let mut exceptions = grants(&["ben", "dmitri", "hana"], &["tickets.edit", "invoices.view", "reports.run"], None);
    exceptions.extend(grants(&["fatima"], &["projects.edit", "deploys.run", "secrets.view"], Some("warehouse")));
    exceptions.push(ChangeInput::CreateRole(auditor));
    [
        ("ada", exceptions),
        ("priya", grants(&["chloe"], &["deploys.view"], Some("checkout"))),
        ("priya", vec![ChangeInput::CreateTeam(crew)]),
    ]
}

fn curl(url: &str, key: &str) -> String {
    format!("curl {url}/graphql -H 'Authorization: Bearer {key}' -H 'Content-Type: application/json' -d '{QUESTION}'")
}
