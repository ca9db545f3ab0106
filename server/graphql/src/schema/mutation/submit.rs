//! From a mutation to the write path, and back.

use async_graphql::Context;
use grantbook_core::change::{Command, Outcome, Request};
use grantbook_shared::{Result, v2::ChangeInput};

use crate::schema::{
    impact::Impact,
    payload::{Change, ChangeStep},
    session, without_index,
};

pub async fn submit(
    ctx: &Context<'_>,
    mut request: Request,
    dry_run: Option<bool>,
) -> Result<(Vec<ChangeStep>, Impact)> {
    (request.dry_run, request.with_impact) = (dry_run == Some(true), ctx.look_ahead().field("impact").exists());
    let Outcome { steps, impact, is_impact_missing, may_see_people, .. } = session(ctx)?.submit(request).await?;
    Ok((steps.into_iter().map(ChangeStep).collect(), Impact { impact, is_missing: is_impact_missing, may_see_people }))
}

pub async fn submit_one(ctx: &Context<'_>, command: Command, dry_run: Option<bool>) -> Result<Change> {
    let (mut steps, impact) = submit(ctx, command.into(), dry_run).await.map_err(without_index)?;
    Ok(Change { impact, step: steps.pop().unwrap_or(ChangeStep(Default::default())) })
}

pub async fn submit_change(ctx: &Context<'_>, change: ChangeInput, dry_run: Option<bool>) -> Result<Change> {
    submit_one(ctx, Command::Change(change), dry_run).await
}
