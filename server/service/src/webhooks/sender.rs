//! Sends one webhook's events, for as long as this server holds its lease and the receiver takes them.

use std::{
    sync::LazyLock,
    time::{Duration, SystemTime},
};

use grantbook_core::auth::secret;
use grantbook_shared::{Code, Result, wording::root_cause};
use grantbook_store::{
    self as store, Db, Id, Store, Time, WriteOptions, events,
    webhooks::{DeliveryProgress, Lease, LeaseRelease, Webhook},
};
use grantbook_support::fair_semaphore::{Priority, QuotaKey};
use reqwest::{Client, Response, StatusCode, header::RETRY_AFTER, redirect::Policy};
use tokio::{
    sync::watch,
    time::{Instant, sleep, timeout_at},
};

use super::message;

const LEASE: Duration = Duration::from_secs(6);
/// How often the lease is renewed and the position stored. A crash repeats the deliveries of about this long.
const RENEWAL: Duration = Duration::from_secs(1);
const TIMEOUT: Duration = Duration::from_secs(15);
const LONGEST_PAUSE: Duration = Duration::from_secs(10 * 60);
const LONGEST_RETRY_AFTER: Duration = Duration::from_secs(24 * 60 * 60);
const BATCH: usize = 100;
/// So much of an answer is read, so that its connection can be used again.
const ANSWER_BYTES: usize = 64 << 10;

pub async fn run(store: Store, webhook: Id) {
    if let Err(error) = send_under_lease(&store, webhook).await {
        tracing::warn!(webhook, cause = error.message, "cannot deliver to a webhook");
    }
}

async fn send_under_lease(store: &Store, id: Id) -> Result<()> {
    let lease = Lease { webhook: id, token: secret::random_hex::<12>()?, length: micros(LEASE) };
    let (taken_at, own) = (Instant::now(), lease.clone());
    let Some(webhook) = write(store, move |db| own.take(db)).await? else { return Ok(()) };
    let Webhook { position, delivered_at, failures, last_error, .. } = webhook.clone();
    let progress = watch::Sender::new(DeliveryProgress { position, delivered_at, failures, last_error });
    let release = tokio::select! {
        biased;
        () = keep_lease(store, &lease, &progress, taken_at) => Ok(LeaseRelease::Pause(0)),
        release = send_all(store, &webhook, &progress) => release,
    };
    let (progress, ending) =
        (progress.borrow().clone(), release.clone().unwrap_or(LeaseRelease::Pause(micros(RENEWAL))));
    write(store, move |db| if lease.save(db, &progress, Some(ending))? { Ok(()) } else { lease.acknowledge_loss(db) })
        .await?;
    release.map(drop)
}

/// Returns when the lease is lost, or is about to run out.
async fn keep_lease(store: &Store, lease: &Lease, progress: &watch::Sender<DeliveryProgress>, mut renewed_at: Instant) {
    while renewed_at.elapsed() < LEASE - 2 * RENEWAL {
        sleep(RENEWAL).await;
        let (start, lease, progress) = (Instant::now(), lease.clone(), progress.borrow().clone());
        let renewal = write(store, move |db| lease.save(db, &progress, None));
        if !matches!(timeout_at(renewed_at + LEASE - RENEWAL, renewal).await, Ok(Ok(true))) {
            return;
        }
        renewed_at = start;
    }
}

async fn send_all(
    store: &Store,
    webhook: &Webhook,
    progress: &watch::Sender<DeliveryProgress>,
) -> Result<LeaseRelease> {
    let client = client()?;
    loop {
        let position = progress.borrow().position;
        let own = webhook.clone();
        let next = move |db: &mut Db| Ok((obstacle(db, &own, position)?, events::after(db, position, BATCH)?));
        let (obstacle, events) = store.read(move |db| db.snapshot(&next)).await?;
        if let Some(cause) = obstacle {
            progress.send_modify(|progress| progress.last_error = Some(cause.to_owned()));
            return Ok(LeaseRelease::Disable);
        }
        if events.is_empty() {
            return Ok(LeaseRelease::Pause(0));
        }
        for (position, entry) in events {
            match message::request(client, webhook, position, &entry, store::now()).send().await {
                Ok(answer) if answer.status().is_success() => {
                    let delivered_at = Some(store::now());
                    progress.send_replace(DeliveryProgress { position, delivered_at, ..DeliveryProgress::default() });
                    drain(answer).await;
                }
                failure => return Ok(note_failure(webhook, progress, failure)),
            }
        }
    }
}

/// Why a webhook must not go on from this position.
fn obstacle(db: &mut Db, webhook: &Webhook, position: i64) -> Result<Option<&'static str>> {
    Ok(if webhook.has_lost_its_key(db)? {
        Some("The API key that set it up has ended. Check its address, rotate its secret and enable it.")
    } else if position < events::range(db)?.start {
        Some("Retention has deleted events that it had not delivered. Skip them, and enable it again.")
    } else {
        None
    })
}

fn note_failure(
    webhook: &Webhook,
    progress: &watch::Sender<DeliveryProgress>,
    failure: reqwest::Result<Response>,
) -> LeaseRelease {
    let cause = match &failure {
        Ok(answer) if answer.status().is_redirection() => {
            format!("The receiver answered {}. No redirect is followed.", answer.status())
        }
        Ok(answer) => format!("The receiver answered {}.", answer.status()),
        Err(failure) if failure.is_timeout() => {
            format!("The receiver did not answer within {} seconds.", TIMEOUT.as_secs())
        }
        Err(failure) => format!("Cannot reach the receiver: {}.", root_cause(failure)),
    };
    tracing::warn!(webhook = webhook.id, cause, "a delivery failed");
    let backoff = Duration::from_secs(1 << progress.borrow().failures.min(20)).min(LONGEST_PAUSE);
    progress.send_modify(|progress| (progress.failures, progress.last_error) = (progress.failures + 1, Some(cause)));
    match failure {
        Ok(answer) if answer.status() == StatusCode::GONE => LeaseRelease::Disable,
        failure => LeaseRelease::Pause(micros(backoff.max(failure.ok().and_then(retry_after).unwrap_or_default()))),
    }
}

fn retry_after(answer: Response) -> Option<Duration> {
    let text = answer.headers().get(RETRY_AFTER)?.to_str().ok()?.trim();
    let until_date = || httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).ok();
    Some(text.parse().ok().map(Duration::from_secs).or_else(until_date)?.min(LONGEST_RETRY_AFTER))
}

async fn drain(mut answer: Response) {
    let mut bytes = 0;
    while bytes < ANSWER_BYTES
        && let Ok(Some(chunk)) = answer.chunk().await
    {
        bytes += chunk.len();
    }
}

fn client() -> Result<&'static Client> {
    static CLIENT: LazyLock<reqwest::Result<Client>> = LazyLock::new(|| {
        let agent = concat!("grantbook/", env!("CARGO_PKG_VERSION"));
        Client::builder().timeout(TIMEOUT).redirect(Policy::none()).user_agent(agent).build()
    });
    CLIENT.as_ref().map_err(|failure| Code::Internal.because(format!("Cannot make an HTTP client: {failure}.")))
}

/// A sender's writes preempt no change. Behind a long one on SQLite it stops sending, and stores its progress afterwards.
async fn write<T: Send + 'static>(
    store: &Store,
    work: impl Fn(&mut Db) -> Result<T> + Send + Sync + 'static,
) -> Result<T> {
    store.write(WriteOptions::brief(QuotaKey::Instance, Priority::Background), move |db| db.transaction(&work)).await
}

fn micros(time: Duration) -> Time {
    time.as_micros() as Time
}
