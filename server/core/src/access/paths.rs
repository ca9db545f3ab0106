//! Paths as people read them: with the rows that they pass through and the chain of implications.

use std::collections::{HashMap, VecDeque};

use grantbook_shared::Result;
use grantbook_store::{
    Db, Id, OrgId, RowKey, closure,
    node_id::NodeId,
    questions::Path,
    rows::{Kind, Permission, Profile, Project, Role, Row, Team, TenantRow, distinct},
    team_closure,
};

pub struct ExplainedPath {
    pub path: Path,
    /// From the permission that the role or grant lists to the one asked about.
    pub chain: Vec<Id>,
    /// From the user's team up to the one with the role.
    pub teams: Vec<Id>,
}

impl ExplainedPath {
    /// The assignment or grant.
    pub fn source(&self) -> NodeId {
        let kind = match (self.path.team, self.path.role) {
            (Some(_), _) => Kind::TeamRoleAssignment,
            (None, Some(_)) => Kind::UserRoleAssignment,
            (None, None) => Kind::DirectGrant,
        };
        NodeId::new(kind, RowKey::new(self.path.organization, self.path.row))
    }
}

/// Paths within one organization, and every row that they mention.
#[derive(Default)]
pub struct ExplainedPaths {
    pub paths: Vec<ExplainedPath>,
    pub teams: Vec<Team>,
    pub roles: Vec<Role>,
    pub projects: Vec<Project>,
    pub profiles: Vec<Profile>,
    pub permissions: Vec<Permission>,
}

pub fn describe(db: &mut Db, organization: OrgId, paths: Vec<Path>) -> Result<ExplainedPaths> {
    if paths.is_empty() {
        return Ok(ExplainedPaths::default());
    }
    let goals = distinct(paths.iter().filter_map(|path| path.permission));
    let mut stronger: HashMap<Id, Vec<Id>> = HashMap::new();
    for pair in closure::implications_toward(db, &goals)? {
        stronger.entry(pair.implied_id).or_default().push(pair.permission_id);
    }
    let routes: HashMap<Id, _> = goals.iter().map(|&goal| (goal, next_steps(&stronger, goal))).collect();
    let own_teams = distinct(paths.iter().filter_map(|path| path.own_team));
    let above = team_closure::above(db, organization, &own_teams)?;
    let teams = Team::by_id(db, organization, above.iter().map(|descent| descent.ancestor_id))?;
    let explained: Vec<ExplainedPath> = paths
        .into_iter()
        .map(|path| {
            let route = path.permission.and_then(|goal| routes.get(&goal));
            let chain = std::iter::successors(path.listed, |step| route?.get(step).copied()).collect();
            ExplainedPath { teams: path.teams(&teams).iter().map(|team| team.id).collect(), path, chain }
        })
        .collect();
    let keys = |organization, id: fn(&Path) -> Option<Id>| {
        distinct(explained.iter().filter_map(|found_path| id(&found_path.path)).map(|id| RowKey::new(organization, id)))
    };
    let permissions = distinct(explained.iter().flat_map(|found_path| &found_path.chain).copied().map(RowKey::global));
    Ok(ExplainedPaths {
        teams: teams.into_values().collect(),
        roles: Role::load(db, &keys(organization, |path| path.role))?,
        projects: Project::load(db, &keys(organization, |path| path.project))?,
        profiles: Profile::load(db, &keys(OrgId::INSTANCE, |path| path.profile))?,
        permissions: Permission::load(db, &permissions)?,
        paths: explained,
    })
}

/// For each permission that implies `goal`, the next one on a shortest chain to it.
fn next_steps(stronger: &HashMap<Id, Vec<Id>>, goal: Id) -> HashMap<Id, Id> {
    let mut next = HashMap::new();
    let mut queue = VecDeque::from([goal]);
    while let Some(weaker) = queue.pop_front() {
        for &permission in stronger.get(&weaker).into_iter().flatten() {
            next.entry(permission).or_insert_with(|| {
                queue.push_back(permission);
                weaker
            });
        }
    }
    next
}
