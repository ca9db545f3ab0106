//! Who may see rows of each kind.

use grantbook_shared::v2::Privilege;
use grantbook_store::{Id, OrgId, audit::AuditEntry, listing::Listing, rows::*, security_events::SecurityEvent};

/// A row type with the rule for who may see it.
pub trait Readable: Listed {
    /// What the caller must hold in the row's organization, or for a global row in any. `None`: being a member.
    const NEEDS: Option<Privilege>;

    /// Narrows a list of global rows to those that concern `tenants` or `user`.
    fn narrow(listing: Listing<Self>, _tenants: &[OrgId], _user: Option<Id>) -> Listing<Self> {
        listing
    }

    /// Adds what only instance callers may use.
    fn widen(listing: Listing<Self>) -> Listing<Self> {
        listing
    }
}

impl Readable for Resource {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);
}

impl Readable for Action {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);
}

impl Readable for Permission {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);
}

impl Readable for Implication {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);
}

impl Readable for Profile {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);
}

impl Readable for RoleTemplate {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);
}

impl Readable for Project {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);
}

impl Readable for Invitation {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);
}

impl Readable for Team {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);
}

impl Readable for Role {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);
}

impl Readable for DirectGrant {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);
}

impl Readable for RoleAssignment {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);
}

impl Readable for UserRoleAssignment {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);
}

impl Readable for TeamRoleAssignment {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);
}

impl Readable for ApiKey {
    const NEEDS: Option<Privilege> = Some(Privilege::ManageOrganization);
}

impl Readable for AuditEntry {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAudit);
}

impl Readable for SecurityEvent {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAudit);
}

impl Readable for Organization {
    const NEEDS: Option<Privilege> = None;
}

impl Readable for Member {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);

    fn widen(listing: Listing<Self>) -> Listing<Self> {
        listing.searching_accounts()
    }
}

impl Readable for User {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);

    fn narrow(listing: Listing<Self>, tenants: &[OrgId], user: Option<Id>) -> Listing<Self> {
        listing.known_to(tenants, user)
    }

    fn widen(listing: Listing<Self>) -> Listing<Self> {
        listing.by_name()
    }
}

impl Readable for PermissionSet {
    const NEEDS: Option<Privilege> = Some(Privilege::ViewAccess);

    fn narrow(listing: Listing<Self>, tenants: &[OrgId], _: Option<Id>) -> Listing<Self> {
        listing.used_in(tenants)
    }
}
