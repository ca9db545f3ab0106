//! Puts members, projects, teams, roles and links back as they were. What is to go goes first, which frees its names.

use std::collections::HashSet;

use grantbook_shared::{
    Code, Result,
    input::{DeleteRoleInput, DirectoryLinkingInput},
    name::{self, quoted},
    v2::Privilege,
};
use grantbook_store::{
    Id, OrgId, RowKey, audit, changes,
    history::{self, changed},
    links::{Link, LinkKind},
    node_id::NodeId,
    rows::{
        GlobalRow, Kind, Listed, Member, Named, Organization, Permission, Profile, Project, Role, RoleTemplate, Row,
        Team, User,
    },
};

use super::{
    UndoTarget,
    conflicts::{changed_since, deleted},
    inverse::{Inverse, RowChanges},
};
use crate::{
    auth::{self, Requirement, Right},
    change::{
        directory_guards,
        save::{self, Draft},
        tenant::{departures, links, members, named_links, organizations, projects, roles, teams},
        tenant_handle::Tenant,
        tx::Tx,
    },
};

pub fn undo(tx: &mut Tx, tenant: &Tenant, target: &UndoTarget, inverse: Inverse) -> Result<()> {
    let unwanted = Vec::from_iter(inverse.to_remove.iter().copied().filter(|link| !inverse.cascades_to(link)));
    unwanted.iter().try_for_each(|link| named_links::require_right_to(tenant, link))?;
    links::remove(tx, tenant, &unwanted)?;
    delete_created(tx, tenant, &inverse)?;

    restore_projects(tx, tenant, &inverse)?;
    restore_roles(tx, tenant, &inverse)?;
    restore_teams(tx, tenant, &inverse)?;
    restore_members(tx, tenant, target, &inverse)?;

    // A place in a default team comes with a membership, and needs no right of its own.
    let defaults = Team::defaults(tx.db, tenant.id)?;
    let is_default = |link: &Link| {
        link.kind == LinkKind::TeamMember
            && defaults.contains(&link.held)
            && inverse.brings_back((Kind::Member, link.holder))
    };
    inverse
        .to_add
        .iter()
        .filter(|link| !is_default(link))
        .try_for_each(|link| named_links::require_right_to(tenant, link))?;
    links::add(tx, tenant, &inverse.to_add)?;
    restore_organization(tx, tenant, &inverse)
}

fn created_rows<R: Clone>(rows: &RowChanges<R>) -> Vec<R> {
    rows.values().filter(|row| row.before.is_none()).filter_map(|row| row.after.clone()).collect()
}

fn delete_created(tx: &mut Tx, tenant: &Tenant, inverse: &Inverse) -> Result<()> {
    let members = created_rows(&inverse.members);
    if !members.is_empty() {
        tenant.require(Privilege::ManageMembers)?;
        departures::erase_all(tx, tenant, &members)?;
    }
    created_rows(&inverse.teams).iter().try_for_each(|team| teams::erase(tx, tenant, team))?;
    created_rows(&inverse.projects).iter().try_for_each(|project| projects::erase(tx, tenant, project))?;
    for role in created_rows(&inverse.roles) {
        tenant.require(Privilege::ManageRoles)?;
        roles::delete(tx, tenant, &DeleteRoleInput { organization: None, role: role.name, force: Some(true) })?;
    }
    Ok(())
}

/// A draft from each row as it is now to how it was before the change.
fn drafts<R: Row<Namespace = OrgId>>(tx: &mut Tx, tenant: &Tenant, rows: &RowChanges<R>) -> Result<Vec<Draft<R>>> {
    let mut current = R::by_id_in(tx.db, tenant.id, rows.keys().copied())?;
    Ok(rows
        .iter()
        .filter_map(|(id, row)| Some(Draft { after: row.before.clone()?, before: current.remove(id) }))
        .collect())
}

