//! Reading expected decisions.

use grantbook_shared::{
    Code, Error, Result,
    input::AccessCheck,
    limits::PROBLEMS,
    name::{fold, quoted},
};

use super::{roster::at_row, sheet::Sheet};
use crate::import::text;

const COLUMNS: [&str; 5] = ["user", "permission", "organization", "project", "allowed"];

pub struct Expectation {
    pub row: usize,
    pub check: AccessCheck,
    pub allowed: bool,
}

pub fn read(bytes: &[u8]) -> Result<Vec<Expectation>> {
    let sheet = Sheet::read(&text::decode(bytes)?.0, |cells| {
        cells.iter().filter(|cell| COLUMNS.contains(&&*fold(cell))).count()
    })?;
    let places = COLUMNS
        .map(|name| (0..sheet.header.len()).filter(|&place| fold(&sheet.header[place]) == name).collect::<Vec<_>>());
    if let Some((name, _)) = COLUMNS.iter().zip(&places).find(|(_, places)| places.len() != 1) {
        return Err(Code::Invalid
            .because(format!("It needs one column {}. The columns are {}.", quoted(name), COLUMNS.join(", ")))
            .on("Header"));
    }
    let expectation = |(row, mut cells): (usize, Vec<String>)| {
        let cells =
            places.each_ref().map(|place| Some(std::mem::take(&mut cells[place[0]])).filter(|cell| !cell.is_empty()));
        let [user @ Some(_), Some(permission), organization @ Some(_), project, Some(allowed)] = cells else {
            return Err(at_row(row, Code::Invalid.because("Only the project may be empty.")));
        };
        let allowed = match fold(&allowed).as_str() {
            "true" | "yes" | "1" => true,
            "false" | "no" | "0" => false,
            _ => {
                return Err(at_row(
                    row,
                    Code::Invalid.because(format!("{} is neither true nor false.", quoted(&allowed))),
                ));
            }
        };
        Ok(Expectation { row, check: AccessCheck { user, username: None, permission, organization, project }, allowed })
    };
    let mut problems = Vec::new();
    let all: Vec<_> =
        sheet.rows().filter_map(|row| row.and_then(expectation).map_err(|error| problems.push(error)).ok()).collect();
    problems.truncate(PROBLEMS);
    problems.extend((all.is_empty() && problems.is_empty()).then(|| Code::Invalid.because("It has no checks.")));
    Error::all(problems).map_or(Ok(all), Err)
}
