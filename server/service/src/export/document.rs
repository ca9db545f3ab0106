//! What is stored, as a policy document. Everything is in the order of its name, so that equal contents give equal
//! bytes and a change gives a small diff.

use std::io::{self, Write};

use grantbook_shared::{
    Patch, Result,
    files::Format,
    name::split_key,
    policy::*,
    v2::{PermissionEntry, Policy, TemplateEntry},
};
use grantbook_store::{Db, OrgId, closure, rows::*, sets};
use serde::Serialize;

use super::{
    Export,
    list::List,
    organization,
    source::{Catalog, Source, former_names, keys},
    unwritten,
};

/// How many accounts are in memory at once.
const ACCOUNTS: usize = 5_000;

/// A [`Policy`] whose long lists are read as they are written.
#[derive(Serialize)]
struct Document<'a> {
    #[serde(flatten)]
    catalog: Policy,
    #[serde(skip_serializing_if = "Option::is_none")]
    users: Option<List<'a, UserEntry>>,
    organizations: List<'a, organization::Entry<'a>>,
}

/// Writes `one` organization, or all. With `shared`, the catalog and the accounts are written too.
pub fn write(db: &mut Db, export: &Export, one: Option<Organization>, shared: bool, mut out: impl Write) -> Result<()> {
    let organizations = one.clone().map_or_else(|| Organization::all(db), |one| Ok(vec![one]))?;
    let (catalog, entries) = catalog(db, shared)?;
    let source = Source::new(db, catalog);
    let each = organizations.iter().enumerate().map(|(index, organization)| {
        export.progress.report(format_args!("Reading organization {} of {}", index + 1, organizations.len()));
        Ok(vec![organization::entry(&source, organization)?])
    });
    let users = shared.then(|| accounts(&source, one.as_ref())).transpose()?;
    let document = Document { catalog: entries, users, organizations: List::of(each) };
    match export.format() {
        Format::Json => serde_json::to_writer_pretty(&mut out, &document)
            .map_err(io::Error::from)
            .and_then(|()| out.write_all(b"\n")),
        _ => serde_saphyr::to_io_writer(&mut out, &document).map_err(io::Error::other),
    }
    .map_err(unwritten)
}

/// The catalog's names, and a document that has its entries if they are `shared`.
fn catalog(db: &mut Db, shared: bool) -> Result<(Catalog, Policy)> {
    let permissions = Permission::all(db)?;
    let profiles = Profile::all(db)?;
    let templates = RoleTemplate::all(db)?;
    let catalog = Catalog {
        keys: permissions.iter().map(|permission| (permission.id, permission.key.clone())).collect(),
        profiles: profiles.iter().map(|profile| (profile.id, profile.key.clone())).collect(),
        templates: templates.iter().map(|template| (template.id, template.clone())).collect(),
    };
    let mut policy = Policy::new();
    if shared {
        let mut implied = closure::implied_keys(db)?;
        let resources = Resource::by_id(db, permissions.iter().map(|permission| permission.resource_id))?;
        let actions = Action::by_id(db, permissions.iter().map(|permission| permission.action_id))?;
        let permission = |permission: Permission| {
            let parts = resources.get(&permission.resource_id).zip(actions.get(&permission.action_id));
            let parts = parts.map(|(resource, action)| (resource.name.as_str(), action.name.as_str()));
            let (resource, action) = parts.filter(|&parts| parts != split_key(&permission.key)).unzip();
            let mut entry = PermissionEntry::new(permission.key.clone());
            (entry.resource, entry.action) = (resource.map(str::to_owned), action.map(str::to_owned));
            (entry.implies, entry.former_keys) =
                (implied.remove(&permission.id).map(distinct), former_names(&permission));
            (entry.description, entry.module) =
                (Patch::or_keep(permission.description), Patch::or_keep(permission.module));
            (entry.deprecated, entry.restricted) =
                (permission.deprecated.then_some(true), permission.restricted.then_some(true));
            entry
        };
        policy.permissions =
            Some(permissions.into_iter().filter(|permission| !permission.is_built_in()).map(permission).collect());
        let profile = |profile: Profile| {
            Ok(ProfileEntry {
                permissions: keys(sets::allowed_by(db, profile.id)?),
                label: other(profile.label, &profile.key),
                key: profile.key,
            })
        };
        policy.profiles = Some(profiles.into_iter().map(profile).collect::<Result<_>>()?);
        let template = |template: RoleTemplate| {
            let mut entry = TemplateEntry::new(template.name.clone());
            let added = distinct(template.ids_added_to_edited_roles().filter_map(|id| catalog.keys.get(&id).cloned()));
            entry.add_to_edited_roles = (!added.is_empty()).then_some(added);
            entry.permissions = keys(sets::items(db, template.permission_set_id)?);
            (entry.profile, entry.label) =
                (catalog.profile(template.profile_id), other(template.label, &template.name));
            (entry.locked, entry.is_default) = (template.locked.then_some(true), template.is_default.then_some(true));
            Ok(entry)
        };
        policy.role_templates = Some(templates.into_iter().map(template).collect::<Result<_>>()?);
    }
    Ok((catalog, policy))
}

/// A label, unless it is the default.
fn other(label: String, default: &str) -> Option<String> {
    (label != default).then_some(label)
}

/// Those of one organization's members, or all.
fn accounts<'a>(source: &'a Source, organization: Option<&Organization>) -> Result<List<'a, UserEntry>> {
    let entries = |users: Vec<User>| {
        let entry = |user: User| UserEntry {
            key: user.key,
            email: Patch::or_keep(user.email),
            name: Patch::or_keep(user.name),
            active: (!user.active).then_some(false),
            active_profile: source.catalog.profile(user.active_profile_id),
            instance_admin: user.instance_admin.then_some(true),
        };
        users.into_iter().map(entry).collect()
    };
    let Some(organization) = organization else {
        let mut last = String::new();
        let next_page = move || {
            let users = User::after(&mut source.db(), &last, ACCOUNTS);
            if let Ok(users) = &users {
                last.clone_from(&users.last()?.key);
            }
            Some(users.map(entries))
        };
        return Ok(List::of(std::iter::from_fn(next_page)));
    };
    let people = Member::keys(&mut source.db(), OrgId(organization.id))?;
    Ok(List::of((0..people.len()).step_by(ACCOUNTS).map(move |start| {
        let ids = || people[start..].iter().take(ACCOUNTS).map(|&(user, _)| user);
        let mut users = User::by_id(&mut source.db(), ids())?;
        Ok(entries(ids().filter_map(|id| users.remove(&id)).collect()))
    })))
}
