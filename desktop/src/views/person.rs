use egui::Ui;
use grantbook_shared::{
    client::{
        Variables,
        objects::{AuditSubjectType, Person},
        queries::*,
    },
    v2::Privilege,
};
use lucide_icons::Icon;

use super::{accounts, audit, compare, explorer, invitations, parts, teams};
use crate::{
    actions::{
        access::{self, Given},
        copying::Rows,
        moving, people,
    },
    choice::{Choice, Source},
    context::{Cx, Restriction::Disabled},
    widgets::{self, Button, Picker, Table, Tone},
    words,
};

pub fn show(ui: &mut Ui, cx: &Cx, key: &str) {
    let about = cx.about_user(key);
    let person = cx.data.get::<OnePerson>(about.clone());
    let Some(person) = widgets::awaiting(ui, cx, &person) else { return };
    let choice = Choice::from(person);
    header(ui, cx, person);
    parts::standing(ui, person);
    let (sees_all, assigns) = (cx.sees_access(), cx.sees_access() || cx.may_assign_somewhere().is_none());
    let tabs = [
        ("Permissions", sees_all),
        ("Own roles", assigns),
        ("Team roles", sees_all),
        ("In teams", sees_all || cx.holds(Privilege::ManageTeams)),
        ("Direct grants", assigns),
        ("Profiles", sees_all),
        ("History", cx.holds(Privilege::ViewAudit)),
    ];
    let Some(tab) = parts::open_tabs(ui, cx, &tabs) else {
        return widgets::placeholder(
            ui,
            Icon::EyeOff,
            "Their access is not shown",
            "You manage who is here, and not what they may do.",
        );
    };
    let search = match tab {
        "Own roles" | "Team roles" => widgets::search(ui, cx, "Search assignments"),
        "In teams" => widgets::search(ui, cx, "Search teams"),
        "Direct grants" => widgets::search(ui, cx, "Search grants"),
        _ => String::new(),
    };
    let is_partial = !sees_all && !cx.holds(Privilege::ManageAssignments) && key != cx.viewer.name;
    if is_partial && matches!(tab, "Own roles" | "Direct grants") {
        widgets::muted(ui, "You see only what is given on your projects.");
    }
    let when_empty = |sentence| if is_partial { "There is none on your projects." } else { sentence };
    match tab {
        "Permissions" => permissions(ui, cx, &choice),
        "Own roles" => parts::links(
            ui,
            cx,
            "assignment",
            &cx.data.list::<PersonAssignments>(about, &search),
            when_empty("No role is assigned to them directly."),
        ),
        "Team roles" => team_roles(ui, cx, &choice, &search),
        "In teams" => teams::table(
            ui,
            cx,
            &cx.data.list::<PersonTeams>(about, &search),
            "They are in no team.",
            |row, team_row| {
                let remove = Button::new("Remove").name(format!("Remove from {}", team_row.team.name)).quiet().danger();
                row.end(|ui| {
                    parts::opens(ui, cx, remove, cx.may(Privilege::ManageTeams), || {
                        people::leave_team(cx, &choice, &Choice::from(&team_row.team))
                    })
                });
            },
        ),
        "Direct grants" => parts::links(
            ui,
            cx,
            "direct grant",
            &cx.data.list::<PersonGrants>(about, &search),
            when_empty("All that they have comes from roles."),
        ),
        "History" => audit::history(ui, cx, AuditSubjectType::Member, key),
        _ => {
            let table = Table::new("profile", &[("", 1.0), ("", 1.0)]).empty(
                Icon::IdCard,
                "No profiles",
                "None of their roles here has a profile.",
            );
            table.show(ui, cx, &cx.data.list::<PersonProfiles>(about, ""), |row, profile| {
                row.cell(|ui| parts::named(ui, Icon::IdCard, &profile.label, &profile.key));
                // Only the person and instance callers may know which one is active.
                row.cell(|ui| {
                    (person.user.active_profile.as_ref() == Some(profile))
                        .then(|| widgets::chip(ui, "Active", Tone::Success))
                });
            });
        }
    }
}

