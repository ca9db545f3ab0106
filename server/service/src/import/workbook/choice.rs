//! Which of a workbook's visible sheets is read: the first with people, or else the first with anything in it.

use grantbook_shared::Result;

use super::grid::{Grid, Sheet};

/// How many sheets are looked at. Several may be the same part of the archive.
pub const SHEETS: usize = 10;

pub struct Choice<'a> {
    has_people: &'a dyn Fn(&str) -> bool,
    offers: usize,
    is_final: bool,
    /// The sheet that is read, with its name.
    pub chosen: Option<(String, Sheet)>,
    /// The name of a sheet that is not read.
    pub other: Option<String>,
    /// The name of a hidden sheet.
    pub hidden: Option<String>,
}

impl<'a> Choice<'a> {
    pub fn new(has_people: &'a dyn Fn(&str) -> bool) -> Self {
        Self { has_people, offers: 0, is_final: false, chosen: None, other: None, hidden: None }
    }

    /// Takes the next sheet, and says whether it wants more. One after the chosen one may be faulty.
    pub fn offer(&mut self, name: String, read: impl FnOnce() -> Result<Grid>) -> Result<bool> {
        self.offers += 1;
        if self.offers > SHEETS {
            self.other.get_or_insert(name);
            return Ok(false);
        }
        let sheet = match read().and_then(Grid::finish) {
            Ok(sheet) if sheet.text.is_empty() => return Ok(true),
            _ if self.is_final => {
                self.other = Some(name);
                return Ok(false);
            }
            sheet => sheet?,
        };
        self.is_final = (self.has_people)(&sheet.text);
        if self.is_final || self.chosen.is_none() {
            self.other = self.chosen.replace((name, sheet)).map(|(earlier, _)| earlier);
        } else {
            self.other = Some(name);
        }
        Ok(true)
    }
}
