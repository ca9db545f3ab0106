//! Erasing a person, and the people of a deleted organization.

use super::*;
use crate::{
    directories::client::Directory,
    reviews::{Review, approval, request},
};

crate::on_both!(
    nothing_stored_names_an_erased_person,
    someone_deleted_before_history_began_can_be_erased,
    a_deleted_organizations_people_can_be_erased,
    an_erasure_of_a_key_leaves_its_namesakes,
    names_that_one_tenant_chose_erase_nothing_of_another,
    a_word_in_a_reason_is_no_user,
);

const PASSWORD: &str = "password: 'correct horse'";

#[track_caller]
fn has_none(database: &Database, words: &[&str]) {
    for row in database.whole_dump() {
        words.iter().for_each(|word| assert!(!row.to_lowercase().contains(word), "{word} is in {row}"));
    }
}

/// Each word of theirs has "zq" in it, and they show up in every way that a person can.
fn live_a_full_life(server: &Server) -> String {
    let owner = server.user("olga");
    server.change("createUser(key: 'zq-key', email: 'zq@home.test', name: 'Zq Account')");
    let secret = owner
        .invite("organization: 'acme', username: 'zq-first', email: 'zq@work.test', name: 'Zq \\'Invited\\' to \\'Zq'");
    let generated =
        owner.get("organization(slug: 'acme') { member(username: 'zq-first') { key } }")["member"]["key"].take();
    owner.change(&at_acme("assignRole(role: 'grantbook.owner', username: 'zq-first')"));
    server.user("zq-key").accept(&secret, "").data();
    server.change(&format!("setPassword(user: 'zq-key', {PASSWORD})"));
    let person = server.signed_in(&format!("organization: 'acme', username: 'zq-first', {PASSWORD}"));
    server
        .anonymous()
        .mutate("signIn(email: 'zq@home.test', password: 'wrong')", false, "token")
        .refused("UNAUTHENTICATED");
    for change in [
        "updateMember(user: 'zq-key', newUsername: 'zq-second', name: 'Zq Müller', email: 'zq@new.test')",
        "addTeamMember(team: 'sales', user: 'zq-key')",
        "grantPermission(user: 'zq-key', permission: 'billing.manage', project: 'red')",
        "createTeam(slug: 'theirs')",
    ] {
        person.change(&at_acme(change));
    }
    person.invite("organization: 'acme', username: 'guest'");
    take_part_in_reviews_and_requests(server, &person);
    let key = person.mutate(&at_acme("createApiKey(name: 'k', level: ADMIN)"), false, "apiKey { id }").value();
    owner.change(&format!("takeOverApiKey(key: {})", key["apiKey"]["id"]));
    let directory = Directory::of(server);
    let path = directory.find("Users", "userName eq 'zq-second'").concat();
    directory
        .patch(&path, json!([{"op": "add", "value": {"externalId": "zq-external", "name.givenName": "Zqiven"}}]))
        .is(200);
    server.user("max").attempt(&at_acme("updateMember(user: 'zq-key', name: 'Other')")).refused("FORBIDDEN");
    let acting = server.mutate("issueUserToken(user: 'gil', actor: 'zq@home.test')", false, "token").value();
    server.with_secret(acting["token"].as_str().unwrap()).change("createTeam(organization: 'globex', slug: 'helped')");
    server.mutate("issueUserToken(user: 'gil', actor: 'Zq Account')", false, "token").data();
    server.send("mutation { addMember(input: {organization: 'globex', user: 'zq-key'}, reason: 'ZQ MÜLLER asked') { changed } }").data();
    person.change("leaveOrganization(organization: 'globex')");
    generated.as_str().unwrap().to_owned()
}

