//! Nothing that a person does beforehand blocks or undoes their removal.

use serde_json::json;

use super::*;

crate::on_both!(
    leaving_undoes_no_suspension,
    a_second_account_loses_its_access_with_whoever_invited_it,
    nobody_hides_by_merging_into_a_second_account,
    a_second_account_chooses_no_name_for_the_first,
    invitees_follow_a_merge_but_not_a_return,
    a_namesake_lets_no_leaver_back_in,
    an_import_names_the_unconfirmed_members_whom_it_gives_access,
    an_invitation_ends_when_its_address_changes,
    what_a_default_team_gives_shields_nobody,
    the_invitees_of_a_former_owner_are_found,
    no_invitee_clears_the_finding_about_themselves,
);

const LEAVE: &str = "leaveOrganization(organization: 'acme')";

/// Invites a name and accepts with a password. Returns that account, signed in, and its key.
pub fn second_account(inviter: &Client, name: &str) -> (Client, String) {
    inviter.anonymous().accept(&inviter.invite(&format!("organization: 'acme', username: '{name}'")), PASSWORD).data();
    let account = inviter.signed_in(&format!("organization: 'acme', username: '{name}', {PASSWORD}"));
    let key = account.get("viewer { name }")["name"].as_str().unwrap().to_owned();
    (account, key)
}

fn leaving_undoes_no_suspension(engine: Engine) {
    let server = acme(engine);
    let olga = server.user("olga");
    make(&olga, &["suspendMember(user: 'ada')"]);
    for user in ["ada", "ben", "cy", "dee"] {
        server.user(user).change(LEAVE);
    }
    assert!(
        olga.change(&at_acme("suspendMember(user: 'ben')")) && !olga.change(&at_acme("suspendMember(user: 'ben')"))
    );
    attempt(&olga, "suspendMember(user: 'gil')").refused("NOT_FOUND");

    // Ada comes back by her username alone. Only Dee is both unsuspended and added on purpose.
    server.database.write("people.csv", "user,roles\ncy,reader\n");
    let plan = server.database.run(&["import", "people.csv", "--organization", "acme"]).succeeds();
    assert!(plan.contains("added as suspended"), "{plan}");
    make(&server, &["addMember(username: 'Ada')", "addMember(user: 'ben')", "addMember(user: 'dee')"]);
    make(
        &server,
        &[
            "assignRole(role: 'reader', username: 'ada')",
            "assignRole(role: 'reader', user: 'ben')",
            "assignRole(role: 'reader', user: 'dee')",
        ],
    );
    assert_eq!(server.holders("crm.read", "acme"), ["dee", "max"]);
    make(&olga, &["restoreMember(user: 'ben')", "removeMember(user: 'ben')"]);
    make(&server, &["addMember(user: 'ben')", "assignRole(role: 'reader', user: 'ben')"]);
    assert!(server.can("ben", "crm.read", "acme"));
}

fn a_second_account_loses_its_access_with_whoever_invited_it(engine: Engine) {
    for (caller, removal) in [
        (Some("olga"), at_acme("suspendMember(user: 'max')")),
        (Some("olga"), at_acme("removeMember(user: 'max')")),
        (Some("max"), LEAVE.to_owned()),
        (None, "setUserActive(user: 'max', active: false)".to_owned()),
        (None, "deleteUser(user: 'max')".to_owned()),
    ] {
        let server = acme(engine);
        let (olga, max) = (server.user("olga"), server.user("max"));
        let ((spare, _), (_, colleague)) = (second_account(&max, "spare"), second_account(&max, "colleague"));
        server.user("outsider").accept(&max.invite("organization: 'acme', username: 'known'"), "").data();
        make(&max, &["assignRole(role: 'manager', username: 'spare')"]);
        second_account(&spare, "third");
        let names = ["spare", "third", "colleague", "known"];
        names.iter().for_each(|name| make(&max, &[&format!("assignRole(role: 'reader', username: '{name}')")]));
        make(&olga, &["assignRole(role: 'manager', user: 'cy')"]);
        olga.change(&at_acme(&format!("confirmMembers(users: ['{colleague}'])")));

        let caller = caller.map_or(Client::clone(&server), |key| server.user(key));
        let impact = |dry_run| caller.mutate(&removal, dry_run, "impact { usersLosing }").value();
        assert_eq!([impact(true), impact(false)], [(); 2].map(|()| json!({"impact": {"usersLosing": 4}})), "{removal}");
        assert_eq!(names.map(|name| has(&server, name, "crm.read")), [false, false, true, false], "{removal}");
        attempt(&server.user("cy"), "restoreMember(username: 'spare')").refused("FORBIDDEN");
        make(&olga, &["restoreMember(username: 'spare')"]);
        assert!(has(&server, "spare", "crm.read"));
    }
}

