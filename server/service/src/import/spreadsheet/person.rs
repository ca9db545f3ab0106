//! From a row's cells to what it says about a person.

use grantbook_shared::{
    Code, Result,
    files::Meaning,
    name::{self, fold, quoted},
};

use super::{headers::Column, layouts::Reading, roster::RosterRow, ticks::Tick, vocabulary::words};

pub fn read(number: usize, cells: &[String], columns: &[Column]) -> Result<RosterRow> {
    let mut row = RosterRow { number, ..RosterRow::default() };
    let (mut first_name, mut last_name) = (None, None);
    for (cell, column) in cells.iter().zip(columns).filter(|(cell, _)| !cell.is_empty()) {
        let cell = cell.clone();
        match column.meaning {
            Meaning::User | Meaning::Username
                if cell.to_ascii_uppercase().contains("E+") && cell.replace(',', ".").parse::<f64>().is_ok() =>
            {
                let what = if column.meaning == Meaning::User { "key" } else { "username" };
                return Err(Code::Invalid.because(format!(
                    "The {what} {} is a number that a spreadsheet has rounded. Format the column as text.",
                    quoted(&cell)
                )));
            }
            // "User" is a usual name for a role too.
            Meaning::User if !column.is_mapped && matches!(Tick::of(&cell), Some(Tick::Cross | Tick::Check)) => {
                return Err(Code::Invalid.because(format!(
                    "It has a tick in the column {}, which is read as the user key. Map that column to roles or to user.",
                    quoted(&column.name)
                )));
            }
            Meaning::User => row.user = Some(cell),
            Meaning::Email => row.email = Some(cell),
            Meaning::Username => row.username = Some(cell),
            Meaning::Name => row.name = Some(cell),
            Meaning::FirstName => first_name = Some(cell),
            Meaning::LastName => last_name = Some(cell),
            Meaning::Organization => row.organization = Some(cell),
            Meaning::Teams => row.teams.push(cell),
            Meaning::Roles => row.roles.push(cell),
            Meaning::Project => row.projects.push(cell),
            Meaning::Permissions => row.permissions.push(cell),
            _ => {}
        }
    }
    let has_column = |meaning| columns.iter().any(|column| column.meaning == meaning);
    let lacks = |name: &str, part: &str| words(part).iter().any(|word| !words(name).contains(word));
    let name = match (row.name.take(), first_name, last_name) {
        (None, Some(first), Some(last)) => Some(format!("{first} {last}")),
        // Beside a column with only one part, as in "Vorname" and "Name", the name is the other part.
        (Some(last), Some(first), None) if !has_column(Meaning::LastName) && lacks(&last, &first) => {
            Some(format!("{first} {last}"))
        }
        (Some(first), None, Some(last)) if !has_column(Meaning::FirstName) && lacks(&first, &last) => {
            Some(format!("{first} {last}"))
        }
        (whole, first, last) => whole.or(first).or(last),
    };
    row.name = name.as_deref().map(on_one_line);
    apply_vendor_layout(&mut row, cells, columns);
    if let Some(address) = row.email.as_deref().and_then(pasted_address) {
        row.pasted_email = row.email.replace(address.to_owned());
    }
    Ok(row)
}

/// A name with a space for each line break, tab and no-break space.
fn on_one_line(name: &str) -> String {
    let lines = name.split(['\n', '\r', '\t', '\u{b}', '\u{c}', '\u{85}', '\u{a0}', '\u{2028}', '\u{2029}']);
    Vec::from_iter(lines.map(str::trim).filter(|line| !line.is_empty())).join(" ")
}

/// Applies what the layout says beyond a column's meaning.
fn apply_vendor_layout(row: &mut RosterRow, cells: &[String], columns: &[Column]) {
    let cell =
        |reading| cells.iter().zip(columns).find(|(cell, column)| column.reading == Some(reading) && !cell.is_empty());
    // A guest's principal name only looks like an address.
    let spare =
        cell(Reading::SpareEmail).filter(|(name, _)| name::email(name).is_ok() && !fold(name).contains("#ext#"));
    row.email = row.email.take().or(spare.map(|(name, _)| name.clone()));
    if let Some((login, _)) = cell(Reading::Login) {
        row.email_is_login = login.contains('@');
        if !row.email_is_login && row.username.is_none() {
            row.username = row.email.take();
        }
    }
    if let Some((path, column)) = cell(Reading::Path) {
        let (organization, project) = path.split_once('/').map_or((&**path, None), |(start, rest)| (start, Some(rest)));
        row.organization.get_or_insert_with(|| organization.to_owned());
        if column.meaning == Meaning::Project {
            row.projects = Vec::from_iter(project.map(str::to_owned));
        }
    }
}

/// The one address in a cell that was pasted from a mail program, such as `Ann <ann@example.com>;` or a `mailto:` link.
fn pasted_address(cell: &str) -> Option<&str> {
    let mut text = cell.trim_matches(|sign: char| sign.is_whitespace() || [',', ';'].contains(&sign));
    if let Some((name, address)) = text.strip_suffix('>').and_then(|text| text.rsplit_once('<')) {
        let name = name.trim().trim_matches(['"', '\'']);
        text = Some(address).filter(|address| !name.contains('@') || fold(name) == fold(address))?;
    }
    let text = text.split_at_checked(7).filter(|(start, _)| fold(start) == "mailto:").map_or(text, |(_, rest)| rest);
    name::email(text).ok().filter(|&address| address != cell)
}

/// A row's cells without the apostrophes that Auth0 puts before every text, so that no spreadsheet computes it. A key or
/// an address with one before it shows that, since a name may begin with its own.
pub fn strip_apostrophes(mut cells: Vec<String>) -> Vec<String> {
    if cells
        .iter()
        .any(|cell| cell.starts_with('\'') && cell.contains(['@', '|']) && !cell.contains(' ') && !cell.ends_with('\''))
    {
        for cell in cells.iter_mut().filter(|cell| cell.starts_with('\'')) {
            cell.remove(0);
        }
    }
    cells
}
