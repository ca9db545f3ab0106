//! Reading a spreadsheet of people.

use std::collections::HashSet;

use grantbook_shared::{
    Code, Error, Result,
    files::{ImportOptions, Plan},
    limits::{COLUMNS, PROBLEMS, SYNC_PERCENT},
    name::{fold, quoted},
};

use super::{
    appearance,
    headers::{Column, Mapping},
    layouts::{Layout, Reading},
    matrix, person,
    reader::Reader,
    roster::{Roster, at_row},
    sheet::Sheet,
    size::Size,
    spellings, table,
};
use crate::import::{Allowance, workbook::Marks};

/// The table in a text, and how its headers are to be read. It has at least `width` columns.
fn open(text: &str, width: usize, options: &ImportOptions, plan: &mut Plan) -> Result<(Sheet, Mapping)> {
    let mut mapping = Mapping::parse(&options.columns)?;
    let sheet = table::find(text, width.min(COLUMNS), &mapping, plan)?;
    mapping.layout = Layout::of(&sheet.header, spellings::usual_meaning);
    Ok((sheet, mapping))
}

/// Whether a text has a header with a column that says who a row is about.
pub fn has_people(text: &str, options: &ImportOptions) -> bool {
    let Ok((sheet, mapping)) = open(text, 0, options, &mut Plan::default()) else { return true };
    mapping.columns(&sheet.header).0.iter().any(Column::names_a_person)
}

pub fn roster(
    text: &str,
    marks: &Marks,
    options: &ImportOptions,
    allowance: Allowance,
    plan: &mut Plan,
) -> Result<Roster> {
    let (sheet, mapping) = open(text, marks.width, options, plan)?;
    plan.layout = mapping.layout.map(|layout| layout.name.to_owned());
    let (columns, problems) = mapping.columns(&sheet.header);
    plan.columns = columns.iter().map(|column| (column.header.clone(), column.meaning)).collect();
    if !columns.iter().any(Column::names_a_person) {
        matrix::refusal(&sheet).map_or(Ok(()), Err)?;
    }
    Error::all(appearance::header_problems(marks, sheet.header_row, &columns).chain(problems)).map_or(Ok(()), Err)?;
    sheet.require_one_table()?;

    let mut roster = Roster {
        organization: options.organization.clone(),
        create_teams: options.create_teams,
        sync: options.sync.then(|| options.max_suspended.unwrap_or(SYNC_PERCENT)),
        except_rows: row_numbers(&options.except_rows)?,
        except_users: options.except_users.lines().filter(|key| !key.is_empty()).map(str::to_owned).collect(),
        plans_by_person: options.sync && options.dry_run,
        keys_are_subjects: columns.iter().any(|column| column.reading == Some(Reading::Subject)),
        ..Roster::default()
    };
    let mut reader = Reader::new(&sheet, &columns, marks, allowance.rows);
    let mut size = Size::default();
    for (index, row) in sheet.rows().enumerate() {
        if let Ok((number, cells)) = &row {
            size.add(cells, &columns, allowance).map_err(|error| at_row(*number, error))?;
        }
        let read = match row {
            Ok((number, cells)) if index == 0 && cells[0].starts_with("Example:") => {
                plan.notes.push(format!("Row {number} is the template's example, and was left out."));
                continue;
            }
            Ok((number, cells)) if is_total(&cells) => {
                plan.notes.push(format!("Row {number} is a total, and was left out."));
                continue;
            }
            Ok((number, cells)) => reader
                .row(number, &person::strip_apostrophes(cells), &mut roster)
                .map_err(|error| at_row(number, error)),
            Err(error) => Err(error),
        };
        roster.problems.extend(read.err());
        if roster.problems.len() > PROBLEMS {
            break;
        }
    }
    roster.remaining_links = size.remaining_links(allowance);
    reader.finish(&mut roster, plan);
    Ok(roster)
}

fn row_numbers(list: &str) -> Result<HashSet<usize>> {
    let number = |text: &str| {
        text.trim().parse().map_err(|_| Code::Invalid.because(format!("{} is no row's number.", quoted(text))))
    };
    list.split(',').filter(|text| !text.trim().is_empty()).map(number).collect()
}

/// Whether a row has a word such as "Total", and then only numbers.
fn is_total(cells: &[String]) -> bool {
    let mut filled = cells.iter().filter(|cell| !cell.is_empty()).peekable();
    let label = filled.next().map(|cell| fold(cell.trim_end_matches(':')));
    matches!(label.as_deref(), Some("total" | "totals" | "grand total" | "subtotal"))
        && filled.peek().is_some()
        && filled.all(|cell| cell.parse::<f64>().is_ok())
}
