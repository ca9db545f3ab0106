//! Random secrets. They have 256 bits, so a plain SHA-256 is enough to store them.

use base64::{Engine, engine::general_purpose::STANDARD};
use grantbook_shared::{Code, Result};
use sha2::{Digest, Sha256};

pub const KEY_PREFIX: &str = "gbk_";
pub const TOKEN_PREFIX: &str = "gbu_";
pub const WEBHOOK_PREFIX: &str = "whsec_";
const INVITATION_PREFIX: &str = "gbi_";

/// A new secret: the only time that it exists in the clear. It has no `Debug`, which keeps it out of logs.
#[derive(Clone)]
pub struct Secret(String);

impl Secret {
    pub fn api_key() -> Result<Self> {
        Ok(Self(format!("{KEY_PREFIX}{}", random_hex::<32>()?)))
    }

    pub fn user_token() -> Result<Self> {
        Ok(Self(format!("{TOKEN_PREFIX}{}", random_hex::<32>()?)))
    }

    pub fn invitation() -> Result<Self> {
        Ok(Self(format!("{INVITATION_PREFIX}{}", random_hex::<32>()?)))
    }

    /// In the form of Standard Webhooks.
    pub fn webhook() -> Result<Self> {
        Ok(Self(format!("{WEBHOOK_PREFIX}{}", STANDARD.encode(random_bytes::<32>()?))))
    }

    pub fn hash(&self) -> String {
        hash(&self.0)
    }

    /// Enough to recognize it by.
    pub fn hint(&self) -> &str {
        &self.0[self.0.len() - 4..]
    }

    pub fn reveal(&self) -> &str {
        &self.0
    }
}

pub fn hash(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}

pub fn random_hex<const BYTES: usize>() -> Result<String> {
    random_bytes::<BYTES>().map(hex::encode)
}

pub fn random_bytes<const BYTES: usize>() -> Result<[u8; BYTES]> {
    let mut bytes = [0; BYTES];
    getrandom::fill(&mut bytes).map_err(|failure| {
        tracing::error!(%failure, "the system has no randomness");
        Code::Internal.because("The server cannot make a secret.")
    })?;
    Ok(bytes)
}
