use std::{collections::HashSet, path::PathBuf};

use clap::Args;
use grantbook_service::import::spreadsheet::{checks, checks::Expectation};
use grantbook_shared::{
    Code, Privilege, Result,
    files::{ExportOptions, Format, ImportOptions, Problem},
    input::AccessCheck,
    limits::CHECKS,
    name::fold,
    policy::Policy,
};
use serde_json::{Value, json};

use super::{ask, backend::Backend, terminal, terminal::say};

#[derive(Args)]
#[command(after_help = "The exit status is 0 if all checks pass, 1 if one fails and 2 for an error.")]
pub struct Test {
    /// A policy document.
    policy: PathBuf,
    /// A CSV file with the columns user, permission, organization, project and allowed.
    checks: PathBuf,
}

fn variables(AccessCheck { user, permission, organization, project, .. }: &AccessCheck) -> Value {
    json!({ "user": user, "permission": permission, "organization": organization, "project": project })
}

impl Test {
    pub async fn run(self) -> Result<bool> {
        if matches!(Format::of_file(&self.checks), Some(Format::Yaml | Format::Json)) {
            return Err(Code::Invalid.because("Give the policy document first, and then the CSV file of checks."));
        }
        let expectations = checks::read(&terminal::read(&self.checks)?).map_err(|error| {
            terminal::rejection(
                &self.checks,
                &error.into_all().into_iter().map(Problem::from).collect::<Vec<_>>(),
                "Nothing was tested.",
            )
        })?;
        let (backend, _folder) = Backend::scratch().await?;
        let plan = backend
            .import(terminal::read(&self.policy)?, ImportOptions::default(), terminal::progress("Reading"))
            .await?;
        if !plan.problems.is_empty() {
            return Err(terminal::rejection(&self.policy, &plan.problems, "Nothing was tested."));
        }
        warn_of_slips(&backend, &expectations).await?;
        let mut failures = 0;
        for chunk in expectations.chunks(CHECKS) {
            let checks: Value = chunk.iter().map(|it| variables(&it.check)).collect();
            let answers = backend
                .query(
                    "query($checks: [AccessCheck!]!) { canAccessMany(checks: $checks) }",
                    json!({ "checks": checks }),
                )
                .await?;
            for (_, Expectation { row, check, allowed }) in
                chunk.iter().enumerate().filter(|(index, it)| answers["canAccessMany"][index] != it.allowed)
            {
                let [user, organization] =
                    [&check.user, &check.organization].map(|name| name.as_deref().unwrap_or_default());
                let project = check.project.as_ref().map(|slug| format!(" on project {slug}")).unwrap_or_default();
                let (should, does) = if *allowed { ("should have", "does not") } else { ("should not have", "does") };
                say(format!("Row {row}: {user} {should} {}{project} in {organization}, but {does}.", check.permission));
                ask::reasons(&ask::explain(&backend, variables(check)).await?)
                    .iter()
                    .for_each(|line| say(format!("  {line}")));
                failures += 1;
            }
        }
        say(format!("{} passed, {failures} failed.", expectations.len() - failures));
        Ok(failures == 0)
    }
}

/// A check that names something unknown is false, so a slip in an expected no would pass for ever.
async fn warn_of_slips(backend: &Backend, expectations: &[Expectation]) -> Result<()> {
    let mut export = Vec::new();
    let mut options = ExportOptions::default();
    options.format = Some(Format::Json);
    backend.export(options, Default::default(), &mut export).await?.ok();
    let policy: Policy = serde_json::from_slice(&export).unwrap_or_default();
    let users: HashSet<_> = policy.users.iter().flatten().map(|it| &it.key).collect();
    let permissions: HashSet<_> =
        policy.permissions.iter().flatten().map(|it| &*it.key).chain(Privilege::ALL.map(Privilege::key)).collect();
    let mut scopes = HashSet::new();
    for entry in policy.organizations.iter().flatten() {
        scopes.extend(
            entry
                .projects
                .iter()
                .flatten()
                .map(|project| Some(fold(&project.slug)))
                .chain([None])
                .map(|project| (Some(fold(&entry.slug)), project)),
        );
    }
    for Expectation { row, check, .. } in expectations.iter().filter(|it| !it.allowed) {
        let [organization, project] = [&check.organization, &check.project].map(|slug| slug.as_deref().map(fold));
        let known = [
            ("user", check.user.iter().all(|key| users.contains(key))),
            ("permission", permissions.contains(&*check.permission)),
            ("organization or project", scopes.contains(&(organization, project))),
        ];
        if let Some((what, _)) = known.iter().find(|(_, known)| !known) {
            eprintln!("warning: Row {row} is false whatever the roles are, since the policy does not have its {what}.");
        }
    }
    Ok(())
}
