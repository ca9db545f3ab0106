//! How each column of a spreadsheet of people is read.

use grantbook_shared::{
    Code, Error, Result,
    files::{
        Meaning::{self, *},
        column_at, column_names,
    },
    name::{fold, quoted},
};
use grantbook_support::suggest::nearest;

use super::{
    layouts::{Layout, Reading},
    spellings::{is_password, plain, usual, usual_meaning},
    status::StatusColumn,
};

/// Who has given a column its meaning. Where two columns have a meaning that takes only one, the earlier kind wins.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Source {
    User,
    /// A vendor's layout, or a usual spelling.
    Header,
    /// A spelling that gives way.
    WeakHeader,
    Nobody,
}

pub struct Column {
    pub header: String,
    /// What to map it by: its header, or its position if that does not tell it from the others.
    pub name: String,
    pub meaning: Meaning,
    /// Whether the user has mapped it.
    pub is_mapped: bool,
    pub reading: Option<Reading>,
    pub status: Option<StatusColumn>,
    /// The meaning of a column of projects or organizations that gave way to another with that meaning.
    pub outranked: Option<Meaning>,
    /// Whether nothing says what it holds, so that its cells must show that it can be ignored.
    pub is_unknown: bool,
}

impl Column {
    /// Whether its cells have any effect on the import.
    pub fn is_read(&self) -> bool {
        self.meaning != Ignore
            || self.status.is_some()
            || self.outranked.is_some()
            || self.reading == Some(Reading::SpareEmail)
    }

    /// Whether an empty cell can mean more access than a filled one.
    pub fn narrows(&self) -> bool {
        [Project, Organization].contains(&self.meaning) || self.status.is_some() || self.outranked.is_some()
    }

    /// Whether its header is about projects, or is a misspelling of that word.
    pub fn resembles_projects(&self) -> bool {
        let word = plain(&self.header);
        word.contains("proj") || nearest(&word, ["project", "projects"]).is_some()
    }

    pub fn gives_access(&self) -> bool {
        [Teams, Roles, Permissions].contains(&self.meaning)
    }

    pub fn names_a_person(&self) -> bool {
        [User, Email, Username].contains(&self.meaning)
    }

    pub fn has_part_of_a_name(&self) -> bool {
        [Name, FirstName, LastName].contains(&self.meaning)
    }
}

/// The meanings that the user gave, as lines of `HEADER=MEANING`, and below them those of a vendor's layout.
pub struct Mapping {
    lines: Vec<Line>,
    pub layout: Option<&'static Layout>,
}

struct Line {
    column: String,
    folded: String,
    meaning: Meaning,
}

impl Line {
    /// The index that a name such as `Column 4` stands for.
    fn position(&self) -> Option<usize> {
        self.folded.strip_prefix("column ")?.trim().parse::<usize>().ok()?.checked_sub(1)
    }
}

fn comparable(header: &str) -> String {
    fold(&header.replace('\n', " "))
}

fn takes_one(meaning: Meaning) -> bool {
    ![Teams, Roles, Permissions, Active, Blocked, Ignore].contains(&meaning)
}

pub fn header_problem(message: String) -> Error {
    Code::Invalid.because(message).on("Header")
}

impl Mapping {
    pub fn parse(lines: &str) -> Result<Self> {
        let line = |line: &str| match line.rsplit_once('=') {
            Some((column, meaning)) => Ok(Line {
                column: column.trim().to_owned(),
                folded: fold(column),
                meaning: meaning.trim().to_lowercase().parse()?,
            }),
            None => Err(Code::Invalid.because(format!("Write the column {} as HEADER=MEANING.", quoted(line)))),
        };
        let lines = lines.lines().filter(|line| !line.trim().is_empty()).map(line).collect::<Result<_>>()?;
        Ok(Self { lines, layout: None })
    }

    /// How many columns there must be for each position that is mapped.
    pub fn width(&self) -> usize {
        self.lines.iter().filter_map(Line::position).max().map_or(0, |last| last + 1)
    }

    pub fn recognizes(&self, header: &str) -> bool {
        let folded = comparable(header);
        self.lines.iter().any(|line| line.folded == folded) || usual(header).is_some()
    }

