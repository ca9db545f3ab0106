//! The released items of `grantbook_shared::privilege`.

use crate::*;

fn privilege(it: privilege::Privilege) {
    match it {
        privilege::Privilege::ManageOrganization
        | privilege::Privilege::ViewAccess
        | privilege::Privilege::ManageMembers
        | privilege::Privilege::ManageTeams
        | privilege::Privilege::ManageProjects
        | privilege::Privilege::ManageRoles
        | privilege::Privilege::ManageAssignments
        | privilege::Privilege::ViewAudit => {}
    }
    let _: [privilege::Privilege; 8] = privilege::Privilege::ALL;
    let _: fn(privilege::Privilege) -> &'static str = privilege::Privilege::key;
    implements!(privilege::Privilege: Clone, Copy, Debug, PartialEq, Eq, Hash);
}
