//! What the service says about itself.

use serde_json::{Value, json};

use super::{LARGEST_PAGE, ResourceType, record::NAME_PARTS, view};

const CORE: &str = "urn:ietf:params:scim:schemas:core:2.0";

pub const ENDPOINTS: [&str; 3] = ["ServiceProviderConfig", "ResourceTypes", "Schemas"];

/// The JSON of the document at one of the [`ENDPOINTS`], or the one with this `id` in it.
pub fn document(base: &str, endpoint: &str, id: Option<&str>) -> Option<String> {
    let all = match endpoint {
        "ResourceTypes" => ResourceType::ALL.map(|kind| resource_type(base, kind)),
        "Schemas" => ResourceType::ALL.map(|kind| schema(base, kind)),
        _ => return id.is_none().then(|| configuration(base).to_string()),
    };
    match id {
        Some(id) => all.into_iter().find(|document| document["id"] == id).map(|document| document.to_string()),
        None => Some(view::list(all.len(), 1, &all.map(|document| document.to_string()))),
    }
}

fn configuration(base: &str) -> Value {
    json!({
        "schemas": [format!("{CORE}:ServiceProviderConfig")],
        "patch": { "supported": true },
        "bulk": { "supported": false, "maxOperations": 0, "maxPayloadSize": 0 },
        "filter": { "supported": true, "maxResults": LARGEST_PAGE },
        "changePassword": { "supported": false },
        "sort": { "supported": false },
        "etag": { "supported": false },
        "authenticationSchemes": [{
            "type": "oauthbearertoken", "name": "Bearer token", "description": "An API key of the level SCIM.", "primary": true,
        }],
        "meta": { "resourceType": "ServiceProviderConfig", "location": format!("{base}/ServiceProviderConfig") },
    })
}

fn description(kind: ResourceType) -> &'static str {
    match kind {
        ResourceType::User => "A member of the organization.",
        ResourceType::Group => "A team that the directory manages.",
    }
}

fn resource_type(base: &str, kind: ResourceType) -> Value {
    json!({
        "schemas": [format!("{CORE}:ResourceType")],
        "id": kind.name(),
        "name": kind.name(),
        "description": description(kind),
        "endpoint": format!("/{}", kind.endpoint()),
        "schema": kind.schema(),
        "meta": { "resourceType": "ResourceType", "location": format!("{base}/ResourceTypes/{}", kind.name()) },
    })
}

fn schema(base: &str, kind: ResourceType) -> Value {
    json!({
        "schemas": [format!("{CORE}:Schema")],
        "id": kind.schema(),
        "name": kind.name(),
        "description": description(kind),
        "attributes": if kind == ResourceType::User { user_attributes() } else { group_attributes() },
        "meta": { "resourceType": "Schema", "location": format!("{base}/Schemas/{}", kind.schema()) },
    })
}

/// The definition of an optional text, but for `differences`.
fn attribute(name: &str, description: &str, differences: Value) -> Value {
    let mut definition = json!({
        "name": name, "description": description, "type": "string", "multiValued": false, "required": false,
        "caseExact": false, "mutability": "readWrite", "returned": "default", "uniqueness": "none",
    });
    for (characteristic, value) in differences.as_object().into_iter().flatten() {
        definition[characteristic] = value.clone();
    }
    definition
}

fn user_attributes() -> Vec<Value> {
    let name_parts = NAME_PARTS.map(|part| attribute(part, "A part of the name.", json!({})));
    let email_parts = [
        attribute("value", "The address.", json!({})),
        attribute("type", "What it is for.", json!({ "canonicalValues": ["work", "home", "other"] })),
        attribute("primary", "Whether it is the member's address.", json!({ "type": "boolean" })),
    ];
    vec![
        attribute("userName", "The member's username.", json!({ "required": true, "uniqueness": "server" })),
        attribute("displayName", "The member's name.", json!({})),
        attribute(
            "name",
            "It stands in for a missing displayName.",
            json!({ "type": "complex", "subAttributes": name_parts }),
        ),
        attribute(
            "emails",
            "The member has the primary one, the one at work, or else the first.",
            json!({ "type": "complex", "multiValued": true, "subAttributes": email_parts }),
        ),
        attribute("active", "False suspends the member.", json!({ "type": "boolean" })),
    ]
}

fn group_attributes() -> Vec<Value> {
    let member_parts = [
        attribute("value", "The User's id.", json!({ "caseExact": true, "mutability": "immutable" })),
        attribute(
            "$ref",
            "The User's URL.",
            json!({ "type": "reference", "referenceTypes": ["User"], "caseExact": true, "mutability": "immutable" }),
        ),
    ];
    vec![
        attribute("displayName", "The team's name.", json!({ "required": true, "uniqueness": "server" })),
        attribute(
            "members",
            "Who is in the team.",
            json!({ "type": "complex", "multiValued": true, "subAttributes": member_parts }),
        ),
    ]
}
