//! Suspending, restoring and leaving.

use super::*;

crate::on_both!(
    a_suspended_member_holds_nothing_in_that_organization_alone,
    the_guards_judge_a_suspension_from_a_mutation_or_a_file,
    anyone_but_the_last_owner_can_leave,
    an_account_that_a_tenant_made_goes_with_its_last_membership,
);

fn a_suspended_member_holds_nothing_in_that_organization_alone(engine: Engine) {
    let server = acme(engine);
    make(
        &server,
        &[
            "assignRole(role: 'grantbook.owner', user: 'ada')",
            "createRole(name: 'guest', profile: 'client', permissions: ['crm.read'])",
            "assignRole(role: 'guest', user: 'ada')",
        ],
    );
    let (olga, ada) = (server.user("olga"), server.user("ada"));
    ada.change("switchProfile(profile: 'client')");
    let key = ada.key("CHECK", Some("acme"));
    let suspension = at_acme("suspendMember(user: 'ada')");
    assert_eq!(
        olga.mutate(&suspension, true, "impact { endedApiKeys { totalCount } }").value()["impact"]["endedApiKeys"]["totalCount"],
        1
    );
    assert!(olga.change(&suspension) && !olga.change(&suspension));

    assert!(
        !server.can("ada", "crm.read", "acme")
            && !has(&server, "ada", "crm.read")
            && server.can("ada", "crm.read", "globex")
    );
    assert_eq!(ada.get("isActingAs(profile: 'client')"), false);
    key.send("{ viewer { name } }").refused("UNAUTHENTICATED");
    attempt(&ada, "restoreMember(user: 'ada')").refused("FORBIDDEN");
    let seen = olga.get(
        "organization(slug: 'acme') { owners { nodes { key } } project(slug: 'red') { members { nodes { key } } } }",
    );
    assert_eq!(
        [column(&seen["owners"], "key"), column(&seen["project"]["members"], "key")],
        [vec!["olga"], vec!["max", "olga"]]
    );
    assert!(!server.run_as(&olga, &["export", "review", "--organization", "acme"]).succeeds().contains("ada"));

    // Nothing that adds her again restores her.
    make(&olga, &["addMember(username: 'ada')"]);
    server.database.import("organizations: [{slug: acme, members: [{user: ada, suspended: }]}]").succeeds();
    assert!(!server.can("ada", "crm.read", "acme"));
    make(&olga, &["restoreMember(username: 'ada')"]);
    assert!(server.can("ada", "crm.read", "acme"));
    let log = olga.pages("auditLog(filter: {subject: 'ada', action: UPDATED}", 9, "summary");
    assert_eq!(
        log,
        [r#"Restored member "ada""#, r#"Suspended member "ada""#, r#"Switched member "ada" to the profile client"#]
    );
}

fn the_guards_judge_a_suspension_from_a_mutation_or_a_file(engine: Engine) {
    let server = acme(engine);
    let (olga, max) = (server.user("olga"), server.user("max"));
    make(&olga, &["assignRole(role: 'treasurer', team: 'board')", "updateTeam(team: 'sales', parent: 'board')"]);
    for (change, suspended) in [("suspendMember(user: 'ben')", true), ("restoreMember(user: 'ben')", false)] {
        attempt(&max, change).refused("ESCALATION");
        server.database.write(
            "file",
            format!("organizations: [{{slug: acme, members: [{{user: ben, suspended: {suspended}}}]}}]"),
        );
        server.run_as(&max, &["import", "file"]).fails(&["billing.manage"]);
        server.run_as(&olga, &["import", "file"]).succeeds();
        assert_eq!(server.can("ben", "billing.manage", "acme"), !suspended);
    }
    attempt(&olga, "suspendMember(user: 'olga')").refused("LAST_OWNER");
    attempt(&olga, "suspendMember(username: 'typo')").refused("NOT_FOUND");
}

fn anyone_but_the_last_owner_can_leave(engine: Engine) {
    let server = acme(engine);
    let leave = "leaveOrganization(organization: 'acme')";
    server.user("olga").attempt(leave).refused("LAST_OWNER");
    server.user("gil").attempt(leave).refused("NOT_FOUND");
    server.key("ADMIN", Some("acme")).attempt(leave).refused("FORBIDDEN");
    // She gives up a role that does not count for her.
    make(&server, &["assignRole(role: 'treasurer', user: 'ada')", "suspendMember(user: 'ada')"]);
    let ada = server.user("ada");
    assert!(ada.change(leave));
    assert_eq!(ada.pages("organizations(", 9, "slug"), ["globex"]);
}

fn an_account_that_a_tenant_made_goes_with_its_last_membership(engine: Engine) {
    let server = acme(engine);
    let olga = server.user("olga");
    make(&olga, &["addMember(username: 'plain')", "addMember(username: 'shared')", "addMember(username: 'last')"]);
    server.anonymous().accept(&olga.invite("organization: 'acme', username: 'keen'"), PASSWORD).data();
    let [plain, shared] = ["plain", "shared"].map(|name| members(&olga, &format!("search: '{name}'"), "key").concat());
    server.change(&format!("addMember(organization: 'globex', user: '{shared}', username: 'theirs')"));
    make(
        &olga,
        &["removeMember(username: 'plain')", "removeMember(username: 'shared')", "removeMember(username: 'keen')"],
    );
    let generated = || server.database.count("users WHERE key LIKE 'grantbook.person.%'");
    assert_eq!((generated(), server.database.count("memberships WHERE username = 'theirs'")), (3, 1));
    assert!(!server.change(&at_acme(&format!("removeMember(user: '{plain}')"))));
    server.batch(&["deleteOrganization(organization: 'acme')", "deleteOrganization(organization: 'globex')"]).data();
    assert_eq!((generated(), server.database.count("users WHERE password_hash IS NOT NULL")), (1, 1));
}
