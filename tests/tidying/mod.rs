//! What is found in an organization's access, and how it is tidied.

mod applying;
mod dismissing;
mod findings;

use serde_json::Value;

use crate::support::*;

/// Makes these changes in acme.
fn set_up(server: &Server, changes: &[impl AsRef<str>]) {
    let at_acme = changes.iter().map(|change| change.as_ref().replacen('(', "(organization: 'acme', ", 1));
    server.batch(&Vec::from_iter(at_acme)).data();
}

/// Acme, where three people were each granted the same three permissions.
fn with_exceptions(engine: Engine) -> Server {
    let server = acme(engine);
    server.change("createPermissions(resources: ['lab'], actions: ['enter', 'lock', 'sweep'])");
    let mut grants = Vec::new();
    for user in ["ben", "cy", "dee"] {
        for key in ["lab.enter", "lab.lock", "lab.sweep"] {
            grants.push(format!("grantPermission(user: '{user}', permission: '{key}', project: 'red')"));
        }
    }
    set_up(&server, &grants);
    server
}

/// One field of each of acme's findings of a kind.
fn found(caller: &Client, kind: &str, field: &str) -> Vec<String> {
    let findings: Value =
        caller.get(&format!("findings(organization: 'acme') {{ list(kind: {kind}) {{ nodes {{ {field} }} }} }}"));
    column(&findings["list"], field)
}

/// The change that mends these findings.
fn tidy(ids: &[String]) -> String {
    format!("tidy(organization: 'acme', findings: {ids:?})")
}
