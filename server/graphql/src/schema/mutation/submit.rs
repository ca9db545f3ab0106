//! From a mutation to the write path, and back.

use async_graphql::Context;
use grantbook_core::change::{Command, Outcome, Request};
use grantbook_shared::{Result, input::ChangeInput};

use crate::schema::{
    impact::Impact,
    payload::{Change, ChangeStep},
    session, without_index,
};

pub async fn submit(
    ctx: &Context<'_>,
    commands: Vec<Command>,
    dry_run: Option<bool>,
) -> Result<(Vec<ChangeStep>, Impact)> {
    let request = Request {
        commands,
        dry_run: dry_run == Some(true),
        with_impact: ctx.look_ahead().field("impact").exists(),
        ..Request::default()
    };
    let Outcome { steps, impact, is_impact_missing, may_see_people, .. } = session(ctx)?.submit(request).await?;
    Ok((steps.into_iter().map(ChangeStep).collect(), Impact { impact, is_missing: is_impact_missing, may_see_people }))
}

pub async fn submit_one(ctx: &Context<'_>, command: Command, dry_run: Option<bool>) -> Result<Change> {
    let (mut steps, impact) = submit(ctx, vec![command], dry_run).await.map_err(without_index)?;
    Ok(Change { impact, step: steps.pop().unwrap_or(ChangeStep(Default::default())) })
}

pub async fn submit_change(ctx: &Context<'_>, change: ChangeInput, dry_run: Option<bool>) -> Result<Change> {
    submit_one(ctx, Command::Change(change), dry_run).await
}
