//! What mutations return.

use async_graphql::{Context, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};
use grantbook_core::change::Step;
use grantbook_shared::{Code, Result};
use grantbook_store::{RowKey, listing::Listing, rows, rows::Row};

use super::{
    Nullable,
    batch::Entity,
    impact::Impact,
    nullable,
    objects::{
        ApiKey, DirectGrant, Implication, Member, Organization, Permission, Profile, Project, Role, RoleTemplate, Team,
        TeamRoleAssignment, User, UserRoleAssignment,
    },
    read_access,
};

/// The outcome of a change. Its objects are as they are now: null if they were deleted, after a dry run, and where
/// the caller may not see them.
#[derive(SimpleObject)]
pub struct Change {
    /// What `undoChange` takes, and what its audit entries have. Null after a dry run, and if nothing changed.
    pub change_id: Option<ID>,
    /// Who gains and loses what. It is computed only if it is selected.
    pub impact: Impact,
    #[graphql(flatten)]
    pub step: ChangeStep,
}

/// The outcome of changes that were applied together.
#[derive(SimpleObject)]
pub struct Changes {
    /// What `undoChange` takes, and what its audit entries have. Null after a dry run, and if nothing changed.
    pub change_id: Option<ID>,
    /// Whether any of them changed anything, or in a dry run would.
    pub changed: bool,
    /// Who gains and loses what through all of them together. It is computed only if it is selected.
    pub impact: Impact,
    /// The outcome of each, in order.
    pub steps: Vec<ChangeStep>,
}

pub struct ChangeStep(pub Step);

impl ChangeStep {
    pub fn keys<R: Row>(&self) -> impl Iterator<Item = RowKey> {
        self.0.touched.rows.iter().filter(|(kind, _)| *kind == R::KIND).map(|&(_, key)| key)
    }

    pub async fn touched<E: Entity>(&self, ctx: &Context<'_>) -> Result<Option<E>> {
        let Some(key) = self.keys::<E::Row>().next() else { return Ok(None) };
        match read_access(ctx).await {
            // The change ended the caller's own credential.
            Err(error) if error.code == Code::Unauthenticated => Ok(None),
            access => Ok(E::one(access?.reader::<E::Row>().first(Listing::all().keyed(key)).await?)),
        }
    }
}

/// The outcome of one of several changes. Its objects are null if they were deleted, after a dry run, and
/// where the caller may not see them.
#[Object]
impl ChangeStep {
    /// Whether anything changed, or in a dry run would. A repeat succeeds with false.
    async fn changed(&self) -> bool {
        self.0.changed
    }

    /// The organization that it was made in.
    async fn organization(&self, ctx: &Context<'_>) -> Nullable<Organization> {
        nullable(self.touched(ctx)).await
    }

    /// The project that it was about.
    async fn project(&self, ctx: &Context<'_>) -> Nullable<Project> {
        nullable(self.touched(ctx)).await
    }

    /// The team that it was about.
    async fn team(&self, ctx: &Context<'_>) -> Nullable<Team> {
        nullable(self.touched(ctx)).await
    }

    /// The member that it was about.
    async fn member(&self, ctx: &Context<'_>) -> Nullable<Member> {
        nullable(self.touched(ctx)).await
    }

    /// The account that it was about.
    async fn user(&self, ctx: &Context<'_>) -> Nullable<User> {
        nullable(self.touched(ctx)).await
    }

    /// The role that it was about.
    async fn role(&self, ctx: &Context<'_>) -> Nullable<Role> {
        nullable(self.touched(ctx)).await
    }

    /// The assignment that gives the role to the member.
    async fn user_role_assignment(&self, ctx: &Context<'_>) -> Nullable<UserRoleAssignment> {
        nullable(self.touched(ctx)).await
    }

    /// The assignment that gives the role to the team.
    async fn team_role_assignment(&self, ctx: &Context<'_>) -> Nullable<TeamRoleAssignment> {
        nullable(self.touched(ctx)).await
    }

    /// The direct grant.
    async fn grant(&self, ctx: &Context<'_>) -> Nullable<DirectGrant> {
        nullable(self.touched(ctx)).await
    }

    /// The permission that it was about, or the first of them.
    async fn permission(&self, ctx: &Context<'_>) -> Nullable<Permission> {
        nullable(self.touched(ctx)).await
    }

    /// The implication.
    async fn implication(&self, ctx: &Context<'_>) -> Nullable<Implication> {
        nullable(self.touched(ctx)).await
    }

    /// The profile that it was about.
    async fn profile(&self, ctx: &Context<'_>) -> Nullable<Profile> {
        nullable(self.touched(ctx)).await
    }

    /// The role template that it was about.
    async fn role_template(&self, ctx: &Context<'_>) -> Nullable<RoleTemplate> {
        nullable(self.touched(ctx)).await
    }

    /// The API key that it was about.
    async fn api_key(&self, ctx: &Context<'_>) -> Nullable<ApiKey> {
        nullable(self.touched(ctx)).await
    }

    /// All permissions that it was about, by key.
    async fn permissions(&self, ctx: &Context<'_>) -> Nullable<Vec<Permission>> {
        nullable(async {
            let access = read_access(ctx).await?;
            if !access.reader::<rows::Permission>().covers_any() {
                return Ok(None);
            }
            let mut rows: Vec<rows::Permission> = access.follow(self.keys::<rows::Permission>().collect()).await?;
            rows.sort_by(|one, other| one.key.cmp(&other.key));
            Ok(Some(Permission::all(rows)))
        })
        .await
    }
}

/// A new API key.
#[derive(SimpleObject)]
pub struct NewApiKey {
    /// What to send as `Authorization: Bearer …`. It is not stored, and cannot be shown again.
    pub secret: String,
    /// The key.
    pub api_key: Option<ApiKey>,
}

/// A new invitation. Grantbook sends no mail: pass the secret on yourself.
#[derive(SimpleObject)]
pub struct NewInvitation {
    /// What `acceptInvitation` takes, once. It is not stored, and cannot be shown again.
    pub secret: String,
    /// When it stops working.
    pub expires_at: DateTime<Utc>,
    /// The invited member.
    pub member: Member,
}

/// A token with which a user calls the API.
#[derive(SimpleObject)]
pub struct NewUserToken {
    /// What to send as `Authorization: Bearer …`. It is not stored, and cannot be shown again.
    pub token: String,
    /// When it stops working.
    pub expires_at: DateTime<Utc>,
}
