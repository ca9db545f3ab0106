//! Reading: one resource, or a page of those that meet a filter.

use grantbook_core::{
    access::Question,
    auth::{Authorized, Requirement},
};
use grantbook_shared::Result;
use grantbook_store::{Db, directory};
use serde_json::Value;

use super::{
    INVALID_FILTER, INVALID_VALUE, LARGEST_PAGE, ResourceType, TOO_MANY, attribute, filter, filter::Term, groups,
    invalid, users, view, view::View,
};

const DEFAULT_PAGE: usize = 100;
/// A page of Groups with more members is refused. It cannot end early: Okta goes on after the count that it asked for.
const MEMBERS_IN_PAGE: usize = 250_000;

pub struct Fetch {
    pub kind: ResourceType,
    pub id: String,
    pub view: View,
}

impl Question for Fetch {
    type Answer = Value;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::Directory
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Value> {
        let Self { kind, id, view } = self;
        let organization = authorized.organization()?;
        match kind {
            ResourceType::User => {
                let member = directory::member(db, organization, id)?.ok_or_else(|| kind.missing(id))?;
                Ok(users::show(&member, id, view))
            }
            ResourceType::Group => {
                let team = directory::team(db, organization, id)?.ok_or_else(|| kind.missing(id))?;
                groups::show(db, &team, view)
            }
        }
    }
}

pub struct Search {
    /// Without it, Users and then Groups.
    kind: Option<ResourceType>,
    context: Vec<Term>,
    skip: usize,
    count: usize,
    view: View,
}

impl Search {
    /// `parameters` are those of the query or of a search request.
    pub fn new(kind: Option<ResourceType>, base: String, parameters: &Value) -> Result<Self> {
        let context = match attribute(parameters, "filter") {
            None | Some(Value::Null) => Vec::new(),
            Some(Value::String(text)) => filter::parse(text)?,
            Some(_) => return Err(invalid(INVALID_FILTER, "The filter must be a string.")),
        };
        let skip = number(parameters, "startIndex")?.unwrap_or(1).saturating_sub(1);
        let count = number(parameters, "count")?.unwrap_or(DEFAULT_PAGE).min(LARGEST_PAGE);
        Ok(Self { kind, context, skip, count, view: View::new(base, parameters)? })
    }

    /// Whether resources of this kind can be among the results.
    fn covers(&self, kind: ResourceType) -> bool {
        let of_the_other: &[&str] =
            if kind == ResourceType::User { &["members"] } else { &["username", "emails", "active"] };
        match self.kind {
            Some(wanted) => wanted == kind,
            None => !self.context.iter().any(|term| of_the_other.contains(&term.path.attribute.as_str())),
        }
    }
}

/// A negative one counts as 0, as the standard says.
fn number(parameters: &Value, name: &str) -> Result<Option<usize>> {
    let Some(value) = attribute(parameters, name).filter(|value| !value.is_null()) else { return Ok(None) };
    let number = value.as_i64().or_else(|| value.as_str()?.trim().parse().ok());
    let number = number.ok_or_else(|| invalid(INVALID_VALUE, format!("The {name} must be a whole number.")))?;
    Ok(Some(number.max(0) as usize))
}

fn page<T>(all: Vec<T>, skip: usize, count: usize) -> (usize, Vec<T>) {
    (all.len(), all.into_iter().skip(skip).take(count).collect())
}

impl Question for Search {
    /// JSON, which takes a fraction of the memory of its values.
    type Answer = String;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::Directory
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<String> {
        let organization = authorized.organization()?;
        let (user_count, members) = match &self.context[..] {
            _ if !self.covers(ResourceType::User) => (0, Vec::new()),
            [] => directory::page_of_members(db, organization, self.skip, self.count)?,
            context => page(users::matching(db, organization, context)?, self.skip, self.count),
        };
        let (skip, count) = (self.skip.saturating_sub(user_count), self.count - members.len());
        let (group_count, teams) = match &self.context[..] {
            _ if !self.covers(ResourceType::Group) => (0, Vec::new()),
            [] => directory::page_of_teams(db, organization, skip, count)?,
            context => page(groups::matching(db, organization, context)?, skip, count),
        };

        let user = |member| users::show(member, &directory::member_id(member), &self.view).to_string();
        let mut resources: Vec<String> = members.iter().map(user).collect();
        let mut listed_members = 0;
        for team in teams {
            let group = groups::show(db, &team, &self.view)?;
            listed_members += group["members"].as_array().map_or(0, Vec::len);
            if listed_members > MEMBERS_IN_PAGE && !resources.is_empty() {
                let advice = "Ask for a smaller count, or with excludedAttributes=members.";
                return Err(invalid(
                    TOO_MANY,
                    format!("A page has at most {MEMBERS_IN_PAGE} members of Groups. {advice}"),
                ));
            }
            resources.push(group.to_string());
        }
        Ok(view::list(user_count + group_count, self.skip + 1, &resources))
    }
}
