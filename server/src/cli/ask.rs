//! `check` and `holders`.

use clap::Args;
use grantbook_shared::{Result, limits::PAGE};
use serde_json::{Value, json};

use super::{
    backend::{Backend, Target},
    terminal::say,
};

const PATH: &str = "fragment path on AccessPath { team { slug } teams { slug } role { name } profile { key } project { slug } chain { key } }";

#[derive(Args)]
struct Place {
    /// The organization. A key that is bound to one may leave it out.
    #[arg(long, value_name = "SLUG")]
    organization: Option<String>,
    /// A project. Without it, the question is about the organization itself.
    #[arg(long, value_name = "SLUG")]
    project: Option<String>,
    /// Give the reasons for the answer.
    #[arg(long)]
    explain: bool,
    /// Print JSON.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: Target,
}

#[derive(Args)]
#[command(after_help = "The exit status is 0 for yes, 1 for no and 2 for an error.")]
pub struct Check {
    /// The user's key.
    user: String,
    /// The permission's key.
    permission: String,
    /// Take USER for the member's username.
    #[arg(long)]
    by_username: bool,
    #[command(flatten)]
    place: Place,
}

impl Check {
    pub async fn run(self) -> Result<bool> {
        let Place { organization, project, explain: explains, json, target } = self.place;
        let who = if self.by_username { "username" } else { "user" };
        let check =
            json!({ who: self.user, "permission": self.permission, "organization": organization, "project": project });
        let explanation = explain(&target.open(false).await?, check).await?;
        let allowed = explanation["allowed"] == true;
        match (json, explains) {
            (true, true) => say(explanation),
            (true, false) => say(json!({ "allowed": allowed })),
            (false, _) => {
                say(if allowed { "yes" } else { "no" });
                reasons(&explanation).iter().filter(|_| explains).for_each(|line| say(format!("  {line}")));
            }
        }
        Ok(allowed)
    }
}

pub async fn explain(backend: &Backend, check: Value) -> Result<Value> {
    let document = format!(
        "query($user: String, $username: String, $permission: String!, $organization: String, $project: String) {{
           explainAccess(user: $user, username: $username, permission: $permission, organization: $organization, project: $project) {{
             allowed reason paths {{ ...path }} nearMisses {{ ...path }} }} }} {PATH}"
    );
    Ok(backend.query(&document, check).await?["explainAccess"].take())
}

/// An explanation in sentences.
pub fn reasons(explanation: &Value) -> Vec<String> {
    let reason = explanation["reason"].as_str().map(|reason| match reason {
        "UNKNOWN_PERMISSION" => "The catalog has no such permission.",
        "UNKNOWN_ORGANIZATION" => "There is no such organization.",
        "UNKNOWN_PROJECT" => "The organization has no such project.",
        "NOT_A_MEMBER" => "The user is not a member of the organization.",
        "INACTIVE" => "The user is deactivated.",
        "SUSPENDED" => "The member is suspended in the organization.",
        "OTHER_PROFILE" => "The user has it only under another profile:",
        "OTHER_PROJECT" => "The user has it only on other projects:",
        _ => "No role, team or grant gives it to the user.",
    });
    reason
        .map(str::to_owned)
        .into_iter()
        .chain(paths(&explanation["paths"]))
        .chain(paths(&explanation["nearMisses"]))
        .collect()
}

fn paths(paths: &Value) -> impl Iterator<Item = String> {
    paths.as_array().into_iter().flatten().map(|path| {
        let part =
            |object: &str, field: &str, words: &str| path[object][field].as_str().map(|name| format!("{words} {name}"));
        let chain: Vec<&str> =
            path["chain"].as_array().into_iter().flatten().filter_map(|it| it["key"].as_str()).collect();
        let teams: Vec<&str> =
            path["teams"].as_array().into_iter().flatten().filter_map(|it| it["slug"].as_str()).collect();
        let parts = [
            part("role", "name", "role").or(Some("direct grant".to_owned())),
            (!teams.is_empty()).then(|| format!("through team {}", teams.join(" in "))),
            part("project", "slug", "on project").or(Some("organization-wide".to_owned())),
            part("profile", "key", "as"),
        ];
        format!("{}: {}", parts.into_iter().flatten().collect::<Vec<_>>().join(" "), chain.join(" → "))
    })
}

#[derive(Args)]
#[command(after_help = "It prints user keys. For names and emails, use `grantbook export review --permission`.")]
pub struct Holders {
    /// The permission's key.
    permission: String,
    /// Add those who would have it after switching profile.
    #[arg(long)]
    any_profile: bool,
    #[command(flatten)]
    place: Place,
}

impl Holders {
    pub async fn run(self) -> Result<()> {
        let Place { organization, project, explain, json, target } = self.place;
        let document = format!(
            "query($permission: String!, $organization: String, $project: String, $any: Boolean, $after: String, $explain: Boolean!) {{
               permissionHolders(permission: $permission, organization: $organization, project: $project, anyProfile: $any, first: {PAGE}, after: $after) {{
                 edges {{ node {{ key }} paths @include(if: $explain) {{ ...path }} }} pageInfo {{ hasNextPage endCursor }} }} }} {PATH}"
        );
        let mut variables = json!({ "permission": self.permission, "organization": organization, "project": project, "any": self.any_profile, "explain": explain });
        let backend = target.open(false).await?;
        let mut holders = Vec::new();
        loop {
            let mut page = backend.query(&document, variables.clone()).await?["permissionHolders"].take();
            for edge in page["edges"].as_array_mut().into_iter().flatten() {
                let key = edge["node"]["key"].take();
                holders.push(if explain {
                    json!({ "key": key, "paths": edge["paths"].take() })
                } else {
                    json!({ "key": key })
                });
            }
            variables["after"] = page["pageInfo"]["endCursor"].take();
            if page["pageInfo"]["hasNextPage"] != true {
                break;
            }
        }
        holders.sort_by(|one, other| one["key"].as_str().cmp(&other["key"].as_str()));
        if json {
            say(Value::Array(holders));
            return Ok(());
        }
        for holder in &holders {
            say(holder["key"].as_str().unwrap_or_default());
            paths(&holder["paths"]).for_each(|line| say(format!("  {line}")));
        }
        Ok(())
    }
}
