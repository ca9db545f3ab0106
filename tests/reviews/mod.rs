//! Access reviews, and requests for access.

mod deciding;
mod evidence;
mod finishing;
mod requests;
mod starting;

use serde_json::{Value, json};

use crate::support::*;

/// Acme, where Ada and the team sales have roles, and Cy has a grant.
fn with_access(engine: Engine) -> Server {
    let server = acme(engine);
    let changes = [
        "assignRole(role: 'reader', user: 'ada')",
        "assignRole(role: 'editor', user: 'ada', project: 'red')",
        "assignRole(role: 'editor', team: 'sales', project: 'blue')",
        "grantPermission(permission: 'billing.manage', user: 'cy')",
    ];
    server.batch(&changes.map(at_acme)).data();
    server
}

/// A review as one caller sees it.
pub struct Review {
    pub caller: Client,
    pub id: String,
}

impl Review {
    /// Starts one in acme, with these further input fields.
    #[track_caller]
    pub fn start(caller: &Client, more: &str) -> Self {
        let started = caller.mutate(&at_acme(&format!("startReview(name: 'Q1' {more})")), false, "id").value();
        Self { caller: caller.clone(), id: started["id"].as_str().unwrap().to_owned() }
    }

    pub fn seen_by(&self, caller: &Client) -> Self {
        Self { caller: caller.clone(), id: self.id.clone() }
    }

    #[track_caller]
    pub fn get(&self, selection: &str) -> Value {
        self.caller.get(&format!("review(id: '{}') {{ {selection} }}", self.id))
    }

    /// Each item's name, such as "ada editor red", with these of its fields.
    #[track_caller]
    fn items(&self, arguments: &str, fields: &str) -> Vec<(String, Value)> {
        let list = self.get(&format!(
            "items(first: 1000 {arguments}) {{ nodes {{ user team role permission project {fields} }} }}"
        ));
        let name = |item: &Value| {
            let parts = ["user", "team", "role", "permission", "project"].map(|field| item[field].as_str());
            Vec::from_iter(parts.into_iter().flatten()).join(" ")
        };
        list["items"]["nodes"].as_array().unwrap().iter().map(|item| (name(item), item.clone())).collect()
    }

    #[track_caller]
    fn names(&self, arguments: &str) -> Vec<String> {
        let mut names = Vec::from_iter(self.items(arguments, "").into_iter().map(|(name, _)| name));
        names.sort();
        names
    }

    #[track_caller]
    fn field(&self, item: &str, field: &str) -> Value {
        let (_, item) = self
            .items("", field)
            .into_iter()
            .find(|(name, _)| name == item)
            .unwrap_or_else(|| panic!("there is no item {item}"));
        item[field.split(' ').next().unwrap()].clone()
    }

    /// `decision` may go on with further input fields.
    pub fn decide(&self, items: &[&str], decision: &str) -> Reply {
        let ids = json!(Vec::from_iter(items.iter().map(|item| self.field(item, "id"))));
        self.caller.mutate(&format!("decideReviewItems(items: {ids}, decision: {decision})"), false, "id")
    }

    pub fn finish(&self) -> Reply {
        self.caller.mutate(&format!("finishReview(review: '{}')", self.id), false, "changeId")
    }
}

/// Asks for access in acme, and returns the request's id.
#[track_caller]
pub fn request(member: &Client, fields: &str) -> String {
    let fields =
        if fields.contains("reason:") { fields.to_owned() } else { format!("{fields}, reason: 'For the audit'") };
    member.mutate(&at_acme(&format!("requestAccess({fields})")), false, "id").value()["id"].as_str().unwrap().to_owned()
}

pub fn approval(request: &str) -> String {
    format!("decideAccessRequest(request: '{request}', approve: true)")
}
