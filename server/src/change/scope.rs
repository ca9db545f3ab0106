//! How far each command reaches, which decides who may give it and which lock it needs.

use grantbook_shared::{Code, Result, error::Blame, input::ChangeInput, name::fold};

use super::{Command, account::keys};
use crate::{
    auth::{Caller, Credential},
    store::{
        Db, OrgId, RowKey, lock,
        rows::{Organization, Row},
    },
};

/// What a transaction has locked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lock {
    /// Everything.
    Instance,
    /// Only the instance's audit stream, for what no tenant's guards depend on. Tenants go on writing.
    Stream,
    Organization(OrgId),
}

#[derive(Clone, Copy)]
enum Reach<'a> {
    /// For instance callers, with every other writer locked out.
    Instance,
    /// For instance callers, and adds something that nothing refers to yet.
    Addition,
    /// For an instance caller or the user concerned.
    OwnAccount,
    /// Within the organization with this slug, or the credential's.
    Organization(Option<&'a str>),
    /// Wherever the API key with this id is.
    Key(&'a str),
}

fn reach<'a>(caller: &Caller, command: &'a Command) -> Reach<'a> {
    use ChangeInput::*;
    let organization = match command {
        Command::CreateKey(input, _) if input.organization.is_none() && caller.is_instance() => return Reach::Addition,
        Command::CreateKey(input, _) => &input.organization,
        Command::ImportPeople(roster) if !caller.is_instance() => return Reach::Organization(roster.slug()),
        Command::Import { policy, .. } if !caller.is_instance() && !policy.has_global_entries() => {
            return match policy.organizations.as_deref() {
                Some([only]) => Reach::Organization(Some(&only.slug)),
                _ => Reach::Instance,
            };
        }
        Command::IssueToken(..) | Command::Change(CreateOrganization(_) | CreateUser(_)) => return Reach::Addition,
        Command::Change(change) => match change {
            SwitchProfile(_) => return Reach::OwnAccount,
            UpdateApiKey(input) => return Reach::Key(&input.key),
            TakeOverApiKey(input) => return Reach::Key(&input.key),
            RevokeApiKey(input) => return Reach::Key(&input.key),
            AssignRole(input) | RevokeRole(input) => &input.organization,
            GrantPermission(input) | RevokePermission(input) => &input.organization,
            AddTeamMember(input) | RemoveTeamMember(input) => &input.organization,
            AddMember(input) | RemoveMember(input) => &input.organization,
            UpdateMember(input) => &input.organization,
            UpdateOrganization(input) => &input.organization,
            CreateProject(input) => &input.organization,
            UpdateProject(input) => &input.organization,
            DeleteProject(input) => &input.organization,
            CreateTeam(input) => &input.organization,
            UpdateTeam(input) => &input.organization,
            DeleteTeam(input) => &input.organization,
            CreateRole(input) => &input.organization,
            EnableRoleTemplate(input) => &input.organization,
            UpdateRole(input) => &input.organization,
            SetRolePermissions(input) => &input.organization,
            ChangeRolePermissions(input) => &input.organization,
            ResetRole(input) => &input.organization,
            DeleteRole(input) => &input.organization,
            // A change that is not listed above is closed to tenants.
            _ => return Reach::Instance,
        },
        _ => return Reach::Instance,
    };
    Reach::Organization(organization.as_deref())
}

/// Refuses a caller of the wrong sort. What they may do within an organization is for its `Tenant` to say.
pub fn authorize(caller: &Caller, command: &Command) -> Result<()> {
    match reach(caller, command) {
        Reach::OwnAccount if caller.user().is_some() => Ok(()),
        Reach::Organization(_) | Reach::Key(_) if !caller.is_check_key() => Ok(()),
        _ if matches!(command, Command::Import { .. }) && !caller.is_instance() => Err(caller.forbidden(
            "Unless an instance caller imports it, a document has exactly one organization, no catalog and no users.",
        )),
        _ => caller.require_instance(),
    }
}

#[derive(PartialEq)]
enum Need {
    Instance,
    Stream,
    Organization(String),
}

/// Takes the narrowest lock that covers all commands. Nobody gets a lock on what is not theirs.
pub fn lock(db: &mut Db, credential: &Credential, commands: &[Command]) -> Result<Lock> {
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
        Reach::Instance => Need::Instance,
        Reach::Addition | Reach::OwnAccount => Need::Stream,
        Reach::Organization(slug) => Need::Organization(caller.slug(slug)?.to_owned()),
        Reach::Key(id) => {
            let organization = keys::find(db, caller, id)?.organization_id;
            let organization = organization.map(|id| Organization::get(db, RowKey::of(id))).transpose()?.flatten();
            organization.map_or(Need::Instance, |organization| Need::Organization(organization.slug))
        }
    })
}
