//! How rows appear in the audit log: by name, so that an entry stays readable after they are gone, and never with
//! a secret or its hash.

use grantbook_shared::{Result, name::quoted};
use serde_json::{Value, json};

use super::{journal::Event, tx::Tx};
use crate::store::{Id, RowKey, rows::*};

pub trait Described: Row {
    /// What it is looked up by.
    fn subject(&self) -> &str;

    /// What a sentence calls it.
    fn title(&self) -> &str {
        self.subject()
    }

    fn state(&self, tx: &mut Tx) -> Result<Value>;
}

macro_rules! described {
    ($($row:ident by $subject:ident $(as $title:ident)?: |$it:ident, $tx:tt| $state:tt;)*) => {$(
        impl Described for $row {
            fn subject(&self) -> &str {
                &self.$subject
            }

            $(fn title(&self) -> &str {
                self.$title()
            })?

            fn state(&self, $tx: &mut Tx) -> Result<Value> {
                let $it = self;
                Ok(json!($state))
            }
        }
    )*};
}

described! {
    Organization by slug: |it, _| { "slug": it.slug, "name": it.name };
    Project by slug: |it, _| { "slug": it.slug, "name": it.name };
    Team by slug: |it, _| { "slug": it.slug, "name": it.name };
    Member by user_key as display_name: |it, _| {
        "user": it.user_key, "username": it.username, "name": it.name, "email": it.email,
    };
    Permission by key: |it, _| { "key": it.key, "description": it.description, "module": it.module };
    Profile by key: |it, tx| {
        "key": it.key,
        "label": it.label,
        "permissions": crate::store::sets::allowed_by(tx.db, it.id)?.keys().collect::<Vec<_>>(),
    };
    RoleTemplate by name: |it, tx| {
        "name": it.name,
        "label": it.label,
        "profile": name_of::<Profile>(tx, it.profile_id)?,
        "permissions": tx.items(it.permission_set_id)?.keys().collect::<Vec<_>>(),
    };
    Role by name: |it, tx| {
        "name": it.name,
        "label": it.label,
        "description": it.description,
        "profile": name_of::<Profile>(tx, it.profile_id)?,
        "template": name_of::<RoleTemplate>(tx, it.template_id)?,
        "followsTemplate": it.follows_template,
        "system": it.system,
        "permissions": tx.items(it.permission_set_id)?.keys().collect::<Vec<_>>(),
    };
    User by key: |it, tx| {
        "key": it.key,
        "email": it.email,
        "name": it.name,
        "active": it.active,
        "instanceAdmin": it.instance_admin,
        "activeProfile": name_of::<Profile>(tx, it.active_profile_id)?,
    };
    ApiKey by name: |it, _| {
        "id": crate::store::node_id::NodeId::of(it).to_string(),
        "name": it.name,
        "level": if it.admin { "ADMIN" } else { "CHECK" },
    };
}

fn name_of<R: Described>(tx: &mut Tx, id: Option<Id>) -> Result<Option<String>> {
    let row = id.map(|id| R::get(tx.db, RowKey::global(id))).transpose()?.flatten();
    Ok(row.map(|row| row.subject().to_owned()))
}

/// The event of `row` going from one state to another.
pub fn event<R: Described>(row: &R, before: Option<Value>, after: Option<Value>) -> Event {
    let what = format!("{} {}", R::KIND.noun(), quoted(row.title()));
    let summary = match (R::KIND, &before, &after) {
        (_, Some(before), Some(after)) => format!("Changed {what}: {}", differences(before, after).join(", ")),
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
    let changed = after.as_object().into_iter().flatten().filter(|(field, new)| before[field] != **new);
    let phrases = changed.flat_map(|(field, new)| match (&before[field], new) {
        (Value::Array(old), Value::Array(new)) => {
            [list("added", new, old), list("removed", old, new)].into_iter().flatten().collect()
        }
        (_, Value::Null) => vec![format!("{} cleared", words(field))],
        (_, Value::String(text)) => vec![format!("{} is now {}", words(field), quoted(text))],
        (_, new) => vec![format!("{} is now {new}", words(field))],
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

/// `activeProfile` as "active profile".
fn words(field: &str) -> String {
    field.chars().flat_map(|c| c.is_uppercase().then_some(' ').into_iter().chain(c.to_lowercase())).collect()
}
