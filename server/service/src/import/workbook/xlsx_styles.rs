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
    /// The color of its text.
    pub color: Color,
    /// The color of its fill. Without one it is white.
    pub background: Color,
}

/// A color, as far as it takes to tell whether two are the same.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Color {
    Rgb(u32),
    /// One of the theme's, with the bits of its tint.
    Theme(u32, u64),
    Indexed(u32),
    /// The text's usual color, or a fill that is not one color.
    #[default]
    Automatic,
}

impl Color {
    const WHITE: Self = Self::Rgb(0xff_ffff);
    const BLACK: Self = Self::Rgb(0);

    fn read(color: &BytesStart) -> Result<Self> {
        let rgb = attribute(color, "rgb")?.and_then(|argb| u32::from_str_radix(&argb, 16).ok());
        let tint: f64 = parsed(color, "tint")?.unwrap_or(0.0);
        Ok(match (rgb, parsed(color, "theme")?, parsed(color, "indexed")?) {
            (Some(argb), ..) => Self::Rgb(argb & 0xff_ffff),
            (_, Some(0), _) if tint == 0.0 => Self::WHITE,
            (_, Some(1), _) if tint == 0.0 => Self::BLACK,
            (_, Some(theme), _) => Self::Theme(theme, tint.to_bits()),
            (.., Some(1 | 9 | 65)) => Self::WHITE,
            (.., Some(0 | 8 | 64)) => Self::BLACK,
            (.., Some(index)) => Self::Indexed(index),
            _ => Self::Automatic,
        })
    }

    /// Whether text of this color cannot be seen on `background`.
    pub fn vanishes_on(self, background: Self) -> bool {
        background == if self == Self::Automatic { Self::BLACK } else { self }
    }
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
    pub color: Color,
    /// The fill of a conditional format.
    background: Option<Color>,
    shows_nothing: bool,
}

impl Font {
    /// Reads the rest of the element that has just begun.
    pub fn read(xml: &mut Xml<impl Read>) -> Result<Self> {
        let mut font = Self::default();
        xml.descendants(|element| {
            match element.local_name().as_ref() {
                "strike" => font.is_struck = is_on(element, "val")?.unwrap_or(true),
                "color" => font.color = Color::read(element)?,
                "bgColor" => font.background = Some(Color::read(element)?),
                "numFmt" => font.shows_nothing = attribute(element, "formatCode")?.is_some_and(|code| code == ";;;"),
                _ => {}
            }
            Ok(())
        })?;
        Ok(font)
    }
}

/// Reads the rest of a `fill` element, and gives the color that a cell with it has.
fn read_fill(xml: &mut Xml<impl Read>) -> Result<Color> {
    let (mut pattern, mut color) = (None, Color::Automatic);
    xml.descendants(|element| {
        match element.local_name().as_ref() {
            "patternFill" => {
                pattern = Some(attribute(element, "patternType")?.map_or("none".to_owned(), |it| it.to_string()))
            }
            "fgColor" => color = Color::read(element)?,
            _ => {}
        }
        Ok(())
    })?;
    Ok(match pattern.as_deref() {
        Some("none") => Color::WHITE,
        Some("solid") => color,
        _ => Color::Automatic,
    })
}

impl Styles {
    pub fn read(xml: &mut Xml<impl Read>) -> Result<Self> {
        let (mut styles, mut fonts, mut fills) = (Self::default(), Vec::new(), Vec::new());
        while let Some(element) = xml.element()? {
            match element.local_name().as_ref() {
                "numFmt" => {
                    let code = attribute(&element, "formatCode")?;
                    let code = code.filter(|code| (1..=CODE_LENGTH).contains(&code.chars().count()));
                    styles.formats.extend(parsed::<u32>(&element, "numFmtId")?.zip(code));
                }
                "font" => fonts.push(Font::read(xml)?),
                "fill" => fills.push(read_fill(xml)?),
                "dxf" => {
                    let font = Font::read(xml)?;
                    let vanishes = font.color.vanishes_on(font.background.unwrap_or(Color::WHITE));
                    styles.conditional.push(font.is_struck || font.shows_nothing || vanishes);
                }
                "cellXfs" => {
                    while let Some(style) = xml.child()? {
                        let font =
                            fonts.get(parsed::<usize>(&style, "fontId")?.unwrap_or(0)).copied().unwrap_or_default();
                        styles.cells.push(Style {
                            format: parsed(&style, "numFmtId")?.unwrap_or(0),
                            is_struck: font.is_struck,
                            color: font.color,
                            background: fills
                                .get(parsed::<usize>(&style, "fillId")?.unwrap_or(0))
                                .copied()
                                .unwrap_or(Color::WHITE),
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
        self.cells.get(index).copied().unwrap_or(Style { background: Color::WHITE, ..Style::default() })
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
