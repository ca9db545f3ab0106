//! A User's attributes, as the directory sent them, and what operations do to them.

use std::collections::BTreeMap;

use grantbook_shared::{Result, name::fold};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    INVALID_VALUE, attribute, invalid,
    operations::{Operation, Verb, boolean, items, text},
};

pub const NAME_PARTS: [&str; 6] =
    ["formatted", "givenName", "familyName", "middleName", "honorificPrefix", "honorificSuffix"];
/// The most addresses of one User.
const EMAILS: usize = 20;

/// Its JSON is stored.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Record {
    pub user_name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub external_id: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub display_name: Option<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub name: BTreeMap<String, String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub emails: Vec<Email>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub active: Option<bool>,
}

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Email {
    pub value: String,
    #[serde(rename = "type", skip_serializing_if = "Option::is_none")]
    pub kind: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub primary: Option<bool>,
}

impl Email {
    fn of(item: &Value) -> Result<Self> {
        let mut email = Self::default();
        email.merge(item)?;
        Ok(email)
    }

    fn merge(&mut self, item: &Value) -> Result<()> {
        if !item.is_object() {
            return Err(invalid(INVALID_VALUE, "Each of the emails must be an object with a value."));
        }
        for part in ["value", "type", "primary"] {
            attribute(item, part).map_or(Ok(()), |value| self.set(part, value))?;
        }
        Ok(())
    }

    fn set(&mut self, part: &str, value: &Value) -> Result<()> {
        match part {
            "value" => self.value = text("emails.value", value)?.unwrap_or_default(),
            "type" => self.kind = text("emails.type", value)?,
            "primary" => self.primary = boolean("emails.primary", value)?,
            _ => {}
        }
        Ok(())
    }

    /// Whether it meets all conditions, unless one of them is about no part of an address.
    pub fn meets(&self, conditions: &[(String, Value)]) -> Option<bool> {
        let mut meets_all = true;
        for (part, wanted) in conditions {
            meets_all &= match part.as_str() {
                "value" => fold(&self.value) == fold(wanted.as_str()?),
                "type" => self.kind.as_deref().map(fold) == Some(fold(wanted.as_str()?)),
                "primary" => Some(self.primary == Some(true)) == boolean(part, wanted).ok()?,
                _ => return None,
            };
        }
        Some(meets_all)
    }
}

impl Record {
    /// A record with no names. It shows `active`, as any does from which that was not removed.
    pub fn blank() -> Self {
        Self { active: Some(true), ..Self::default() }
    }

    /// The name that the member gets.
    pub fn whole_name(&self) -> Option<String> {
        let parts: Vec<&str> =
            ["givenName", "familyName"].iter().filter_map(|&part| Some(self.name.get(part)?.trim())).collect();
        // Providers change a part without changing `formatted`.
        let formatted = self.name.get("formatted").filter(|_| parts.len() < 2);
        let whole = self.display_name.as_ref().or(formatted).map(|name| name.trim().to_owned());
        whole.or((!parts.is_empty()).then(|| parts.join(" ")))
    }

    /// The address that the member gets: the primary one, the one at work, or else the first.
    pub fn address(&self) -> Option<&str> {
        let primary = self.emails.iter().find(|email| email.primary == Some(true));
        let at_work = self.emails.iter().find(|email| email.kind.as_deref().is_some_and(|kind| fold(kind) == "work"));
        primary.or(at_work).or(self.emails.first()).map(|email| email.value.trim())
    }

    pub fn apply(&mut self, operation: &Operation) -> Result<()> {
        match operation.path.attribute.as_str() {
            "username" => self.user_name = operation.required_text("userName")?,
            "externalid" => self.external_id = operation.external_id()?,
            "displayname" => self.display_name = operation.text()?,
            "name" => self.edit_name(operation)?,
            "emails" => self.edit_emails(operation)?,
            "active" => self.active = operation.require_plain().and(boolean("active", operation.new_value()))?,
            _ => return Err(operation.bad_path()),
        }
        Ok(())
    }

    fn edit_name(&mut self, operation: &Operation) -> Result<()> {
        let value = operation.new_value();
        let is_part = |given: &str| NAME_PARTS.iter().any(|part| part.eq_ignore_ascii_case(given));
        if !operation.path.conditions.is_empty() || !operation.path.part.as_deref().is_none_or(is_part) {
            return Err(operation.bad_path());
        }
        for part in NAME_PARTS {
            let given = match &operation.path.part {
                Some(named) => named.eq_ignore_ascii_case(part).then_some(value),
                None if value.is_null() => Some(value),
                None if value.is_object() => attribute(value, part),
                None => {
                    return Err(invalid(INVALID_VALUE, "The name must be an object, with parts such as givenName."));
                }
            };
            match given.map(|given| text(part, given)).transpose()? {
                Some(Some(text)) => drop(self.name.insert(part.to_owned(), text)),
                Some(None) => drop(self.name.remove(part)),
                None => {}
            }
        }
        Ok(())
    }

    fn edit_emails(&mut self, operation: &Operation) -> Result<()> {
        let former_primary = self.emails.iter().find(|email| email.primary == Some(true)).cloned();
        if operation.path.is_plain() {
            self.edit_list(operation)?
        } else {
            self.edit_matches(operation)?
        }
        self.emails.retain(|email| !email.value.is_empty());
        if self.emails.iter().filter(|email| email.primary == Some(true)).count() > 1 {
            for email in self.emails.iter_mut().filter(|email| Some(&**email) == former_primary.as_ref()) {
                email.primary = Some(false);
            }
        }
        if self.emails.len() > EMAILS {
            return Err(too_many_emails());
        }
        Ok(())
    }

    fn edit_list(&mut self, operation: &Operation) -> Result<()> {
        let given = items(operation.value.as_ref().unwrap_or(&Value::Null));
        if given.len() > EMAILS {
            return Err(too_many_emails());
        }
        let given: Vec<Email> = given.iter().map(Email::of).collect::<Result<_>>()?;
        let is_given = |email: &Email| given.iter().any(|other| fold(&other.value) == fold(&email.value));
        match (operation.verb, &operation.value) {
            (Verb::Replace, _) | (Verb::Remove, None | Some(Value::Null)) => self.emails.clear(),
            _ => self.emails.retain(|email| !is_given(email)),
        }
        if operation.verb != Verb::Remove {
            self.emails.extend(given);
        }
        Ok(())
    }

    /// Entra sets `emails[type eq "work"].value` whether or not there is such an address, so that makes one.
    fn edit_matches(&mut self, operation: &Operation) -> Result<()> {
        let (conditions, value) = (&operation.path.conditions, operation.new_value());
        let mut new = Email::default();
        new.meets(conditions).ok_or_else(|| operation.bad_path())?;
        if !self.emails.iter().any(|email| email.meets(conditions) == Some(true)) {
            conditions.iter().try_for_each(|(part, value)| new.set(part, value))?;
            self.emails.extend((operation.verb != Verb::Remove).then_some(new));
        }
        for email in self.emails.iter_mut().filter(|email| email.meets(conditions) == Some(true)) {
            match operation.path.part.as_deref() {
                Some(part @ ("value" | "type" | "primary" | "display")) => email.set(part, value)?,
                Some(_) => return Err(operation.bad_path()),
                None if value.is_null() => email.value.clear(),
                None => items(value).iter().try_for_each(|item| email.merge(item))?,
            }
        }
        Ok(())
    }
}

fn too_many_emails() -> grantbook_shared::Error {
    invalid(INVALID_VALUE, format!("A User has at most {EMAILS} emails."))
}
