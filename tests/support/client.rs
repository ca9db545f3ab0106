//! A GraphQL client. In its documents `'` stands for `"`, and a change is written as `name(input fields)`.

use std::{sync::LazyLock, time::Duration};

use serde_json::{Value, json};

#[derive(Clone)]
pub struct Client {
    pub url: String,
    pub secret: Option<String>,
}

#[derive(Debug, PartialEq)]
pub struct Reply(pub Value);

impl Reply {
    /// The code of the first error, or "OK".
    pub fn code(&self) -> &str {
        self.0.get("errors").map_or("OK", |errors| errors[0]["extensions"]["code"].as_str().unwrap())
    }

    pub fn message(&self) -> &str {
        self.0["errors"][0]["message"].as_str().unwrap_or_default()
    }

    pub fn extension(&self, name: &str) -> &Value {
        &self.0["errors"][0]["extensions"][name]
    }

    #[track_caller]
    pub fn data(mut self) -> Value {
        assert_eq!(self.code(), "OK", "{:#}", self.0);
        self.0["data"].take()
    }

    /// The value of the only root field.
    #[track_caller]
    pub fn value(self) -> Value {
        self.data().as_object_mut().unwrap().values_mut().next().unwrap().take()
    }

    #[track_caller]
    pub fn refused(self, code: &str) -> Self {
        assert_eq!(self.code(), code, "{:#}", self.0);
        self
    }
}

impl Client {
    pub fn new(url: &str, secret: Option<&str>) -> Self {
        Self { url: url.to_owned(), secret: secret.map(str::to_owned) }
    }

