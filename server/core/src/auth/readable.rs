//! Who may see rows of each kind.

use grantbook_shared::{
    Code, Result,
    v2::{Privilege, Privilege::*},
};
use grantbook_store::{Db, Id, OrgId, audit::AuditEntry, listing::Listing, rows::*, security_events::SecurityEvent};

use super::project_admin::ProjectAdmin;

/// A row type with the rule for who may see it.
pub trait Readable: Listed {
    /// What the caller must hold in the row's organization, or for a global row in any. `None`: being a member.
    const NEEDS: Option<Privilege>;

    /// Whoever holds one of these organization-wide sees the rows too, in the lists that do not say otherwise.
    const MANAGERS: &[Privilege] = &[];

    /// Narrows a list to what `admin` needs, who holds `assignments.manage` only on some projects. Each kind of row that
    /// this privilege opens has its own.
    fn for_project_admin(_: &mut Db, _listing: Listing<Self>, _admin: &ProjectAdmin) -> Result<Listing<Self>> {
        Err(Code::Internal.because("This kind of row cannot be narrowed to projects."))
    }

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
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageRoles];
}

impl Readable for Action {
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageRoles];
}

impl Readable for Permission {
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageRoles, ManageAssignments];

    fn for_project_admin(db: &mut Db, listing: Listing<Self>, admin: &ProjectAdmin) -> Result<Listing<Self>> {
        // What one role lists is shown whole.
        if listing.visible_with.is_some() || admin.sees_catalog {
            Ok(listing)
        } else {
            Ok(listing.among(admin.grantable_permissions(db)?))
        }
    }
}

impl Readable for Implication {
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageRoles];
}

impl Readable for Profile {
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageRoles];
}

impl Readable for RoleTemplate {
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageRoles];
}

impl Readable for Project {
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageProjects, ManageAssignments];

    fn for_project_admin(_: &mut Db, listing: Listing<Self>, admin: &ProjectAdmin) -> Result<Listing<Self>> {
        Ok(listing.among(&admin.projects))
    }
}

impl Readable for Invitation {
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageMembers];
}

impl Readable for Team {
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageTeams, ManageAssignments];

    fn for_project_admin(_: &mut Db, listing: Listing<Self>, admin: &ProjectAdmin) -> Result<Listing<Self>> {
        Ok(listing.of_projects(&admin.projects))
    }
}

impl Readable for Role {
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageRoles, ManageAssignments];

    fn for_project_admin(db: &mut Db, listing: Listing<Self>, admin: &ProjectAdmin) -> Result<Listing<Self>> {
        Ok(listing.among(&admin.projects, &admin.assignable_roles(db)?))
    }
}

impl Readable for DirectGrant {
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageAssignments];

    fn for_project_admin(_: &mut Db, listing: Listing<Self>, admin: &ProjectAdmin) -> Result<Listing<Self>> {
        Ok(listing.on_projects(&admin.projects))
    }
}

impl Readable for RoleAssignment {
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageAssignments];

    fn for_project_admin(_: &mut Db, listing: Listing<Self>, admin: &ProjectAdmin) -> Result<Listing<Self>> {
        Ok(listing.on_projects(&admin.projects))
    }
}

impl Readable for UserRoleAssignment {
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageAssignments];

    fn for_project_admin(_: &mut Db, listing: Listing<Self>, admin: &ProjectAdmin) -> Result<Listing<Self>> {
        Ok(listing.on_projects(&admin.projects))
    }
}

impl Readable for TeamRoleAssignment {
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageAssignments];

    fn for_project_admin(_: &mut Db, listing: Listing<Self>, admin: &ProjectAdmin) -> Result<Listing<Self>> {
        Ok(listing.on_projects(&admin.projects))
    }
}

impl Readable for ApiKey {
    const NEEDS: Option<Privilege> = Some(ManageOrganization);
}

impl Readable for AuditEntry {
    const NEEDS: Option<Privilege> = Some(ViewAudit);
}

impl Readable for SecurityEvent {
    const NEEDS: Option<Privilege> = Some(ViewAudit);
}

impl Readable for Organization {
    const NEEDS: Option<Privilege> = None;
}

impl Readable for Member {
    const NEEDS: Option<Privilege> = Some(ViewAccess);
    const MANAGERS: &[Privilege] = &[ManageMembers, SuspendMembers, ManageTeams, ManageAssignments];

    fn for_project_admin(_: &mut Db, listing: Listing<Self>, admin: &ProjectAdmin) -> Result<Listing<Self>> {
        Ok(listing.of_projects(&admin.projects))
    }

    fn widen(listing: Listing<Self>) -> Listing<Self> {
        listing.searching_accounts()
    }
}

impl Readable for User {
    const NEEDS: Option<Privilege> = Some(ViewAccess);

    fn narrow(listing: Listing<Self>, tenants: &[OrgId], user: Option<Id>) -> Listing<Self> {
        listing.known_to(tenants, user)
    }

    fn widen(listing: Listing<Self>) -> Listing<Self> {
        listing.by_name()
    }
}

impl Readable for PermissionSet {
    const NEEDS: Option<Privilege> = Some(ViewAccess);

    fn narrow(listing: Listing<Self>, tenants: &[OrgId], _: Option<Id>) -> Listing<Self> {
        listing.used_in(tenants)
    }
}
