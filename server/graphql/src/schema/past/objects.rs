//! The parts of an answer about the past. They give names as they were, since the objects may have changed or gone.

use std::collections::HashMap;

use async_graphql::SimpleObject;
use grantbook_core::access::{explain, paths::ExplainedPaths};
use grantbook_store::{
    Id,
    rows::{Member, Row},
};

use crate::schema::explanation::{DenialReason, PathKind};

/// One way in which a user had a permission.
#[derive(Clone, SimpleObject)]
pub struct PastPath {
    /// The kind of row that it went through.
    kind: PathKind,
    /// The slugs of the teams that it went through: from the one that the user was in, up to the one that had the role.
    teams: Vec<String>,
    /// The role's name.
    role: Option<String>,
    /// The key of the profile under which the role counted.
    profile: Option<String>,
    /// The slug of the only project that it counted on. Null means the organization and all its projects.
    project: Option<String>,
    /// The keys from the permission that the role or grant listed to the one asked about.
    chain: Vec<String>,
}

impl PastPath {
    /// Each with the id of its user.
    pub fn all(found: ExplainedPaths) -> Vec<(Id, Self)> {
        fn names<R: Row>(rows: Vec<R>, name: fn(R) -> String) -> impl Fn(&Id) -> Option<String> {
            let names: HashMap<Id, String> = rows.into_iter().map(|row| (row.key().id, name(row))).collect();
            move |id| names.get(id).cloned()
        }
        let (team, role) = (names(found.teams, |it| it.slug), names(found.roles, |it| it.name));
        let (project, profile) = (names(found.projects, |it| it.slug), names(found.profiles, |it| it.key));
        let permission = names(found.permissions, |it| it.key);
        let paths = found.paths.iter().map(|explained| {
            let path = &explained.path;
            let named = Self {
                kind: PathKind::of(explained),
                teams: explained.teams.iter().filter_map(&team).collect(),
                role: path.role.as_ref().and_then(&role),
                profile: path.profile.as_ref().and_then(&profile),
                project: path.project.as_ref().and_then(&project),
                chain: explained.chain.iter().filter_map(&permission).collect(),
            };
            (path.user, named)
        });
        paths.collect()
    }
}

/// Why a user had a permission, or why not.
#[derive(SimpleObject)]
pub struct PastExplanation {
    /// What `canAccess` answered.
    allowed: bool,
    /// Every path that allowed.
    paths: Vec<PastPath>,
    /// Why it was denied. Null if it was allowed.
    reason: Option<DenialReason>,
    /// After a denial, the paths that would have allowed on another project or under another profile.
    near_misses: Vec<PastPath>,
}

impl From<explain::Explanation> for PastExplanation {
    fn from(explain::Explanation { denial, explained }: explain::Explanation) -> Self {
        let found = PastPath::all(explained).into_iter().map(|(_, path)| path).collect();
        let (paths, near_misses) = if denial.is_none() { (found, Vec::new()) } else { (Vec::new(), found) };
        Self { allowed: denial.is_none(), paths, reason: denial.map(Into::into), near_misses }
    }
}

#[derive(Clone, SimpleObject)]
pub struct PastMember {
    /// The user's key. An erased person has one that starts with `grantbook.erased.`.
    key: String,
    /// The username that they had in the organization.
    username: Option<String>,
    /// The email that they had there.
    email: Option<String>,
    /// Their name, or else their username, email or key.
    display_name: String,
}

impl From<Member> for PastMember {
    fn from(member: Member) -> Self {
        let display_name = member.display_name().to_owned();
        Self { key: member.user_key, username: member.username, email: member.email, display_name }
    }
}
