//! The lock that a request takes before it changes anything.

use grantbook_shared::{Code, Result, error::Blame, name::fold};

use super::{
    account::keys,
    authorize::{authorize, reach},
    command::{Command, Reach},
};
use crate::{
    auth::{Caller, Credential},
    store::{
        Db, OrgId, RowKey,
        lock::{self, Lock},
        rows::{Organization, Row},
    },
};

#[derive(PartialEq)]
enum Need {
    Instance,
    Stream,
    Organization(String),
}

/// Takes the narrowest lock that covers all commands. Nobody gets a lock on what is not theirs.
pub fn take(db: &mut Db, credential: &Credential, commands: &[Command]) -> Result<Lock> {
    let caller = credential.identify(db)?;
    let mut widest = None;
    for (index, command) in commands.iter().enumerate() {
        authorize(&caller, command).at(index)?;
        let need = need(db, &caller, reach(&caller, command)).at(index)?;
        widest = Some(match (widest, need) {
            (None, need) => need,
            (Some(Need::Organization(one)), Need::Organization(other)) if fold(&one) == fold(&other) => {
                Need::Organization(one)
            }
            (Some(Need::Stream), Need::Stream) => Need::Stream,
            _ if caller.is_instance() => Need::Instance,
            _ => {
                let message =
                    "Changes that go together must be in one organization, unless an instance caller makes them.";
                return Err(Code::Forbidden.because(message).at(index));
            }
        });
    }
    match widest {
        Some(Need::Instance) => lock::instance(db).map(|()| Lock::Instance),
        Some(Need::Organization(slug)) => {
            lock::share_instance(db)?;
            let id = OrgId(caller.require_organization(db, Some(&slug)).at(0)?.0.id);
            lock::organization(db, id).map(|()| Lock::Organization(id))
        }
        Some(Need::Stream) | None => {
            lock::share_instance(db)?;
            lock::instance_stream(db).map(|()| Lock::Stream)
        }
    }
}

fn need(db: &mut Db, caller: &Caller, reach: Reach) -> Result<Need> {
    Ok(match reach {
        Reach::Instance | Reach::Refused(_) => Need::Instance,
        Reach::Addition | Reach::OwnAccount => Need::Stream,
        Reach::Organization(slug) => Need::Organization(caller.slug(slug)?.to_owned()),
        Reach::Key(id) => {
            let organization = keys::find(db, caller, id)?.organization_id;
            let organization = organization.map(|id| Organization::get(db, RowKey::of(id))).transpose()?.flatten();
            organization.map_or(Need::Instance, |organization| Need::Organization(organization.slug))
        }
    })
}
