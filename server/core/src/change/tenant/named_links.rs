//! Links as inputs and documents give them: by name.

use grantbook_shared::{
    Code, Result,
    error::Blame,
    input::{GrantInput, RoleAssignmentInput, TeamMemberInput},
    v2::Privilege,
};
use grantbook_store::{
    RowKey,
    link_ends::{self, EndNames, EndRows},
    links::{Link, LinkKind},
    rows::{Index, Kind, Member, Project, Role, Team},
};

use super::{link_labels::LinkLabels, links, members, roles::template_hint};
use crate::{
    auth::{Right, lacks, member_name, require_right},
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

/// The rows that some links name, but for permissions, which the transaction learns.
struct NamedRows {
    members: Index<Member>,
    teams: Index<Team>,
    roles: Index<Role>,
    projects: Index<Project>,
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
    let teams =
        of(&[LinkKind::TeamRole]).map(|link| link.holder).chain(of(&[LinkKind::TeamMember]).map(|link| link.held));
    let rows = NamedRows {
        members: Index::load(tx.db, tenant.id, users)?,
        teams: Index::load(tx.db, tenant.id, teams)?,
        roles: Index::load(tx.db, tenant.id, of(&[LinkKind::UserRole, LinkKind::TeamRole]).map(|link| link.held))?,
        projects: Index::load(tx.db, tenant.id, named.iter().filter_map(|link| link.project))?,
    };
    tx.learn_permissions(of(&[LinkKind::Grant]).map(|link| link.held))?;
    named.iter().enumerate().try_for_each(|(index, link)| visit(index, resolve_one(tx, tenant, &rows, link)))
}

fn resolve_one(tx: &mut Tx, tenant: &Tenant, rows: &NamedRows, link: &NamedLink) -> Result<Link> {
    let NamedRows { members, teams, roles, projects } = rows;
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
                error
                    .message
                    .extend(template_hint(tx.db, link.held)?.filter(|_| tenant.privileges.has(Privilege::ViewAccess)));
                return Err(error.on("role"));
            }
        },
        LinkKind::Grant => tx.permission_id(link.held).on("permission")?,
    };
    Ok(Link { kind: link.kind, holder, held, project })
}

/// Refuses a caller who may not give or take this link, whatever it confers.
pub fn require_right_to(tenant: &Tenant, link: &Link) -> Result<()> {
    may_change(tenant, link.kind)?;
    if link.kind != LinkKind::TeamMember && !tenant.privileges.assigns_on(link.project) {
        return Err(lacks(Privilege::ManageAssignments));
    }
    Ok(())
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
    let names = EndNames { role: Some(&input.role), project: input.project.as_deref(), ..EndNames::default() };
    match (&input.team, input.user.is_some(), input.username.is_some()) {
        (Some(team), false, false) => {
            one(tx, tenant, LinkKind::TeamRole, EndNames { team: Some(team), ..names }, direction)
        }
        (None, true, false) | (None, false, true) => {
            let member = Some(&member_name(input.user.as_deref(), input.username.as_deref())?);
            one(tx, tenant, LinkKind::UserRole, EndNames { member, ..names }, direction)
        }
        _ => Err(Code::Invalid.because("Give exactly one of user, username and team.").on("user")),
    }
}

pub fn grant(tx: &mut Tx, tenant: &Tenant, input: &GrantInput, direction: Direction) -> Result<Touched> {
    let member = Some(&member_name(input.user.as_deref(), input.username.as_deref())?);
    let (permission, project) = (Some(&*input.permission), input.project.as_deref());
    one(tx, tenant, LinkKind::Grant, EndNames { member, permission, project, ..EndNames::default() }, direction)
}

pub fn team_member(tx: &mut Tx, tenant: &Tenant, input: &TeamMemberInput, direction: Direction) -> Result<Touched> {
    let member = Some(&member_name(input.user.as_deref(), input.username.as_deref())?);
    one(
        tx,
        tenant,
        LinkKind::TeamMember,
        EndNames { member, team: Some(&input.team), ..EndNames::default() },
        direction,
    )
}

/// Gives or takes one link. Each row that it names is read once.
fn one(tx: &mut Tx, tenant: &Tenant, kind: LinkKind, names: EndNames, direction: Direction) -> Result<Touched> {
    let found = link_ends::find(tx.db, tenant.id, names)?;
    let holder = match names.member {
        Some(who) => found.member.as_ref().ok_or_else(|| members::missing(who))?.user_key.clone(),
        None => names.team.unwrap_or_default().to_owned(),
    };
    let held = names.role.or(names.permission).or(names.team).unwrap_or_default();
    found.permission.iter().for_each(|permission| tx.learn_permission(permission));
    let labels = LinkLabels::of(&found);
    let EndRows { member, team, role, project, .. } = found;
    let rows = NamedRows {
        members: Index::of(member),
        teams: Index::of(team),
        roles: Index::of(role),
        projects: Index::of(project),
    };
    let resolved =
        [resolve_one(tx, tenant, &rows, &NamedLink { kind, holder: &holder, held, project: names.project })?];
    let mut touched = Touched::default();
    match direction {
        Direction::Give => {
            for (link, id) in links::add_labelled(tx, tenant, &resolved, labels)? {
                touched = touched.and(links::row_kind(link.kind), tenant.key(id));
            }
        }
        Direction::Take => links::remove_labelled(tx, tenant, &resolved, labels)?,
    }
    for (kind, id) in resolved.iter().flat_map(links::ends) {
        touched = touched.and(kind, if kind == Kind::Permission { RowKey::global(id) } else { tenant.key(id) });
    }
    Ok(touched)
}
