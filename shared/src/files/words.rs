//! The values that are written as one word, in kebab-case.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use crate::{Code, Error, Result, name::quoted};

/// How a file is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Format {
    /// A policy document.
    Yaml,
    /// A policy document.
    Json,
    /// A spreadsheet. One that is imported may also be an `.xlsx` or `.ods` workbook.
    Csv,
    /// A page to print. Only the evidence of a review has one.
    Html,
    /// A module with the permissions' keys. Only the types can be exported so.
    Python,
}

impl Format {
    /// Each value.
    pub const ALL: &[Self] = &[Self::Yaml, Self::Json, Self::Csv, Self::Html, Self::Python];

    /// The format that a file's name suggests.
    pub fn of_file(path: &std::path::Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "csv" | "tsv" | "txt" | "xlsx" | "ods" => Some(Self::Csv),
            "py" => Some(Self::Python),
            "yml" => Some(Self::Yaml),
            other => other.parse().ok(),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        parse(word, Self::ALL)
    }
}

/// What is exported.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Content {
    /// A policy document.
    Policy,
    /// A row for each person, permission, scope and source.
    Review,
    /// The audit log.
    Audit,
    /// The keys of the catalog's permissions, as a TypeScript union.
    Types,
    /// The items and decisions of one review that was started in Grantbook.
    Evidence,
}

impl Content {
    /// Each value.
    pub const ALL: &[Self] = &[Self::Policy, Self::Review, Self::Audit, Self::Types, Self::Evidence];
}

impl fmt::Display for Content {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

impl FromStr for Content {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        parse(word, Self::ALL)
    }
}

/// What a column of a spreadsheet of people holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Meaning {
    /// The user's key.
    User,
    /// An email address.
    Email,
    /// A username.
    Username,
    /// A whole name.
    Name,
    /// A given name.
    FirstName,
    /// A family name.
    LastName,
    /// An organization.
    Organization,
    /// Teams.
    Teams,
    /// Roles.
    Roles,
    /// The projects that the row's roles and permissions are for.
    Project,
    /// Permissions to grant directly.
    Permissions,
    /// Nothing that is read.
    Ignore,
    /// Whether the person is to have access. A row is left out unless it says yes, or a word such as "active".
    Active,
    /// Whether the person is to have none. A row is left out unless it says no, or nothing.
    Blocked,
    /// A meaning from a later release. It cannot be sent.
    #[serde(other)]
    Unknown,
}

impl Meaning {
    /// Each value.
    pub const ALL: &[Self] = &[
        Self::User,
        Self::Email,
        Self::Username,
        Self::Name,
        Self::FirstName,
        Self::LastName,
        Self::Organization,
        Self::Teams,
        Self::Roles,
        Self::Project,
        Self::Permissions,
        Self::Ignore,
        Self::Active,
        Self::Blocked,
    ];
}

impl fmt::Display for Meaning {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

impl FromStr for Meaning {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        parse(word, Self::ALL)
    }
}

/// What a step of a plan does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verb {
    /// It adds.
    Add,
    /// It edits.
    Change,
    /// It removes.
    Remove,
    /// A verb from a later release.
    #[serde(other)]
    Unknown,
}

impl Verb {
    /// Each value.
    pub const ALL: &[Self] = &[Self::Add, Self::Change, Self::Remove];
}

impl fmt::Display for Verb {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}

impl FromStr for Verb {
    type Err = Error;

    fn from_str(word: &str) -> Result<Self> {
        parse(word, Self::ALL)
    }
}

fn parse<T: Copy + fmt::Display>(word: &str, all: &[T]) -> Result<T> {
    let known: Vec<String> = all.iter().map(T::to_string).collect();
    match known.iter().position(|known| known == word) {
        Some(index) => Ok(all[index]),
        None => Err(Code::Invalid.because(format!("{} is none of: {}.", quoted(word), known.join(", ")))),
    }
}
