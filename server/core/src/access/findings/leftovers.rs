//! Roles, teams, members and keys that serve no purpose, and an organization with too few or too many owners.

use std::collections::{BTreeMap, HashMap, HashSet};

use grantbook_shared::{Result, name::OWNER_ROLE};
use grantbook_store as store;
use grantbook_store::{
    Db, Id, OrgId, SECOND, Time,
    closure::PermissionSource,
    credentials,
    links::{self, By, Link, LinkKind},
    questions,
    rows::{GlobalRow, Member, Role, RoleTemplate, Team, TenantRow, User, distinct},
    team_closure,
};

use super::{Finding, survey::Survey};
use crate::{access::holdings::Expander, auth::secret};

/// A key that was not used for so long is named.
const IDLE: Time = 30 * 24 * 60 * 60 * SECOND;
/// More owners than this are too many.
const MANY_OWNERS: usize = 5;

/// How many members are in memory at once.
pub(super) const MEMBERS: usize = 2_000;

pub(super) fn all_links(
    db: &mut Db,
    organization: OrgId,
    kind: LinkKind,
) -> Result<impl Iterator<Item = Link> + use<>> {
    Ok(links::find(db, organization, kind, By::Organization, &[organization.0])?.into_iter().map(|(link, _)| link))
}

pub fn roles(db: &mut Db, expander: &Expander, survey: &Survey) -> Result<Vec<Finding>> {
    let mut assignments: HashMap<Id, usize> = HashMap::new();
    for kind in [LinkKind::UserRole, LinkKind::TeamRole] {
        for link in all_links(db, survey.organization, kind)? {
            *assignments.entry(link.held).or_default() += 1;
        }
    }
    // The first of each content is the one to keep.
    let mut roles = Vec::from_iter(survey.roles.values().filter(|role| role.name != OWNER_ROLE));
    roles.sort_by_key(|role| {
        (std::cmp::Reverse((role.system, role.follows_template, assignments.get(&role.id))), role.id)
    });
    let mut kept: BTreeMap<(Option<Id>, String), &Role> = BTreeMap::new();
    let templates = RoleTemplate::by_id(db, roles.iter().filter_map(|role| role.template_id))?;
    let mut findings = Vec::new();
    for role in roles {
        let template = role.template_id.and_then(|id| templates.get(&id));
        let must_stay = role.system || template.is_some_and(|template| template.is_default || template.locks(role));
        let content = Vec::from_iter(expander.conferred(PermissionSource::Set(role.permission_set_id)).ones());
        let is_empty = content.is_empty();
        let first = *kept.entry((role.profile_id, secret::hash(&format!("{content:?}")))).or_insert(role);
        if first.id != role.id && !is_empty && !must_stay {
            findings.push(Finding::SameRoles { role: role.id, kept: first.id });
        }
        if !assignments.contains_key(&role.id) && !must_stay {
            findings.push(Finding::UnusedRole(role.id));
        }
    }
    Ok(findings)
}

/// A default team fills with the next member, and a directory fills its own.
pub fn teams(db: &mut Db, organization: OrgId, teams: &HashMap<Id, Team>) -> Result<Vec<Finding>> {
    let staffed = all_links(db, organization, LinkKind::TeamMember)?.map(|place| place.held);
    let staffed = distinct(
        staffed.chain(teams.values().filter(|team| team.is_default || team.managed_by_directory).map(|team| team.id)),
    );
    let reached: HashSet<Id> =
        team_closure::above(db, organization, &staffed)?.iter().map(|it| it.ancestor_id).collect();
    Ok(distinct(teams.keys().copied().filter(|id| !reached.contains(id))).into_iter().map(Finding::EmptyTeam).collect())
}

pub fn members(db: &mut Db, survey: &Survey) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for users in survey.members.chunks(MEMBERS) {
        let members = Member::by_id(db, survey.organization, users.iter().copied())?;
        let accounts = User::by_id(db, users.iter().copied())?;
        for (member, account) in users.iter().filter_map(|user| members.get(user).zip(accounts.get(user))) {
            match (survey.with_access.contains(&account.id), member.suspended || !account.active) {
                (true, true) => findings.push(Finding::DormantMember { user: account.id, suspended: member.suspended }),
                (false, _) => findings.push(Finding::NoAccess(account.id)),
                (true, false) => {}
            }
        }
    }
    Ok(findings)
}

pub fn owners(db: &mut Db, organization: OrgId) -> Result<Option<Finding>> {
    let owners = questions::owner_ids(db, organization)?;
    Ok(match owners.len() {
        0 | 1 => Some(Finding::SingleOwner(owners.first().copied())),
        count => (count > MANY_OWNERS).then_some(Finding::TooManyOwners(count)),
    })
}

pub fn keys(db: &mut Db, organization: OrgId) -> Result<Vec<Finding>> {
    let now = store::now();
    let mut keys = credentials::keys_in(db, organization)?;
    keys.retain(|key| !key.has_expired(now) && key.last_used_at.is_none_or(|last| now - last > IDLE));
    Ok(keys.into_iter().map(|key| Finding::UnusedKey(key.into())).collect())
}
