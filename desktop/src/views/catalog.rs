use egui::Ui;
use grantbook_shared::{
    client::{
        Variables,
        objects::{Permission, ProfileRow, TemplateRow},
        queries::*,
    },
    name::RESERVED_PREFIX,
};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::catalog,
    choice::Choice,
    context::{Cx, Gate, Restriction::Disabled},
    matrix::{self, Matrix},
    route::Screen,
    widgets::{self, Button, Table, Tone},
    words,
};

pub fn show(ui: &mut Ui, cx: &Cx) {
    let tab = *cx.state::<usize>("tab").borrow();
    let gate = cx.instance();
    parts::list_header(ui, cx, "What can be allowed at all. Every organization shares it.", |ui| match tab {
        0 => {
            parts::opens(ui, cx, parts::main_button("New permission"), gate, catalog::create_permission);
            parts::opens(ui, cx, Button::new("Create several"), gate, catalog::create_permissions);
        }
        1 => parts::opens(ui, cx, parts::main_button("New implication"), gate, || catalog::add_implication(None)),
        2 => parts::opens(ui, cx, parts::main_button("New profile"), gate, || catalog::create_profile(cx)),
        _ => parts::opens(ui, cx, parts::main_button("New template"), gate, || catalog::create_template(cx)),
    });
    let tab = widgets::tabs(ui, cx, &["Permissions", "Implications", "Profiles", "Role templates"]);
    let search = widgets::search(
        ui,
        cx,
        ["Search permissions", "Search implications", "Search profiles", "Search templates"][tab],
    );
    [permissions, implications, profiles, templates][tab](ui, cx, &search);
}

fn may_edit(cx: &Cx, key: &str) -> Gate {
    cx.instance()
        .or(key.starts_with(RESERVED_PREFIX).then_some(Disabled("Grantbook's own permissions cannot be changed.")))
}

fn permissions(ui: &mut Ui, cx: &Cx, search: &str) {
    let list = cx.data.list::<PermissionTable>(Variables::default(), search);
    Table::new("permission", &[("", 4.0), ("Module", 1.2), ("Status", 2.2), ("Implies", 2.6), ("", 40.0)]).show(
        ui,
        cx,
        &list,
        |row, permission_row| {
            let permission = &permission_row.permission;
            let key = &permission_row.permission.key;
            row.cell(|ui| widgets::two_lines(ui, key, permission.description.as_deref().unwrap_or_default()));
            row.muted(if permission.built_in { "Built in" } else { permission.module.as_deref().unwrap_or_default() });
            row.cell(|ui| status(ui, permission));
            row.cell(|ui| {
                widgets::chips(
                    ui,
                    permission_row.implies.nodes.iter().map(|implied| &implied.key),
                    permission_row.implies.total_count,
                    Tone::Neutral,
                )
            });
            row.menu(key, |ui| {
                let gate = may_edit(cx, key);
                let (resource, action) = (&permission_row.resource.name, &permission_row.action.name);
                parts::opens(ui, cx, Button::item("Edit permission", Icon::Pencil), gate, || {
                    catalog::edit_permission(permission)
                });
                parts::opens(ui, cx, Button::item("Rename key", Icon::TextCursorInput), gate, || {
                    catalog::rename_permission(key)
                });
                parts::opens(ui, cx, Button::item("Split off another", Icon::Split), gate, || {
                    catalog::split_permission(permission)
                });
                if !permission.former_keys.is_empty() {
                    parts::opens(ui, cx, Button::item("Drop former keys", Icon::Eraser).danger(), gate, || {
                        catalog::drop_former_keys(permission)
                    });
                }
                parts::opens(ui, cx, Button::item("Make it imply another", Icon::CornerDownRight), gate, || {
                    catalog::add_implication(Some(permission.into()))
                });
                parts::opens(ui, cx, Button::item("Delete permission", Icon::Trash).danger(), gate, || {
                    catalog::delete_permission(key)
                });
                parts::opens(
                    ui,
                    cx,
                    Button::item(&format!("Delete all on {resource}"), Icon::Trash).danger(),
                    gate,
                    || catalog::delete_resource(resource),
                );
                parts::opens(
                    ui,
                    cx,
                    Button::item(&format!("Delete all to {action}"), Icon::Trash).danger(),
                    gate,
                    || catalog::delete_action(action),
                );
            });
        },
    );
}

fn status(ui: &mut Ui, permission: &Permission) {
    if permission.restricted {
        widgets::chip(ui, "Restricted", Tone::Danger);
    }
    if permission.deprecated {
        widgets::chip(ui, "Deprecated", Tone::Warning);
    }
    for former in &permission.former_keys {
        widgets::chip(ui, &format!("Was {former}"), Tone::Neutral);
    }
}

