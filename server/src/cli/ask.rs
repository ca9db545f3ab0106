//! `check` and `holders`.

use clap::Args;
use grantbook_shared::{Result, limits::PAGE};
use serde_json::{Value, json};

use super::{
    backend::{Backend, Target},
    moment::{self, Moment},
    terminal::say,
};

const PATH: &str = "fragment path on AccessPath { team { slug } teams { slug } role { name } profile { key } project { slug } chain { key } }";

const PAST_PATH: &str = "fragment path on PastPath { teams role profile project chain }";

#[derive(Args)]
struct Place {
    /// The organization. A key that is bound to one may leave it out.
    #[arg(long, value_name = "SLUG")]
    organization: Option<String>,
    /// A project. Without it, the question is about the organization itself.
    #[arg(long, value_name = "SLUG")]
    project: Option<String>,
    /// Ask about this past moment, by the names of that time. A date means the end of that day in UTC.
    #[arg(long, value_name = "TIME", value_parser = moment::last)]
    at: Option<Moment>,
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
        let Place { organization, project, at, explain: explains, json, target } = self.place;
        let who = if self.by_username { "username" } else { "user" };
        let check =
            json!({ who: self.user, "permission": self.permission, "organization": organization, "project": project });
        let backend = target.open(false).await?;
        let explanation = match at {
            Some(at) => explain_past(&backend, check, at).await?,
            None => explain(&backend, check).await?,
        };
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

async fn explain_past(backend: &Backend, mut check: Value, at: Moment) -> Result<Value> {
    let document = format!(
        "query($user: String, $username: String, $permission: String!, $organization: String, $project: String, $at: DateTime!) {{
           pastAccess(organization: $organization, at: $at) {{
             explainAccess(user: $user, username: $username, permission: $permission, project: $project) {{
               allowed reason paths {{ ...path }} nearMisses {{ ...path }} }} }} }} {PAST_PATH}"
    );
    check["at"] = json!(at);
    Ok(backend.query(&document, check).await?["pastAccess"]["explainAccess"].take())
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
            |object: &str, field: &str, words: &str| name(&path[object], field).map(|name| format!("{words} {name}"));
        let names = |list: &str, field| {
            Vec::from_iter(path[list].as_array().into_iter().flatten().filter_map(|it| name(it, field)))
        };
        let (chain, teams) = (names("chain", "key"), names("teams", "slug"));
        let parts = [
            part("role", "name", "role").or(Some("direct grant".to_owned())),
            (!teams.is_empty()).then(|| format!("through team {}", teams.join(" in "))),
            part("project", "slug", "on project").or(Some("organization-wide".to_owned())),
            part("profile", "key", "as"),
        ];
        format!("{}: {}", parts.into_iter().flatten().collect::<Vec<_>>().join(" "), chain.join(" → "))
    })
}

/// A past path has the name in the place of the object.
fn name<'a>(object: &'a Value, field: &str) -> Option<&'a str> {
    object.as_str().or(object[field].as_str())
}

#[derive(Args)]
#[command(after_help = "It prints user keys. For names and emails, use `grantbook export review --permission`.")]
pub struct Holders {
    /// The permission's key.
    permission: String,
    /// Add those who would have it after switching profile.
    #[arg(long)]
    any_profile: bool,
    /// List all who had it at any moment from this one on. With --explain, say when. A date means the start of that day in UTC.
    #[arg(long, value_name = "TIME", value_parser = moment::first, conflicts_with_all = ["at", "any_profile"])]
    from: Option<Moment>,
    /// The last moment of that period. A date means the end of that day in UTC. The default is now.
    #[arg(long, value_name = "TIME", value_parser = moment::last, requires = "from")]
    to: Option<Moment>,
    #[command(flatten)]
    place: Place,
}

impl Holders {
    /// The list is the query's `holders`, or that of its `past`.
    fn document(&self) -> String {
        let variables =
            "$permission: String!, $organization: String, $project: String, $after: String, $explain: Boolean!";
        let list = format!(
            "holders: permissionHolders(permission: $permission, project: $project, first: {PAGE}, after: $after"
        );
        let (paths, info) = ("paths @include(if: $explain) { ...path }", "pageInfo { hasNextPage endCursor }");
        match (self.place.at, self.from) {
            (Some(_), _) => format!(
                "query({variables}, $any: Boolean, $at: DateTime!) {{ past: pastAccess(organization: $organization, at: $at) {{
                   {list}, anyProfile: $any) {{ edges {{ node {{ key {paths} }} }} {info} }} }} }} {PAST_PATH}"
            ),
            (_, Some(_)) => format!(
                "query({variables}, $from: DateTime!, $to: DateTime) {{
                   past: accessBetween(organization: $organization, from: $from, to: $to) {{
                     {list}) {{ edges {{ node {{ key periods @include(if: $explain) {{ from until }} }} }} {info} }} }} }}"
            ),
            _ => format!(
                "query({variables}, $any: Boolean) {{
                   {list}, organization: $organization, anyProfile: $any) {{ edges {{ node {{ key }} {paths} }} {info} }} }} {PATH}"
            ),
        }
    }

    pub async fn run(self) -> Result<()> {
        let document = self.document();
        let Place { organization, project, at, explain, json, target } = self.place;
        let mut variables = json!({
            "permission": self.permission, "organization": organization, "project": project, "any": self.any_profile,
            "explain": explain, "at": at, "from": self.from, "to": self.to,
        });
        let backend = target.open(false).await?;
        let mut holders = Vec::new();
        loop {
            let mut data = backend.query(&document, variables.clone()).await?;
            let mut page =
                if data["past"].is_object() { data["past"]["holders"].take() } else { data["holders"].take() };
            for edge in page["edges"].as_array_mut().into_iter().flatten() {
                let mut holder = edge["node"].take();
                if edge["paths"].is_array() {
                    holder["paths"] = edge["paths"].take();
                }
                holders.push(holder);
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
            paths(&holder["paths"]).chain(periods(&holder["periods"])).for_each(|line| say(format!("  {line}")));
        }
        Ok(())
    }
}

fn periods(periods: &Value) -> impl Iterator<Item = String> {
    periods.as_array().into_iter().flatten().map(|period| {
        let [from, until] = ["from", "until"].map(|field| period[field].as_str());
        format!("from {} until {}", from.unwrap_or_default(), until.unwrap_or("the end of the period"))
    })
}
