use std::fmt;

use chrono::{DateTime, SecondsFormat, Utc};
use serde::{Deserialize, Serialize};

use super::ExportOptions;

/// The response header in which `GET /export` gives the [`Manifest`] of a review or of the audit log, as JSON.
pub const MANIFEST_HEADER: &str = "grantbook-manifest";

/// What an auditor needs to know about a report, and what it takes to make it again.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Manifest {
    /// The options that it was made with. Without an organization, it covers the whole instance.
    pub covers: ExportOptions,
    /// When it was read from the database.
    pub made_at: DateTime<Utc>,
    /// The key of the user, or the name of the API key, that asked for it.
    pub made_by: String,
    /// How many rows follow its header.
    pub rows: u64,
    /// The SHA-256 of the file, in hex.
    pub sha256: String,
}

impl Manifest {
    /// For a report that has no rows yet.
    pub fn new(covers: ExportOptions, made_at: DateTime<Utc>, made_by: String) -> Self {
        Self { covers, made_at, made_by, ..Self::default() }
    }
}

impl fmt::Display for Manifest {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = |time: DateTime<Utc>| time.to_rfc3339_opts(SecondsFormat::AutoSi, true);
        let covers = self.covers.clone();
        let filters = [
            ("review", covers.review),
            ("as of", covers.at.map(time)),
            ("permission", covers.permission),
            ("project", covers.project),
            ("in", covers.any_project.then(|| "any scope".to_owned())),
            ("since", covers.since.map(time)),
            ("until", covers.until.map(time)),
            ("actor", covers.actor),
            ("action", covers.action),
            ("subject type", covers.subject_type),
            ("subject", covers.subject),
            ("change", covers.change_id),
            ("search", covers.search),
            ("with", covers.include_deleted.then(|| "deleted organizations".to_owned())),
        ];
        let content = match covers.content {
            Some(super::Content::Audit) => "The audit log",
            Some(super::Content::Evidence) => "The evidence of a review",
            _ => "The access review",
        };
        write!(formatter, "{content} of {}", covers.organization.as_deref().unwrap_or("the whole instance"))?;
        for (name, value) in filters {
            value.iter().try_for_each(|value| write!(formatter, ", {name} {value}"))?;
        }
        let made_at = self.made_at.to_rfc3339_opts(SecondsFormat::Secs, true);
        let rows = if self.rows == 1 { "row" } else { "rows" };
        write!(formatter, ": {} {rows}, made at {made_at} by {}.", self.rows, self.made_by)
    }
}
