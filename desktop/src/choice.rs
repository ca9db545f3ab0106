//! What can be picked, by the name that people know it by.

use std::{collections::HashSet, rc::Rc};

use grantbook_shared::{
    client::{Variables, objects::*, queries::*},
    v2,
};
use lucide_icons::Icon;

use crate::{
    api::{Data, List, Remote},
    words,
};

#[derive(Clone, Debug)]
pub struct Choice {
    /// What the server knows it by.
    pub value: String,
    pub label: String,
    pub detail: String,
    pub icon: Option<Icon>,
    /// Whether it is a person or a team that the directory manages.
    pub is_managed: bool,
    /// Whether it is a team that every new person is put into.
    pub is_default: bool,
    /// Whether it is a person who has left.
    pub is_former: bool,
    /// Whether `value` is a username that was typed, and no key.
    pub is_username: bool,
}

impl Choice {
    pub fn new(value: &str, label: &str) -> Self {
        Self {
            value: value.to_owned(),
            label: label.to_owned(),
            detail: String::new(),
            icon: None,
            is_managed: false,
            is_default: false,
            is_former: false,
            is_username: false,
        }
    }

    /// A detail that only repeats the label is left out.
    fn with_detail(self, detail: Option<&String>) -> Self {
        Self { detail: detail.filter(|&detail| *detail != self.label).cloned().unwrap_or_default(), ..self }
    }
}

impl From<&Organization> for Choice {
    fn from(organization: &Organization) -> Self {
        Self::new(&organization.slug, &organization.name).with_detail(Some(&organization.slug))
    }
}

impl From<Organization> for Choice {
    fn from(organization: Organization) -> Self {
        Self::from(&organization)
    }
}

impl From<&Account> for Choice {
    fn from(account: &Account) -> Self {
        Self::new(&account.key, account.name.as_ref().unwrap_or(&account.key))
            .with_detail(account.email.as_ref().or(Some(&account.key)))
    }
}

impl From<Account> for Choice {
    fn from(account: Account) -> Self {
        Self::from(&account)
    }
}

impl From<&Person> for Choice {
    fn from(person: &Person) -> Self {
        Self { is_managed: person.managed_by_directory, ..Self::new(&person.key, person.title()) }
            .with_detail(person.email.as_ref().or(person.username.as_ref()))
    }
}

impl From<Person> for Choice {
    fn from(person: Person) -> Self {
        Self::from(&person)
    }
}

impl From<&Team> for Choice {
    fn from(team: &Team) -> Self {
        Self { is_managed: team.managed_by_directory, is_default: team.is_default, ..Self::new(&team.slug, &team.name) }
            .with_detail(Some(&team.slug))
    }
}

impl From<Team> for Choice {
    fn from(team: Team) -> Self {
        Self::from(&team)
    }
}

impl From<&Project> for Choice {
    fn from(project: &Project) -> Self {
        Self::new(&project.slug, &project.name).with_detail(Some(&project.slug))
    }
}

impl From<Project> for Choice {
    fn from(project: Project) -> Self {
        Self::from(&project)
    }
}

impl From<&Role> for Choice {
    fn from(role: &Role) -> Self {
        Self::new(&role.name, &role.label).with_detail(Some(&role.name))
    }
}

impl From<&RoleRow> for Choice {
    fn from(row: &RoleRow) -> Self {
        Self::new(&row.role.name, &row.role.label).with_detail(Some(&row.role.name))
    }
}

impl From<RoleRow> for Choice {
    fn from(row: RoleRow) -> Self {
        Self::from(&row)
    }
}

impl From<&Permission> for Choice {
    fn from(permission: &Permission) -> Self {
        Self::new(&permission.key, &permission.key).with_detail(permission.description.as_ref())
    }
}

impl From<Permission> for Choice {
    fn from(permission: Permission) -> Self {
        Self::from(&permission)
    }
}

impl From<&Profile> for Choice {
    fn from(profile: &Profile) -> Self {
        Self::new(&profile.key, &profile.label).with_detail(Some(&profile.key))
    }
}

impl From<Profile> for Choice {
    fn from(profile: Profile) -> Self {
        Self::from(&profile)
    }
}

impl From<&ProfileRow> for Choice {
    fn from(row: &ProfileRow) -> Self {
        Self::new(&row.profile.key, &row.profile.label).with_detail(Some(&row.profile.key))
    }
}

impl From<ProfileRow> for Choice {
    fn from(row: ProfileRow) -> Self {
        Self::from(&row)
    }
}

