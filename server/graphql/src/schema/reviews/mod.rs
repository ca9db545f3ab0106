//! Access reviews.

mod item;

use async_graphql::{Context, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};
use grantbook_core::access::reviews::{ItemPage, OneReview, ReviewDetails, ReviewPage};
use grantbook_shared::Result;
use grantbook_store::{date, node_id::NodeId};

use self::item::{ReviewItem, ReviewItemFilter};
use super::{
    Nullable,
    connection::{Connection, Paging},
    nullable, session,
};

/// A member who decides on a review's items.
#[derive(SimpleObject)]
struct Reviewer {
    /// The user's key.
    key: String,
    /// What the organization calls them.
    display_name: String,
}

pub struct Review(pub ReviewDetails);

/// A dated snapshot of an organization's access, in which reviewers mark what is to go.
#[Object]
impl Review {
    /// What `review`, `finishReview` and the export of its evidence take.
    async fn id(&self) -> ID {
        NodeId::of(&self.0.review).into()
    }

    /// What it is called.
    async fn name(&self) -> &str {
        &self.0.review.name
    }

    /// The slug of the project that it is limited to, as it was.
    async fn project(&self) -> Option<&str> {
        self.0.review.project.as_deref()
    }

    /// The slug of the team that it is limited to, as it was.
    async fn team(&self) -> Option<&str> {
        self.0.review.team.as_deref()
    }

    /// The key of the permission that it is limited to, as it was.
    async fn permission(&self) -> Option<&str> {
        self.0.review.permission.as_deref()
    }

    /// The moment of its snapshot.
    async fn started_at(&self) -> DateTime<Utc> {
        date(self.0.review.created_at)
    }

    /// The display name of the user, or the name of the API key, that started it.
    async fn started_by(&self) -> &str {
        &self.0.review.started_by_name
    }

    /// When the review began that its items are compared with: the last finished one of this scope, or of the whole organization.
    async fn previous_started_at(&self) -> Option<DateTime<Utc>> {
        self.0.review.previous_started_at.map(date)
    }

    /// Null while it is open.
    async fn finished_at(&self) -> Option<DateTime<Utc>> {
        self.0.review.finished_at.map(date)
    }

    /// The display name of the user, or the name of the API key, that finished it.
    async fn finished_by(&self) -> Option<&str> {
        self.0.review.finished_by_name.as_deref()
    }

    /// The change that finished it and applied its revocations.
    async fn change_id(&self) -> Option<ID> {
        self.0.review.change_id.clone().map(ID)
    }

    /// Those who decide. While there is none, `ADMIN` keys and instance callers do.
    async fn reviewers(&self) -> Vec<Reviewer> {
        self.0
            .reviewers
            .iter()
            .map(|it| Reviewer { key: it.user_key.clone(), display_name: it.display_name().to_owned() })
            .collect()
    }

    /// How many items it has.
    async fn item_count(&self) -> i64 {
        self.0.review.item_count
    }

    /// How many of them are marked to be kept.
    async fn keep_count(&self) -> i64 {
        self.0.review.keep_count
    }

    /// How many of them are marked to be revoked.
    async fn revoke_count(&self) -> i64 {
        self.0.review.revoke_count
    }

    /// Whether the caller may decide on items.
    async fn viewer_can_decide(&self) -> bool {
        self.0.rights.decide
    }

    /// Whether the caller may name its reviewers and cancel it.
    async fn viewer_can_update(&self) -> bool {
        self.0.rights.manage
    }

    /// Whether the caller may finish it. A guard may still refuse, as a dry run shows.
    async fn viewer_can_finish(&self) -> bool {
        self.0.rights.finish
    }

    /// Its items: each person's together, by their name, and then the teams' roles.
    async fn items(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Which items to list.")] filter: Option<ReviewItemFilter>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<ReviewItem>> {
        let (paging, review) = (Paging { first, after, search }, NodeId::of(&self.0.review).to_string());
        let page =
            session(ctx)?.ask(ItemPage { review, filter: filter.map(Into::into), window: paging.window(ctx)? }).await?;
        Ok(Connection::new(ctx, &paging, &page, page.rows.iter().map(|(_, details)| ReviewItem(details.clone()))))
    }
}

#[derive(Default)]
pub struct ReviewQueries;

#[Object]
impl ReviewQueries {
    /// An organization's reviews, newest first. A member sees those that they have a part in. With `grantbook.audit.view`,
    /// they see all.
    async fn reviews(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The organization's slug. A bound key may leave it out.")] organization: Option<String>,
        #[graphql(desc = "Only the open ones, or only the finished ones.")] open: Option<bool>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<Review>> {
        let paging = Paging { first, after, search };
        let page = session(ctx)?.ask(ReviewPage { organization, open, window: paging.window(ctx)? }).await?;
        Ok(Connection::new(ctx, &paging, &page, page.rows.iter().map(|(_, details)| Review(details.clone()))))
    }

    /// One review. Null if there is none, or the caller may not see it.
    async fn review(&self, ctx: &Context<'_>, #[graphql(desc = "Its `id`.")] id: ID) -> Nullable<Review> {
        nullable(async { Ok(session(ctx)?.ask(OneReview(id.0)).await?.map(Review)) }).await
    }
}
