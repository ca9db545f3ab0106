//! What a job costs follows its size, and a size beyond the limit is refused before it is built.

use serde_json::Value;

use super::*;
use crate::support::{ADMIN_KEY, Database, acme, acme_in, capped, column};

crate::on_both!(
    the_members_of_many_projects_are_those_of_each,
    many_sets_are_released_and_many_keys_refused_in_few_statements
);

fn import(server: &Server, caller: &Client, file: &str) -> Value {
    Pending::send(server, caller, "POST /import?format=csv&organization=acme", "", file).reply().0["data"].take()
}

#[test]
fn a_file_that_stands_for_too_much_is_refused_before_any_lock() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let server = Server::launch(capped(1024), database, |command| command.env("GRANTBOOK_ADMIN_KEY", ADMIN_KEY));
    let olga = server.user("olga");
    let _holder = server.database.holding_writers();
    let names = |name: &str| vec![name; 100].join(";");
    let row = format!("ada,{},{}\n", names("crm.read"), names("web"));
    for (file, words) in [
        (format!("username,permissions,project\n{}", row.repeat(126)), "250000 assignments"),
        (format!("username\n{}", "a\n".repeat(50_001)), "50000 rows"),
        (format!("username\n{}", ",".repeat(2 << 20)), "1 MiB"),
    ] {
        let problems = import(&server, &olga, &file)["problems"].to_string();
        assert!(problems.contains(words) && problems.contains("LIMIT_EXCEEDED"), "{problems}");
    }
    let document =
        json!({ "organizations": [{ "slug": "acme", "teams": [{ "slug": "a", "members": vec!["a"; 250_000] }] }] });
    let (_, body) = Pending::send(&server, &olga, "POST /import", "", &document.to_string()).response();
    assert!(body.contains("250000 entries"), "{body}");
    let misshapen = format!(r#"{{"organizations": [{}{{}}]}}"#, r#"{"a":1},"#.repeat(1_000_000));
    let (_, body) = Pending::send(&server, &olga, "POST /import", "", &misshapen).response();
    assert!(body.contains("2000000 values"), "{body}");
}

#[test]
fn a_users_own_username_is_looked_up_once_and_opens_no_other() {
    let server = crate::support::acme(Engine::Postgres);
    server.change("addMember(organization: 'acme', username: 'other')");
    let ada = server.user("ada");
    let checks = |usernames: &[&str]| {
        let check = |name| format!("{{username: '{name}', organization: 'acme', permission: 'crm.read'}}");
        format!("{{ canAccessMany(checks: [{}]) }}", Vec::from_iter(usernames.iter().map(check)).join(" "))
    };
    ada.send(&checks(&["ada"])).data();
    assert!(statements(&server, || drop(ada.send(&checks(&["ada"; 16])).data())) < 10);
    ada.send(&checks(&["ada", "other"])).refused("FORBIDDEN");
}

#[test]
fn one_refused_row_costs_no_more_statements_than_none() {
    let server = acme(Engine::Sqlite);
    let max = server.user("max");
    let rows: String = (0..2_000).map(|number| format!("new{number},reader\n")).collect();
    let refused = statements(&server, || {
        let plan = import(&server, &max, &format!("username,roles\n{rows}last,grantbook.owner\n"));
        assert_eq!(plan["problems"].as_array().unwrap().len(), 1);
        assert!(plan["problems"].to_string().contains("Row 2002"), "{plan}");
    });
    let accepted = statements(&server, || {
        assert_eq!(import(&server, &max, &format!("username,roles\n{rows}"))["problems"], json!([]));
    });
    assert!(refused <= accepted + 5, "{refused} statements, and {accepted} without the refused row");
}

/// An organization whose 50 members are in a team that has a role of 200 permissions on each of 40 projects.
fn dense() -> String {
    let keys: Vec<String> = (0..200).map(|number| format!("service{number}.use")).collect();
    let users: Vec<String> = (0..50).map(|number| format!("u{number}")).collect();
    let projects: Vec<String> = (0..40).map(|number| format!("p{number}")).collect();
    let each = |names: &[String], field: &str| names.iter().map(|name| json!({ field: name })).collect::<Vec<_>>();
    let assignments = projects.iter().map(|project| json!({ "team": "all", "role": "editor", "project": project }));
    let organization = json!({
        "slug": "dense", "projects": each(&projects, "slug"), "members": each(&users, "user"),
        "teams": [{ "slug": "all", "members": users }], "roles": [{ "name": "editor", "permissions": keys }],
        "assignments": assignments.collect::<Vec<_>>(),
    });
    json!({ "permissions": each(&keys, "key"), "users": each(&users, "key"), "organizations": [organization] })
        .to_string()
}

#[test]
fn a_batch_looks_up_whom_it_reaches_once() {
    let server = Server::with(Engine::Sqlite, &dense());
    let extra_for_impact = |steps: usize| {
        let changes: String = (0..steps)
            .map(|number| {
                format!(
                    "{{createProject: {{organization: 'dense', slug: 'n{number}'}}}}
                     {{assignRole: {{organization: 'dense', team: 'all', role: 'editor', project: 'n{number}'}}}}
                     {{changeRolePermissions: {{organization: 'dense', role: 'editor', remove: ['service{number}.use']}}}}"
                )
            })
            .collect();
        let [with, without] = ["impact { usersGaining }", "changed"].map(|field| {
            let document = format!("mutation {{ applyChanges(changes: [{changes}], dryRun: true) {{ {field} }} }}");
            statements(&server, || drop(server.send(&document).data()))
        });
        with - without
    };
    assert_eq!(extra_for_impact(20), extra_for_impact(2));
}

