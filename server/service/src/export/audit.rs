//! The audit log as a spreadsheet, newest first.

use std::io::Write;

use chrono::SubsecRound;
use grantbook_core::{access::audit_filter, auth::Authorized};
use grantbook_shared::{Code, Result, error::Blame, files::ExportOptions, limits::PAGE, name::quoted, wording};
use grantbook_store::{
    Db, OrgId,
    audit::{self, Verb},
    date, lists,
    lists::AuditFilter,
    page,
    page::Window,
    rows::{GlobalRow, Kind, Organization},
};
use grantbook_support::wording::screaming_snake_case;

use super::{table::Table, unwritten};

const HEADER: [&str; 11] = [
    "Time (UTC)",
    "Organization",
    "Number",
    "Actor type",
    "Actor",
    "Action",
    "Subject type",
    "Subject",
    "Summary",
    "Before",
    "After",
];
const DETAILS: [&str; 4] = ["Change", "Reason", "Request", "Actor name"];
/// A cell of Excel holds 32,767 characters, and a longer one spills into the next rows.
const CELL_BYTES: usize = 32_000;

/// Returns the number of rows.
pub fn write(db: &mut Db, authorized: &Authorized, options: &ExportOptions, out: impl Write) -> Result<u64> {
    let header = if options.details { [&HEADER[..], &DETAILS].concat() } else { HEADER.to_vec() };
    let mut table = Table::new(out, &header).map_err(unwritten)?;
    let log = lists::audit_log(filter(db, authorized, options)?);
    let mut window = Window { first: Some(PAGE), search: options.search.clone(), ..Window::default() };
    loop {
        let page = page::load_one(db, &log, page::ROOT, &window)?;
        for (position, entry) in page.rows {
            let time = date(entry.created_at).naive_utc();
            let cells = [
                &time.trunc_subsecs(0).to_string(),
                entry.organization_slug.as_deref().unwrap_or_default(),
                &entry.sequence.to_string(),
                &entry.actor_kind,
                &wording::actor(&entry.actor, entry.impersonator.as_deref()),
                &entry.action,
                &entry.subject_kind,
                &entry.subject,
                &entry.summary,
                state_cell(entry.state_before.as_deref()),
                state_cell(entry.state_after.as_deref()),
            ];
            let details = [&entry.change_id, &entry.reason, &entry.request_id, &entry.actor_name];
            let cells = [&cells[..], &details.map(|text| text.as_deref().unwrap_or_default())].concat();
            table.row(&cells[..header.len()]).map_err(unwritten)?;
            window.after = Some(position);
        }
        if !page.has_more {
            return table.finish().map_err(unwritten);
        }
    }
}

fn filter(db: &mut Db, authorized: &Authorized, options: &ExportOptions) -> Result<AuditFilter> {
    let (stream, slug) = match (authorized.one_or_instance()?, &options.organization) {
        (None, Some(slug)) if options.include_deleted => (None, Some(slug.clone())),
        (None, Some(slug)) => (Some(OrgId(Organization::require(db, slug).on("organization")?.id)), None),
        (stream, _) => (stream, None),
    };
    let verbs = [Verb::Created, Verb::Updated, Verb::Deleted];
    let filter = AuditFilter {
        stream,
        slug,
        actor: options.actor.clone(),
        subject: options.subject.clone(),
        subject_kind: one_of(&options.subject_type, &audit::SUBJECTS, Kind::name).on("subjectType")?,
        action: one_of(&options.action, &verbs, |verb| verb.name().to_owned()).on("action")?,
        since: options.since.map(|time| time.timestamp_micros()),
        until: options.until.map(|time| time.timestamp_micros()),
        change: options.change_id.as_deref().map(audit_filter::change_id).transpose()?,
        ..AuditFilter::default()
    };
    audit_filter::with_former_names(db, filter, None)
}

/// The value that GraphQL's word for it names, in any case.
fn one_of<T: Copy>(given: &Option<String>, all: &[T], name: fn(T) -> String) -> Result<Option<T>> {
    let Some(given) = given else { return Ok(None) };
    let words = Vec::from_iter(all.iter().map(|&value| screaming_snake_case(&name(value))));
    match words.iter().position(|word| word.eq_ignore_ascii_case(&given.replace('-', "_"))) {
        Some(place) => Ok(Some(all[place])),
        None => Err(Code::Invalid.because(format!("{} is none of {}.", quoted(given), words.join(", ")))),
    }
}

fn state_cell(state: Option<&str>) -> &str {
    match state.unwrap_or_default() {
        long if long.len() > CELL_BYTES => "(Too long for a cell. The API has it whole.)",
        state => state,
    }
}
