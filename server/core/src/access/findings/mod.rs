//! What has piled up in an organization's access, and could be tidied.

pub mod leftovers;
pub mod potential_access;
pub mod risks;
pub mod suggestions;
pub mod survey;
pub mod wording;

mod covers;
mod mining;

use std::collections::HashMap;

use grantbook_shared::{Result, findings::FindingKind, v2::Privilege};
use grantbook_store::{
    Db, Id, OrgId, dismissed_findings,
    rows::{ApiKey, Team, TenantRow, distinct},
};

use self::{covers::Covered, suggestions::Suggestion, survey::Survey, wording::FindingLabels};
use super::{Question, holdings::Expander};
use crate::auth::{Authorized, Requirement};

pub enum Finding {
    SuggestedRole(Box<Suggestion>),
    CoveredGrant(Box<Covered>),
    CoveredAssignment(Box<Covered>),
    SameRoles {
        role: Id,
        kept: Id,
    },
    UnusedRole(Id),
    EmptyTeam(Id),
    NoAccess(Id),
    DormantMember {
        user: Id,
        suspended: bool,
    },
    /// The owner, unless there is none at all.
    SingleOwner(Option<Id>),
    UnusedKey(Box<ApiKey>),
    /// Why, and how to resume.
    DirectoryStopped(String),
    UnmanagedMember(Id),
    UnmanagedTeam {
        team: Id,
        /// The directory's team above it.
        above: Id,
    },
    UnconfirmedMember {
        user: Id,
        /// The inviter with whom they would lose their access.
        inviter: Option<Id>,
    },
    PrivilegedDefaultTeam {
        team: Id,
        /// A built-in permission that it gives: ownership, if that is among them.
        privilege: Privilege,
    },
    FormerOwnerInvitee(Id),
    FormerAdministratorKey(Box<ApiKey>),
    /// Their number.
    TooManyOwners(usize),
}

impl Finding {
    pub fn kind(&self) -> FindingKind {
        match self {
            Self::SuggestedRole(_) => FindingKind::SuggestedRole,
            Self::CoveredGrant(_) => FindingKind::CoveredGrant,
            Self::CoveredAssignment(_) => FindingKind::CoveredAssignment,
            Self::SameRoles { .. } => FindingKind::SameRoles,
            Self::UnusedRole(_) => FindingKind::UnusedRole,
            Self::EmptyTeam(_) => FindingKind::EmptyTeam,
            Self::NoAccess(_) => FindingKind::NoAccess,
            Self::DormantMember { .. } => FindingKind::DormantMember,
            Self::SingleOwner(_) => FindingKind::SingleOwner,
            Self::UnusedKey(_) => FindingKind::UnusedKey,
            Self::DirectoryStopped(_) => FindingKind::DirectoryStopped,
            Self::UnmanagedMember(_) => FindingKind::UnmanagedMember,
            Self::UnmanagedTeam { .. } => FindingKind::UnmanagedTeam,
            Self::UnconfirmedMember { .. } => FindingKind::UnconfirmedMember,
            Self::PrivilegedDefaultTeam { .. } => FindingKind::PrivilegedDefaultTeam,
            Self::FormerOwnerInvitee(_) => FindingKind::FormerOwnerInvitee,
            Self::FormerAdministratorKey(_) => FindingKind::FormerAdministratorKey,
            Self::TooManyOwners(_) => FindingKind::TooManyOwners,
        }
    }

    pub fn id(&self) -> String {
        match self {
            Self::SuggestedRole(suggestion) => suggestion.id.clone(),
            Self::CoveredGrant(covered) => format!("grant-{}", covered.grant_source.row),
            Self::CoveredAssignment(covered) => format!("assignment-{}", covered.grant_source.row),
            Self::SameRoles { role, kept } => format!("same-{role}-{kept}"),
            Self::UnusedRole(role) => format!("role-{role}"),
            Self::EmptyTeam(team) => format!("team-{team}"),
            Self::NoAccess(user) | Self::DormantMember { user, .. } => format!("member-{user}"),
            Self::SingleOwner(_) => "owner".to_owned(),
            Self::UnusedKey(key) => format!("key-{}", key.id),
            Self::DirectoryStopped(_) => "directory".to_owned(),
            Self::UnmanagedMember(user) => format!("unmanaged-member-{user}"),
            Self::UnmanagedTeam { team, .. } => format!("unmanaged-team-{team}"),
            Self::UnconfirmedMember { user, .. } => format!("unconfirmed-{user}"),
            Self::PrivilegedDefaultTeam { team, .. } => format!("default-team-{team}"),
            Self::FormerOwnerInvitee(user) => format!("former-owner-invitee-{user}"),
            Self::FormerAdministratorKey(key) => format!("former-administrator-key-{}", key.id),
            Self::TooManyOwners(count) => format!("owners-{count}"),
        }
    }

