//! The audit log as a spreadsheet, newest first.

use std::io::Write;

use chrono::SubsecRound;
use grantbook_shared::{Result, limits::PAGE, wording};
use grantbook_store::{Db, OrgId, date, lists, lists::AuditFilter, page, page::Window};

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
/// A cell of Excel holds 32,767 characters, and a longer one spills into the next rows.
const CELL_BYTES: usize = 32_000;

pub fn write(db: &mut Db, stream: Option<OrgId>, out: impl Write) -> Result<()> {
    let mut table = Table::new(out, &HEADER).map_err(unwritten)?;
    let log = lists::audit_log(AuditFilter { stream, ..AuditFilter::default() });
    let mut window = Window { first: Some(PAGE), ..Window::default() };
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
            table.row(&cells).map_err(unwritten)?;
            window.after = Some(position);
        }
        if !page.has_more {
            return table.finish().map_err(unwritten);
        }
    }
}

fn state_cell(state: Option<&str>) -> &str {
    match state.unwrap_or_default() {
        long if long.len() > CELL_BYTES => "(Too long for a cell. The API has it whole.)",
        state => state,
    }
}
