//! Each kind of row as text, in the order of its table's columns, for sorting and copying.

use chrono::{DateTime, Local, Utc};
use grantbook_shared::{
    client::objects::*,
    v2::queries::{AuditChange, AuditEntry, PastHolder, Webhook},
    wording,
};

use super::{accounts, keys, organizations, parts::Linked, past, roles, team_tree::Branch, webhooks};
use crate::{choice::Choice, widgets::Cells, words};

/// Written so that it sorts, and that a spreadsheet takes it for a time.
fn time(time: DateTime<Utc>) -> String {
    time.with_timezone(&Local).format("%Y-%m-%d %H:%M:%S").to_string()
}

/// The first names of a list of `total`.
fn some(names: impl IntoIterator<Item = impl AsRef<str>>, total: i32) -> String {
    let names = Vec::from_iter(names);
    words::some_of(&Vec::from_iter(names.iter().map(AsRef::as_ref)), total as usize)
}

/// "Oskar Brandt <oskar@example.com> (suspended)".
fn person(person: &Person) -> String {
    let mut text = person.title().to_owned();
    text.extend(person.email.as_ref().map(|email| format!(" <{email}>")));
    text.extend(person.suspended.then_some(" (suspended)"));
    text.extend((!person.user.active).then_some(" (inactive)"));
    text
}

fn of_link(item: &impl Linked) -> Vec<String> {
    let Some(link) = item.link() else { return Vec::new() };
    vec![link.held.label, link.holder.label, words::scope(link.project).to_owned()]
}

impl Cells for Person {
    fn cells(&self) -> Vec<String> {
        vec![person(self)]
    }
}

impl Cells for PersonRow {
    fn cells(&self) -> Vec<String> {
        let teams = some(self.teams.nodes.iter().map(|team| &team.name), self.teams.total_count);
        let (roles, total) = words::roles(self);
        vec![person(&self.person), teams, some(roles, total)]
    }
}

impl Cells for InvitationRow {
    fn cells(&self) -> Vec<String> {
        vec![self.member.title().to_owned(), self.invitation.invited_by.clone(), time(self.invitation.expires_at)]
    }
}

impl Cells for TeamRow {
    fn cells(&self) -> Vec<String> {
        let roles = self.assignments.nodes.iter().map(words::team_role);
        vec![self.team.name.clone(), self.members.total_count.to_string(), some(roles, self.assignments.total_count)]
    }
}

impl Cells for Branch {
    fn cells(&self) -> Vec<String> {
        self.row.cells()
    }
}

impl Cells for Project {
    fn cells(&self) -> Vec<String> {
        vec![self.name.clone()]
    }
}

impl Cells for Key {
    fn cells(&self) -> Vec<String> {
        vec![self.key.clone()]
    }
}

impl Cells for ProjectRow {
    fn cells(&self) -> Vec<String> {
        vec![self.project.name.clone(), self.assignments.total_count.to_string(), self.grants.total_count.to_string()]
    }
}

impl Cells for RoleRow {
    fn cells(&self) -> Vec<String> {
        let kind = roles::kind(self).0.to_owned();
        vec![
            self.role.label.clone(),
            kind,
            self.permission_set.size.to_string(),
            self.assignments.total_count.to_string(),
        ]
    }
}

impl Cells for Assignment {
    fn cells(&self) -> Vec<String> {
        of_link(self)
    }
}

impl Cells for UserAssignment {
    fn cells(&self) -> Vec<String> {
        of_link(self)
    }
}

impl Cells for TeamAssignment {
    fn cells(&self) -> Vec<String> {
        of_link(self)
    }
}

impl Cells for Grant {
    fn cells(&self) -> Vec<String> {
        of_link(self)
    }
}

impl Cells for Held {
    fn cells(&self) -> Vec<String> {
        vec![self.permission.key.clone(), words::scopes(&self.paths).join(", "), words::sources(&self.paths).join("; ")]
    }
}

impl Cells for Holder {
    fn cells(&self) -> Vec<String> {
        vec![
            self.member.as_ref().map_or("", Person::title).to_owned(),
            words::scopes(&self.paths).join(", "),
            words::sources(&self.paths).join("; "),
        ]
    }
}

impl Cells for Finding {
    fn cells(&self) -> Vec<String> {
        vec![self.summary.clone()]
    }
}

impl Cells for AuditEntry {
    fn cells(&self) -> Vec<String> {
        vec![
            format!(
                "{} ({})",
                self.summary,
                wording::actor(&self.actor.display_name, self.actor.impersonator.as_deref())
            ),
            time(self.created_at),
        ]
    }
}

impl Cells for AuditChange {
    fn cells(&self) -> Vec<String> {
        self.headline.cells()
    }
}

impl Cells for PastHolder {
    fn cells(&self) -> Vec<String> {
        vec![self.display_name.clone(), past::scopes(&self.paths).join(", "), past::sources(&self.paths).join("; ")]
    }
}

impl Cells for Webhook {
    fn cells(&self) -> Vec<String> {
        let delivered = self.delivered_at.map(time).unwrap_or_default();
        vec![self.url.clone(), webhooks::state(self).0.to_owned(), self.waiting.to_string(), delivered]
    }
}

impl Cells for SecurityEvent {
    fn cells(&self) -> Vec<String> {
        vec![format!("{} ({})", self.summary, self.address), self.count.to_string(), time(self.last_at)]
    }
}

impl Cells for ApiKey {
    fn cells(&self) -> Vec<String> {
        let place = self.organization.as_ref().map_or("Every organization", |organization| &organization.name);
        let [used, expires] = [self.last_used_at, self.expires_at].map(|moment| moment.map(time).unwrap_or_default());
        vec![self.name.clone(), keys::level(self).0.to_owned(), place.to_owned(), used, expires]
    }
}

impl Cells for Organization {
    fn cells(&self) -> Vec<String> {
        vec![self.name.clone(), organizations::rank(self).0.to_owned()]
    }
}

impl Cells for AccountRow {
    fn cells(&self) -> Vec<String> {
        let organizations = self.memberships.nodes.iter().map(|membership| &membership.organization.name);
        let status = Vec::from_iter(accounts::badges(&self.account).map(|(text, _)| text)).join(", ");
        vec![Choice::from(&self.account).label, some(organizations, self.memberships.total_count), status]
    }
}

impl Cells for PermissionRow {
    fn cells(&self) -> Vec<String> {
        let implied = some(self.implies.nodes.iter().map(|implied| &implied.key), self.implies.total_count);
        vec![self.permission.key.clone(), self.permission.module.clone().unwrap_or_default(), implied]
    }
}

impl Cells for Implication {
    fn cells(&self) -> Vec<String> {
        vec![self.permission.key.clone(), self.implies.key.clone()]
    }
}

impl Cells for Profile {
    fn cells(&self) -> Vec<String> {
        vec![self.label.clone()]
    }
}

impl Cells for ProfileRow {
    fn cells(&self) -> Vec<String> {
        vec![self.profile.label.clone(), self.permissions.total_count.to_string(), self.roles.total_count.to_string()]
    }
}

impl Cells for TemplateRow {
    fn cells(&self) -> Vec<String> {
        let profile = self.profile.as_ref().map(|profile| profile.label.clone()).unwrap_or_default();
        vec![
            self.template.label.clone(),
            profile,
            self.permission_set.size.to_string(),
            self.roles.total_count.to_string(),
        ]
    }
}
