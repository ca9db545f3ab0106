//! The one authorizer, for checks, lists and changes. It does no I/O.

use grantbook_shared::{Code, Error, Result, input::ApiKeyLevel, v2::Privilege};
use grantbook_store::{
    OrgId,
    names::FoundIds,
    rows::{Kind, distinct},
};

use super::{Caller, Facts, Privileges, Requirement, Right};

/// Proof that a caller has met a requirement. Only [`authorize`] makes one.
pub struct Authorized<'a> {
    caller: &'a Caller,
    coverage: Coverage,
}

/// The organizations whose rows an [`Authorized`] opens.
#[derive(Clone, Debug, PartialEq)]
pub enum Coverage {
    /// The requirement is about no organization, or about one that does not exist for this caller.
    Nothing,
    /// One organization, with the ids of what was named in it and the caller's privileges there.
    One(FoundIds, Privileges),
    /// These organizations, sorted.
    Several(Vec<OrgId>),
    Instance,
}

/// Decides whether the caller meets the requirement. An organization that is not theirs looks like a missing one.
pub fn authorize<'a>(facts: &Facts<'a>, required: Requirement) -> Result<Authorized<'a>> {
    decide(facts, required).map(|coverage| Authorized { caller: facts.caller, coverage })
}

fn decide(facts: &Facts, required: Requirement) -> Result<Coverage> {
    use Requirement::*;
    let caller = facts.caller;
    let (is_user, is_visitor) = (caller.user().is_some(), matches!(caller, Caller::Visitor { .. }));
    let named = || facts.found.and_then(|found| Some((found, facts.privileges(found.organization)?)));
    let require_named = |organization| {
        let slug = caller.slug(organization)?;
        named().ok_or_else(|| Kind::Organization.missing(slug).on("organization"))
    };
    match required {
        NotReadOnly if caller.is_read_only() => {
            Err(Code::Forbidden.because("This key is read-only. It can neither make a change nor preview one."))
        }
        NoImpersonator | Invitee if caller.impersonator().is_some() => Err(Code::Forbidden
            .because("A token with an actor cannot make or prolong an API key, make or accept an invitation, or take part in a review.")),
        NotReadOnly | NoImpersonator => Ok(Coverage::Nothing),
        Invitee | UserOrInstanceCaller if is_user && caller.bound().is_some() => {
            Err(Code::Forbidden.because("This token is bound to one organization, and this goes beyond it."))
        }
        Invitee if is_user || is_visitor || caller.is_instance() => Ok(Coverage::Nothing),
        Invitee => {
            Err(caller.forbidden("An invitation is accepted by the invited person, or by an instance caller for them."))
        }
        _ if is_visitor => Err(Code::Unauthenticated.because("This needs an API key or a user's token.")),
        AnyCaller => Ok(Coverage::Nothing),
        SignedInUser if is_user => Ok(Coverage::Nothing),
        SignedInUser => Err(Code::Forbidden.because("Only a signed-in user has access of their own to watch.")),
        UserOrInstanceCaller if is_user => Ok(Coverage::Nothing),
        InstanceCaller | UserOrInstanceCaller if caller.is_instance() => Ok(Coverage::Instance),
        InstanceCaller | UserOrInstanceCaller => Err(needs_instance_caller(caller)),
        UserOrAdminKey if caller.key_level().is_none_or(|level| level == ApiKeyLevel::Admin) => Ok(Coverage::Nothing),
        UserOrAdminKey => Err(needs_instance_caller(caller)),
        Directory => match caller.bound().filter(|_| caller.is_directory()) {
            Some(organization) => Ok(Coverage::One(FoundIds::of(organization), Privileges::of_directory())),
            None => Err(caller.forbidden("This needs a SCIM key.")),
        },
        AboutAccount { user } | AboutProfile { user } => {
            let key = caller.account_key(user)?;
            if caller.user().is_some_and(|(_, own_key)| own_key != key) && !caller.is_instance() {
                return Err(Code::Forbidden.because("Only that user and instance callers can do this.").on("user"));
            }
            match (caller.bound(), required) {
                (None, _) => Ok(Coverage::Instance),
                (Some(bound), AboutAccount { .. }) => Ok(Coverage::Several(vec![bound])),
                (Some(_), _) => Err(Code::Forbidden
                    .because("A user's profile spans tenants, so a bound credential cannot ask about it.")),
            }
        }
        AboutMember(arguments) => {
            let named = named();
            if let Some((own_id, own_key)) = caller.user().filter(|_| !caller.is_instance()) {
                let may_ask = |(found, privileges): &(FoundIds, Privileges)| {
                    privileges.has(Privilege::ViewAccess) || found.member == Some(own_id)
                };
                if !arguments.has_key_of(own_key) && !named.as_ref().is_some_and(may_ask) {
                    return Err(may_not_ask_about_others());
                }
            }
            Ok(named.map_or(Coverage::Nothing, |(found, privileges)| Coverage::One(found, privileges)))
        }
        AboutHolders { .. } => match named() {
            Some((_, privileges)) if is_user && !privileges.has(Privilege::ViewAccess) => {
                Err(may_not_ask_about_others())
            }
            named => Ok(named.map_or(Coverage::Nothing, |(found, privileges)| Coverage::One(found, privileges))),
        },
        ReadOneOrInstance { organization: None, .. } if caller.is_instance() => Ok(Coverage::Instance),
        ReadHistory { .. } if caller.is_instance() => Ok(Coverage::Instance),
        ReadHistory { organization } => decide(facts, Read { organization, privilege: Privilege::ViewAudit }),
        ReadWholeScope(_) if caller.bound().is_none() => decide(facts, InstanceCaller),
        ReadWholeScope(privilege) => decide(facts, Read { organization: None, privilege }),
        Read { organization, privilege } | ReadOneOrInstance { organization, privilege } => {
            let (found, privileges) = require_named(organization)?;
            if privileges.has(privilege) {
                Ok(Coverage::One(found, privileges))
            } else {
                Err(caller.may_not_see(privilege))
            }
        }
        ReadAsMember { organization } => {
            decide(facts, UserOrAdminKey)?;
            require_named(organization).map(|(found, privileges)| Coverage::One(found, privileges))
        }
        ReadWhereHeld(_) if caller.is_instance() => Ok(Coverage::Instance),
        ReadWhereHeld(needed) => {
            decide(facts, UserOrAdminKey)?;
            let mut own = distinct(facts.memberships.keys().copied().chain(caller.bound()));
            own.retain(|&id| facts.privileges(id).is_some_and(|held| needed.is_none_or(|needed| held.has(needed))));
            match needed {
                Some(needed) if own.is_empty() => Err(caller.may_not_see(needed)),
                _ => Ok(Coverage::Several(own)),
            }
        }
        Change { .. } if caller.key_level() == Some(ApiKeyLevel::Check) => Err(needs_instance_caller(caller)),
        Change { organization, right } => {
            let (found, privileges) = require_named(organization)?;
            require_right(&privileges, right).map(|()| Coverage::One(found, privileges))
        }
    }
}

