//! Asking for access.

use super::*;

crate::on_both!(
    an_approval_is_the_change_and_the_log_ties_it_to_its_request,
    whoever_could_make_the_change_decides_but_never_the_requester,
    a_closed_request_gives_nothing,
    a_request_ends_with_its_member_and_with_what_it_names,
    requests_are_checked_and_limited,
    a_no_comes_with_the_smallest_role_and_team_that_would_help,
);

fn listed(caller: &Client, arguments: &str, field: &str) -> Vec<String> {
    caller.pages(&format!("accessRequests(organization: 'acme' {arguments}"), 2, field)
}

fn an_approval_is_the_change_and_the_log_ties_it_to_its_request(engine: Engine) {
    let server = with_access(engine);
    let (dee, olga) = (server.user("dee"), server.user("olga"));
    for (wish, key, scope) in [
        ("role: 'editor', project: 'red'", "crm.write", "acme/red"),
        ("team: 'sales'", "crm.write", "acme/blue"),
        ("permission: 'billing.manage'", "billing.manage", "acme"),
    ] {
        let id = request(&dee, wish);
        assert_eq!((request(&dee, wish), listed(&olga, "inbox: true", "id")), (id.clone(), vec![id.clone()]));
        assert_eq!(olga.mutate(&approval(&id), true, "impact { usersGaining }").value()["impact"]["usersGaining"], 1);
        assert!(!server.can("dee", key, scope));
        let change = olga.change_id(&approval(&id));
        assert!(server.can("dee", key, scope) && listed(&dee, "state: APPROVED", "changeId")[0] == change);
        let entries = olga.get(&format!(
            "auditLog(filter: {{organization: 'acme', changeId: '{change}'}}) {{ nodes {{ reason after }} }}"
        ));
        assert_eq!(column(&entries, "reason"), ["Requested: For the audit"; 2]);
        assert!(entries.to_string().contains(&id));
    }
    assert!(!server.can("dee", "crm.write", "acme"));
}

fn whoever_could_make_the_change_decides_but_never_the_requester(engine: Engine) {
    let server = with_access(engine);
    server.change(&at_acme("grantPermission(permission: 'grantbook.assignments.manage', user: 'ada', project: 'red')"));
    let [olga, max, ada, ben, dee] = ["olga", "max", "ada", "ben", "dee"].map(|user| server.user(user));
    let [red, blue, money] = ["role: 'editor', project: 'red'", "role: 'reader', project: 'blue'", "role: 'treasurer'"]
        .map(|wish| request(&dee, wish));
    assert_eq!(listed(&ada, "", "id"), [red.as_str()]);
    assert_eq!(listed(&max, "inbox: true", "id"), [money.as_str(), &blue, &red]);
    assert!(listed(&ben, "", "id").is_empty() && listed(&dee, "inbox: true", "id").is_empty());
    max.attempt(&approval(&money)).refused("ESCALATION");
    max.attempt(&approval(&money).replace("true", "false")).refused("ESCALATION");
    for caller in [&ada, &ben, &dee] {
        caller.attempt(&approval(&blue)).refused("FORBIDDEN");
    }
    server.user("gil").attempt(&approval(&blue)).refused("NOT_FOUND");
    olga.attempt(&format!("withdrawAccessRequest(request: '{blue}')")).refused("FORBIDDEN");

    // The rights count that the approver has at that moment, for what the role gives at that moment.
    server.change(&at_acme("changeRolePermissions(role: 'editor', add: ['billing.manage'])"));
    max.attempt(&approval(&red)).refused("ESCALATION");
    assert!(ada.change(&approval(&red)));

    let own = request(&olga, "role: 'treasurer'");
    for caller in [olga.key("ADMIN", Some("acme")), olga] {
        caller.attempt(&approval(&own)).refused("FORBIDDEN");
    }
}

fn a_closed_request_gives_nothing(engine: Engine) {
    let server = with_access(engine);
    let (dee, olga) = (server.user("dee"), server.user("olga"));
    let denied = request(&dee, r"role: 'reader', reason: 'With a \u0000 in it'");
    let denial = format!("decideAccessRequest(input: {{request: '{denied}', approve: false}}, reason: 'Ask Max')");
    olga.send(&format!("mutation {{ {denial} {{ changed }} }}")).data();
    let withdrawn = request(&dee, "role: 'reader'");
    dee.change(&format!("withdrawAccessRequest(request: '{withdrawn}')"));
    let approved = request(&dee, "role: 'reader'");
    olga.change(&approval(&approved));
    olga.change(&at_acme("revokeRole(role: 'reader', user: 'dee')"));
    for closed in [&denied, &withdrawn] {
        olga.attempt(&approval(closed)).refused("CONFLICT");
    }
    assert!(!olga.change(&approval(&approved)) && !server.can("dee", "crm.read", "acme"));
    assert_eq!(listed(&dee, "", "state"), ["APPROVED", "WITHDRAWN", "DENIED"]);
    assert_eq!(listed(&dee, "state: DENIED", "note"), ["Ask Max"]);
}

