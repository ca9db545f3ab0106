//! No escalation and no lock-out.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use grantbook_shared::{Code, Error, Result, name::quoted, v2::Privilege};
use grantbook_store::{
    Db, Id,
    closure::PermissionSource,
    links,
    links::{By, Link, LinkKind},
    questions,
    questions::Owners,
    rows::{Project, Role, Row, Team, TenantRow, distinct},
    team_closure,
};

use super::{tenant_handle::Tenant, tx::Tx};
use crate::access::{
    controlled,
    holdings::{Holdings, Scoped, built_in, minus},
    impersonator::ImpersonatorAccess,
};

/// Refuses unless the caller holds all that each source confers, in its scope. Restricted permissions do not count: any
/// admin can take those away, and [`super::restricted`] keeps all of them from giving one.
pub fn no_escalation(tx: &mut Tx, tenant: &Tenant, sources: &[Scoped]) -> Result<()> {
    let Some(escalation_limit) = &tenant.escalation_limit else { return Ok(()) };
    let flags = tx.permission_flags()?;
    let counts = |id: &Id| match tenant.ignores_application_permissions {
        true => Privilege::with_id(*id).is_some(),
        false => !flags.restricted.contains(id),
    };
    for (project, conferred) in tx.expander.combine(tx.db, sources)?.0 {
        let lacking = minus(&conferred, &escalation_limit.at(project));
        let lacking = lacking.ones().map(|id| id as Id).filter(counts);
        let Some(key) = lacking.filter_map(|id| tx.expander.keys.get(&id)).min().cloned() else { continue };
        let scope = match project.map(|id| Project::get(tx.db, tenant.key(id))).transpose()?.flatten() {
            Some(project) => format!("on project {}", quoted(&project.name)),
            None => "organization-wide".to_owned(),
        };
        let message = format!("This could give or take away {key} {scope}, which you do not hold there yourself.");
        return Err(Code::Escalation.because(message));
    }
    Ok(())
}

/// Refuses unless the caller holds all that these links could confer, whether or not they count for anyone today.
pub fn no_escalation_through(tx: &mut Tx, tenant: &Tenant, links: impl IntoIterator<Item = Link>) -> Result<()> {
    if !tenant.is_limited() {
        return Ok(());
    }
    let links = distinct(links.into_iter().map(|link| Link { holder: 0, ..link }));
    let sources = Sources::load(tx, tenant, &links)?;
    no_escalation(tx, tenant, &sources.of_all(&links))
}

/// Like [`no_escalation_through`], for numbered links. The refusal has the number of the first one at fault as its index.
pub fn no_escalation_by_any(tx: &mut Tx, tenant: &Tenant, links: impl Iterator<Item = (usize, Link)>) -> Result<()> {
    escalating(tx, tenant, links, 1)?.pop().map_or(Ok(()), |(number, refusal)| Err(refusal.at(number)))
}

/// Like [`no_escalation_through`], for links that are given and not taken.
pub fn no_escalation_by_giving(tx: &mut Tx, tenant: &Tenant, links: &[Link]) -> Result<()> {
    let is_free = default_team_exemption(tx, tenant)?;
    no_escalation_through(tx, tenant, links.iter().copied().filter(|link| !is_free(link)))
}

/// Tells the places in default teams, which whoever may add members may give: an owner chose so. That choice does not
/// cover built-in permissions, so a team that gives one which the caller lacks is judged as usual.
pub fn default_team_exemption(tx: &mut Tx, tenant: &Tenant) -> Result<impl Fn(&Link) -> bool + use<>> {
    let mut free = HashSet::new();
    if let Some(limit) = tenant.escalation_limit.as_ref().filter(|_| tenant.privileges.has(Privilege::ManageMembers)) {
        let places = Vec::from_iter(Team::defaults(tx.db, tenant.id)?.into_iter().map(|team| links::place(0, team)));
        let sources = Sources::load(tx, tenant, &places)?;
        for place in places {
            let conferred = tx.expander.combine(tx.db, &sources.of(&place))?;
            if conferred.0.iter().all(|(&project, bits)| built_in(&minus(bits, &limit.at(project))).next().is_none()) {
                free.insert(place.held);
            }
        }
    }
    Ok(move |link: &Link| link.kind == LinkKind::TeamMember && free.contains(&link.held))
}

/// The handle by which suspending or removing a member is judged. The caller counts as holding the application
/// permissions of the default teams. Any member could otherwise take those, and so keep the caller from removing them.
pub fn with_default_team_access(tx: &mut Tx, tenant: &Tenant) -> Result<Tenant> {
    let Some(held) = &tenant.escalation_limit else { return Ok(tenant.clone()) };
    let mut limit = Holdings::clone(held);
    let defaults = controlled::default_sources(tx.db, tenant.id)?;
    for (project, mut given) in tx.expander.combine(tx.db, &defaults)?.0 {
        let given = Arc::make_mut(&mut given);
        Vec::from_iter(built_in(given)).into_iter().for_each(|privilege| given.remove(privilege as usize));
        Arc::make_mut(limit.0.entry(project).or_default()).union_with(given);
    }
    Ok(Tenant { escalation_limit: Some(limit.into()), ..tenant.clone() })
}

