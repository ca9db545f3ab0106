//! Filters and attribute paths: comparisons with `eq`, joined by `and`. Names are kept in lower case.

use grantbook_shared::{Error, Result, name::quoted};
use serde_json::Value;

use super::{INVALID_FILTER, INVALID_PATH, ResourceType, invalid};

/// The most comparisons that `and` joins.
const COMPARISONS: usize = 10;

/// `attribute[conditions].part`, as in `emails[type eq "work"].value`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    pub attribute: String,
    /// Parts of the attribute, each with the value that it is to have.
    pub conditions: Vec<(String, Value)>,
    pub part: Option<String>,
}

impl Path {
    pub fn parse(text: &str) -> Result<Self> {
        let mut parser = Parser { rest: text };
        let path = parser.path().filter(|_| parser.is_done());
        path.ok_or_else(|| invalid(INVALID_PATH, format!("The path {} is not understood.", quoted(text))))
    }

    /// The paths that `attribute[one or other]` stands for, if it has that form with two or more comparisons.
    pub fn parse_alternatives(text: &str) -> Option<Vec<Self>> {
        let mut parser = Parser { rest: text };
        let attribute = name(parser.word())?;
        let mut paths = Vec::new();
        while if paths.is_empty() { parser.takes('[') } else { parser.takes_word("or") } {
            let conditions = vec![(name(parser.word())?, parser.compared_value()?)];
            paths.push(Self { attribute: attribute.clone(), conditions, part: None });
        }
        (paths.len() > 1 && parser.takes(']') && parser.is_done()).then_some(paths)
    }

    pub fn is_plain(&self) -> bool {
        self.conditions.is_empty() && self.part.is_none()
    }
}

/// One comparison of a filter. That of a list's part has no `value`, and stands among the path's conditions.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub path: Path,
    pub value: Option<Value>,
}

impl Term {
    /// The text that an attribute without parts is compared with.
    pub fn text(&self) -> Result<&str> {
        self.value.as_ref().and_then(Value::as_str).filter(|_| self.path.is_plain()).ok_or_else(|| self.unsupported())
    }

    /// The text that the `value` of a list's items is compared with.
    pub fn item(&self) -> Result<&str> {
        let condition = self.path.conditions.iter().find(|(part, _)| part == "value");
        condition.and_then(|(_, value)| value.as_str()).ok_or_else(|| self.unsupported())
    }

    pub fn unsupported(&self) -> Error {
        let message = format!(
            "{} cannot be filtered like this. Users can be by id, userName, externalId, displayName and emails.value, \
             and Groups by id, displayName, externalId and members.value.",
            quoted(&self.path.attribute)
        );
        invalid(INVALID_FILTER, message)
    }
}

pub fn parse(text: &str) -> Result<Vec<Term>> {
    let mut parser = Parser { rest: text };
    let context = parser.joined(Parser::term).filter(|_| parser.is_done());
    context.ok_or_else(|| {
        let advice = "Only comparisons with eq are, joined by and.";
        invalid(INVALID_FILTER, format!("The filter {} is not understood. {advice}", quoted(text)))
    })
}

struct Parser<'a> {
    rest: &'a str,
}

impl<'a> Parser<'a> {
    fn is_done(&self) -> bool {
        self.rest.trim().is_empty()
    }

    fn word(&mut self) -> &'a str {
        let rest = self.rest.trim_start();
        let length = rest.find(|sign: char| sign.is_whitespace() || "[]()\"".contains(sign)).unwrap_or(rest.len());
        let (word, rest) = rest.split_at(length);
        self.rest = rest;
        word
    }

    /// Passes over `keyword` if that comes next.
    fn takes_word(&mut self, keyword: &str) -> bool {
        let mut ahead = Parser { rest: self.rest };
        let is_next = ahead.word().eq_ignore_ascii_case(keyword);
        if is_next {
            self.rest = ahead.rest;
        }
        is_next
    }

    fn takes(&mut self, sign: char) -> bool {
        let Some(rest) = self.rest.trim_start().strip_prefix(sign) else { return false };
        self.rest = rest;
        true
    }

    fn joined<T>(&mut self, item: fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let mut items = vec![item(self)?];
        while items.len() < COMPARISONS && self.takes_word("and") {
            items.push(item(self)?);
        }
        Some(items)
    }

    /// `eq` and what follows it. Entra's documentation leaves the quotation marks out.
    fn compared_value(&mut self) -> Option<Value> {
        if !self.takes_word("eq") {
            return None;
        }
        let rest = self.rest.trim_start();
        if rest.starts_with('"') {
            let mut strings = serde_json::Deserializer::from_str(rest).into_iter::<String>();
            let text = strings.next()?.ok()?;
            self.rest = &rest[strings.byte_offset()..];
            return Some(text.into());
        }
        let word = self.word();
        match word.to_ascii_lowercase().as_str() {
            "" | "null" => None,
            "true" => Some(true.into()),
            "false" => Some(false.into()),
            _ if word.starts_with('\'') => None,
            _ => Some(word.into()),
        }
    }

    fn path(&mut self) -> Option<Path> {
        let word = self.word().to_ascii_lowercase();
        let prefixes = ResourceType::ALL.map(|kind| kind.schema().to_ascii_lowercase() + ":");
        let word = prefixes.iter().find_map(|prefix| word.strip_prefix(prefix)).unwrap_or(&word);
        let mut path = match word.split_once('.') {
            // An extension's name has dots of its own.
            _ if word.starts_with("urn:") => Path { attribute: word.to_owned(), ..Path::default() },
            Some((attribute, part)) => Path { attribute: name(attribute)?, part: Some(name(part)?), ..Path::default() },
            None => Path { attribute: name(word)?, ..Path::default() },
        };
        if path.part.is_none() && self.takes('[') {
            path.conditions = self.joined(|parser| Some((name(parser.word())?, parser.compared_value()?)))?;
            if !self.takes(']') {
                return None;
            }
            if self.takes('.') {
                path.part = Some(name(self.word())?);
            }
        }
        Some(path)
    }

    fn term(&mut self) -> Option<Term> {
        let mut path = self.path()?;
        if path.part.is_none() && !path.conditions.is_empty() {
            return Some(Term { path, value: None });
        }
        let value = self.compared_value()?;
        if !["emails", "members"].contains(&path.attribute.as_str()) {
            return Some(Term { path, value: Some(value) });
        }
        path.conditions.push((path.part.take().unwrap_or_else(|| "value".to_owned()), value));
        Some(Term { path, value: None })
    }
}

fn name(word: &str) -> Option<String> {
    let is_name = !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"$-_".contains(&byte));
    is_name.then(|| word.to_ascii_lowercase())
}
