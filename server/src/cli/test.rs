use std::{collections::HashSet, path::PathBuf};

use clap::Args;
use grantbook_service::import::spreadsheet::{checks, checks::Expectation};
use grantbook_shared::{
    Code, Result,
    files::{ExportOptions, Format, Problem},
    input::AccessCheck,
    limits::CHECKS,
    name::fold,
    v2::{Policy, Privilege},
};
use serde_json::{Value, json};

use super::{ask, backend::Backend, terminal, terminal::say};

#[derive(Args)]
#[command(after_help = "The exit status is 0 if all checks pass, 1 if one fails and 2 for an error.")]
pub struct Test {
    /// Policy documents, such as the catalog and some example tenants. They are imported in this order.
    #[arg(required = true, value_name = "POLICY")]
    policies: Vec<PathBuf>,
    /// A CSV file with the columns user, permission, organization, project and allowed.
    checks: PathBuf,
    /// Fail a row that names a user, permission, organization or project which the documents do not have.
    #[arg(long)]
    strict: bool,
    /// Make the catalog equal to that of the last document, as `import --prune-catalog --force` does.
    #[arg(long)]
    prune_catalog: bool,
}

fn variables(AccessCheck { user, permission, organization, project, .. }: &AccessCheck) -> Value {
    json!({ "user": user, "permission": permission, "organization": organization, "project": project })
}

impl Test {
    pub async fn run(self) -> Result<bool> {
        if matches!(Format::of_file(&self.checks), Some(Format::Yaml | Format::Json)) {
            return Err(Code::Invalid.because("Give the policy documents first, and then the CSV file of checks."));
        }
        let expectations = checks::read(&terminal::read(&self.checks)?).map_err(|error| {
            terminal::rejection(
                &self.checks,
                &error.into_all().into_iter().map(Problem::from).collect::<Vec<_>>(),
                "Nothing was tested.",
            )
        })?;
        let (backend, _folder) =
            Backend::of_documents(&self.policies, self.prune_catalog, "Nothing was tested.").await?;
        let mut failures = 0;
        for (row, what) in unknown_names(&backend, &expectations).await? {
            let sentence =
                format!("Row {row} is false whatever the roles are, since the policy does not have its {what}.");
            if self.strict {
                say(sentence);
                failures += 1;
            } else {
                eprintln!("warning: {sentence}");
            }
        }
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

/// The rows that expect a no and name something unknown, each with what that is. Such a slip would pass for ever.
async fn unknown_names(backend: &Backend, expectations: &[Expectation]) -> Result<Vec<(usize, &'static str)>> {
    let mut export = Vec::new();
    let mut options = ExportOptions::default();
    options.format = Some(Format::Json);
    backend.export(options, Default::default(), &mut export).await?.ok();
    let policy: Policy = serde_json::from_slice(&export).unwrap_or_default();
    let users: HashSet<_> = policy.users.iter().flatten().map(|it| &it.key).collect();
    let keys = policy.permissions.iter().flatten().flat_map(|it| it.former_keys.iter().flatten().chain([&it.key]));
    let permissions: HashSet<_> = keys.map(String::as_str).chain(Privilege::ALL.iter().map(|it| it.key())).collect();
    let slugs = |slug: &String, former: &Option<Vec<String>>| {
        Vec::from_iter(former.iter().flatten().chain([slug]).map(|it| Some(fold(it))))
    };
    let mut scopes = HashSet::new();
    for entry in policy.organizations.iter().flatten() {
        let projects = entry.projects.iter().flatten().flat_map(|project| slugs(&project.slug, &project.former_slugs));
        for project in projects.chain([None]) {
            scopes.extend(
                slugs(&entry.slug, &entry.former_slugs).into_iter().map(|organization| (organization, project.clone())),
            );
        }
    }
    let mut unknown = Vec::new();
    for Expectation { row, check, .. } in expectations.iter().filter(|it| !it.allowed) {
        let [organization, project] = [&check.organization, &check.project].map(|slug| slug.as_deref().map(fold));
        let known = [
            ("user", check.user.iter().all(|key| users.contains(key))),
            ("permission", permissions.contains(&*check.permission)),
            ("organization or project", scopes.contains(&(organization, project))),
        ];
        unknown.extend(known.iter().find(|(_, known)| !known).map(|&(what, _)| (*row, what)));
    }
    Ok(unknown)
}
