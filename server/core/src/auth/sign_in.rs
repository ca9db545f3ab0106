//! Trading a password for a token.

use std::{net::IpAddr, time::Duration};

use grantbook_shared::{Code, Error, Result, input::SignInInput, limits::TOKEN_SECONDS};
use grantbook_store as store;
use grantbook_store::{
    Db, SECOND, Store, Time, WriteOptions,
    credentials::{self, Token},
    failed_sign_ins, lock,
    rows::{Row, User},
    security_events::EventKind,
};
use grantbook_support::fair_semaphore::{Priority, QuotaKey};

use super::{guessing, guessing::Counts, login, login::Login, password, secret::Secret};

/// Returns the token and when it expires.
pub async fn sign_in(store: &Store, input: SignInInput, address: IpAddr) -> Result<(Secret, Time)> {
    let login = Login::of(&input)?;
    let _permit = store.context.within(guessing::permit(address)).await?;
    let find = move |db: &mut Db| {
        let target = login.find(db)?;
        Ok((Counts::new(target.hash.clone(), address).pauses(db)?, target))
    };
    let (pauses, target) = store.look_up(find).await?;
    let counts = Counts::new(target.hash.clone(), address);
    pause(pauses.before).await;

    let options = WriteOptions::brief(QuotaKey::Address(address), Priority::Urgent);
    let hash = target.account.as_ref().and_then(|account| account.password_hash.clone());
    let is_right = password::verify(&input.password, hash).await?;
    let Some(account) = target.account.clone().filter(|account| is_right && account.active) else {
        // No deadline may keep a guess from being counted.
        let mut store = store.clone();
        store.context.deadline = None;
        let event = target.event(EventKind::SignInFailed, address);
        let note = move |db: &mut Db| counts.note_failure(db).and_then(|()| event.record(db));
        // Anyone can fail to sign in, so that preempts nothing.
        let options = WriteOptions::brief(QuotaKey::Address(address), Priority::Background);
        store.write(options, move |db| db.transaction(&note)).await?;
        pause(pauses.after_failure).await;
        return Err(wrong());
    };

    let token = Secret::user_token()?;
    let secret_hash = token.hash();
    let issue = move |db: &mut Db| {
        // The password may have been changed, or the user deactivated, while it was being verified.
        lock::share_account(db, account.id)?;
        let current = User::get(db, account.key())?;
        if !current.is_some_and(|user| user.active && user.password_hash == account.password_hash) {
            return Err(wrong());
        }
        let created_at = store::now();
        let expires_at = created_at + Time::from(TOKEN_SECONDS) * SECOND;
        counts.note_success(db)?;
        target.event(EventKind::SignedIn, address).record(db)?;
        credentials::insert_token(
            db,
            &Token { secret_hash: &secret_hash, user_id: account.id, created_at, expires_at, ..Token::default() },
        )?;
        Ok(expires_at)
    };
    Ok((token, store.write(options, move |db| db.transaction(&issue)).await?))
}

/// One address hashes one password at a time, so that it leaves room for the sign-ins of others.
pub async fn hash_for_visitor(store: &Store, password: &str, address: IpAddr) -> Result<String> {
    let _permit = store.context.within(guessing::permit(address)).await?;
    password::hash(password).await
}

async fn pause(time: Duration) {
    if !time.is_zero() {
        tokio::time::sleep(time).await;
    }
}

/// Lets a user whose password was just set try it at once.
pub fn forget_attempts(db: &mut Db, user: &User) -> Result<()> {
    login::hashes_of(db, user)?.iter().try_for_each(|hash| failed_sign_ins::forget(db, hash))
}

fn wrong() -> Error {
    Code::Unauthenticated.because("The user or the password is wrong.")
}
