//! Releasing a catalog, and what the vendor keeps to itself.

mod credentials;
mod mirroring;
mod pruning;
mod releasing;
mod restricted;
mod templates;

use crate::support::*;

const FIRST: &str = "
permissions: [{key: tickets.view}, {key: tickets.edit, implies: [tickets.view]}, {key: docs.manage}, {key: fax.send}]
profiles: [{key: client, permissions: [docs.manage, tickets.edit]}]
roleTemplates:
  - {name: admin, permissions: [tickets.edit, docs.manage, fax.send, grantbook.members.manage, grantbook.assignments.manage]}
  - {name: member, permissions: [tickets.view, fax.send]}
";

/// Tenants `t0` and so on. Each odd one has edited `admin`, and each has a role and a grant of its own.
fn tenants(count: usize) -> String {
    let mut text = "users: [{key: ann}, {key: bob}, {key: cy}, {key: dee}]\norganizations:\n".to_owned();
    for number in 0..count {
        let edited = ", permissions: [tickets.edit, fax.send, grantbook.members.manage, grantbook.assignments.manage]";
        let (edited, own) =
            (["", edited][number % 2], ["tickets.edit", "docs.manage", "docs.manage, fax.send"][number % 3]);
        text += &format!(
            "  - slug: t{number}
    projects: [{{slug: web}}]
    members: [{{user: ann}}, {{user: bob}}, {{user: cy}}, {{user: dee}}]
    teams: [{{slug: crew, members: [cy]}}]
    roles: [{{name: admin, template: admin{edited}}}, {{name: member, template: member}}, {{name: own, permissions: [{own}]}}]
    assignments: [{{user: ann, role: admin}}, {{user: bob, role: member}}, {{team: crew, role: own}}]
    grants: [{{user: dee, permission: docs.manage, project: web}}, {{user: dee, permission: tickets.edit}}]
"
        );
    }
    text
}

fn first_release(engine: Engine, count: usize) -> Server {
    Server::with(engine, &(FIRST.to_owned() + &tenants(count)))
}

/// Imports a document through the server.
fn import(server: &Server, document: &str, flags: &[&str]) -> Output {
    server.database.write("catalog.yaml", document);
    server.run_as(server, &[&["import", "catalog.yaml"], flags].concat())
}
