//! Excel's workbooks: which parts of the archive are sheets, and what their cells refer to.

use std::{collections::HashMap, io::Read};

use grantbook_shared::Result;

use super::{
    Archive, PARTS,
    choice::{Choice, SHEETS},
    damaged,
    xlsx_cells::WorkbookContext,
    xlsx_strings::Strings,
    xlsx_styles::Styles,
    xml::{Xml, attribute, is_on},
};

/// Each related part by its id, with the last word of its type and its path.
type Relationships = HashMap<String, (String, String)>;

pub fn offer_sheets(archive: &mut Archive, limit: u64, choice: &mut Choice) -> Result<()> {
    let root = relationships(archive, "")?;
    let path = part_of_type(&root, "officeDocument").ok_or_else(|| damaged("it has no workbook"))?;
    if path.ends_with(".bin") {
        return Err(damaged("it is a binary workbook, .xlsb"));
    }
    let related = relationships(archive, path)?;
    // Only Excel writes the order in which it computed the formulas.
    let mut lookups =
        WorkbookContext { was_computed: part_of_type(&related, "calcChain").is_some(), ..WorkbookContext::default() };
    let sheets = visible_sheets(&mut open(archive, path)?, &mut lookups, choice)?;
    if let Some(path) = part_of_type(&related, "sharedStrings") {
        lookups.strings = Strings::read(&mut open(archive, path)?)?;
    }
    if let Some(path) = part_of_type(&related, "styles") {
        lookups.styles = Styles::read(&mut open(archive, path)?)?;
    }
    for (name, id) in sheets {
        let (_, path) = related.get(&id).ok_or_else(|| damaged("a sheet is missing"))?;
        if !choice.offer(name, || lookups.sheet(&mut open(archive, path)?, limit))? {
            break;
        }
    }
    Ok(())
}

/// The names of parts ignore case.
fn open<'a>(archive: &'a mut Archive, path: &str) -> Result<Xml<Box<dyn Read + 'a>>> {
    let is_meant = |&index: &usize| {
        archive.by_index_raw(index).is_ok_and(|part| part.name_raw().eq_ignore_ascii_case(path.as_bytes()))
    };
    let index = (0..PARTS).find(is_meant).ok_or_else(|| damaged(format!("it has no part {path}")))?;
    Ok(Xml::new(Box::new(archive.by_index(index).map_err(damaged)?)))
}

fn relationships(archive: &mut Archive, part: &str) -> Result<Relationships> {
    let (folder, name) = part.split_at(part.rfind('/').map_or(0, |slash| slash + 1));
    let mut xml = open(archive, &format!("{folder}_rels/{name}.rels"))?;
    let mut all = Relationships::new();
    while let Some(element) = xml.element()?.filter(|_| all.len() < PARTS) {
        let [id, kind, target] = ["Id", "Type", "Target"].map(|name| attribute(&element, name));
        if let (Some(id), Some(kind), Some(target)) = (id?, kind?, target?) {
            let path = target.strip_prefix('/').map_or_else(|| format!("{folder}{target}"), str::to_owned);
            all.insert(id, (kind.rsplit('/').next().unwrap_or_default().to_owned(), path));
        }
    }
    Ok(all)
}

/// A long path is no part's, and would be copied for each that is relative to it.
fn part_of_type<'a>(all: &'a Relationships, wanted: &str) -> Option<&'a str> {
    all.values().filter(|(kind, path)| kind == wanted && path.len() < 256).map(|(_, path)| path.as_str()).min()
}

/// The names and relationships of the first visible sheets. The workbook's settings go into `lookups`.
fn visible_sheets(
    xml: &mut Xml<impl Read>,
    lookups: &mut WorkbookContext,
    choice: &mut Choice,
) -> Result<Vec<(String, String)>> {
    let mut sheets = Vec::new();
    while let Some(element) = xml.element()? {
        match element.local_name().as_ref() {
            // LibreOffice's name for itself.
            "fileVersion" => lookups.was_computed |= attribute(&element, "appName")?.is_some_and(|name| name == "Calc"),
            "workbookPr" => lookups.counts_from_1904 |= is_on(&element, "date1904")? == Some(true),
            "calcPr" => {
                lookups.needs_computing = is_on(&element, "fullCalcOnLoad")? == Some(true);
                // Computing is left to the user, who has saved without it.
                lookups.was_computed &= is_on(&element, "calcOnSave")? != Some(false);
            }
            "sheet" if attribute(&element, "state")?.is_some_and(|state| state != "visible") => {
                choice.hidden = choice.hidden.take().or(attribute(&element, "name")?);
            }
            "sheet" if sheets.len() <= SHEETS => {
                sheets.extend(attribute(&element, "name")?.zip(attribute(&element, "id")?));
            }
            _ => {}
        }
    }
    Ok(sheets)
}
