//! Past access. `tests/model` compares all of its answers with those that were given at the time.

use super::*;

crate::on_both!(
    a_change_counts_from_its_own_time_on,
    the_past_needs_the_right_to_read_the_log_and_stays_within_the_tenant,
    a_period_has_whoever_held_a_permission_however_briefly,
    a_server_with_a_slow_clock_keeps_the_order_of_changes,
);

const BEN: &str = "canAccess(user: 'ben', permission: 'billing.manage')";

fn time_of(server: &Server, change: &str) -> chrono::DateTime<chrono::Utc> {
    let id = server.change_id(&at_acme(change));
    column(&server.get(&format!("auditLog(filter: {{changeId: '{id}'}}) {{ nodes {{ createdAt }} }}")), "createdAt")[0]
        .parse()
        .unwrap()
}

fn a_change_counts_from_its_own_time_on(engine: Engine) {
    let server = acme(engine);
    let [given, taken] =
        ["assignRole(role: 'treasurer', team: 'sales')", "deleteTeam(team: 'sales')"].map(|it| time_of(&server, it));
    let instant = chrono::TimeDelta::microseconds(1);
    let answers = [given - instant, given, taken - instant, taken].map(|at| then(&server, &at.to_rfc3339(), BEN));
    assert_eq!(answers, [false, true, true, false]);
    let holders = then(
        &server,
        &given.to_rfc3339(),
        "permissionHolders(permission: 'billing.manage') { nodes { key paths { kind teams role chain } } }",
    );
    let path = json!({"kind": "TEAM_ROLE", "teams": ["sales"], "role": "treasurer", "chain": ["billing.manage"]});
    assert_eq!(holders["nodes"], json!([{"key": "ben", "paths": [path]}]));

    let start = server.get("historyBeginsAt").as_str().unwrap().to_owned();
    assert_eq!(then(&server, &start, BEN), false);
    for (at, words) in [("2020-01-01T00:00:00Z", "History begins at"), ("2100-01-01T00:00:00Z", "in the future")] {
        let refusal =
            server.send(&format!("{{ pastAccess(organization: 'acme', at: '{at}') {{ at }} }}")).refused("INVALID");
        has_all(refusal.message(), &[words]);
    }
    server.change("renamePermission(permission: 'billing.manage', key: 'billing.run')");
    let list = format!(
        "{{ pastAccess(organization: 'acme', at: '{}') {{ permissionHolders(permission: 'billing.run') {{ totalCount }} }} }}",
        given.to_rfc3339()
    );
    has_all(server.send(&list).refused("NOT_FOUND").message(), &["the name that it had then"]);
}

fn the_past_needs_the_right_to_read_the_log_and_stays_within_the_tenant(engine: Engine) {
    let server = acme(engine);
    server.change(&at_acme("assignRole(role: 'treasurer', user: 'ben')"));
    let at = now();
    let query = format!("{{ pastAccess(organization: 'acme', at: '{at}') {{ {BEN} }} }}");
    server.user("max").send(&query).refused("FORBIDDEN");
    server.user("gil").send(&query).refused("NOT_FOUND");
    server.change(&at_acme("grantPermission(user: 'cy', permission: 'grantbook.audit.view')"));
    assert_eq!(then(&server.user("cy"), &at, BEN), true);

    // Whoever gets the slug next sees nothing of the organization that had it.
    server
        .batch(&["deleteOrganization(organization: 'acme')", "createOrganization(slug: 'acme', owner: 'gil')"])
        .data();
    assert_eq!([then(&server.user("gil"), &at, BEN), then(&server, &at, BEN)], [false, true]);
}

fn a_period_has_whoever_held_a_permission_however_briefly(engine: Engine) {
    let server = acme(engine);
    server.change(&at_acme("assignRole(role: 'treasurer', user: 'cy')"));
    let from = now();
    let times = [
        "assignRole(role: 'treasurer', team: 'sales')",
        "suspendMember(user: 'ben')",
        "restoreMember(user: 'ben')",
        "removeMember(user: 'cy')",
    ]
    .map(|change| time_of(&server, change).to_rfc3339());
    server.change("renamePermission(permission: 'billing.manage', key: 'billing.run')");
    let selection =
        "permissionHolders(permission: 'billing.run', project: 'red') { nodes { key periods { from until } } }
        difference { gains { nodes { user permission } } losses { nodes { user permission } } }";
    let period = server.get(&format!("accessBetween(organization: 'acme', from: '{from}') {{ from {selection} }}"));
    let ben = json!([{"from": times[0], "until": times[1]}, {"from": times[2], "until": null}]);
    let cy = json!([{"from": period["from"], "until": times[3]}]);
    assert_eq!(
        period["permissionHolders"]["nodes"],
        json!([{"key": "ben", "periods": ben}, {"key": "cy", "periods": cy}])
    );
    let row = |user| json!({"nodes": [{"user": user, "permission": "billing.run"}]});
    assert_eq!(period["difference"], json!({"gains": row("ben"), "losses": row("cy")}));

    let run = |arguments: &[&str]| server.run_as(&server, &[arguments, &["--organization", "acme"]].concat());
    assert_eq!(run(&["holders", "billing.run", "--from", &from]).succeeds(), "ben\ncy\n");
    assert_eq!(run(&["holders", "billing.manage", "--at", &times[1]]).succeeds(), "cy\n");
    has_all(
        &run(&["check", "ben", "billing.manage", "--at", &times[0], "--explain"]).succeeds(),
        &["yes", "role treasurer through team sales"],
    );
    has_all(
        &run(&["diff", "--from", &from]).succeeds(),
        &["1 lost, 1 gained", "- cy (cy): billing.run organization-wide"],
    );
    run(&["holders", "billing.run", "--at", "03/04/2026"]).fails(&["2026-03-31"]);
}

fn a_server_with_a_slow_clock_keeps_the_order_of_changes(engine: Engine) {
    let server = acme(engine);
    // As if a server whose clock is half a minute ahead had made the last change.
    let ahead = "INSERT INTO audit_entries (organization_id, sequence, actor_kind, actor, action, subject_kind, subject, summary,
            mentions, search, created_at)
        SELECT organization_id, MAX(sequence) + 1, 'ApiKey', 'key', 'Updated', 'Team', 'sales', '', '', '', MAX(created_at) + 30000000
        FROM audit_entries WHERE organization_slug = 'acme' GROUP BY organization_id";
    server.database.connect().execute(ahead).unwrap();
    let before = server.database.run(&["export"]).succeeds();
    let changes = ["assignRole(role: 'reader', user: 'ben')", "removeMember(user: 'ben')"]
        .map(|it| server.change_id(&at_acme(it)));
    changes.iter().rev().for_each(|id| drop(server.undo(id).data()));
    assert_eq!(server.database.run(&["export"]).succeeds(), before);
}
