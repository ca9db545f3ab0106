//! The cells of an OpenDocument spreadsheet.

use std::io::Read;

use grantbook_shared::Result;
use quick_xml::events::{BytesStart, Event};

use super::{
    marks::{Cell, Mark},
    number_format,
    number_format::general,
    ods_styles::{Styles, style_name},
    xml::{Xml, add_text, attribute, count, parsed},
};

/// The most spaces that one element stands for.
const SPACES: u64 = 16;

/// What cells refer to.
#[derive(Default)]
pub struct WorkbookContext {
    pub styles: Styles,
    /// Whether a spreadsheet program saved it, so that each cell has its result as it was shown.
    pub was_computed: bool,
}

enum Value {
    Date(String),
    Boolean(String),
    Number(f64),
    Text(String),
}

/// What a cell's element holds, before the cell's style is applied.
#[derive(Default)]
pub struct Content {
    value: Option<Value>,
    /// Its paragraphs, if it has any.
    shown: Option<String>,
    /// Whether it has text that is struck through by a style of its own, text that is not, and text without such a style.
    struck: bool,
    plain: bool,
    inheriting: bool,
    has_hidden_text: bool,
    /// Why its formula's saved result cannot be trusted.
    pub doubt: Option<Mark>,
    /// Whether it is the result of a formula that no spreadsheet program is known to have computed.
    pub is_unverified: bool,
    pub has_drawings: bool,
}

impl Content {
    pub fn is_empty(&self) -> bool {
        self.value.is_none() && self.doubt.is_none() && self.shown.as_ref().is_none_or(String::is_empty)
    }

    /// Whether it has what libraries save in place of a formula's result.
    fn is_placeholder(&self) -> bool {
        match &self.value {
            Some(Value::Number(number)) => *number == 0.0,
            Some(_) => false,
            None => matches!(self.shown.as_deref(), None | Some("" | "0")),
        }
    }
}

impl WorkbookContext {
    pub fn content(&self, xml: &mut Xml<impl Read>, cell: &BytesStart) -> Result<Content> {
        let mut content = self.paragraphs(xml)?;
        let text = |name| attribute(cell, name).map(|text| text.filter(|text| !text.is_empty()));
        content.value = (text("date-value")?.map(Value::Date))
            .or(text("boolean-value")?.map(Value::Boolean))
            .or(parsed(cell, "value")?.map(Value::Number))
            .or(text("string-value")?.map(Value::Text));
        if attribute(cell, "formula")?.is_some() {
            let has_result =
                content.value.is_some() || content.shown.is_some() || attribute(cell, "string-value")?.is_some();
            content.is_unverified = has_result && !self.was_computed;
            content.doubt = if has_result {
                (content.is_unverified && content.is_placeholder()).then_some(Mark::Placeholder)
            } else {
                Some(Mark::Uncomputed)
            };
        }
        Ok(content)
    }

    fn paragraphs(&self, xml: &mut Xml<impl Read>) -> Result<Content> {
        let mut content = Content::default();
        // For each open element, whether it is struck through and whether it is hidden.
        let mut open: Vec<(Option<bool>, bool)> = Vec::new();
        loop {
            match xml.inner()? {
                // Comments and drawings have paragraphs of their own.
                Event::Start(element) if !element.name().as_ref().starts_with("text:") => {
                    content.has_drawings = true;
                    xml.skip()?;
                }
                Event::Start(element) => {
                    let text = content.shown.get_or_insert_default();
                    match element.local_name().as_ref() {
                        "p" | "line-break" if !text.is_empty() => text.push('\n'),
                        "s" => *text += &" ".repeat(count(&element, "c")?.unwrap_or(1).min(SPACES) as usize),
                        "tab" => text.push('\t'),
                        _ => {}
                    }
                    let family = if open.is_empty() { "paragraph" } else { "text" };
                    let style = self.styles.get(family, style_name(&element, "style-name")?.as_deref());
                    let (is_struck, is_hidden) = open.last().copied().unwrap_or_default();
                    open.push((style.is_struck.or(is_struck), style.is_hidden || is_hidden));
                }
                Event::End(_) => {
                    if open.pop().is_none() {
                        return Ok(content);
                    }
                }
                event => {
                    let (Some(&(is_struck, is_hidden)), Some(text)) = (open.last(), &mut content.shown) else {
                        continue;
                    };
                    let start = text.len();
                    add_text(text, &event)?;
                    let is_filled = !text[start..].trim().is_empty();
                    content.has_hidden_text |= is_hidden && is_filled;
                    *match is_struck {
                        Some(true) => &mut content.struck,
                        Some(false) => &mut content.plain,
                        None => &mut content.inheriting,
                    } |= is_filled;
                }
            }
        }
    }

    /// The cell that has this content and the cell style `style`.
    pub fn cell(&self, content: &Content, style: Option<&str>) -> Cell {
        let style = self.styles.get("table-cell", style);
        let mut cell = match content.doubt {
            Some(Mark::Uncomputed) => Cell::uncomputed(),
            doubt => {
                let mut cell = self.shown(content, style.code);
                cell.marks.extend(doubt);
                cell
            }
        };
        let inherits = content.inheriting || !(content.struck || content.plain);
        let is_struck = style.is_struck == Some(true);
        cell.strike(content.struck || (inherits && is_struck), content.plain || (inherits && !is_struck));
        cell.marks
            .extend(((style.is_hidden || content.has_hidden_text) && !cell.is_blank()).then_some(Mark::Invisible));
        cell
    }

    /// A date or an answer by its value, and all else as it is shown. A library writes a value without its format, which
    /// the spreadsheet program applies when it opens the file.
    fn shown(&self, content: &Content, code: Option<&str>) -> Cell {
        let code = code.filter(|&code| !self.was_computed || code == ";;;");
        let in_format = |text: &str| number_format::text(code.unwrap_or_default(), text.to_owned());
        let is_blank = |shown: &str| shown.trim().is_empty() && self.was_computed;
        match (&content.value, content.shown.as_deref().filter(|shown| !shown.is_empty() || self.was_computed)) {
            (Some(Value::Date(date)), _) => Cell::marked(date.clone(), Mark::Formatted),
            (Some(Value::Boolean(answer)), _) => in_format(answer),
            (Some(Value::Number(number)), Some(shown)) if is_blank(shown) => {
                number_format::number(";;", *number, || None)
            }
            (Some(Value::Number(number)), Some(shown)) if shown != general(*number) => as_shown(*number, shown),
            (Some(Value::Number(number)), _) => number_format::number(code.unwrap_or("General"), *number, || None),
            (Some(Value::Text(text)), Some(shown)) if is_blank(shown) => number_format::text(";;;", text.clone()),
            (Some(Value::Text(text)), Some(shown)) if shown != text => Cell::plain(shown.to_owned()),
            (Some(Value::Text(text)), _) => in_format(text),
            (None, shown) => in_format(shown.unwrap_or_default()),
        }
    }
}

/// A number that was saved with its format applied. Like one of Excel's, it is given by its value and marked if the format
/// does more than pad it or add words.
fn as_shown(number: f64, shown: &str) -> Cell {
    let is_grouped = |sign: char| sign.is_whitespace() || ",.'’%+".contains(sign);
    let is_numeric = shown.chars().all(|sign| sign.is_ascii_digit() || is_grouped(sign) || sign == 'E');
    if number.abs() >= 1e15 || number.fract() != 0.0 || (is_numeric && shown.trim().contains(is_grouped)) {
        Cell::marked(general(number), Mark::Formatted)
    } else {
        Cell::plain(shown.to_owned())
    }
}
