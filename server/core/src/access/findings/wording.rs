//! A finding in a sentence, with what it is about.

use std::collections::{HashMap, HashSet};

use grantbook_shared::Result;
use grantbook_store as store;
use grantbook_store::{
    Db, Id, OrgId,
    links::{Link, LinkKind},
    node_id::NodeId,
    rows::{ApiKey, Member, Project, Role, Team, TenantRow, distinct},
};
use grantbook_support::wording::some_of;

use super::{Finding, covers::Covered, suggestions::Suggestion};

/// How many of a suggestion's people are named.
const NAMED: usize = 3;

pub struct FindingLabels {
    /// The key and the name of each member whom a finding names.
    members: HashMap<Id, (String, String)>,
    /// Those of them whom a directory manages.
    managed: HashSet<Id>,
    roles: HashMap<Id, Role>,
    teams: HashMap<Id, Team>,
    projects: HashMap<Id, String>,
    permissions: HashMap<Id, String>,
}

/// It has at most one of a user's key, a team's slug, a role's name and an API key's id.
#[derive(Default)]
pub struct Wording {
    pub title: String,
    pub summary: String,
    pub user: Option<String>,
    pub team: Option<String>,
    pub role: Option<String>,
    pub api_key: Option<String>,
}

fn people_in(finding: &Finding) -> Vec<Id> {
    match finding {
        Finding::SuggestedRole(suggestion) => people_of(suggestion).into_iter().take(NAMED).collect(),
        Finding::CoveredGrant(covered) | Finding::CoveredAssignment(covered) => {
            let link = covered.grant_source.link;
            if link.kind == LinkKind::TeamRole { Vec::new() } else { vec![link.holder] }
        }
        Finding::NoAccess(user) | Finding::DormantMember { user, .. } | Finding::SingleOwner(Some(user)) => vec![*user],
        Finding::UnmanagedMember(user) | Finding::FormerOwnerInvitee(user) => vec![*user],
        Finding::UnconfirmedMember { user, inviter } => [*user].into_iter().chain(*inviter).collect(),
        _ => Vec::new(),
    }
}

fn people_of(suggestion: &Suggestion) -> Vec<Id> {
    distinct(suggestion.holders.iter().map(|&(user, _)| user))
}

impl FindingLabels {
    pub(super) fn load(
        db: &mut Db,
        organization: OrgId,
        findings: &[Finding],
        roles: HashMap<Id, Role>,
        teams: HashMap<Id, Team>,
        permissions: HashMap<Id, String>,
    ) -> Result<Self> {
        let (mut members, mut managed) = (HashMap::new(), HashSet::new());
        for users in distinct(findings.iter().flat_map(people_in)).chunks(2_000) {
            for (user, member) in Member::by_id(db, organization, users.iter().copied())? {
                managed.extend(member.is_managed().then_some(user));
                members.insert(user, (member.user_key.clone(), member.display_name().to_owned()));
            }
        }
        let projects = Project::all(db, organization)?.into_iter().map(|project| (project.id, project.name)).collect();
        Ok(Self { members, managed, roles, teams, projects, permissions })
    }

    pub fn wording(&self, finding: &Finding) -> Wording {
        match finding {
            Finding::SuggestedRole(suggestion) => self.suggestion(suggestion),
            Finding::CoveredGrant(covered) | Finding::CoveredAssignment(covered) => self.covered(covered),
            Finding::SameRoles { role, kept } => self.about_role(*role, |label| {
                format!("{label} gives exactly what {} gives.{}", self.role(*kept), self.following(*kept))
            }),
            Finding::UnusedRole(role) => {
                self.about_role(*role, |label| format!("No person or team has the role {label}."))
            }
            Finding::EmptyTeam(team) => {
                self.about_team(*team, |name| format!("Nobody is in {name}, or in a team below it."))
            }
            Finding::NoAccess(user) => self.about_member(*user, |name| {
                format!("No role or grant gives {name} anything.{}", self.directory(*user))
            }),
            Finding::DormantMember { user, suspended } => self.about_member(*user, |name| {
                let (state, end) = if *suspended { ("suspended", "restored") } else { ("deactivated", "reactivated") };
                format!(
                    "{name} is {state}, and would get their access back if they were {end}.{}",
                    self.directory(*user)
                )
            }),
            Finding::SingleOwner(Some(user)) => self.about_member(*user, |name| {
                format!("{name} is the only owner, so nobody else could manage everything here.")
            }),
            Finding::SingleOwner(None) => {
                let summary =
                    "The organization has no owner, so only its operator can manage everything here.".to_owned();
                Wording { title: "No owner".to_owned(), summary, ..Wording::default() }
            }
            Finding::TooManyOwners(count) => {
                let summary = format!("{count} people are owners, and each of them can give anyone anything here.");
                Wording { title: "Owners".to_owned(), summary, ..Wording::default() }
            }
            Finding::UnusedKey(key) => unused_key(key),
            Finding::DirectoryStopped(why) => {
                Wording { title: "Directory".to_owned(), summary: why.clone(), ..Wording::default() }
            }
            Finding::UnmanagedMember(user) => self.about_member(*user, |name| {
                format!("The directory does not manage {name}, so it will not suspend them when they leave.")
            }),
            Finding::UnmanagedTeam { team, above } => self.about_team(*team, |name| {
                format!(
                    "{name} has the access of {}, and the directory cannot take anyone out of it.",
                    self.team(*above)
                )
            }),
            Finding::UnconfirmedMember { user, inviter } => {
                self.about_member(*user, |name| match inviter.and_then(|inviter| self.members.get(&inviter)) {
                    Some((_, inviter)) => format!(
                        "No owner has confirmed {name}, whom {inviter} invited. They are suspended if {inviter} goes."
                    ),
                    None => format!("No owner has confirmed who {name} is, so the directory puts them into no team."),
                })
            }
            Finding::FormerOwnerInvitee(user) => self.about_member(*user, |name| {
                format!("Whoever invited or confirmed {name} is no longer an owner or an instance administrator, and could be the same person.")
            }),
            Finding::FormerAdministratorKey(key) => about_key(key, |name| {
                format!("A former instance administrator made the key {name}, and may know its secret. Rotate it.")
            }),
            Finding::PrivilegedDefaultTeam { team, privilege } => self.about_team(*team, |name| {
                format!("{name} is a default team and gives {}, so each new member gets that.", privilege.key())
            }),
        }
    }

