//! What a session does with passwords and invitations, for which a caller may have no credential yet.

use std::sync::atomic::Ordering;

use grantbook_core::{
    auth::{self, Credential, Requirement, invitation::Offer, password, secret::Secret, sign_in},
    change::{Command, Request},
};
use grantbook_shared::{
    Code, Result,
    error::Blame,
    input::{PasswordInput, SignInInput},
    limits::PASSWORDS,
    v2::ChangeInput,
};
use grantbook_store::{
    Time, WriteOptions, credentials,
    rows::{GlobalRow, User},
};
use grantbook_support::fair_semaphore::Priority;

use super::Session;

impl Session {
    pub async fn sign_in(&self, input: SignInInput) -> Result<(Secret, Time)> {
        self.require_within_limits()?;
        self.take_password_try("A request can sign in only once.")?;
        sign_in::sign_in(&self.store, input, self.address).await
    }

    fn take_password_try(&self, refusal: &str) -> Result<()> {
        self.require_passwords_allowed()?;
        if self.tried_password.swap(true, Ordering::Relaxed) {
            Err(Code::LimitExceeded.because(refusal))
        } else {
            Ok(())
        }
    }

    pub async fn offer(&self, secret: String) -> Result<Offer> {
        self.require_within_limits()?;
        self.store.read(move |db| db.snapshot(|db| Offer::find(db, &secret))).await
    }

    /// Hashes a request's passwords before it waits for a lock. Hashing is costly, so the caller or the secret is checked first.
    pub(super) async fn hash_passwords(&self, request: &mut Request) -> Result<()> {
        let mut count = 0;
        for (index, command) in request.commands.iter_mut().enumerate() {
            if let Command::Change(ChangeInput::SetPassword(input)) = command {
                count += 1;
                if count > PASSWORDS {
                    return Err(Code::LimitExceeded
                        .because(format!("One call sets at most {PASSWORDS} passwords."))
                        .at(index));
                }
                let hash = self.hash_to_set(input, request.repeatable).await.at(index)?;
                *command = Command::SetPassword { user: input.user.clone(), hash };
            }
            let Some(input) = command.acceptance().cloned() else { continue };
            let Some(password) = &input.password else { continue };
            self.take_password_try("A request can accept only one invitation with a password.").at(index)?;
            self.offer(input.secret.clone()).await.at(index)?;
            let hash = sign_in::hash_for_visitor(&self.store, password, self.address).await.at(index)?;
            *command = Command::AcceptWithPassword(input, hash);
        }
        Ok(())
    }

    /// For a request that may be a repeat, it is the stored hash if that is of this password.
    async fn hash_to_set(&self, input: &PasswordInput, may_be_repeat: bool) -> Result<String> {
        let access = self.identify().await?;
        [Requirement::NotReadOnly, Requirement::InstanceCaller]
            .into_iter()
            .try_for_each(|it| auth::require(&access.caller, it))?;
        self.require_passwords_allowed()?;
        if may_be_repeat {
            let key = input.user.clone();
            let stored = self.store.look_up(move |db| User::find(db, &key)).await?.and_then(|user| user.password_hash);
            if let Some(stored) = stored
                && password::verify(&input.password, Some(stored.clone())).await?
            {
                return Ok(stored);
            }
        }
        password::hash(&input.password).await
    }

    fn require_passwords_allowed(&self) -> Result<()> {
        if self.service.allows_passwords {
            return Ok(());
        }
        let message =
            "Passwords are turned off on this server. Sign in through its identity provider or your application.";
        Err(Code::Forbidden.because(message).on("password"))
    }

    pub async fn sign_out(&self) -> Result<()> {
        let caller = self.identify().await?.caller.clone();
        let Credential::Token { hash } = self.credential.clone() else {
            return Err(
                caller.forbidden("Only a token from Grantbook can be signed out. An API key ends with revokeApiKey.")
            );
        };
        self.access.lock().await.take();
        let options = WriteOptions::brief(self.quota_key().clone(), Priority::Urgent);
        self.store.write(options, move |db| db.transaction(|db| credentials::delete_token(db, &hash))).await
    }
}
