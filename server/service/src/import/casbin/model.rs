//! Which column of a Casbin policy means what. A model that is more than roles and equal names is refused.

use std::collections::HashMap;

use grantbook_shared::{Code, Error, Result, name::quoted};

const ALLOW: &str = "some(where(p.eft==allow))";
const ALLOW_UNLESS_DENIED: &str = "some(where(p.eft==allow))&&!some(where(p.eft==deny))";
const SUBJECT_NAMES: [&str; 3] = ["sub", "subject", "user"];
const DOMAIN_NAMES: [&str; 7] = ["dom", "domain", "tenant", "org", "organization", "organisation", "workspace"];
const ACTION_NAMES: [&str; 6] = ["act", "action", "verb", "method", "op", "operation"];
const OBJECT_NAMES: [&str; 4] = ["obj", "object", "res", "resource"];

/// Columns count from the first after the `p`.
pub struct Model {
    pub columns: usize,
    pub subject: usize,
    /// Without it, a rule holds in every domain.
    pub domain: Option<usize>,
    /// Which domains of a rule stand for others too.
    pub wildcard: Option<Wildcard>,
    /// Without it, the action is the whole key.
    pub object: Option<usize>,
    pub action: usize,
    pub effect: Option<usize>,
    /// The columns of a `g` row: none, two, or three with a domain.
    pub link_columns: usize,
}

/// How a matcher lets a rule hold in every domain.
#[derive(Clone, PartialEq)]
pub enum Wildcard {
    /// `p.dom == r.dom || p.dom == "*"`, with this text in place of the `*`.
    Literal(String),
    /// `keyMatch(r.dom, p.dom)`, where a `*` stands for any rest of a name.
    KeyMatch,
}

/// What stands after an `=`, without any space.
struct Definition {
    line: usize,
    text: String,
}

impl Definition {
    fn refusal(&self, message: impl Into<String>) -> Error {
        on_line(self.line, message)
    }

    fn names(&self) -> Result<Vec<&str>> {
        let names: Vec<&str> = self.text.split(',').collect();
        if (0..names.len()).any(|index| !is_name(names[index]) || names[..index].contains(&names[index])) {
            return Err(self.refusal("This must be a list of different names, such as sub, obj, act."));
        }
        Ok(names)
    }
}

fn on_line(line: usize, message: impl Into<String>) -> Error {
    Code::Invalid.because(message).on(&format!("Line {line} of the model"))
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|character| character.is_ascii_alphanumeric() || character == '_')
}

fn definitions(text: &str) -> Result<HashMap<String, Definition>> {
    let mut all = HashMap::new();
    let mut section = String::new();
    let mut begun: Option<Definition> = None;
    for (index, line) in text.lines().enumerate() {
        let line: String = line.split(['#', ';']).next().unwrap_or_default().split_whitespace().collect();
        if line.is_empty() {
            continue;
        }
        if line.starts_with('[') && line.ends_with(']') && begun.is_none() {
            section = line;
            continue;
        }
        let mut whole = begun.take().unwrap_or(Definition { line: index + 1, text: String::new() });
        whole.text += line.trim_end_matches('\\');
        if line.ends_with('\\') {
            begun = Some(whole);
            continue;
        }
        let (key, value) = whole.text.split_once('=').ok_or_else(|| whole.refusal("This line has no \"=\"."))?;
        match (section.as_str(), key) {
            ("[request_definition]", "r")
            | ("[policy_definition]", "p")
            | ("[role_definition]", "g")
            | ("[policy_effect]", "e")
            | ("[matchers]", "m") => {}
            _ => {
                let message = format!(
                    "Roles cannot express {}. Only r, p, g, e and m are read, each in its section.",
                    quoted(key)
                );
                return Err(whole.refusal(message));
            }
        }
        if all.insert(key.to_owned(), Definition { line: whole.line, text: value.to_owned() }).is_some() {
            return Err(whole.refusal(format!("{key} is defined twice.")));
        }
    }
    match begun {
        Some(unfinished) => Err(unfinished.refusal("The last line ends with a backslash.")),
        None => Ok(all),
    }
}

/// A field of the request that must equal a column of the rule.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Pair {
    field: usize,
    column: usize,
}

#[derive(Default)]
struct Matcher {
    equal: Vec<Pair>,
    /// The first two arguments of `g`.
    linked: Option<Pair>,
    /// The field that is its third.
    link_domain: Option<usize>,
    /// The one of `equal` that a wildcard satisfies too.
    wildcard: Option<(Pair, Wildcard)>,
}

