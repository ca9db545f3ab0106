//! Notes on what is stored beyond what a document says. Its author may believe it gone.

use std::collections::HashSet;

use grantbook_core::change::{audited::Audited, tenant::template_guards, tenant_handle::Tenant, tx::Tx};
use grantbook_shared::{
    Result,
    name::{OWNER_ROLE, quoted},
    policy::UserEntry,
    v2::OrganizationEntry,
};
use grantbook_store::rows::{Index, *};

use super::entries::list;

/// Accounts are never pruned, and an export does not say what is usual for one.
pub fn of_accounts(tx: &mut Tx, entries: &[UserEntry]) -> Result<()> {
    let users = pair::<User, _>(tx, Global, entries, |entry| &entry.key)?;
    tx.notes.extend(kept(&users, "stays inactive", |entry, user| entry.active.is_none() && !user.active));
    tx.notes.extend(kept(&users, "stays an instance administrator", |entry, user| {
        entry.instance_admin.is_none() && user.instance_admin
    }));
    tx.notes.extend(kept(&users, "keeps its active profile", |entry, user| {
        entry.active_profile.is_keep() && user.active_profile_id.is_some()
    }));
    Ok(())
}

/// Call it once the entry is applied to an organization that existed before.
pub fn of_organization(tx: &mut Tx, tenant: &Tenant, entry: &OrganizationEntry, prune: bool) -> Result<()> {
    let roles = pair::<Role, _>(tx, tenant.id, list(&entry.roles), |entry| &entry.name)?;
    let mut notes = Vec::new();
    if prune {
        notes.extend(left_out_fields(tx, tenant, entry)?);
        notes.extend(kept(&roles, "keeps its label", |entry, role| entry.label.is_none() && role.label != role.name));
        notes.extend(kept(&roles, "keeps its description", |entry, role| {
            entry.description.is_keep() && role.description.is_some()
        }));
        notes.extend(kept(&roles, "keeps its profile", |entry, role| {
            entry.profile.is_keep() && role.profile_id.is_some() && !role.follows_template
        }));
        notes.extend(kept(&roles, "stays a system role", |entry, role| entry.system.is_none() && role.system));
        notes.extend(kept(&roles, "still comes from a template", |entry, role| {
            entry.template.is_none() && role.template_id.is_some()
        }));
    } else {
        for (entry, role) in &roles {
            let Some(listed) = &entry.permissions else { continue };
            let start = format!("Without pruning, the role {} still gives", quoted(&role.name));
            let stored = tx.items(role.permission_set_id)?;
            notes.extend(note_unlisted(tx, &start, stored.keys(), listed)?);
        }
    }
    if prune && entry.roles.is_some() {
        let listed: HashSet<_> = roles.iter().map(|(_, role)| role.id).collect();
        for role in Role::all(tx.db, tenant.id)? {
            if !listed.contains(&role.id) && role.name != OWNER_ROLE {
                let kind = if role.system { Some("system") } else { template_guards::protecting_template(tx, &role)? };
                let name = quoted(&role.name);
                notes.extend(
                    kind.map(|kind| format!("The {kind} role {name} stays, though the file does not list it.")),
                );
            }
        }
    }
    tx.notes.extend(notes.into_iter().map(|note| format!("{}: {note}", tenant.name)));
    Ok(())
}

/// Of the organization itself, and its members, teams and projects.
fn left_out_fields(tx: &mut Tx, tenant: &Tenant, entry: &OrganizationEntry) -> Result<Vec<String>> {
    let own = [(entry, Organization::require(tx.db, &tenant.slug)?)];
    let members = pair::<Member, _>(tx, tenant.id, list(&entry.members), |entry| &entry.user)?;
    let teams = pair::<Team, _>(tx, tenant.id, list(&entry.teams), |entry| &entry.slug)?;
    let projects = pair::<Project, _>(tx, tenant.id, list(&entry.projects), |entry| &entry.slug)?;
    let notes = [
        kept(&own, "keeps its name", |entry, stored| entry.name.is_none() && stored.name != stored.slug),
        kept(&members, "keeps a username", |entry, member| entry.username.is_keep() && member.username.is_some()),
        kept(&members, "keeps a name", |entry, member| entry.name.is_keep() && member.name.is_some()),
        kept(&members, "keeps an email", |entry, member| entry.email.is_keep() && member.email.is_some()),
        kept(&members, "stays suspended", |entry, member| entry.suspended.is_none() && member.suspended),
        kept(&teams, "keeps its name", |entry, team| entry.name.is_none() && team.name != team.slug),
        kept(&teams, "keeps its parent", |entry, team| entry.parent.is_keep() && team.parent_id.is_some()),
        kept(&teams, "stays a default team", |entry, team| entry.is_default.is_none() && team.is_default),
        kept(&projects, "keeps its name", |entry, project| entry.name.is_none() && project.name != project.slug),
    ];
    Ok(notes.into_iter().flatten().collect())
}

/// Each entry with its stored row.
fn pair<'a, R: Named, E>(
    tx: &mut Tx,
    namespace: R::Namespace,
    entries: &'a [E],
    name: fn(&E) -> &str,
) -> Result<Vec<(&'a E, R)>> {
    let stored = Index::<R>::load(tx.db, namespace, entries.iter().map(name))?;
    Ok(entries.iter().filter_map(|entry| Some((entry, stored.find(name(entry))?.clone()))).collect())
}

/// One sentence for all rows that keep a value in a field which their entry leaves out.
fn kept<R: Audited, E>(pairs: &[(&E, R)], what: &str, is_kept: impl Fn(&E, &R) -> bool) -> Option<String> {
    let mut keeping = pairs.iter().filter(|(entry, row)| is_kept(entry, row));
    let (_, first) = keeping.next()?;
    let others = match keeping.count() {
        0 => String::new(),
        count => format!(" The same holds for {count} more."),
    };
    Some(format!("The {} {} {what}, since the file leaves that out.{others}", R::KIND.noun(), quoted(first.title())))
}

/// A sentence on those of the `stored` keys that the file has not `listed`, by that key or a former one.
pub(super) fn note_unlisted<'a>(
    tx: &mut Tx,
    start: &str,
    stored: impl Iterator<Item = &'a String>,
    listed: &[String],
) -> Result<Option<String>> {
    let listed = tx.permissions(listed)?;
    let kept: Vec<&String> = stored.filter(|&key| !listed.contains_key(key)).collect();
    let more = if kept.len() > 1 { format!(" and {} more", kept.len() - 1) } else { String::new() };
    Ok(kept.iter().min().map(|key| format!("{start} {key}{more}, which the file does not list.")))
}