    pub fn http() -> &'static reqwest::blocking::Client {
        static HTTP: LazyLock<reqwest::blocking::Client> = LazyLock::new(|| {
            reqwest::blocking::Client::builder().no_proxy().timeout(Duration::from_secs(120)).build().unwrap()
        });
        &HTTP
    }

    /// The status and body of a route.
    pub fn fetch(&self, path: &str) -> (u16, String) {
        let response = Self::http().get(format!("{}{path}", self.url)).send().unwrap();
        (response.status().as_u16(), response.text().unwrap())
    }

    pub fn try_post(&self, body: &Value) -> reqwest::Result<Reply> {
        let request = Self::http().post(format!("{}/graphql", self.url)).json(body);
        self.secret.iter().fold(request, |request, secret| request.bearer_auth(secret)).send()?.json().map(Reply)
    }

    /// The status and the body, as JSON or else as a string, of an AuthZEN endpoint.
    pub fn authzen(&self, organization: &str, endpoint: &str, body: &Value) -> (u16, Value) {
        let request = Self::http().post(format!("{}/authzen/{organization}/access/v1/{endpoint}", self.url)).json(body);
        let response = self.secret.iter().fold(request, |request, secret| request.bearer_auth(secret)).send().unwrap();
        let (status, text) = (response.status().as_u16(), response.text().unwrap());
        (status, serde_json::from_str(&text).unwrap_or(text.into()))
    }

    /// The id or name of every result of an AuthZEN search, in pages of two, sorted.
    #[track_caller]
    pub fn search(&self, organization: &str, sought: &str, mut request: Value) -> Vec<String> {
        let mut all = Vec::new();
        request["page"] = json!({"limit": 2});
        loop {
            let (status, reply) = self.authzen(organization, &format!("search/{sought}"), &request);
            assert!(status == 200 && reply["results"].as_array().unwrap().len() <= 2, "{reply}");
            all.extend(column(&reply["results"], if sought == "action" { "name" } else { "id" }));
            if reply["page"]["next_token"] == "" {
                all.sort();
                return all;
            }
            request["page"] = json!({"token": reply["page"]["next_token"]});
        }
    }

    /// Sends a document exactly as it is.
    pub fn post(&self, document: &str, variables: Value) -> Reply {
        self.try_post(&json!({ "query": document, "variables": variables })).unwrap()
    }

    pub fn send(&self, document: &str) -> Reply {
        self.post(&document.replace('\'', "\""), json!({}))
    }

    /// The value of one field of `Query`.
    #[track_caller]
    pub fn get(&self, field: &str) -> Value {
        self.send(&format!("{{ {field} }}")).value()
    }

    pub fn mutate(&self, change: &str, dry_run: bool, selection: &str) -> Reply {
        let (name, input) = split(change);
        let dry_run = if dry_run { ", dryRun: true" } else { "" };
        self.send(&format!("mutation {{ {name}(input: {{{input}}}{dry_run}) {{ {selection} }} }}"))
    }

    pub fn attempt(&self, change: &str) -> Reply {
        self.mutate(change, false, "changed")
    }

    /// Makes a change, and returns whether it changed anything.
    #[track_caller]
    pub fn change(&self, change: &str) -> bool {
        self.attempt(change).value()["changed"].as_bool().unwrap()
    }

    /// Makes a change that changes something, and returns its id.
    #[track_caller]
    pub fn change_id(&self, change: &str) -> String {
        self.mutate(change, false, "changeId").value()["changeId"].as_str().unwrap().to_owned()
    }

    pub fn undo(&self, change_id: &str) -> Reply {
        self.mutate(&format!("undoChange(changeId: '{change_id}')"), false, "changeId")
    }

    pub fn batch(&self, changes: &[impl AsRef<str>]) -> Reply {
        let members = changes.iter().map(|change| split(change.as_ref()));
        let members: String = members.map(|(name, input)| format!("{{{name}: {{{input}}}}} ")).collect();
        self.send(&format!("mutation {{ applyChanges(changes: [{members}]) {{ changed steps {{ changed }} }} }}"))
    }

    /// `canAccess`, where `scope` is `organization` or `organization/project`.
    #[track_caller]
    pub fn can(&self, user: &str, permission: &str, scope: &str) -> bool {
        self.get(&format!("canAccess(user: '{user}', permission: '{permission}', {})", place(scope))).as_bool().unwrap()
    }

    #[track_caller]
    pub fn holders(&self, permission: &str, scope: &str) -> Vec<String> {
        let mut keys =
            self.pages(&format!("permissionHolders(permission: '{permission}', {}", place(scope)), 1000, "key");
        keys.sort();
        keys
    }

    /// One field of every item of a list, given up to where its closing bracket would be.
    #[track_caller]
    pub fn pages(&self, list: &str, size: usize, field: &str) -> Vec<String> {
        let (mut all, mut after) = (Vec::new(), Value::Null);
        loop {
            let selection = format!("totalCount nodes {{ {field} }} pageInfo {{ hasNextPage endCursor }}");
            let mut page = self.get(&format!("{list} first: {size}, after: {after}) {{ {selection} }}"));
            all.extend(column(&page, field));
            if page["pageInfo"]["hasNextPage"] == false {
                assert_eq!(page["totalCount"], all.len());
                return all;
            }
            after = page["pageInfo"]["endCursor"].take();
        }
    }

    pub fn with_secret(&self, secret: &str) -> Self {
        Self::new(&self.url, Some(secret))
    }

    pub fn anonymous(&self) -> Self {
        Self::new(&self.url, None)
    }

    /// The same caller at another server.
    pub fn at(&self, other: &Self) -> Self {
        Self { url: other.url.clone(), ..self.clone() }
    }

    #[track_caller]
    pub fn user(&self, key: &str) -> Self {
        let issued = self.mutate(&format!("issueUserToken(user: '{key}')"), false, "token").value();
        self.with_secret(issued["token"].as_str().unwrap())
    }

    /// The secret of an invitation for the person whom these input fields mean.
    #[track_caller]
    pub fn invite(&self, person: &str) -> String {
        let made = self.mutate(&format!("inviteMember({person})"), false, "secret").value();
        made["secret"].as_str().unwrap().to_owned()
    }

    pub fn accept(&self, secret: &str, more: &str) -> Reply {
        self.attempt(&format!("acceptInvitation(secret: '{secret}' {more})"))
    }

    /// Signs in with these input fields.
    #[track_caller]
    pub fn signed_in(&self, login: &str) -> Self {
        let reply = self.anonymous().mutate(&format!("signIn({login})"), false, "token").value();
        self.with_secret(reply["token"].as_str().unwrap())
    }

    #[track_caller]
    pub fn key(&self, level: &str, organization: Option<&str>) -> Self {
        let change =
            format!("createApiKey(name: '{level} key', level: {level}, organization: {})", json!(organization));
        self.with_secret(self.mutate(&change, false, "secret").value()["secret"].as_str().unwrap())
    }
}

fn split(change: &str) -> (&str, &str) {
    change.strip_suffix(')').and_then(|change| change.split_once('(')).unwrap()
}

fn place(scope: &str) -> String {
    match scope.split_once('/') {
        Some((organization, project)) => format!("organization: '{organization}', project: '{project}'"),
        None => format!("organization: '{scope}'"),
    }
}

#[track_caller]
pub fn strings(list: &Value) -> Vec<String> {
    list.as_array().unwrap().iter().map(|text| text.as_str().unwrap().to_owned()).collect()
}

/// One text field of each object of a list, or of each node of a connection.
#[track_caller]
pub fn column(list: &Value, field: &str) -> Vec<String> {
    let items = list.get("nodes").unwrap_or(list).as_array().unwrap();
    items.iter().map(|item| item[field].as_str().unwrap().to_owned()).collect()
}
