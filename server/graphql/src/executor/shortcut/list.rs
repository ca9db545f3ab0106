//! A request for one short list, or for its first page, that selects only plain fields.

use apollo_compiler::ast::Field;
use async_graphql::Variables;
use async_graphql_value::ConstValue;
use grantbook_core::access::{
    Subject,
    short_lists::{List, ListItem, ListKind},
};
use grantbook_shared::{
    input::AccessCheck,
    limits::{DEFAULT_PAGE, PAGE},
};
use grantbook_store::page::ROOT;
use serde::{Serialize, Serializer};

use super::{
    arguments::{self, Arguments},
    plain_fields,
};
use crate::schema::encode_cursor;

/// So many fields of one object. With more, an answer might be beyond the limit on its cost.
const MAX_FIELDS: usize = 4;

pub struct ListField {
    pub kind: ListKind,
    name: String,
    /// What it is answered under.
    key: String,
    arguments: Arguments,
    selection: Selection,
}

pub struct ListArguments {
    pub subject: Subject,
    pub permission: Option<String>,
    pub first: usize,
}

/// The fields of an object, each with the key under which it is answered.
type Selection = Vec<(String, Selected)>;

enum Selected {
    TypeName(&'static str),
    OrganizationWide,
    Projects,
    TotalCount,
    Nodes(Selection),
    PageInfo(Selection),
    HasNextPage,
    EndCursor,
    /// A project's slug, or a user's key.
    Key,
    Name,
}

impl ListField {
    pub fn of(field: &Field) -> Option<Self> {
        let (kind, type_name) = match field.name.as_str() {
            "effectivePermissions" => (ListKind::EffectivePermissions, "String"),
            "accessScope" => (ListKind::AccessScope, "AccessScope"),
            "accessibleProjects" => (ListKind::AccessibleProjects, "ProjectConnection"),
            "permissionHolders" => (ListKind::PermissionHolders, "HolderConnection"),
            _ => return None,
        };
        Some(Self {
            kind,
            name: field.name.to_string(),
            key: field.response_name().to_string(),
            arguments: Arguments::of(field)?,
            selection: selection(type_name, field)?,
        })
    }

    pub fn arguments(&self, variables: &Variables) -> Option<ListArguments> {
        let mut first = Some(DEFAULT_PAGE);
        let others = self.arguments.values(variables).filter(|argument| match argument {
            ("first", ConstValue::Number(number)) => {
                first = number.as_u64().and_then(|first| usize::try_from(first).ok()).filter(|&first| first <= PAGE);
                false
            }
            ("first" | "after" | "search", ConstValue::Null) => false,
            _ => true,
        });
        let (AccessCheck { user, username, organization, project, .. }, permission) = arguments::names(others)?;
        Some(ListArguments { subject: Subject { user, username, organization, project }, permission, first: first? })
    }

    pub fn body(&self, list: &List, first: usize) -> Option<String> {
        let items = if let List::Items(items) = list { &items[..] } else { &[] };
        let (page, rest) = items.split_at(first.min(items.len()));
        let answer = Answer { field: self, list, page, rest };
        let value = match list {
            List::Permissions(keys) => serde_json::to_string(keys),
            _ => serde_json::to_string(&Object { answer: &answer, selection: &self.selection, item: None }),
        };
        Some(format!("{{\"data\":{{\"{}\":{}}}}}", self.key, value.ok()?))
    }
}

fn selection(type_name: &'static str, field: &Field) -> Option<Selection> {
    let fields = plain_fields(&field.selection_set).filter(|fields| fields.len() <= MAX_FIELDS)?;
    let selected = fields.into_iter().map(|field| {
        let selected = match (type_name, field.name.as_str()) {
            (_, "__typename") => Selected::TypeName(type_name),
            ("AccessScope", "organizationWide") => Selected::OrganizationWide,
            ("AccessScope", "projects") => Selected::Projects,
            ("ProjectConnection", "nodes") => Selected::Nodes(selection("Project", field)?),
            ("HolderConnection", "nodes") => Selected::Nodes(selection("User", field)?),
            ("ProjectConnection" | "HolderConnection", "totalCount") => Selected::TotalCount,
            ("ProjectConnection" | "HolderConnection", "pageInfo") => Selected::PageInfo(selection("PageInfo", field)?),
            ("PageInfo", "hasNextPage") => Selected::HasNextPage,
            ("PageInfo", "endCursor") => Selected::EndCursor,
            ("Project", "slug") | ("User", "key") => Selected::Key,
            ("Project", "name") => Selected::Name,
            _ => return None,
        };
        Some((field.response_name().to_string(), selected))
    });
    selected.collect()
}

struct Answer<'a> {
    field: &'a ListField,
    list: &'a List,
    page: &'a [ListItem],
    /// The items that follow the page.
    rest: &'a [ListItem],
}

/// One object of an answer. `item` is that of a node.
#[derive(Clone, Copy)]
struct Object<'a> {
    answer: &'a Answer<'a>,
    selection: &'a Selection,
    item: Option<&'a ListItem>,
}

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.selection.iter().map(|(key, selected)| (key, FieldValue(*self, selected))))
    }
}

struct FieldValue<'a>(Object<'a>, &'a Selected);

impl Serialize for FieldValue<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(Object { answer, item, .. }, selected) = *self;
        let Answer { field, list, page, rest } = answer;
        let scope = if let List::Scope(scope) = list { Some(scope) } else { None };
        match selected {
            Selected::TypeName(name) => name.serialize(serializer),
            Selected::OrganizationWide => scope.map(|scope| scope.is_organization_wide).serialize(serializer),
            Selected::Projects => scope.map(|scope| &scope.projects).serialize(serializer),
            Selected::TotalCount => (page.len() + rest.len()).serialize(serializer),
            Selected::Nodes(selection) => {
                serializer.collect_seq(page.iter().map(|item| Object { answer, selection, item: Some(item) }))
            }
            Selected::PageInfo(selection) => Object { answer, selection, item: None }.serialize(serializer),
            Selected::HasNextPage => (!rest.is_empty()).serialize(serializer),
            Selected::EndCursor => {
                page.last().map(|last| encode_cursor(&field.name, ROOT, &last.position)).serialize(serializer)
            }
            Selected::Key => item.map(|item| &item.key).serialize(serializer),
            Selected::Name => item.map(|item| &item.name).serialize(serializer),
        }
    }
}
