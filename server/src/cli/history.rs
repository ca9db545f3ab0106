//! `diff`, `undo` and `erase`.

use clap::Args;
use grantbook_shared::{Result, files::Verb, limits::PAGE, name::quoted};
use serde_json::{Value, json};

use super::{
    backend::Target,
    import::section,
    moment::{self, Moment},
    terminal::say,
};

const ROW: &str = "fragment row on AccessChangeConnection {
    nodes { user displayName permission project exceptProjects } totalCount pageInfo { hasNextPage endCursor } }";

#[derive(Args)]
pub struct Diff {
    /// The earlier moment. A date means the start of that day in UTC.
    #[arg(long, value_name = "TIME", value_parser = moment::first)]
    from: Moment,
    /// The later moment. A date means the end of that day in UTC. The default is now.
    #[arg(long, value_name = "TIME", value_parser = moment::last)]
    to: Option<Moment>,
    /// The organization. A key that is bound to one may leave it out.
    #[arg(long, value_name = "SLUG")]
    organization: Option<String>,
    /// Print JSON.
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    target: Target,
}

impl Diff {
    pub async fn run(self) -> Result<()> {
        // Each page compares the two moments anew, so both lists are read together.
        let document = format!(
            "query($organization: String, $from: DateTime!, $to: DateTime, $losses: String, $gains: String) {{
               accessBetween(organization: $organization, from: $from, to: $to) {{ from to difference {{
                 losses(first: {PAGE}, after: $losses) {{ ...row }} gains(first: {PAGE}, after: $gains) {{ ...row }} }} }} }} {ROW}"
        );
        let mut variables = json!({ "organization": self.organization, "from": self.from, "to": self.to });
        let (backend, mut lists) = (self.target.open(false).await?, [("losses", Vec::new()), ("gains", Vec::new())]);
        let mut has_more = true;
        while has_more {
            let mut period = backend.query(&document, variables.clone()).await?["accessBetween"].take();
            (variables["from"], variables["to"], has_more) = (period["from"].take(), period["to"].take(), false);
            for (name, rows) in &mut lists {
                let page = &mut period["difference"][*name];
                rows.append(page["nodes"].as_array_mut().unwrap_or(&mut Vec::new()));
                has_more |= page["pageInfo"]["hasNextPage"] == true;
                if page["pageInfo"]["endCursor"].is_string() {
                    variables[*name] = page["pageInfo"]["endCursor"].take();
                }
            }
        }
        let [(_, losses), (_, gains)] = lists;
        if self.json {
            say(json!({ "from": variables["from"], "to": variables["to"], "losses": losses, "gains": gains }));
        } else {
            let heading = format!("From {} to {}", text(&variables["from"]), text(&variables["to"]));
            print_access(&heading, (&losses, losses.len()), (&gains, gains.len()));
        }
        Ok(())
    }
}

/// How a change is made.
#[derive(Args)]
struct ChangeOptions {
    /// Print who would gain and lose access, and change nothing.
    #[arg(long)]
    dry_run: bool,
    /// Why it is made. The audit log keeps that.
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    #[command(flatten)]
    target: Target,
}

impl ChangeOptions {
    /// Applies one `ChangeInput`. `done` says that it has been.
    async fn apply(self, change: Value, done: &str) -> Result<()> {
        let document = format!(
            "mutation($change: ChangeInput!, $dryRun: Boolean!, $reason: String) {{
               applyChanges(changes: [$change], dryRun: $dryRun, reason: $reason) {{ changeId impact @include(if: $dryRun) {{
                 losses(first: {PAGE}) {{ ...row }} gains(first: {PAGE}) {{ ...row }} }} }} }} {ROW}"
        );
        let variables = json!({ "change": change, "dryRun": self.dry_run, "reason": self.reason });
        let backend = self.target.open(false).await?;
        let outcome = backend.query(&document, variables).await.map_err(|mut error| {
            error.index = None;
            error
        })?["applyChanges"]
            .take();
        if !self.dry_run {
            say(format!("{done} This change is {}.", text(&outcome["changeId"])));
            return Ok(());
        }
        let [losses, gains] = ["losses", "gains"].map(|name| {
            let page = &outcome["impact"][name];
            (page["nodes"].as_array().map_or(&[][..], Vec::as_slice), page["totalCount"].as_u64().unwrap_or(0) as usize)
        });
        print_access("Access", losses, gains);
        say("This was a dry run. Nothing was changed.");
        Ok(())
    }
}

#[derive(Args)]
#[command(after_help = "`grantbook export audit --details` shows the id of each change.")]
pub struct Undo {
    /// The change's id, which starts with chg_.
    change: String,
    #[command(flatten)]
    options: ChangeOptions,
}

impl Undo {
    pub async fn run(self) -> Result<()> {
        self.options.apply(json!({ "undoChange": { "changeId": self.change } }), "Undone.").await
    }
}

#[derive(Args)]
#[command(group = clap::ArgGroup::new("subject").required(true), after_help = "An erasure cannot be undone.")]
pub struct Erase {
    /// The key of the user, whose account is deleted if it still exists.
    #[arg(long, value_name = "KEY", group = "subject")]
    user: Option<String>,
    /// The slug of a deleted organization.
    #[arg(long, value_name = "SLUG", group = "subject")]
    organization: Option<String>,
    #[command(flatten)]
    options: ChangeOptions,
}

impl Erase {
    pub async fn run(self) -> Result<()> {
        let (change, subject) = match (self.user, self.organization.unwrap_or_default()) {
            (Some(user), _) => (json!({ "eraseUser": { "user": user } }), format!("the user {}", quoted(&user))),
            (None, slug) => {
                (json!({ "eraseOrganization": { "organization": slug } }), format!("the people of {}", quoted(&slug)))
            }
        };
        let is_dry = self.options.dry_run;
        self.options.apply(change, &format!("Erased {subject}.")).await?;
        if is_dry {
            say(format!("Without --dry-run, this erases {subject} for good."));
        }
        Ok(())
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

/// Each list comes with the size that it has in all.
fn print_access(heading: &str, (losses, lost): (&[Value], usize), (gains, gained): (&[Value], usize)) {
    let line = |verb: Verb, row: &Value| {
        let except = Vec::from_iter(row["exceptProjects"].as_array().into_iter().flatten().map(text));
        let scope = match row["project"].as_str() {
            Some(project) => format!("on project {project}"),
            None if except.is_empty() => "organization-wide".to_owned(),
            None => format!("organization-wide, except on {}", except.join(", ")),
        };
        (verb, format!("{} ({}): {} {scope}", text(&row["displayName"]), text(&row["user"]), text(&row["permission"])))
    };
    let lines = losses.iter().map(|row| line(Verb::Remove, row)).chain(gains.iter().map(|row| line(Verb::Add, row)));
    section(&format!("{heading}: {lost} lost, {gained} gained"), &Vec::from_iter(lines), lost + gained);
}
