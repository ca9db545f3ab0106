//! Puts cells together as CSV text, in which each row has the number that the spreadsheet shows.

use std::ops::Range;

use grantbook_shared::{Code, Result, limits::COLUMNS};
use grantbook_support::memory;

use super::{
    marks::{Cell, Mark, Marks},
    too_large,
};

/// A row that is lower than this many points, or a column that is narrower, shows nothing that can be read.
pub const LEGIBLE_POINTS: f64 = 3.0;

/// A rectangle of cells. Rows and columns count from 0.
#[derive(Clone)]
pub struct Area {
    pub rows: Range<u64>,
    pub columns: Range<u64>,
}

/// One sheet, as it was read.
pub struct Sheet {
    pub text: String,
    pub marks: Marks,
    /// What the plan must say about the sheet as a whole.
    pub notes: Vec<String>,
}

/// A sheet that is being read. Rows and columns count from 0.
#[derive(Default)]
pub struct Grid {
    text: String,
    limit: u64,
    /// Where the text has come to.
    row: u64,
    column: u64,
    marks: Marks,
    areas: Vec<(Area, Mark)>,
    /// Whether it has results of formulas that no spreadsheet program is known to have computed.
    pub has_unverified_results: bool,
    /// Whether a conditional format may strike its cells through or hide them.
    pub has_conditional_marks: bool,
    /// Whether it has comments, text boxes or pictures.
    pub has_drawings: bool,
}

impl Grid {
    pub fn new(limit: u64) -> Self {
        Self { limit, ..Self::default() }
    }

    /// Cells come row by row, from left to right.
    pub fn put(&mut self, row: u64, column: u64, cell: &Cell) -> Result<()> {
        cell.marks.iter().try_for_each(|&mark| self.mark(row, column, mark))?;
        if cell.text.is_empty() {
            return Ok(());
        }
        if !self.text.is_empty() && (row, column) <= (self.row, self.column) {
            return Err(Code::Invalid.because("The workbook's cells are out of order. Save the sheet as CSV."));
        }
        if column >= COLUMNS as u64 {
            return Err(Code::LimitExceeded
                .because(format!("A row has at most {COLUMNS} cells."))
                .on(&format!("Row {}", row + 1)));
        }
        memory::reserve(0)?;
        if (self.text.len() + cell.text.len()) as u64 + (row - self.row) > self.limit {
            return Err(too_large(self.limit));
        }
        if row > self.row {
            self.text += &"\n".repeat((row - self.row) as usize);
            (self.row, self.column) = (row, 0);
        }
        self.text += &",".repeat((column - self.column) as usize);
        self.text += &format!("\"{}\"", cell.text.replace('"', "\"\""));
        self.column = column;
        if !cell.is_blank() {
            self.marks.width = self.marks.width.max(column as usize + 1);
        }
        Ok(())
    }

    fn mark(&mut self, row: u64, column: u64, mark: Mark) -> Result<()> {
        if (size_of_val(&self.marks.cells[..]) as u64) >= 2 * self.limit {
            return Err(too_large(self.limit));
        }
        let row = u32::try_from(row + 1).map_err(|_| too_large(self.limit))?;
        self.marks.cells.push((row, column.min(COLUMNS as u64) as u16, mark));
        Ok(())
    }

    /// Marks the cells of an area, as far as the sheet's text will reach.
    pub fn mark_area(&mut self, area: Area, mark: Mark) {
        self.areas.push((area, mark));
    }

    pub fn merge(&mut self, mut area: Area) {
        if area.rows.end > area.rows.start + 1 {
            self.mark_area(area, Mark::MergedRows);
        } else if area.columns.end > area.columns.start + 1 {
            area.columns.start += 1;
            self.mark_area(area, Mark::MergedColumns);
        }
    }

    pub fn hide_rows(&mut self, rows: Range<u64>) {
        self.marks.hidden_rows.push(rows.start + 1..=rows.end);
    }

    pub fn hide_column(&mut self, column: u64) {
        self.marks.hidden_columns.insert(column);
    }

    pub fn finish(mut self) -> Result<Sheet> {
        for (Area { rows, columns }, mark) in std::mem::take(&mut self.areas) {
            for column in columns.start..columns.end.min(self.marks.width as u64) {
                let mut rows = rows.start..rows.end.min(self.row + 1);
                if rows.is_empty() {
                    break;
                }
                rows.try_for_each(|row| self.mark(row, column, mark))?;
            }
        }
        self.marks.cells.sort_unstable();
        self.marks.hidden_rows.sort_unstable_by_key(|rows| *rows.end());
        let notes = [
            self.has_unverified_results.then_some(
                "The sheet's formulas were read by the results that were saved with them, which a spreadsheet program \
                 may not have computed. To be sure of them, open the workbook in one and save it.",
            ),
            self.has_conditional_marks.then_some(
                "The sheet has a conditional format that strikes cells through or hides them. It was not applied, so \
                 those cells were read like any other.",
            ),
            self.has_drawings.then_some("The sheet has comments, text boxes or pictures. They were not read."),
        ];
        Ok(Sheet {
            text: self.text,
            marks: self.marks,
            notes: notes.into_iter().flatten().map(str::to_owned).collect(),
        })
    }
}
