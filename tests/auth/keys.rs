//! What becomes of API keys, and of an organization, when its owners change.

use serde_json::json;

use crate::support::*;

crate::on_both!(
    a_preview_names_the_keys_that_would_end_and_another_owner_can_take_one_over,
    a_key_ends_with_an_owner_who_is_also_an_instance_administrator,
    an_account_without_a_password_counts_as_an_owner_who_can_sign_in,
);

const ENDED: &str = "impact { endedApiKeys { totalCount nodes { id name organization } } }";

fn works(key: &Client) -> bool {
    key.send("{ viewer { name } }").code() == "OK"
}

fn a_preview_names_the_keys_that_would_end_and_another_owner_can_take_one_over(engine: Engine) {
    let server = acme(engine);
    server.change("assignRole(organization: 'acme', role: 'grantbook.owner', user: 'ada')");
    let (olga, ada) = (server.user("olga"), server.user("ada"));
    let backend = olga.key("ADMIN", Some("acme"));
    let child = backend.key("CHECK", None);
    let removal = "removeMember(organization: 'acme', user: 'olga')";
    let ended =
        |caller: &Client, change: &str| caller.mutate(change, true, ENDED).value()["impact"]["endedApiKeys"].take();
    for change in [
        removal,
        "deleteUser(user: 'olga')",
        "setUserActive(user: 'olga', active: false)",
        "deleteOrganization(organization: 'acme')",
    ] {
        let mut names = column(&ended(&server, change), "name");
        names.sort();
        assert_eq!(names, ["ADMIN key", "CHECK key"], "{change}");
    }
    server.database.write("policy", "organizations: [{slug: acme, assignments: [{user: ada, role: grantbook.owner}]}]");
    let plan = server.run_as(&ada, &["import", "policy", "--prune", "--dry-run"]).succeeds();
    assert!(plan.contains(r#"This ends the API key "ADMIN key""#), "{plan}");

    let key = ended(&ada, removal)["nodes"][1].take();
    assert_eq!((&key["name"], &key["organization"]), (&json!("ADMIN key"), &json!("acme")));
    let take_over = |more: &str| format!("takeOverApiKey(key: {} {more})", key["id"]);
    olga.attempt(&take_over("user: 'ada'")).refused("FORBIDDEN");
    backend.attempt(&take_over("user: 'ada'")).refused("FORBIDDEN");
    server.user("max").attempt(&take_over("")).refused("FORBIDDEN");
    server.attempt(&take_over("user: 'max'")).refused("INVALID");
    assert!(ada.change(&take_over("")) && !ada.change(&take_over("")));
    assert_eq!(ended(&ada, removal)["totalCount"], 0);
    assert!(ada.change(removal) && works(&backend) && works(&child));
    assert!(server.change("deleteUser(user: 'ada')") && !works(&backend) && !works(&child));
}

fn a_key_ends_with_an_owner_who_is_also_an_instance_administrator(engine: Engine) {
    let server = acme(engine);
    server.change("updateUser(user: 'olga', instanceAdmin: true)");
    let olga = server.user("olga");
    let (as_owner, as_operator) = (olga.key("ADMIN", Some("acme")), olga.key("ADMIN", Some("globex")));
    server.change("deleteUser(user: 'olga')");
    assert!(!works(&as_owner) && works(&as_operator));
}

/// The application may issue tokens for any of its accounts, and the server cannot know for which it does.
fn an_account_without_a_password_counts_as_an_owner_who_can_sign_in(engine: Engine) {
    let server = acme(engine);
    let (olga, leave) = (server.user("olga"), "removeMember(organization: 'acme', user: 'olga')");
    olga.change("addMember(organization: 'acme', username: 'own')");
    olga.change("assignRole(organization: 'acme', role: 'grantbook.owner', username: 'own')");
    olga.attempt(leave).refused("LAST_OWNER");
    olga.change("assignRole(organization: 'acme', role: 'grantbook.owner', user: 'cy')");
    assert!(olga.change(leave) && server.user("cy").change("createTeam(organization: 'acme', slug: 'new')"));
}
