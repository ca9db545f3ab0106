//! No escalation and no lock-out.

use grantbook_shared::{Code, Result, name::quoted};

use super::{tenant_handle::Tenant, tx::Tx};
use crate::{
    access::holdings::minus,
    store::{
        Db, Id,
        closure::PermissionSource,
        links::{self, By, Link, LinkKind},
        questions::{self, Owners},
        rows::{Project, Role, Row, TenantRow},
    },
};

/// Refuses unless the caller holds all that each source confers, in its scope.
pub fn no_escalation(tx: &mut Tx, tenant: &Tenant, sources: &[(PermissionSource, Option<Id>)]) -> Result<()> {
    let Some(escalation_limit) = &tenant.escalation_limit else { return Ok(()) };
    for (project, conferred) in tx.expander.combine(tx.db, sources)?.0 {
        let lacking = minus(&conferred, &escalation_limit.at(project));
        let Some(key) = lacking.ones().filter_map(|id| tx.expander.keys.get(&(id as Id))).min().cloned() else {
            continue;
        };
        let scope = match project.map(|id| Project::get(tx.db, tenant.key(id))).transpose()?.flatten() {
            Some(project) => format!("on project {}", quoted(&project.slug)),
            None => "organization-wide".to_owned(),
        };
        let message = format!("This could give or take away {key} {scope}, which you do not hold there yourself.");
        return Err(Code::Escalation.because(message));
    }
    Ok(())
}

/// The same for all that links could confer, whether or not they count for anyone today.
pub fn no_escalation_through(tx: &mut Tx, tenant: &Tenant, links: impl IntoIterator<Item = Link>) -> Result<()> {
    if tenant.escalation_limit.is_none() {
        return Ok(());
    }
    let (team_members, mut links): (Vec<Link>, Vec<Link>) =
        links.into_iter().partition(|link| link.kind == LinkKind::TeamMember);
    let teams: Vec<Id> = team_members.iter().map(|link| link.held).collect();
    links.extend(
        links::find(tx.db, tenant.id, LinkKind::TeamRole, By::Holder, &teams)?.into_iter().map(|(link, _)| link),
    );
    let (grants, assignments): (Vec<Link>, Vec<Link>) =
        links.into_iter().partition(|link| link.kind == LinkKind::Grant);
    let roles = Role::by_id(tx.db, tenant.id, assignments.iter().map(|link| link.held))?;
    let mut sources: Vec<_> =
        grants.iter().map(|grant| (PermissionSource::Permission(grant.held), grant.project)).collect();
    for link in assignments {
        sources.extend(roles.get(&link.held).map(|role| (PermissionSource::Set(role.permission_set_id), link.project)));
    }
    no_escalation(tx, tenant, &sources)
}

/// Refuses a request that takes an organization's last owner, or the last one who can sign in.
pub fn no_lock_out(db: &mut Db, tenant: &Tenant) -> Result<()> {
    if tenant.required_owners == Owners::Nobody {
        return Ok(());
    }
    let lacking = match questions::owners(db, tenant.id)? {
        left if left >= tenant.required_owners => return Ok(()),
        Owners::Nobody => "an owner. Make someone else an owner first",
        _ => "an owner who can sign in. First make an owner of someone who has an account",
    };
    Err(Code::LastOwner.because(format!("This would leave {} without {lacking}.", quoted(&tenant.slug))))
}
