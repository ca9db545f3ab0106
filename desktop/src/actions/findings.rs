//! The fix for each kind of finding.

use std::{collections::BTreeSet, rc::Rc};

use grantbook_shared::{
    client::objects::{Finding, FindingTotals},
    findings::{FindingKind, Severity},
    input::*,
    v2::{ChangeInput, DismissFindingsInput, MemberInput, Privilege, mutations::DismissFindings},
};

use super::{
    access::{self, Given},
    directory, people, roles,
};
use crate::{
    choice::Choice,
    command::Form,
    context::{Cx, Gate, Restriction::Hidden},
    words,
};

/// How many of a suggested role's permissions its form names.
const NAMED: usize = 12;

/// How many subjects a fix of many findings names.
const NAMED_IN_BULK: usize = 40;

/// What its button says, and why it may be disabled.
pub fn offer(cx: &Cx, finding: &Finding) -> Option<(&'static str, Gate)> {
    let assigns = cx.may(Privilege::ManageAssignments);
    Some(match finding.kind {
        FindingKind::SuggestedRole if finding.role.is_some() => ("Adopt", assigns),
        FindingKind::SuggestedRole => ("Adopt", assigns.or(cx.may(Privilege::ManageRoles))),
        FindingKind::CoveredGrant | FindingKind::CoveredAssignment => ("Remove", assigns),
        FindingKind::SameRoles => ("Merge", assigns.or(cx.may(Privilege::ManageRoles))),
        FindingKind::UnusedRole => ("Delete", cx.may(Privilege::ManageRoles)),
        FindingKind::EmptyTeam => ("Delete", cx.may(Privilege::ManageTeams)),
        FindingKind::NoAccess | FindingKind::DormantMember => ("Remove", cx.may(Privilege::ManageMembers)),
        FindingKind::SingleOwner => ("Add an owner", cx.may(Privilege::ManageOrganization)),
        FindingKind::UnusedKey | FindingKind::FormerAdministratorKey => {
            ("Revoke", cx.may(Privilege::ManageOrganization))
        }
        FindingKind::DirectoryStopped => {
            ("Reconnect", cx.may(Privilege::ManageOrganization).or(cx.person_or_instance()))
        }
        FindingKind::UnconfirmedMember | FindingKind::FormerOwnerInvitee => {
            ("Confirm", cx.may(Privilege::ManageOrganization))
        }
        _ => return None,
    })
}

pub fn fix(cx: &Cx, finding: &Finding) -> Form {
    let title = &finding.title;
    let tidy = TidyInput { organization: cx.slug(), findings: Some(vec![finding.id.clone()]), ..TidyInput::default() };
    let form = match finding.kind {
        FindingKind::SuggestedRole => return adopt(finding, tidy),
        FindingKind::DirectoryStopped => return directory::connect(cx),
        FindingKind::UnconfirmedMember | FindingKind::FormerOwnerInvitee => {
            return people::confirm(cx, &[person(finding)]);
        }
        FindingKind::SingleOwner => {
            let held = Some(Choice::new(grantbook_shared::name::OWNER_ROLE, "Owner"));
            return access::assign(cx, Given { held, ..Given::default() });
        }
        FindingKind::SameRoles => {
            let form =
                Form::removal(format!("Merge the role {title}?"), "Merge", "Roles merged.", [ChangeInput::Tidy(tidy)]);
            return form.intro(format!(
                "{} Whoever has {title} gets the other role, and {title} is deleted.",
                finding.summary
            ));
        }
        FindingKind::UnusedRole => {
            Form::removal(format!("Delete the role {title}?"), "Delete", "Role deleted.", deletion(cx, finding))
        }
        FindingKind::EmptyTeam => {
            Form::removal(format!("Delete the team {title}?"), "Delete", "Team deleted.", deletion(cx, finding))
        }
        FindingKind::NoAccess | FindingKind::DormantMember => {
            let question = format!("Remove {title} from the organization?");
            let form = Form::removal(question, "Remove", "Removed from the organization.", deletion(cx, finding));
            return form.intro(format!("{} Their teams, roles and grants here go with them.", finding.summary));
        }
        FindingKind::UnusedKey | FindingKind::FormerAdministratorKey => {
            Form::removal(format!("Revoke the key {title}?"), "Revoke", "API key revoked.", deletion(cx, finding))
        }
        _ => Form::new("Remove what is not needed?", "Remove", "Removed.")
            .change(move |_| ChangeInput::Tidy(tidy.clone()))
            .previewed(),
    };
    form.intro(&finding.summary)
}