/// To take one of these from this person alone is to take them out of a team.
fn team_roles(ui: &mut Ui, cx: &Cx, person: &Choice, search: &str) {
    let list = cx.data.list::<PersonTeamAssignments>(cx.about_user(&person.value), search);
    let teams = cx.data.list::<PersonTeams>(cx.about_user(&person.value), "").ready();
    teams.iter().for_each(|teams| teams.wanted.set(teams.total));
    parts::links_with(ui, cx, "assignment", &list, "None of their teams has a role.", |row, link| {
        let team = &link.holder;
        let is_in_it = teams.iter().flat_map(|teams| &teams.items).any(|own| own.team.slug == team.value);
        let is_below =
            (!is_in_it).then_some(Disabled("They are in a team below it. Take them out of that one, under In teams."));
        row.menu(&format!("{} of {}", link.held.label, team.label), |ui| {
            let gate = cx.may(Privilege::ManageTeams).or(is_below);
            parts::opens(ui, cx, Button::item("Leave team", Icon::UserMinus), gate, || {
                people::leave_team(cx, person, team)
            });
            let label = format!("Revoke from all of {}", team.label);
            parts::opens(ui, cx, Button::item(&label, Icon::ShieldOff).danger(), cx.may_assign(link.project), || {
                link.revoke(cx)
            });
        });
    });
}

fn header(ui: &mut Ui, cx: &Cx, person: &Person) {
    let account = match &person.invitation {
        // Someone with a password and no account can sign in by their generated key too.
        _ if person.linked || person.user.has_password == Some(true) => format!("User key {}", person.key),
        _ if person.accepted => "Signs in with a password".to_owned(),
        Some(invitation) if invitation.expired => "Invitation expired".to_owned(),
        Some(invitation) => format!("Invited until {}", words::day(invitation.expires_at)),
        None => "No account yet".to_owned(),
    };
    let facts = [
        person.email.clone().or(person.user.email.clone()),
        person.username.as_ref().map(|username| format!("Username {username}")),
        Some(account),
        person.managed_by_directory.then(|| "Managed by the directory".to_owned()),
        (person.accepted && !person.confirmed).then(|| "Unconfirmed".to_owned()),
    ];
    let facts = facts.into_iter().flatten().collect::<Vec<_>>().join("  ·  ");
    let just_them = || vec![Choice::from(person)];
    let assigns = cx.may_assign_somewhere();
    widgets::header(
        ui,
        |ui| widgets::avatar(ui, person.title(), 44.0),
        person.title(),
        &facts,
        |ui| {
            parts::more(ui, |ui| items(ui, cx, person));
            parts::opens(ui, cx, parts::main_button("Assign role"), assigns, || {
                access::assign(cx, Given::to(just_them()))
            });
            parts::opens(ui, cx, Button::new("Add to team"), cx.may(Privilege::ManageTeams), || {
                people::join_team(cx, just_them())
            });
        },
    );
}

