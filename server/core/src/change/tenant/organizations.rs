//! Organizations themselves.

use std::rc::Rc;

use grantbook_shared::{
    Result,
    error::Blame,
    input::{
        CreateOrganizationInput, DeleteOrganizationInput, DirectoryLinkingInput, RenameOrganizationInput,
        UpdateOrganizationInput,
    },
    name::{self, OWNER_ROLE},
    policy::MemberEntry,
    v2::{OrganizationEntry, Privilege},
};
use grantbook_store::{
    RowKey, credentials,
    links::LinkKind,
    rows::{Edited, Global, GlobalRow, Index, Kind, Member, Organization, Role, Row, Stored, TenantRow},
    security_events,
};
use serde_json::json;

use super::{links, members, named_links, named_links::NamedLink, roles, template_roles};
use crate::{
    access::impact::EndedKey,
    auth::{self, Requirement},
    change::{
        audited,
        audited::Audited,
        journal::Event,
        outcome::Touched,
        renaming::{self, EntryNames, SLUGS},
        save,
        save::{Draft, relabel},
        tenant_handle::Tenant,
        tx::Tx,
    },
};

/// Stores a new organization with its owner role. Returns its handle, and the event for the caller to record.
pub fn insert(tx: &mut Tx, slug: &str, name: Option<&String>, is_bulk_import: bool) -> Result<(Rc<Tenant>, Event)> {
    auth::require(&tx.caller, Requirement::InstanceCaller)?;
    let slug = name::name(slug).on("slug")?.to_owned();
    let mut organization = Organization { name: slug.clone(), slug: slug.clone(), ..Organization::default() };
    relabel(&mut organization.name, name).on("name")?;
    organization.touch(tx.now);
    Organization::insert(tx.db, &[organization])?;
    let organization = Organization::require(tx.db, &slug)?;
    let tenant = tx.new_tenant(&organization, is_bulk_import);

    let mut owner = Role {
        label: "Owner".to_owned(),
        description: Some("Administers the organization in Grantbook. It gives nothing in the application.".to_owned()),
        system: true,
        permission_set_id: tx.set_of(None, &[Privilege::ManageOrganization.key().to_owned()])?,
        ..roles::blank(tx, &tenant, OWNER_ROLE, None)
    };
    owner.touch(tx.now);
    Role::insert(tx.db, &[owner])?;
    Ok((tenant, audited::event(&organization, None, Some(organization.state(tx)?))))
}

pub fn create(tx: &mut Tx, input: &CreateOrganizationInput) -> Result<Touched> {
    save::require_new::<Organization>(tx, Global, "slug", &input.slug)?;
    let tenant = if Organization::find(tx.db, &input.slug)?.is_some() {
        // The request may be a repeat.
        let tenant = tx.tenant(Some(&input.slug))?;
        set_name(tx, &tenant, input.name.as_ref().unwrap_or(&input.slug))?;
        tenant
    } else {
        let (tenant, event) = insert(tx, &input.slug, input.name.as_ref(), false)?;
        tx.record(Some(&tenant), event)?;
        template_roles::add_defaults(tx, &tenant)?;
        tenant
    };
    if let Some(user) = &input.owner {
        members::put(tx, &tenant, &[MemberEntry { user: user.clone(), ..MemberEntry::default() }]).on("owner")?;
        let link = NamedLink { kind: LinkKind::UserRole, holder: user, held: OWNER_ROLE, project: None };
        let link = named_links::resolve(tx, &tenant, &[link])?;
        links::add(tx, &tenant, &link)?;
    }
    Ok(Touched::default().and(Kind::Organization, RowKey::of(tenant.id)))
}

pub fn update(tx: &mut Tx, tenant: &Tenant, input: &UpdateOrganizationInput) -> Result<Touched> {
    set_name(tx, tenant, &input.name)
}

