//! What mutations return.

use async_graphql::{Context, Object, SimpleObject};
use chrono::{DateTime, Utc};
use grantbook_shared::{Code, Result};

use super::{
    Nullable,
    account::{ApiKey, User},
    assignment::{DirectGrant, TeamRoleAssignment, UserRoleAssignment},
    batch::Entity,
    catalog::{Implication, Permission, Profile},
    impact::Impact,
    member::Member,
    nullable,
    organization::{Organization, Project},
    read_access,
    role::{Role, RoleTemplate},
    team::Team,
};
use crate::{
    change::Step,
    store::{
        RowKey,
        listing::Listing,
        rows::{self, Row},
    },
};

/// The outcome of a change. Its objects are as they are now: null if they were deleted, after a dry run, and where
/// the caller may not see them.
#[derive(SimpleObject)]
pub struct Change {
    /// Who gains and loses what. It is computed only if it is selected.
    pub impact: Impact,
    #[graphql(flatten)]
    pub step: ChangeStep,
}

/// The outcome of changes that were applied together.
#[derive(SimpleObject)]
pub struct Changes {
    /// Whether any of them changed anything, or in a dry run would.
    pub changed: bool,
    /// Who gains and loses what through all of them together. It is computed only if it is selected.
    pub impact: Impact,
    /// The outcome of each, in order.
    pub steps: Vec<ChangeStep>,
}

pub struct ChangeStep(pub Step);

impl ChangeStep {
    fn keys<R: Row>(&self) -> impl Iterator<Item = RowKey> {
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

macro_rules! change_step {
    ($($(#[$doc:meta])* $field:ident: $entity:ident,)*) => {
        /// The outcome of one of several changes. Its objects are null if they were deleted, after a dry run, and
        /// where the caller may not see them.
        #[Object]
        impl ChangeStep {
            /// Whether anything changed, or in a dry run would. A repeat succeeds with false.
            async fn changed(&self) -> bool {
                self.0.changed
            }

            $(
                $(#[$doc])*
                async fn $field(&self, ctx: &Context<'_>) -> Nullable<$entity> {
                    nullable(self.touched(ctx)).await
                }
            )*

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
    };
}

change_step! {
    /// The organization that it was made in.
    organization: Organization,
    /// The project that it was about.
    project: Project,
    /// The team that it was about.
    team: Team,
    /// The member that it was about.
    member: Member,
    /// The account that it was about.
    user: User,
    /// The role that it was about.
    role: Role,
    /// The assignment that gives the role to the member.
    user_role_assignment: UserRoleAssignment,
    /// The assignment that gives the role to the team.
    team_role_assignment: TeamRoleAssignment,
    /// The direct grant.
    grant: DirectGrant,
    /// The permission that it was about, or the first of them.
    permission: Permission,
    /// The implication.
    implication: Implication,
    /// The profile that it was about.
    profile: Profile,
    /// The role template that it was about.
    role_template: RoleTemplate,
    /// The API key that it was about.
    api_key: ApiKey,
}

/// A new API key.
#[derive(SimpleObject)]
pub struct NewApiKey {
    /// What to send as `Authorization: Bearer …`. It is not stored, and cannot be shown again.
    pub secret: String,
    /// The key.
    pub api_key: Option<ApiKey>,
}

/// A token with which a user calls the API.
#[derive(SimpleObject)]
pub struct NewUserToken {
    /// What to send as `Authorization: Bearer …`. It is not stored, and cannot be shown again.
    pub token: String,
    /// When it stops working.
    pub expires_at: DateTime<Utc>,
}