/// Checks that the drafts' names are free, and has `store` guard and save them.
fn restore<R: Named<Namespace = OrgId> + Listed>(
    tx: &mut Tx,
    tenant: &Tenant,
    (privilege, drafts): (Privilege, Vec<Draft<R>>),
    store: fn(&mut Tx, &Tenant, Vec<Draft<R>>) -> Result<()>,
) -> Result<()> {
    if drafts.is_empty() {
        return Ok(());
    }
    tenant.require(privilege)?;
    // Edits are stored before insertions, so a row that comes back can have the name that an edited one gives up.
    let is_edited: HashSet<RowKey> = drafts.iter().filter_map(|draft| draft.before.as_ref().map(Row::key)).collect();
    for Draft { before, after } in &drafts {
        for name in after.former_names().chain([after.unique_name()]) {
            let holder = R::find_in(tx.db, tenant.id, name)?;
            if !(before.is_none() && holder.is_some_and(|holder| is_edited.contains(&holder.key()))) {
                save::require_free(tx.db, tenant.id, name, Some(after))?;
            }
        }
    }
    let back = returning(&drafts);
    store(tx, tenant, drafts)?;
    history::set_valid_from::<R>(tx.db, &back, tx.now)
}

/// The rows that come back. They keep their ids and dates of creation, from which a directory's ids are made.
fn returning<R: Row>(drafts: &[Draft<R>]) -> Vec<RowKey> {
    drafts.iter().filter(|draft| draft.before.is_none()).map(|draft| draft.after.key()).collect()
}

fn restore_projects(tx: &mut Tx, tenant: &Tenant, inverse: &Inverse) -> Result<()> {
    let drafts = drafts::<Project>(tx, tenant, &inverse.projects)?;
    restore(tx, tenant, (Privilege::ManageProjects, drafts), projects::store)
}

fn restore_teams(tx: &mut Tx, tenant: &Tenant, inverse: &Inverse) -> Result<()> {
    let drafts = drafts::<Team>(tx, tenant, &inverse.teams)?;
    let directory = |team: &Team| (team.managed_by_directory, team.external_id.clone());
    if drafts.iter().any(|draft| draft.before.as_ref().map(directory).unwrap_or_default() != directory(&draft.after)) {
        tenant.require(Privilege::ManageOrganization)?;
    }
    restore(tx, tenant, (Privilege::ManageTeams, drafts), teams::store)
}

fn restore_roles(tx: &mut Tx, tenant: &Tenant, inverse: &Inverse) -> Result<()> {
    let mut drafts = drafts::<Role>(tx, tenant, &inverse.roles)?;
    for Draft { after: role, .. } in &mut drafts {
        let template = RoleTemplate::by_id(tx.db, role.template_id)?.into_values().next();
        match template {
            Some(template) if role.follows_template => roles::follow(role, &template),
            None if role.template_id.is_some() => return Err(deleted(Kind::RoleTemplate)),
            _ => {
                let ids = inverse.change.permissions_of(tx.db, role.permission_set_id)?;
                let permissions = Permission::by_id(tx.db, ids.iter().copied())?;
                if permissions.len() < ids.len() {
                    return Err(deleted(Kind::Permission));
                }
                if role.profile_id.is_some() && Profile::by_id(tx.db, role.profile_id)?.is_empty() {
                    return Err(deleted(Kind::Profile));
                }
                role.permission_set_id = tx.set(permissions.into_values().map(|it| (it.key, it.id)).collect())?;
            }
        }
    }
    restore(tx, tenant, (Privilege::ManageRoles, drafts), roles::store)
}

fn restore_members(tx: &mut Tx, tenant: &Tenant, target: &UndoTarget, inverse: &Inverse) -> Result<()> {
    let mut drafts = drafts::<Member>(tx, tenant, &inverse.members)?;
    for draft in &mut drafts {
        judge_member(tenant, draft)?;
    }
    let back = Vec::from_iter(drafts.iter().filter(|draft| draft.before.is_none()).map(|draft| draft.after.clone()));
    require_accounts(tx, tenant, target, &back)?;
    let defaults = Team::defaults(tx.db, tenant.id)?;
    // An inviter comes back before their invitees, who would otherwise count as confirmed by the caller.
    while !drafts.is_empty() {
        let waiting: HashSet<Id> = drafts.iter().map(|draft| draft.after.user_id).collect();
        let waits = |draft: &Draft<Member>| draft.after.inviter_id.is_some_and(|inviter| waiting.contains(&inviter));
        let is_cycle = drafts.iter().all(waits);
        let ready = Vec::from_iter(drafts.extract_if(.., |draft| is_cycle || !waits(draft)));
        let returned = returning(&ready);
        members::store_beside(tx, tenant, ready, &defaults)?;
        history::set_valid_from::<Member>(tx.db, &returned, tx.now)?;
    }
    inverse.change.restore_directory_ids(tx.db, &back)
}

