//! The questions about one past moment.

use std::collections::HashMap;

use async_graphql::{Context, Object, SimpleObject};
use chrono::{DateTime, Utc};
use grantbook_core::access::{
    Subject,
    explain::{Explain, Explanation},
    lists, past,
};
use grantbook_shared::{Code, Result, input::AccessCheck};
use grantbook_store::{Id, date, rows::Row};

use super::objects::{PastExplanation, PastMember, PastPath};
use crate::schema::{
    connection::{Connection, Paging},
    session,
    texts::Texts,
};

/// Someone who had a permission.
#[derive(Clone, SimpleObject)]
pub struct PastHolder {
    #[graphql(flatten)]
    member: PastMember,
    /// Every path by which they had it.
    paths: Vec<PastPath>,
}

pub struct PastAccess(pub past::PastAccess);

impl PastAccess {
    /// No organization has an empty slug.
    fn slug(&self) -> Option<String> {
        Some(self.0.0.slug.clone().unwrap_or_default())
    }

    async fn explain(&self, ctx: &Context<'_>, check: AccessCheck, with_paths: bool) -> Result<Explanation> {
        let check = AccessCheck { organization: self.slug(), ..check };
        session(ctx)?.ask_past(&self.0, Explain { check, with_paths }).await
    }
}

/// What the access questions answered at one moment. They take and give names as those were then.
#[Object]
#[expect(clippy::too_many_arguments, reason = "they are the fields' arguments")]
impl PastAccess {
    /// The moment.
    async fn at(&self) -> DateTime<Utc> {
        date(self.0.0.time)
    }

    /// Whether a user had a permission. It is false for anything that was unknown then.
    async fn can_access(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's key.")] user: Option<String>,
        #[graphql(desc = "The username that the member had, in place of `user`.")] username: Option<String>,
        #[graphql(desc = "The key that the permission had.")] permission: String,
        #[graphql(desc = "The slug that a project had. Without it, the organization itself.")] project: Option<String>,
    ) -> Result<bool> {
        let check = AccessCheck { user, username, permission, project, organization: None };
        Ok(self.explain(ctx, check, false).await?.denial.is_none())
    }

    /// Every path by which a user had a permission, or the reason why they did not.
    async fn explain_access(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's key.")] user: Option<String>,
        #[graphql(desc = "The username that the member had, in place of `user`.")] username: Option<String>,
        #[graphql(desc = "The key that the permission had.")] permission: String,
        #[graphql(desc = "The slug that a project had. Without it, the organization itself.")] project: Option<String>,
    ) -> Result<PastExplanation> {
        self.explain(ctx, AccessCheck { user, username, permission, project, organization: None }, true)
            .await
            .map(Into::into)
    }

    /// The sorted keys of all permissions that a user had, implied ones included.
    async fn effective_permissions(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The user's key.")] user: Option<String>,
        #[graphql(desc = "The username that the member had, in place of `user`.")] username: Option<String>,
        #[graphql(desc = "The slug that a project had. Without it, the organization itself.")] project: Option<String>,
    ) -> Result<Texts> {
        let subject = Subject { user, username, organization: self.slug(), project };
        session(ctx)?.ask_past(&self.0, lists::EffectivePermissions(subject)).await.map(Texts)
    }

    /// Each user who had a permission, by display name. A permission or a project that was unknown then is `NOT_FOUND`.
    async fn permission_holders(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The key that the permission had.")] permission: String,
        #[graphql(desc = "The slug that a project had. Without it, the organization itself.")] project: Option<String>,
        #[graphql(desc = "In place of `project`: those who had it in any scope.", default_with = "Some(false)")]
        any_project: Option<bool>,
        #[graphql(desc = "Add those who would have had it after switching profile.", default_with = "Some(false)")]
        any_profile: Option<bool>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
    ) -> Result<Connection<PastHolder>> {
        if self.0.0.slug.is_none() {
            return Err(Code::NotFound.because("The organization did not exist at that time.").on("organization"));
        }
        let paging = Paging { first, after, search };
        let selected = ctx.look_ahead();
        let question = lists::Holders {
            permission,
            organization: self.slug(),
            project,
            any_project: any_project == Some(true),
            any_profile: any_profile == Some(true),
            window: paging.window(ctx)?,
            with_members: true,
            with_paths: [selected.field("nodes"), selected.field("edges").field("node")]
                .iter()
                .any(|it| it.field("paths").exists()),
        };
        let lists::HolderPage { page, members, explained, .. } = session(ctx)?.ask_past(&self.0, question).await?;
        let mut members: HashMap<_, _> = members.into_iter().map(|member| (member.key(), member)).collect();
        let mut paths: HashMap<Id, Vec<PastPath>> = HashMap::new();
        PastPath::all(explained).into_iter().for_each(|(user, path)| paths.entry(user).or_default().push(path));
        let holders = page.keys().into_iter().filter_map(|key| {
            Some(PastHolder { member: members.remove(&key)?.into(), paths: paths.remove(&key.id).unwrap_or_default() })
        });
        Ok(Connection::new(ctx, &paging, &page, holders))
    }
}
