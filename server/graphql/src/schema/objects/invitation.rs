use async_graphql::{Context, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};
use grantbook_core::auth::invitation::Offer;
use grantbook_shared::Result;
use grantbook_store as store;
use grantbook_store::rows;

use super::Member;
use crate::schema::{
    batch::{Batched, Entity},
    date,
};

#[derive(Clone)]
pub struct Invitation {
    pub row: Batched<rows::Invitation>,
}

impl Entity for Invitation {
    type Row = rows::Invitation;

    fn all(rows: Vec<Self::Row>) -> Vec<Self> {
        Batched::all(rows).map(|row| Self { row }).collect()
    }
}

/// An invitation that has not been accepted. Its secret is shown once, when it is made.
#[Object]
impl Invitation {
    /// An opaque id for `node`. It is never reused.
    pub async fn id(&self) -> ID {
        self.row.node_id()
    }

    /// The key of the user, or the name of the API key, that made it.
    async fn invited_by(&self) -> &str {
        &self.row.invited_by
    }

    /// When it was made.
    async fn created_at(&self) -> DateTime<Utc> {
        date(self.row.created_at)
    }

    /// When it stops working, or did.
    async fn expires_at(&self) -> DateTime<Utc> {
        date(self.row.expires_at)
    }

    /// Whether that time has passed.
    async fn expired(&self) -> bool {
        self.row.expires_at <= store::now()
    }

    /// The invited member.
    async fn member(&self, ctx: &Context<'_>) -> Result<Member> {
        self.row.parent(ctx, rows::Invitation::member).await
    }
}

/// What an invitation is for, as whoever has its secret sees it.
#[derive(SimpleObject)]
pub struct InvitationOffer {
    /// The organization's slug.
    organization: String,
    /// The organization's display name.
    organization_name: String,
    /// What the organization calls the invited member.
    display_name: String,
    /// What to give `signIn` as `username` after accepting with a password: their username, or else their email.
    username: Option<String>,
    /// When it stops working.
    expires_at: DateTime<Utc>,
}

impl From<Offer> for InvitationOffer {
    fn from(Offer { invitation, organization, member }: Offer) -> Self {
        Self {
            organization: organization.slug,
            organization_name: organization.name,
            display_name: member.display_name().to_owned(),
            username: member.username.or(member.email),
            expires_at: date(invitation.expires_at),
        }
    }
}
