//! The questions about a past period.

use async_graphql::{Context, Object, SimpleObject};
use chrono::{DateTime, Utc};
use grantbook_core::access::period::{AccessDifference, PastPeriod, PeriodHolderPage, PeriodHolders};
use grantbook_shared::Result;
use grantbook_store::{
    RowKey, date,
    page::{Page, Position},
};

use super::objects::PastMember;
use crate::schema::{
    connection::{Connection, Paging},
    impact::Impact,
    session,
};

/// A time during which someone had a permission without a break.
#[derive(Clone, SimpleObject)]
pub struct HeldPeriod {
    /// When they got it, or the start of the period that was asked about.
    from: DateTime<Utc>,
    /// When they lost it. Null if they still had it at the end of that period.
    until: Option<DateTime<Utc>>,
}

/// Someone who had a permission at some moment of a period, with the names that they had last in it.
#[derive(Clone, SimpleObject)]
pub struct PeriodHolder {
    #[graphql(flatten)]
    member: PastMember,
    /// When they had it, in order.
    periods: Vec<HeldPeriod>,
}

pub struct AccessPeriod(pub PastPeriod);

/// An organization's access over a period.
#[Object]
impl AccessPeriod {
    /// Its first moment.
    async fn from(&self) -> DateTime<Utc> {
        date(self.0.from)
    }

    /// Its last moment.
    async fn to(&self) -> DateTime<Utc> {
        date(self.0.to.unwrap_or(self.0.from))
    }

    /// Each user who had a permission at any moment of it, however briefly. The oldest account comes first.
    async fn permission_holders(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The permission's key. Today's also covers the time before a rename.")] permission: String,
        #[graphql(desc = "A project's slug. Without it, the organization itself.")] project: Option<String>,
        #[graphql(desc = "In place of `project`: those who had it in any scope.", default_with = "Some(false)")]
        any_project: Option<bool>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
    ) -> Result<Connection<PeriodHolder>> {
        let paging = Paging { first, after, search: None };
        let window = paging.window(ctx)?;
        let page = (window.after.map_or(0, |position| position.key.id), window.first.unwrap_or(0));
        let question =
            PeriodHolders { period: self.0.clone(), permission, project, any_project: any_project == Some(true), page };
        let PeriodHolderPage { holders, has_more, total, to } = session(ctx)?.ask(question).await?;
        let position = |user| (Position { sort: String::new(), key: RowKey::global(user) }, ());
        let rows = holders.iter().map(|(member, _)| position(member.user_id)).collect();
        let holders = holders.into_iter().map(|(member, periods)| {
            let periods = periods
                .into_iter()
                .map(|it| HeldPeriod { from: date(it.start), until: (it.end <= to).then(|| date(it.end)) });
            PeriodHolder { member: member.into(), periods: periods.collect() }
        });
        Ok(Connection::new(ctx, &paging, &Page { rows, has_more, total: total as i64 }, holders))
    }

    /// Who has more at its end than at its start, and who has less. What came and went in between is not in it.
    async fn difference(&self, ctx: &Context<'_>) -> Result<Impact> {
        let impact = session(ctx)?.ask(AccessDifference(self.0.clone())).await?;
        Ok(Impact { impact, is_missing: false, may_see_people: true })
    }
}
