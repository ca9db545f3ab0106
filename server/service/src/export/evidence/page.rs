//! The evidence as a page to print. All names are escaped, and the page allows no script and loads nothing.

use std::io::{self, Write};

use grantbook_core::access::reviews::{ItemDetails, ReviewDetails};
use grantbook_store::rows::Organization;
use quick_xml::escape::escape;

use super::{decision, difference, given_because, given_by, kind, result, scope, time};

const HEAD: &str = r#"<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>
  @page { size: landscape; margin: 12mm; }
  body { font: 10pt/1.35 system-ui, sans-serif; color: #000; background: #fff; margin: 16px; }
  dl { display: grid; grid-template-columns: max-content auto; gap: 2px 16px; }
  dt, th { font-weight: 600; }
  dd { margin: 0; }
  table { border-collapse: collapse; width: 100%; table-layout: fixed; }
  th, td { border-bottom: 1px solid #bbb; padding: 4px 8px 4px 0; text-align: left; vertical-align: top; overflow-wrap: anywhere; }
  tr { break-inside: avoid; }
  small { display: block; color: #444; }
</style>
"#;

pub fn start(
    out: &mut impl Write,
    organization: &Organization,
    details: &ReviewDetails,
    deciders: &[String],
) -> io::Result<()> {
    let review = &details.review;
    let limits = [("team", &review.team), ("permission", &review.permission), ("project", &review.project)];
    let limits =
        Vec::from_iter(limits.into_iter().filter_map(|(noun, name)| Some(format!("the {noun} {}", name.as_ref()?))));
    let finished = review.finished_at.zip(review.finished_by_name.as_ref());
    let undecided = review.item_count - review.keep_count - review.revoke_count;
    let facts = [
        ("Organization", format!("{} ({})", organization.name, organization.slug)),
        (
            "Scope",
            if limits.is_empty() {
                "The whole organization".to_owned()
            } else {
                format!("Limited to {}", limits.join(" and "))
            },
        ),
        ("Snapshot", format!("{} UTC, by {}", time(review.created_at), review.started_by_name)),
        ("Previous review", review.previous_started_at.map_or("None".to_owned(), |at| format!("{} UTC", time(at)))),
        ("Decided by", deciders.join(", ")),
        (
            "Finished",
            finished.map_or("Not yet. Nothing has been revoked.".to_owned(), |(at, by)| {
                format!("{} UTC, by {by}", time(at))
            }),
        ),
        ("Change", review.change_id.clone().unwrap_or_default()),
        (
            "Items",
            format!(
                "{}: {} to keep, {} to revoke, {undecided} not reviewed",
                review.item_count, review.keep_count, review.revoke_count
            ),
        ),
        ("This page", format!("Made at {} UTC. All times are in UTC.", time(grantbook_store::now()))),
    ];
    let name = escape(&review.name);
    writeln!(out, "{HEAD}<title>Access review: {name}</title>\n<h1>Access review: {name}</h1>\n<dl>")?;
    for (term, text) in facts.iter().filter(|(_, text)| !text.is_empty()) {
        writeln!(out, "<dt>{term}</dt><dd>{}</dd>", escape(text))?;
    }
    writeln!(
        out,
        "</dl>\n<table>\n<thead><tr><th>Who</th><th>Access</th><th>Given</th><th>Decision</th><th>Result</th></tr></thead>\n<tbody>"
    )
}

pub fn row(out: &mut impl Write, details: &ItemDetails, is_open: bool) -> io::Result<()> {
    let item = &details.item;
    let text = |text: &Option<String>| text.clone().unwrap_or_default();
    let flag = |is_set: bool, text: &str| if is_set { text.to_owned() } else { String::new() };
    let held = item.role.as_ref().or(item.permission.as_ref()).or(item.team.as_ref());
    let decided = item.decided_at.map(|at| format!("{}, {}", text(&item.decided_by_name), time(at)));
    let may_return = item.managed_by_directory && item.keep == Some(false);
    let cells = [
        vec![
            item.user_name.clone().unwrap_or_else(|| format!("Team {}", text(&item.team))),
            text(&item.email.clone().or(item.user_key.clone()).filter(|name| Some(name) != item.user_name.as_ref())),
            flag(item.suspended, "Suspended"),
        ],
        vec![
            held.map_or(kind(item).to_owned(), |name| format!("{}: {name}", kind(item))),
            scope(item),
            item.confers.clone(),
        ],
        vec![time(item.since), given_by(details), given_because(details).to_owned(), difference(item).to_owned()],
        vec![decision(item).to_owned(), text(&decided), flag(item.self_reviewed, "Their own access"), text(&item.note)],
        vec![
            result(item, is_open).to_owned(),
            text(&item.kept_access.as_ref().map(|kept| format!("Kept: {kept}"))),
            flag(may_return, "The directory may undo this."),
        ],
    ];
    write!(out, "<tr>")?;
    for lines in cells {
        write!(out, "<td>{}", escape(&lines[0]))?;
        lines[1..]
            .iter()
            .filter(|line| !line.is_empty())
            .try_for_each(|line| write!(out, "<small>{}</small>", escape(line)))?;
        write!(out, "</td>")?;
    }
    writeln!(out, "</tr>")
}

pub fn end(out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "</tbody>\n</table>\n</html>")
}