/// The first `most` of these numbered links that are an escalation, each with its refusal.
pub fn escalating(
    tx: &mut Tx,
    tenant: &Tenant,
    links: impl Iterator<Item = (usize, Link)>,
    most: usize,
) -> Result<Vec<(usize, Error)>> {
    if !tenant.is_limited() {
        return Ok(Vec::new());
    }
    refused_links(tx, tenant, links, most, no_escalation)
}

/// The first `most` of these numbered links for whose sources `judge` has a refusal, each with that.
pub fn refused_links(
    tx: &mut Tx,
    tenant: &Tenant,
    links: impl Iterator<Item = (usize, Link)>,
    most: usize,
    judge: fn(&mut Tx, &Tenant, &[Scoped]) -> Result<()>,
) -> Result<Vec<(usize, Error)>> {
    // Who is to hold a link does not matter here.
    let (numbers, links): (Vec<usize>, Vec<Link>) =
        links.map(|(number, link)| (number, Link { holder: 0, ..link })).unzip();
    let sources = Sources::load(tx, tenant, &links)?;
    if judge(tx, tenant, &sources.of_all(&links)).is_ok() {
        return Ok(Vec::new());
    }
    let mut verdicts = HashMap::new();
    let mut refusals = Vec::new();
    for (number, link) in numbers.into_iter().zip(&links) {
        tx.db.check_cancelled()?;
        match verdicts.entry(link).or_insert_with(|| judge(tx, tenant, &sources.of(link))) {
            Ok(()) => {}
            Err(refusal) if matches!(refusal.code, Code::Escalation | Code::Forbidden) => {
                refusals.push((number, refusal.clone()))
            }
            Err(failure) => return Err(failure.clone()),
        }
        if refusals.len() == most {
            break;
        }
    }
    Ok(refusals)
}

/// What some links could confer.
pub struct Sources {
    /// Each team with itself and the teams above it.
    lineages: HashMap<Id, Vec<Id>>,
    roles_of_teams: HashMap<Id, Vec<Link>>,
    roles: HashMap<Id, Role>,
}

impl Sources {
    pub fn load(tx: &mut Tx, tenant: &Tenant, links: &[Link]) -> Result<Self> {
        let held =
            |kinds: &'static [LinkKind]| links.iter().filter(|link| kinds.contains(&link.kind)).map(|link| link.held);
        let teams = distinct(held(&[LinkKind::TeamMember]));
        let above = team_closure::above(tx.db, tenant.id, &teams)?;
        let ancestors = distinct(above.iter().map(|descent| descent.ancestor_id));
        let mut roles_of_teams: HashMap<Id, Vec<Link>> = HashMap::new();
        for (link, _) in links::find(tx.db, tenant.id, LinkKind::TeamRole, By::Holder, &ancestors)? {
            roles_of_teams.entry(link.holder).or_default().push(link);
        }
        let mut lineages: HashMap<Id, Vec<Id>> = HashMap::new();
        for descent in above {
            lineages.entry(descent.team_id).or_default().push(descent.ancestor_id);
        }
        let through_teams = roles_of_teams.values().flatten().map(|link| link.held);
        let roles =
            Role::by_id(tx.db, tenant.id, held(&[LinkKind::UserRole, LinkKind::TeamRole]).chain(through_teams))?;
        let sets = roles.values().map(|role| PermissionSource::Set(role.permission_set_id));
        tx.expander.learn(tx.db, sets.chain(held(&[LinkKind::Grant]).map(PermissionSource::Permission)))?;
        Ok(Self { lineages, roles_of_teams, roles })
    }

    /// What the links for which it was loaded could confer. A team above several of them counts once.
    fn of_all(&self, links: &[Link]) -> Vec<Scoped> {
        let own = links.iter().filter(|link| link.kind != LinkKind::TeamMember);
        distinct(own.chain(self.roles_of_teams.values().flatten()).flat_map(|link| self.of(link)))
    }

    pub fn of(&self, link: &Link) -> Vec<Scoped> {
        let of_role =
            |link: &Link| Some((PermissionSource::Set(self.roles.get(&link.held)?.permission_set_id), link.project));
        match link.kind {
            LinkKind::Grant => vec![(PermissionSource::Permission(link.held), link.project)],
            LinkKind::UserRole | LinkKind::TeamRole => of_role(link).into_iter().collect(),
            LinkKind::TeamMember => {
                let teams = self.lineages.get(&link.held).into_iter().flatten();
                teams.filter_map(|team| self.roles_of_teams.get(team)).flatten().filter_map(of_role).collect()
            }
        }
    }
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
    Err(Code::LastOwner.because(format!("This would leave {} without {lacking}.", quoted(&tenant.name))))
}

/// Whoever acts as a user cannot use that to give their own account access, which would outlast the token.
pub fn no_gain_for_impersonator(tx: &mut Tx, tenant: &Tenant) -> Result<()> {
    let (Some(actor), Some(before)) = (tx.caller.impersonator(), &tenant.impersonator_access) else { return Ok(()) };
    if ImpersonatorAccess::load(tx.db, &mut tx.expander, tenant.id, actor)?.is_within(before) {
        return Ok(());
    }
    let message = "A token with an actor cannot give access to that actor's own account, or to a member with its key or \
                   email as a name.";
    Err(Code::Forbidden.because(message))
}