fn implications(ui: &mut Ui, cx: &Cx, search: &str) {
    let list = cx.data.list::<AllImplications>(Variables::default(), search);
    Table::new("implication", &[("", 1.0), ("", 44.0), ("Also gives", 1.5), ("", 84.0)]).show(
        ui,
        cx,
        &list,
        |row, implication| {
            row.cell(|ui| widgets::strong(ui, &implication.permission.key));
            row.cell(|ui| widgets::icon(ui, Icon::ArrowRight, crate::theme::colors(ui).muted));
            row.text(&implication.implies.key);
            let remove = Button::new("Remove")
                .name(format!("Remove {} → {}", implication.permission.key, implication.implies.key))
                .quiet()
                .danger();
            row.end(|ui| {
                parts::opens(ui, cx, remove, may_edit(cx, &implication.permission.key), || {
                    catalog::remove_implication(implication)
                })
            });
        },
    );
}

fn profiles(ui: &mut Ui, cx: &Cx, search: &str) {
    let table = Table::new("profile", &[("", 3.0), ("Permissions allowed", 1.0), ("Roles", 1.0), ("", 40.0)]);
    let table = table.empty(Icon::IdCard, "No profiles", "A profile is a kind of user, such as client or staff.");
    table.show(ui, cx, &cx.data.list::<ProfileTable>(Variables::default(), search), |row, profile_row| {
        row.link(&format!("Open {}", profile_row.profile.label), || {
            cx.go(Screen::Profile(profile_row.profile.key.clone()))
        });
        row.cell(|ui| parts::named(ui, Icon::IdCard, &profile_row.profile.label, &profile_row.profile.key));
        row.text(&words::number(profile_row.permissions.total_count));
        row.text(&words::number(profile_row.roles.total_count));
        row.menu(&profile_row.profile.label, |ui| profile_items(ui, cx, profile_row));
    });
}

fn templates(ui: &mut Ui, cx: &Cx, search: &str) {
    let table = Table::new(
        "template",
        &[("", 3.0), ("Status", 1.6), ("Profile", 1.0), ("Permissions", 1.0), ("Roles from it", 1.0), ("", 40.0)],
    );
    let table =
        table.empty(Icon::LayoutTemplate, "No templates", "A template is a role that every organization can enable.");
    table.show(ui, cx, &cx.data.list::<TemplateTable>(Variables::default(), search), |row, template_row| {
        row.link(&format!("Open {}", template_row.template.label), || {
            cx.go(Screen::Template(template_row.template.name.clone()))
        });
        row.cell(|ui| {
            parts::named(ui, Icon::LayoutTemplate, &template_row.template.label, &template_row.template.name)
        });
        row.cell(|ui| {
            let template = &template_row.template;
            for (_, word) in
                [(template.is_default, "Default"), (template.locked, "Locked")].into_iter().filter(|it| it.0)
            {
                widgets::chip(ui, word, Tone::Neutral);
            }
        });
        row.cell(|ui| template_row.profile.as_ref().map(|profile| widgets::chip(ui, &profile.label, Tone::Accent)));
        row.text(&words::number(template_row.permission_set.size));
        row.text(&words::number(template_row.roles.total_count));
        row.menu(&template_row.template.label, |ui| template_items(ui, cx, template_row));
    });
}

fn profile_items(ui: &mut Ui, cx: &Cx, profile_row: &ProfileRow) {
    parts::opens(ui, cx, Button::item("Edit details", Icon::Pencil), cx.instance(), || {
        catalog::edit_profile(cx, &profile_row.profile)
    });
    parts::opens(ui, cx, Button::item("Delete profile", Icon::Trash).danger(), cx.instance(), || {
        catalog::delete_profile(cx, profile_row)
    });
}

fn template_items(ui: &mut Ui, cx: &Cx, template_row: &TemplateRow) {
    parts::opens(ui, cx, Button::item("Edit details", Icon::Pencil), cx.instance(), || {
        catalog::edit_template(cx, template_row)
    });
    parts::opens(ui, cx, Button::item("Delete template", Icon::Trash).danger(), cx.instance(), || {
        catalog::delete_template(cx, template_row)
    });
}

pub fn profile(ui: &mut Ui, cx: &Cx, key: &str) {
    let profile = cx.data.get::<OneProfile>(cx.about(key));
    let stored = Some(matrix::keys::<ProfilePermissions>(cx, key));
    let Some(it) = widgets::awaiting(ui, cx, &profile) else { return };
    let sentence = "Profile  ·  Its roles may list only what is selected here.";
    parts::item_header(ui, cx, &it.profile.label, sentence, |ui| parts::more(ui, |ui| profile_items(ui, cx, it)));
    let save = |edits| catalog::change_profile_permissions(&it.profile, edits);
    Matrix { stored, profile: None, is_profile: true, gate: cx.instance(), save: &save }.show(ui, cx);
}

pub fn template(ui: &mut Ui, cx: &Cx, name: &str) {
    let template = cx.data.get::<OneTemplate>(cx.about(name));
    let stored = Some(matrix::keys::<TemplatePermissions>(cx, name));
    let Some(it) = widgets::awaiting(ui, cx, &template) else { return };
    let sentence = "Role template  ·  The roles that follow it change with it.";
    parts::item_header(ui, cx, &it.template.label, sentence, |ui| parts::more(ui, |ui| template_items(ui, cx, it)));
    let profile = it.profile.as_ref().map(Choice::from);
    let save = |edits| catalog::change_template_permissions(it, edits);
    Matrix { stored, profile, is_profile: false, gate: cx.instance(), save: &save }.show(ui, cx);
}
