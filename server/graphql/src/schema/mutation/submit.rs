//! From a mutation to the write path, and back.

use async_graphql::Context;
use grantbook_core::change::{Command, Outcome, Request};
use grantbook_shared::{Result, v2::ChangeInput};

use crate::schema::{
    impact::Impact,
    payload::{Change, ChangeStep, Changes},
    session, without_index,
};

pub async fn submit(ctx: &Context<'_>, mut request: Request, dry_run: Option<bool>) -> Result<Changes> {
    (request.dry_run, request.with_impact) = (dry_run == Some(true), ctx.look_ahead().field("impact").exists());
    let Outcome { change_id, steps, impact, is_impact_missing, may_see_people, .. } =
        session(ctx)?.submit(request).await?;
    Ok(Changes {
        change_id: change_id.map(Into::into),
        changed: steps.iter().any(|step| step.changed),
        impact: Impact { impact, is_missing: is_impact_missing, may_see_people },
        steps: steps.into_iter().map(ChangeStep).collect(),
    })
}

pub async fn submit_one(
    ctx: &Context<'_>,
    command: Command,
    dry_run: Option<bool>,
    reason: Option<String>,
) -> Result<Change> {
    let request = Request { reason, ..command.into() };
    let Changes { change_id, impact, mut steps, .. } = submit(ctx, request, dry_run).await.map_err(without_index)?;
    Ok(Change { change_id, impact, step: steps.pop().unwrap_or(ChangeStep(Default::default())) })
}

pub async fn submit_change(
    ctx: &Context<'_>,
    change: ChangeInput,
    dry_run: Option<bool>,
    reason: Option<String>,
) -> Result<Change> {
    submit_one(ctx, Command::Change(change), dry_run, reason).await
}
