//! Whose quota a credential uses. That decides only who waits for whom, so it may be remembered for a while.

use std::{
    net::IpAddr,
    sync::Arc,
    time::{Duration, Instant},
};

use grantbook_core::auth::{Caller, Credential};
use grantbook_shared::{Result, name::fold};
use grantbook_store::{
    Db, Id, RowKey, Store,
    rows::{Organization, Row},
    usage,
};
use grantbook_support::fair_semaphore::QuotaKey;
use quick_cache::sync::Cache;

const REMEMBERED: usize = 20_000;
const LIFETIME: Duration = Duration::from_secs(10);

/// Slugs are folded.
#[derive(Clone)]
pub enum CallerScope {
    /// An unbound key or an instance administrator.
    Instance,
    /// A bound key or token, or a user who is in one organization.
    Organization(Arc<str>),
    /// A user who is in these, which are none or several.
    User(Id, Arc<[Arc<str>]>),
    /// No credential that holds.
    Stranger(IpAddr),
}

impl CallerScope {
    /// The quota key for a request that names this organization. Nobody uses that of one which is not theirs.
    pub fn quota_key(&self, named: Option<&str>) -> QuotaKey {
        match self {
            Self::Instance => named.map_or(QuotaKey::Instance, |slug| QuotaKey::Organization(fold(slug).into())),
            Self::Organization(slug) => QuotaKey::Organization(slug.clone()),
            Self::User(user, slugs) => {
                let own = named.map(fold).and_then(|named| slugs.iter().find(|&slug| **slug == named));
                own.map_or(QuotaKey::User(*user), |slug| QuotaKey::Organization(slug.clone()))
            }
            Self::Stranger(address) => QuotaKey::Address(*address),
        }
    }

    fn of(db: &mut Db, caller: &Caller) -> Result<Self> {
        let user = match caller.user() {
            Some((user, _)) if !caller.is_instance() && caller.bound().is_none() => user,
            _ => return Ok(caller.slug(None).map_or(Self::Instance, |slug| Self::Organization(fold(slug).into()))),
        };
        let memberships = usage::memberships_of(db, &[user])?;
        let keys: Vec<RowKey> = memberships.iter().map(|member| RowKey::of(member.organization_id)).collect();
        let slugs: Vec<Arc<str>> = Organization::load(db, &keys)?.into_iter().map(|it| it.slug_folded.into()).collect();
        Ok(match &slugs[..] {
            [only] => Self::Organization(only.clone()),
            _ => Self::User(user, slugs.into()),
        })
    }
}

pub struct CallerScopes(Cache<Credential, (Instant, CallerScope)>);

impl CallerScopes {
    pub fn new() -> Self {
        Self(Cache::new(REMEMBERED))
    }

    pub async fn find(&self, store: &Store, credential: &Credential, address: IpAddr) -> CallerScope {
        match credential {
            Credential::CommandLine | Credential::ConfiguredKey => return CallerScope::Instance,
            Credential::Missing | Credential::Refused(_) => return CallerScope::Stranger(address),
            _ => {}
        }
        if let Some((_, caller_scope)) = self.0.get(credential).filter(|(time, _)| time.elapsed() < LIFETIME) {
            return caller_scope;
        }
        let asked = credential.clone();
        match store.look_up(move |db| asked.identify(db).and_then(|caller| CallerScope::of(db, &caller))).await {
            Ok(caller_scope) => {
                self.0.insert(credential.clone(), (Instant::now(), caller_scope.clone()));
                caller_scope
            }
            // Whatever the request goes on to ask will name the cause.
            Err(_) => CallerScope::Stranger(address),
        }
    }
}