pub fn set_name(tx: &mut Tx, tenant: &Tenant, name: &String) -> Result<Touched> {
    let organization = Organization::require(tx.db, &tenant.slug)?;
    let mut draft = Draft::of(&organization);
    relabel(&mut draft.after.name, Some(name)).on("name")?;
    if draft.is_change() {
        tenant.require(Privilege::ManageOrganization)?;
    }
    save::save(tx, Some(tenant), vec![draft]).map(|()| Touched::of(&organization))
}

pub fn rename(tx: &mut Tx, input: &RenameOrganizationInput) -> Result<Touched> {
    let tenant = tx.tenant(input.organization.as_deref())?;
    let organization = Organization::require(tx.db, &tenant.slug)?;
    let draft = renaming::renamed(tx.db, &organization, &input.slug, SLUGS)?;
    store_slugs(tx, &tenant, draft).map(|()| Touched::of(&organization))
}

/// The stored organization that an entry means, by its slug or a former one.
pub fn find(tx: &mut Tx, entry: &OrganizationEntry) -> Result<Option<Organization>> {
    // A tenant must not learn which other slugs are taken.
    let former = if tx.caller.is_instance() { &entry.former_slugs } else { &None };
    let names = EntryNames::new(&entry.slug, former);
    Ok(names.find(&Index::<Organization>::load(tx.db, Global, names.all())?, SLUGS)?.cloned())
}

/// Gives an organization the slugs of its entry, beside those that it has.
pub fn put_slugs(tx: &mut Tx, tenant: &Tenant, entry: &OrganizationEntry) -> Result<()> {
    if entry.former_slugs.as_ref().is_none_or(Vec::is_empty) {
        return Ok(());
    }
    let mut draft = Draft::of(&Organization::require(tx.db, &tenant.slug)?);
    EntryNames::new(&entry.slug, &entry.former_slugs).apply_to(&mut draft.after, SLUGS)?;
    store_slugs(tx, tenant, draft)
}

/// Slugs are shared by all tenants, and the application asks by them.
pub fn store_slugs(tx: &mut Tx, tenant: &Tenant, draft: Draft<Organization>) -> Result<()> {
    if !draft.is_change() {
        return Ok(());
    }
    auth::require(&tx.caller, Requirement::InstanceCaller).on("formerSlugs")?;
    let renamed = Tenant { slug: draft.after.slug.clone(), ..tenant.clone() };
    renaming::save(tx, Some(&renamed), vec![draft])?;
    tx.forget_tenant(tenant);
    Ok(())
}

pub fn set_directory_linking(tx: &mut Tx, input: &DirectoryLinkingInput) -> Result<Touched> {
    let tenant = tx.tenant(Some(&input.organization))?;
    let mut organization = Organization::require(tx.db, &tenant.slug)?;
    if organization.links_by_external_id != input.by_external_id {
        organization.links_by_external_id = input.by_external_id;
        organization.update(tx.db)?;
        let [before, after] =
            [!input.by_external_id, input.by_external_id].map(|is_on| Some(json!({ "linksByExternalId": is_on })));
        tx.record(Some(&tenant), audited::event(&organization, before, after))?;
    }
    Ok(Touched::of(&organization))
}

pub fn delete(tx: &mut Tx, input: &DeleteOrganizationInput) -> Result<Touched> {
    let tenant = tx.tenant(Some(&input.organization))?;
    let organization = Organization::require(tx.db, &tenant.slug)?;
    tx.watch(|db| Ok(Member::all(db, tenant.id)?.iter().map(Row::key).collect()))?;
    for key in credentials::keys_in(tx.db, tenant.id)? {
        tx.ended_keys.push(EndedKey { key, organization: Some(tenant.slug.clone()) });
    }
    let people = Member::keys(tx.db, tenant.id)?;
    tx.removed_accounts.extend(people.into_iter().filter(|(_, key)| name::is_generated(key)).map(|(user, _)| user));
    let roles = Role::all(tx.db, tenant.id)?;
    tx.released_sets.extend(roles.iter().map(|role| role.permission_set_id));
    security_events::delete_of(tx.db, tenant.id)?;
    tx.only_organization = None;
    save::delete(tx, Some(&tenant), &organization).map(|()| Touched::default())
}
