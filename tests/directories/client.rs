//! A SCIM client.

use serde_json::{Value, json};

use crate::support::{Client, Server, column};

/// A client of `/scim/v2`.
pub struct Directory(pub Client);

#[derive(Debug)]
pub struct Answer {
    pub status: u16,
    pub body: Value,
}

impl Answer {
    #[track_caller]
    pub fn is(self, status: u16) -> Value {
        assert_eq!(self.status, status, "{:#}", self.body);
        self.body
    }

    #[track_caller]
    pub fn refused(self, status: u16, scim_type: &str) {
        let error = self.is(status);
        assert_eq!(
            (&error["status"], error["scimType"].as_str().unwrap_or_default()),
            (&json!(status.to_string()), scim_type),
            "{error}"
        );
    }
}

impl Directory {
    /// That of acme, whose key its owner has made.
    pub fn of(server: &Server) -> Self {
        Self(server.user("olga").key("SCIM", Some("acme")))
    }

    pub fn send(&self, method: &str, path: &str, body: &Value) -> Answer {
        self.send_text(method, path, (!body.is_null()).then(|| body.to_string()))
    }

    pub fn send_text(&self, method: &str, path: &str, body: Option<String>) -> Answer {
        let mut request = Client::http().request(method.parse().unwrap(), format!("{}/scim/v2/{path}", self.0.url));
        if let Some(body) = body {
            request = request.header("content-type", "application/scim+json").body(body);
        }
        let response =
            self.0.secret.iter().fold(request, |request, secret| request.bearer_auth(secret)).send().unwrap();
        Answer { status: response.status().as_u16(), body: response.json().unwrap_or_default() }
    }

    /// In the path, `'` stands for `"`.
    pub fn get(&self, path: &str) -> Answer {
        self.send("GET", &path.replace('\'', "\""), &Value::Null)
    }

    /// Returns the new resource's path.
    #[track_caller]
    pub fn create(&self, endpoint: &str, resource: Value) -> String {
        format!("{endpoint}/{}", self.send("POST", endpoint, &resource).is(201)["id"].as_str().unwrap())
    }

    pub fn patch(&self, path: &str, operations: Value) -> Answer {
        let body = json!({"schemas": ["urn:ietf:params:scim:api:messages:2.0:PatchOp"], "Operations": operations});
        self.send("PATCH", path, &body)
    }

    pub fn delete(&self, path: &str) -> Answer {
        self.send("DELETE", path, &Value::Null)
    }

    /// The paths of the resources that meet a filter.
    #[track_caller]
    pub fn find(&self, endpoint: &str, filter: &str) -> Vec<String> {
        let list = self.get(&format!("{endpoint}?filter={filter}")).is(200);
        let ids = column(&list["Resources"], "id");
        assert_eq!(list["totalResults"], ids.len());
        ids.iter().map(|id| format!("{endpoint}/{id}")).collect()
    }
}
