//! Checks that name something unknown, which are a silent no. Each is counted. A task of its own looks at a few of
//! them, and logs which name it was.

use std::{
    collections::{HashMap, HashSet},
    hash::{BuildHasher, RandomState},
    sync::{LazyLock, Mutex, MutexGuard, PoisonError},
    time::{Duration, Instant},
};

use grantbook_shared::{Result, limits::NAME_LENGTH, name::quoted};
use grantbook_store::{
    Db, OrgId, Store,
    batch::Names,
    questions::MemberName,
    rows::{GlobalRow, Kind, Member, Organization, Permission, Project, TenantRow, User},
};
use grantbook_support::metrics;

/// So many checks are looked at after each pause. Those that come beyond them are only counted.
const SAMPLES: usize = 16;
const PAUSE: Duration = Duration::from_secs(1);
/// After this time all is forgotten, so a name that is still asked for is logged again.
const PERIOD: Duration = Duration::from_secs(10 * 60);
/// In one period, the checks that are looked at and the lines for each kind of name.
const REMEMBERED: usize = 10_000;
const LINES: usize = 100;

struct Sample {
    who: MemberName,
    permission: String,
    resource: Option<String>,
    organization: String,
    project: Option<String>,
}

#[derive(Default)]
struct Samples {
    waiting: Vec<Sample>,
    /// Hashes of what was asked where. The person is left out, so that many strangers do not hide one misspelt key.
    seen: HashSet<u64>,
    hasher: RandomState,
}

fn samples() -> MutexGuard<'static, Samples> {
    static SAMPLED: LazyLock<Mutex<Samples>> = LazyLock::new(Mutex::default);
    SAMPLED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn note(check: &Names) {
    metrics::unknown_check();
    let mut samples = samples();
    if samples.waiting.len() == SAMPLES || samples.seen.len() == REMEMBERED {
        return;
    }
    let hash = samples.hasher.hash_one((check.permission, check.resource, check.organization, check.project));
    if samples.seen.insert(hash) {
        let cut = |name: &str| name.chars().take(NAME_LENGTH + 1).collect();
        let who = match check.username {
            Some(username) => MemberName::Username(cut(username)),
            None => MemberName::User(cut(check.user.unwrap_or_default())),
        };
        let [permission, organization] =
            [check.permission, check.organization].map(|name| cut(name.unwrap_or_default()));
        samples.waiting.push(Sample {
            who,
            permission,
            resource: check.resource.map(cut),
            organization,
            project: check.project.map(cut),
        });
    }
}

pub async fn keep_logging(store: Store) {
    loop {
        let (start, mut logged) = (Instant::now(), HashMap::<&str, HashSet<String>>::new());
        while start.elapsed() < PERIOD {
            tokio::time::sleep(PAUSE).await;
            let waiting = std::mem::take(&mut samples().waiting);
            if waiting.is_empty() {
                continue;
            }
            let found = store.read(move |db| db.snapshot(|db| unknown_names(db, &waiting))).await;
            for (kind, name) in found.unwrap_or_default() {
                let names = logged.entry(kind.noun()).or_default();
                if names.len() < LINES && names.insert(name.clone()) {
                    log(kind, &name);
                }
            }
        }
        samples().seen.clear();
    }
}

/// Permissions are written in the code, so an unknown one is a fault there. The others come and go.
fn log(kind: Kind, name: &str) {
    if kind == Kind::Permission {
        tracing::warn!("a check named the unknown permission {name}");
    } else {
        tracing::info!("a check named the unknown {} {name}", kind.noun());
    }
}

fn unknown_names(db: &mut Db, samples: &[Sample]) -> Result<Vec<(Kind, String)>> {
    let mut unknown = Vec::new();
    for sample in samples {
        let name = &sample.permission;
        match &sample.resource {
            None if Permission::find(db, name)?.is_none() => unknown.push((Kind::Permission, quoted(name))),
            Some(resource) if Permission::of_action(db, resource, name)?.is_none() => {
                unknown.push((Kind::Permission, format!("{} on {}", quoted(name), quoted(resource))));
            }
            _ => {}
        }
        let Some(organization) = Organization::find(db, &sample.organization)? else {
            unknown.push((Kind::Organization, quoted(&sample.organization)));
            continue;
        };
        let inside = |name: &str| format!("{} in {}", quoted(name), quoted(&organization.slug));
        if let Some(slug) = &sample.project
            && Project::find(db, OrgId(organization.id), slug)?.is_none()
        {
            unknown.push((Kind::Project, inside(slug)));
        }
        match &sample.who {
            MemberName::User(key) if User::find(db, key)?.is_none() => unknown.push((Kind::User, quoted(key))),
            MemberName::Username(username) if Member::who(db, OrgId(organization.id), &sample.who)?.is_none() => {
                unknown.push((Kind::Member, inside(username)));
            }
            _ => {}
        }
    }
    Ok(unknown)
}
