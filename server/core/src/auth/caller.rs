//! A caller whose credential held.

use grantbook_shared::{Code, Error, Result, input::ApiKeyLevel, v2::Privilege};
use grantbook_store::{
    Id, OrgId, RowKey,
    credentials::KeyHolder,
    identity::SignedInUser,
    node_id::NodeId,
    rows::{Kind, User},
};

#[derive(Clone, Debug)]
pub enum Caller {
    CommandLine,
    ConfiguredKey,
    Key(KeyHolder),
    User(SignedInUser),
    /// Someone without an account, maybe with the subject of an issuer's token. They exist only while they accept an
    /// invitation.
    Visitor {
        subject: Option<String>,
    },
}

impl From<User> for Caller {
    fn from(user: User) -> Self {
        Self::User(SignedInUser {
            id: user.id,
            key: user.key,
            instance_admin: user.instance_admin,
            ..SignedInUser::default()
        })
    }
}

impl Caller {
    /// Whether this is an unbound `ADMIN` key, an instance administrator or the command line.
    pub fn is_instance(&self) -> bool {
        match self {
            Self::CommandLine | Self::ConfiguredKey => true,
            Self::Key(key) => key.level == ApiKeyLevel::Admin && key.organization.is_none(),
            Self::User(user) => user.instance_admin,
            Self::Visitor { .. } => false,
        }
    }

    /// The level of a stored key.
    pub fn key_level(&self) -> Option<ApiKeyLevel> {
        if let Self::Key(key) = self { Some(key.level) } else { None }
    }

    pub fn is_check_key(&self) -> bool {
        self.key_level() == Some(ApiKeyLevel::Check)
    }

    pub fn is_read_only(&self) -> bool {
        matches!(self, Self::Key(key) if key.read_only)
    }

    pub fn is_bound_key(&self) -> bool {
        matches!(self, Self::Key(key) if key.organization.is_some())
    }

    /// The member of the vendor's staff who acts as the signed-in user.
    pub fn impersonator(&self) -> Option<&str> {
        if let Self::User(user) = self { user.impersonator.as_deref() } else { None }
    }

    pub fn is_directory(&self) -> bool {
        self.key_level() == Some(ApiKeyLevel::Scim)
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
            Self::User(user) => &user.key,
            Self::Visitor { subject } => subject.as_deref().unwrap_or("visitor"),
        }
    }

    /// The id of the user or of the stored key, as the API gives it.
    pub fn node_id(&self) -> Option<NodeId> {
        match self {
            Self::Key(key) => {
                Some(NodeId::new(Kind::ApiKey, RowKey::new(key.organization.unwrap_or(OrgId::INSTANCE), key.id)))
            }
            Self::User(user) => Some(NodeId::new(Kind::User, RowKey::global(user.id))),
            Self::CommandLine | Self::ConfiguredKey | Self::Visitor { .. } => None,
        }
    }

    /// The id and key of a signed-in user.
    pub fn user(&self) -> Option<(Id, &str)> {
        match self {
            Self::User(user) => Some((user.id, &user.key)),
            _ => None,
        }
    }

    /// The id of the signed-in user, or of the owner of the key.
    pub fn person(&self) -> Option<Id> {
        match self {
            Self::User(user) => Some(user.id),
            Self::Key(key) => key.owner,
            _ => None,
        }
    }

    /// The instance administrator who is calling, or who knows the secret of the key that is.
    pub fn administrator(&self) -> Option<Id> {
        match self {
            Self::User(user) if user.instance_admin => Some(user.id),
            Self::Key(key) => key.administrator_id,
            _ => None,
        }
    }

    /// The organization that the credential is confined to.
    pub fn bound(&self) -> Option<OrgId> {
        match self {
            Self::Key(key) => key.organization,
            Self::User(user) => user.organization,
            _ => None,
        }
    }

    /// The slug that a request means: the one it gives, or else that of the credential's organization.
    pub fn slug<'a>(&'a self, given: Option<&'a str>) -> Result<&'a str> {
        let bound = match self {
            Self::Key(key) => key.organization_slug.as_deref(),
            Self::User(user) => user.organization_slug.as_deref(),
            _ => None,
        };
        let message = match self {
            Self::CommandLine => "Name the organization with --organization.",
            _ => "Name the organization: this credential is not bound to one.",
        };
        given.or(bound).ok_or_else(|| Code::Invalid.because(message).on("organization"))
    }

    /// The key of the account that a request means: the one it gives, or else the signed-in user's.
    pub fn account_key<'a>(&'a self, given: Option<&'a str>) -> Result<&'a str> {
        given.or(self.user().map(|(_, key)| key)).ok_or_else(|| Code::Invalid.because("Name the user.").on("user"))
    }
}
