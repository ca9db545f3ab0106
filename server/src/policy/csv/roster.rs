//! Reading a spreadsheet of people.

use grantbook_shared::{
    Code, Error, Result,
    files::{ImportOptions, Meaning, Plan},
    limits::PROBLEMS,
    name::{fold, quoted},
};

use super::{
    headers::{self, Mapping},
    sheet::Sheet,
};
use crate::change::{Roster, RosterRow, at_row};

/// How many values of a column are looked at, and how many rows a note names.
const SAMPLES: usize = 50;

pub fn read(text: &str, options: &ImportOptions, plan: &mut Plan) -> Result<Roster> {
    let mapping = Mapping::parse(&options.columns)?;
    let sheet = Sheet::read(text, |cells| cells.iter().filter(|cell| mapping.recognizes(cell)).count())?;
    let (meanings, problems) = mapping.meanings(&sheet.header);
    plan.columns = sheet.header.iter().cloned().zip(meanings.iter().copied()).collect();
    Error::all(problems).map_or(Ok(()), Err)?;
    let member_type = sheet.header.iter().position(|header| fold(header).starts_with("member type"));
    let mut roster =
        Roster { organization: options.organization.clone(), create_teams: options.create_teams, ..Roster::default() };
    let is_unknown = |&column: &usize| {
        let header = &sheet.header[column];
        meanings[column] == Meaning::Ignore && mapping.given(header).is_none() && !headers::is_password(header)
    };
    let (unknown, mut blocked): (Vec<usize>, _) = ((0..meanings.len()).filter(is_unknown).collect(), Vec::new());
    if !meanings.contains(&Meaning::Project) {
        roster.unknown = unknown.iter().map(|&column| (sheet.header[column].clone(), Default::default())).collect();
    }
    for (index, row) in sheet.rows().enumerate() {
        if let Ok((number, cells)) = &row {
            if unknown.iter().any(|&column| headers::is_blocked(&sheet.header[column], &cells[column])) {
                blocked.push(number.to_string());
                continue;
            }
            for ((_, values), &column) in roster.unknown.iter_mut().zip(&unknown) {
                values.extend((values.len() < SAMPLES && !cells[column].is_empty()).then(|| cells[column].clone()));
            }
        }
        let read = match row {
            Ok((number, cells)) if index == 0 && cells[0].starts_with("Example:") => {
                plan.notes.push(format!("Row {number} is the template's example, and was left out."));
                continue;
            }
            Ok((number, cells)) if member_type.is_some_and(|column| fold(&cells[column]) == "group") => {
                Err(at_row(number, Code::Invalid.because("Its member is a group, and a team holds only people.")))
            }
            row => {
                row.and_then(|(number, cells)| person(number, cells, &meanings).map_err(|error| at_row(number, error)))
            }
        };
        match read {
            Ok(row) => roster.rows.push(row),
            Err(error) if roster.problems.len() <= PROBLEMS => roster.problems.push(error),
            Err(_) => break,
        }
    }
    if !blocked.is_empty() {
        let (count, rows) = (blocked.len(), blocked[..blocked.len().min(SAMPLES)].join(", "));
        plan.notes.push(format!("Suspended or blocked people were left out: {count}, on rows {rows}. To import them, map that column to ignore."));
    }
    Ok(roster)
}

fn person(number: usize, cells: Vec<String>, meanings: &[Meaning]) -> Result<RosterRow> {
    let (mut row, mut parts) = (RosterRow { number, ..RosterRow::default() }, [None, None]);
    for (cell, meaning) in cells.into_iter().zip(meanings).filter(|(cell, _)| !cell.is_empty()) {
        match meaning {
            Meaning::User
                if cell.to_ascii_uppercase().contains("E+") && cell.replace(',', ".").parse::<f64>().is_ok() =>
            {
                return Err(Code::Invalid.because(format!(
                    "The key {} is a number that a spreadsheet has rounded. Format the column as text.",
                    quoted(&cell)
                )));
            }
            Meaning::User => row.user = Some(cell),
            Meaning::Email => row.email = Some(cell),
            Meaning::Username => row.username = Some(cell),
            Meaning::Name => row.name = Some(cell),
            Meaning::FirstName => parts[0] = Some(cell),
            Meaning::LastName => parts[1] = Some(cell),
            Meaning::Organization => row.organization = Some(cell),
            Meaning::Teams => row.teams.push(cell),
            Meaning::Roles => row.roles.push(cell),
            Meaning::Project => row.projects.push(cell),
            Meaning::Permissions => row.permissions.push(cell),
            _ => {}
        }
    }
    row.name = row.name.or(parts.into_iter().flatten().reduce(|first, last| format!("{first} {last}")));
    Ok(row)
}
