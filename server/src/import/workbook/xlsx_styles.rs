//! The styles of an Excel workbook, as far as they change what a cell is seen to say.

use std::{collections::HashMap, io::Read};

use grantbook_shared::Result;
use quick_xml::events::BytesStart;

use super::{
    number_format::CODE_LENGTH,
    xml::{Xml, attribute, is_on, parsed},
};

#[derive(Clone, Copy, Default)]
pub struct Style {
    format: u32,
    pub is_struck: bool,
    /// Whether its text is white, on no fill.
    pub is_invisible: bool,
}

#[derive(Default)]
pub struct Styles {
    cells: Vec<Style>,
    formats: HashMap<u32, String>,
    /// Whether each conditional format strikes a cell through or hides it.
    conditional: Vec<bool>,
}

/// What a font, a run's properties or a conditional format does to a text.
#[derive(Clone, Copy, Default)]
pub struct Font {
    pub is_struck: bool,
    is_white: bool,
    shows_nothing: bool,
}

impl Font {
    /// Reads the rest of the element that has just begun.
    pub fn read(xml: &mut Xml<impl Read>) -> Result<Self> {
        let mut font = Self::default();
        xml.descendants(|element| {
            match element.local_name().as_ref() {
                "strike" => font.is_struck = is_on(element, "val")?.unwrap_or(true),
                "color" => font.is_white = is_white(element)?,
                "numFmt" => font.shows_nothing = attribute(element, "formatCode")?.is_some_and(|code| code == ";;;"),
                _ => {}
            }
            Ok(())
        })?;
        Ok(font)
    }
}

fn is_white(color: &BytesStart) -> Result<bool> {
    let is_background = parsed(color, "theme")? == Some(0) && parsed(color, "tint")?.unwrap_or(0.0) == 0.0;
    Ok(is_background || attribute(color, "rgb")?.is_some_and(|rgb| rgb.to_ascii_uppercase().ends_with("FFFFFF")))
}

impl Styles {
    pub fn read(xml: &mut Xml<impl Read>) -> Result<Self> {
        let (mut styles, mut fonts) = (Self::default(), Vec::new());
        while let Some(element) = xml.element()? {
            match element.local_name().as_ref() {
                "numFmt" => {
                    let code = attribute(&element, "formatCode")?;
                    let code = code.filter(|code| (1..=CODE_LENGTH).contains(&code.chars().count()));
                    styles.formats.extend(parsed::<u32>(&element, "numFmtId")?.zip(code));
                }
                "font" => fonts.push(Font::read(xml)?),
                "dxf" => styles.conditional.push(Font::read(xml).map(|font| font.is_struck || font.shows_nothing)?),
                "cellXfs" => {
                    while let Some(style) = xml.child()? {
                        let font =
                            fonts.get(parsed::<usize>(&style, "fontId")?.unwrap_or(0)).copied().unwrap_or_default();
                        styles.cells.push(Style {
                            format: parsed(&style, "numFmtId")?.unwrap_or(0),
                            is_struck: font.is_struck,
                            is_invisible: font.is_white && parsed(&style, "fillId")?.unwrap_or(0) == 0,
                        });
                        xml.skip()?;
                    }
                }
                _ => {}
            }
        }
        Ok(styles)
    }

    pub fn get(&self, index: usize) -> Style {
        self.cells.get(index).copied().unwrap_or_default()
    }

    /// A style's number format, unless that is the general one. One of the standard's own is given by one of its kind.
    pub fn code(&self, style: Style) -> Option<&str> {
        self.formats.get(&style.format).map(String::as_str).or(match style.format {
            1 => Some("0"),
            3 | 37 | 38 | 41 => Some("#,##0"),
            // With the dates of East Asia.
            14..=17 | 22 | 27..=36 | 50..=58 => Some("yyyy-mm-dd"),
            2..=48 => Some("0.00"),
            _ => None,
        })
    }

    pub fn marks_conditionally(&self, index: usize) -> bool {
        self.conditional.get(index) == Some(&true)
    }
}
