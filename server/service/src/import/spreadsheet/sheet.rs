//! Finds the table in a CSV file, whatever its delimiter and line ends and whatever stands above its header.

use grantbook_shared::{
    Code, Error, Result,
    files::column_at,
    limits::{COLUMNS, ROW_BYTES},
    name::{is_invisible, quoted},
};

use super::roster::at_row;
use crate::export::FORMULA_STARTS;

const DELIMITERS: [u8; 3] = [b',', b';', b'\t'];
/// The header is among this many first rows.
const HEADER_ROWS: usize = 20;

pub struct Sheet {
    text: String,
    delimiter: u8,
    pub header_row: usize,
    pub header: Vec<String>,
    /// How many cells the header's row has. The columns after those have no header.
    pub titles: usize,
    /// Whether the headers are the file's, and not numbers.
    pub has_own_headers: bool,
}

/// A row's number, as a spreadsheet shows it, and its trimmed cells without the empty ones at its end.
pub type Row = (usize, Vec<String>);

impl Sheet {
    /// `recognized` says how many of a row's cells are known headers.
    pub fn read(text: &str, recognized: impl Fn(&[String]) -> usize) -> Result<Self> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let start = &text[..text.floor_char_boundary(1 << 16)];
        let mut best: Option<(_, u8, usize, Vec<String>)> = None;
        for delimiter in DELIMITERS {
            for (number, cells) in rows(&tidy(start, delimiter).0, delimiter).take(HEADER_ROWS).map_while(Result::ok) {
                let score = (recognized(&cells), cells.iter().filter(|cell| !cell.is_empty()).count());
                // Where some headers are known, a later row with as many and more cells is data.
                let beats = |(known, filled)| score.0 > known || (score.0 == 0 && known == 0 && score.1 > filled);
                if best.as_ref().is_none_or(|&(score, ..)| beats(score)) {
                    best = Some((score, delimiter, number, cells));
                }
            }
        }
        let (_, delimiter, header_row, header) =
            best.ok_or_else(|| Code::Invalid.because("The file has no header and no rows."))?;
        match tidy(&text, delimiter) {
            (_, Some(problem)) => Err(problem),
            (text, None) => {
                Ok(Self { text, delimiter, header_row, titles: header.len(), header, has_own_headers: true })
            }
        }
    }

    /// How many rows that are not empty stand above the header.
    pub fn rows_above(&self) -> usize {
        let numbers = rows(&self.text, self.delimiter).map_while(Result::ok).map(|(number, _)| number);
        numbers.take_while(|&number| number < self.header_row).count()
    }

    /// The cells of each row that is not empty, whether above the header or below it.
    pub fn all_rows(&self) -> impl Iterator<Item = Vec<String>> {
        rows(&self.text, self.delimiter).map_while(Result::ok).map(|(_, cells)| cells)
    }

    /// Adds columns without a header, so that there are at least `width`.
    pub fn widen(&mut self, width: usize) {
        self.header.resize(self.header.len().max(width), String::new());
    }

    /// Calls the columns "Column 1" and so on. With `is_data`, the file has no header, and all its rows are read.
    pub fn number_columns(&mut self, is_data: bool) {
        self.header = (0..self.header.len()).map(column_at).collect();
        self.has_own_headers = false;
        if is_data {
            self.header_row = 0;
        }
    }

    /// Refuses a second table with a title of its own, such as "Leavers", since that may say its people get nothing.
    pub fn require_one_table(&self) -> Result<()> {
        let (mut previous, mut title) = (self.header_row, None);
        let below = rows(&self.text, self.delimiter).map_while(Result::ok).filter(|row| row.0 > self.header_row);
        for (number, cells) in below.filter(|_| self.titles > 1) {
            if let Some((row, title)) = title.take().filter(|_| cells == self.header[..self.titles]) {
                let message = format!("It begins a second table, {title}. Put each table in a file of its own.");
                return Err(at_row(row, Code::Invalid.because(message)));
            }
            let filled = Vec::from_iter(cells.iter().filter(|cell| !cell.is_empty()));
            if let [only] = filled[..]
                && number > previous + 1
                && !only.contains('@')
            {
                title = Some((number, quoted(only)));
            }
            previous = number;
        }
        Ok(())
    }

    /// The rows below the header that are not empty and not the header again. Short ones are filled up.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row>> {
        let below = rows(&self.text, self.delimiter).filter(|row| {
            !row.as_ref()
                .is_ok_and(|(number, cells)| *number <= self.header_row || *cells == self.header[..self.titles])
        });
        below.map(|row| {
            let (number, mut cells) = row?;
            if cells.len() > self.header.len() {
                let message = format!(
                    "It has {} cells, and the header has {}. A cell with a delimiter in it needs quotation marks.",
                    cells.len(),
                    self.header.len()
                );
                return Err(at_row(number, Code::Invalid.because(message)));
            }
            cells.resize(self.header.len(), String::new());
            Ok((number, cells))
        })
    }
}

fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Result<Row>> {
    let reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    let mut number = 0;
    let rows = reader.into_records().map(move |record| {
        let record = record.map_err(|failure| Code::Invalid.because(failure.to_string()))?;
        // The reader passes over empty lines, which a spreadsheet counts.
        let start = record.position().map_or(0, |position| position.byte() as usize);
        number += 1 + text.as_bytes()[start..].iter().take_while(|&&byte| byte == b'\n').count();
        let length = record.len() - record.iter().rev().take_while(|cell| clean(cell).is_empty()).count();
        if length > COLUMNS {
            return Err(too_large(number));
        }
        Ok((number, record.iter().take(length).map(|cell| clean(cell).to_owned()).collect::<Vec<_>>()))
    });
    // A table that was copied from a chat or a README comes between fences.
    let is_blank = |cells: &[String]| cells.is_empty() || matches!(cells, [only] if only.starts_with("```"));
    rows.filter(move |row| !row.as_ref().is_ok_and(|(_, cells)| is_blank(cells)))
}

/// A cell without stray spaces, and without the apostrophe that keeps a spreadsheet from computing it.
fn clean(cell: &str) -> &str {
    let cell = cell.trim_matches(|character: char| character.is_whitespace() || is_invisible(character));
    cell.strip_prefix('\'').filter(|rest| rest.trim_start_matches('\'').starts_with(FORMULA_STARTS)).unwrap_or(cell)
}

/// The text without spaces before an opening quotation mark, which would make it an ordinary character, and the first
/// row in which a quoted cell is never closed or goes on after a line end and its closing mark, or else that is too long.
fn tidy(text: &str, delimiter: u8) -> (String, Option<Error>) {
    let mut tidied = String::with_capacity(text.len());
    let delimiter = char::from(delimiter);
    let mut row = 1;
    let mut cell_start = 0;
    let mut row_start = 0;
    let mut too_long = None;
    let mut blank = true;
    let mut quoted = false;
    let mut closed = false;
    let mut spans_lines = false;
    let mut broken = None;
    for character in text.chars() {
        let ends_cell = !quoted && (character == delimiter || character == '\n');
        match character {
            '"' if quoted || closed => (quoted, closed) = (!quoted, quoted),
            '"' if blank => {
                tidied.truncate(cell_start);
                quoted = true;
            }
            _ if quoted => spans_lines |= character == '\n',
            _ => {
                if spans_lines && !ends_cell && !character.is_whitespace() {
                    broken.get_or_insert(row);
                }
                closed = false;
            }
        }
        tidied.push(character);
        blank &= character.is_whitespace();
        if tidied.len() - row_start > ROW_BYTES {
            too_long.get_or_insert(row);
        }
        if ends_cell && character == '\n' {
            row_start = tidied.len();
        }
        if ends_cell {
            (row, cell_start, blank, spans_lines) = (row + usize::from(character == '\n'), tidied.len(), true, false);
        }
    }
    let unclosed =
        |row| at_row(row, Code::Invalid.because("A cell opens with a quotation mark and does not end with one."));
    (tidied, broken.or(quoted.then_some(row)).map(unclosed).or(too_long.map(too_large)))
}

fn too_large(row: usize) -> Error {
    at_row(row, Code::LimitExceeded.because(format!("A row has at most {COLUMNS} cells and {} MiB.", ROW_BYTES >> 20)))
}
