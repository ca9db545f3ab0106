//! What a request presents.

use grantbook_shared::{Code, Error, Result, input::ApiKeyLevel};
use grantbook_store as store;
use grantbook_store::{
    Db, Time,
    credentials::{self, KeyHolder},
    identity::{self, Identity, Presented},
    rows::{GlobalRow, User},
};

use super::{Caller, key_use, oidc::Issuer, secret, secret::TOKEN_PREFIX};

const NEEDS_SCIM_KEY: &str = "This needs an API key of the level SCIM.";

/// A claim to be someone. It is looked up anew for each piece of work, so a revoked one fails at once.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Credential {
    Missing,
    /// The command line, which has the database itself.
    CommandLine,
    /// The key in `GRANTBOOK_ADMIN_KEY`.
    ConfiguredKey,
    Key {
        hash: String,
    },
    /// A key that was presented to the SCIM routes.
    Directory {
        hash: String,
    },
    Token {
        hash: String,
    },
    /// The user that an issuer's token names.
    Subject {
        key: String,
        expires_at: Time,
    },
    /// An issuer's token that did not hold.
    Refused(Error),
}

/// Turns what a request presents into a credential.
pub struct Authenticator {
    /// The hash of `GRANTBOOK_ADMIN_KEY`.
    pub configured_key: Option<String>,
    pub issuer: Option<Issuer>,
}

impl Authenticator {
    /// Reads an `Authorization` header.
    pub async fn credential(&self, header: Option<&str>) -> Credential {
        let bearer = header
            .and_then(|header| header.trim().split_once(' '))
            .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        let Some(presented) = bearer.map(|(_, presented)| presented.trim()) else { return Credential::Missing };
        // Comparing hashes takes no time that depends on how much of the secret is right.
        let hash = secret::hash(presented);
        match &self.issuer {
            _ if self.configured_key.as_ref() == Some(&hash) => Credential::ConfiguredKey,
            _ if presented.starts_with(TOKEN_PREFIX) => Credential::Token { hash },
            Some(issuer) if presented.contains('.') => {
                let verified = Box::pin(issuer.verify(presented)).await;
                verified.map_or_else(Credential::Refused, |(key, expires_at)| Credential::Subject { key, expires_at })
            }
            _ => Credential::Key { hash },
        }
    }
}

impl Credential {
    /// What the log calls this kind of caller.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Missing => "anonymous",
            Self::CommandLine => "command_line",
            Self::ConfiguredKey => "admin_key",
            Self::Key { .. } => "api_key",
            Self::Directory { .. } => "directory",
            Self::Token { .. } | Self::Subject { .. } => "user",
            Self::Refused(_) => "refused",
        }
    }

    /// What it is to the SCIM routes. They take no other key, and no other route takes theirs.
    pub fn of_directory(self) -> Self {
        match self {
            Self::Key { hash } => Self::Directory { hash },
            Self::Missing | Self::Refused(_) => self,
            _ => Self::Refused(Code::Forbidden.because(NEEDS_SCIM_KEY)),
        }
    }

    /// Like [`Self::identify`], but someone who has no account yet is a visitor and is not refused.
    pub fn identify_or_visitor(&self, db: &mut Db) -> Result<Caller> {
        match self {
            Self::Missing => Ok(Caller::Visitor { subject: None }),
            Self::Subject { key, expires_at } if *expires_at > store::now() && User::find(db, key)?.is_none() => {
                Ok(Caller::Visitor { subject: Some(key.clone()) })
            }
            _ => self.identify(db),
        }
    }

    pub fn expiry(&self, db: &mut Db) -> Result<Option<Time>> {
        match self {
            Self::Subject { expires_at, .. } => Ok(Some(*expires_at)),
            Self::Token { hash } => credentials::token_expiry(db, hash),
            Self::Key { hash } => Ok(credentials::key_holder(db, hash)?.and_then(|key| key.expires_at)),
            _ => Ok(None),
        }
    }

    pub fn identify(&self, db: &mut Db) -> Result<Caller> {
        self.caller(identity::find(db, self.presented()?)?)
    }

    /// What is to be looked up, unless the credential is refused as it stands.
    pub fn presented(&self) -> Result<Presented<'_>> {
        let nothing = Presented::default();
        match self {
            Self::Missing => {
                Err(refused("This request needs the header \"Authorization: Bearer <API key or token>\"."))
            }
            Self::Refused(error) => Err(error.clone()),
            Self::Subject { expires_at, .. } if *expires_at <= store::now() => {
                Err(refused("The identity token has expired."))
            }
            Self::Subject { key, .. } => Ok(Presented { subject: Some(key), ..nothing }),
            Self::CommandLine | Self::ConfiguredKey => Ok(nothing),
            Self::Key { hash } | Self::Directory { hash } => Ok(Presented { key_hash: Some(hash), ..nothing }),
            Self::Token { hash } => Ok(Presented { token_hash: Some(hash), ..nothing }),
        }
    }

    /// Who is calling, by what is stored for what was presented.
    pub fn caller(&self, identity: Identity) -> Result<Caller> {
        self.presented()?;
        let user = identity.user.map(Caller::User);
        match self {
            Self::CommandLine => Ok(Caller::CommandLine),
            Self::ConfiguredKey => Ok(Caller::ConfiguredKey),
            Self::Key { .. } | Self::Directory { .. } => self.key_caller(identity.key),
            Self::Subject { key, .. } => user.ok_or_else(|| {
                Code::Unauthenticated.because(format!(
                    "No active user has the identity token's subject, {}, as their key. A newcomer accepts an invitation first.",
                    grantbook_shared::name::quoted(key)
                ))
            }),
            _ => user.ok_or_else(|| refused("The token is wrong, has expired or has been revoked. Sign in again.")),
        }
    }

    fn key_caller(&self, key: Option<KeyHolder>) -> Result<Caller> {
        let key = key.ok_or_else(|| refused("The API key is wrong or has been revoked."))?;
        let now = store::now();
        if key.has_expired(now) {
            return Err(refused("The API key has expired."));
        }
        match (self, key.level == ApiKeyLevel::Scim) {
            (Self::Key { .. }, true) => return Err(Code::Forbidden.because("A SCIM key works on /scim/v2 only.")),
            (Self::Directory { .. }, false) => return Err(Code::Forbidden.because(NEEDS_SCIM_KEY)),
            _ => {}
        }
        key_use::note(&key, now);
        Ok(Caller::Key(key))
    }
}

fn refused(message: &str) -> Error {
    Code::Unauthenticated.because(message)
}
