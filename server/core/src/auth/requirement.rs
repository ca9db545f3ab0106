//! What a question or a change requires of its caller.

use grantbook_shared::{Code, Result, v2::Privilege};
use grantbook_store::questions::MemberName;

use super::Caller;

/// An `organization` is a slug as the caller gave it. Without one, that of a bound credential is meant.
#[derive(Clone, Copy, Debug)]
pub enum Requirement<'a> {
    /// Any credential that holds.
    AnyCaller,
    /// An unbound `ADMIN` key, an instance administrator or the command line.
    InstanceCaller,
    /// A signed-in user, for what concerns their own access.
    SignedInUser,
    /// A signed-in user whose token is not bound, or an instance caller.
    UserOrInstanceCaller,
    /// A SCIM key.
    Directory,
    /// Anyone but a read-only key. Every change needs this.
    NotReadOnly,
    /// Anyone but an impersonator, who must get no secret that outlasts their token or hides them from the audit log.
    NoImpersonator,
    /// Someone who can accept an invitation: a user with a token for all that they may do, a visitor, or an instance
    /// caller for them.
    Invitee,
    /// Someone who may hold privileges somewhere: any caller but a `CHECK` or SCIM key.
    UserOrAdminKey,
    /// A question about one account in all its organizations. A user asks only about themselves.
    AboutAccount { user: Option<&'a str> },
    /// A question about an account's profile, which a bound credential may not ask either.
    AboutProfile { user: Option<&'a str> },
    /// A question about one member. A user needs `access.view` for anyone but themselves.
    AboutMember(MemberArguments<'a>),
    /// A question about all who hold a permission. A user needs `access.view`.
    AboutHolders { organization: Option<&'a str>, project: Option<&'a str>, permission: Option<&'a str> },
    /// Reading one organization.
    Read { organization: Option<&'a str>, privilege: Privilege },
    /// Reading in one organization, for any of its members. What they see depends on their privileges there.
    ReadAsMember { organization: Option<&'a str> },
    /// Reading one organization or, for an instance caller who names none, the whole instance.
    ReadOneOrInstance { organization: Option<&'a str>, privilege: Privilege },
    /// Reading the audit log or the past access of one organization. An instance caller may name any, also a deleted one.
    ReadHistory { organization: Option<&'a str> },
    /// Reading all that the credential covers: a bound key's organization, or else the whole instance.
    ReadWholeScope(Privilege),
    /// Reading in each organization in which the caller holds the privilege. With `None`, being a member is enough.
    ReadWhereHeld(Option<Privilege>),
    /// Changing one organization.
    Change { organization: Option<&'a str>, right: Right },
}

/// What a change needs within its organization.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Right {
    /// Nothing more. What the change does is judged as it goes.
    Membership,
    Privilege(Privilege),
    /// `assignments.manage`, on at least one project.
    AssignSomewhere,
    /// `members.manage` or `members.suspend`.
    Suspend,
}

/// The arguments of a question about one member, as the caller gave them.
#[derive(Clone, Copy, Debug, Default)]
pub struct MemberArguments<'a> {
    pub user: Option<&'a str>,
    pub username: Option<&'a str>,
    pub organization: Option<&'a str>,
    pub project: Option<&'a str>,
    pub permission: Option<&'a str>,
}

impl MemberArguments<'_> {
    /// The member who is meant. A user who names nobody means themselves.
    pub fn member(&self, caller: &Caller) -> Result<MemberName> {
        let own_key = caller.user().map(|(_, key)| key).filter(|_| self.username.is_none());
        member_name(self.user.or(own_key), self.username)
    }

    /// Whether a user means themselves, without a username that must be looked up first.
    pub(super) fn has_key_of(&self, own_key: &str) -> bool {
        self.username.is_none() && self.user.is_none_or(|user| user == own_key)
    }
}

/// The person meant by exactly one of `user` and `username`.
pub fn member_name(user: Option<&str>, username: Option<&str>) -> Result<MemberName> {
    match (user, username) {
        (Some(key), None) => Ok(MemberName::User(key.to_owned())),
        (None, Some(username)) => Ok(MemberName::Username(username.to_owned())),
        _ => Err(Code::Invalid.because("Give exactly one of user and username.").on("user")),
    }
}
