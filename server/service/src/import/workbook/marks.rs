//! What a sheet shows or hides that the text of its cells does not tell.

use std::{collections::HashSet, ops::RangeInclusive};

/// A reason why a cell's text may not be what its author saw.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mark {
    /// A formula without a result.
    Uncomputed,
    /// A formula whose result is empty or 0, in a workbook that no spreadsheet program is known to have computed.
    Placeholder,
    /// A part of a cell that is merged across rows.
    MergedRows,
    /// A cell that is covered by one to its left.
    MergedColumns,
    Struck,
    PartlyStruck,
    /// A value that its format or its color does not show.
    Invisible,
    /// A number that is shown as a date, rounded, or with signs that depend on the reader's language.
    Formatted,
}

/// A cell's text, and how it differs from what is shown.
#[derive(Clone, Default)]
pub struct Cell {
    pub text: String,
    pub marks: Vec<Mark>,
}

impl Cell {
    pub fn plain(text: String) -> Self {
        Self { text, marks: Vec::new() }
    }

    pub fn marked(text: String, mark: Mark) -> Self {
        Self { text, marks: vec![mark] }
    }

    /// A formula without a result. It has a text, so that its row is not taken for an empty one.
    pub fn uncomputed() -> Self {
        Self::marked("=".to_owned(), Mark::Uncomputed)
    }

    pub fn is_blank(&self) -> bool {
        self.text.trim().is_empty()
    }

    /// Marks it by whether it has text that is struck through, and text that is not.
    pub fn strike(&mut self, has_struck: bool, has_plain: bool) {
        if has_struck && !self.is_blank() {
            self.marks.push(if has_plain { Mark::PartlyStruck } else { Mark::Struck });
        }
    }
}

/// The marks of one sheet. Rows count from 1, as a spreadsheet shows them, and columns from 0. A CSV file has none.
#[derive(Default)]
pub struct Marks {
    /// By row and column, in order.
    pub(super) cells: Vec<(u32, u16, Mark)>,
    /// In order.
    pub(super) hidden_rows: Vec<RangeInclusive<u64>>,
    pub(super) hidden_columns: HashSet<u64>,
    /// How many columns the longest row has.
    pub width: usize,
}

impl Marks {
    /// The marks of a row, each with its column.
    pub fn of_row(&self, row: usize) -> impl Iterator<Item = (usize, Mark)> + use<'_> {
        let rest = &self.cells[self.cells.partition_point(|&(other, ..)| (other as usize) < row)..];
        rest.iter().take_while(move |&&(other, ..)| other as usize == row).map(|&(_, at, mark)| (at.into(), mark))
    }

    pub fn has(&self, row: usize, column: usize, mark: Mark) -> bool {
        self.cells.binary_search(&(row as u32, column as u16, mark)).is_ok()
    }

    pub fn hides_row(&self, row: usize) -> bool {
        let next = self.hidden_rows.partition_point(|rows| *rows.end() < row as u64);
        self.hidden_rows.get(next).is_some_and(|rows| rows.contains(&(row as u64)))
    }

    pub fn hides_column(&self, column: usize) -> bool {
        self.hidden_columns.contains(&(column as u64))
    }
}
