//! What lets many servers and tenants share one PostgreSQL.

use std::sync::Mutex;

use crate::support::*;

crate::on_both!(an_import_holds_up_no_check);

#[test]
fn a_statement_that_forgets_its_tenant_sees_no_other() {
    let server = acme(Engine::Postgres);
    for organization in ["acme", "globex"] {
        let changes = [
            "createTeam(slug: 'all'",
            "addTeamMember(team: 'all', user: 'ada'",
            "assignRole(team: 'all', role: 'editor'",
            "grantPermission(user: 'ada', permission: 'crm.read'",
        ];
        let changes = changes.map(|change| format!("{change}, organization: '{organization}')"));
        // What an undo removes fills the tables of history.
        let role = format!("createRole(name: 'brief', permissions: ['crm.write'], organization: '{organization}')");
        let assignment = format!("assignRole(user: 'ada', role: 'brief', organization: '{organization}')");
        server.batch(&[&changes[..], &[role, assignment]].concat()).data();
        let made = server.get(&format!(
            "changes(filter: {{organization: '{organization}'}}, first: 1) {{ nodes {{ headline {{ changeId }} }} }}"
        ));
        server.change(&format!("undoChange(changeId: {})", made["nodes"][0]["headline"]["changeId"]));
        server.batch(&changes).data();
        let renames = [
            "createProject(slug: 'old'".to_owned(),
            "renameProject(project: 'old', slug: 'new'".to_owned(),
            format!("renameOrganization(slug: 'former-{organization}'"),
            format!("renameOrganization(slug: '{organization}'"),
        ];
        renames.iter().for_each(|change| assert!(server.change(&format!("{change}, organization: '{organization}')"))));
        server.key("CHECK", Some(organization));
        let making = format!("createApiKey(organization: '{organization}', name: 'Okta', level: SCIM)");
        let key = server.mutate(&making, false, "apiKey { id }").value();
        server.change(&format!("revokeApiKey(key: {})", key["apiKey"]["id"]));
        server.change(&format!("addMember(organization: '{organization}', user: 'dee')"));
        server.user("dee").change(&format!("leaveOrganization(organization: '{organization}')"));
        server.invite(&format!("organization: '{organization}', username: 'new'"));
        server.change(&format!("addMember(organization: '{organization}', username: 'twin')"));
        server.change(&format!("linkMember(organization: '{organization}', username: 'twin', account: 'outsider')"));
        server.change(&format!("addMember(organization: '{organization}', username: 'brief')"));
        server.change(&format!("createUser(key: 'brief-{organization}')"));
        server.change(&format!(
            "linkMember(organization: '{organization}', username: 'brief', account: 'brief-{organization}')"
        ));
        server.change(&format!("removeMember(organization: '{organization}', username: 'brief')"));
        let review = format!("startReview(organization: '{organization}', name: 'Q1', reviewers: ['ada'])");
        server.mutate(&review, false, "id").data();
        let request = format!("requestAccess(organization: '{organization}', role: 'grantbook.owner', reason: 'x')");
        server.user("ada").mutate(&request, false, "id").data();
        let findings = server.get(&format!(
            "findings(organization: '{organization}') {{ list(kind: SINGLE_OWNER) {{ nodes {{ id }} }} }}"
        ));
        let ids = column(&findings["list"], "id");
        server.change(&format!("dismissFindings(organization: '{organization}', findings: {ids:?}, dismissed: true)"));
        let guess = format!("signIn(organization: '{organization}', username: 'new', password: 'wrong')");
        server.mutate(&guess, false, "token").refused("UNAUTHENTICATED");
    }
    // The first change is an event, and the second waits to become one.
    server.get("events { totalCount }");
    for organization in ["acme", "globex"] {
        server.change(&format!("createTeam(organization: '{organization}', slug: 'last')"));
    }
    let mut raw = server.database.connect();
    assert_eq!(server.database.count("pg_roles WHERE rolname = user AND (rolsuper OR rolbypassrls)"), 0);
    let acme = raw.texts("SELECT id::text AS text FROM organizations WHERE slug = 'acme'").remove(0);
    let mut queries = raw.texts(
        "SELECT 'SELECT DISTINCT organization_id::text AS text FROM ' || table_name || ' WHERE organization_id > 0' AS text
         FROM information_schema.columns WHERE table_schema = 'public' AND column_name = 'organization_id'",
    );
    queries.push("SELECT id::text AS text FROM organizations".into());
    assert!(queries.len() >= 14);
    queries.iter().for_each(|query| assert_eq!(raw.texts(query).len(), 2, "{query}"));
    raw.execute(&format!("BEGIN; SET LOCAL grantbook.organization = '{acme}'")).unwrap();
    queries.iter().for_each(|query| assert_eq!(raw.texts(query), [acme.as_str()], "{query}"));
    raw.execute("DELETE FROM user_role_assignments; COMMIT").unwrap();
    assert!(!server.can("max", "crm.read", "acme") && server.can("gil", "grantbook.audit.view", "globex"));
}

