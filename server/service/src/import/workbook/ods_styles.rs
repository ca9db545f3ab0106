//! The styles of an OpenDocument spreadsheet, as far as they change what a cell is seen to say.

use std::{collections::HashMap, io::Read};

use grantbook_shared::Result;
use quick_xml::events::BytesStart;

use super::{
    grid::LEGIBLE_POINTS,
    number_format::CODE_LENGTH,
    xml::{Xml, attribute, is_on, parsed},
};

/// How many parents of a style are followed.
const ANCESTORS: usize = 8;
/// A longer name is no style's, and would be looked up for each cell that inherits it.
const NAME_BYTES: usize = 255;

type Rgb = u32;
const WHITE: Rgb = 0xFF_FFFF;

/// What a style says itself. The rest is its parent's.
#[derive(Default)]
struct DeclaredStyle {
    parent: Option<String>,
    data_style: Option<String>,
    is_struck: Option<bool>,
    is_hidden: Option<bool>,
    color: Option<Rgb>,
    background: Option<Rgb>,
    /// The styles that it applies under a condition.
    conditional: Vec<String>,
}

/// A style with what it inherits.
#[derive(Clone, Copy, Default)]
pub struct Style<'a> {
    pub is_struck: Option<bool>,
    /// Whether the sheet, row, column or text that has it cannot be seen.
    pub is_hidden: bool,
    /// Its number format, as Excel would write it.
    pub code: Option<&'a str>,
}

#[derive(Default)]
pub struct Styles {
    /// By family and name.
    declared: HashMap<String, HashMap<String, DeclaredStyle>>,
    codes: HashMap<String, String>,
}

/// An attribute that is the name of a style.
pub fn style_name(element: &BytesStart, name: &str) -> Result<Option<String>> {
    Ok(attribute(element, name)?.filter(|name| name.len() <= NAME_BYTES))
}

impl Styles {
    /// Takes in the element that has just begun, if it is a style.
    pub fn read(&mut self, xml: &mut Xml<impl Read>, element: &BytesStart) -> Result<()> {
        match element.local_name().as_ref() {
            "style" => {
                let family = self.declared.entry(attribute(element, "family")?.unwrap_or_default()).or_default();
                family.extend(style_name(element, "name")?.zip(Some(declared(xml, element)?)));
            }
            kind @ ("number-style" | "text-style") => {
                self.codes.extend(style_name(element, "name")?.zip(code(xml, kind == "text-style")?));
            }
            _ => {}
        }
        Ok(())
    }

    pub fn get(&self, family: &str, name: Option<&str>) -> Style<'_> {
        let find = |name: Option<&str>| self.declared.get(family)?.get(name?);
        let line = Vec::from_iter(std::iter::successors(find(name), |it| find(it.parent.as_deref())).take(ANCESTORS));
        let first = |field: fn(&DeclaredStyle) -> Option<bool>| line.iter().find_map(|style| field(style));
        // Text without a color is black or white, whichever can be read.
        let color = line.iter().find_map(|style| style.color).filter(|_| family == "table-cell");
        let is_blended = color == Some(line.iter().find_map(|style| style.background).unwrap_or(WHITE));
        let data_style = line.iter().find_map(|style| style.data_style.as_ref());
        Style {
            is_struck: first(|it| it.is_struck),
            is_hidden: is_blended || first(|it| it.is_hidden) == Some(true),
            code: data_style.and_then(|name| self.codes.get(name)).map(String::as_str),
        }
    }

    /// Whether a cell style strikes its text through or hides it.
    pub fn marks(&self, name: &str) -> bool {
        // A conditional format gives the name as it is displayed.
        [name, &name.replace(' ', "_20_")].into_iter().any(|name| {
            let style = self.get("table-cell", Some(name));
            style.is_struck == Some(true) || style.is_hidden || style.code == Some(";;;")
        })
    }

    /// Whether some cell style applies such a one under a condition.
    pub fn marks_conditionally(&self) -> bool {
        let styles = self.declared.get("table-cell").into_iter().flat_map(HashMap::values);
        styles.flat_map(|style| &style.conditional).any(|name| self.marks(name))
    }
}

fn declared(xml: &mut Xml<impl Read>, element: &BytesStart) -> Result<DeclaredStyle> {
    let mut style = DeclaredStyle {
        parent: style_name(element, "parent-style-name")?,
        data_style: style_name(element, "data-style-name")?,
        ..DeclaredStyle::default()
    };
    xml.descendants(|part| {
        let is_tiny = |size| attribute(part, size).map(|length| length.as_deref().and_then(is_tiny));
        match part.local_name().as_ref() {
            "table-properties" => style.is_hidden = is_on(part, "display")?.map(|is_shown| !is_shown),
            "table-row-properties" => style.is_hidden = is_tiny("row-height")?,
            "table-column-properties" => style.is_hidden = is_tiny("column-width")?,
            "table-cell-properties" => {
                let color = attribute(part, "background-color")?;
                style.background = color.map(|color| rgb(&color).unwrap_or(WHITE));
            }
            "text-properties" => {
                let line = attribute(part, "text-line-through-style")?.or(attribute(part, "text-line-through-type")?);
                style.is_struck = line.map(|line| line != "none");
                style.is_hidden = attribute(part, "display")?.map(|display| display == "none");
                style.color = attribute(part, "color")?.as_deref().and_then(rgb);
            }
            "map" => style.conditional.extend(style_name(part, "apply-style-name")?),
            _ => {}
        }
        Ok(())
    })?;
    Ok(style)
}

/// A color such as `#ffcc00`.
fn rgb(color: &str) -> Option<Rgb> {
    Rgb::from_str_radix(color.strip_prefix('#')?, 16).ok()
}

/// Whether a length such as `0.1cm` is too small for any text.
fn is_tiny(length: &str) -> Option<bool> {
    let number = length.trim_end_matches(char::is_alphabetic);
    let points = match &length[number.len()..] {
        "in" => 72.0,
        "cm" => 28.35,
        "pc" => 12.0,
        "mm" => 2.835,
        _ => 1.0,
    };
    Some(number.parse::<f64>().ok()? * points < LEGIBLE_POINTS)
}

/// A data style as one of Excel's formats, unless it depends on conditions.
fn code(xml: &mut Xml<impl Read>, is_for_text: bool) -> Result<Option<String>> {
    let (mut code, mut has_conditions) = (String::new(), false);
    while let Some(part) = xml.child()? {
        let text = xml.text()?;
        match part.local_name().as_ref() {
            "text" => code.extend(text.chars().flat_map(|character| ['\\', character])),
            "text-content" => code.push('@'),
            "number" => {
                let digits = parsed::<u8>(&part, "min-integer-digits")?.unwrap_or(1);
                code += if is_on(&part, "grouping")? == Some(true) { "#,#" } else { "#" };
                code += &"0".repeat(digits.into());
                code += if parsed::<u8>(&part, "decimal-places")? > Some(0) { ".0" } else { "" };
            }
            "scientific-number" | "fraction" => code += "0.0",
            "map" => has_conditions = true,
            _ => {}
        }
        if code.len() > CODE_LENGTH {
            xml.skip()?;
            return Ok(None);
        }
    }
    Ok(match (code.is_empty(), is_for_text) {
        (true, true) => Some(";;;".to_owned()),
        _ if has_conditions => None,
        (true, false) => Some(";;".to_owned()),
        (false, _) => Some(code),
    })
}
