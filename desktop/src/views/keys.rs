use chrono::Utc;
use egui::Ui;
use grantbook_shared::{
    client::{
        Variables,
        objects::ApiKey,
        queries::{AllKeys, BoundKeys},
    },
    input::ApiKeyLevel,
};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::keys,
    context::{Cx, Restriction::Disabled},
    widgets::{self, Button, Table, Tone},
    words,
};

pub fn show(ui: &mut Ui, cx: &Cx) {
    parts::list_header(ui, cx, "Programs use these to check or manage access.", |ui| {
        parts::opens(ui, cx, parts::main_button("New API key"), None, || keys::create(cx));
    });
    let search = widgets::search(ui, cx, "Search keys");
    let list = match cx.instance() {
        None => cx.data.list::<AllKeys>(Variables::default(), &search),
        Some(_) => cx.data.list::<BoundKeys>(cx.here(), &search),
    };
    let table = Table::new(
        "key",
        &[("", 4.0), ("May", 1.5), ("Where", 2.0), ("Last used", 150.0), ("Expires", 150.0), ("", 40.0)],
    );
    table.empty(Icon::KeyRound, "No API keys", "Create one for each program that calls Grantbook.").show(
        ui,
        cx,
        &list,
        |row, key| {
            let detail = format!("…{}  ·  {}{}", key.hint, owners(key), words::day(key.created_at));
            row.cell(|ui| parts::named(ui, Icon::KeyRound, &key.name, &detail));
            let (level, tone) = level(key);
            row.cell(|ui| widgets::chip(ui, level, tone));
            row.text(key.organization.as_ref().map_or("Every organization", |organization| &organization.name));
            row.muted(&key.last_used_at.map_or("Not on record".to_owned(), words::time));
            match key.expires_at {
                Some(end) if end <= Utc::now() => row.cell(|ui| widgets::chip(ui, "Expired", Tone::Danger)),
                end => row.muted(&end.map_or("Never".to_owned(), words::time)),
            }
            row.menu(&key.name, |ui| {
                parts::opens(ui, cx, Button::item("Rename key", Icon::Pencil), None, || keys::rename(key));
                let gate = cx.person_or_instance();
                parts::opens(ui, cx, Button::item("Rotate key", Icon::RefreshCw), gate, || keys::rotate(key));
                parts::opens(ui, cx, Button::item("Set an end date", Icon::Calendar), gate, || keys::set_end(key));
                if key.organization.is_some() {
                    let gate = match &cx.viewer.user {
                        None => Some(Disabled("Sign in as an owner to take over a key.")),
                        Some(me) if key.owner.as_ref().is_some_and(|owner| owner.key == me.key) => {
                            Some(Disabled("It is yours already."))
                        }
                        Some(_) => None,
                    };
                    let button = Button::item("Take over key", Icon::UserCheck);
                    parts::opens(ui, cx, button, gate, || keys::take_over(cx, key));
                }
                parts::opens(ui, cx, Button::item("Revoke key", Icon::Trash).danger(), None, || keys::revoke(key));
            });
        },
    );
}

/// The owners with whom a key ends, and a separator, or nothing if it has none.
fn owners(key: &ApiKey) -> String {
    let accounts = key.owner.iter().chain(&key.first_owner);
    match Vec::from_iter(accounts.map(|owner| owner.name.as_ref().unwrap_or(&owner.key)))[..] {
        [only] => format!("Owner {only}  ·  "),
        [owner, first] => format!("Owners {owner} and {first}  ·  "),
        _ => String::new(),
    }
}

pub fn level(key: &ApiKey) -> (&'static str, Tone) {
    match key.level {
        ApiKeyLevel::Admin if key.read_only => ("Read everything", Tone::Accent),
        ApiKeyLevel::Admin => ("Administer", Tone::Warning),
        ApiKeyLevel::Scim => ("Directory", Tone::Accent),
        ApiKeyLevel::Check => ("Check access", Tone::Neutral),
    }
}
