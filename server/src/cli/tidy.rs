use async_graphql::InputType;
use clap::Args;
use grantbook_core::change::save::counted;
use grantbook_shared::{Result, findings::FindingKind};
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    backend::{Backend, Target},
    terminal,
    terminal::say,
};

/// How many findings of each kind are printed.
const SHOWN: usize = 10;

#[derive(Args)]
pub struct Tidy {
    /// The organization. A key that is bound to one may leave it out.
    #[arg(long, value_name = "SLUG")]
    organization: Option<String>,
    /// Adopt the suggested roles and remove the needless grants, all or nothing. Nobody's access changes.
    #[arg(long)]
    apply: bool,
    /// How many findings of each kind to print, up to 1000.
    #[arg(long, value_name = "COUNT", default_value_t = SHOWN)]
    show: usize,
    #[command(flatten)]
    target: Target,
}

impl Tidy {
    pub async fn run(self) -> Result<()> {
        let backend = self.target.open(false).await?;
        let progress = terminal::progress("Looking");
        let findings = self.findings(&backend).await?;
        let count = |field: &str| usize::deserialize(&findings[field]).unwrap_or_default();
        let mut is_applied = false;
        if self.apply && count("grantsToRemove") > 0 {
            progress.report("Tidying");
            let document = "mutation($organization: String) { tidy(input: {organization: $organization}) { changed } }";
            is_applied =
                backend.query(document, json!({ "organization": self.organization })).await?["tidy"]["changed"] == true;
        }
        drop(progress);

        for &kind in FindingKind::ALL {
            print_kind(kind, &findings[kind.to_value().to_string()]);
        }
        if count("grantsToRemove") == 0 || (self.apply && !is_applied) {
            say("Nothing to apply: no grant is needless, and no role would save a row.");
            return Ok(());
        }
        let added = count("rolesToAdd") + count("rolePermissionsToAdd") + count("assignmentsToAdd");
        say(format!(
            "{} {} of {}, and {} {} with {} and {}. That is {} in place of {}, and nobody's access changes.",
            if is_applied { "Removed" } else { "--apply would remove" },
            count("grantsToRemove"),
            counted(count("grantCount"), "direct grant"),
            if is_applied { "added" } else { "add" },
            counted(count("rolesToAdd"), "role"),
            counted(count("rolePermissionsToAdd"), "permission"),
            counted(count("assignmentsToAdd"), "assignment"),
            counted(added + count("grantCount") - count("grantsToRemove"), "row"),
            count("grantCount"),
        ));
        Ok(())
    }

    async fn findings(&self, backend: &Backend) -> Result<Value> {
        let lists = Vec::from_iter(FindingKind::ALL.iter().map(|kind| {
            format!("{0}: list(kind: {0}, first: $first) {{ totalCount nodes {{ summary }} }}", kind.to_value())
        }));
        let document = format!(
            "query($organization: String, $first: Int) {{ findings(organization: $organization) {{
               grantCount grantsToRemove rolesToAdd rolePermissionsToAdd assignmentsToAdd {} }} }}",
            lists.join(" ")
        );
        Ok(backend.query(&document, json!({ "organization": self.organization, "first": self.show })).await?["findings"].take())
    }
}

fn print_kind(kind: FindingKind, list: &Value) {
    let total = usize::deserialize(&list["totalCount"]).unwrap_or_default();
    if total == 0 {
        return;
    }
    say(format!("{}: {total}", kind.heading()));
    let nodes = list["nodes"].as_array().map_or(&[][..], Vec::as_slice);
    for node in nodes {
        say(format!("  {}", node["summary"].as_str().unwrap_or_default()));
    }
    if total > nodes.len() {
        say(format!("  … and {} more", total - nodes.len()));
    }
    say("");
}
