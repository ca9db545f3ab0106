//! Passwords and issued tokens. Only instance callers get here, and whoever accepts an invitation.

use grantbook_shared::{
    Code, Result,
    error::Blame,
    input::UserTokenInput,
    limits::{LONGEST_TOKEN_SECONDS, TOKEN_SECONDS},
    name::{self, quoted},
};
use grantbook_store::{
    SECOND, Time, credentials,
    credentials::Token,
    rows::{Edited, GlobalRow, Kind, User},
};
use serde_json::json;

use crate::{
    auth::{secret::Secret, sign_in},
    change::{journal::Event, outcome::Touched, tx::Tx},
};

/// Sets a password, and signs the user out everywhere.
pub fn set_password(tx: &mut Tx, key: &str, hash: &str) -> Result<Touched> {
    let mut user = User::require(tx.db, key).on("user")?;
    let had_one = user.password_hash.replace(hash.to_owned()).is_some();
    user.touch(tx.now);
    user.update(tx.db)?;
    credentials::delete_tokens_of(tx.db, user.id)?;
    sign_in::forget_attempts(tx.db, &user)?;
    let [before, after] = [had_one, true].map(|has_one| Some(json!({ "hasPassword": has_one })));
    let summary = format!("Set the password of user {}", quoted(key));
    tx.record(None, Event { kind: Kind::User, subject: key.to_owned(), summary, before, after, mentions: Vec::new() })?;
    Ok(Touched::of(&user))
}

pub fn issue_token(tx: &mut Tx, input: &UserTokenInput, secret: &Secret) -> Result<Touched> {
    let seconds = input.expires_in_seconds.unwrap_or(TOKEN_SECONDS);
    if !(1..=LONGEST_TOKEN_SECONDS).contains(&seconds) {
        return Err(Code::Invalid
            .because(format!("A token lasts 1 to {LONGEST_TOKEN_SECONDS} seconds."))
            .on("expiresInSeconds"));
    }
    let user = User::require(tx.db, &input.user).on("user")?;
    if !user.active {
        return Err(Code::Invalid.because(format!("The user {} is inactive.", quoted(&user.key))).on("user"));
    }
    let expires_at = tx.now + Time::from(seconds) * SECOND;
    credentials::insert_token(
        tx.db,
        &Token {
            secret_hash: &secret.hash(),
            user_id: user.id,
            administrator_id: tx.caller.administrator().filter(|&id| id != user.id),
            created_at: tx.now,
            expires_at,
        },
    )?;
    if name::is_generated(&user.key) {
        credentials::add_token_holder(tx.db, user.id)?;
    }
    let event = Event {
        kind: Kind::UserToken,
        subject: user.key.clone(),
        summary: format!("Issued a token for user {}", quoted(&user.key)),
        before: None,
        after: Some(json!({ "user": user.key, "expiresInSeconds": seconds })),
        mentions: vec![(Kind::User, user.key.clone())],
    };
    tx.record(None, event)?;
    Ok(Touched { expires_at: Some(expires_at), ..Touched::of(&user) })
}
