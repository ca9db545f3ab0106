//! The cells of one of Excel's sheets.

use std::io::Read;

use chrono::{Days, NaiveDate};
use grantbook_shared::{Result, limits::COLUMNS};
use quick_xml::events::BytesStart;

use super::{
    damaged,
    grid::{Area, Grid, LEGIBLE_POINTS},
    marks::{Cell, Mark},
    number_format,
    xlsx_strings::{Strings, TextRuns, rich_text, unescaped},
    xlsx_styles::{Style, Styles},
    xml::{Xml, attribute, count, is_on, parsed},
};

/// About how many points wide a character is, the unit of a column's width.
const CHARACTER_POINTS: f64 = 5.25;

/// What cells refer to.
#[derive(Default)]
pub struct WorkbookContext {
    pub strings: Strings,
    pub styles: Styles,
    pub counts_from_1904: bool,
    /// Whether the workbook asks to be computed when it is opened, as those do that a library wrote.
    pub needs_computing: bool,
    /// Whether a spreadsheet program has left signs of computing it.
    pub was_computed: bool,
}

/// What stands inside a cell's element.
#[derive(Default)]
struct Content {
    value: Option<String>,
    runs: Option<TextRuns>,
    has_formula: bool,
    /// The cells that an array formula fills.
    array: Option<Area>,
}

impl Content {
    fn read(xml: &mut Xml<impl Read>) -> Result<Self> {
        let mut content = Self::default();
        while let Some(part) = xml.child()? {
            match part.local_name().as_ref() {
                "v" => content.value = Some(unescaped(&xml.text()?)),
                "is" => (content.value, content.runs) = rich_text(xml).map(|(text, runs)| (Some(text), Some(runs)))?,
                "f" => {
                    content.has_formula = true;
                    if attribute(&part, "t")?.is_some_and(|kind| kind != "shared") {
                        content.array = attribute(&part, "ref")?.map(|range| area(&range)).transpose()?;
                    }
                    xml.skip()?;
                }
                _ => xml.skip()?,
            }
        }
        Ok(content)
    }
}

impl WorkbookContext {
    /// A row or a cell that does not say where it is follows the one before.
    pub fn sheet(&self, xml: &mut Xml<impl Read>, limit: u64) -> Result<Grid> {
        let (mut grid, mut row) = (Grid::new(limit), 0);
        let mut columns = vec![(false, false); COLUMNS];
        while let Some(element) = xml.element()? {
            match element.local_name().as_ref() {
                "col" => {
                    let first = count(&element, "min")?.unwrap_or(1) as usize;
                    let last = (count(&element, "max")?.unwrap_or(0) as usize).max(first).min(COLUMNS);
                    let is_hidden = is_hidden(&element, "width", CHARACTER_POINTS)?;
                    let is_struck = self.style(&element, "style")?.is_some_and(|style| style.is_struck);
                    columns.get_mut(first - 1..last).unwrap_or_default().fill((is_hidden, is_struck));
                }
                "row" => {
                    row = count(&element, "r")?.unwrap_or(row + 1);
                    if is_hidden(&element, "ht", 1.0)? {
                        grid.hide_rows(row - 1..row);
                    }
                    let is_row_struck = self.style(&element, "s")?.is_some_and(|style| style.is_struck);
                    let mut column = 0;
                    while let Some(cell) = xml.child()? {
                        column = attribute(&cell, "r")?.map_or(Ok(column + 1), |place| column_number(&place))?;
                        // Some libraries style only the row or the column, and mean its cells.
                        let mut inherited = self.styles.get(0);
                        inherited.is_struck |= is_row_struck || columns.get(column as usize - 1).is_some_and(|it| it.1);
                        let style = self.style(&cell, "s")?.unwrap_or(inherited);
                        let cell =
                            self.cell(Content::read(xml)?, attribute(&cell, "t")?.as_deref(), style, &mut grid)?;
                        grid.put(row - 1, column - 1, &cell)?;
                    }
                }
                "mergeCell" => grid.merge(area(&attribute(&element, "ref")?.unwrap_or_default())?),
                "drawing" | "legacyDrawing" => grid.has_drawings = true,
                "cfRule" => {
                    let format = parsed(&element, "dxfId")?;
                    grid.has_conditional_marks |= format.is_some_and(|index| self.styles.marks_conditionally(index));
                }
                // A newer kind of rule has its format inside it.
                "strike" => grid.has_conditional_marks |= is_on(&element, "val")?.unwrap_or(true),
                _ => {}
            }
        }
        (0..).zip(columns).filter(|(_, (is_hidden, _))| *is_hidden).for_each(|(column, _)| grid.hide_column(column));
        Ok(grid)
    }

    fn style(&self, element: &BytesStart, name: &str) -> Result<Option<Style>> {
        Ok(parsed(element, name)?.filter(|&index| index > 0).map(|index| self.styles.get(index)))
    }

