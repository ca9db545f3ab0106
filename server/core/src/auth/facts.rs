//! All that the authorizer needs to know from the database.

use std::{borrow::Cow, collections::BTreeMap};

use grantbook_shared::{Result, input::ApiKeyLevel};
use grantbook_store::{
    Db, OrgId,
    former_names::OutdatedKey,
    names::{self, FoundIds, NamesToFind},
};

use super::{Caller, Privileges, Requirement};

/// A user's privileges in some of the organizations that they are a member of.
pub type Memberships = BTreeMap<OrgId, Privileges>;

/// A fact that was not fetched can only lead to a refusal, or to an empty answer.
#[derive(Clone)]
pub struct Facts<'a> {
    pub caller: &'a Caller,
    /// The ids of what the request names, if its organization exists.
    pub found: Option<FoundIds>,
    /// The key by which it names its permission, if that is a former or a deprecated one.
    pub outdated_key: Option<OutdatedKey>,
    pub memberships: Cow<'a, Memberships>,
}

impl<'a> Facts<'a> {
    /// What the credential alone shows.
    pub fn of(caller: &'a Caller) -> Self {
        Self { caller, found: None, outdated_key: None, memberships: Cow::default() }
    }

    /// Looks up what the requirement names, and the caller's privileges there.
    pub fn fetch(db: &mut Db, caller: &'a Caller, required: Requirement) -> Result<Self> {
        let member =
            if let Requirement::AboutMember(arguments) = required { Some(arguments.member(caller)?) } else { None };
        let (organization, project, permission) = match required {
            Requirement::AboutMember(arguments) => (arguments.organization, arguments.project, arguments.permission),
            Requirement::AboutHolders { organization, project, permission } => (organization, project, permission),
            Requirement::Read { organization, .. }
            | Requirement::ReadAsMember { organization }
            | Requirement::Change { organization, .. } => (organization, None, None),
            Requirement::ReadOneOrInstance { organization: None, .. } if caller.is_instance() => {
                return Ok(Self::of(caller));
            }
            Requirement::ReadOneOrInstance { organization, .. } => (organization, None, None),
            Requirement::ReadHistory { organization } if !caller.is_instance() => (organization, None, None),
            Requirement::ReadWholeScope(_) if caller.bound().is_some() => (None, None, None),
            Requirement::ReadWhereHeld(_) => return Self::of(caller).with_memberships(db, None),
            _ => return Ok(Self::of(caller)),
        };
        let names = NamesToFind { organization: caller.slug(organization)?, who: member.as_ref(), project, permission };
        match names::find(db, names)? {
            Some((found, outdated_key)) => Self { found: Some(found), outdated_key, ..Self::of(caller) }
                .with_memberships(db, Some(found.organization)),
            None => Ok(Self::of(caller)),
        }
    }

    /// The facts about an organization whose id is known.
    pub fn fetch_for(db: &mut Db, caller: &'a Caller, organization: OrgId) -> Result<Self> {
        Self { found: Some(FoundIds::of(organization)), ..Self::of(caller) }.with_memberships(db, Some(organization))
    }

    fn with_memberships(mut self, db: &mut Db, only: Option<OrgId>) -> Result<Self> {
        if let Some((id, _)) = self.caller.user().filter(|_| !self.caller.is_instance()) {
            self.memberships = Cow::Owned(Privileges::of_user(db, id, only.or(self.caller.bound()))?);
        }
        Ok(self)
    }

    /// What the caller may do in an organization, unless it is none of theirs. This is the one table of privileges.
    pub fn privileges(&self, organization: OrgId) -> Option<Privileges> {
        match self.caller {
            caller if caller.bound().is_some_and(|bound| bound != organization) => None,
            Caller::CommandLine | Caller::ConfiguredKey => Some(Privileges::full()),
            Caller::User(user) if user.instance_admin => Some(Privileges::full()),
            Caller::User(_) => self.memberships.get(&organization).cloned(),
            Caller::Visitor { .. } => None,
            Caller::Key(key) => Some(match key.level {
                ApiKeyLevel::Admin => Privileges::full(),
                ApiKeyLevel::Scim => Privileges::of_directory(),
                ApiKeyLevel::Check => Privileges::default(),
            }),
        }
    }
}