impl From<&TemplateRow> for Choice {
    fn from(row: &TemplateRow) -> Self {
        Self::new(&row.template.name, &row.template.label).with_detail(Some(&row.template.name))
    }
}

impl From<TemplateRow> for Choice {
    fn from(row: TemplateRow) -> Self {
        Self::from(&row)
    }
}

/// A former member, by the entry that removed them.
impl From<v2::queries::AuditEntry> for Choice {
    fn from(removal: v2::queries::AuditEntry) -> Self {
        let member = removal.before.unwrap_or_default();
        let name = ["name", "username", "email"].into_iter().find_map(|field| member[field].as_str());
        let detail = format!("Left on {}", words::day(removal.created_at));
        Self { detail, is_former: true, ..Self::new(&removal.subject, name.unwrap_or(&removal.subject)) }
    }
}

#[derive(Clone)]
pub enum Source {
    Organizations,
    Accounts,
    People,
    /// The members, or for a project's admin also someone else whom they name.
    Assignees,
    /// The members, and then those whom the audit log says have left.
    PeopleAndFormer,
    Teams,
    Projects,
    Roles,
    Permissions,
    Profiles,
    /// The profiles that this user holds.
    ProfilesOf(String),
    Templates,
    /// Those that the screen has loaded already.
    Given(Vec<Choice>),
}

impl Source {
    /// Whether the list is one that a member may see only in part, or not at all.
    pub fn is_of_tenant(&self) -> bool {
        matches!(self, Self::Assignees | Self::Teams | Self::Projects | Self::Roles | Self::Permissions)
    }

    pub fn choices(&self, data: &Data, here: Variables, search: &str) -> Remote<List<Choice>> {
        self.choices_for("picker", data, here, search)
    }

    /// Two searches of one source at once need different `asker`s.
    pub fn choices_for(&self, asker: &'static str, data: &Data, here: Variables, search: &str) -> Remote<List<Choice>> {
        let anywhere = Variables::default();
        match self {
            Self::Organizations => data.list_of::<AllOrganizations, _>(asker, anywhere, search),
            Self::Accounts => data.list_of::<AllAccounts, _>(asker, anywhere, search),
            Self::People | Self::Assignees => data.list_of::<AllPeople, _>(asker, here, search),
            Self::PeopleAndFormer => people_and_former(data, asker, here, search),
            Self::Teams => data.list_of::<AllTeams, _>(asker, here, search),
            Self::Projects => data.list_of::<AllProjects, _>(asker, here, search),
            Self::Roles => data.list_of::<RoleTable, _>(asker, here, search),
            Self::Permissions => data.list_of::<AllPermissions, _>(asker, anywhere, search),
            Self::Profiles => data.list_of::<ProfileTable, _>(asker, anywhere, search),
            Self::ProfilesOf(user) => {
                data.list_of::<AccountProfiles, _>(asker, Variables { name: user.clone(), ..here }, search)
            }
            Self::Given(all) => {
                let (search, wanted) = (search.trim(), search.trim().to_lowercase());
                let matches = all.iter().filter(|choice| choice.label.to_lowercase().contains(&wanted));
                Remote::Ready(Rc::new(List::found(matches.cloned().map(Rc::new).collect(), search)))
            }
            Self::Templates => data.list_of::<TemplateTable, _>(asker, anywhere, search),
        }
    }
}

/// The first page of each list, which a search narrows.
fn people_and_former(data: &Data, asker: &'static str, here: Variables, search: &str) -> Remote<List<Choice>> {
    let mut removals = v2::queries::Variables::default();
    let filter = removals.filter.insert(Default::default());
    filter.organization.clone_from(&here.organization);
    (filter.subject_type, filter.action) = (Some(AuditSubjectType::Member), Some(AuditAction::Deleted));
    let former = data.list_of::<v2::queries::AuditLog, Choice>(asker, removals, search);
    // Who may read the log need not be allowed to list the members.
    let members = match data.list_of::<AllPeople, Choice>(asker, here, search) {
        Remote::Loading => return Remote::Loading,
        members => members.ready(),
    };
    let Remote::Ready(former) = former else { return former };
    let is_settled = members.as_ref().is_none_or(|members| members.search == former.search);
    let mut seen = HashSet::new();
    let all = members.iter().chain([&former]).flat_map(|list| &list.items).filter(|choice| seen.insert(&choice.value));
    Remote::Ready(Rc::new(List::found(all.cloned().collect(), if is_settled { &former.search } else { "" })))
}