    fn cell(&self, content: Content, kind: Option<&str>, style: Style, grid: &mut Grid) -> Result<Cell> {
        let has_value = content.value.is_some();
        let (value, runs) = match (kind, content.value.unwrap_or_default()) {
            (Some("s"), index) if !index.is_empty() => {
                let text = index.trim().parse().ok().and_then(|index| self.strings.get(index));
                text.ok_or_else(|| damaged("a text is missing"))?
            }
            (_, value) => (value, content.runs.unwrap_or(TextRuns::NONE)),
        };
        let formula_mark = content.has_formula.then(|| self.formula_mark(has_value.then_some(&value), kind)).flatten();
        if let Some((area, mark)) = content.array.zip(formula_mark) {
            grid.mark_area(area, mark);
        }
        let mut cell = if formula_mark == Some(Mark::Uncomputed) {
            Cell::uncomputed()
        } else {
            grid.has_unverified_results |= content.has_formula && (self.needs_computing || !self.was_computed);
            let mut cell = self.shown(value, kind, style);
            cell.marks.extend(formula_mark);
            cell
        };
        cell.strike(
            runs.struck || (runs.inheriting && style.is_struck),
            runs.plain || (runs.inheriting && !style.is_struck),
        );
        let mut colors = runs.colors.iter().copied().chain(runs.inheriting.then_some(style.color));
        if colors.any(|color| color.vanishes_on(style.background)) && !cell.is_blank() {
            cell.marks.extend([Mark::Invisible]);
        }
        Ok(cell)
    }

    /// Why a formula's saved result cannot be trusted. Libraries compute nothing, and save none, an empty one or 0.
    fn formula_mark(&self, result: Option<&str>, kind: Option<&str>) -> Option<Mark> {
        let is_text = matches!(kind, Some("str" | "s" | "inlineStr"));
        match result {
            None => Some(Mark::Uncomputed),
            Some("") if !is_text => Some(Mark::Uncomputed),
            Some("" | "0") if kind != Some("b") && self.needs_computing => Some(Mark::Uncomputed),
            Some("" | "0") if kind != Some("b") && !self.was_computed => Some(Mark::Placeholder),
            Some(_) => None,
        }
    }

    fn shown(&self, value: String, kind: Option<&str>, style: Style) -> Cell {
        match (kind, value.parse::<f64>(), self.styles.code(style)) {
            (Some("b"), Ok(number), code) => {
                let word = if number == 0.0 { "FALSE" } else { "TRUE" };
                number_format::text(code.unwrap_or_default(), word.to_owned())
            }
            (None | Some("n"), Ok(number), Some(code)) => number_format::number(code, number, || self.date(number)),
            (None | Some("n"), Ok(number), None) => Cell::plain(number_format::general(number)),
            (Some("d"), ..) => Cell::marked(value, Mark::Formatted),
            (Some("e"), ..) | (.., None) => Cell::plain(value),
            (.., Some(code)) => number_format::text(code, value),
        }
    }

    fn date(&self, days: f64) -> Option<String> {
        let start = if self.counts_from_1904 {
            NaiveDate::from_ymd_opt(1904, 1, 1)
        } else {
            NaiveDate::from_ymd_opt(1899, 12, 30)
        };
        Some(start?.checked_add_days(Days::new(days as u64))?.to_string())
    }
}

/// Whether a row or a column is hidden, as a filter and a collapsed group do too, or has next to no `size`.
fn is_hidden(element: &BytesStart, size: &str, points: f64) -> Result<bool> {
    let is_tiny = parsed::<f64>(element, size)?.is_some_and(|size| size * points < LEGIBLE_POINTS);
    Ok(is_tiny || is_on(element, "hidden")? == Some(true))
}

/// The cells of a range such as `A1:C2`.
fn area(range: &str) -> Result<Area> {
    let place = |place: &str| -> Result<(u64, u64)> {
        let row = place.trim_start_matches(char::is_alphabetic).parse::<std::num::NonZeroU32>().map_err(damaged)?;
        Ok((row.get().into(), column_number(place)?))
    };
    let range = range.replace('$', "");
    let (first, last) = range.split_once(':').unwrap_or((&range, &range));
    let ((top, left), (bottom, right)) = (place(first)?, place(last)?);
    Ok(Area { rows: top.min(bottom) - 1..top.max(bottom), columns: left.min(right) - 1..left.max(right) })
}

/// The column of a place such as `AB12`, from 1.
fn column_number(place: &str) -> Result<u64> {
    let letters = place.trim_end_matches(|sign: char| sign.is_ascii_digit());
    if !(1..=3).contains(&letters.len()) || !letters.bytes().all(|letter| letter.is_ascii_uppercase()) {
        return Err(damaged("a cell has no valid place"));
    }
    Ok(letters.bytes().fold(0, |number, letter| number * 26 + u64::from(letter - b'A' + 1)))
}
