//! Profiles.

use serde_json::json;

use crate::support::*;

crate::on_both!(
    a_client_of_two_lawn_care_firms_works_for_a_third,
    only_the_user_or_an_instance_caller_switches_to_a_held_profile,
    a_role_lists_only_what_its_profile_allows,
    a_forced_profile_takes_its_roles_with_it,
);

const LAWNS: &str = "
permissions: [{key: invoices.view}, {key: lineItems.view}, {key: jobs.view}]
profiles:
  - {key: client, permissions: [invoices.view, lineItems.view]}
  - {key: staff, permissions: [jobs.view]}
roleTemplates: [{name: client, profile: client, permissions: [invoices.view]}]
users: [{key: maria}, {key: boss}]
organizations:
  - slug: green-acres
    members: [{user: maria}, {user: boss}]
    roles: [{name: client, template: client, permissions: [invoices.view, lineItems.view]}]
    assignments: [{user: maria, role: client}, {user: boss, role: grantbook.owner}]
  - slug: mow-town
    members: [{user: maria}]
    roles: [{name: client, template: client}]
    assignments: [{user: maria, role: client}]
  - slug: tree-works
    members: [{user: maria}]
    roles: [{name: crew, profile: staff, permissions: [jobs.view]}]
    assignments: [{user: maria, role: crew}]
";

fn a_client_of_two_lawn_care_firms_works_for_a_third(engine: Engine) {
    let server = Server::with(engine, LAWNS);
    let maria = server.user("maria");
    let sees =
        |permission: &str| maria.pages(&format!("accessibleOrganizations(permission: '{permission}'"), 10, "slug");
    assert_eq!(
        column(&maria.get("viewer { user { profiles { nodes { key } } } }")["user"]["profiles"], "key"),
        ["client", "staff"]
    );
    assert!(sees("invoices.view").is_empty() && sees("jobs.view").is_empty());

    maria.change("switchProfile(profile: 'client')");
    assert_eq!(sees("invoices.view"), ["green-acres", "mow-town"]);
    assert_eq!(sees("lineItems.view"), ["green-acres"]);
    assert!(sees("jobs.view").is_empty());
    assert_eq!([maria.get("isActingAs(profile: 'client')"), maria.get("isActingAs(profile: 'staff')")], [true, false]);

    maria.change("switchProfile(profile: 'staff')");
    assert!(sees("invoices.view").is_empty());
    assert_eq!(sees("jobs.view"), ["tree-works"]);
    assert!(server.holders("invoices.view", "mow-town").is_empty());
    assert_eq!(
        server.pages(
            "permissionHolders(permission: 'invoices.view', organization: 'mow-town', anyProfile: true",
            10,
            "key"
        ),
        ["maria"]
    );

    maria.change("switchProfile(profile: 'client')");
    server.user("boss").change("setRolePermissions(organization: 'green-acres', role: 'client', permissions: [])");
    assert_eq!(sees("invoices.view"), ["mow-town"]);
    assert!(sees("lineItems.view").is_empty());
}

fn only_the_user_or_an_instance_caller_switches_to_a_held_profile(engine: Engine) {
    let server = Server::with(engine, LAWNS);
    let boss = server.user("boss");
    boss.attempt("switchProfile(user: 'maria', profile: 'client')").refused("FORBIDDEN");
    boss.attempt("switchProfile(profile: 'client')").refused("INVALID");
    server.change("switchProfile(user: 'maria', profile: 'staff')");
    server.key("ADMIN", Some("tree-works")).change("removeMember(user: 'maria')");
    assert_eq!(server.get("user(key: 'maria') { activeProfile { key } }")["activeProfile"], json!({"key": "staff"}));
    assert!(!server.can("maria", "invoices.view", "mow-town"));
}

fn a_role_lists_only_what_its_profile_allows(engine: Engine) {
    let server = Server::with(engine, LAWNS);
    let reply =
        server.attempt("setRolePermissions(organization: 'tree-works', role: 'crew', permissions: ['invoices.view'])");
    assert_eq!(reply.refused("INVALID").message(), r#"The profile "staff" does not allow invoices.view."#);
    server.attempt("updateRoleTemplate(template: 'client', permissions: ['jobs.view'])").refused("INVALID");
    server.attempt("updateProfile(profile: 'client', permissions: ['invoices.view'])").refused("IN_USE");
}

fn a_forced_profile_takes_its_roles_with_it(engine: Engine) {
    let server = Server::with(engine, LAWNS);
    server.attempt("deleteProfile(profile: 'client')").refused("IN_USE");
    server.change("deleteProfile(profile: 'client', force: true)");
    assert!(!server.can("maria", "invoices.view", "mow-town"));
    assert_eq!(server.database.count("roles WHERE name = 'client'") + server.database.count("role_templates"), 0);
}
