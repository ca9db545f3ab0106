//! The plan of a sync, person by person. It compares the organization before and after, and so shows what was really done.

use std::collections::{BTreeMap, HashMap, HashSet};

use grantbook_core::change::{tenant_handle::Tenant, tx::Tx};
use grantbook_shared::{
    Result,
    files::{PersonChange, PersonPlan},
    limits::PLAN_LINES,
    name::fold,
    v2::Privilege,
};
use grantbook_store::{
    Id, Time, date, history,
    links::{self, Link, LinkKind},
    rows::{GlobalRow, Member, Permission, Project, Role, Team, TenantRow},
};
use grantbook_support::wording::some_of;

use super::{
    linking::team_names,
    roster::{Roster, RosterRow},
};

/// How many teams, or roles and grants, a sentence names.
const NAMED: usize = 5;

/// An organization before a sync.
pub struct SyncBaseline {
    members: HashMap<String, Member>,
    links: HashSet<Link>,
    /// When each former member went, by their key and by their folded names.
    departures: HashMap<String, Time>,
}

impl SyncBaseline {
    pub fn load(tx: &mut Tx, tenant: &Tenant, members: &[Member]) -> Result<Self> {
        Ok(Self {
            members: members.iter().map(|member| (member.user_key.clone(), member.clone())).collect(),
            links: links::all(tx.db, tenant.id)?.into_iter().collect(),
            departures: history::departures(tx.db, tenant.id)?.into_iter().collect(),
        })
    }

    /// `listed` has the rows that were applied, each with its person's key.
    pub fn plan<'a>(
        &self,
        tx: &mut Tx,
        tenant: &Tenant,
        roster: &Roster,
        listed: impl Iterator<Item = (&'a RosterRow, &'a str)>,
        excepted: &[&RosterRow],
    ) -> Result<Vec<PersonPlan>> {
        let mut rows_of: BTreeMap<&str, Vec<&RosterRow>> = BTreeMap::new();
        listed.for_each(|(row, key)| rows_of.entry(key).or_default().push(row));
        let mut links_of: HashMap<Id, Vec<Link>> = HashMap::new();
        for link in links::all(tx.db, tenant.id)?.into_iter().filter(|link| link.kind != LinkKind::TeamRole) {
            links_of.entry(link.holder).or_default().push(link);
        }
        let (labels, teams) = (LinkNames::load(tx, tenant)?, team_names(tx, tenant)?);

        let mut plans = Vec::from_iter(excepted.iter().map(|row| left_out(row)));
        for member in Member::all(tx.db, tenant.id)? {
            tx.db.check_cancelled()?;
            let Some(rows) = rows_of.get(member.user_key.as_str()) else {
                plans.extend(self.unlisted(&member, roster));
                continue;
            };
            let wanted = rows.iter().flat_map(|row| teams.find_all(&row.teams, &row.single_teams)).flatten().collect();
            let links = links_of.remove(&member.user_id).unwrap_or_default();
            let mut plan = self.listed(tenant, &member, &links, &wanted, &labels);
            plan.iter_mut().for_each(|plan| plan.rows = rows.iter().map(|row| row.number).collect());
            plans.extend(plan);
        }
        plans.sort_by_cached_key(|plan| (plan.change, fold(&plan.name)));
        plans.truncate(PLAN_LINES);
        Ok(plans)
    }

    fn unlisted(&self, member: &Member, roster: &Roster) -> Option<PersonPlan> {
        let (change, details) = match self.members.get(&member.user_key)? {
            before if before.suspended => return None,
            _ if member.suspended => {
                (PersonChange::Suspended, "The file does not show them as active, so they lose all access.")
            }
            _ if roster.except_users.contains(&member.user_key) => {
                (PersonChange::LeftOut, "They are not suspended, and keep their access.")
            }
            _ => return None,
        };
        let mut plan = PersonPlan::new(member.display_name().to_owned(), change, details.to_owned());
        plan.user = Some(member.user_key.clone());
        Some(plan)
    }

    /// `wanted` has the slugs of the teams that their rows list.
    fn listed(
        &self,
        tenant: &Tenant,
        member: &Member,
        links: &[Link],
        wanted: &HashSet<&str>,
        labels: &LinkNames,
    ) -> Option<PersonPlan> {
        let before = self.members.get(&member.user_key);
        let names = [Some(&member.user_key), member.username_folded.as_ref(), member.email_folded.as_ref()];
        let departure =
            names.into_iter().flatten().filter_map(|name| self.departures.get(name)).max().filter(|_| before.is_none());
        let (old, new): (Vec<&Link>, Vec<&Link>) = links.iter().partition(|link| self.links.contains(link));
        let is_unlisted_team = |link: &&&Link| {
            let team = labels.teams.get(&link.held).filter(|_| link.kind == LinkKind::TeamMember && !wanted.is_empty());
            team.is_some_and(|team| !team.is_default && !wanted.contains(team.slug.as_str()))
        };
        let kept = Vec::from_iter(old.iter().filter(is_unlisted_team).copied());
        let (places, others): (Vec<&Link>, Vec<&Link>) = new.iter().partition(|link| link.kind == LinkKind::TeamMember);
        let renamed =
            before.filter(|it| (&it.name, &it.email, &it.username) != (&member.name, &member.email, &member.username));

        let when = |&time: &Time| {
            if tenant.privileges.has(Privilege::ViewAudit) {
                date(time).format("on %Y-%m-%d").to_string()
            } else {
                "earlier".to_owned()
            }
        };
        let sentences = [
            departure.map(|time| format!("Was removed {}, and is added again.", when(time))),
            (before.is_none() && member.suspended).then(|| "Is added as suspended.".to_owned()),
            labels.some(&places).map(|teams| format!("Joins {teams}.")),
            labels.some(&kept).map(|teams| format!("Stays in {teams}, which the file does not list.")),
            labels.some(&others).map(|access| format!("Gets {access}.")),
            renamed.map(|before| format!("Gets other names or another email, and was {}.", before.display_name())),
        ];
        let details = Vec::from_iter(sentences.into_iter().flatten()).join(" ");
        let change = match (before, departure) {
            (None, Some(_)) => PersonChange::Returns,
            (None, None) => PersonChange::Joins,
            _ if !kept.is_empty() => PersonChange::KeepsTeams,
            _ if details.is_empty() => return None,
            _ => PersonChange::Changes,
        };
        Some(PersonPlan::new(member.display_name().to_owned(), change, details))
    }
}

