//! Finding teams, roles, projects, permissions and organizations by what a cell calls them.

use std::collections::{HashMap, HashSet};

use grantbook_shared::{
    Code, Result,
    limits::PROBLEMS,
    name::{fold, quoted},
};
use grantbook_store::rows::{Kind, Named};
use grantbook_support::suggest::suggesting;

/// What stands between the names in a cell.
pub const SEPARATORS: [char; 4] = [',', ';', '|', '\n'];

/// What stands between two separators in a cell.
struct CellPart<'a> {
    /// The separator before it.
    separator: Option<char>,
    text: &'a str,
    comparable: String,
    /// Whether it stands in quotation marks, which make it one name.
    is_quoted: bool,
}

impl CellPart<'_> {
    /// Adds it to the pieces before it, without the spaces around the separator.
    fn extend(&self, joined: &mut String) {
        joined.extend(self.separator.filter(|_| !joined.is_empty()));
        joined.push_str(&self.comparable);
    }
}

/// What rows of one kind are called: by their unique name, and by a label that several may share.
pub struct NameMatcher {
    kind: Kind,
    unique: HashMap<String, String>,
    labels: HashMap<String, Vec<String>>,
    /// The names that have a separator in them, by their pieces as [`CellPart::extend`] joins them.
    compounds: HashMap<String, String>,
    /// The first pieces of those names, joined in the same way.
    beginnings: HashSet<String>,
    /// How many more suggestions are worth their cost.
    suggestions: std::cell::Cell<usize>,
}

impl NameMatcher {
    pub fn of<R: Named>(rows: &[R], names: fn(&R) -> (&String, &String)) -> Self {
        let mut all = Self {
            kind: R::KIND,
            unique: HashMap::new(),
            labels: HashMap::new(),
            compounds: HashMap::new(),
            beginnings: HashSet::new(),
            suggestions: PROBLEMS.into(),
        };
        for (name, label) in rows.iter().map(names) {
            all.unique.insert(all.comparable(name), name.clone());
            all.labels.entry(all.comparable(label)).or_default().push(name.clone());
            [name, label].into_iter().filter(|name| name.contains(SEPARATORS)).for_each(|name| all.add_compound(name));
        }
        for row in rows {
            for former in row.former_names() {
                all.unique.insert(all.comparable(former), names(row).0.clone());
                if former.contains(SEPARATORS) {
                    all.add_compound(former);
                }
            }
        }
        all
    }

    fn add_compound(&mut self, name: &str) {
        let mut joined = String::new();
        for piece in self.pieces(name) {
            self.beginnings.insert(joined.clone());
            piece.extend(&mut joined);
        }
        self.compounds.insert(joined, name.to_owned());
    }

    fn comparable(&self, name: &str) -> String {
        if self.kind == Kind::Permission { name.to_owned() } else { fold(name) }
    }

    pub fn knows(&self, name: &str) -> bool {
        self.unique.contains_key(&self.comparable(name)) || self.labels.contains_key(&self.comparable(name))
    }

    pub fn find(&self, name: &str) -> Result<&str> {
        let comparable = self.comparable(name);
        match (self.unique.get(&comparable), self.labels.get(&comparable).map(Vec::as_slice)) {
            (Some(name), _) | (None, Some([name])) => Ok(name),
            (None, Some(several)) => {
                let message = format!(
                    "More than one {} is called {}. Write one of: {}.",
                    self.kind.noun(),
                    quoted(name),
                    several.join(", ")
                );
                Err(Code::Invalid.because(message))
            }
            (None, None) => {
                let worth = self.suggestions.replace(self.suggestions.get().saturating_sub(1)) > 0;
                let mut error = suggesting(
                    self.kind.missing(name),
                    name,
                    self.unique.values().map(String::as_str).filter(|_| worth),
                );
                error
                    .message
                    .extend((self.kind == Kind::Team).then_some(" To make it, choose to create missing teams."));
                Err(error)
            }
        }
    }