/// A further policy shows teams only to a transaction that is confined.
#[test]
fn the_server_confines_what_a_tenant_reads_and_writes() {
    let server = acme(Engine::Postgres);
    let confined = "COALESCE(current_setting('grantbook.organization', TRUE), '') <> ''";
    server
        .database
        .connect()
        .execute(&format!("CREATE POLICY probe ON teams AS RESTRICTIVE USING ({confined})"))
        .unwrap();
    let teams = |caller: &Client| {
        caller.get("organization(slug: 'acme') { teams { totalCount } }")["teams"]["totalCount"].take()
    };
    let key = server.key("ADMIN", Some("acme"));
    assert!(
        key.change("createTeam(slug: 'one')")
            && server.user("olga").change("createTeam(organization: 'acme', slug: 'two')")
    );
    // The setting ends with its transaction, and does not stay on a pooled connection.
    (0..10).for_each(|_| assert_eq!([teams(&key), teams(&server)], [4, 0]));
}

#[test]
fn a_write_does_not_wait_for_one_in_another_organization() {
    let server = acme(Engine::Postgres);
    let (twin, holder) = (server.twin(), Mutex::new(server.database.connect()));
    // The first write takes all its locks and a shared permission set, and is then held up at one row.
    holder.lock().unwrap().execute("BEGIN; SELECT FROM teams WHERE slug = 'board' FOR UPDATE").unwrap();
    let role = |slug: &str| format!("createRole(organization: '{slug}', name: 'same', permissions: ['crm.read'])");
    together(2, |number| {
        if number == 0 {
            return drop(server.batch(&[&role("acme"), "deleteTeam(organization: 'acme', team: 'board')"]).data());
        }
        eventually(|| server.database.count(WAITING) == 1);
        assert!(
            twin.change(&role("globex"))
                && server.change("assignRole(organization: 'globex', role: 'same', user: 'gil')")
        );
        assert_eq!(server.database.count(WAITING), 1);
        holder.lock().unwrap().execute("ROLLBACK").unwrap();
    });
}

fn an_import_holds_up_no_check(engine: Engine) {
    let server = acme(engine);
    let holder = Mutex::new(server.database.holding_writers());
    server.database.write("new.yaml", "users: [{key: new}]");
    together(3, |number| {
        if number > 0 {
            return drop(server.run_as(&server, &["import", "new.yaml"]).succeeds());
        }
        (0..200).for_each(|_| assert!(server.can("max", "crm.read", "acme")));
        assert_eq!(server.metric("request_duration_seconds_count{kind=\"import\"}"), 0);
        holder.lock().unwrap().execute("ROLLBACK").unwrap();
    });
}

#[test]
fn servers_work_through_pgbouncer_in_session_mode() {
    let pooler = Pooler::before(Cluster::shared().port, "session", 50);
    let database = Database::new(Engine::Postgres).at_port(pooler.port);
    database.import(include_str!("../support/acme.yaml")).succeeds();
    let mut server = Server::on(database.clone());
    let (twin, key) = (server.twin(), server.key("ADMIN", Some("acme")));
    for _ in 0..2 {
        together(4, |number| {
            let (user, key) = (["ada", "ben", "cy", "dee"][number], key.at(&server));
            for (change, allowed) in [("assignRole", true), ("revokeRole", false)].repeat(10) {
                key.change(&format!("{change}(role: 'reader', user: '{user}')"));
                assert_eq!(twin.can(user, "crm.read", "acme"), allowed);
                assert_eq!(key.at(&twin).holders("crm.read", "acme").contains(&user.to_owned()), allowed);
            }
        });
        // The next server gets connections on which this one has prepared statements.
        server = server.restarted();
    }
}
