//! OpenDocument spreadsheets: their sheets, rows and columns.

use std::io::Read;

use grantbook_shared::{Result, limits::COLUMNS};
use quick_xml::events::{BytesStart, Event};

use super::{
    Archive,
    choice::Choice,
    damaged,
    grid::{Area, Grid},
    marks::{Cell, Mark},
    ods_cells::WorkbookContext,
    ods_styles::style_name,
    too_large,
    xml::{Xml, attribute, count, is_on},
};

/// How the programs that compute formulas name themselves.
const PROGRAMS: [&str; 5] = ["LibreOffice", "OpenOffice", "Collabora", "MicrosoftOffice", "ONLYOFFICE"];

pub fn offer_sheets(archive: &mut Archive, limit: u64, choice: &mut Choice) -> Result<()> {
    let mut lookups = WorkbookContext::default();
    for part in ["meta.xml", "styles.xml", "content.xml"] {
        let Some(index) = archive.index_for_name(part) else { continue };
        let mut xml = Xml::new(archive.by_index(index).map_err(damaged)?);
        while let Some(element) = xml.element()? {
            match element.local_name().as_ref() {
                "generator" => {
                    let generator = xml.text()?;
                    lookups.was_computed = PROGRAMS.iter().any(|name| generator.starts_with(name));
                }
                "table" if part == "content.xml" => {
                    let name = attribute(&element, "name")?.unwrap_or_default();
                    if is_hidden(&element, "table", &lookups)? {
                        choice.hidden.get_or_insert(name);
                        xml.skip()?;
                    } else if !choice.offer(name, || Table::new(&lookups, limit).read(&mut xml))? {
                        break;
                    }
                }
                _ => lookups.styles.read(&mut xml, &element)?,
            }
        }
    }
    Ok(())
}

/// Whether a sheet, a row or a column is hidden, filtered out, or has next to no size.
fn is_hidden(element: &BytesStart, family: &str, lookups: &WorkbookContext) -> Result<bool> {
    Ok(attribute(element, "visibility")?.is_some_and(|visibility| visibility != "visible")
        || lookups.styles.get(family, style_name(element, "style-name")?.as_deref()).is_hidden)
}

/// A sheet that is being read.
struct Table<'a> {
    lookups: &'a WorkbookContext,
    limit: u64,
    grid: Grid,
    /// How many rows have been read.
    rows: u64,
    /// The style that each column gives its cells.
    columns: Vec<Option<String>>,
    /// For each group of rows or columns that is open, whether it or one around it is collapsed.
    groups: Vec<bool>,
}

impl<'a> Table<'a> {
    fn new(lookups: &'a WorkbookContext, limit: u64) -> Self {
        Self { lookups, limit, grid: Grid::new(limit), rows: 0, columns: Vec::new(), groups: Vec::new() }
    }

    fn read(mut self, xml: &mut Xml<impl Read>) -> Result<Grid> {
        self.grid.has_conditional_marks = self.lookups.styles.marks_conditionally();
        loop {
            let is_collapsed = self.groups.last() == Some(&true);
            match xml.inner()? {
                Event::Start(element) => match element.local_name().as_ref() {
                    "table-row" => self.add_rows(xml, &element, is_collapsed)?,
                    "table-column" => self.add_columns(&element, is_collapsed)?,
                    "table-row-group" | "table-column-group" => {
                        self.groups.push(is_collapsed || is_on(&element, "display")? == Some(false));
                    }
                    "condition" => {
                        let style = style_name(&element, "apply-style-name")?;
                        self.grid.has_conditional_marks |= style.is_some_and(|name| self.lookups.styles.marks(&name));
                    }
                    "shapes" => {
                        self.grid.has_drawings = true;
                        xml.skip()?;
                    }
                    _ => {}
                },
                Event::End(element) => match element.local_name().as_ref() {
                    "table" => return Ok(self.grid),
                    "table-row-group" | "table-column-group" => drop(self.groups.pop()),
                    _ => {}
                },
                _ => {}
            }
        }
    }

    fn add_columns(&mut self, element: &BytesStart, is_collapsed: bool) -> Result<()> {
        let first = self.columns.len() as u64;
        let end = (first + count(element, "number-columns-repeated")?.unwrap_or(1)).min(COLUMNS as u64);
        if is_collapsed || is_hidden(element, "table-column", self.lookups)? {
            (first..end).for_each(|column| self.grid.hide_column(column));
        }
        self.columns.resize(end as usize, style_name(element, "default-cell-style-name")?);
        Ok(())
    }

    fn add_rows(&mut self, xml: &mut Xml<impl Read>, element: &BytesStart, is_collapsed: bool) -> Result<()> {
        let rows = self.rows..self.rows + count(element, "number-rows-repeated")?.unwrap_or(1);
        if is_collapsed || is_hidden(element, "table-row", self.lookups)? {
            self.grid.hide_rows(rows.clone());
        }
        let cells = self.cells(xml, element, rows.end)?;
        for row in rows.clone().take_while(|_| !cells.is_empty()) {
            cells.iter().try_for_each(|(column, cell)| self.grid.put(row, *column, cell))?;
        }
        self.rows = rows.end;
        Ok(())
    }

    /// A row's cells that are not empty, by column, and up to one too many. It is repeated up to the row `end`.
    fn cells(&mut self, xml: &mut Xml<impl Read>, row: &BytesStart, end: u64) -> Result<Vec<(u64, Cell)>> {
        let row_style = style_name(row, "default-cell-style-name")?;
        let (mut cells, mut column, mut size) = (Vec::new(), 0, 0);
        while let Some(element) = xml.child()? {
            let times = count(&element, "number-columns-repeated")?.unwrap_or(1);
            let content = self.lookups.content(xml, &element)?;
            let span = |rows, columns| -> Result<Area> {
                let (rows, columns) = (count(&element, rows)?.unwrap_or(1), count(&element, columns)?.unwrap_or(1));
                Ok(Area { rows: self.rows..self.rows + rows, columns: column..column + columns })
            };
            let mut merged = span("number-rows-spanned", "number-columns-spanned")?;
            let array = span("number-matrix-rows-spanned", "number-matrix-columns-spanned")?;
            if merged.rows.end > self.rows + 1 {
                self.grid.merge(merged);
            } else if merged.columns.end > column + 1 {
                (merged.rows.end, merged.columns.start) = (end, column + 1);
                self.grid.mark_area(merged, Mark::MergedColumns);
            }
            if let Some(mark) = content.doubt.filter(|_| array.rows.end + array.columns.end > self.rows + column + 2) {
                self.grid.mark_area(array, mark);
            }
            self.grid.has_unverified_results |= content.is_unverified;
            self.grid.has_drawings |= content.has_drawings;
            let own_style = style_name(&element, "style-name")?.or_else(|| row_style.clone());
            let kept = if content.is_empty() { 0 } else { times.min((COLUMNS + 1 - cells.len()) as u64) };
            for column in column..column + kept {
                let style = own_style.as_ref().or(self.columns.get(column as usize).and_then(Option::as_ref));
                let cell = self.lookups.cell(&content, style.map(String::as_str));
                size += cell.text.len() as u64;
                if size > self.limit {
                    return Err(too_large(self.limit));
                }
                cells.push((column, cell));
            }
            column += times;
        }
        cells.retain(|(_, cell)| !cell.text.is_empty() || !cell.marks.is_empty());
        Ok(cells)
    }
}