fn left_out(row: &RosterRow) -> PersonPlan {
    let name = [&row.name, &row.email, &row.username, &row.user].into_iter().flatten().next().cloned();
    let mut plan =
        PersonPlan::new(name.unwrap_or_default(), PersonChange::LeftOut, "Nothing changes for them.".to_owned());
    plan.rows.push(row.number);
    plan
}

/// What a plan calls the things that people hold.
struct LinkNames {
    teams: HashMap<Id, Team>,
    /// Roles and projects take their ids from one counter.
    roles_and_projects: HashMap<Id, String>,
    permissions: HashMap<Id, String>,
}

impl LinkNames {
    fn load(tx: &mut Tx, tenant: &Tenant) -> Result<Self> {
        let roles = Role::all(tx.db, tenant.id)?.into_iter().map(|role| (role.id, role.label));
        Ok(Self {
            teams: Team::all(tx.db, tenant.id)?.into_iter().map(|team| (team.id, team)).collect(),
            roles_and_projects: roles
                .chain(Project::all(tx.db, tenant.id)?.into_iter().map(|it| (it.id, it.name)))
                .collect(),
            permissions: Permission::all(tx.db)?
                .into_iter()
                .map(|permission| (permission.id, permission.key))
                .collect(),
        })
    }

    fn some(&self, links: &[&Link]) -> Option<String> {
        let name = |link: &&Link| {
            let held = match link.kind {
                LinkKind::TeamMember => self.teams.get(&link.held).map(|team| &team.name),
                LinkKind::Grant => self.permissions.get(&link.held),
                _ => self.roles_and_projects.get(&link.held),
            };
            let project = link.project.and_then(|id| self.roles_and_projects.get(&id));
            Vec::from_iter(held.into_iter().chain(project).map(String::as_str)).join(" on ")
        };
        let names = Vec::from_iter(links.iter().take(NAMED).map(name));
        (!links.is_empty()).then(|| some_of(&Vec::from_iter(names.iter().map(String::as_str)), links.len()))
    }
}
