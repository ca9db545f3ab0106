//! What needs attention today, at the top of the overview.

use chrono::{TimeDelta, Utc};
use egui::{ScrollArea, Ui};
use grantbook_shared::{
    client::queries::{DirectoryStatus, Owners, Tidiness},
    findings::{FindingKind, Severity},
    v2::{
        Privilege,
        queries::{InboxSize, OpenReviews},
    },
};
use lucide_icons::Icon;

use super::{findings, reviews};
use crate::{
    context::Cx,
    route::Screen,
    widgets::{self, Button, Tone},
    words,
};

/// How many requests wait for the caller's decision.
pub fn inbox_size(cx: &Cx) -> i32 {
    if cx.may_assign_somewhere().and(cx.may(Privilege::ManageTeams)).is_some() {
        return 0;
    }
    cx.data.get::<InboxSize>(cx.here_v2()).ready().map_or(0, |inbox| inbox.total_count)
}

pub fn show(ui: &mut Ui, cx: &Cx) {
    ScrollArea::vertical().id_salt("attention").max_height(ui.available_height() * 0.34).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 4.0;
        directory(ui, cx);
        let waiting = inbox_size(cx);
        if waiting > 0 {
            let sentence = format!(
                "{} {} for your decision.",
                words::count(waiting, "request"),
                if waiting == 1 { "waits" } else { "wait" }
            );
            line(ui, Tone::Accent, Icon::Inbox, &sentence, || {
                cx.memory.of(&cx.to(Screen::Requests), "tab").replace(0_usize);
                cx.go(Screen::Requests)
            });
        }
        for review in cx.data.list::<OpenReviews>(cx.here_v2(), "").ready().iter().flat_map(|list| &list.items) {
            let sentence = format!("The review {} is under way: {}.", review.name, reviews::progress(review));
            line(ui, Tone::Accent, Icon::ClipboardCheck, &sentence, || {
                cx.go(Screen::Review(review.id.inner().to_owned()))
            });
        }
        severe_findings(ui, cx);
    });
}

fn line(ui: &mut Ui, tone: Tone, icon: Icon, sentence: &str, open: impl FnOnce()) {
    widgets::notice_with(ui, tone, icon, sentence, |ui| {
        Button::new("Open").name(format!("Open: {sentence}")).quiet().run(ui, open)
    });
}

fn directory(ui: &mut Ui, cx: &Cx) {
    let status = cx.holds(Privilege::ManageOrganization).then(|| cx.data.get::<DirectoryStatus>(cx.here()).ready());
    let Some(status) = status.flatten() else { return };
    let is_recent = status.last_refused_at.is_some_and(|time| Utc::now() - time < TimeDelta::days(1));
    if let Some(sentence) = &status.stopped {
        line(ui, Tone::Danger, Icon::TriangleAlert, sentence, || cx.go(Screen::Directory));
    } else if let Some(refusal) = status.last_refusal.as_ref().filter(|_| is_recent) {
        let sentence = format!("A request of the directory was refused within the last day. {refusal}");
        line(ui, Tone::Warning, Icon::FolderSync, &sentence, || cx.go(Screen::Directory));
    }
}

fn severe_findings(ui: &mut Ui, cx: &Cx) {
    let Some(totals) = cx.sees_access().then(|| cx.data.get::<Tidiness>(cx.here()).ready()).flatten() else { return };
    for count in totals.counts.iter().filter(|count| count.kind.severity() == Severity::High) {
        let sentence = match count.kind {
            FindingKind::DirectoryStopped if cx.holds(Privilege::ManageOrganization) => continue,
            FindingKind::TooManyOwners => {
                let Some(owners) = cx.data.list::<Owners>(cx.here(), "").ready() else { continue };
                format!("Too many owners: {} can give anyone anything.", words::count(owners.total, "person"))
            }
            kind => format!("{}: {}.", kind.heading(), words::count(count.count, "finding")),
        };
        line(ui, Tone::Danger, Icon::ShieldAlert, &sentence, || findings::open(cx, count.kind));
    }
}
