//! Paths from a user to a permission, and the answers that carry them.

use std::collections::HashMap;

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use grantbook_core::access::{
    explain,
    paths::{ExplainedPath, ExplainedPaths},
};
use grantbook_store::{
    Id, RowKey,
    listing::Listing,
    questions::Path,
    rows,
    rows::{Kind, Row},
};

use super::{
    Nullable,
    batch::Entity,
    connection::{Connection, PageInfo},
    nullable,
    objects::{Member, Permission, Profile, Project, Role, Team, User},
    read_access,
};

/// The kind of row that a path goes through.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
pub enum PathKind {
    /// A role assigned to the user.
    UserRole,
    /// A role assigned to a team of the user's, or to a team above one.
    TeamRole,
    /// A direct grant.
    DirectGrant,
}

impl PathKind {
    pub fn of(path: &ExplainedPath) -> Self {
        match path.source().kind {
            Kind::UserRoleAssignment => Self::UserRole,
            Kind::TeamRoleAssignment => Self::TeamRole,
            _ => Self::DirectGrant,
        }
    }
}

/// One way in which a user has a permission.
#[derive(Clone, SimpleObject)]
pub struct AccessPath {
    /// The kind of row that it goes through.
    kind: PathKind,
    /// The id of that assignment or grant. Revoking it ends the path.
    source_id: ID,
    /// The team that has the role.
    team: Option<Team>,
    /// The teams that it goes through: from the one that the user is in, up to the one that has the role.
    teams: Vec<Team>,
    /// The role.
    role: Option<Role>,
    /// The profile under which the role counts.
    profile: Option<Profile>,
    /// The only project that the path counts on. Null means the organization and all its projects.
    project: Option<Project>,
    /// From the permission that the role or grant lists to the one asked about, by a shortest chain of implications.
    chain: Vec<Permission>,
}

impl AccessPath {
    /// The paths by the user or the permission that `group` picks.
    pub fn grouped(found: ExplainedPaths, group: fn(&Path) -> Id) -> HashMap<Id, Vec<Self>> {
        let mut groups: HashMap<Id, Vec<Self>> = HashMap::new();
        let ids: Vec<Id> = found.paths.iter().map(|found_path| group(&found_path.path)).collect();
        ids.into_iter().zip(Self::all(found)).for_each(|(id, path)| groups.entry(id).or_default().push(path));
        groups
    }

    fn all(found: ExplainedPaths) -> Vec<Self> {
        let teams = Team::by_key(found.teams);
        let roles = Role::by_key(found.roles);
        let projects = Project::by_key(found.projects);
        let profiles = Profile::by_key(found.profiles);
        let permissions = Permission::by_key(found.permissions);
        let paths = found.paths.iter().map(|found_path| {
            let path = &found_path.path;
            let local = |id: Option<Id>| id.map(|id| RowKey::new(path.organization, id));
            Self {
                kind: PathKind::of(found_path),
                source_id: found_path.source().into(),
                team: local(path.team).and_then(|key| teams.get(&key).cloned()),
                teams: found_path
                    .teams
                    .iter()
                    .filter_map(|&id| teams.get(&RowKey::new(path.organization, id)).cloned())
                    .collect(),
                role: local(path.role).and_then(|key| roles.get(&key).cloned()),
                profile: path.profile.and_then(|id| profiles.get(&RowKey::global(id)).cloned()),
                project: local(path.project).and_then(|key| projects.get(&key).cloned()),
                chain: found_path
                    .chain
                    .iter()
                    .filter_map(|&id| permissions.get(&RowKey::global(id)).cloned())
                    .collect(),
            }
        });
        paths.collect()
    }
}

/// Why a check is false. The first reason that applies is given.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "explain::Denial")]
pub enum DenialReason {
    /// The catalog has no such permission.
    UnknownPermission,
    /// There is no such organization, or it is not the caller's.
    UnknownOrganization,
    /// The user does not exist, or is not in this organization.
    NotAMember,
    /// The organization has no such project.
    UnknownProject,
    /// The user is deactivated.
    Inactive,
    /// The member is suspended in this organization.
    Suspended,
    /// The user would have it here after switching profile.
    OtherProfile,
    /// The user has it only on other projects.
    OtherProject,
    /// Nothing gives it to the user.
    NotGranted,
}

/// Why a user has a permission, or why not.
#[derive(SimpleObject)]
pub struct Explanation {
    /// What `canAccess` answers.
    allowed: bool,
    /// Every path that allows.
    paths: Vec<AccessPath>,
    /// Why it is denied. Null if it is allowed.
    reason: Option<DenialReason>,
    /// After a denial, the paths that would allow on another project or under another profile.
    near_misses: Vec<AccessPath>,
}

impl From<explain::Explanation> for Explanation {
    fn from(explain::Explanation { denial, explained }: explain::Explanation) -> Self {
        let found = AccessPath::all(explained);
        let (paths, near_misses) = if denial.is_none() { (found, Vec::new()) } else { (Vec::new(), found) };
        Self { allowed: denial.is_none(), paths, reason: denial.map(Into::into), near_misses }
    }
}

/// A permission that a member has, and where it comes from.
#[derive(Clone, SimpleObject)]
pub struct HeldPermission {
    /// The permission.
    pub permission: Permission,
    /// Every path to it.
    pub paths: Vec<AccessPath>,
}

#[derive(Clone)]
pub struct Holder {
    pub user: User,
    /// It is loaded only if the query selects it.
    pub member: Option<Member>,
    pub paths: Vec<AccessPath>,
}

pub struct HolderEdge<'a>(&'a str, &'a Holder);

/// A holder of a permission, with their position in the list.
#[Object]
impl HolderEdge<'_> {
    /// Pass it as `after` for the holders that follow.
    async fn cursor(&self) -> &str {
        self.0
    }

    /// The holder.
    async fn node(&self) -> &User {
        &self.1.user
    }

    /// The holder as the organization knows them. A `CHECK` key may not see this.
    async fn member(&self, ctx: &Context<'_>) -> Nullable<&Member> {
        let member = self.1.member.as_ref()?;
        let allowed =
            async { read_access(ctx).await?.reader::<rows::Member>().require(member.row.key(), &Listing::all()) };
        nullable(async { allowed.await.map(|()| Some(member)) }).await
    }

    /// Every path by which they hold it.
    async fn paths(&self) -> &[AccessPath] {
        &self.1.paths
    }
}

pub struct HolderConnection(pub Connection<Holder>);

/// A page of the users who hold a permission.
#[Object]
impl HolderConnection {
    /// The holders.
    async fn nodes(&self) -> Vec<&User> {
        self.0.edges.iter().map(|edge| &edge.node.user).collect()
    }

    /// The holders with their cursors and paths.
    async fn edges(&self) -> Vec<HolderEdge<'_>> {
        self.0.edges.iter().map(|edge| HolderEdge(&edge.cursor, &edge.node)).collect()
    }

    /// Where this page lies in the list.
    async fn page_info(&self) -> &PageInfo {
        &self.0.info
    }

    /// How many holders there are.
    async fn total_count(&self) -> i64 {
        self.0.total
    }
}
