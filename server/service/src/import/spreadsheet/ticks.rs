//! Columns that are headed by a role's name, and have a tick in the row of each person who is to have it.

use grantbook_shared::{
    Error,
    files::{Meaning, Plan},
    name::{OWNER_ROLE, quoted},
};

use super::{
    headers::header_problem,
    names::NameMatcher,
    roster::{Roster, UnknownColumn},
    vocabulary::{NO, YES, is_among, plain},
};

#[derive(Clone, Copy, PartialEq)]
pub enum Tick {
    /// An x, which means yes unless other cells have a check mark or a word for that.
    Cross,
    Check,
    /// "Yes", "true" or 1.
    Word,
    No,
}

impl Tick {
    /// What a cell says, if it is a tick or the lack of one.
    pub fn of(cell: &str) -> Option<Self> {
        // The longest is a word of ten letters.
        if cell.len() > 24 {
            return None;
        }
        let cell = cell.trim_matches(['[', ']', ' ', '\u{fe0f}']);
        match cell {
            "" | "-" | "–" | "—" => Some(Self::No),
            "x" | "X" => Some(Self::Cross),
            "✓" | "✔" | "☑" | "✅" | "√" | "●" | "•" => Some(Self::Check),
            // "x?" and "(yes)" mean less than yes.
            _ if cell.contains(|sign: char| sign.is_ascii_punctuation()) => None,
            _ => match plain(cell) {
                word if is_among(&word, YES) => Some(Self::Word),
                word => is_among(&word, NO).then_some(Self::No),
            },
        }
    }

    pub fn is_yes(cell: &str) -> bool {
        Self::of(cell).is_some_and(|tick| tick != Self::No)
    }
}

/// Which ticks a column has, in the rows that are imported.
#[derive(Default)]
pub struct Ticks {
    has_crosses: bool,
    has_checks: bool,
    has_words: bool,
    /// The first row with a cell that is no tick.
    first_other: Option<usize>,
    /// Whether one of those is short enough to be meant as one.
    has_signs: bool,
    /// Whether the column or one of its cells is hidden, struck through or otherwise not what it seems.
    pub is_obscured: bool,
}

impl Ticks {
    /// Returns whether the cell is a tick.
    pub fn see(&mut self, row: usize, cell: &str) -> bool {
        let tick = Tick::of(cell);
        match tick {
            Some(Tick::Cross) => self.has_crosses = true,
            Some(Tick::Check) => self.has_checks = true,
            Some(Tick::Word) => self.has_words = true,
            Some(Tick::No) => {}
            None => {
                self.first_other.get_or_insert(row);
                self.has_signs |= cell.chars().nth(2).is_none();
            }
        }
        tick.is_some_and(|tick| tick != Tick::No)
    }

    fn has_any(&self) -> bool {
        self.has_crosses || self.has_checks || self.has_words
    }

    /// Whether it has ticks or their lack, and nothing else.
    pub fn is_all(&self) -> bool {
        self.first_other.is_none()
    }
}

/// The problem of columns that have both an x and another sign for yes, where the x may well mean no.
pub fn mixed_signs<'a>(columns: impl Iterator<Item = (&'a str, &'a Ticks)> + Clone) -> Option<Error> {
    let (name, _) = columns.clone().find(|(_, ticks)| ticks.has_crosses)?;
    columns.into_iter().any(|(_, ticks)| ticks.has_checks || ticks.has_words).then(|| {
        let advice = "Use one sign for yes, and leave the other cells empty.";
        header_problem(format!(
            "The column {} has an x beside other signs for yes, so it may mean no. {advice}",
            quoted(name)
        ))
    })
}

/// What an organization makes of the unknown columns whose headers are its names.
#[derive(Default)]
pub struct Reading<'a> {
    /// The columns that are read as roles.
    pub roles: Vec<&'a UnknownColumn>,
    /// The indexes of those and of the ones that are refused, which need no other judgement.
    pub judged: Vec<usize>,
    pub problems: Vec<Error>,
    pub notes: Vec<String>,
}

/// `others` has the organization's teams and the permissions, whose ticks are read only where they are mapped.
pub fn read<'a>(roster: &'a Roster, roles: &NameMatcher, others: [(&NameMatcher, Meaning); 2]) -> Reading<'a> {
    let mut reading = Reading::default();
    let is_alone =
        roster.unknown.iter().filter(|column| roles.knows(&column.header) && column.ticks.is_all()).count() == 1;
    for column in &roster.unknown {
        let (ticks, name) = (&column.ticks, quoted(&column.name));
        let other = others.iter().find(|(names, _)| names.knows(&column.header));
        let problem = if !roles.knows(&column.header) {
            let Some((_, meaning)) = other.filter(|_| ticks.has_any() && ticks.is_all()) else { continue };
            format!("has ticks under the name of one of the {meaning}. Map it to {meaning} to give that")
        } else if let Some(row) = ticks.first_other {
            if !ticks.has_any() && !ticks.has_signs {
                reading.notes.push(format!("The column {name} has a role's name and no ticks, so it gives no role."));
                continue;
            }
            format!("has a role's name, and on row {row} neither a tick nor a no. Write x or nothing in each cell")
        } else if !ticks.has_any() && !ticks.is_obscured {
            reading.judged.push(column.index);
            continue;
        } else if ticks.is_obscured
            || roster.lists_roles
            || other.is_some()
            || roles.find(&column.header) == Ok(OWNER_ROLE)
            // "Manager: yes" may only describe someone.
            || (is_alone && ticks.has_words)
        {
            let cause = if ticks.is_obscured {
                "cells that are hidden, struck through or not computed"
            } else {
                "ticks that may mean something else"
            };
            format!("has a role's name, and {cause}. Map it to roles to give that role")
        } else {
            reading.roles.push(column);
            reading.judged.push(column.index);
            reading.notes.push(note(&column.name));
            continue;
        };
        reading.judged.push(column.index);
        reading.problems.push(header_problem(format!("The column {name} {problem}, or else map it to ignore.")));
    }
    reading.problems.extend(mixed_signs(reading.roles.iter().map(|column| (&*column.name, &column.ticks))));
    reading
}

pub fn note(column: &str) -> String {
    format!("Each tick in the column {} gives what its header names.", quoted(column))
}

/// Shows the columns that were read as roles with that meaning. Only the write path knows the roles, and it answers
/// with `notes`.
pub fn show_meanings(plan: &mut Plan, notes: &[String]) {
    for (name, (_, meaning)) in plan.column_names().iter().zip(&mut plan.columns) {
        if *meaning == Meaning::Ignore && notes.contains(&note(name)) {
            *meaning = Meaning::Roles;
        }
    }
}
