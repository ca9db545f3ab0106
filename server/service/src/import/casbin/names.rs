//! Finds the names that Grantbook cannot have, or could not tell apart as Casbin does.

use std::collections::{HashMap, HashSet};

use grantbook_shared::{
    Code, Result,
    name::{self, fold, quoted},
    v2::OrganizationEntry,
};
use grantbook_store::{
    Db, OrgId,
    rows::{Global, Index, Organization, Role},
};

use super::rows::{Problems, Rows, Rule};

/// The first spelling of each name that ignores case here.
#[derive(Default)]
struct Spellings<'a>(HashMap<String, &'a str>);

impl<'a> Spellings<'a> {
    fn add(&mut self, what: &str, text: &'a str) -> Result<()> {
        let first = *self.0.entry(fold(name::name(text)?)).or_insert(text);
        require_same(what, first, text)
    }
}

fn require_same(what: &str, first: &str, text: &str) -> Result<()> {
    if first == text {
        return Ok(());
    }
    let (first, text) = (quoted(first), quoted(text));
    Err(Code::Invalid
        .because(format!("The {what} {first} and {text} would be one, since their names ignore case here.")))
}

/// Refuses a domain or a role that is stored in another spelling.
pub fn require_stored_spellings(db: &mut Db, entries: &[OrganizationEntry], has_domains: bool) -> Result<()> {
    let organizations = Index::<Organization>::load(db, Global, entries.iter().map(|entry| entry.slug.as_str()))?;
    for entry in entries {
        let Some(organization) = organizations.find(&entry.slug) else { continue };
        if has_domains {
            require_same("domains", &organization.slug, &entry.slug)?;
        }
        let names = || entry.roles.iter().flatten().map(|role| role.name.as_str());
        let roles = Index::<Role>::load(db, OrgId(organization.id), names())?;
        for name in names() {
            roles.find(name).map_or(Ok(()), |role| require_same("roles", &role.name, name))?;
        }
    }
    Ok(())
}

pub fn inspect(rows: &Rows, roles: &HashSet<&str>, rules_span_domains: bool, problems: &mut Problems) {
    let (mut domain_names, mut role_names) = (Spellings::default(), Spellings::default());
    let mut keys: HashMap<String, &Rule> = HashMap::new();
    for link in &rows.links {
        problems.note(link.line, role_names.add("roles", &link.role));
        if !roles.contains(&*link.member) {
            problems.note(link.line, name::user_key(&link.member));
        }
        if let Some(domain) = &link.domain {
            problems.note(link.line, domain_names.add("domains", domain));
        }
    }
    for rule in &rows.rules {
        if !roles.contains(&*rule.subject) {
            problems.note(rule.line, if rules_span_domains { everywhere(rule) } else { name::user_key(&rule.subject) });
        }
        if let Some(domain) = &rule.domain {
            problems.note(rule.line, domain_names.add("domains", domain));
        }
        let first = *keys.entry(rule.key()).or_insert(rule);
        problems.note(rule.line, require_own_key(rule, first));
    }
}

fn everywhere(rule: &Rule) -> Result<&str> {
    let subject = quoted(&rule.subject);
    Err(Code::Invalid
        .because(format!("Nobody has {subject} as a role, and no user can be given something in every domain.")))
}

fn require_own_key(rule: &Rule, first: &Rule) -> Result<()> {
    let key = rule.key();
    name::permission_word(&key)?;
    name::permission_word(&rule.action)?;
    if first.action != rule.action {
        let message = format!(
            "This would be the key {}, and so would another object and action on line {}.",
            quoted(&key),
            first.line
        );
        return Err(Code::Invalid.because(message));
    }
    Ok(())
}
