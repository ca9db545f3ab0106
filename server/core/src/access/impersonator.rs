//! What someone who acts as a user has in an organization under their own names, whether or not it counts today.

use std::collections::{BTreeMap, BTreeSet};

use grantbook_shared::Result;
use grantbook_store::{
    Db, Id, OrgId,
    links::{self, By, LinkKind},
    questions::PathScope,
    rows::{GlobalRow, Member, Named, Project, Row, TenantRow, User, distinct},
    team_closure,
};

use super::holdings::{Bits, Expander};

/// When some permissions count.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct AccessConditions {
    /// Whether the member must be restored first.
    is_suspended: bool,
    profile: Option<Id>,
    /// A slug that the project answers to. The application asks by that.
    project: Option<String>,
}

#[derive(Default)]
pub struct ImpersonatorAccess {
    permissions: BTreeMap<AccessConditions, Bits>,
    /// A place in a team gives whatever that team, or one above it, gets later.
    teams: BTreeSet<Id>,
}

impl ImpersonatorAccess {
    /// `actor` is the name in the token.
    pub fn load(db: &mut Db, expander: &mut Expander, organization: OrgId, actor: &str) -> Result<Self> {
        let members = members_called(db, organization, actor)?;
        let ids = distinct(members.iter().map(|member| member.user_id));
        let places = links::find(db, organization, LinkKind::TeamMember, By::Holder, &ids)?;
        let above = team_closure::above(db, organization, &distinct(places.iter().map(|(place, _)| place.held)))?;
        let mut access = Self { teams: above.iter().map(|descent| descent.ancestor_id).collect(), ..Self::default() };

        let parts = expander.parts(db, &distinct(members.iter().map(Row::key)), PathScope::Stored, |_| true)?;
        let scopes = parts.values().flatten().flat_map(|part| part.holdings.0.keys());
        let projects = Project::by_id(db, organization, scopes.flatten().copied())?;
        for member in &members {
            for part in parts.get(&member.key()).into_iter().flatten() {
                for (scope, bits) in &part.holdings.0 {
                    for project in slugs(scope.and_then(|id| projects.get(&id))) {
                        let when = AccessConditions { is_suspended: member.suspended, profile: part.profile, project };
                        access.permissions.entry(when).or_default().union_with(bits);
                    }
                }
            }
        }
        Ok(access)
    }

    pub fn is_within(&self, earlier: &Self) -> bool {
        self.teams.is_subset(&earlier.teams)
            && self.permissions.iter().all(|(when, permissions)| permissions.is_subset(&earlier.held(when)))
    }

    /// All that counts in these circumstances.
    fn held(&self, when: &AccessConditions) -> Bits {
        let mut held = Bits::new();
        for is_suspended in [false, when.is_suspended] {
            for profile in [None, when.profile] {
                for project in [None, when.project.clone()] {
                    let wider = AccessConditions { is_suspended, profile, project };
                    self.permissions.get(&wider).into_iter().for_each(|bits| held.union_with(bits));
                }
            }
        }
        held
    }
}

/// Applications also ask by username and link by email, so a member with the actor's name in either may be the actor.
fn members_called(db: &mut Db, organization: OrgId, actor: &str) -> Result<Vec<Member>> {
    let email = User::find(db, actor)?.and_then(|account| account.email);
    let names = Vec::from_iter([actor].into_iter().chain(email.as_deref()));
    let mut members = Vec::from_iter(Member::find(db, organization, actor)?);
    members.extend(Member::with_usernames(db, organization, &names)?);
    members.extend(Member::with_emails(db, organization, &names)?);
    Ok(members)
}

/// All slugs of a project, or for the organization itself one `None`.
fn slugs(project: Option<&Project>) -> Vec<Option<String>> {
    let Some(project) = project else { return vec![None] };
    project.former_names().chain([&*project.slug]).map(|slug| Some(Project::comparable(slug).into_owned())).collect()
}
