//! Takes people out of an audit entry. It keeps its number and its meaning, about someone with a pseudonym.

use std::collections::HashSet;

use grantbook_shared::{
    Result,
    name::{ERASED_KEY_PREFIX, quoted},
    wording::field_as_words,
};
use grantbook_store::{
    OrgId,
    audit::{self, AuditEntry},
    rows::{Kind, distinct},
};
use serde_json::Value;

use super::{
    free_text::{self, ERASED},
    names::PersonNames,
};
use crate::auth::secret;

/// The fields of a member's or an account's state that say who they are, beside their key.
pub const PERSONAL_FIELDS: [&str; 4] = ["username", "name", "email", "externalId"];
/// The fields in which a state has the key of someone other than its subject.
const KEY_FIELDS: [&str; 3] = ["invitedBy", "owner", "actor"];

pub struct Anonymizer {
    /// Without them, everyone is taken out.
    keys: Option<HashSet<String>>,
    /// What to look for in free text.
    names: PersonNames,
    /// It is never stored, so nobody can try keys against a pseudonym.
    salt: String,
}

impl Anonymizer {
    pub fn of_person(keys: &[String], names: PersonNames) -> Result<Self> {
        Ok(Self { keys: Some(keys.iter().cloned().collect()), names, salt: secret::random_hex::<32>()? })
    }

    /// One that gives the same pseudonyms.
    pub fn widened_to_everyone(&self) -> Self {
        Self { keys: None, names: PersonNames::default(), salt: self.salt.clone() }
    }

    pub fn pseudonym(&self, key: &str) -> String {
        format!("{ERASED_KEY_PREFIX}{}", &secret::hash(&format!("{} {key}", self.salt))[..12])
    }

    fn covers(&self, key: &str) -> bool {
        self.keys.as_ref().map_or(!key.starts_with(ERASED_KEY_PREFIX), |keys| keys.contains(key))
    }

    /// A token may have named its actor by their email or their name.
    fn covers_actor(&self, name: &str) -> bool {
        self.covers(name) || self.names.is_of_account(name)
    }

    /// A text that someone wrote in this organization, without the names.
    pub fn text(&self, organization: OrgId, text: &str) -> String {
        if self.keys.is_some() {
            free_text::without(text, &self.names.meant_in(organization))
        } else {
            ERASED.to_owned()
        }
    }

    /// Replaces a user's key by their pseudonym if they are to be taken out. Returns that.
    pub fn replace_key(&self, key: &mut Option<String>) -> Option<String> {
        let key = key.as_mut().filter(|key| self.covers(key))?;
        *key = self.pseudonym(key);
        Some(key.clone())
    }

    pub fn apply(&self, entry: &mut AuditEntry) {
        let is_actor = entry.actor_kind == audit::USER && self.covers(&entry.actor);
        let is_subject = entry.kind().is_some_and(is_about_a_person) && self.covers(&entry.subject);
        if is_actor {
            (entry.actor, entry.actor_id, entry.actor_name) = (self.pseudonym(&entry.actor), None, None);
        }
        if let Some(name) = entry.impersonator.as_mut().filter(|name| self.covers_actor(name)) {
            *name = self.pseudonym(name);
        }
        if let Some(reason) = &mut entry.reason {
            *reason = match self.keys {
                Some(_) if is_actor || is_subject => free_text::without(reason, &self.names.all()),
                _ => self.text(entry.organization_id, reason),
            };
        }
        let Some(kind) = entry.kind() else { return };
        if let Some(start) = entry.summary.find('"').filter(|_| kind == Kind::Review) {
            let name = self.text(entry.organization_id, &entry.summary[start..]);
            entry.summary.replace_range(start.., &name);
        }
        let original = entry.states();
        let states = original.clone().map(|state| self.state(kind, &entry.subject, state));
        if !is_subject && states == original {
            return;
        }
        if is_subject {
            let pseudonym = self.pseudonym(&entry.subject);
            entry.mentions =
                entry.mentions.replace(&audit::mention(kind, &entry.subject), &audit::mention(kind, &pseudonym));
            entry.subject = pseudonym;
        }
        entry.summary = summary(entry, kind, is_subject, &original, &states);
        [entry.state_before, entry.state_after] = states.map(|state| (!state.is_null()).then(|| state.to_string()));
        entry.mentions = entry.mentions.split_inclusive('\n').map(|mention| self.mention(mention)).collect();
    }

