//! Finds the header of a spreadsheet of people, or that it has none.

use grantbook_shared::{Result, files::Plan, name};

use super::{headers::Mapping, layouts::Layout, sheet::Sheet, spellings};

/// How many rows are looked at for addresses.
const SAMPLED_ROWS: usize = 50;

/// The table, with at least `width` columns.
///
/// Where the first row may not be a header, it may be about someone and hold their password. Its cells are then shown
/// nowhere, and the columns go by their numbers.
pub fn find(text: &str, width: usize, mapping: &Mapping, plan: &mut Plan) -> Result<Sheet> {
    let mut sheet = Sheet::read(text, |cells| known_headers(cells, mapping))?;
    let row = sheet.header_row;
    sheet.widen(width);
    // A column that has no header is there to be mapped, if a row reaches it.
    if mapping.width() > sheet.header.len() {
        sheet.widen(sheet.all_rows().map(|cells| cells.len()).max().unwrap_or(0).min(mapping.width()));
    }
    if has_address(&sheet.header) {
        sheet.number_columns(true);
        plan.notes.push("The file has no header, so its columns go by their numbers.".to_owned());
        return Ok(sheet);
    }
    if sheet.rows_above() > 0 {
        plan.notes.push(format!("The header is on row {row}. What stands above it was not read."));
    }
    if !is_surely_a_header(&sheet, mapping) {
        sheet.number_columns(false);
        plan.notes
            .push(format!("Row {row} is taken for the header. It may be data, so the columns go by their numbers."));
    }
    Ok(sheet)
}

/// Whether a cell has an address, however it was pasted.
fn is_address(cell: &str) -> bool {
    name::stored_email(cell).is_ok() || (cell.contains('@') && cell.trim_end_matches([';', ',']).ends_with('>'))
}

fn has_address(cells: &[String]) -> bool {
    cells.iter().any(|cell| is_address(cell))
}

fn known_headers(cells: &[String], mapping: &Mapping) -> usize {
    if has_address(cells) {
        return 0;
    }
    let layout = Layout::of(cells, spellings::usual_meaning);
    cells.iter().filter(|cell| layout.is_some() || mapping.recognizes(cell)).count()
}

/// The signs of a header are a known title, a title above addresses, and titles that are all plain words. It takes two,
/// since "User" can be a value, and the first person can lack an address.
fn is_surely_a_header(sheet: &Sheet, mapping: &Mapping) -> bool {
    let is_above_an_address = |(_, cells): (usize, Vec<String>)| {
        sheet.header.iter().zip(&cells).any(|(title, cell)| !title.is_empty() && is_address(cell))
    };
    let is_plain = |title: &String| {
        let is_word =
            |word: &str| word.chars().all(char::is_alphabetic) || word.chars().all(|digit| digit.is_ascii_digit());
        mapping.recognizes(title) || title.split([' ', '_', '-', '(', ')', '.', '/', '\'']).all(is_word)
    };
    let heads_addresses = sheet.rows().take(SAMPLED_ROWS).flatten().any(is_above_an_address);
    let is_all_words = sheet.header.iter().all(is_plain);
    known_headers(&sheet.header, mapping) + usize::from(heads_addresses) + usize::from(is_all_words) >= 2
}
