//! Links as inputs and documents give them: by name.

use grantbook_shared::{
    Code, Privilege, Result,
    error::Blame,
    input::{GrantInput, RoleAssignmentInput, TeamMemberInput},
};
use grantbook_store::{
    RowKey,
    links::{Link, LinkKind},
    rows::{Index, Kind, Member, Project, Role, Team},
};

use super::{links, members, roles::template_hint};
use crate::{
    auth::{Right, lacks, require_right},
    change::{outcome::Touched, tenant_handle::Tenant, tx::Tx},
};

/// A link by names. A user is named by their key.
#[derive(Clone, Copy)]
pub struct NamedLink<'a> {
    pub kind: LinkKind,
    pub holder: &'a str,
    pub held: &'a str,
    pub project: Option<&'a str>,
}

/// Checks that the caller may change these links, and finds what they name. An error carries the link's index.
pub fn resolve(tx: &mut Tx, tenant: &Tenant, named: &[NamedLink]) -> Result<Vec<Link>> {
    named.iter().enumerate().try_for_each(|(index, link)| may_change(tenant, link.kind).at(index))?;
    let mut links = Vec::with_capacity(named.len());
    resolve_each(tx, tenant, named, |index, link| link.at(index).map(|link| links.push(link)))?;
    Ok(links)
}

/// Finds what the links name, and hands `visit` each link or its refusal, until that fails.
pub fn resolve_each(
    tx: &mut Tx,
    tenant: &Tenant,
    named: &[NamedLink],
    mut visit: impl FnMut(usize, Result<Link>) -> Result<()>,
) -> Result<()> {
    let of = |kinds: &'static [LinkKind]| named.iter().filter(|link| kinds.contains(&link.kind));
    let users = of(&[LinkKind::TeamMember, LinkKind::UserRole, LinkKind::Grant]).map(|link| link.holder);
    let members = Index::<Member>::load(tx.db, tenant.id, users)?;
    let teams =
        of(&[LinkKind::TeamRole]).map(|link| link.holder).chain(of(&[LinkKind::TeamMember]).map(|link| link.held));
    let teams = Index::<Team>::load(tx.db, tenant.id, teams)?;
    let roles =
        Index::<Role>::load(tx.db, tenant.id, of(&[LinkKind::UserRole, LinkKind::TeamRole]).map(|link| link.held))?;
    let projects = Index::<Project>::load(tx.db, tenant.id, named.iter().filter_map(|link| link.project))?;
    tx.learn_permissions(of(&[LinkKind::Grant]).map(|link| link.held))?;

    let mut resolve = |link: &NamedLink| {
        tx.db.check_cancelled()?;
        may_change(tenant, link.kind)?;
        let project = match link.project {
            Some(slug) if slug.trim().is_empty() => {
                let message = "The project is empty. Name one, or leave it out to mean the whole organization.";
                return Err(Code::Invalid.because(message).on("project"));
            }
            slug => slug.map(|slug| projects.get(slug)).transpose().on("project")?.map(|project| project.id),
        };
        if link.kind != LinkKind::TeamMember && !tenant.privileges.assigns_on(project) {
            return Err(lacks(Privilege::ManageAssignments));
        }
        let holder = match link.kind {
            LinkKind::TeamRole => teams.get(link.holder).on("team")?.id,
            _ => members.get(link.holder).on("user")?.user_id,
        };
        let held = match link.kind {
            LinkKind::TeamMember => teams.get(link.held).on("team")?.id,
            LinkKind::UserRole | LinkKind::TeamRole => match roles.get(link.held) {
                Ok(role) => role.id,
                Err(mut error) => {
                    error.message.extend(
                        template_hint(tx.db, link.held)?.filter(|_| tenant.privileges.has(Privilege::ViewAccess)),
                    );
                    return Err(error.on("role"));
                }
            },
            LinkKind::Grant => tx.permission_id(link.held).on("permission")?,
        };
        Ok(Link { kind: link.kind, holder, held, project })
    };
    named.iter().enumerate().try_for_each(|(index, link)| visit(index, resolve(link)))
}

fn may_change(tenant: &Tenant, kind: LinkKind) -> Result<()> {
    let right =
        if kind == LinkKind::TeamMember { Right::Privilege(Privilege::ManageTeams) } else { Right::AssignSomewhere };
    require_right(&tenant.privileges, right)
}

#[derive(Clone, Copy)]
pub enum Direction {
    Give,
    Take,
}

pub fn role(tx: &mut Tx, tenant: &Tenant, input: &RoleAssignmentInput, direction: Direction) -> Result<Touched> {
    let (kind, holder) = match (&input.team, input.user.is_some(), input.username.is_some()) {
        (Some(team), false, false) => (LinkKind::TeamRole, team.clone()),
        (None, true, false) | (None, false, true) => {
            (LinkKind::UserRole, members::require(tx.db, tenant, &input.user, &input.username)?.user_key)
        }
        _ => return Err(Code::Invalid.because("Give exactly one of user, username and team.").on("user")),
    };
    one(
        tx,
        tenant,
        NamedLink { kind, holder: &holder, held: &input.role, project: input.project.as_deref() },
        direction,
    )
}

pub fn grant(tx: &mut Tx, tenant: &Tenant, input: &GrantInput, direction: Direction) -> Result<Touched> {
    let kind = LinkKind::Grant;
    let holder = members::require(tx.db, tenant, &input.user, &input.username)?.user_key;
    let link = NamedLink { kind, holder: &holder, held: &input.permission, project: input.project.as_deref() };
    one(tx, tenant, link, direction)
}

pub fn team_member(tx: &mut Tx, tenant: &Tenant, input: &TeamMemberInput, direction: Direction) -> Result<Touched> {
    let kind = LinkKind::TeamMember;
    let holder = members::require(tx.db, tenant, &input.user, &input.username)?.user_key;
    one(tx, tenant, NamedLink { kind, holder: &holder, held: &input.team, project: None }, direction)
}

fn one(tx: &mut Tx, tenant: &Tenant, named: NamedLink, direction: Direction) -> Result<Touched> {
    let resolved = resolve(tx, tenant, &[named])?;
    let mut touched = Touched::default();
    match direction {
        Direction::Give => {
            for (link, id) in links::add(tx, tenant, &resolved)? {
                touched = touched.and(links::row_kind(link.kind), tenant.key(id));
            }
        }
        Direction::Take => links::remove(tx, tenant, &resolved)?,
    }
    for (kind, id) in resolved.iter().flat_map(links::ends) {
        touched = touched.and(kind, if kind == Kind::Permission { RowKey::global(id) } else { tenant.key(id) });
    }
    Ok(touched)
}
