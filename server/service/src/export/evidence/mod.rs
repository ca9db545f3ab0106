//! The evidence of a review: who had which access, who decided what and when, and what came of it.

mod page;

use std::io::Write;

use grantbook_core::{
    access::reviews::{ItemDetails, ReviewDetails},
    auth::Caller,
};
use grantbook_shared::{Result, files::Format, limits::PAGE, wording};
use grantbook_store::{
    Db, RowKey, Time, date, lists,
    page::{Window, load_one},
    rows::{Organization, ReviewDifference, ReviewItem, Row},
};

use super::{table::Table, unwritten};

const HEADER: [&str; 26] = [
    "Organization",
    "Review",
    "Snapshot (UTC)",
    "Finished (UTC)",
    "Person",
    "User key",
    "Email",
    "Suspended",
    "Kind",
    "Team",
    "Role",
    "Permission",
    "Scope",
    "Confers",
    "Since (UTC)",
    "Given by",
    "Given because",
    "Since the last review",
    "Decision",
    "Decided by",
    "Decided (UTC)",
    "Own access",
    "Note",
    "Result",
    "Kept by other paths",
    "Managed by the directory",
];

/// Returns the number of items.
pub fn write(
    db: &mut Db,
    caller: &Caller,
    details: &ReviewDetails,
    format: Format,
    mut out: impl Write,
) -> Result<u64> {
    let organization = Organization::get(db, RowKey::of(details.review.organization_id))?.unwrap_or_default();
    if format == Format::Html {
        let deciders = ReviewItem::deciders(db, &details.review)?;
        page::start(&mut out, &organization, details, &deciders).map_err(unwritten)?;
        each_item(db, caller, details, |item| page::row(&mut out, item, details.review.is_open()))?;
        return page::end(&mut out).map(|()| details.review.item_count as u64).map_err(unwritten);
    }
    let (mut table, review) = (Table::new(out, &HEADER).map_err(unwritten)?, &details.review);
    let (started, finished) = (time(review.created_at), review.finished_at.map(time).unwrap_or_default());
    each_item(db, caller, details, |it| {
        let item = &it.item;
        let (text, yes) =
            (|text: &Option<String>| text.clone().unwrap_or_default(), |flag: bool| if flag { "Yes" } else { "" });
        table.row(&[
            &organization.slug,
            &review.name,
            &started,
            &finished,
            &text(&item.user_name),
            &text(&item.user_key),
            &text(&item.email),
            yes(item.suspended),
            kind(item),
            &text(&item.team),
            &text(&item.role),
            &text(&item.permission),
            &scope(item),
            &item.confers,
            &time(item.since),
            &given_by(it),
            given_because(it),
            difference(item),
            decision(item),
            &text(&item.decided_by_name),
            &item.decided_at.map(time).unwrap_or_default(),
            yes(item.self_reviewed),
            &text(&item.note),
            result(item, review.is_open()),
            &text(&item.kept_access),
            yes(item.managed_by_directory),
        ])
    })?;
    table.finish().map_err(unwritten)
}

fn each_item(
    db: &mut Db,
    caller: &Caller,
    details: &ReviewDetails,
    mut write: impl FnMut(&ItemDetails) -> std::io::Result<()>,
) -> Result<()> {
    let mut window = Window { first: Some(PAGE), ..Window::default() };
    loop {
        let items = load_one(db, &lists::items_of_review(None), details.review.key(), &window)?;
        let items = ItemDetails::load(db, caller, details, items)?;
        items.rows.iter().try_for_each(|(_, item)| write(item)).map_err(unwritten)?;
        if !items.has_more {
            return Ok(());
        }
        window.after = items.rows.last().map(|(position, _)| position.clone());
    }
}

fn time(time: Time) -> String {
    date(time).format("%Y-%m-%d %H:%M:%S").to_string()
}

fn kind(item: &ReviewItem) -> &'static str {
    match (&item.team, &item.role, &item.permission) {
        (Some(_), Some(_), _) => "Role of a team",
        (Some(_), None, _) => "Place in a team",
        (None, Some(_), _) => "Role",
        (None, None, Some(_)) => "Direct grant",
        (None, None, None) => "Membership",
    }
}

fn scope(item: &ReviewItem) -> String {
    match &item.project {
        Some(slug) => format!("Project {slug}"),
        None if item.role.is_some() || item.permission.is_some() => "Whole organization".to_owned(),
        None => String::new(),
    }
}

fn given_by(details: &ItemDetails) -> String {
    let Some(entry) = &details.origin else { return String::new() };
    wording::actor(entry.actor_name.as_ref().unwrap_or(&entry.actor), entry.impersonator.as_deref())
}

fn given_because(details: &ItemDetails) -> &str {
    details.origin.as_ref().and_then(|entry| entry.reason.as_deref()).unwrap_or_default()
}

fn difference(item: &ReviewItem) -> &'static str {
    match item.difference() {
        None => "",
        Some(ReviewDifference::Unchanged) => "Unchanged",
        Some(ReviewDifference::New) => "New",
        Some(ReviewDifference::ConfersChanged) => "Gives something else",
        Some(ReviewDifference::RevokedBefore) => "Revoked then, and back",
    }
}

fn decision(item: &ReviewItem) -> &'static str {
    item.keep.map_or("Not reviewed", |keep| if keep { "Keep" } else { "Revoke" })
}

fn result(item: &ReviewItem, is_open: bool) -> &'static str {
    match item.removed {
        _ if is_open => "Not finished",
        Some(true) if item.keep == Some(false) => "Removed",
        Some(true) => "Removed with the membership",
        Some(false) => "Gone already",
        None => "Left as it was",
    }
}
