//! Reads one sheet of a workbook into the CSV text that saving it would give, in bounded memory, and marks the cells
//! whose text may not be what their author saw.
//!
//! It does without calamine, which multiplies repeated cells and shared styles out: a file of 2 KB can take gigabytes.

mod choice;
mod grid;
mod marks;
mod number_format;
mod ods;
mod ods_cells;
mod ods_styles;
mod xlsx;
mod xlsx_cells;
mod xlsx_strings;
mod xlsx_styles;
mod xml;

use std::{
    fmt::Display,
    io::{self, Cursor, Read},
};

use grantbook_shared::{Code, Error, Result, name::quoted};
use zip::ZipArchive;

pub use self::marks::{Mark, Marks};
use self::{choice::Choice, grid::Sheet};
use super::Allowance;

/// The most files in a workbook's archive.
const PARTS: usize = 2_000;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;

pub struct Workbook {
    pub sheet: Sheet,
    /// Says which sheet was read, if it has others that are visible.
    pub others: Option<String>,
}

pub fn is_one(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PK\x03\x04")
}

/// `has_people` tells the text of a sheet that is wanted.
pub fn read(bytes: &[u8], allowance: Allowance, has_people: &dyn Fn(&str) -> bool) -> Result<Workbook> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    require_small(&mut archive, allowance)?;
    let mut choice = Choice::new(has_people);
    if archive.index_for_name("content.xml").is_some() {
        ods::offer_sheets(&mut archive, allowance.bytes, &mut choice)?;
    } else {
        xlsx::offer_sheets(&mut archive, allowance.bytes, &mut choice)?;
    }
    let (name, mut sheet) =
        choice.chosen.ok_or_else(|| Code::Invalid.because("The workbook has no visible sheet with anything in it."))?;
    let others = choice
        .other
        .map(|other| format!("The workbook has more sheets than {}, such as {}.", quoted(&name), quoted(&other)));
    sheet.notes.extend(choice.hidden.map(|name| format!("Hidden sheets, such as {}, were not read.", quoted(&name))));
    Ok(Workbook { sheet, others })
}

/// It unpacks every part to count it, since the sizes that an archive states can be false.
fn require_small(archive: &mut Archive, allowance: Allowance) -> Result<()> {
    if archive.len() > PARTS {
        return Err(
            Code::LimitExceeded.because(format!("A workbook has at most {PARTS} parts. Save the sheet as CSV."))
        );
    }
    let mut size = 0;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        size += io::copy(&mut part.take(allowance.unpacked - size + 1), &mut io::sink()).map_err(damaged)?;
        if size > allowance.unpacked {
            return Err(allowance.unpacks_too_far());
        }
    }
    Ok(())
}

fn too_large(limit: u64) -> Error {
    Code::LimitExceeded
        .because(format!("The workbook unpacks to more than {} MiB. Split it, or save the sheet as CSV.", limit >> 20))
}

fn damaged(failure: impl Display) -> Error {
    let cause = quoted(&failure.to_string());
    Code::Invalid
        .because(format!("This archive cannot be read as an .xlsx or .ods workbook: {cause}. Save the sheet as CSV."))
}
