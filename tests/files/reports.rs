//! Exports for spreadsheets.

use crate::support::*;

crate::on_both!(a_review_and_the_log_open_safely_in_a_spreadsheet);

fn a_review_and_the_log_open_safely_in_a_spreadsheet(engine: Engine) {
    let server = acme(engine);
    let changes = [
        "updateMember(user: 'ben', name: '=SUM(A1);+1, Zoë')",
        "assignRole(role: 'editor', team: 'sales', project: 'red')",
        "createRole(name: 'guest', profile: 'client', permissions: ['crm.read'])",
        "assignRole(role: 'guest', user: 'cy')",
        "createTeam(slug: '@home')",
    ];
    let key = server.key("ADMIN", Some("acme"));
    key.batch(&changes).data();
    let review = server.run_as(&key, &["export", "review"]).succeeds();
    assert!(review.starts_with(
        "\u{FEFF}Organization,Person,User key,Email,Permission,Scope,Source,Only as profile\r\n\
         acme,\"'=SUM(A1);'+1, Zoë\",ben,,crm.read,Project red,\"Role editor through team sales, implied by crm.write\",\r\n\
         acme,\"'=SUM(A1);'+1, Zoë\",ben,,crm.write,Project red,Role editor through team sales,\r\n\
         acme,cy,cy,,crm.read,Whole organization,Role guest,client\r\n"
    ), "{review}");
    assert!(
        !review.contains("globex")
            && server.database.run(&["export", "review"]).succeeds().contains("globex,lovelace,ada")
    );

    let holders = server.run_as(&key, &["export", "review", "--permission", "crm.read", "--project", "red"]).succeeds();
    let keys: Vec<String> =
        csv::Reader::from_reader(holders.as_bytes()).records().map(|row| row.unwrap()[2].to_owned()).collect();
    assert_eq!(keys, server.holders("crm.read", "acme/red"));

    server.run_as(&key, &["export", "audit", "--output", "log.csv"]).succeeds();
    let log = std::fs::read_to_string(server.database.folder().join("log.csv")).unwrap();
    assert!(log.lines().nth(1).unwrap().contains(",acme,25,ApiKey,ADMIN key,Created,Team,'@home,"), "{log}");
    assert_eq!(log.lines().count(), 1 + 25);
}

#[test]
fn a_cell_that_starts_like_an_inert_formula_is_told_from_that_formula() {
    let server = acme(Engine::Sqlite);
    for (user, key) in [("ben", "=run"), ("cy", "'=run")] {
        let change = "mutation($user: String!, $key: String!) { createPermission(input: {key: $key}) { changed }
            grantPermission(input: {organization: \"acme\", user: $user, permission: $key}) { changed } }";
        server.post(change, serde_json::json!({ "user": user, "key": key })).data();
    }
    let review = server.database.run(&["export", "review"]).succeeds();
    assert!(review.contains("ben,,'=run,") && review.contains("cy,,''=run,"), "{review}");
    server.database.write("people.csv", "User key,Permissions\ndee,''=run\n");
    server.database.run(&["import", "people.csv", "--organization", "acme"]).succeeds();
    assert!(!server.can("dee", "=run", "acme"));
}
