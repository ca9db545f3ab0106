//! What an answer shows of a resource: `attributes` and `excludedAttributes`.

use chrono::SecondsFormat;
use grantbook_shared::Result;
use grantbook_store::{Time, date};
use serde_json::{Value, json};

use super::{INVALID_VALUE, ResourceType, attribute, filter::Path, invalid, operations::items};

/// The most names in either list.
const NAMES: usize = 100;

#[derive(Clone)]
pub struct View {
    /// The URL of `/scim/v2`.
    pub base: String,
    only: Vec<Path>,
    without: Vec<Path>,
}

impl View {
    /// `parameters` are those of the query or of a search request.
    pub fn new(base: String, parameters: &Value) -> Result<Self> {
        Ok(Self { base, only: paths(parameters, "attributes")?, without: paths(parameters, "excludedAttributes")? })
    }

    /// A view of all attributes.
    pub fn whole(base: String) -> Self {
        Self { base, only: Vec::new(), without: Vec::new() }
    }

    /// Whether the client has named attributes that it wants.
    pub fn is_asked_for(&self) -> bool {
        !self.only.is_empty()
    }

    pub fn location(&self, kind: ResourceType, id: &str) -> String {
        format!("{}/{}/{id}", self.base, kind.endpoint())
    }

    /// Whether it shows a part of an attribute, or with `None` any of it.
    pub(super) fn shows(&self, attribute: &str, part: Option<&str>) -> bool {
        let covers = |path: &Path| match (&path.part, part) {
            (Some(named), Some(part)) => named.eq_ignore_ascii_case(part),
            (named, _) => named.is_none(),
        };
        let is_about = |path: &&Path| path.attribute.eq_ignore_ascii_case(attribute);
        let is_wanted =
            self.only.is_empty() || self.only.iter().filter(is_about).any(|path| part.is_none() || covers(path));
        is_wanted && !self.without.iter().filter(is_about).any(covers)
    }

    /// A resource with these attributes, and the times of its creation and last change.
    pub(super) fn resource(&self, kind: ResourceType, id: &str, times: [Time; 2], mut resource: Value) -> Value {
        let [created, modified] = times.map(|time| date(time).to_rfc3339_opts(SecondsFormat::Millis, true));
        resource["meta"] = json!({
            "resourceType": kind.name(), "created": created, "lastModified": modified, "location": self.location(kind, id),
        });
        if let Some(attributes) = resource.as_object_mut() {
            attributes.retain(|name, _| self.shows(name, None));
            attributes.iter_mut().for_each(|(name, value)| self.trim(name, value));
        }
        resource["schemas"] = json!([kind.schema()]);
        resource["id"] = id.into();
        resource
    }

    fn trim(&self, attribute: &str, value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.trim(attribute, item)),
            Value::Object(parts) => parts.retain(|part, _| self.shows(attribute, Some(part))),
            _ => {}
        }
    }
}

fn paths(parameters: &Value, name: &str) -> Result<Vec<Path>> {
    let lists: Option<Vec<&str>> =
        attribute(parameters, name).map_or(&[][..], items).iter().map(Value::as_str).collect();
    let lists = lists.ok_or_else(|| invalid(INVALID_VALUE, format!("The {name} must be strings.")))?;
    let names = || lists.iter().flat_map(|list| list.split(',')).filter(|name| !name.trim().is_empty());
    if names().count() > NAMES {
        return Err(invalid(INVALID_VALUE, format!("There may be at most {NAMES} {name}.")));
    }
    names().map(Path::parse).collect()
}

/// The JSON of a list's answer, from that of its resources. `start` counts from 1.
pub(super) fn list(total: usize, start: usize, resources: &[String]) -> String {
    let head = format!(
        r#"{{"schemas":["urn:ietf:params:scim:api:messages:2.0:ListResponse"],"totalResults":{total},"startIndex":{start},"itemsPerPage":{},"Resources":["#,
        resources.len()
    );
    let separated = resources.iter().flat_map(|resource| [",", resource]).skip(1);
    Vec::from_iter([&*head].into_iter().chain(separated).chain(["]}"])).concat()
}