fn nobody_hides_by_merging_into_a_second_account(engine: Engine) {
    let server = acme(engine);
    let (olga, max) = (server.user("olga"), server.user("max"));
    let (spare, key) = second_account(&max, "spare");
    make(&max, &["assignRole(role: 'manager', username: 'spare')"]);
    let merge = |user: &str, account: &str| format!("linkMember(user: '{user}', account: '{account}', merge: true)");
    for (caller, change) in [
        (&max, merge("max", &key)),
        (&spare, merge("max", &key)),
        (&spare, merge("max", "cy")),
        (&olga, merge("olga", &key)),
    ] {
        attempt(caller, &change).refused("FORBIDDEN");
    }
    // Nor can it pass their address to a decoy, or take in a member of the tenant's own who has a token.
    attempt(&spare, "updateMember(user: 'max', email: 'other@x.test')").refused("FORBIDDEN");
    let added = server.mutate(&at_acme("addMember(username: 'kim')"), false, "member { key }").value();
    server.user(added["member"]["key"].as_str().unwrap());
    attempt(&spare, &format!("linkMember(username: 'kim', account: '{key}', merge: true)")).refused("FORBIDDEN");
    // The second account's removal of the first is as good as leaving.
    make(&spare, &["removeMember(user: 'max')"]);
    make(&olga, &["suspendMember(user: 'max')"]);
    make(&server, &["addMember(user: 'max')", "assignRole(role: 'reader', user: 'max')"]);
    assert!(server.holders("crm.read", "acme").is_empty());
}

fn a_second_account_chooses_no_name_for_the_first(engine: Engine) {
    let server = acme(engine);
    let max = server.user("max");
    let (spare, _) = second_account(&max, "spare");
    make(&max, &["assignRole(role: 'manager', username: 'spare')", "addMember(username: 'cfo')"]);
    max.accept(&spare.invite("organization: 'acme', username: 'cto'"), "").data();
    attempt(&spare, "linkMember(username: 'cfo', account: 'max', merge: true)").refused("FORBIDDEN");
    assert!(
        server.get("organization(slug: 'acme') { member(user: 'max') { username } }")["member"]["username"].is_null()
    );
}

fn invitees_follow_a_merge_but_not_a_return(engine: Engine) {
    let server = acme(engine);
    let (max, cy) = (server.user("max"), server.user("cy"));
    make(&server, &["assignRole(role: 'manager', user: 'cy')"]);
    second_account(&cy, "noor");
    make(
        &max,
        &["assignRole(role: 'reader', username: 'noor')", "linkMember(user: 'cy', account: 'dee', merge: true)"],
    );
    assert!(has(&server, "noor", "crm.read"));
    make(&max, &["removeMember(user: 'dee')"]);
    assert!(!has(&server, "noor", "crm.read"));
    server.user("dee").accept(&max.invite("organization: 'acme', username: 'back'"), "").data();
    attempt(&max, "restoreMember(username: 'noor')").refused("FORBIDDEN");
}

fn a_namesake_lets_no_leaver_back_in(engine: Engine) {
    let server = acme(engine);
    let olga = server.user("olga");
    make(&olga, &["suspendMember(user: 'ada')"]);
    server.user("ada").change(LEAVE);
    make(&olga, &["addMember(username: 'ada', email: 'another@x.test')", "restoreMember(username: 'ada')"]);
    make(&server, &["addMember(user: 'ada', username: 'ada1')", "assignRole(role: 'reader', user: 'ada')"]);
    assert!(!server.can("ada", "crm.read", "acme"));
}

fn an_import_names_the_unconfirmed_members_whom_it_gives_access(engine: Engine) {
    let server = acme(engine);
    second_account(&server.user("max"), "cto");
    server.database.write("people.csv", "username,roles\ncto,treasurer\n");
    let plan = || server.database.run(&["import", "people.csv", "--organization", "acme", "--dry-run"]).succeeds();
    assert!(plan().contains("\"cto\", whom a non-owner invited and no owner has confirmed"), "{}", plan());
    server.user("olga").change(&at_acme("confirmMembers(usernames: ['cto'])"));
    assert!(!plan().contains("confirmed"));
}

fn an_invitation_ends_when_its_address_changes(engine: Engine) {
    let server = acme(engine);
    let olga = server.user("olga");
    for (number, (edit, code)) in [
        ("email: 'right@x.test'", "NOT_FOUND"),
        ("email: null", "NOT_FOUND"),
        ("newUsername: 'right'", "NOT_FOUND"),
        ("email: 'KIM3@x.test', name: 'Kim'", "OK"),
    ]
    .into_iter()
    .enumerate()
    {
        let secret =
            olga.invite(&format!("organization: 'acme', username: 'kim{number}', email: 'kim{number}@x.test'"));
        make(&olga, &[&format!("updateMember(username: 'kim{number}', {edit})")]);
        server.anonymous().accept(&secret, PASSWORD).refused(code);
    }
}

