//! What a request presents.

use grantbook_shared::{Code, Error, Result};

use super::{
    Caller,
    secret::{self, TOKEN_PREFIX},
};
use crate::store::{self, Db, credentials};

/// A claim to be someone. It is looked up anew for each piece of work, so a revoked one fails at once.
#[derive(Clone)]
pub enum Credential {
    Missing,
    /// The command line, which has the database itself.
    CommandLine,
    /// The key in `GRANTBOOK_ADMIN_KEY`.
    ConfiguredKey,
    Key {
        hash: String,
    },
    Token {
        hash: String,
    },
}

impl Credential {
    /// Reads an `Authorization` header. `configured` is the hash of `GRANTBOOK_ADMIN_KEY`.
    pub fn from_header(header: Option<&str>, configured: Option<&str>) -> Self {
        let Some((scheme, presented)) = header.and_then(|header| header.trim().split_once(' ')) else {
            return Self::Missing;
        };
        if !scheme.eq_ignore_ascii_case("bearer") {
            return Self::Missing;
        }
        let presented = presented.trim();
        // Comparing hashes takes no time that depends on how much of the secret is right.
        let hash = secret::hash(presented);
        if configured == Some(&hash) {
            Self::ConfiguredKey
        } else if presented.starts_with(TOKEN_PREFIX) {
            Self::Token { hash }
        } else {
            Self::Key { hash }
        }
    }

    pub fn identify(&self, db: &mut Db) -> Result<Caller> {
        match self {
            Self::Missing => {
                Err(refused("This request needs the header \"Authorization: Bearer <API key or token>\"."))
            }
            Self::CommandLine => Ok(Caller::CommandLine),
            Self::ConfiguredKey => Ok(Caller::ConfiguredKey),
            Self::Key { hash } => credentials::key_holder(db, hash)?
                .map(Caller::Key)
                .ok_or_else(|| refused("The API key is wrong or has been revoked.")),
            Self::Token { hash } => credentials::token_holder(db, hash, store::now())?
                .map(|(id, key, instance_admin)| Caller::User { id, key, instance_admin })
                .ok_or_else(|| refused("The token is wrong, has expired or has been revoked. Sign in again.")),
        }
    }
}

fn refused(message: &str) -> Error {
    Code::Unauthenticated.because(message)
}
