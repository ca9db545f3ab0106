//! What a session does with passwords and invitations, for which a caller may have no credential yet.

use std::sync::atomic::Ordering;

use grantbook_core::{
    auth::{self, Credential, Requirement, invitation::Offer, password, secret::Secret, sign_in},
    change::Command,
};
use grantbook_shared::{
    Code, Result,
    error::Blame,
    input::{PasswordInput, SignInInput},
};
use grantbook_store::{Time, WriteOptions, credentials};
use grantbook_support::fair_semaphore::Priority;

use super::Session;

impl Session {
    /// The command that sets a password. Hashing is costly, so the caller is checked first.
    pub async fn password_command(&self, input: PasswordInput) -> Result<Command> {
        auth::require(&self.identify().await?.caller, Requirement::InstanceCaller)?;
        Ok(Command::SetPassword { user: input.user, hash: password::hash(&input.password).await? })
    }

    pub async fn sign_in(&self, input: SignInInput) -> Result<(Secret, Time)> {
        self.require_within_limits()?;
        self.take_password_try("A request can sign in only once.")?;
        sign_in::sign_in(&self.store, input, self.address).await
    }

    fn take_password_try(&self, refusal: &str) -> Result<()> {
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

    /// Hashes the password of an acceptance before the change waits for a lock. The secret is checked first.
    pub(super) async fn hash_password(&self, commands: &mut [Command]) -> Result<()> {
        for (index, command) in commands.iter_mut().enumerate() {
            let Some(input) = command.acceptance().cloned() else { continue };
            let Some(password) = &input.password else { continue };
            self.take_password_try("A request can accept only one invitation with a password.").at(index)?;
            self.offer(input.secret.clone()).await.at(index)?;
            let hash = sign_in::hash_for_visitor(&self.store, password, self.address).await.at(index)?;
            *command = Command::AcceptWithPassword(input, hash);
        }
        Ok(())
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