fn adopt(finding: &Finding, tidy: TidyInput) -> Form {
    let keys = Vec::from_iter(finding.permissions.iter().take(NAMED).map(String::as_str));
    let listed = words::some_of(&keys, finding.permissions.len());
    let title =
        if finding.role.is_some() { format!("Use the role {}?", finding.title) } else { "Adopt a new role".to_owned() };
    let is_said = keys.iter().all(|key| finding.summary.contains(key));
    Form::new(title, "Adopt", "Role adopted.")
        .intro(if is_said { finding.summary.clone() } else { format!("{}\n\nIt has {listed}.", finding.summary) })
        .fields(finding.role.is_none().then(|| roles::name_field().value(&finding.title)))
        .change(move |values| ChangeInput::Tidy(TidyInput { name: values.optional("name"), ..tidy.clone() }))
        .previewed()
}

pub fn tidy_all(cx: &Cx, totals: &FindingTotals) -> Form {
    let intro = format!(
        "This adopts the suggested roles and removes the needless grants, but for those that were dismissed. It takes {} away, and adds {} and {}.",
        words::count(totals.grants_to_remove, "direct grant"),
        words::count(totals.roles_to_add, "role"),
        words::count(totals.assignments_to_add, "assignment"),
    );
    let input = TidyInput { organization: cx.slug(), ..TidyInput::default() };
    Form::new("Tidy up?", "Tidy up", "Tidied up.")
        .intro(intro)
        .change(move |_| ChangeInput::Tidy(input.clone()))
        .previewed()
}

/// Whether findings of this kind have a fix that needs no choices.
pub fn can_be_fixed_together(kind: FindingKind) -> bool {
    !matches!(kind, FindingKind::SingleOwner | FindingKind::DirectoryStopped)
}

/// Fixes findings of one kind in one change.
pub fn fix_all(cx: &Cx, verb: &'static str, all: &[Rc<Finding>]) -> Form {
    let names = Vec::from_iter(all.iter().map(|finding| finding.title.as_str()).collect::<BTreeSet<_>>());
    let (kind, count) = (all[0].kind, words::count(all.len(), "finding"));
    let changes: Vec<ChangeInput> = match kind {
        FindingKind::UnconfirmedMember | FindingKind::FormerOwnerInvitee => {
            return people::confirm(cx, &Vec::from_iter(all.iter().map(|finding| person(finding))));
        }
        FindingKind::SuggestedRole
        | FindingKind::CoveredGrant
        | FindingKind::CoveredAssignment
        | FindingKind::SameRoles => {
            let findings = Some(all.iter().map(|finding| finding.id.clone()).collect());
            vec![ChangeInput::Tidy(TidyInput { organization: cx.slug(), findings, ..TidyInput::default() })]
        }
        _ => all.iter().filter_map(|finding| deletion(cx, finding)).collect(),
    };
    Form::removal(format!("{}: fix {count}?", kind.heading()), verb, "Fixed.", changes)
        .intro(format!("This concerns {}.", words::some_of(&names[..names.len().min(NAMED_IN_BULK)], names.len())))
}

fn person(finding: &Finding) -> Choice {
    Choice::new(finding.user.as_deref().unwrap_or_default(), &finding.title)
}

/// The change that deletes what a finding is about.
fn deletion(cx: &Cx, finding: &Finding) -> Option<ChangeInput> {
    let organization = cx.slug();
    Some(match finding.kind {
        // Without force, it is refused if somebody has got the role meanwhile.
        FindingKind::UnusedRole => {
            ChangeInput::DeleteRole(DeleteRoleInput { organization, role: finding.role.clone()?, force: None })
        }
        FindingKind::EmptyTeam => {
            ChangeInput::DeleteTeam(DeleteTeamInput { organization, team: finding.team.clone()? })
        }
        FindingKind::NoAccess | FindingKind::DormantMember => {
            ChangeInput::RemoveMember(MemberInput::new(organization, finding.user.clone()))
        }
        _ => ChangeInput::RevokeApiKey(RevokeApiKeyInput { key: finding.api_key.as_ref()?.inner().to_owned() }),
    })
}

pub fn may_dismiss(cx: &Cx, kind: FindingKind) -> Gate {
    match kind.severity() {
        _ if kind == FindingKind::DirectoryStopped => Some(Hidden("A directory that has stopped cannot be dismissed.")),
        Severity::Low => cx.may(Privilege::ManageAssignments),
        _ => cx.may(Privilege::ManageOrganization),
    }
}

/// Dismisses findings, or with false shows them again.
pub fn dismiss(cx: &Cx, all: &[&Finding], dismissed: bool) -> Form {
    let input = DismissFindingsInput::new(cx.slug(), all.iter().map(|finding| finding.id.clone()).collect(), dismissed);
    let (verb, done, effect) = match dismissed {
        true => ("Dismiss", "Dismissed.", "Nobody in the organization sees it any more, except under Dismissed."),
        false => ("Restore", "Restored.", "It is listed again for everyone."),
    };
    let subject = if let [only] = all { format!("{}\n\n", only.summary) } else { String::new() };
    Form::new(format!("{verb} {}?", words::count(all.len(), "finding")), verb, done)
        .intro(subject + effect)
        .call(move |_| DismissFindings::new(input.clone()), |client, mutation| client.mutate(mutation).map(|_| None))
}
