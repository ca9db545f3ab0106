//! The fix for each kind of finding.

use grantbook_shared::{
    client::objects::{Finding, FindingTotals},
    findings::FindingKind,
    input::*,
    v2::{ChangeInput, MemberInput, Privilege},
};

use super::{
    access::{self, Given},
    directory, people, roles,
};
use crate::{
    choice::Choice,
    command::Form,
    context::{Cx, Gate},
    words,
};

/// How many of a suggested role's permissions its form names.
const NAMED: usize = 12;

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
    let (organization, title) = (cx.slug(), &finding.title);
    let tidy = TidyInput { organization: cx.slug(), findings: Some(vec![finding.id.clone()]), ..TidyInput::default() };
    let form = match finding.kind {
        FindingKind::SuggestedRole => return adopt(finding, tidy),
        FindingKind::DirectoryStopped => return directory::connect(cx),
        FindingKind::UnconfirmedMember | FindingKind::FormerOwnerInvitee => {
            return people::confirm(cx, &[Choice::new(finding.user.as_deref().unwrap_or_default(), title)]);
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
            // Without force, it is refused if somebody has got the role meanwhile.
            let input = DeleteRoleInput { organization, role: finding.role.clone().unwrap_or_default(), force: None };
            Form::removal(
                format!("Delete the role {title}?"),
                "Delete",
                "Role deleted.",
                [ChangeInput::DeleteRole(input)],
            )
        }
        FindingKind::EmptyTeam => {
            let input = DeleteTeamInput { organization, team: finding.team.clone().unwrap_or_default() };
            Form::removal(
                format!("Delete the team {title}?"),
                "Delete",
                "Team deleted.",
                [ChangeInput::DeleteTeam(input)],
            )
        }
        FindingKind::NoAccess | FindingKind::DormantMember => {
            let change = ChangeInput::RemoveMember(MemberInput::new(organization, finding.user.clone()));
            let form = Form::removal(
                format!("Remove {title} from the organization?"),
                "Remove",
                "Removed from the organization.",
                [change],
            );
            return form.intro(format!("{} Their teams, roles and grants here go with them.", finding.summary));
        }
        FindingKind::UnusedKey | FindingKind::FormerAdministratorKey => {
            let key = finding.api_key.as_ref().map(|id| id.inner().to_owned()).unwrap_or_default();
            let change = ChangeInput::RevokeApiKey(RevokeApiKeyInput { key });
            Form::removal(format!("Revoke the key {title}?"), "Revoke", "API key revoked.", [change])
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

/// `except` has the ids of those that were passed over.
pub fn tidy_all(cx: &Cx, totals: &FindingTotals, except: Vec<String>) -> Form {
    let extent = match except.len() {
        0 => format!(
            "It takes {} away, and adds {} and {}.",
            words::count(totals.grants_to_remove, "direct grant"),
            words::count(totals.roles_to_add, "role"),
            words::count(totals.assignments_to_add, "assignment"),
        ),
        count => format!("It leaves out the {} that you passed over.", words::count(count, "finding")),
    };
    let intro = format!("This adopts the suggested roles and removes the needless grants. {extent}");
    let input = TidyInput { organization: cx.slug(), except: Some(except), ..TidyInput::default() };
    Form::new("Tidy up?", "Tidy up", "Tidied up.")
        .intro(intro)
        .change(move |_| ChangeInput::Tidy(input.clone()))
        .previewed()
}