/// They start, decide and finish a review, are the subject of items, and are named in texts of both kinds.
fn take_part_in_reviews_and_requests(server: &Server, person: &Client) {
    let owner = server.user("olga");
    owner.change(&approval(&request(person, "role: 'reader', reason: 'Zq Müller needs it'")));
    request(person, "role: 'editor'");
    let of_ben = request(&server.user("ben"), "role: 'reader', reason: 'zq@new.test sent me'");
    let denial =
        format!("decideAccessRequest(input: {{request: '{of_ben}', approve: false}}, reason: 'zq-second says no')");
    person.send(&format!("mutation {{ {denial} {{ changed }} }}")).data();
    let review = Review::start(person, "");
    review.decide(&["ben sales", "zq-key reader"], "REVOKE, note: 'Checked with Zq Müller'").data();
    review.decide(&["ben sales"], "KEEP, note: 'Ask zq@new.test'").data();
    review.finish().data();
    owner
        .mutate(&at_acme("startReview(name: 'Zq Müller and others', reviewers: ['zq-key', 'olga'])"), false, "id")
        .data();
}

fn nothing_stored_names_an_erased_person(engine: Engine) {
    let server = acme(engine);
    let generated = live_a_full_life(&server);
    let (at, entries) = (now(), server.pages("auditLog(", 1000, "id"));
    server.attempt(&format!("eraseUser(user: '{generated}')")).refused("CONFLICT");
    server.user("olga").attempt("eraseUser(user: 'zq-key')").refused("FORBIDDEN");
    let stored = server.database.dump();
    assert_eq!(
        server.mutate("eraseUser(user: 'zq-key')", true, "impact { usersLosing }").value()["impact"]["usersLosing"],
        1
    );
    assert_eq!(server.database.dump(), stored);

    server.run_as(&server, &["erase", "--user", "zq-key", "--reason", "Asked by zq@home.test"]).succeeds();
    has_none(&server.database, &["zq", &generated]);
    assert_eq!(server.database.count("security_events"), 0);
    assert_eq!(
        ["reviews", "review_items WHERE NOT keep", "access_requests"].map(|rows| server.database.count(rows)),
        [2, 1, 1]
    );
    assert!(server.pages("auditLog(", 1000, "id").ends_with(&entries));
    let holders =
        then(&server, &at, "permissionHolders(permission: 'billing.manage', project: 'red') { nodes { key } }");
    let pseudonym = column(&holders, "key").concat();
    let log = summaries(&server, &format!("organization: 'acme', subject: '{pseudonym}'"))
        .join("\n")
        .replace(&pseudonym, "X");
    has_all(
        &log,
        &[
            r#"Granted "billing.manage" to "X" on project "red""#,
            r#"Added "X" to team "sales""#,
            r#"Changed member "X": email changed"#,
        ],
    );
    assert!(summaries(&server, &format!("actor: '{pseudonym}'")).contains(&r#"Created team "helped""#.to_owned()));
    server.attempt("eraseUser(user: 'zq-key')").refused("NOT_FOUND");
    assert!(server.database.connect().execute("DELETE FROM audit_entries").is_err());
}

fn someone_deleted_before_history_began_can_be_erased(engine: Engine) {
    let database = Database::new(engine);
    let dump = repository("tests/fixtures/0006").join(format!("{engine:?}.sql").to_lowercase());
    database.connect().execute(&std::fs::read_to_string(dump).unwrap()).unwrap();
    let server = Server::on(database.into());
    assert!(server.database.whole_dump().iter().filter(|row| row.contains("leaver")).count() > 5);
    assert!(server.change("eraseUser(user: 'leaver')"));
    has_none(&server.database, &["leaver"]);
}

fn a_deleted_organizations_people_can_be_erased(engine: Engine) {
    let server = acme(engine);
    let secret = server.invite("organization: 'acme', username: 'zq-own', email: 'zq@work.test', name: 'Zq Own'");
    server.anonymous().accept(&secret, PASSWORD).data();
    let own = server.signed_in(&format!("organization: 'acme', username: 'zq-own', {PASSWORD}"));
    let key = own.get("viewer { name }")["name"].as_str().unwrap().to_owned();
    server.send("mutation { updateMember(input: {organization: 'acme', user: 'ada', name: 'Zq Ada'}, reason: 'zq said') { changed } }").data();
    request(&own, "role: 'reader', reason: 'zq wants it'");
    Review::start(&server, &format!("reviewers: ['{key}']"));
    let at = now();
    server.attempt("eraseOrganization(organization: 'acme')").refused("CONFLICT");
    server.change("deleteOrganization(organization: 'acme')");
    let entries = summaries(&server, "organization: 'acme'").len();

    server.run_as(&server, &["erase", "--organization", "ACME"]).succeeds();
    has_none(&server.database, &["zq", &key]);
    let log = server.run_as(&server, &["export", "audit", "--organization", "acme", "--include-deleted"]).succeeds();
    assert!(
        log.lines().count() == 1 + entries && ["olga", "ada"].iter().all(|key| !log.contains(&format!("\"{key}\""))),
        "{log}"
    );
    server.send(&format!("{{ pastAccess(organization: 'acme', at: '{at}') {{ at }} }}")).refused("NOT_FOUND");
    assert!(
        server.can("ada", "crm.write", "globex")
            && !summaries(&server, "organization: 'globex', subject: 'ada'").is_empty()
    );
}

fn an_erasure_of_a_key_leaves_its_namesakes(engine: Engine) {
    let server = acme(engine);
    server.batch(&["createUser(key: 'reader')", "addMember(organization: 'acme', user: 'reader')"]).data();
    server.batch(&["reader", "ben"].map(|user| at_acme(&format!("assignRole(role: 'reader', user: '{user}')")))).data();
    server.change("eraseUser(user: 'reader')");
    let log = summaries(&server, "organization: 'acme', subject: 'reader', subjectType: ROLE").join("\n");
    has_all(
        &log,
        &[
            r#"Created role "reader""#,
            r#"Assigned role "reader" to "ben""#,
            r#"Assigned role "reader" to "grantbook.erased."#,
        ],
    );
}

fn create_team_because(server: &Server, reason: &str) {
    let field = format!("createTeam(input: {{organization: 'globex', slug: 'new'}}, reason: '{reason}')");
    server.send(&format!("mutation {{ {field} {{ changed }} }}")).data();
}

fn names_that_one_tenant_chose_erase_nothing_of_another(engine: Engine) {
    let server = acme(engine);
    create_team_because(&server, "Approved by lovelace in ticket 12");
    let guess = "signIn(organization: 'globex', username: 'lovelace', password: 'wrong')";
    server.anonymous().mutate(guess, false, "token").refused("UNAUTHENTICATED");
    let acting = server.mutate("issueUserToken(user: 'gil', actor: 'sam@vendor.test')", false, "token").value();
    server.with_secret(acting["token"].as_str().unwrap()).change("createTeam(organization: 'globex', slug: 'helped')");
    let seen = || {
        let log = server.get("auditLog(filter: {organization: 'globex'}) { nodes { reason actor { impersonator } } }");
        (log, server.get("securityEvents(organization: 'globex') { totalCount }"))
    };
    eventually(|| seen().1["totalCount"] == 1);
    let before = seen();

    let rename = |fields: String| at_acme(&format!("updateMember(user: 'cy', {fields})"));
    let mut renames = Vec::from_iter((0..1_100).map(|number| rename(format!("name: 'Zq {number}'"))));
    renames.push(rename("newUsername: 'lovelace', name: 'ticket', email: 'sam@vendor.test'".to_owned()));
    renames.chunks(100).for_each(|renames| drop(server.user("olga").batch(renames).data()));
    server.change("eraseUser(user: 'cy')");
    assert_eq!(seen(), before);
    has_none(&server.database, &["zq "]);
}

fn a_word_in_a_reason_is_no_user(engine: Engine) {
    let server = acme(engine);
    create_team_because(&server, "Urgent, says ada@example.com");
    for word in ["Urgent", "ada@example.com", "GRANTBOOK_ADMIN_KEY"] {
        server.attempt(&format!("eraseUser(user: '{word}')")).refused("NOT_FOUND");
    }
}
