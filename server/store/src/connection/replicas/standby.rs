//! One standby, and whether it is worth asking. That only saves time: each piece of work is preceded by its own proof.

use std::{pin::pin, sync::Arc, time::Duration};

use grantbook_shared::{Code, Result};
use grantbook_support::metrics;
use tokio::{
    sync::watch,
    time::{sleep, timeout},
};
use tracing::{Instrument, Span};

use super::{
    position::{Position, Positions},
    replay,
    replay::Replay,
};
use crate::{
    Db, Location, Store,
    connection::{
        pools::Pools,
        postgres::{Destination, standby_url},
    },
};

/// How often it is looked at.
const INTERVAL: Duration = Duration::from_millis(250);
/// After so long without an answer to that, the work that waits for it goes to the primary.
const UNRESPONSIVE_AFTER: Duration = Duration::from_secs(1);
/// How often, and with what pauses, it is asked whether it has caught up.
const TRIES: usize = 10;
const PAUSE: Duration = Duration::from_micros(500);
/// After so many looks in a row, being behind is worth a line in the log.
const LASTING: usize = 8;

#[derive(Clone, Copy, PartialEq)]
enum State {
    InUse,
    PassedOver,
    Silent,
}

/// What the log last said of it.
#[derive(PartialEq)]
enum Logged {
    Nothing,
    InUse,
    Trouble(String),
}

pub struct Standby {
    /// What the metrics call it. They need no credential, so it is not the host.
    pub name: String,
    pub store: Store,
    location: Location,
    state: watch::Sender<State>,
}

impl Standby {
    pub fn new(number: usize, given: &str, lifetime: Duration) -> Result<Self> {
        let invalid = |advice: &str| Code::Invalid.because(format!("Replica {number} {advice}"));
        let Ok(location @ Location::Postgres(_)) = given.parse() else {
            return Err(invalid("must be a URL such as postgres://USER:PASSWORD@HOST/NAME."));
        };
        let url = standby_url(given).filter(|_| given.matches("://").count() == 1);
        let url = url.ok_or_else(|| invalid("names several hosts. Give --replica once for each."))?;
        let pools = Pools::of_postgres(Destination::standby(&url), std::slice::from_ref(&url), lifetime);
        let store = Store::of(pools.map_err(|cause| Code::Internal.because(cause))?);
        Ok(Self { name: format!("replica_{number}"), store, location, state: watch::Sender::new(State::PassedOver) })
    }

    /// Tells its failures from the primary's in the log.
    pub fn span(&self) -> Span {
        tracing::error_span!("standby", name = self.name)
    }

    pub fn is_in_use(&self) -> bool {
        *self.state.borrow() == State::InUse
    }

    /// Passes it over until it is next looked at.
    pub fn rest(&self) {
        if self.is_in_use() {
            self.set(State::PassedOver);
        }
    }

    pub async fn falls_silent(&self) {
        self.state.subscribe().wait_for(|state| *state == State::Silent).await.ok();
    }

    /// Fails unless the server of this connection has reached the position.
    pub fn require(&self, db: &mut Db, position: &Position) -> Result<()> {
        if catch_up(db, position).inspect_err(|_| self.rest())?.is_complete {
            return Ok(());
        }
        self.rest();
        Err(Code::Unavailable.because("The standby is behind."))
    }

    pub async fn keep_watching(&self, primary: &Store, positions: &Positions) {
        self.set(State::PassedOver);
        let (mut logged, mut times_behind) = (Logged::Nothing, 0);
        loop {
            let replay = match positions.after_now(primary).await {
                Ok(position) => self.look(position, &mut logged).await,
                Err(error) => {
                    Err(Code::Unavailable.because(format!("the primary gave no position: {}", error.message)))
                }
            };
            let is_complete = replay.as_ref().is_ok_and(|replay| replay.is_complete);
            self.set(if is_complete { State::InUse } else { State::PassedOver });
            metrics::replica_lag(&self.name, replay.as_ref().ok().map(|replay| replay.lag));
            times_behind = if is_complete { 0 } else { times_behind + 1 };
            let news = match &replay {
                Ok(_) if is_complete => Logged::InUse,
                Ok(_) => Logged::Trouble("it lacks changes that the primary has".to_owned()),
                Err(error) => {
                    Logged::Trouble(Vec::from_iter(self.location.censor(&error.message).split_whitespace()).join(" "))
                }
            };
            let is_brief = replay.is_ok() && (1..LASTING).contains(&times_behind);
            if !is_brief {
                self.log(news, &mut logged);
            }
            sleep(if replay.is_ok() { INTERVAL } else { UNRESPONSIVE_AFTER }).await;
        }
    }

    async fn look(&self, position: Arc<Position>, logged: &mut Logged) -> Result<Replay> {
        let mut looking = pin!(self.store.look_up(move |db| catch_up(db, &position)).instrument(self.span()));
        if let Ok(replay) = timeout(UNRESPONSIVE_AFTER, &mut looking).await {
            return replay;
        }
        self.set(State::Silent);
        if !matches!(logged, Logged::Trouble(_)) {
            self.log(Logged::Trouble("it does not answer".to_owned()), logged);
        }
        metrics::replica_lag(&self.name, None);
        looking.await
    }

    fn set(&self, state: State) {
        self.state.send_if_modified(|known| {
            metrics::replica_in_use(&self.name, state == State::InUse);
            std::mem::replace(known, state) != state
        });
    }

    fn log(&self, news: Logged, logged: &mut Logged) {
        if news == *logged {
            return;
        }
        if let Logged::Trouble(cause) = &news {
            tracing::warn!(name = self.name, at = %self.location, cause, "a standby is passed over");
        } else {
            tracing::info!(name = self.name, at = %self.location, "a standby is in use");
        }
        *logged = news;
    }
}

/// Waits a few milliseconds, which a standby that keeps up needs for the latest change.
fn catch_up(db: &mut Db, position: &Position) -> Result<Replay> {
    for _ in 1..TRIES {
        let replay = replay::compare(db, position)?;
        if replay.is_complete {
            return Ok(replay);
        }
        std::thread::sleep(PAUSE);
    }
    replay::compare(db, position)
}
