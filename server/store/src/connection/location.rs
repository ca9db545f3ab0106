//! Where the database is.

use std::{fmt, path::PathBuf, str::FromStr};

/// A parsed database URL. It has no `Debug`, and `Display` leaves out what could be a password.
#[derive(Clone)]
pub enum Location {
    Sqlite(PathBuf),
    Postgres(String),
}

impl FromStr for Location {
    type Err = String;

    fn from_str(url: &str) -> Result<Self, String> {
        if url.starts_with("postgres://") || url.starts_with("postgresql://") {
            return Ok(Self::Postgres(url.to_owned()));
        }
        let Some(path) = url.strip_prefix("sqlite:") else {
            return Err("The database URL must be sqlite:PATH or postgres://USER:PASSWORD@HOST/NAME.".into());
        };
        match path.strip_prefix("//").unwrap_or(path) {
            "" | ":memory:" => Err("A SQLite database needs a file, as in sqlite:grantbook.db.".into()),
            path => Ok(Self::Sqlite(path.into())),
        }
    }
}

impl Location {
    /// Whether it is a SQLite file that does not exist.
    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Sqlite(path) if !path.exists())
    }

    /// `text` without the URL's passwords, which libpq quotes when it cannot parse them.
    pub(crate) fn censor(&self, text: &str) -> String {
        let Self::Postgres(url) = self else { return text.to_owned() };
        let in_authority = url.rsplit_once('@').and_then(|(start, _)| start.splitn(3, ':').nth(2));
        let in_query = url.split(['?', '&']).filter_map(|pair| pair.split_once("password=")).map(|(_, value)| value);
        let passwords = in_query.chain(in_authority).filter(|password| !password.is_empty());
        passwords.fold(text.to_owned(), |text, password| text.replace(password, "***"))
    }
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sqlite(path) => write!(formatter, "sqlite:{}", path.display()),
            Self::Postgres(url) => {
                let rest = url.split_once("://").map_or("", |(_, rest)| rest);
                // A password among the parameters can have an `@` too.
                let secrets = rest.split(['?', '&']).skip(1).filter(|pair| pair.contains("password="));
                let rest = secrets.fold(rest.to_owned(), |rest, pair| rest.replace(pair, ""));
                let address = rest.rsplit('@').next().unwrap_or_default().split('?').next().unwrap_or_default();
                write!(formatter, "postgres://{}", self.censor(address))
            }
        }
    }
}