/// A non-owner restores names and suspensions, and leaves what only owners and the directory decide as it is.
fn judge_member(tenant: &Tenant, Draft { before, after }: &mut Draft<Member>) -> Result<()> {
    let Some(now) = before else {
        directory_guards::require_owner_for_member(tenant, after, "bring them back")?;
        return tenant.require(Privilege::ManageMembers);
    };
    if tenant.is_limited() {
        let Member { username, name, email, suspended, also_suspended_by_admin, .. } = std::mem::take(after);
        *after = Member { username, name, email, suspended, also_suspended_by_admin, ..now.clone() };
    }
    let has_same_names = (&after.username, &after.name, &after.email) == (&now.username, &now.name, &now.email);
    let only_suspends =
        has_same_names && after.suspended && (after.also_suspended_by_admin || !now.also_suspended_by_admin);
    auth::require_right(
        &tenant.privileges,
        if only_suspends { Right::Suspend } else { Right::Privilege(Privilege::ManageMembers) },
    )
}

/// Makes sure that each member who comes back has an account, which the caller may bring into the organization.
fn require_accounts(tx: &mut Tx, tenant: &Tenant, target: &UndoTarget, back: &[Member]) -> Result<()> {
    if back.is_empty() {
        return Ok(());
    }
    let accounts = User::by_id(tx.db, back.iter().map(|member| member.user_id))?;
    let entry = changes::first_entry(tx.db, target.id, OrgId::INSTANCE)?;
    let actor = entry.as_ref().filter(|entry| entry.actor_kind == audit::USER).map(|entry| entry.actor.clone());
    let key = entry.and_then(|entry| NodeId::parse(&entry.actor_id?)).filter(|id| id.kind == Kind::ApiKey);
    let was_tenants_decision = match &actor {
        Some(actor) => target.change().knows_member(tx.db, actor)?,
        None => key.is_some_and(|id| id.key.organization == tenant.id),
    };
    for member in back {
        let name = quoted(member.display_name());
        if !accounts.contains_key(&member.user_id) && !changed::revive_account(tx.db, member.user_id, tx.now)? {
            return Err(changed_since(&format!("The account of {name} has been deleted or erased")));
        }
        if actor.as_ref() == Some(&member.user_key) && !tx.caller.is_instance() {
            return Err(Code::Forbidden.because(format!("{name} left by themselves. Invite them to have them back.")));
        }
        if !was_tenants_decision && !tx.caller.is_instance() && !name::is_generated(&member.user_key) {
            let message =
                format!("The application removed {name}, so only it can bring them back. Invite them instead.");
            return Err(Code::Forbidden.because(message));
        }
        if tenant.is_limited() && !target.is_own {
            return Err(
                Code::Forbidden.because(format!("Someone else removed {name}, so only an owner can bring them back."))
            );
        }
    }
    Ok(())
}

fn restore_organization(tx: &mut Tx, tenant: &Tenant, inverse: &Inverse) -> Result<()> {
    let Some(before) = inverse.organization.values().find_map(|row| row.before.as_ref()) else { return Ok(()) };
    organizations::set_name(tx, tenant, &before.name)?;
    if before.links_by_external_id != tenant.links_by_external_id {
        auth::require(&tx.caller, Requirement::InstanceCaller)?;
        let input = DirectoryLinkingInput::new(tenant.slug.clone(), before.links_by_external_id);
        organizations::set_directory_linking(tx, &input)?;
    }
    let mut draft = Draft::of(&Organization::require(tx.db, &tenant.slug)?);
    (draft.after.slug, draft.after.former_slugs) = (before.slug.clone(), before.former_slugs.clone());
    organizations::store_slugs(tx, tenant, draft)
}
