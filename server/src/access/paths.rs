//! Paths as people read them: with the rows that they pass through and the chain of implications.

use std::collections::{HashMap, VecDeque};

use grantbook_shared::Result;

use crate::{
    node_id::NodeId,
    store::{
        Db, Id, Key, OrgId, closure,
        questions::Path,
        rows::{Kind, Permission, Profile, Project, Role, Row, Team, distinct},
    },
};

pub struct Trail {
    pub path: Path,
    /// From the permission that the role or grant lists to the one asked about.
    pub chain: Vec<Id>,
}

impl Trail {
    /// The assignment or grant.
    pub fn source(&self) -> NodeId {
        let kind = match (self.path.team, self.path.role) {
            (Some(_), _) => Kind::TeamRoleAssignment,
            (None, Some(_)) => Kind::UserRoleAssignment,
            (None, None) => Kind::DirectGrant,
        };
        NodeId::new(kind, Key::new(self.path.organization, self.path.row))
    }
}

/// Paths within one organization, and every row that they mention.
#[derive(Default)]
pub struct Trails {
    pub trails: Vec<Trail>,
    pub teams: Vec<Team>,
    pub roles: Vec<Role>,
    pub projects: Vec<Project>,
    pub profiles: Vec<Profile>,
    pub permissions: Vec<Permission>,
}

pub fn describe(db: &mut Db, organization: OrgId, paths: Vec<Path>) -> Result<Trails> {
    if paths.is_empty() {
        return Ok(Trails::default());
    }
    let goals = distinct(paths.iter().filter_map(|path| path.permission));
    let mut stronger: HashMap<Id, Vec<Id>> = HashMap::new();
    for pair in closure::implications_toward(db, &goals)? {
        stronger.entry(pair.implied_id).or_default().push(pair.permission_id);
    }
    let routes: HashMap<Id, _> = goals.iter().map(|&goal| (goal, next_steps(&stronger, goal))).collect();
    let trails: Vec<Trail> = paths
        .into_iter()
        .map(|path| {
            let route = path.permission.and_then(|goal| routes.get(&goal));
            let chain = std::iter::successors(path.listed, |step| route?.get(step).copied()).collect();
            Trail { path, chain }
        })
        .collect();
    let keys = |organization, id: fn(&Path) -> Option<Id>| {
        distinct(trails.iter().filter_map(|trail| id(&trail.path)).map(|id| Key::new(organization, id)))
    };
    let permissions = distinct(trails.iter().flat_map(|trail| &trail.chain).copied().map(Key::global));
    Ok(Trails {
        teams: Team::load(db, &keys(organization, |path| path.team))?,
        roles: Role::load(db, &keys(organization, |path| path.role))?,
        projects: Project::load(db, &keys(organization, |path| path.project))?,
        profiles: Profile::load(db, &keys(OrgId::NONE, |path| path.profile))?,
        permissions: Permission::load(db, &permissions)?,
        trails,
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
