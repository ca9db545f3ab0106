//! Compares what a row holds with what its author saw. A row that is hidden or struck through is left out, and a single
//! cell that is not what it seems is an error, since either reading of it could give more access.

use grantbook_shared::{Code, Error, Result, files::Meaning, name::quoted};

use super::{
    headers::{Column, header_problem},
    roster::Omission,
    vocabulary::is_among,
};
use crate::import::workbook::{Mark, Marks};

const UNCOMPUTED: &str = "has a formula that has not been computed. \
    Open the workbook in a spreadsheet program, have it computed and save it, or write the value itself";

/// Why a row is not part of the list as its author saw it.
pub fn omission(marks: &Marks, number: usize, cells: &[String], columns: &[Column]) -> Option<Omission> {
    let is_about_the_person = |&index: &usize| {
        !cells[index].is_empty() && (columns[index].names_a_person() || columns[index].has_part_of_a_name())
    };
    let mut about_the_person = (0..columns.len()).filter(is_about_the_person).peekable();
    if about_the_person.peek().is_some() && about_the_person.all(|index| marks.has(number, index, Mark::Struck)) {
        Some(Omission::Struck)
    } else {
        marks.hides_row(number).then_some(Omission::Hidden)
    }
}

/// Refuses a row with a cell that is read and is not what it seems.
pub fn require_plain(marks: &Marks, number: usize, cells: &[String], columns: &[Column]) -> Result<()> {
    let refuse = |column: &Column, problem: &str| {
        Err(Code::Invalid.because(format!("Its cell in the column {} {problem}.", quoted(&column.name))))
    };
    for (index, mark) in marks.of_row(number) {
        let Some(column) = columns.get(index).filter(|column| column.is_read()) else { continue };
        let problem = match mark {
            Mark::Uncomputed => UNCOMPUTED,
            Mark::Placeholder if column.narrows() || !cells[index].is_empty() => UNCOMPUTED,
            Mark::MergedRows | Mark::MergedColumns => {
                let across = if mark == Mark::MergedRows { "rows" } else { "columns" };
                return Err(Code::Invalid.because(format!(
                    "A cell is merged across {across} in the column {}. Unmerge it, and fill in each cell.",
                    quoted(&column.name)
                )));
            }
            Mark::Struck | Mark::PartlyStruck => {
                "has text that is struck through. Delete that text, or strike the whole row through to leave it out"
            }
            Mark::Invisible => "has a value that its format or its color does not show. Delete it, or make it visible",
            Mark::Formatted if [Meaning::User, Meaning::Username].contains(&column.meaning) => {
                "is a number that its format shows rounded, with separators or as a date. Format the column as text"
            }
            Mark::Placeholder | Mark::Formatted => continue,
        };
        return refuse(column, problem);
    }
    match columns.iter().zip(cells).find(|(column, cell)| column.is_read() && is_error_value(cell)) {
        Some((column, cell)) => refuse(column, &format!("has the error {}. Correct its formula", quoted(cell))),
        None => Ok(()),
    }
}

/// Whether it is what a spreadsheet shows for a formula that failed, such as `#REF!` or `#N/A`, in any language.
fn is_error_value(cell: &str) -> bool {
    match cell.strip_prefix('#') {
        Some(rest) => {
            (rest.ends_with(['!', '?']) && !rest.contains(char::is_lowercase))
                || is_among(rest, "N/A NV N/D N/B Н/Д GETTING_DATA")
                || (rest.len() > 1 && rest.bytes().all(|byte| byte == b'#'))
        }
        None => cell.strip_prefix("Err:").is_some_and(|code| code.parse::<u16>().is_ok()),
    }
}

/// The headers that cannot be read, of columns that the user has not mapped.
pub fn header_problems(marks: &Marks, header_row: usize, columns: &[Column]) -> impl Iterator<Item = Error> {
    let is_uncomputed =
        move |index| [Mark::Uncomputed, Mark::Placeholder].iter().any(|&mark| marks.has(header_row, index, mark));
    let unmapped = columns.iter().enumerate().filter(|(_, column)| !column.is_mapped);
    unmapped
        .filter(move |&(index, column)| is_uncomputed(index) || is_error_value(&column.header))
        .map(|(index, _)| header_problem(format!("The header of column {} {UNCOMPUTED}.", index + 1)))
}

/// Whether a column is hidden, or its header struck through.
pub fn is_hidden_or_struck(marks: &Marks, header_row: usize, index: usize) -> bool {
    marks.hides_column(index) || marks.has(header_row, index, Mark::Struck)
}

/// Judges such a column, which is read and has values. One that gives access is an error until it is mapped. Any other
/// says who is meant or narrows what they get, so it is read, with this note.
pub fn judge_set_aside(marks: &Marks, index: usize, column: &Column) -> Result<String> {
    let state = if marks.hides_column(index) { "is hidden" } else { "has its header struck through" };
    let name = quoted(&column.name);
    if column.gives_access() && !column.is_mapped {
        let meaning = column.meaning;
        return Err(header_problem(format!(
            "The column {name} {state}, and gives access. Map it to {meaning} or to ignore."
        )));
    }
    Ok(format!("The column {name} {state}, and was read all the same."))
}
