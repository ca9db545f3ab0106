//! Paths as people read them: with the rows that they pass through and the chain of implications.

use std::collections::{HashMap, VecDeque};

use grantbook_shared::{Code, Result, limits::COST};
use grantbook_store::{
    Db, Id, OrgId, RowKey, closure,
    links::{self, By, LinkKind},
    node_id::NodeId,
    questions::Path,
    rows::{Kind, Permission, Profile, Project, Role, Row, Team, TenantRow, distinct},
    team_closure,
};

/// Each takes at least two of an answer's values.
const MAX_PATHS: usize = COST / 2;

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
    let (paths, teams) = through_own_teams(db, organization, paths)?;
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

/// Repeats the path to a team's role for each of the user's own teams that leads to it, and loads the teams on the way.
fn through_own_teams(db: &mut Db, organization: OrgId, paths: Vec<Path>) -> Result<(Vec<Path>, HashMap<Id, Team>)> {
    let (of_teams, mut all): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| path.team.is_some());
    let users = distinct(of_teams.iter().map(|path| path.user));
    let places = links::find(db, organization, LinkKind::TeamMember, By::Holder, &users)?;
    let mut ancestors: HashMap<Id, Vec<Id>> = HashMap::new();
    for descent in team_closure::above(db, organization, &distinct(places.iter().map(|(place, _)| place.held)))? {
        ancestors.entry(descent.team_id).or_default().push(descent.ancestor_id);
    }
    let mut own_teams: HashMap<(Id, Option<Id>), Vec<Id>> = HashMap::new();
    for (place, _) in places {
        for &ancestor in &ancestors[&place.held] {
            own_teams.entry((place.holder, Some(ancestor))).or_default().push(place.held);
        }
    }
    for path in of_teams {
        let own = own_teams.get(&(path.user, path.team)).into_iter().flatten();
        all.extend(own.map(|&team| Path { own_team: Some(team), ..path.clone() }));
        require_few(all.len())?;
    }
    require_few(all.len())?;
    all.sort_unstable();
    let on_the_way = distinct(all.iter().filter_map(|path| path.own_team));
    let teams = Team::by_id(db, organization, on_the_way.iter().flat_map(|team| &ancestors[team]).copied())?;
    Ok((all, teams))
}

fn require_few(paths: usize) -> Result<()> {
    if paths <= MAX_PATHS {
        return Ok(());
    }
    let message = format!("An answer has at most {MAX_PATHS} paths. Ask about one project, or for a smaller page.");
    Err(Code::LimitExceeded.because(message))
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