/// The field and the column that a term compares, and the wildcard that it takes in place of an equal value.
fn with_wildcard(term: &str) -> Option<(&str, &str, Wildcard)> {
    if let Some(arguments) = term.strip_prefix("keyMatch(").and_then(|rest| rest.strip_suffix(')')) {
        return arguments.split_once(',').map(|(field, column)| (field, column, Wildcard::KeyMatch));
    }
    // The two sides of a comparison, the rule's first.
    let sides = |text| match context(text)[..] {
        [only] => {
            only.split_once("==").map(|(one, other)| if one.starts_with("p.") { (one, other) } else { (other, one) })
        }
        _ => None,
    };
    let (left, right) = term.split_once("||")?;
    let ((column, one), (same_column, other)) = (sides(left)?, sides(right)?);
    let (field, literal) = if one.starts_with("r.") { (one, other) } else { (other, one) };
    let text = ['"', '\''].into_iter().find_map(|mark| literal.strip_prefix(mark)?.strip_suffix(mark))?;
    (column == same_column && (text == "*" || is_name(text)))
        .then(|| (field, column, Wildcard::Literal(text.to_owned())))
}

/// Whether `||` joins parts of `text` outside any brackets. It binds more weakly than `&&`.
fn has_alternatives(text: &str) -> bool {
    let mut depth = 0;
    text.chars().any(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && character == '|'
    })
}

/// The parts of `text` that `&&` joins, outside any brackets and without those around them.
fn context(text: &str) -> Vec<&str> {
    let (mut depth, mut first_closed) = (0, None);
    for (at, character) in text.char_indices() {
        match character {
            '(' => depth += 1,
            ')' if depth == 1 => (depth, first_closed) = (0, first_closed.or(Some(at))),
            ')' => depth -= 1,
            '&' if depth == 0 && text[at..].starts_with("&&") && !has_alternatives(text) => {
                return [context(&text[..at]), context(&text[at + 2..])].concat();
            }
            _ => {}
        }
    }
    if text.starts_with('(') && first_closed == Some(text.len() - 1) {
        context(&text[1..text.len() - 1])
    } else {
        vec![text]
    }
}

impl Matcher {
    fn read(definition: &Definition, fields: &[&str], columns: &[&str]) -> Result<Self> {
        if definition.text.matches(['(', '&']).count() > 64 {
            return Err(definition.refusal("This matcher is too long to be one of roles."));
        }
        let field = |text: &str| fields.iter().position(|&name| Some(name) == text.strip_prefix("r."));
        let column =
            |text: &str| columns.iter().position(|&name| Some(name) == text.strip_prefix("p.") && name != "eft");
        let pair = |left, right| Some(Pair { field: field(left)?, column: column(right)? });
        let mut matcher = Self::default();
        let mut link_domain = None;
        for term in context(&definition.text) {
            let is_domain = |pair: &Pair| DOMAIN_NAMES.contains(&fields[pair.field].to_ascii_lowercase().as_str());
            let wildcard = with_wildcard(term).and_then(|(left, right, wildcard)| Some((pair(left, right)?, wildcard)));
            if let Some((pair, wildcard)) = wildcard.filter(|(pair, _)| is_domain(pair) && matcher.wildcard.is_none()) {
                matcher.wildcard = Some((pair, wildcard));
                continue;
            }
            if term.contains("||") {
                return Err(definition.refusal(
                    "Roles cannot express ||, except in (p.dom == r.dom || p.dom == \"*\"). \
                     Give a superuser a role that has everything.",
                ));
            }
            let arguments = term.strip_prefix("g(").and_then(|rest| rest.strip_suffix(')'));
            let arguments = Vec::from_iter(arguments.into_iter().flat_map(|all| all.split(',')));
            let equal = term.split_once("==").and_then(|(left, right)| pair(left, right).or(pair(right, left)));
            match (equal, &arguments[..]) {
                (Some(equal), _) => matcher.equal.push(equal),
                (None, [member, role, rest @ ..])
                    if rest.len() <= 1 && matcher.linked.is_none() && pair(member, role).is_some() =>
                {
                    (matcher.linked, link_domain) = (pair(member, role), rest.first().copied());
                }
                _ => {
                    let message = format!(
                        "Roles cannot express {}. A matcher may join, by &&, one g(…) and terms such as r.obj == p.obj.",
                        quoted(term)
                    );
                    return Err(definition.refusal(message));
                }
            }
        }
        if let Some(text) = link_domain {
            let of_column = matcher.equal.iter().find(|pair| Some(pair.column) == column(text)).map(|pair| pair.field);
            let unbound = || definition.refusal(format!("The domain {} is not that of the request.", quoted(text)));
            matcher.link_domain = Some(field(text).or(of_column).ok_or_else(unbound)?);
        }
        matcher.equal.sort();
        matcher.equal.dedup();
        // It comes last, so that it neither gives `g` its domain nor passes for a repeat of a plain comparison.
        matcher.equal.extend(matcher.wildcard.as_ref().map(|&(pair, _)| pair));
        let all = Vec::from_iter(matcher.equal.iter().chain(&matcher.linked));
        let overlap = |one: &Pair, other: &Pair| one.field == other.field || one.column == other.column;
        let is_subject_the_domain = matcher.linked.is_some_and(|subject| Some(subject.field) == matcher.link_domain);
        if is_subject_the_domain
            || (0..all.len()).any(|index| all[..index].iter().any(|other| overlap(all[index], other)))
        {
            return Err(definition.refusal("Roles cannot express a matcher that uses one field or column twice."));
        }
        Ok(matcher)
    }

