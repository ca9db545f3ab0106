//! The `p` and `g` rows of a Casbin policy.

use grantbook_shared::{Code, Error, Result, limits::PROBLEMS, name::quoted};
use grantbook_support::memory;

use super::{model::Model, table::Table};

pub const MOST_COLUMNS: usize = 32;

/// A `p` row.
pub struct Rule {
    pub line: usize,
    pub subject: String,
    /// Without it, the rule holds in every domain.
    pub domain: Option<String>,
    pub object: Option<String>,
    pub action: String,
}

impl Rule {
    pub fn key(&self) -> String {
        match &self.object {
            Some(object) => format!("{object}.{}", self.action),
            None => self.action.clone(),
        }
    }
}

/// A `g` row.
pub struct Link {
    pub line: usize,
    pub member: String,
    pub role: String,
    pub domain: Option<String>,
}

#[derive(Default)]
pub struct Rows {
    pub rules: Vec<Rule>,
    pub links: Vec<Link>,
}

/// What is wrong with a policy, by line. It keeps no more than are shown.
#[derive(Default)]
pub struct Problems(Vec<(usize, Error)>);

impl Problems {
    pub fn note<T>(&mut self, line: usize, outcome: Result<T>) {
        if let Err(error) = outcome
            && self.0.len() <= PROBLEMS
        {
            self.0.push((line, error.on(&format!("Line {line}"))));
        }
    }

    pub fn into_result(mut self) -> Result<()> {
        self.0.sort_by_key(|&(line, _)| line);
        Error::all(self.0.into_iter().map(|(_, error)| error)).map_or(Ok(()), Err)
    }
}

impl Rows {
    pub fn read(text: &str, model: &Model, problems: &mut Problems) -> Self {
        let mut rows = Self::default();
        let table = Table::find(text);
        for (number, line) in
            lines(text).filter(|&(number, _)| table.as_ref().is_none_or(|table| number > table.header_line))
        {
            if let Err(shortage) = memory::reserve(0) {
                problems.note(number, Err::<(), _>(shortage.into()));
                break;
            }
            let cells = table.as_ref().map_or_else(|| cells(line, ','), |table| table.row(line));
            problems.note(number, cells.and_then(|cells| rows.add(number, &cells, model)));
        }
        rows
    }

    fn add(&mut self, line: usize, cells: &[&str], model: &Model) -> Result<()> {
        let Some((&kind, values)) = cells.split_first() else { return Ok(()) };
        let columns = match kind {
            "p" => model.columns,
            "g" if model.link_columns > 0 => model.link_columns,
            _ if kind.contains([';', '\t']) => return Err(Code::Invalid.because("Casbin separates values by commas.")),
            _ => return Err(Code::Invalid.because(format!("The model has no rows of the type {}.", quoted(kind)))),
        };
        if values.len() != columns || values.contains(&"") {
            let message = format!("By the model, a {kind} row has {columns} values, and none may be empty.");
            return Err(Code::Invalid.because(message));
        }
        let value = |column: usize| values[column].to_owned();
        if kind == "g" {
            self.links.push(Link { line, member: value(0), role: value(1), domain: (columns == 3).then(|| value(2)) });
            return Ok(());
        }
        if let Some(effect) = model.effect.map(value).filter(|effect| effect != "allow") {
            return Err(
                Code::Invalid.because(format!("Roles cannot express the effect {}. They only allow.", quoted(&effect)))
            );
        }
        let domain = model.domain.map(|column| model.domain_of(values[column])).transpose()?.flatten();
        let object = model.object.map(value);
        self.rules.push(Rule { line, subject: value(model.subject), domain, object, action: value(model.action) });
        Ok(())
    }
}

/// The lines that have a value and are neither comments nor the fences of a pasted block, with their numbers.
pub fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let end = if text.contains('\n') { '\n' } else { '\r' };
    let is_empty = |line: &str| line.chars().all(|sign| sign.is_whitespace() || [',', ';'].contains(&sign));
    let is_remark = |line: &str| line.starts_with('#') || line.starts_with("```");
    (1..).zip(text.split(end)).filter(move |(_, line)| !is_empty(line) && !is_remark(line.trim_start()))
}

/// The values of a line, without the empty ones at its end. What Casbin's ports read differently is refused.
pub fn cells(line: &str, delimiter: char) -> Result<Vec<&str>> {
    let mut cells = Vec::new();
    let is_space = |character: char| character.is_whitespace() && character != delimiter;
    let mut rest = line.trim_matches(is_space);
    while !rest.is_empty() && cells.len() < MOST_COLUMNS {
        let (cell, after) = match rest.strip_prefix('"') {
            Some(quoted) => {
                quoted.split_once('"').ok_or_else(|| Code::Invalid.because("A quotation mark is not closed."))?
            }
            None => rest.split_at(rest.find(delimiter).unwrap_or(rest.len())),
        };
        let after = after.trim_start_matches(is_space);
        if cell.contains('"') || !(after.is_empty() || after.starts_with(delimiter)) {
            return Err(
                Code::Invalid.because("A value has a quotation mark inside it, which Casbin's ports read differently.")
            );
        }
        if cell.matches('(').count() != cell.matches(')').count() {
            return Err(Code::Invalid
                .because("A value has a bracket without its partner, which Casbin's ports read differently."));
        }
        if cell.trim() != cell {
            return Err(Code::Invalid.because(
                "A value has a space at its end or inside its quotation marks, which Casbin's ports read differently.",
            ));
        }
        cells.push(cell);
        rest = after.strip_prefix(delimiter).unwrap_or(after).trim_start_matches(is_space);
    }
    if !rest.is_empty() {
        return Err(Code::Invalid.because(format!("A row has at most {MOST_COLUMNS} values.")));
    }
    while cells.last() == Some(&"") {
        cells.pop();
    }
    Ok(cells)
}