    fn role(&self, id: Id) -> &str {
        self.roles.get(&id).map_or("", |role| &role.label)
    }

    /// Whoever gets such a role also gets what the operator adds to its template later.
    fn following(&self, id: Id) -> String {
        let role = self.roles.get(&id).filter(|role| role.follows_template);
        role.map_or(String::new(), |role| format!(" {} follows a template.", role.label))
    }

    fn team(&self, id: Id) -> &str {
        self.teams.get(&id).map_or("", |team| &team.name)
    }

    fn directory(&self, user: Id) -> &str {
        if self.managed.contains(&user) { " The directory manages them, and may undo a removal." } else { "" }
    }

    fn scope(&self, project: Option<Id>) -> String {
        project
            .and_then(|id| self.projects.get(&id))
            .map_or("organization-wide".to_owned(), |name| format!("on {name}"))
    }

    fn about_member(&self, user: Id, sentence: impl FnOnce(&str) -> String) -> Wording {
        let (key, name) = self.members.get(&user).cloned().unwrap_or_default();
        Wording { summary: sentence(&name), title: name, user: Some(key), ..Wording::default() }
    }

    fn about_team(&self, id: Id, sentence: impl FnOnce(&str) -> String) -> Wording {
        let team = self.teams.get(&id).map(|team| team.slug.clone());
        Wording { title: self.team(id).to_owned(), summary: sentence(self.team(id)), team, ..Wording::default() }
    }

    fn about_role(&self, id: Id, sentence: impl FnOnce(&str) -> String) -> Wording {
        let role = self.roles.get(&id).map(|role| role.name.clone());
        Wording { title: self.role(id).to_owned(), summary: sentence(self.role(id)), role, ..Wording::default() }
    }

    /// "The role Viewer of Engineering on Checkout".
    fn link(&self, link: Link, names_team: bool) -> String {
        let held = match link.kind {
            LinkKind::Grant => format!("the grant of {}", self.permissions.get(&link.held).map_or("", String::as_str)),
            LinkKind::TeamRole if names_team => {
                format!("the role {} of {}", self.role(link.held), self.team(link.holder))
            }
            _ => format!("the role {}", self.role(link.held)),
        };
        format!("{held} {}", self.scope(link.project))
    }

    fn covered(&self, Covered { grant_source, by }: &Covered) -> Wording {
        let cover = match *by {
            Some(by) => {
                format!(
                    "{} covers it",
                    self.link(by, by.holder != grant_source.link.holder || grant_source.link.kind != by.kind)
                )
            }
            None => "their other roles together cover it".to_owned(),
        };
        let sentence = |name: &str| format!("{name} does not need {}: {cover}.", self.link(grant_source.link, false));
        match grant_source.link.kind {
            LinkKind::TeamRole => self.about_team(grant_source.link.holder, sentence),
            _ => self.about_member(grant_source.link.holder, sentence),
        }
    }

    fn suggestion(&self, suggestion: &Suggestion) -> Wording {
        let people = people_of(suggestion);
        let names = people.iter().take(NAMED).filter_map(|user| Some(self.members.get(user)?.1.as_str()));
        let scope = match distinct(suggestion.holders.iter().map(|&(_, project)| project))[..] {
            [only] => self.scope(only),
            ref several => format!("in {} scopes", several.len()),
        };
        let effect = format!(
            "would replace {} direct grants of {} {scope}.",
            suggestion.grants.len(),
            some_of(&Vec::from_iter(names), people.len())
        );
        match suggestion.role {
            Some(role) => self.about_role(role, |label| format!("The role {label} {effect}{}", self.following(role))),
            None => {
                let keys = Vec::from_iter(suggestion.keys.iter().take(NAMED).map(String::as_str));
                let summary = format!("A new role with {} {effect}", some_of(&keys, suggestion.keys.len()));
                Wording { title: suggestion.name.clone(), summary, ..Wording::default() }
            }
        }
    }
}

fn unused_key(key: &ApiKey) -> Wording {
    let day = |time| store::date(time).format("%Y-%m-%d");
    about_key(key, |name| match key.last_used_at {
        Some(time) => format!("The key {name} was last used on {}.", day(time)),
        None => format!("The key {name} was made on {}, and no use of it is on record.", day(key.created_at)),
    })
}

fn about_key(key: &ApiKey, sentence: impl FnOnce(&str) -> String) -> Wording {
    let summary = sentence(&format!("{} (…{})", key.name, key.hint));
    Wording { title: key.name.clone(), summary, api_key: Some(NodeId::of(key).to_string()), ..Wording::default() }
}
