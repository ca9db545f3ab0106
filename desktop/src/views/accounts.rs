use egui::Ui;
use grantbook_shared::client::{Variables, objects::Account, queries::AccountTable};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::{accounts, history},
    choice::Choice,
    context::Cx,
    widgets::{self, Button, Table, Tone},
};

pub fn show(ui: &mut Ui, cx: &Cx) {
    parts::list_header(ui, cx, "One account can be in any number of organizations.", |ui| {
        parts::opens(ui, cx, parts::main_button("New account"), None, accounts::create);
        let erase = Button::new("Erase a deleted account").icon(Icon::Eraser);
        parts::opens(ui, cx, erase, None, history::erase_deleted_account);
    });
    let list = cx.data.list::<AccountTable>(Variables::default(), &widgets::search(ui, cx, "Search accounts"));
    let table = Table::new("account", &[("", 3.0), ("Organizations", 3.0), ("Status", 2.5), ("", 40.0)]);
    table.empty(Icon::Contact, "No accounts", "Your application usually creates them.").show(
        ui,
        cx,
        &list,
        |row, account_row| {
            let account = &account_row.account;
            let choice = Choice::from(&account_row.account);
            row.cell(|ui| {
                widgets::avatar(ui, &choice.label, 28.0);
                widgets::two_lines(ui, &choice.label, &choice.detail);
            });
            let organizations = account_row.memberships.nodes.iter().map(|membership| &membership.organization.name);
            row.cell(|ui| widgets::chips(ui, organizations, account_row.memberships.total_count, Tone::Neutral));
            row.cell(|ui| {
                for (text, tone) in badges(account) {
                    widgets::chip(ui, &text, tone);
                }
            });
            row.menu(&choice.label, |ui| {
                parts::opens(ui, cx, Button::item("Edit account", Icon::Pencil), None, || accounts::edit(account));
                parts::opens(ui, cx, Button::item("Issue a token", Icon::Ticket), None, || {
                    accounts::issue_token(choice.clone())
                });
                account_items(ui, cx, account, choice.clone());
                parts::opens(ui, cx, Button::item("Delete account", Icon::Trash).danger(), None, || {
                    accounts::delete(choice.clone())
                });
                parts::opens(ui, cx, Button::item("Erase person", Icon::Eraser).danger(), None, || {
                    history::erase_person(&choice)
                });
            });
        },
    );
}

/// The lines of a menu that a person's page has too.
pub fn account_items(ui: &mut Ui, cx: &Cx, account: &Account, choice: Choice) {
    let gate = cx.instance();
    let own = cx.viewer.user.as_ref().is_some_and(|user| user.key == account.key);
    parts::opens(ui, cx, Button::item("Switch profile", Icon::Repeat), gate.filter(|_| !own), || {
        accounts::switch_profile(choice.clone())
    });
    parts::opens(ui, cx, Button::item("Set a password", Icon::RectangleEllipsis), gate, || {
        accounts::set_password(choice.clone())
    });
    let toggle = if account.active {
        Button::item("Deactivate", Icon::UserX).danger()
    } else {
        Button::item("Reactivate", Icon::UserCheck)
    };
    parts::opens(ui, cx, toggle, gate, || accounts::set_active(&[choice], !account.active));
}

pub fn badges(account: &Account) -> impl Iterator<Item = (String, Tone)> {
    let badges = [
        (!account.active).then(|| ("Inactive".to_owned(), Tone::Warning)),
        (account.instance_admin == Some(true)).then(|| ("Administrator".to_owned(), Tone::Accent)),
        account.active_profile.as_ref().map(|profile| (format!("As {}", profile.label), Tone::Neutral)),
        (account.has_password == Some(true)).then(|| ("Has a password".to_owned(), Tone::Neutral)),
    ];
    badges.into_iter().flatten()
}
