//! What those see who manage a part of an organization, and may not view all access.

use serde_json::json;

use crate::support::*;

crate::on_both!(
    a_projects_admin_sees_its_people_and_the_roles_that_they_could_give,
    each_kind_of_manager_sees_the_lists_of_that_job_only,
);

/// Each list of an organization, with the field that names a row.
const LISTS: [(&str, &str); 7] = [
    ("members", "key"),
    ("teams", "slug"),
    ("projects", "slug"),
    ("roles", "name"),
    ("assignments", "__typename"),
    ("grants", "__typename"),
    ("invitations", "__typename"),
];

/// The sorted names in a list of acme, unless it is refused.
fn seen(caller: &Client, (list, field): (&str, &str)) -> Option<String> {
    let reply =
        caller.send(&format!("{{ organization(slug: 'acme') {{ {list} {{ totalCount nodes {{ {field} }} }} }} }}"));
    let page = (reply.code() != "FORBIDDEN").then(|| reply.value()[list].take())?;
    let mut names = column(&page, field);
    names.sort();
    assert_eq!(page["totalCount"], names.len());
    Some(names.join(" "))
}

fn a_projects_admin_sees_its_people_and_the_roles_that_they_could_give(engine: Engine) {
    let server = acme(engine);
    let changes = [
        "createRole(name: 'lead', permissions: ['crm.write', 'grantbook.assignments.manage'])",
        "assignRole(role: 'lead', user: 'ada', project: 'red')",
        "assignRole(role: 'reader', team: 'sales', project: 'red')",
        "assignRole(role: 'editor', user: 'ben', project: 'blue')",
        "assignRole(role: 'editor', team: 'board', project: 'blue')",
        "grantPermission(permission: 'billing.manage', user: 'cy', project: 'blue')",
    ];
    server.batch(&changes.map(at_acme)).data();
    let ada = server.user("ada");
    let assignments = "TeamRoleAssignment UserRoleAssignment";
    let expected = ["ada ben max olga", "sales", "red", "editor lead reader", assignments, ""];
    assert_eq!(Vec::from_iter(LISTS.into_iter().filter_map(|list| seen(&ada, list))), expected);
    assert_eq!(ada.pages("permissions(", 100, "key"), ["crm.read", "crm.write", "grantbook.assignments.manage"]);
    let elsewhere = "project(slug: 'blue') { id } member(user: 'cy') { id } team(slug: 'board') { id }";
    assert_eq!(
        ada.get(&format!("organization(slug: 'acme') {{ {elsewhere} }}")),
        json!({"project": null, "member": null, "team": null})
    );
    ada.send("{ canAccess(organization: 'acme', user: 'ben', permission: 'crm.write', project: 'blue') }")
        .refused("FORBIDDEN");

    assert!(ada.change(&at_acme("assignRole(role: 'editor', user: 'dee', project: 'red')")));
    assert_eq!(seen(&ada, LISTS[0]).unwrap(), "ada ben dee max olga");
    server.change(&at_acme("revokeRole(role: 'lead', user: 'ada', project: 'red')"));
    assert!(LISTS.iter().all(|&list| seen(&ada, list).is_none()));
}

fn each_kind_of_manager_sees_the_lists_of_that_job_only(engine: Engine) {
    let server = acme(engine);
    let dee = server.user("dee");
    for (right, expected) in [
        ("members.manage", "members invitations"),
        ("members.suspend", "members"),
        ("teams.manage", "members teams"),
        ("projects.manage", "projects"),
        ("roles.manage", "roles"),
        ("assignments.manage", "members teams projects roles assignments grants"),
    ] {
        let grant = at_acme(&format!("grantPermission(permission: 'grantbook.{right}', user: 'dee')"));
        server.change(&grant);
        let visible = Vec::from_iter(LISTS.into_iter().filter(|&list| seen(&dee, list).is_some()));
        assert_eq!(Vec::from_iter(visible.iter().map(|(list, _)| *list)).join(" "), expected, "{right}");
        assert!(visible.iter().all(|&list| seen(&dee, list) == seen(&server, list)), "{right}");
        dee.send("{ effectivePermissions(organization: 'acme', user: 'max') }").refused("FORBIDDEN");
        server.change(&grant.replacen("grant", "revoke", 1));
    }
}