#[test]
fn a_review_is_written_under_a_memory_cap_that_its_rows_would_break() {
    let database = Database::new(Engine::Sqlite);
    database.import(&dense()).succeeds();
    let arguments = ["export", "review", "--output", "review.csv", "--database", &database.url];
    crate::support::run(capped(256).current_dir(database.folder()).args(arguments)).succeeds();
    let review = std::fs::read_to_string(database.folder().join("review.csv")).unwrap();
    assert_eq!(review.lines().count(), 1 + 50 * 200 * 40);
}

fn the_members_of_many_projects_are_those_of_each(engine: Engine) {
    let server = acme(engine);
    let crowd: String = (0..70).map(|number| format!("crowd{number},crowd\n")).collect();
    server.change("createTeam(organization: 'acme', slug: 'crowd')");
    assert_eq!(import(&server, &server, &format!("username,teams\n{crowd}"))["problems"], json!([]));
    let within_acme = [
        "createProject(slug: 'a'",
        "createProject(slug: 'b'",
        "createProject(slug: 'b2'",
        "createRole(name: 'empty', permissions: []",
        "createRole(name: 'masked', permissions: ['crm.read'], profile: 'mask'",
        "addTeamMember(team: 'crowd', user: 'ben'",
        "assignRole(team: 'crowd', role: 'reader', project: 'a'",
        "assignRole(team: 'crowd', role: 'masked', project: 'b'",
        "assignRole(team: 'crowd', role: 'empty', project: 'b2'",
        "assignRole(user: 'ada', role: 'reader', project: 'b'",
        "assignRole(user: 'ada', role: 'masked', project: 'b2'",
        "grantPermission(user: 'cy', permission: 'crm.read', project: 'b2'",
        "grantPermission(user: 'dee', permission: 'crm.read', project: 'b2'",
    ];
    server.change("createProfile(key: 'mask', permissions: ['crm.read'])");
    server.batch(&within_acme.map(|change| format!("{change}, organization: 'acme')"))).data();
    server.batch(&["switchProfile(user: 'ben', profile: 'mask')", "setUserActive(user: 'dee', active: false)"]).data();
    server.change("createProject(organization: 'globex', slug: 'a')");

    for arguments in ["first: 100", "first: 2", "first: 0", "first: 3, search: 'crowd1'"] {
        let members =
            format!("members({arguments}) {{ totalCount nodes {{ id }} pageInfo {{ hasNextPage endCursor }} }}");
        let all =
            server.get(&format!("organizations {{ nodes {{ slug projects {{ nodes {{ slug {members} }} }} }} }}"));
        for organization in all["nodes"].as_array().unwrap() {
            for project in organization["projects"]["nodes"].as_array().unwrap() {
                let field = format!("project(slug: {}) {{ slug {members} }}", project["slug"]);
                let alone = server.get(&format!("organization(slug: {}) {{ {field} }}", organization["slug"]));
                assert_eq!(project, &alone["project"], "{arguments}");
            }
        }
    }
    let counts =
        server.get("organization(slug: 'acme') { projects(first: 3) { nodes { slug members { totalCount } } } }");
    assert_eq!(column(&counts["projects"], "slug"), ["a", "b", "b2"]);
    let count = |index: usize| counts["projects"]["nodes"][index]["members"]["totalCount"].as_i64().unwrap();
    assert_eq!([count(0) - count(2), count(1) - count(2)], [70, 1]);
}

#[test]
fn sqlite_finds_a_rows_links_without_reading_the_organizations() {
    let database = acme_in(Database::new(Engine::Sqlite));
    for table in ["memberships", "projects", "teams", "roles"] {
        let plan = database.connect().plan(&format!("DELETE FROM {table} WHERE organization_id = ?"));
        let cascades: Vec<&String> = plan.iter().filter(|step| !step.contains(&format!("SEARCH {table} "))).collect();
        assert!(
            cascades.len() >= 2 && cascades.iter().all(|step| step.contains("(organization_id=? AND ")),
            "{plan:#?}"
        );
    }
}

fn many_sets_are_released_and_many_keys_refused_in_few_statements(engine: Engine) {
    let server = Server::with(engine, &dense());
    let roles = |roles: Vec<Value>| {
        let document = json!({ "organizations": [{ "slug": "dense", "roles": roles }] }).to_string();
        Pending::send(&server, &server, "POST /import?prune=true", "", &document).reply().data();
    };
    let named = |permission: &dyn Fn(usize) -> usize| {
        (0..50)
            .map(|n| json!({ "name": format!("r{n}"), "permissions": [format!("service{}.use", permission(n))] }))
            .collect()
    };
    let [alike, different] = [named(&|_| 0), named(&|number| number)].map(|all| {
        roles(all);
        statements(&server, || roles(Vec::new()))
    });
    // Each set is read for the guard and for the audit log. None is deleted by itself.
    assert!(different <= alike + 2 * 50, "{different} statements, and {alike} for one set");
    assert_eq!(server.database.count("permission_sets"), 1);

    let key =
        server.mutate("createApiKey(name: 'k', level: CHECK, organization: 'dense')", false, "apiKey { id }").value();
    let renamings = vec![format!("updateApiKey(key: {}, name: 'n')", key["apiKey"]["id"]); 100];
    let member = server.user("u1");
    assert!(statements(&server, || drop(member.batch(&renamings).refused("FORBIDDEN"))) < 50);
}
