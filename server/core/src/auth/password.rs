//! Passwords, hashed with Argon2id.

use argon2::{
    Argon2,
    password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash},
};
use grantbook_shared::{Code, Result, limits::PASSWORD_LENGTH};
use tokio::sync::Semaphore;
use unicode_normalization::UnicodeNormalization;

/// A hash takes 19 MiB and a core, so a flood of sign-ins queues here and leaves room for checks.
static HASHING: Semaphore = Semaphore::const_new(2);

pub async fn hash(password: &str) -> Result<String> {
    if !PASSWORD_LENGTH.contains(&password.chars().count()) {
        let (fewest, most) = PASSWORD_LENGTH.into_inner();
        return Err(Code::Invalid.because(format!("A password has {fewest} to {most} characters.")).on("password"));
    }
    let hashed =
        slowly(password, |password| Argon2::default().hash_password(password).ok().map(|hash| hash.to_string()));
    hashed.await?.ok_or_else(failed)
}

/// Whether `password` has this hash. Without a hash it takes as long, and is false.
pub async fn verify(password: &str, hash: Option<String>) -> Result<bool> {
    slowly(password, move |password| match hash.as_deref().map(PasswordHash::new) {
        Some(Ok(hash)) => Argon2::default().verify_password(password, &hash).is_ok(),
        _ => {
            std::hint::black_box(Argon2::default().hash_password(password).ok());
            false
        }
    })
    .await
}

/// Runs `work` off the async threads, on the password in NFC: keyboards differ in how they compose accents.
async fn slowly<T: Send + 'static>(password: &str, work: impl FnOnce(&[u8]) -> T + Send + 'static) -> Result<T> {
    let password: String = password.nfc().collect();
    let permit = HASHING.acquire().await.map_err(|_| failed())?;
    let finished = tokio::task::spawn_blocking(move || {
        let _permit = permit;
        work(password.as_bytes())
    });
    finished.await.map_err(|_| failed())
}

fn failed() -> grantbook_shared::Error {
    Code::Internal.because("The server cannot hash a password.")
}
