//! The texts of an Excel workbook.

use std::io::Read;

use grantbook_shared::Result;

use super::{
    damaged,
    xlsx_styles::{Color, Font},
    xml::Xml,
};

/// Which kinds of run a text has. Spaces do not count.
#[derive(Clone, Default)]
pub struct TextRuns {
    pub struck: bool,
    pub plain: bool,
    /// One without a font of its own, which has the cell's.
    pub inheriting: bool,
    /// The colors of those with a font of their own.
    pub colors: Vec<Color>,
}

impl TextRuns {
    pub const NONE: Self = Self { struck: false, plain: false, inheriting: true, colors: Vec::new() };
}

/// A workbook's shared texts, one after another.
#[derive(Default)]
pub struct Strings {
    all: String,
    ends: Vec<u32>,
    runs: Vec<TextRuns>,
}

impl Strings {
    pub fn read(xml: &mut Xml<impl Read>) -> Result<Self> {
        let mut strings = Self::default();
        while let Some(element) = xml.element()? {
            if element.local_name().as_ref() == "si" {
                let (text, runs) = rich_text(xml)?;
                strings.all += &text;
                strings.ends.push(strings.all.len().try_into().map_err(damaged)?);
                strings.runs.push(runs);
            }
        }
        Ok(strings)
    }

    pub fn get(&self, index: usize) -> Option<(String, TextRuns)> {
        let start = if index == 0 { 0 } else { *self.ends.get(index - 1)? };
        Some((self.all.get(start as usize..*self.ends.get(index)? as usize)?.to_owned(), self.runs[index].clone()))
    }
}

/// A text that may come in runs. The reading aids of Japanese are no part of it.
pub fn rich_text(xml: &mut Xml<impl Read>) -> Result<(String, TextRuns)> {
    let (mut text, mut runs, mut depth) = (String::new(), TextRuns::default(), 1);
    let mut font: Option<Font> = None;
    while depth > 0 {
        let Some(element) = xml.child()? else {
            (depth, font) = (depth - 1, None);
            continue;
        };
        match element.local_name().as_ref() {
            "r" => depth += 1,
            "rPr" => font = Some(Font::read(xml)?),
            "t" => {
                let part = xml.text()?;
                *match font {
                    Some(font) if font.is_struck => &mut runs.struck,
                    Some(_) => &mut runs.plain,
                    None => &mut runs.inheriting,
                } |= !part.trim().is_empty();
                runs.colors.extend(font.map(|font| font.color).filter(|_| !part.trim().is_empty()));
                text += &part;
            }
            _ => xml.skip()?,
        }
    }
    Ok((unescaped(&text), runs))
}

/// Excel writes a control character as `_x000D_`.
pub fn unescaped(text: &str) -> String {
    let mut plain = String::new();
    let mut rest = text;
    while let Some((before, after)) = rest.split_once("_x") {
        let digits = after.get(..5).and_then(|escape| escape.strip_suffix('_'));
        let character = digits.and_then(|digits| char::from_u32(u32::from_str_radix(digits, 16).ok()?));
        plain += before;
        match character {
            Some(character) => plain.push(character),
            None => plain += "_x",
        }
        rest = if character.is_some() { &after[5..] } else { after };
    }
    plain + rest
}