/// Decides on a change within an organization. A change that goes further than it declared comes back here for more.
pub fn require_right(privileges: &Privileges, right: Right) -> Result<()> {
    match right {
        Right::Privilege(needed) if !privileges.has(needed) => Err(lacks(needed)),
        Right::AssignSomewhere if !privileges.assigns_anywhere() => Err(lacks(Privilege::ManageAssignments)),
        Right::Suspend if !privileges.has(Privilege::SuspendMembers) && !privileges.has(Privilege::ManageMembers) => {
            let [suspend, manage] = [Privilege::SuspendMembers, Privilege::ManageMembers].map(Privilege::key);
            Err(Code::Forbidden.because(format!("This needs {manage} or {suspend}.")))
        }
        _ => Ok(()),
    }
}

/// The refusal of a change for want of this privilege.
pub fn lacks(privilege: Privilege) -> Error {
    Code::Forbidden.because(format!("This needs {}.", privilege.key()))
}

fn needs_instance_caller(caller: &Caller) -> Error {
    caller.forbidden("Only an instance-wide ADMIN key or an instance administrator can do this.")
}

fn may_not_ask_about_others() -> Error {
    Code::Forbidden
        .because(format!("Asking about other people needs {} in the organization.", Privilege::ViewAccess.key()))
}

impl<'a> Authorized<'a> {
    pub fn caller(&self) -> &'a Caller {
        self.caller
    }

    pub fn coverage(&self) -> &Coverage {
        &self.coverage
    }

    /// The ids of what was named, if the organization exists for this caller.
    pub fn found(&self) -> Option<FoundIds> {
        if let Coverage::One(found, _) = self.coverage { Some(found) } else { None }
    }

    /// The organization of a requirement that is always about one.
    pub fn organization(&self) -> Result<OrgId> {
        let found = self.found().ok_or_else(|| Code::Internal.because("No organization was authorized."))?;
        Ok(found.organization)
    }

    /// The organization of a requirement that is about one, or `None` where it is about the whole instance.
    pub fn one_or_instance(&self) -> Result<Option<OrgId>> {
        if self.coverage == Coverage::Instance { Ok(None) } else { self.organization().map(Some) }
    }

    /// The organizations that it covers, or `None` for all of them.
    pub fn organizations(&self) -> Option<Vec<OrgId>> {
        match &self.coverage {
            Coverage::Nothing => Some(Vec::new()),
            Coverage::One(found, _) => Some(vec![found.organization]),
            Coverage::Several(organizations) => Some(organizations.clone()),
            Coverage::Instance => None,
        }
    }

    /// The caller's privileges in the one organization.
    pub fn privileges(&self) -> Privileges {
        if let Coverage::One(_, privileges) = &self.coverage { privileges.clone() } else { Privileges::default() }
    }

    /// Whether the caller also holds this privilege in the one organization.
    pub fn holds(&self, privilege: Privilege) -> bool {
        matches!(&self.coverage, Coverage::One(_, privileges) if privileges.has(privilege))
    }
}
