//! What is left of someone who was removed. Each line is the server's answer now, and no record of what was meant.

use egui::Ui;
use grantbook_shared::{
    Code,
    client::{
        objects::{AuditAction, AuditSubjectType},
        queries::{BoundKeys, OnePerson, SourcesAnywhere},
    },
    v2::{
        Privilege,
        queries::{AuditFilter, AuditLog},
    },
};
use lucide_icons::Icon;

use super::audit_details;
use crate::{
    api::Remote,
    context::Cx,
    route::Leaver,
    widgets::{self, Button, Tone},
    words,
};

struct ReceiptLine {
    subject: &'static str,
    /// Green for what is gone, red for what is left, and grey for what the caller may not check.
    tone: Tone,
    result: String,
}

impl ReceiptLine {
    fn of_count(subject: &'static str, left: usize, noun: &str, when_none: &str) -> Self {
        match left {
            0 => Self { subject, tone: Tone::Success, result: when_none.to_owned() },
            _ => Self { subject, tone: Tone::Danger, result: format!("They still have {}.", words::count(left, noun)) },
        }
    }

    fn unchecked(subject: &'static str, result: &str) -> Self {
        Self { subject, tone: Tone::Neutral, result: result.to_owned() }
    }
}

pub fn show(ui: &mut Ui, cx: &Cx, leaver: &Leaver) {
    let checks = [membership(cx, leaver), permissions(cx, leaver), keys(cx, leaver), record(cx, leaver)];
    let Some(mut checks) = checks.into_iter().collect::<Option<Vec<_>>>() else { return widgets::loading(ui) };
    let may_return = "The directory managed them, and may add them again. Remove them at your identity provider too.";
    checks.extend(leaver.was_managed.then(|| ReceiptLine {
        subject: "Directory",
        tone: Tone::Warning,
        result: may_return.to_owned(),
    }));

    let place = cx.organization.map_or("", |organization| &organization.name);
    let (title, icon, tone) = match checks.iter().any(|check| check.tone == Tone::Danger) {
        true => (format!("{} still has something in {place}", leaver.name), Icon::TriangleAlert, Tone::Danger),
        false => (format!("{} has no access to {place}", leaver.name), Icon::Check, Tone::Success),
    };
    let sentence = format!("Receipt for the user key {}", leaver.key);
    widgets::header(
        ui,
        |ui| widgets::emblem(ui, icon, 44.0, tone),
        &title,
        &sentence,
        |ui| {
            if Button::new("Copy").icon(Icon::Copy).name("Copy the receipt").show(ui).clicked() {
                let lines: String =
                    checks.iter().map(|check| format!("{}: {}\n", check.subject, check.result)).collect();
                ui.ctx().copy_text(format!(
                    "{title}\n{sentence}, checked at {}\n{lines}",
                    chrono::Utc::now().format("%Y-%m-%d %H:%M UTC")
                ));
            }
        },
    );
    widgets::card(ui).inner_margin(14).show(ui, |ui| {
        for (index, check) in checks.iter().enumerate() {
            if index > 0 {
                ui.separator();
            }
            let icon = match check.tone {
                Tone::Success => Icon::Check,
                Tone::Neutral => Icon::Minus,
                _ => Icon::TriangleAlert,
            };
            widgets::sides(
                ui,
                |_| {},
                |ui| {
                    widgets::emblem(ui, icon, 28.0, check.tone);
                    widgets::two_lines(ui, check.subject, &check.result);
                },
            );
        }
    });
}

/// The check that `make` gives for an answer, or `None` while that is on its way.
fn checked<T>(
    subject: &'static str,
    answer: Remote<T>,
    make: impl FnOnce(&T) -> Option<ReceiptLine>,
) -> Option<ReceiptLine> {
    match answer {
        Remote::Loading => None,
        Remote::Ready(answer) => make(&answer),
        Remote::Failed(error) => {
            Some(ReceiptLine { subject, tone: Tone::Danger, result: format!("This could not be checked. {error}") })
        }
    }
}

fn membership(cx: &Cx, leaver: &Leaver) -> Option<ReceiptLine> {
    let check = |left| {
        ReceiptLine::of_count(
            "Membership",
            left,
            "membership",
            "Gone, with their teams, roles, grants, requests and invitation.",
        )
    };
    match cx.data.get::<OnePerson>(cx.about_user(&leaver.key)) {
        Remote::Failed(error) if error.code == Code::NotFound => Some(check(0)),
        answer => checked("Membership", answer, |_| Some(check(1))),
    }
}

fn permissions(cx: &Cx, leaver: &Leaver) -> Option<ReceiptLine> {
    if !cx.sees_access() {
        return Some(ReceiptLine::unchecked("Permissions", "You may not ask about others. Only members can have any."));
    }
    checked("Permissions", cx.data.list::<SourcesAnywhere>(cx.about_user(&leaver.key), ""), |held| {
        Some(ReceiptLine::of_count(
            "Permissions",
            held.total,
            "permission",
            "None, in the organization or on any project.",
        ))
    })
}

fn keys(cx: &Cx, leaver: &Leaver) -> Option<ReceiptLine> {
    if !cx.holds(Privilege::ManageOrganization) {
        return Some(ReceiptLine::unchecked("API keys", "Only an owner can check these. A key ends with its owner."));
    }
    checked("API keys", cx.data.list::<BoundKeys>(cx.here(), ""), |keys| {
        keys.wanted.set(keys.total);
        let theirs = keys
            .items
            .iter()
            .filter(|key| key.owner.iter().chain(&key.first_owner).any(|owner| owner.key == leaver.key));
        (keys.items.len() == keys.total).then(|| {
            ReceiptLine::of_count("API keys", theirs.count(), "key", "None of the organization's keys is theirs.")
        })
    })
}

fn record(cx: &Cx, leaver: &Leaver) -> Option<ReceiptLine> {
    if !cx.holds(Privilege::ViewAudit) {
        return Some(ReceiptLine::unchecked("Audit log", "You may not read it."));
    }
    let (mut filter, mut variables) = (AuditFilter::default(), cx.here_v2());
    (filter.organization, filter.subject) = (cx.slug(), Some(leaver.key.clone()));
    (filter.subject_type, filter.action) = (Some(AuditSubjectType::Member), Some(AuditAction::Deleted));
    variables.filter = Some(filter);
    checked("Audit log", cx.data.list::<AuditLog>(variables, ""), |log| {
        let Some(entry) = log.items.iter().find(|entry| entry.subject == leaver.key) else {
            return Some(ReceiptLine::unchecked("Audit log", "It has no removal."));
        };
        let reason = entry.reason.as_ref().map(|reason| format!("“{reason}”"));
        let facts = [
            Some(words::time(entry.created_at)),
            Some(audit_details::by(entry)),
            reason,
            entry.change_id.clone().map(|id| id.into_inner()),
        ];
        Some(ReceiptLine {
            subject: "Audit log",
            tone: Tone::Success,
            result: Vec::from_iter(facts.into_iter().flatten()).join("  ·  "),
        })
    })
}
