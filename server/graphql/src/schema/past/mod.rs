//! Past access. Its answers have types of their own, so that none can be taken for a check.

mod moment;
mod objects;
mod period;

use async_graphql::{Context, Object};
use chrono::{DateTime, Utc};
use grantbook_core::access::{
    past::{HistoryStart, PastMoment},
    period::PastPeriod,
};
use grantbook_shared::Result;
use grantbook_store::date;

use self::{moment::PastAccess, period::AccessPeriod};
use super::session;

#[derive(Default)]
pub struct PastQueries;

#[Object]
impl PastQueries {
    /// An organization's access as it was at one moment. It needs `grantbook.audit.view`.
    async fn past_access(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The organization's slug. A bound key may leave it out.")] organization: Option<String>,
        #[graphql(desc = "The moment. A change counts from the `createdAt` of its audit entries on.")] at: DateTime<
            Utc,
        >,
    ) -> Result<PastAccess> {
        session(ctx)?.ask(PastMoment { organization, at: at.timestamp_micros() }).await.map(PastAccess)
    }

    /// An organization's access over a period, to which both of its ends belong. It needs `grantbook.audit.view`.
    async fn access_between(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The organization's slug. A bound key may leave it out.")] organization: Option<String>,
        #[graphql(desc = "Its first moment.")] from: DateTime<Utc>,
        #[graphql(desc = "Its last moment. Without it, or if it is in the future, now.")] to: Option<DateTime<Utc>>,
    ) -> Result<AccessPeriod> {
        let period = PastPeriod { organization, from: from.timestamp_micros(), to: to.map(|to| to.timestamp_micros()) };
        let (_, to) = session(ctx)?.ask(period.clone()).await?;
        Ok(AccessPeriod(PastPeriod { to: Some(to), ..period }))
    }

    /// The earliest moment that can be asked about: when the database was made or upgraded, or how far retention has come.
    async fn history_begins_at(&self, ctx: &Context<'_>) -> Result<DateTime<Utc>> {
        session(ctx)?.ask(HistoryStart).await.map(date)
    }
}