fn items(ui: &mut Ui, cx: &Cx, person: &Person) {
    let just_them = [Choice::from(person)];
    let manages = cx.may(Privilege::ManageMembers);
    let owns = cx.may(Privilege::ManageOrganization);
    let edits = manages.or(owns.filter(|_| person.managed_by_directory));
    parts::opens(ui, cx, Button::item("Edit details", Icon::Pencil), edits, || people::edit(cx, person));
    if !person.confirmed {
        parts::opens(ui, cx, Button::item("Confirm who they are", Icon::UserCheck), owns, || {
            people::confirm(cx, &just_them)
        });
    }
    parts::opens(ui, cx, Button::item("Grant a permission", Icon::KeySquare), cx.may_assign_somewhere(), || {
        access::grant(cx, Given::to(just_them.clone()))
    });
    let rows = cx
        .sees_access()
        .then(|| cx.data.compute::<Rows, _, _>(cx.about_user(&person.key), Rows::load).ready())
        .flatten();
    let loading = (cx.sees_access() && rows.is_none()).then_some(Disabled("Their teams and roles are being loaded."));
    let gate = cx.may(Privilege::ViewAccess).or(cx.may(Privilege::ManageTeams)).or(loading);
    Button::item("Move to other teams", Icon::ArrowRightLeft)
        .gate(gate)
        .run(ui, || rows.iter().for_each(|rows| cx.open(moving::change_teams(cx, &just_them[0], rows))));
    Button::item("Compare with another", Icon::Columns2)
        .gate(cx.may(Privilege::ViewAccess))
        .run(ui, || compare::people(cx, Choice::from(person)));
    invitations::items(ui, cx, person);
    parts::opens(ui, cx, Button::item("Merge into another person", Icon::Merge), edits, || people::merge(cx, person));
    if person.linked {
        let item = Button::item("Move to another account", Icon::Link);
        parts::opens(ui, cx, item, cx.instance(), || people::move_to_account(cx, person));
    } else {
        parts::opens(ui, cx, Button::item("Link to an account", Icon::Link), cx.instance(), || {
            people::link(cx, person)
        });
    }
    accounts::account_items(ui, cx, &person.user, Choice::from(person));
    if person.suspended {
        parts::opens(ui, cx, Button::item("Restore", Icon::Play), manages, || people::restore(cx, &just_them));
    } else {
        parts::opens(ui, cx, Button::item("Suspend", Icon::Pause).danger(), cx.may(Privilege::SuspendMembers), || {
            people::suspend(cx, &just_them)
        });
    }
    let remove = Button::item("Offboard", Icon::UserMinus).danger();
    parts::opens(ui, cx, remove, manages, || moving::offboard(cx, &just_them[0], rows.as_deref()));
}

/// All that a person has, with where it counts and where it comes from.
pub fn permissions(ui: &mut Ui, cx: &Cx, person: &Choice) {
    let project = cx.state::<Option<Choice>>("scope");
    let toolbar = ui.horizontal(|ui| {
        let search = widgets::search(ui, cx, "Search permissions");
        if cx.sees_access() {
            Picker::new("Where", Source::Projects).or("Anywhere").width(240.0).one(ui, cx, &mut project.borrow_mut());
        }
        search
    });
    let project = project.borrow().clone();
    let about = cx.about_user(&person.value);
    let (list, sentence) = match &project {
        Some(project) => {
            let variables = Variables { project: Some(project.value.clone()), ..about };
            (cx.data.list::<Sources>(variables, &toolbar.inner), "Nothing counts on this project.")
        }
        None => (
            cx.data.list::<SourcesAnywhere>(about, &toolbar.inner),
            "Nothing counts in the organization or on any project. A role with a profile counts once they choose that.",
        ),
    };
    let table = Table::new("permission", &[("", 4.2), ("Where", 2.0), ("Comes from", 3.4)]);
    table.empty(Icon::ShieldOff, "No permissions here", sentence).show(ui, cx, &list, |row, held| {
        let is_wide = held.paths.iter().any(|path| path.project.is_none());
        row.link(&format!("Explain {}", held.permission.key), || {
            let first = held.paths.first().and_then(|path| path.project.as_ref()).filter(|_| !is_wide);
            explorer::open(
                cx,
                Some(person.clone()),
                Choice::from(&held.permission),
                project.clone().or(first.map(Choice::from)),
            )
        });
        row.cell(|ui| {
            widgets::two_lines(ui, &held.permission.key, held.permission.description.as_deref().unwrap_or_default())
        });
        row.cell(|ui| parts::scopes(ui, &words::scopes(&held.paths)));
        row.cell(|ui| parts::sources(ui, &held.paths));
    });
}