    /// The pieces of a cell that are not empty.
    fn pieces<'a>(&self, cell: &'a str) -> Vec<CellPart<'a>> {
        let (mut pieces, mut rest, mut separator) = (Vec::new(), cell.trim(), None);
        while !rest.is_empty() {
            let is_whole =
                |(_, after): &(&str, &str)| after.is_empty() || after.trim_start_matches(' ').starts_with(SEPARATORS);
            let quotation = rest.strip_prefix('"').and_then(|rest| rest.split_once('"'));
            let quotation = quotation.filter(is_whole).filter(|(name, _)| name.contains(SEPARATORS));
            let (text, after) = quotation.unwrap_or_else(|| rest.split_at(rest.find(SEPARATORS).unwrap_or(rest.len())));
            let text = text.trim();
            if !text.is_empty() {
                pieces.push(CellPart {
                    separator,
                    text,
                    comparable: self.comparable(text),
                    is_quoted: quotation.is_some(),
                });
            }
            let mut after = after.trim_start_matches(' ').chars();
            separator = after.next();
            rest = after.as_str().trim_start();
        }
        pieces
    }

    /// The known names that `pieces` begin with, the longest last, each with its number of pieces.
    fn beginning<'a>(&'a self, pieces: &[CellPart<'a>]) -> Vec<(usize, &'a str)> {
        let (mut names, mut joined) = (Vec::new(), String::new());
        names.extend(pieces.first().filter(|piece| self.knows(piece.text)).map(|piece| (1, piece.text)));
        for (count, piece) in (1..).zip(pieces).take_while(|(_, piece)| !piece.is_quoted) {
            piece.extend(&mut joined);
            names.extend(self.compounds.get(&joined).filter(|_| count > 1).map(|name| (count, name.as_str())));
            if !self.beginnings.contains(&joined) {
                break;
            }
        }
        names
    }

    /// The names in a cell. A name may have a separator in it, so a cell that can be split into known names in more than
    /// one way is refused.
    pub fn split<'a>(&'a self, cell: &'a str) -> Result<Vec<&'a str>> {
        let pieces = self.pieces(cell);
        if pieces.len() < 2 && self.knows(cell) {
            return Ok(vec![cell]);
        }
        // For each piece: in how many ways the cell can be read from there on, and the first name of the best way.
        let mut ways = vec![1_u8; pieces.len() + 1];
        let mut firsts = vec![(1, ""); pieces.len()];
        for start in (0..pieces.len()).rev() {
            let names = self.beginning(&pieces[start..]);
            ways[start] = names.iter().fold(0, |sum, (count, _)| ways[start + count].saturating_add(sum));
            let best = names.iter().rfind(|(count, _)| ways[start + count] > 0).or(names.last());
            firsts[start] = best.copied().unwrap_or((1, pieces[start].text));
        }
        if ways[0] > 1 {
            return Err(Code::Invalid.because(format!(
                "{} can be read in two ways, since a {}'s name has a separator in it. Put that name in quotation marks, \
                 or give each of the others a row.",
                quoted(cell),
                self.kind.noun()
            )));
        }
        let (mut names, mut next) = (Vec::new(), 0);
        while let Some(&(count, name)) = firsts.get(next) {
            names.push(name);
            next += count;
        }
        Ok(names)
    }

    /// What each name in some cells, and each of the `singles`, stands for.
    pub fn find_all<'a>(&'a self, cells: &'a [String], singles: &'a [String]) -> Vec<Result<&'a str>> {
        let mut found = Vec::new();
        for cell in cells {
            match self.split(cell) {
                Ok(names) => found.extend(names.into_iter().map(|name| self.find(name))),
                Err(error) => found.push(Err(error)),
            }
        }
        found.extend(singles.iter().map(|name| self.find(name)));
        found
    }
}