    /// What its dismissal is stored under. The key changes when the finding gets worse, which shows it again.
    pub fn dismissal_key(&self) -> String {
        match self {
            Self::DormantMember { user, .. } => format!("dormant-{user}"),
            Self::SingleOwner(None) => "no-owner".to_owned(),
            Self::PrivilegedDefaultTeam { team, privilege } => format!("default-team-{team}-{}", privilege.key()),
            _ => self.id(),
        }
    }

    /// Whether the mutation `tidy` can fix it, which it can where that changes nobody's access.
    pub fn can_be_tidied(&self) -> bool {
        matches!(
            self,
            Self::SuggestedRole(_) | Self::CoveredGrant(_) | Self::CoveredAssignment(_) | Self::SameRoles { .. }
        )
    }
}

/// What tidying everything would do.
#[derive(Default)]
pub struct Totals {
    pub grants: usize,
    pub removed_grants: usize,
    pub new_roles: usize,
    pub new_role_items: usize,
    pub new_assignments: usize,
}

pub struct Findings {
    /// By severity and kind, but a directory that has stopped comes first.
    pub all: Vec<Finding>,
    pub dismissed: Vec<Finding>,
    pub totals: Totals,
    pub names: FindingLabels,
}

pub struct FindingsQuery {
    pub organization: Option<String>,
}

impl Question for FindingsQuery {
    type Answer = Findings;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::Read { organization: self.organization.as_deref(), privilege: Privilege::ViewAccess }
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Findings> {
        let organization = authorized.organization()?;
        let mut expander = Expander::new(authorized.caller());
        let survey = Survey::take(db, &mut expander, organization)?;
        let suggestions = suggestions::find(db, &expander, &survey)?;
        let mut all = Vec::from_iter(suggestions.into_iter().map(|it| Finding::SuggestedRole(it.into())));
        all.extend(all_but_suggestions(db, &expander, &survey, authorized.holds(Privilege::ManageOrganization))?);
        all.sort_by_key(|finding| {
            (!matches!(finding, Finding::DirectoryStopped(_)), finding.kind().severity(), finding.kind())
        });
        let teams = teams(db, organization)?;
        let names = FindingLabels::load(db, organization, &all, survey.roles, teams, expander.keys)?;
        let keys = dismissed_findings::all(db, organization)?;
        let (dismissed, all): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|finding| !keys.is_empty() && keys.contains(&finding.dismissal_key()));
        Ok(Findings { totals: Totals::of(survey.grant_count, &all), all, dismissed, names })
    }
}

fn teams(db: &mut Db, organization: OrgId) -> Result<HashMap<Id, Team>> {
    Ok(Team::all(db, organization)?.into_iter().map(|team| (team.id, team)).collect())
}

/// Those about API keys are for owners.
pub fn all_but_suggestions(db: &mut Db, expander: &Expander, survey: &Survey, with_keys: bool) -> Result<Vec<Finding>> {
    let (organization, teams) = (survey.organization, teams(db, survey.organization)?);
    let mut all = Vec::from_iter(survey.covered_grants.iter().map(|&it| Finding::CoveredGrant(it.into())));
    all.extend(survey.covered_assignments.iter().map(|&it| Finding::CoveredAssignment(it.into())));
    all.extend(leftovers::roles(db, expander, survey)?);
    all.extend(leftovers::teams(db, organization, &teams)?);
    all.extend(leftovers::members(db, survey)?);
    all.extend(leftovers::owners(db, organization)?);
    if with_keys {
        all.extend(leftovers::keys(db, organization)?);
        all.extend(risks::keys_of_former_administrators(db, organization)?);
    }
    all.extend(risks::find(db, expander, survey, &teams)?);
    Ok(all)
}

impl Totals {
    fn of(grants: usize, findings: &[Finding]) -> Self {
        let suggestions: Vec<&Suggestion> = findings
            .iter()
            .filter_map(|finding| if let Finding::SuggestedRole(it) = finding { Some(&**it) } else { None })
            .collect();
        let covered = findings.iter().filter(|finding| matches!(finding, Finding::CoveredGrant(_))).count();
        let new = || suggestions.iter().filter(|suggestion| suggestion.role.is_none());
        let replaced = distinct(suggestions.iter().flat_map(|suggestion| &suggestion.grants));
        Self {
            grants,
            removed_grants: covered + replaced.len(),
            new_roles: new().count(),
            new_role_items: new().map(|suggestion| suggestion.keys.len()).sum(),
            new_assignments: suggestions.iter().map(|suggestion| suggestion.holders.len()).sum(),
        }
    }
}
