use std::path::PathBuf;

use clap::Args;
use grantbook_shared::{
    Result,
    files::{ImportOptions, Problem},
    input::AccessCheck,
    limits::CHECKS,
};
use serde_json::{Value, json};

use super::{
    ask,
    backend::Backend,
    terminal::{self, say},
};
use crate::policy::csv::checks::{self, Expectation};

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