fn what_a_default_team_gives_shields_nobody(engine: Engine) {
    let server = acme(engine);
    let (max, cy) = (server.user("max"), server.user("cy"));
    make(&server, &["assignRole(role: 'treasurer', team: 'board')", "updateTeam(team: 'board', isDefault: true)"]);
    make(
        &server,
        &["assignRole(role: 'manager', user: 'cy')", "grantPermission(permission: 'crm.manage', user: 'dee')"],
    );
    make(&cy, &["addTeamMember(team: 'board', user: 'cy')"]);
    make(&cy, &["grantPermission(permission: 'billing.manage', user: 'cy')"]);
    attempt(&max, "revokePermission(permission: 'billing.manage', user: 'cy')").refused("ESCALATION");
    attempt(&max, "suspendMember(user: 'dee')").refused("ESCALATION");
    make(&max, &["suspendMember(user: 'cy')", "removeMember(user: 'cy')"]);
    assert!(server.holders("billing.manage", "acme").is_empty());

    // A built-in permission still does.
    make(&server, &["assignRole(role: 'grantbook.owner', team: 'board')", "addTeamMember(team: 'board', user: 'ben')"]);
    attempt(&max, "removeMember(user: 'ben')").refused("ESCALATION");
}

fn the_invitees_of_a_former_owner_are_found(engine: Engine) {
    let server = acme(engine);
    make(&server, &["assignRole(role: 'grantbook.owner', user: 'ada')"]);
    let (olga, ada, max) = (server.user("olga"), server.user("ada"), server.user("max"));
    for (inviter, name) in
        [(&olga, "own"), (&olga.key("ADMIN", Some("acme")), "keyed"), (&max, "early"), (&ada, "other")]
    {
        second_account(inviter, name);
    }
    make(&server, &["assignRole(role: 'grantbook.owner', user: 'max')"]);
    max.change(&at_acme("confirmMembers(usernames: ['early'])"));
    olga.change(&at_acme("confirmMembers(usernames: ['own'])"));
    let found = || {
        let query = "findings(organization: 'acme') { list(kind: FORMER_OWNER_INVITEE) { nodes { title } } }";
        column(&ada.get(query)["list"], "title")
    };
    assert!(found().is_empty());
    make(&ada, &["removeMember(user: 'olga')", "suspendMember(user: 'max')"]);
    assert_eq!(found(), ["own", "keyed", "early"]);
    ada.change(&at_acme("confirmMembers(usernames: ['keyed'])"));
    make(&ada, &["suspendMember(username: 'own')"]);
    assert_eq!(found(), ["early"]);
}

fn no_invitee_clears_the_finding_about_themselves(engine: Engine) {
    let server = acme(engine);
    make(&server, &["assignRole(role: 'grantbook.owner', user: 'ada')"]);
    server.change("updateUser(user: 'cy', instanceAdmin: true)");
    let (olga, max) = (server.user("olga"), server.user("max"));
    let (second, _) = second_account(&olga, "second");
    make(&olga, &["assignRole(role: 'grantbook.owner', username: 'second')"]);
    let (third, _) = second_account(&second, "third");
    second_account(&max, "promoted");
    second_account(&server.user("cy"), "operator");
    make(
        &olga,
        &[
            "assignRole(role: 'grantbook.owner', username: 'third')",
            "assignRole(role: 'grantbook.owner', username: 'promoted')",
        ],
    );
    for caller in [&second, &third] {
        caller.change(&at_acme("confirmMembers(usernames: ['second', 'third'])"));
    }
    make(&server, &["removeMember(user: 'olga')", "removeMember(user: 'max')"]);
    server.change("updateUser(user: 'cy', instanceAdmin: false)");
    let query = "findings(organization: 'acme') { list(kind: FORMER_OWNER_INVITEE) { nodes { title } } }";
    assert_eq!(column(&server.get(query)["list"], "title"), ["second", "promoted", "operator"]);
}

/// The trigger stands in for a member with so many rows that their removal runs out of time.
#[test]
fn a_removal_that_cannot_finish_suspends_instead() {
    let database = acme_in(Database::new(Engine::Postgres));
    let endless =
        "CREATE FUNCTION endless() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(600); RETURN OLD; END';
                   CREATE TRIGGER endless BEFORE DELETE ON memberships FOR EACH ROW EXECUTE FUNCTION endless()";
    database.connect().execute(endless).unwrap();
    let server = Server::flagged(database, &["--timeout", "2"]);
    let refusal = attempt(&server.user("olga"), "removeMember(user: 'max')").refused("LIMIT_EXCEEDED");
    assert!(refusal.message().contains("suspended instead") && !server.can("max", "crm.read", "acme"), "{refusal:?}");
}
