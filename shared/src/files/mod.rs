//! What the routes `/import` and `/export` take and give.

mod manifest;
mod people;
mod words;

use std::{collections::HashMap, fmt};

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

pub use self::{manifest::*, people::*, words::*};
use crate::{Code, Error, name::fold};

/// The query of `POST /import`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct ImportOptions {
    /// Without it, the file is a policy document.
    pub format: Option<Format>,
    /// Make the plan, and change nothing.
    pub dry_run: bool,
    /// Also remove what is missing from the lists that a document gives for an organization.
    pub prune: bool,
    /// The organization that a spreadsheet is for.
    pub organization: Option<String>,
    /// Create the teams that a spreadsheet names and that do not exist.
    pub create_teams: bool,
    /// What columns mean, as lines of `HEADER=MEANING`. `Column 4` stands for the header of the fourth column.
    pub columns: String,
    /// The encoding of a text that is not Unicode, by a label such as `windows-1251`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub encoding: Option<String>,
    /// Take a spreadsheet for the truth about people: update names and addresses, and suspend the members whom it does
    /// not show as active.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub sync: bool,
    /// How many of a hundred active members a sync may suspend. Without it, [`SYNC_PERCENT`](crate::limits::SYNC_PERCENT).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_suspended: Option<u8>,
    /// The text of a Casbin model. With it, the file is a policy for that model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub casbin_model: Option<String>,
    /// Make the catalog equal to the document's: also take out what that leaves out.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub prune_catalog: bool,
    /// Let `prune_catalog` delete what is in use.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub force: bool,
    /// Only find out whether the document differs from what is stored. It is a dry run with `prune_catalog` and `force`
    /// that does not work out who gains and loses.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub check: bool,
    /// Why it is made. Its audit entries keep that.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The numbers of the rows that a sync leaves out, with commas between them. Their people stay as they are.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub except_rows: String,
    /// The keys of the members whom a sync does not suspend, one on each line.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub except_users: String,
}

/// The query of `GET /export`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
#[non_exhaustive]
pub struct ExportOptions {
    /// Without it, the policy.
    pub content: Option<Content>,
    /// For the policy, YAML unless this says JSON.
    pub format: Option<Format>,
    /// Without it, the credential's organization or else the instance.
    pub organization: Option<String>,
    /// Limits a review to the holders of this permission.
    pub permission: Option<String>,
    /// The project on which those hold it. Without it, the organization itself.
    pub project: Option<String>,
    /// In place of `project`: those who hold it in any scope.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub any_project: bool,
    /// Makes a review of one organization's access as it was at this moment.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<DateTime<Utc>>,
    /// Limits the audit log, as the fields from here to `change_id` do. They mean what they do in GraphQL's `AuditFilter`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub actor: Option<String>,
    /// `CREATED`, `UPDATED` or `DELETED`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub action: Option<String>,
    /// A value of `AuditSubjectType`, such as `TEAM_MEMBER`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subject_type: Option<String>,
    /// The key, slug or name of something that an entry is about.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub subject: Option<String>,
    /// The earliest time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub since: Option<DateTime<Utc>>,
    /// The time before which an entry was made.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub until: Option<DateTime<Utc>>,
    /// Also take deleted organizations that had the slug.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub include_deleted: bool,
    /// The one change that made the entries.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub change_id: Option<String>,
    /// Words that each entry must have.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub search: Option<String>,
    /// Gives the audit log four more columns: the change, its reason, its request and the actor's name.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub details: bool,
    /// The id of the review whose evidence is wanted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub review: Option<String>,
}

/// What an import does or would do. With problems, nothing was changed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Plan {
    /// What is wrong with the file.
    pub problems: Vec<Problem>,
    /// The vendor's layout that a spreadsheet was recognized as.
    #[serde(default)]
    pub layout: Option<String>,
    /// The header and the meaning of each column of a spreadsheet.
    pub columns: Vec<(String, Meaning)>,
    /// The headers of the columns that were taken for a status, and so leave rows out. Unless they were mapped,
    /// `columns` lists them as ignored; to send that back as a mapping would import those rows.
    #[serde(default)]
    pub status_columns: Vec<String>,
    /// How the file was read and what was kept, where that is worth knowing.
    pub notes: Vec<String>,
    /// How many steps add, change and remove.
    pub counts: [usize; 3],
    /// The steps, removals first, up to [`PLAN_LINES`](crate::limits::PLAN_LINES).
    pub steps: Vec<(Verb, String)>,
    /// After a dry run, how many users gain access.
    pub users_gaining: usize,
    /// After a dry run, how many lose access.
    pub users_losing: usize,
    /// After a dry run, who loses and gains what, losses first, up to the same limit.
    pub access: Vec<(Verb, String)>,
    /// How many lines `access` would have without the limit.
    pub access_count: usize,
    /// After a dry run, the organizations in which anyone gains or loses, those with losses first, up to the same limit.
    #[serde(default)]
    pub organizations: Vec<OrganizationImpact>,
    /// The id by which the import can be undone, if it changed anything.
    #[serde(default)]
    pub change_id: Option<String>,
    /// After a dry run of a sync, each person for whom anything changes or deserves a look, up to the same limit.
    #[serde(default)]
    pub people: Vec<PersonPlan>,
}

/// How many members of one organization gain and lose access.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct OrganizationImpact {
    /// The organization's slug.
    pub slug: String,
    /// Its display name.
    pub name: String,
    /// How many gain.
    pub users_gaining: usize,
    /// How many lose.
    pub users_losing: usize,
}

impl OrganizationImpact {
    /// For an organization in which nobody is counted yet.
    pub fn new(slug: String, name: String) -> Self {
        Self { slug, name, ..Self::default() }
    }
}

impl fmt::Display for OrganizationImpact {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = crate::wording::name_with_slug(&self.name, &self.slug);
        write!(formatter, "{title}: {} gaining, {} losing", self.users_gaining, self.users_losing)
    }
}

impl Plan {
    /// "3 to add, 0 to change, 1 to remove".
    pub fn summary(&self) -> String {
        let [add, change, remove] = self.counts;
        format!("{add} to add, {change} to change, {remove} to remove")
    }

    /// What to map each of the `columns` by. See [`column_names`].
    pub fn column_names(&self) -> Vec<String> {
        column_names(self.columns.iter().map(|(header, _)| header.as_str()))
    }
}

/// The name that maps the column at `index` by its position, such as `Column 1` for the first.
pub fn column_at(index: usize) -> String {
    format!("Column {}", index + 1)
}

/// What to map each column by: its header on one line, or its position if it has no header or shares it with another.
pub fn column_names<'a>(headers: impl Iterator<Item = &'a str>) -> Vec<String> {
    let headers: Vec<String> = headers.map(|header| header.replace('\n', " ")).collect();
    let mut counts: HashMap<String, usize> = HashMap::new();
    headers.iter().for_each(|header| *counts.entry(fold(header)).or_default() += 1);
    let name = |(index, header): (usize, String)| {
        if header.is_empty() || counts.get(&fold(&header)) > Some(&1) { column_at(index) } else { header }
    };
    headers.into_iter().enumerate().map(name).collect()
}

/// One thing that is wrong with a file.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Problem {
    /// Its kind.
    pub code: Code,
    /// A path such as `organizations[2].roles[0]`, or a row such as `Row 7`.
    pub place: Option<String>,
    /// The cause.
    pub message: String,
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        Self { code: error.code, place: error.field, message: error.message }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.place.iter().try_for_each(|place| write!(formatter, "{place}: "))?;
        formatter.write_str(&self.message)
    }
}
