//! A caller whose credential held, and the organizations that exist for them.

use grantbook_shared::{Code, Error, Privilege, Result};
use grantbook_store::{
    Db, Id, OrgId,
    credentials::KeyHolder,
    names,
    names::{FoundIds, NamesToFind},
    rows::{GlobalRow, Kind, Organization, User},
};

use super::Privileges;

#[derive(Clone, Debug)]
pub enum Caller {
    CommandLine,
    ConfiguredKey,
    Key(KeyHolder),
    User {
        id: Id,
        key: String,
        instance_admin: bool,
    },
    /// Someone without an account, maybe with the subject of an issuer's token. They exist only while they accept an
    /// invitation.
    Visitor {
        subject: Option<String>,
    },
}

impl From<User> for Caller {
    fn from(user: User) -> Self {
        Self::User { id: user.id, key: user.key, instance_admin: user.instance_admin }
    }
}

impl Caller {
    /// Whether this is an unbound `ADMIN` key, an instance administrator or the command line.
    pub fn is_instance(&self) -> bool {
        match self {
            Self::CommandLine | Self::ConfiguredKey => true,
            Self::Key(key) => key.admin && key.organization.is_none(),
            Self::User { instance_admin, .. } => *instance_admin,
            Self::Visitor { .. } => false,
        }
    }

    pub fn require_instance(&self) -> Result<()> {
        if self.is_instance() {
            return Ok(());
        }
        Err(self.forbidden("Only an instance-wide ADMIN key or an instance administrator can do this."))
    }

    /// It is also true of a SCIM key, so that whatever forgets those refuses them.
    pub fn is_check_key(&self) -> bool {
        matches!(self, Self::Key(key) if !key.admin)
    }

    pub fn is_directory(&self) -> bool {
        matches!(self, Self::Key(key) if key.scim)
    }

    /// A refusal that gives `reason`, or the plainer one that a `CHECK` key needs.
    pub fn forbidden(&self, reason: &str) -> Error {
        let check_key = "A CHECK key can only ask the access questions. This needs an ADMIN key.";
        Code::Forbidden.because(if self.is_check_key() { check_key } else { reason })
    }

    pub fn may_not_see(&self, needed: Privilege) -> Error {
        self.forbidden(&format!("Seeing this needs {}.", needed.key()))
    }

    /// A user's key, or what a key or the command line is called.
    pub fn name(&self) -> &str {
        match self {
            Self::CommandLine => "command line",
            Self::ConfiguredKey => "GRANTBOOK_ADMIN_KEY",
            Self::Key(key) => &key.name,
            Self::User { key, .. } => key,
            Self::Visitor { subject } => subject.as_deref().unwrap_or("visitor"),
        }
    }

    /// The id and key of a signed-in user.
    pub fn user(&self) -> Option<(Id, &str)> {
        match self {
            Self::User { id, key, .. } => Some((*id, key)),
            _ => None,
        }
    }

    /// The id of the signed-in user, or of the owner of the key.
    pub fn person(&self) -> Option<Id> {
        match self {
            Self::User { id, .. } => Some(*id),
            Self::Key(key) => key.owner,
            _ => None,
        }
    }

    /// The organization that the credential is confined to.
    pub fn bound(&self) -> Option<OrgId> {
        match self {
            Self::Key(key) => key.organization,
            _ => None,
        }
    }

    /// The slug that a request means: the one it gives, or else that of the credential's organization.
    pub fn slug<'a>(&'a self, given: Option<&'a str>) -> Result<&'a str> {
        let bound = if let Self::Key(key) = self { key.organization_slug.as_deref() } else { None };
        let message = match self {
            Self::CommandLine => "Name the organization with --organization.",
            _ => "Name the organization: this credential is not bound to one.",
        };
        given.or(bound).ok_or_else(|| Code::Invalid.because(message).on("organization"))
    }

    /// The organization with this slug. One that is not the caller's looks like one that does not exist.
    pub fn organization(&self, db: &mut Db, slug: &str) -> Result<Option<(Organization, Privileges)>> {
        let Some(organization) = Organization::find(db, slug)? else { return Ok(None) };
        Ok(self.privileges(db, OrgId(organization.id))?.map(|privileges| (organization, privileges)))
    }

    /// The same for all that a question names.
    pub fn find(&self, db: &mut Db, names: NamesToFind) -> Result<Option<(FoundIds, Privileges)>> {
        let Some(found) = names::find(db, names)? else { return Ok(None) };
        Ok(self.privileges(db, found.organization)?.map(|privileges| (found, privileges)))
    }

    /// The organization that a request means, or `NOT_FOUND`.
    pub fn require_organization(&self, db: &mut Db, given: Option<&str>) -> Result<(Organization, Privileges)> {
        let slug = self.slug(given)?;
        self.organization(db, slug)?.ok_or_else(|| Kind::Organization.missing(slug).on("organization"))
    }

    /// What the caller may do in an organization, unless it is none of theirs.
    pub fn privileges(&self, db: &mut Db, organization: OrgId) -> Result<Option<Privileges>> {
        Ok(match self {
            _ if self.is_instance() => Some(Privileges::full()),
            Self::User { id, .. } => Privileges::of_user(db, *id, Some(organization))?.remove(&organization),
            Self::Visitor { .. } => None,
            _ if self.bound().is_some_and(|bound| bound != organization) => None,
            _ if self.is_directory() => Some(Privileges::of_directory()),
            _ if self.is_check_key() => Some(Privileges::default()),
            _ => Some(Privileges::full()),
        })
    }
}
