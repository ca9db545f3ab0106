use std::path::PathBuf;

use clap::Args;
use grantbook_service::import;
use grantbook_shared::{
    Result,
    files::{Format, ImportOptions, Meaning, PersonChange, PersonPlan, Plan, Verb},
    name::quoted,
};

use super::{
    backend::{Backend, Target},
    terminal,
    terminal::say,
};

#[derive(Args)]
pub struct Import {
    /// A policy document in YAML or JSON, people in CSV, .xlsx or .ods, or a Casbin policy. `-` reads standard input.
    file: PathBuf,
    #[command(flatten)]
    target: Target,
    /// Print what would be added, changed and removed, and who would gain and lose access. Change nothing.
    #[arg(long)]
    dry_run: bool,
    /// Also remove what is missing from the lists that the document gives for an organization.
    #[arg(long)]
    prune: bool,
    /// Make the catalog equal to the document's: also take out, and delete, what that leaves out.
    #[arg(long, help_heading = "Catalog")]
    prune_catalog: bool,
    /// Let --prune-catalog delete what tenants use.
    #[arg(long, help_heading = "Catalog")]
    force: bool,
    /// Print how what is stored differs from the document, and change nothing. The exit status is 0 if they agree, 1 if they
    /// differ and 2 for an error.
    #[arg(long, help_heading = "Catalog")]
    pub check: bool,
    /// yaml, json or csv, where the file's name does not say.
    #[arg(long)]
    format: Option<Format>,
    /// The encoding of a file that is not Unicode, such as windows-1251 or shift_jis.
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// The model of a Casbin policy. Its domains become organizations; without any, it needs --organization.
    #[arg(long, value_name = "FILE")]
    casbin_model: Option<PathBuf>,
    /// Why it is made. The audit log keeps that.
    #[arg(long, value_name = "TEXT")]
    reason: Option<String>,
    /// Print the plan as JSON.
    #[arg(long)]
    json: bool,
    /// The organization that all rows of a table or of a Casbin policy are for.
    #[arg(long, value_name = "SLUG")]
    organization: Option<String>,
    /// What a column holds: user, email, username, name, first-name, last-name, organization, teams, roles, project,
    /// permissions, active, blocked or ignore. "Column 4" stands for the header of the fourth. It can be repeated.
    #[arg(long, value_name = "HEADER=MEANING", help_heading = "CSV")]
    column: Vec<String>,
    /// Create the teams that do not exist. Without it, they are errors.
    #[arg(long, help_heading = "CSV")]
    create_teams: bool,
    /// Take the file for the truth about people: update names and addresses, and suspend the members who are blocked in
    /// it or missing from it. Nobody is deleted or restored.
    #[arg(long, help_heading = "CSV")]
    sync: bool,
    /// Let a sync suspend up to this share of the active members, in place of 20.
    #[arg(long, value_name = "PERCENT", requires = "sync", help_heading = "CSV")]
    max_suspended: Option<u8>,
    /// Have a sync leave out the row with this number, so that its person stays as they are. It can be repeated.
    #[arg(long, value_name = "NUMBER", requires = "sync", help_heading = "CSV")]
    except_row: Vec<String>,
    /// Have a sync not suspend the member with this key. It can be repeated.
    #[arg(long, value_name = "KEY", requires = "sync", help_heading = "CSV")]
    except_user: Vec<String>,
}