fn a_request_ends_with_its_member_and_with_what_it_names(engine: Engine) {
    let server = with_access(engine);
    let dee = server.user("dee");
    for (wish, end, return_) in [
        ("role: 'reader', project: 'red'", "deleteProject(project: 'red')", "createProject(slug: 'red')"),
        ("role: 'treasurer'", "deleteRole(role: 'treasurer')", "createRole(name: 'treasurer')"),
        ("team: 'board'", "deleteTeam(team: 'board')", "createTeam(slug: 'board')"),
        ("role: 'reader'", "removeMember(user: 'dee')", "addMember(user: 'dee')"),
    ] {
        let id = request(&dee, wish);
        server.change(&at_acme(end));
        server.change(&at_acme(return_));
        server.attempt(&approval(&id)).refused("NOT_FOUND");
    }
    assert!(listed(&server, "", "id").is_empty() && !server.can("dee", "crm.read", "acme"));
}

fn requests_are_checked_and_limited(engine: Engine) {
    let server = with_access(engine);
    let ask = |caller: &Client, fields: &str| caller.mutate(&at_acme(&format!("requestAccess({fields})")), false, "id");
    let (ada, cy) = (server.user("ada"), server.user("cy"));
    for (fields, code) in [
        ("reason: 'x'", "INVALID"),
        ("role: 'editor', team: 'sales', reason: 'x'", "INVALID"),
        ("team: 'sales', project: 'red', reason: 'x'", "INVALID"),
        ("team: 'sales', reason: ' '", "INVALID"),
        ("role: 'editor', project: 'green', reason: 'x'", "NOT_FOUND"),
        ("role: 'reader', reason: 'x'", "CONFLICT"),
    ] {
        ask(&ada, fields).refused(code);
    }
    ask(&server, "role: 'reader', reason: 'x'").refused("FORBIDDEN");
    server.change(&at_acme("suspendMember(user: 'cy')"));
    assert_ne!(ask(&cy, "role: 'reader', reason: 'x'").code(), "OK");

    server.batch(&Vec::from_iter((0..21).map(|n| at_acme(&format!("createTeam(slug: 't{n}')"))))).data();
    let open = Vec::from_iter((0..20).map(|n| request(&ada, &format!("team: 't{n}'"))));
    ask(&ada, "team: 't20', reason: 'x'").refused("LIMIT_EXCEEDED");
    let mut last = open[0].clone();
    for _ in 20..100 {
        ada.change(&format!("withdrawAccessRequest(request: '{last}')"));
        last = request(&ada, "team: 't20'");
    }
    ada.change(&format!("withdrawAccessRequest(request: '{last}')"));
    assert!(ask(&ada, "team: 't20', reason: 'x'").refused("LIMIT_EXCEEDED").message().contains("in a day"));
    request(&server.user("dee"), "team: 't20'");
}

fn a_no_comes_with_the_smallest_role_and_team_that_would_help(engine: Engine) {
    let server = with_access(engine);
    let suggested = |caller: &Client, question: &str| {
        caller.send(&format!("{{ accessSuggestions(organization: 'acme', {question}) {{ role team }} }}"))
    };
    let dee = server.user("dee");
    assert_eq!(
        suggested(&dee, "permission: 'crm.read', project: 'blue'").value(),
        json!([{"role": "reader", "team": null}, {"role": null, "team": "sales"}])
    );
    assert_eq!(
        suggested(&dee, "permission: 'crm.write', project: 'red'").value(),
        json!([{"role": "editor", "team": null}])
    );
    assert_eq!(suggested(&dee, "permission: 'crm.manage'").value(), json!([]));
    assert_eq!(suggested(&server, "user: 'ada', permission: 'crm.read'").value(), json!([]));
    suggested(&dee, "user: 'cy', permission: 'crm.read'").refused("FORBIDDEN");
}
