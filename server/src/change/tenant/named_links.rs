//! Links as inputs and documents give them: by name.

use grantbook_shared::{
    Code, Privilege, Result,
    error::Blame,
    input::{GrantInput, RoleAssignmentInput, TeamMemberInput},
};

use super::{links, members, roles::template_hint};
use crate::{
    change::{
        Touched,
        save::Index,
        tx::{Tenant, Tx},
    },
    store::{
        Key,
        links::{Link, Tie},
        rows::{Kind, Member, Project, Role, Team},
    },
};

/// A link by names. A user is named by their key.
#[derive(Clone, Copy)]
pub struct NamedLink<'a> {
    pub tie: Tie,
    pub holder: &'a str,
    pub held: &'a str,
    pub project: Option<&'a str>,
}

/// Checks that the caller may change these links, and finds what they name. An error carries the link's index.
pub fn resolve(tx: &mut Tx, tenant: &Tenant, named: &[NamedLink]) -> Result<Vec<Link>> {
    named.iter().enumerate().try_for_each(|(index, link)| may_change(tenant, link.tie).at(index))?;
    let of = |ties: &'static [Tie]| named.iter().filter(|link| ties.contains(&link.tie));
    let users = of(&[Tie::TeamMember, Tie::UserRole, Tie::Grant]).map(|link| link.holder);
    let members = Index::<Member>::load(tx.db, tenant.id, users)?;
    let teams = of(&[Tie::TeamRole]).map(|link| link.holder).chain(of(&[Tie::TeamMember]).map(|link| link.held));
    let teams = Index::<Team>::load(tx.db, tenant.id, teams)?;
    let roles = Index::<Role>::load(tx.db, tenant.id, of(&[Tie::UserRole, Tie::TeamRole]).map(|link| link.held))?;
    let projects = Index::<Project>::load(tx.db, tenant.id, named.iter().filter_map(|link| link.project))?;
    tx.learn_permissions(of(&[Tie::Grant]).map(|link| link.held))?;

    let mut resolve = |link: &NamedLink| {
        let project = match link.project {
            Some(slug) if slug.trim().is_empty() => {
                let message = "The project is empty. Name one, or leave it out to mean the whole organization.";
                return Err(Code::Invalid.because(message).on("project"));
            }
            slug => slug.map(|slug| projects.get(slug)).transpose().on("project")?.map(|project| project.id),
        };
        if link.tie != Tie::TeamMember && !tenant.standing.assigns_on(project) {
            return Err(Tenant::lacks(Privilege::ManageAssignments));
        }
        let holder = match link.tie {
            Tie::TeamRole => teams.get(link.holder).on("team")?.id,
            _ => members.get(link.holder).on("user")?.user_id,
        };
        let held = match link.tie {
            Tie::TeamMember => teams.get(link.held).on("team")?.id,
            Tie::UserRole | Tie::TeamRole => match roles.get(link.held) {
                Ok(role) => role.id,
                Err(mut error) => {
                    error.message.extend(
                        template_hint(tx.db, link.held)?.filter(|_| tenant.standing.has(Privilege::ViewAccess)),
                    );
                    return Err(error.on("role"));
                }
            },
            Tie::Grant => tx.permission_id(link.held).on("permission")?,
        };
        Ok(Link { tie: link.tie, holder, held, project })
    };
    named.iter().enumerate().map(|(index, link)| resolve(link).at(index)).collect()
}

fn may_change(tenant: &Tenant, tie: Tie) -> Result<()> {
    match tie {
        Tie::TeamMember => tenant.require(Privilege::ManageTeams),
        _ if tenant.standing.assigns_anywhere() => Ok(()),
        _ => Err(Tenant::lacks(Privilege::ManageAssignments)),
    }
}

#[derive(Clone, Copy)]
pub enum Direction {
    Give,
    Take,
}

pub fn role(tx: &mut Tx, input: &RoleAssignmentInput, direction: Direction) -> Result<Touched> {
    let tenant = tx.tenant(&input.organization)?;
    let (tie, holder) = match (&input.team, input.user.is_some(), input.username.is_some()) {
        (Some(team), false, false) => (Tie::TeamRole, team.clone()),
        (None, true, false) | (None, false, true) => {
            (Tie::UserRole, user_key(tx, &tenant, Tie::UserRole, &input.user, &input.username)?)
        }
        _ => return Err(Code::Invalid.because("Give exactly one of user, username and team.").on("user")),
    };
    one(
        tx,
        &tenant,
        NamedLink { tie, holder: &holder, held: &input.role, project: input.project.as_deref() },
        direction,
    )
}

pub fn grant(tx: &mut Tx, input: &GrantInput, direction: Direction) -> Result<Touched> {
    let (tenant, tie) = (tx.tenant(&input.organization)?, Tie::Grant);
    let holder = user_key(tx, &tenant, tie, &input.user, &input.username)?;
    let link = NamedLink { tie, holder: &holder, held: &input.permission, project: input.project.as_deref() };
    one(tx, &tenant, link, direction)
}

pub fn place(tx: &mut Tx, input: &TeamMemberInput, direction: Direction) -> Result<Touched> {
    let (tenant, tie) = (tx.tenant(&input.organization)?, Tie::TeamMember);
    let holder = user_key(tx, &tenant, tie, &input.user, &input.username)?;
    one(tx, &tenant, NamedLink { tie, holder: &holder, held: &input.team, project: None }, direction)
}

fn user_key(
    tx: &mut Tx,
    tenant: &Tenant,
    tie: Tie,
    user: &Option<String>,
    username: &Option<String>,
) -> Result<String> {
    may_change(tenant, tie)?;
    Ok(members::require(tx.db, tenant, user, username)?.user_key)
}

fn one(tx: &mut Tx, tenant: &Tenant, named: NamedLink, direction: Direction) -> Result<Touched> {
    let resolved = resolve(tx, tenant, &[named])?;
    let mut touched = Touched::default();
    match direction {
        Direction::Give => {
            for (link, id) in links::add(tx, tenant, &resolved)? {
                touched = touched.and(links::kind(link.tie), tenant.key(id));
            }
        }
        Direction::Take => links::remove(tx, tenant, &resolved)?,
    }
    Ok(resolved.iter().flat_map(links::ends).fold(touched, |touched, (kind, id)| {
        touched.and(kind, if kind == Kind::Permission { Key::global(id) } else { tenant.key(id) })
    }))
}