impl Import {
    /// Returns false if a check has found a difference.
    pub async fn run(self) -> Result<bool> {
        let progress = terminal::progress("Reading");
        let mut options = ImportOptions::default();
        options.reason.clone_from(&self.reason);
        (options.format, options.dry_run, options.prune) =
            (self.format.or(Format::of_file(&self.file)), self.dry_run, self.prune);
        (options.organization, options.columns, options.create_teams) =
            (self.organization, self.column.join("\n"), self.create_teams);
        (options.encoding, options.sync, options.max_suspended) = (self.encoding, self.sync, self.max_suspended);
        (options.prune_catalog, options.force, options.check) = (self.prune_catalog, self.force, self.check);
        (options.except_rows, options.except_users) = (self.except_row.join(","), self.except_user.join("\n"));
        if let Some(path) = &self.casbin_model {
            options.casbin_model = Some(import::decode(&terminal::read(path)?)?.0.into_owned());
        }
        let bytes = terminal::read(&self.file)?;
        let absent = self.target.absent().filter(|_| !self.check);
        // A dry run does not even make the database.
        let scratch = if self.dry_run && absent.is_some() { Some(Backend::scratch().await?) } else { None };
        let plan = match &scratch {
            Some((backend, _)) => backend.import(bytes, options, progress).await?,
            None => self.target.open(!self.check).await?.import(bytes, options, progress).await?,
        };
        if let Some(location) = absent {
            eprintln!(
                "There was no database at {location}, so this {} a new one.",
                if self.dry_run { "plans for" } else { "made" }
            );
        }
        if self.json {
            say(serde_json::json!(plan))
        } else if self.check {
            print_drift(&plan)
        } else {
            print(&plan, self.dry_run)
        }
        if plan.problems.is_empty() {
            Ok(!self.check || plan.counts == [0; 3])
        } else {
            Err(terminal::rejection(&self.file, &plan.problems, "Nothing was imported."))
        }
    }
}

fn print_drift(plan: &Plan) {
    plan.notes.iter().for_each(say);
    match plan.counts.iter().sum() {
        _ if !plan.problems.is_empty() => {}
        0 => say("What is stored agrees with the file."),
        steps => {
            section(&format!("What is stored differs from the file: {}", plan.summary()), &plan.steps, steps);
            say("Nothing was changed.");
        }
    }
}

fn print(plan: &Plan, dry_run: bool) {
    if let Some(layout) = &plan.layout {
        say(format!("Layout: {layout}"));
    }
    let named = plan.column_names().into_iter().zip(&plan.columns);
    let named = named.filter(|(_, (header, meaning))| !header.is_empty() || *meaning != Meaning::Ignore);
    let named = named.map(|(name, (header, meaning))| {
        let is_twin = !header.is_empty() && name != header.replace('\n', " ");
        (if is_twin { format!("{header} ({name})") } else { name }, *meaning)
    });
    let (ignored, read): (Vec<_>, Vec<_>) = named.partition(|(_, meaning)| *meaning == Meaning::Ignore);
    if !read.is_empty() {
        say(format!(
            "Columns: {}",
            read.iter().map(|(header, meaning)| format!("{header} → {meaning}")).collect::<Vec<_>>().join(", ")
        ));
    }
    if !ignored.is_empty() {
        say(format!(
            "Ignored columns: {}",
            ignored.iter().map(|(header, _)| header.as_str()).collect::<Vec<_>>().join(", ")
        ));
    }
    plan.notes.iter().for_each(say);
    let deserves_a_look =
        |person: &&PersonPlan| matches!(person.change, PersonChange::Returns | PersonChange::KeepsTeams);
    for person in plan.people.iter().filter(deserves_a_look) {
        say(format!("Row {}: {}. {}", person.rows.first().unwrap_or(&0), quoted(&person.name), person.details));
    }
    let [added, changed, removed] = plan.counts;
    match (added + changed + removed, dry_run) {
        _ if !plan.problems.is_empty() => {}
        (0, _) if plan.notes.is_empty() => say("Nothing to change: all that is in the file is there already."),
        (0, _) => say("Nothing to change. What is noted above stays as it is."),
        (_, false) => say(format!("Imported: {added} added, {changed} changed, {removed} removed.")),
        (steps, true) => {
            section(&format!("Plan: {}", plan.summary()), &plan.steps, steps);
            section(
                &format!("Access: {} gaining, {} losing", plan.users_gaining, plan.users_losing),
                &plan.access,
                plan.access_count,
            );
            if plan.organizations.len() > 1 {
                say("By organization:");
                plan.organizations.iter().for_each(|totals| say(format!("  {totals}")));
                say("");
            }
            say("This was a dry run. Nothing was changed.");
        }
    }
}

pub fn section(heading: &str, lines: &[(Verb, String)], total: usize) {
    say(heading);
    for (verb, text) in lines {
        let sign = match verb {
            Verb::Add => '+',
            Verb::Remove => '-',
            _ => '~',
        };
        say(format!("  {sign} {text}"));
    }
    if total > lines.len() {
        say(format!("  … and {} more", total - lines.len()));
    }
    say("");
}