    /// The meaning that the user gave each column. One by position beats one by header, unless a header is spelt like it.
    fn by_user(&self, headers: &[String], problems: &mut Vec<Error>) -> Vec<Option<Meaning>> {
        let folded: Vec<String> = headers.iter().map(|header| comparable(header)).collect();
        let mut meanings = vec![None; headers.len()];
        let (by_header, by_position): (Vec<_>, Vec<_>) =
            self.lines.iter().partition(|line| folded.contains(&line.folded));
        for line in by_header {
            let named = meanings.iter_mut().zip(&folded).filter(|(_, header)| **header == line.folded);
            named.for_each(|(meaning, _)| *meaning = Some(line.meaning));
        }
        for line in by_position {
            match line.position().and_then(|index| meanings.get_mut(index)) {
                Some(meaning) => *meaning = Some(line.meaning),
                None => problems.push(header_problem(format!("There is no column {}.", quoted(&line.column)))),
            }
        }
        meanings
    }

    /// How each column is read, and what is wrong with them.
    pub fn columns(&self, headers: &[String]) -> (Vec<Column>, Vec<Error>) {
        let mut problems = Vec::new();
        let by_user = self.by_user(headers, &mut problems);
        let names = column_names(headers.iter().map(String::as_str));
        let (mut columns, sources): (Vec<Column>, Vec<Source>) = (headers.iter().zip(names).zip(by_user))
            .map(|((header, name), given)| self.column(header, name, given))
            .unzip();
        let ranked: Vec<(Meaning, Source)> = columns.iter().map(|column| column.meaning).zip(sources).collect();
        for (column, &(meaning, source)) in columns.iter_mut().zip(&ranked) {
            if takes_one(meaning) && ranked.iter().any(|&(other, better)| other == meaning && better < source) {
                column.meaning = Ignore;
                column.outranked = Some(meaning).filter(|meaning| [Project, Organization].contains(meaning));
                // A path still says which organization a row is for.
                column.reading = column.reading.filter(|&reading| reading == Reading::Path);
            }
        }
        for (index, column) in columns.iter().enumerate() {
            let (meaning, name) = (column.meaning, quoted(&column.header));
            let twin = columns[..index].iter().find(|earlier| earlier.meaning == meaning && takes_one(meaning));
            if let Some(earlier) = twin {
                problems.push(header_problem(format!(
                    "The columns {} and {name} both hold the {meaning}. Map one of them to ignore, as with \"{}=ignore\".",
                    quoted(&earlier.header),
                    column_at(index)
                )));
            } else if is_password(&column.header) && meaning != Ignore {
                problems.push(header_problem(format!("The column {name} holds passwords, which are never read.")));
            }
        }
        if !columns.iter().any(Column::names_a_person) {
            let message = "No column says who a row is about. Map one to email, username or user.";
            problems.push(header_problem(message.to_owned()));
        }
        (columns, problems)
    }

    /// One column, as if no other had its meaning.
    fn column(&self, header: &str, name: String, by_user: Option<Meaning>) -> (Column, Source) {
        let reading = self.layout.and_then(|layout| layout.reading(header));
        // Whoever maps a column to ignore means that.
        let reading =
            reading.filter(|reading| by_user.is_none_or(|given| given == reading.meaning() && given != Ignore));
        let given = by_user.or(reading.map(Reading::meaning));
        let (meaning, source) = match (given, usual(header).filter(|_| !is_password(header))) {
            (Some(meaning), _) => (meaning, if by_user.is_some() { Source::User } else { Source::Header }),
            (None, Some((meaning, is_weak))) => (meaning, if is_weak { Source::WeakHeader } else { Source::Header }),
            (None, None) => (Ignore, Source::Nobody),
        };
        let has_no_meaning = given.is_none() && usual_meaning(header).is_none() && !is_password(header);
        let status = match reading {
            Some(Reading::Status(words)) => Some(StatusColumn::OneOf(words)),
            Some(Reading::AccountControl) => Some(StatusColumn::AccountControl),
            _ => StatusColumn::of(header, given).filter(|_| has_no_meaning || given.is_some()),
        };
        let column = Column {
            header: header.to_owned(),
            name,
            meaning,
            is_mapped: by_user.is_some(),
            reading,
            status,
            outranked: None,
            is_unknown: has_no_meaning && status.is_none_or(|status| status == StatusColumn::Other),
        };
        (column, source)
    }
}
