//! What can be picked, by the name that people know it by.

use grantbook_shared::client::{Variables, objects::*, queries::*};
use lucide_icons::Icon;

use crate::api::{Data, List, Remote};

#[derive(Clone, Debug)]
pub struct Choice {
    /// What the server knows it by.
    pub value: String,
    pub label: String,
    pub detail: String,
    pub icon: Option<Icon>,
}

impl Choice {
    pub fn new(value: &str, label: &str) -> Self {
        Self { value: value.to_owned(), label: label.to_owned(), detail: String::new(), icon: None }
    }
}

macro_rules! choices {
    ($($object:ident: |$it:ident| $value:expr, $label:expr, $detail:expr;)*) => {$(
        impl From<&$object> for Choice {
            fn from($it: &$object) -> Self {
                let detail: Option<&String> = $detail;
                let detail = detail.filter(|detail| detail.as_str() != $label).cloned().unwrap_or_default();
                Self { detail, ..Self::new($value, $label) }
            }
        }

        impl From<$object> for Choice {
            fn from(object: $object) -> Self {
                Self::from(&object)
            }
        }
    )*};
}

choices! {
    Organization: |it| &it.slug, &it.name, Some(&it.slug);
    Account: |it| &it.key, it.name.as_ref().unwrap_or(&it.key), it.email.as_ref().or(Some(&it.key));
    Person: |it| &it.key, it.title(), it.email.as_ref().or(it.username.as_ref());
    Team: |it| &it.slug, &it.name, Some(&it.slug);
    Project: |it| &it.slug, &it.name, Some(&it.slug);
    Role: |it| &it.name, &it.label, Some(&it.name);
    RoleRow: |it| &it.role.name, &it.role.label, Some(&it.role.name);
    Permission: |it| &it.key, &it.key, it.description.as_ref();
    Profile: |it| &it.key, &it.label, Some(&it.key);
    ProfileRow: |it| &it.profile.key, &it.profile.label, Some(&it.profile.key);
    TemplateRow: |it| &it.template.name, &it.template.label, Some(&it.template.name);
}

#[derive(Clone)]
pub enum Source {
    Organizations,
    Accounts,
    People,
    Teams,
    Projects,
    Roles,
    Permissions,
    Profiles,
    /// The profiles that this user holds.
    ProfilesOf(String),
    Templates,
}

impl Source {
    pub fn choices(&self, data: &Data, here: Variables, search: &str) -> Remote<List<Choice>> {
        let (asker, anywhere) = ("picker", Variables::default());
        match self {
            Self::Organizations => data.list_of::<AllOrganizations, _>(asker, anywhere, search),
            Self::Accounts => data.list_of::<AllAccounts, _>(asker, anywhere, search),
            Self::People => data.list_of::<AllPeople, _>(asker, here, search),
            Self::Teams => data.list_of::<AllTeams, _>(asker, here, search),
            Self::Projects => data.list_of::<AllProjects, _>(asker, here, search),
            Self::Roles => data.list_of::<RoleTable, _>(asker, here, search),
            Self::Permissions => data.list_of::<AllPermissions, _>(asker, anywhere, search),
            Self::Profiles => data.list_of::<ProfileTable, _>(asker, anywhere, search),
            Self::ProfilesOf(user) => {
                data.list_of::<AccountProfiles, _>(asker, Variables { name: user.clone(), ..here }, search)
            }
            Self::Templates => data.list_of::<TemplateTable, _>(asker, anywhere, search),
        }
    }
}
