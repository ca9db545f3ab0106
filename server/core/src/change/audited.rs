//! How rows appear in the audit log: by name, so that an entry stays readable after they are gone, and never with
//! a secret or its hash.

use chrono::SecondsFormat;
use grantbook_shared::{Result, input::ApiKeyLevel, name::quoted, wording::field_as_words};
use grantbook_store as store;
use grantbook_store::{Id, RowKey, Time, node_id::NodeId, rows::*, sets};
use serde_json::{Value, json};

use super::{journal::Event, tx::Tx};

pub trait Audited: Row {
    /// What it is looked up by.
    fn subject(&self) -> &str;

    /// What a sentence calls it.
    fn title(&self) -> &str {
        self.subject()
    }

    fn state(&self, tx: &mut Tx) -> Result<Value>;
}

impl Audited for Organization {
    fn subject(&self) -> &str {
        &self.slug
    }

    fn title(&self) -> &str {
        &self.name
    }

    fn state(&self, _: &mut Tx) -> Result<Value> {
        Ok(with_those_set(
            json!({ "slug": self.slug, "name": self.name }),
            json!({ "formerSlugs": Vec::from_iter(self.former_names()) }),
        ))
    }
}

impl Audited for Project {
    fn subject(&self) -> &str {
        &self.slug
    }

    fn title(&self) -> &str {
        &self.name
    }

    fn state(&self, _: &mut Tx) -> Result<Value> {
        Ok(with_those_set(
            json!({ "slug": self.slug, "name": self.name }),
            json!({ "formerSlugs": Vec::from_iter(self.former_names()) }),
        ))
    }
}

impl Audited for Team {
    fn subject(&self) -> &str {
        &self.slug
    }

    fn title(&self) -> &str {
        &self.name
    }

    fn state(&self, tx: &mut Tx) -> Result<Value> {
        let parent = self.parent_id.map(|id| Team::get(tx.db, RowKey::new(self.organization_id, id)));
        let parent = parent.transpose()?.flatten().map(|parent| parent.slug);
        Ok(json!({
            "slug": self.slug, "name": self.name, "parent": parent, "isDefault": self.is_default,
            "managedByDirectory": self.managed_by_directory, "externalId": self.external_id,
        }))
    }
}

impl Audited for Member {
    fn subject(&self) -> &str {
        &self.user_key
    }

    fn title(&self) -> &str {
        self.display_name()
    }

    fn state(&self, _: &mut Tx) -> Result<Value> {
        let mut state = json!({
            "user": self.user_key, "username": self.username, "name": self.name, "email": self.email,
            "suspended": self.suspended,
        });
        if self.unconfirmed {
            state["unconfirmed"] = true.into();
        }
        if self.sponsor_id.is_some() {
            state["sponsored"] = true.into();
        }
        if self.also_suspended_by_admin {
            state["alsoSuspendedByAdmin"] = true.into();
        }
        if self.is_managed() {
            state["managedByDirectory"] = true.into();
            state["externalId"] = json!(self.external_id);
        }
        Ok(state)
    }
}

impl Audited for Permission {
    fn subject(&self) -> &str {
        &self.key
    }

    fn state(&self, _: &mut Tx) -> Result<Value> {
        Ok(with_those_set(
            json!({ "key": self.key, "description": self.description, "module": self.module }),
            json!({ "formerKeys": Vec::from_iter(self.former_names()), "deprecated": self.deprecated, "restricted": self.restricted }),
        ))
    }
}

impl Audited for Profile {
    fn subject(&self) -> &str {
        &self.key
    }

    fn state(&self, tx: &mut Tx) -> Result<Value> {
        Ok(json!({
            "key": self.key,
            "label": self.label,
            "permissions": sets::allowed_by(tx.db, self.id)?.keys().collect::<Vec<_>>(),
        }))
    }
}

impl Audited for RoleTemplate {
    fn subject(&self) -> &str {
        &self.name
    }

    fn state(&self, tx: &mut Tx) -> Result<Value> {
        let state = json!({
            "name": self.name,
            "label": self.label,
            "profile": name_of::<Profile>(tx, self.profile_id)?,
            "permissions": tx.items(self.permission_set_id)?.keys().collect::<Vec<_>>(),
        });
        let added =
            distinct(Permission::by_id(tx.db, self.ids_added_to_edited_roles())?.into_values().map(|it| it.key));
        Ok(with_those_set(
            state,
            json!({ "locked": self.locked, "isDefault": self.is_default, "addToEditedRoles": added }),
        ))
    }
}

impl Audited for Role {
    fn subject(&self) -> &str {
        &self.name
    }

    fn state(&self, tx: &mut Tx) -> Result<Value> {
        Ok(json!({
            "name": self.name,
            "label": self.label,
            "description": self.description,
            "profile": name_of::<Profile>(tx, self.profile_id)?,
            "template": name_of::<RoleTemplate>(tx, self.template_id)?,
            "followsTemplate": self.follows_template,
            "system": self.system,
            "permissions": tx.items(self.permission_set_id)?.keys().collect::<Vec<_>>(),
        }))
    }
}

