//! A spreadsheet of people, as it was read.

use std::{collections::HashSet, hash::BuildHasher};

use grantbook_shared::{Code, Error, name::quoted};
use grantbook_store::rows::distinct;

use super::{ticks::Ticks, vocabulary::words};

/// How many rows a note names.
const NAMED_ROWS: usize = 50;

#[derive(Default)]
pub struct Roster {
    /// The organization that all rows are for.
    pub organization: Option<String>,
    pub create_teams: bool,
    /// If it is the truth about people, how many of a hundred active members it may suspend.
    pub sync: Option<u8>,
    /// The numbers of the rows that a sync is to leave out, and the keys of the members whom it is not to suspend.
    pub except_rows: HashSet<usize>,
    pub except_users: HashSet<String>,
    /// Whether the plan is to say what happens to each person.
    pub plans_by_person: bool,
    /// Whether the keys are a vendor's, which may or may not be the application's too.
    pub keys_are_subjects: bool,
    pub rows: Vec<RosterRow>,
    /// The rows that give nothing.
    pub left_out: Vec<(RosterRow, Omission)>,
    pub unknown: Vec<UnknownColumn>,
    /// Whether a column has the names of roles in its cells.
    pub lists_roles: bool,
    /// How many assignments the ticks in unknown columns may stand for.
    pub remaining_links: usize,
    /// What was found wrong while the file was read. The rows at fault are left out.
    pub problems: Vec<Error>,
}

/// Why a row is left out.
#[derive(Clone, Copy, PartialEq)]
pub enum Omission {
    /// Its status is not known to be good.
    Inactive,
    Hidden,
    Struck,
}

/// A column that has no meaning.
pub struct UnknownColumn {
    pub index: usize,
    pub header: String,
    /// What to map it by.
    pub name: String,
    /// Why it cannot be ignored by an import that gives access.
    pub objection: Option<Error>,
    /// Whether its header is about projects in a file without a column of them, so that no import can ignore it.
    pub may_be_the_project: bool,
    pub ticks: Ticks,
    /// The plain names that stand in it beside organization-wide access.
    pub names: Fingerprints,
}

/// A set of texts that keeps eight bytes of each, since a column can have millions.
#[derive(Default)]
pub struct Fingerprints(HashSet<u64>);

impl Fingerprints {
    fn of(&self, text: &str) -> u64 {
        self.0.hasher().hash_one(text)
    }

    /// Returns whether it is new.
    pub fn insert(&mut self, text: &str) -> bool {
        self.0.insert(self.of(text))
    }

    pub fn contains(&self, text: &str) -> bool {
        self.0.contains(&self.of(text))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// A cell of a list may hold several names.
#[derive(Clone, Default)]
pub struct RosterRow {
    pub number: usize,
    pub user: Option<String>,
    pub email: Option<String>,
    /// The cell that `email` was taken out of, if it has more than the address.
    pub pasted_email: Option<String>,
    /// Whether a member who has its email as their username is meant too.
    pub email_is_login: bool,
    pub username: Option<String>,
    pub name: Option<String>,
    pub organization: Option<String>,
    pub teams: Vec<String>,
    pub roles: Vec<String>,
    pub projects: Vec<String>,
    pub permissions: Vec<String>,
    /// More teams, roles and permissions, with one name in each entry.
    pub single_teams: Vec<String>,
    pub single_roles: Vec<String>,
    pub single_permissions: Vec<String>,
    /// The unknown columns in which it has a tick.
    pub ticks: Vec<usize>,
}

impl RosterRow {
    pub fn has_teams(&self) -> bool {
        !self.teams.is_empty() || !self.single_teams.is_empty()
    }

    /// Whether it gives something that a project can limit.
    pub fn has_roles_or_permissions(&self) -> bool {
        [&self.roles, &self.single_roles, &self.permissions, &self.single_permissions]
            .iter()
            .any(|list| !list.is_empty())
    }

    pub fn gives_access(&self) -> bool {
        self.has_teams() || self.has_roles_or_permissions()
    }

    /// Whether it gives access, or would if a column that it ticks is a role.
    pub fn may_give_access(&self) -> bool {
        self.gives_access() || !self.ticks.is_empty()
    }

    /// The words of its name, sorted, since "Smith, Dee" is Dee Smith.
    pub fn name_words(&self) -> Vec<String> {
        distinct(self.name.iter().flat_map(|name| words(name)))
    }
}

impl Roster {
    /// The organization that a tenant's import locks.
    pub fn slug(&self) -> Option<&str> {
        self.organization.as_deref().or_else(|| {
            self.rows.iter().chain(self.left_out.iter().map(|(row, _)| row)).find_map(|row| row.organization.as_deref())
        })
    }
}

/// Files an error under a row, by which errors are also sorted.
pub fn at_row(number: usize, error: Error) -> Error {
    error.on(&format!("Row {number}")).at(number)
}

/// "2, on rows 4, 7".
pub fn counted_rows(rows: &[usize]) -> String {
    let named: Vec<String> = rows.iter().take(NAMED_ROWS).map(usize::to_string).collect();
    let more = if rows.len() > NAMED_ROWS { " and others" } else { "" };
    let noun = if rows.len() == 1 { "row" } else { "rows" };
    format!("{}, on {noun} {}{more}", rows.len(), named.join(", "))
}

pub fn may_name_projects(header: &str) -> Error {
    let advice = "Without it, access would count in the whole organization. Map it to project or to ignore.";
    Code::Invalid.because(format!("The column {} may name projects. {advice}", quoted(header))).on("Header")
}
