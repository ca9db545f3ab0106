//! The invitations that have not been accepted.

use egui::Ui;
use grantbook_shared::{
    client::{objects::Person, queries::InvitationTable},
    v2::Privilege,
};
use lucide_icons::Icon;

use super::parts;
use crate::{
    actions::joining,
    context::Cx,
    widgets::{self, Button, Table, Tone},
    words,
};

pub fn show(ui: &mut Ui, cx: &Cx) {
    let list = cx.data.list::<InvitationTable>(cx.here(), &widgets::search(ui, cx, "Search invitations"));
    let table = Table::new("invitation", &[("", 3.0), ("Invited by", 2.0), ("Works until", 170.0), ("", 40.0)]);
    let table = table.empty(Icon::Mail, "No open invitations", "Add a person, or invite one from their page.");
    table.show(ui, cx, &list, |row, item| {
        parts::person_link(row, cx, &item.member);
        row.cell(|ui| parts::person(ui, &item.member));
        row.text(&item.invitation.invited_by);
        if item.invitation.expired {
            row.cell(|ui| widgets::chip(ui, "Expired", Tone::Danger));
        } else {
            row.muted(&words::time(item.invitation.expires_at));
        }
        row.menu(item.member.title(), |ui| items(ui, cx, &item.member));
    });
}

/// The menu items for a person's invitation.
pub fn items(ui: &mut Ui, cx: &Cx, person: &Person) {
    let manages = cx.may(Privilege::ManageMembers);
    if !person.accepted {
        let label = if person.invitation.is_some() { "Replace invitation" } else { "Invite to sign in" };
        parts::opens(ui, cx, Button::item(label, Icon::Mail), manages, || joining::invite(cx, person));
    }
    if person.invitation.is_some() {
        let revoke = Button::item("Revoke invitation", Icon::MailX).danger();
        parts::opens(ui, cx, revoke, manages, || joining::revoke(cx, person));
    }
}