    fn take(&mut self, is_wanted: impl Fn(usize) -> bool) -> Option<Pair> {
        let index = self.equal.iter().position(|pair| is_wanted(pair.field))?;
        Some(self.equal.remove(index))
    }
}

impl Model {
    pub fn parse(text: &str) -> Result<Self> {
        let all = definitions(text)?;
        let get = |key: &str| all.get(key).ok_or_else(|| Code::Invalid.because(format!("The model defines no {key}.")));
        let (fields, columns) = (get("r")?.names()?, get("p")?.names()?);
        if ![ALLOW, ALLOW_UNLESS_DENIED].contains(&get("e")?.text.as_str()) {
            return Err(get("e")?.refusal("Roles cannot express this effect. They allow, and all else is denied."));
        }
        let link_columns = match all.get("g") {
            None => 0,
            Some(links) if links.text == "_,_" => 2,
            Some(links) if links.text == "_,_,_" => 3,
            Some(links) => return Err(links.refusal("Roles cannot express links with conditions.")),
        };
        let definition = get("m")?;
        let mut matcher = Matcher::read(definition, &fields, &columns)?;
        if link_columns != 2 * usize::from(matcher.linked.is_some()) + usize::from(matcher.link_domain.is_some()) {
            return Err(definition.refusal("The matcher must call g as the model defines it."));
        }

        let is_called = |field: usize, names: &[&str]| names.contains(&fields[field].to_ascii_lowercase().as_str());
        let is_other =
            |field| [&DOMAIN_NAMES[..], &ACTION_NAMES, &OBJECT_NAMES].iter().any(|names| is_called(field, names));
        let subject = matcher.linked.or_else(|| matcher.take(|field| field == 0));
        let subject = subject
            .ok_or_else(|| definition.refusal("The matcher must compare the subject, the request's first field."))?;
        if is_other(subject.field) && matcher.linked.is_none() {
            return Err(definition.refusal("This model has no subject, so there is nobody to give anything to."));
        }
        if is_other(subject.field) || (subject.field > 0 && !is_called(subject.field, &SUBJECT_NAMES)) {
            return Err(definition
                .refusal("Roles cannot express groups of objects, actions or domains. Only subjects have roles."));
        }
        let domain = match matcher.link_domain {
            Some(domain) => matcher.take(|field| field == domain),
            None => matcher.take(|field| is_called(field, &DOMAIN_NAMES)),
        };
        if matcher.wildcard.as_ref().is_some_and(|&(pair, _)| Some(pair) != domain) {
            return Err(definition.refusal("Roles cannot express a wildcard for anything but the domain."));
        }
        let (object, action) = match matcher.equal[..] {
            [action] => (None, action),
            [action, object] if is_called(action.field, &ACTION_NAMES) || is_called(object.field, &OBJECT_NAMES) => {
                (Some(object), action)
            }
            [object, action] => (Some(object), action),
            _ => {
                return Err(definition.refusal(
                    "Beside the subject and a domain (dom), the matcher must compare an object and an action.",
                ));
            }
        };
        Ok(Self {
            columns: columns.len(),
            subject: subject.column,
            domain: domain.map(|pair| pair.column),
            wildcard: matcher.wildcard.map(|(_, wildcard)| wildcard),
            object: object.map(|pair| pair.column),
            action: action.column,
            effect: columns.iter().position(|&name| name == "eft"),
            link_columns,
        })
    }

    /// A rule's domain, or `None` if it holds in every one.
    pub fn domain_of(&self, value: &str) -> Result<Option<String>> {
        match &self.wildcard {
            Some(Wildcard::Literal(wildcard)) if value == wildcard => Ok(None),
            Some(Wildcard::KeyMatch) if value == "*" => Ok(None),
            Some(Wildcard::KeyMatch) if value.contains('*') => Err(Code::Invalid.because(format!(
                "Roles cannot express the pattern {}. Write a row for each domain, or * for all.",
                quoted(value)
            ))),
            _ => Ok(Some(value.to_owned())),
        }
    }

    pub fn has_domains(&self) -> bool {
        self.domain.is_some() || self.link_columns == 3
    }
}