    fn state(&self, kind: Kind, subject: &str, mut state: Value) -> Value {
        let Some(fields) = state.as_object_mut() else { return state };
        let own_key = if kind == Kind::User { "key" } else { "user" };
        if is_about_a_person(kind) && self.covers(fields.get(own_key).and_then(Value::as_str).unwrap_or(subject)) {
            for (field, value) in fields.iter_mut() {
                match value {
                    Value::String(key) if field == own_key => *key = self.pseudonym(key),
                    Value::String(text) if PERSONAL_FIELDS.contains(&field.as_str()) => ERASED.clone_into(text),
                    _ => {}
                }
            }
        }
        for reviewer in fields.get_mut("reviewers").and_then(Value::as_array_mut).into_iter().flatten() {
            if let Some(key) = reviewer.as_str().filter(|key| self.covers(key)) {
                *reviewer = self.pseudonym(key).into();
            }
        }
        for field in KEY_FIELDS {
            if let Some(Value::String(key)) = fields.get_mut(field)
                && (self.covers(key) || (field == "actor" && self.covers_actor(key)))
            {
                *key = self.pseudonym(key);
            }
        }
        state
    }

    fn mention(&self, mention: &str) -> String {
        match mention.strip_prefix("\tUser\t").and_then(|rest| rest.strip_suffix('\n')) {
            Some(key) if self.covers(key) => audit::mention(Kind::User, &self.pseudonym(key)),
            _ => mention.to_owned(),
        }
    }
}

/// Whether the subject of such an entry is a user's key.
fn is_about_a_person(kind: Kind) -> bool {
    matches!(kind, Kind::User | Kind::Member | Kind::Invitation | Kind::UserToken | Kind::AccessRequest)
        || (kind.is_link() && kind != Kind::TeamRoleAssignment)
}

/// A summary may call a person by a name that no state has. So it is cut by its form, and not searched for names.
fn summary(
    entry: &AuditEntry,
    kind: Kind,
    is_subject: bool,
    original: &[Value; 2],
    [before, after]: &[Value; 2],
) -> String {
    let (text, subject) = (&*entry.summary, quoted(&entry.subject));
    let named = |value: &Value| quoted(value.as_str().unwrap_or_default());
    let start = text.split('"').next().unwrap_or_default();
    match kind {
        Kind::UserToken => {
            let place = after.get("organization").map(|slug| format!(" in {}", named(slug))).unwrap_or_default();
            let actor = after.get("actor").map(|key| format!(", with the actor {}", named(key))).unwrap_or_default();
            format!("{start}{subject}{place}{actor}")
        }
        Kind::ApiKey if after["owner"] == original[1]["owner"] => text.to_owned(),
        Kind::ApiKey => replace_quoted(text, &["\" depend on \""], &[], &named(&after["owner"])),
        Kind::Member if before["user"].is_string() && after["user"].is_string() && before["user"] != after["user"] => {
            let joint = if start.starts_with("Merged") { "into" } else { "to the account" };
            format!("{start}{} {joint} {subject}", named(&before["user"]))
        }
        _ if !is_subject => text.to_owned(),
        Kind::TeamMember => replace_quoted(text, &[], &["\" to team \"", "\" from team \""], &subject),
        Kind::AccessRequest => {
            replace_quoted(text, &[], &["\" for role \"", "\" for team \"", "\" for permission \""], &subject)
        }
        Kind::UserRoleAssignment | Kind::DirectGrant => {
            let has_project = before.get("project").or(after.get("project")).is_some();
            let ends: &[&str] = if has_project { &["\" on project \""] } else { &[] };
            replace_quoted(text, &["\" to \"", "\" from \""], ends, &subject)
        }
        _ if start.starts_with("Changed") => format!("{start}{subject}: {}", changed_fields(original)),
        _ => replace_quoted(text, &[], &[], &subject),
    }
}

/// Replaces what is quoted after the first of `starts` and before the last of `ends`. Each ends or begins with that quote.
/// Without them, it takes the first or the last quote of all, so a name with quotes in it cannot keep a part of itself.
fn replace_quoted(text: &str, starts: &[&str], ends: &[&str], replacement: &str) -> String {
    let start = starts.iter().filter_map(|start| Some(text.find(start)? + start.len() - 1)).min().or(text.find('"'));
    let end = ends.iter().filter_map(|end| text.rfind(end)).max().filter(|&end| Some(end) > start).or(text.rfind('"'));
    match start.zip(end) {
        Some((start, end)) => format!("{}{replacement}{}", &text[..start], &text[end + 1..]),
        None => text.to_owned(),
    }
}

fn changed_fields([before, after]: &[Value; 2]) -> String {
    let fields = distinct([before, after].into_iter().filter_map(Value::as_object).flat_map(|state| state.keys()));
    let phrases = fields.into_iter().filter(|&field| before[field] != after[field]).map(|field| match &after[field] {
        Value::Bool(flag) => format!("{} is now {flag}", field_as_words(field)),
        _ => format!("{} changed", field_as_words(field)),
    });
    Vec::from_iter(phrases).join(", ")
}
