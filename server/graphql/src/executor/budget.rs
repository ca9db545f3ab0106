//! Makes the values of an answer one at a time, and counts them. An estimate from page sizes would refuse ordinary
//! nested queries, whose lists are mostly short.

use std::sync::{
    Arc,
    atomic::{AtomicUsize, Ordering},
};

use apollo_compiler::ast::OperationType;
use async_graphql::{
    ServerResult, Value,
    extensions::{ExtensionContext, NextResolve, ResolveInfo},
};
use grantbook_shared::{
    Code, Error,
    limits::{COST, DEPTH},
};
use tokio::sync::{Mutex, MutexGuard, Notify};

use super::measure;

/// A text costs one more for each so many bytes.
const BYTES: usize = 100;
/// How much work is done before other requests get the thread.
const SLICE: usize = 1_000;

pub struct Budget {
    spent: AtomicUsize,
    alarm: Notify,
    /// One for each level of fields, and of the lists between them.
    levels: [Mutex<()>; 2 * DEPTH],
}

impl Default for Budget {
    fn default() -> Self {
        Self { spent: 0.into(), alarm: Notify::new(), levels: std::array::from_fn(|_| Mutex::default()) }
    }
}

impl Budget {
    fn spent(&self) -> usize {
        self.spent.load(Ordering::Relaxed)
    }

    pub fn is_within(&self) -> bool {
        self.spent() <= COST
    }

    pub async fn exceeded(&self) {
        self.alarm.notified().await;
    }

    /// Has the answer made depth first. The library would begin all values of a level at once, at some 16 KB each.
    /// That takes no more statements, since the first of several siblings loads for them all.
    async fn lock_level(&self, level: usize) -> Option<MutexGuard<'_, ()>> {
        let lock = self.levels.get(level)?;
        Some(if let Ok(at_once) = lock.try_lock() { at_once } else { lock.lock().await })
    }

    /// Past the limit it never returns, and the executor drops the request.
    async fn spend(&self, cost: usize) {
        let before = self.spent.fetch_add(cost, Ordering::Relaxed);
        if before + cost > COST {
            self.alarm.notify_one();
            std::future::pending::<()>().await;
        } else if before / SLICE != (before + cost) / SLICE {
            tokio::task::yield_now().await;
        }
    }
}

pub fn refusal(kind: OperationType) -> Error {
    let changes = if kind == OperationType::Mutation {
        " Any change that it has stored so far stays, and its later fields were not run."
    } else {
        ""
    };
    Code::LimitExceeded
        .because(format!("An answer has at most {COST} values. Ask for smaller pages or fewer fields.{changes}"))
}

/// Makes one value, after those before it, and pays for it.
pub async fn metered(
    ctx: &ExtensionContext<'_>,
    info: ResolveInfo<'_>,
    next: NextResolve<'_>,
) -> ServerResult<Option<Value>> {
    // A subscription has none: it has few fields, and no end of events.
    let Some(budget) = ctx.data_opt::<Arc<Budget>>() else { return next.run(ctx, info).await };
    let _level = budget.lock_level(info.path_node.parents().count()).await;
    budget.spend(1).await;
    let before = budget.spent();
    let is_text = ["String", "String!", "JSON"].contains(&info.return_type);
    let value = next.run(ctx, info).await?;
    let cost = match &value {
        Some(text) if is_text => measure::size(text) / BYTES,
        // These items were made at once, and so have not come by here.
        Some(Value::List(items)) if budget.spent() == before => {
            items.iter().map(|item| 1 + measure::size(item) / BYTES).sum()
        }
        _ => 0,
    };
    if cost > 0 {
        budget.spend(cost).await;
    }
    Ok(value)
}
