//! Follows every field of every object that a caller can reach.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use serde_json::Value;

use crate::support::*;

pub struct Schema(BTreeMap<String, Value>);

impl Schema {
    pub fn of(server: &Client) -> Self {
        Self(
            crate::api::schema::types(server)
                .into_iter()
                .map(|it| (it["name"].as_str().unwrap().to_owned(), it))
                .collect(),
        )
    }

    pub fn objects(&self) -> impl Iterator<Item = &str> {
        self.0.iter().filter(|(_, it)| it["kind"] == "OBJECT").map(|(name, _)| name.as_str())
    }

    pub fn fields(&self, object: &str) -> Vec<String> {
        column(&self.0[object]["fields"], "name")
    }

    fn field(&self, object: &str, name: &str) -> &Value {
        self.0[object]["fields"].as_array().unwrap().iter().find(|field| field["name"] == name).unwrap()
    }

    pub fn takes(&self, object: &str, field: &str, argument: &str) -> bool {
        column(&self.field(object, field)["args"], "name").iter().any(|name| name == argument)
    }

    /// The object types that a field can give.
    pub fn gives(&self, object: &str, field: &str) -> Vec<String> {
        let references = std::iter::successors(Some(&self.field(object, field)["type"]), |it| it.get("ofType"));
        let name = references.filter_map(|it| it["name"].as_str()).next().unwrap();
        match self.0.get(name).map(|it| (it["kind"].as_str().unwrap(), it)) {
            Some(("OBJECT", _)) => vec![name.to_owned()],
            Some(("INTERFACE", it)) => column(&it["possibleTypes"], "name"),
            _ => Vec::new(),
        }
    }

    /// The selection that shows what a field gives: each object's type and id, and a connection's size.
    pub fn glance(&self, object: &str, field: &str) -> String {
        let of = |given: &String| {
            let telling =
                self.fields(given).into_iter().filter(|field| ["id", "key", "totalCount"].contains(&field.as_str()));
            format!("... on {given} {{ __typename {} }} ", telling.collect::<Vec<_>>().join(" "))
        };
        let selection: String = self.gives(object, field).iter().map(of).collect();
        if selection.is_empty() { selection } else { format!("{{ {selection} }}") }
    }
}

/// One field, asked of the objects at the end of one path.
pub struct Visit {
    pub object: String,
    pub field: String,
    pub document: String,
    pub reply: Reply,
    /// The `key`s of those objects, where they have one.
    pub keys: BTreeSet<String>,
    /// The values that it gave.
    pub values: Vec<Value>,
}

#[derive(Default)]
pub struct Crawl {
    pub visits: Vec<Visit>,
    pub ids: BTreeSet<String>,
}

/// A document with `@` where a selection goes, the type that it is on, the field to select, its depth, and the keys there.
type Step = (String, String, String, usize, BTreeSet<String>);

/// Starts at `roots`, each a field of `Query` or `Mutation` with its arguments. What a field gives depends only on
/// its object and the caller, so a path is followed for as long as it leads to an object that was not seen before.
pub fn crawl(schema: &Schema, caller: &Client, roots: &[String]) -> Crawl {
    let (mut crawl, mut passed) = (Crawl::default(), BTreeSet::new());
    let start = |root: &String| -> Step {
        let is_query = schema.fields("Query").iter().any(|field| field == name(root));
        let (document, object) = if is_query { ("{ @ }", "Query") } else { ("mutation { @ }", "Mutation") };
        (document.into(), object.into(), root.clone(), 1, BTreeSet::new())
    };
    let mut queue: VecDeque<Step> = roots.iter().map(start).collect();
    while let Some((path, object, call, depth, keys)) = queue.pop_front() {
        let field = name(&call).to_owned();
        let document = path.replace('@', &format!("f: {call} {}", schema.glance(&object, &field)));
        let reply = caller.send(&document);
        let values = (0..depth).fold(vec![reply.0["data"].clone()], |values, _| {
            let inner = values.into_iter().filter_map(|value| value.get("f").cloned());
            inner.flat_map(|value| value.as_array().cloned().unwrap_or(vec![value])).collect()
        });
        for given in schema.gives(&object, &field) {
            let found: Vec<&Value> = values.iter().filter(|value| value["__typename"] == given).collect();
            let fresh = found.iter().filter(|value| match value["id"].as_str() {
                Some(id) if !["AuditActor", "EndedApiKey"].contains(&given.as_str()) => crawl.ids.insert(id.to_owned()),
                // What has no id is passed through once for each way in, and a page also for each set of owners.
                _ if given.ends_with("Connection") || field == "edges" || depth <= 3 => {
                    passed.insert(format!("{path} {call}"))
                }
                _ => passed.insert(format!("{object}.{field}")),
            });
            if fresh.count() > 0 {
                let inner = path.replace('@', &format!("f: {call} {{ ... on {given} {{ @ }} }}"));
                let keys: BTreeSet<String> =
                    found.iter().filter_map(|value| value["key"].as_str().map(str::to_owned)).collect();
                let step = |field: String| {
                    (inner.clone(), given.clone(), with_arguments(&given, field), depth + 1, keys.clone())
                };
                queue.extend(schema.fields(&given).into_iter().map(step));
            }
        }
        crawl.visits.push(Visit { object, field, document, reply, keys, values });
    }
    crawl
}

pub fn name(call: &str) -> &str {
    call.split('(').next().unwrap()
}

fn with_arguments(object: &str, field: String) -> String {
    match (object, field.as_str()) {
        ("Organization", "member") => "member(user: 'colleague-shared')".into(),
        ("Organization", "project") => "project(slug: 'red')".into(),
        ("Organization", "team") => "team(slug: 'colleague-team')".into(),
        ("Organization", "role") => "role(name: 'colleague-role')".into(),
        ("PastAccess" | "AccessPeriod", "permissionHolders") => "permissionHolders(permission: 'crm.read')".into(),
        ("PastAccess", "effectivePermissions") => "effectivePermissions(user: 'colleague-shared')".into(),
        ("PastAccess", "canAccess" | "explainAccess") => {
            format!("{field}(user: 'colleague-shared', permission: 'crm.read')")
        }
        _ => field,
    }
}
