//! Passwords and issued tokens. Only instance callers get here, and whoever accepts an invitation.

use grantbook_shared::{
    Code, Result,
    error::Blame,
    limits::{LONGEST_TOKEN_SECONDS, TOKEN_SECONDS},
    name::{self, quoted},
    v2::UserTokenInput,
};
use grantbook_store::{
    OrgId, RowKey, SECOND, Time, credentials,
    credentials::Token,
    rows::{Edited, GlobalRow, Kind, Member, Organization, Row, User},
};
use serde_json::json;

use crate::{
    auth::{secret::Secret, sign_in},
    change::{audited::Audited, journal::Event, outcome::Touched, tx::Tx},
};

/// Sets a password, and signs the user out everywhere.
pub fn set_password(tx: &mut Tx, key: &str, hash: &str) -> Result<Touched> {
    let mut user = User::require(tx.db, key).on("user")?;
    // A repeated request brings the stored hash.
    if user.password_hash.as_deref() == Some(hash) {
        return Ok(Touched::of(&user));
    }
    let had_one = user.password_hash.replace(hash.to_owned()).is_some();
    user.touch(tx.now);
    user.update(tx.db)?;
    credentials::delete_tokens_of(tx.db, &user)?;
    sign_in::forget_attempts(tx.db, &user)?;
    let [before, after] = [had_one, true].map(|has_one| Some(json!({ "hasPassword": has_one })));
    let summary = format!("Set the password of user {}", quoted(user.title()));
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
    let organization = input.organization.as_deref().map(|slug| organization_of(tx, &user, slug)).transpose()?;
    let impersonator = input.actor.as_deref().map(|actor| impersonator(tx, actor)).transpose().on("actor")?;
    let expires_at = tx.now + Time::from(seconds) * SECOND;
    credentials::insert_token(
        tx.db,
        &Token {
            secret_hash: &secret.hash(),
            user_id: user.id,
            administrator_id: tx.caller.administrator().filter(|&id| id != user.id),
            created_at: tx.now,
            expires_at,
            bound_to: organization.as_ref().map(|organization| OrgId(organization.id)),
            impersonator: impersonator.as_deref(),
        },
    )?;
    if name::is_generated(&user.key) {
        credentials::add_token_holder(tx.db, user.id)?;
    }
    let mut summary = format!("Issued a token for user {}", quoted(user.title()));
    let mut state = json!({ "user": user.key, "expiresInSeconds": seconds });
    if let Some(organization) = organization {
        summary += &format!(" in {}", quoted(&organization.name));
        state["organization"] = organization.slug.into();
    }
    if let Some(impersonator) = impersonator {
        summary += &format!(", with the actor {}", quoted(&impersonator));
        state["actor"] = impersonator.into();
    }
    let event = Event {
        kind: Kind::UserToken,
        subject: user.key.clone(),
        summary,
        before: None,
        after: Some(state),
        mentions: vec![(Kind::User, user.key.clone())],
    };
    tx.record(None, event)?;
    Ok(Touched { expires_at: Some(expires_at), ..Touched::of(&user) })
}

fn organization_of(tx: &mut Tx, user: &User, slug: &str) -> Result<Organization> {
    let organization = Organization::require(tx.db, slug).on("organization")?;
    if Member::get(tx.db, RowKey::new(OrgId(organization.id), user.id))?.is_none() {
        let message = format!("The user {} is no member of {}.", quoted(user.title()), quoted(&organization.name));
        return Err(Code::NotFound.because(message).on("organization"));
    }
    Ok(organization)
}

/// Any name will do. The key or the email of an account becomes its key, so that the token ends with that account.
fn impersonator(tx: &mut Tx, actor: &str) -> Result<String> {
    let actor = name::label(actor)?;
    match User::find(tx.db, actor)?.or(User::with_emails(tx.db, &[actor])?.pop()) {
        Some(account) if !account.active => {
            Err(Code::Invalid.because(format!("The user {} is inactive.", quoted(actor))))
        }
        Some(account) => Ok(account.key),
        None => Ok(actor.to_owned()),
    }
}
