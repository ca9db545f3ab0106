//! The audit log as a spreadsheet, newest first.

use std::io::Write;

use grantbook_shared::{Result, limits::PAGE};

use super::unwritten;
use crate::{
    export::table::Table,
    store::{
        Db, OrgId, RowKey,
        lists::{self, AuditFilter},
        page::{self, Window},
    },
};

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
        let page = page::load(db, &log, &[RowKey::default()], None, &window)?.into_values().next().unwrap_or_default();
        for (position, it) in page.rows {
            let time =
                chrono::DateTime::from_timestamp_micros(it.created_at).unwrap_or_default().naive_utc().to_string();
            let [before, after] =
                [&it.state_before, &it.state_after].map(|state| match state.as_deref().unwrap_or_default() {
                    long if long.len() > CELL_BYTES => "(Too long for a cell. The API has it whole.)",
                    state => state,
                });
            let (time, organization) =
                (time.split('.').next().unwrap_or_default(), it.organization_slug.as_deref().unwrap_or_default());
            let cells = [
                time,
                organization,
                &it.sequence.to_string(),
                &it.actor_kind,
                &it.actor,
                &it.action,
                &it.subject_kind,
                &it.subject,
                &it.summary,
                before,
                after,
            ];
            table.row(&cells).map_err(unwritten)?;
            window.after = Some(position);
        }
        if !page.has_more {
            return table.finish().map_err(unwritten);
        }
    }
}
