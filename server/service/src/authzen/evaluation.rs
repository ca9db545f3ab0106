//! One evaluation, or a batch of them.

use async_graphql_value::ConstValue;
use grantbook_shared::{Code, Error, Result, input::AccessCheck, limits::CHECKS, name::quoted};
use serde_json::{Value, json};

use super::{
    entities,
    entities::{Object, Place},
};

/// The checks that a request stands for.
#[derive(Default)]
pub struct Checks {
    pub checks: Vec<AccessCheck>,
    /// The type of each one's resource.
    pub resources: Vec<String>,
}

enum Item {
    Checked,
    /// It is about nobody or nothing that the organization could have.
    Denied,
    Malformed(Error),
}

/// How the answers to those checks become the response.
pub struct Evaluation {
    items: Vec<Item>,
    is_batch: bool,
    /// The decision after which a batch ends.
    last: Option<bool>,
}

impl Evaluation {
    pub fn single(organization: &str, body: &ConstValue) -> Result<(Self, Checks)> {
        let request = Object::new("request", body)?;
        let mut checks = Checks::default();
        let item = checks.add(organization, request, request)?;
        Ok((Self { items: vec![item], is_batch: false, last: None }, checks))
    }

    pub fn batch(organization: &str, body: &ConstValue) -> Result<(Self, Checks)> {
        let request = Object::new("request", body)?;
        let last = last_decision(request)?;
        let listed = match request.get("evaluations") {
            None => &[][..],
            Some(ConstValue::List(items)) => items,
            Some(_) => return Err(Code::Invalid.because("The request's \"evaluations\" must be an array.")),
        };
        if listed.is_empty() {
            return Self::single(organization, body);
        }
        if listed.len() > CHECKS {
            return Err(Code::LimitExceeded.because(format!("A request has at most {CHECKS} evaluations.")));
        }
        for key in ["subject", "action", "resource", "context"] {
            request.object(key)?;
        }
        let mut checks = Checks::default();
        let mut items = Vec::with_capacity(listed.len());
        for item in listed {
            let item = Object::new("evaluation", item).and_then(|item| checks.add(organization, item, request));
            items.push(item.unwrap_or_else(Item::Malformed));
        }
        Ok((Self { items, is_batch: true, last }, checks))
    }

    pub fn response(self, answers: &[bool]) -> Value {
        let mut answers = answers.iter().copied();
        let mut decisions = Vec::with_capacity(self.items.len());
        for item in self.items {
            let decision = matches!(item, Item::Checked) && answers.next() == Some(true);
            decisions.push(match item {
                Item::Malformed(error) => {
                    json!({ "decision": false, "context": { "error": { "status": 400, "message": error.message } } })
                }
                _ => json!({ "decision": decision }),
            });
            if self.last == Some(decision) {
                break;
            }
        }
        if self.is_batch { json!({ "evaluations": decisions }) } else { decisions.pop().unwrap_or_default() }
    }
}

fn last_decision(request: Object) -> Result<Option<bool>> {
    let Some(options) = request.object("options")? else { return Ok(None) };
    match options.text("evaluations_semantic")? {
        None | Some("execute_all") => Ok(None),
        Some("deny_on_first_deny") => Ok(Some(false)),
        Some("permit_on_first_permit") => Ok(Some(true)),
        Some(other) => Err(Code::Invalid.because(format!(
            "{} is none of execute_all, deny_on_first_deny and permit_on_first_permit.",
            quoted(other)
        ))),
    }
}

impl Checks {
    /// An entity that `item` has replaces that of `defaults` whole.
    fn add<'a>(&mut self, organization: &str, item: Object<'a>, defaults: Object<'a>) -> Result<Item> {
        let entity =
            |key| if item.get(key).is_some() { item.require_object(key) } else { defaults.require_object(key) };
        let user = entities::user(entity("subject")?)?;
        let action = entity("action")?.name("name")?;
        let resource = entity("resource")?;
        item.object("context")?;
        let (Some(user), Some(project)) = (user, Place::of(resource, organization)?.project()) else {
            return Ok(Item::Denied);
        };
        self.resources.push(resource.name("type")?.to_owned());
        self.checks.push(AccessCheck {
            user: Some(user.to_owned()),
            username: None,
            permission: action.to_owned(),
            organization: Some(organization.to_owned()),
            project,
        });
        Ok(Item::Checked)
    }
}
