//! The released items of `grantbook_shared::findings`.

use crate::*;

fn finding_kind(it: findings::FindingKind) {
    match it {
        findings::FindingKind::SuggestedRole
        | findings::FindingKind::CoveredGrant
        | findings::FindingKind::CoveredAssignment
        | findings::FindingKind::SameRoles
        | findings::FindingKind::UnusedRole
        | findings::FindingKind::EmptyTeam
        | findings::FindingKind::NoAccess
        | findings::FindingKind::DormantMember
        | findings::FindingKind::SingleOwner
        | findings::FindingKind::UnusedKey => {}
        _ => {}
    }
    let _: &[findings::FindingKind] = findings::FindingKind::ALL;
    let _: fn(findings::FindingKind) -> &'static str = findings::FindingKind::heading;
    implements!(async_graphql::Value: From<findings::FindingKind>);
    implements!(findings::FindingKind: Serialize, DeserializeOwned, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash);
}