impl Audited for User {
    fn subject(&self) -> &str {
        &self.key
    }

    fn title(&self) -> &str {
        self.name.as_ref().or(self.email.as_ref()).unwrap_or(&self.key)
    }

    fn state(&self, tx: &mut Tx) -> Result<Value> {
        Ok(json!({
            "key": self.key,
            "email": self.email,
            "name": self.name,
            "active": self.active,
            "instanceAdmin": self.instance_admin,
            "activeProfile": name_of::<Profile>(tx, self.active_profile_id)?,
        }))
    }
}

impl Audited for ApiKey {
    fn subject(&self) -> &str {
        &self.name
    }

    fn state(&self, _: &mut Tx) -> Result<Value> {
        let state = json!({
            "id": NodeId::of(self).to_string(),
            "name": self.name,
            "level": match self.level() { ApiKeyLevel::Admin => "ADMIN", ApiKeyLevel::Check => "CHECK", ApiKeyLevel::Scim => "SCIM" },
            "expiresAt": self.expires_at.map(date),
        });
        Ok(with_those_set(state, json!({ "readOnly": self.read_only })))
    }
}

/// `state`, with those of the fields of `optional` that are neither false nor an empty list.
fn with_those_set(mut state: Value, optional: Value) -> Value {
    for (field, value) in optional.as_object().into_iter().flatten() {
        if *value != false && *value != json!([]) {
            state[field] = value.clone();
        }
    }
    state
}

pub fn date(time: Time) -> String {
    store::date(time).to_rfc3339_opts(SecondsFormat::Secs, true)
}

fn name_of<R: Audited>(tx: &mut Tx, id: Option<Id>) -> Result<Option<String>> {
    let row = id.map(|id| R::get(tx.db, RowKey::global(id))).transpose()?.flatten();
    Ok(row.map(|row| row.subject().to_owned()))
}

/// The event of `row` going from one state to another.
pub fn event<R: Audited>(row: &R, before: Option<Value>, after: Option<Value>) -> Event {
    let what = format!("{} {}", R::KIND.noun(), quoted(row.title()));
    let summary = match (R::KIND, &before, &after) {
        (_, Some(before), Some(after)) => match differences(before, after).join(", ").as_str() {
            "suspended is now true" => format!("Suspended {what}"),
            "suspended is now false" => format!("Restored {what}"),
            "unconfirmed cleared" => format!("Confirmed {what}"),
            differences => format!("Changed {what}: {differences}"),
        },
        (Kind::Member, None, _) => format!("Added {what}"),
        (Kind::Member, _, None) => format!("Removed {what}"),
        (Kind::ApiKey, _, None) => format!("Revoked {what}"),
        (_, None, _) => format!("Created {what}"),
        (_, _, None) => format!("Deleted {what}"),
    };
    // A renamed row is also found by the name that it had.
    let former = before
        .as_ref()
        .and_then(|state| ["slug", "key", "user", "name"].iter().find_map(|field| state[field].as_str()));
    let mentions = former.filter(|&former| former != row.subject()).map(|former| (R::KIND, former.to_owned()));
    Event {
        kind: R::KIND,
        subject: row.subject().to_owned(),
        summary,
        mentions: mentions.into_iter().collect(),
        before,
        after,
    }
}

fn differences(before: &Value, after: &Value) -> Vec<String> {
    let fields = distinct([before, after].into_iter().filter_map(Value::as_object).flat_map(|state| state.keys()));
    let changed = fields.into_iter().map(|field| (field, &after[field])).filter(|(field, new)| before[field] != **new);
    let phrases = changed.flat_map(|(field, new)| match (&before[field], new) {
        (old, new) if old.is_array() || new.is_array() => {
            let [old, new] = [old, new].map(|list| list.as_array().map(Vec::as_slice).unwrap_or_default());
            let (added, removed) = match field.as_str() {
                "formerKeys" | "formerSlugs" => ("also answers to", "has dropped the former name"),
                "addToEditedRoles" => ("its edited roles get", "its edited roles no longer get"),
                _ => ("added", "removed"),
            };
            [list(added, new, old), list(removed, old, new)].into_iter().flatten().collect()
        }
        (_, Value::Null) => vec![format!("{} cleared", field_as_words(field))],
        (_, Value::String(text)) => vec![format!("{} is now {}", field_as_words(field), quoted(text))],
        (_, new) => vec![format!("{} is now {new}", field_as_words(field))],
    });
    phrases.collect()
}

/// "added a, b, c and 2 more", for those of `these` that are not among `those`.
fn list(verb: &str, these: &[Value], those: &[Value]) -> Option<String> {
    let those: std::collections::HashSet<&Value> = those.iter().collect();
    let keys: Vec<&str> = these.iter().filter(|key| !those.contains(key)).filter_map(Value::as_str).collect();
    match keys.len() {
        0 => None,
        1..=3 => Some(format!("{verb} {}", keys.join(", "))),
        count => Some(format!("{verb} {} and {} more", keys[..3].join(", "), count - 3)),
    }
}
