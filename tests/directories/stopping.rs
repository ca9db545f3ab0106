//! A directory never stops in silence.

use super::*;

crate::on_both!(a_key_that_ends_with_its_owner_is_reported_until_another_calls, an_expired_key_is_reported_too);

fn status(server: &Server) -> Value {
    server.get("directory(organization: 'acme') { stopped lastRefusal }")
}

#[track_caller]
fn assert_stopped(server: &Server, words: &str) {
    let stopped = status(server)["stopped"].take();
    assert!(
        stopped.as_str().is_some_and(|text| text.starts_with("Offboarding has stopped") && text.contains(words)),
        "{stopped}"
    );
    assert_eq!(json!(findings(server, "DIRECTORY_STOPPED")), json!([stopped]));
}

fn a_key_that_ends_with_its_owner_is_reported_until_another_calls(engine: Engine) {
    let server = acme(engine);
    server.change("assignRole(organization: 'acme', role: 'grantbook.owner', user: 'ada')");
    let directory = Directory::of(&server);
    let [olga, ben] = ["olga", "ben"].map(|name| user_named(&directory, name));
    assert!(status(&server)["stopped"].is_null());
    let disabling = json!([setting("active", false)]);
    directory.patch(&olga, disabling.clone()).is(200);
    assert_stopped(&server, "give the provider a new SCIM key");

    directory.patch(&ben, disabling.clone()).refused(401, "");
    eventually(|| status(&server)["lastRefusal"] == format!("Refused PATCH /{ben}: Its key has ended."));
    // A new key is of no use until the provider has it.
    let successor = Directory(server.user("ada").key("SCIM", Some("acme")));
    assert_stopped(&server, "give the provider the key");
    successor.patch(&ben, disabling).is(200);
    eventually(|| status(&server)["stopped"].is_null());
    // The new key may only have been tried by hand, so the warning is back with the provider's next call.
    directory.get("Users").refused(401, "");
    eventually(|| status(&server)["stopped"].is_string());
    successor.get("Users").is(200);
    eventually(|| findings(&server, "DIRECTORY_STOPPED").is_empty());
    assert!(server.get("directory(organization: 'globex') { stopped }")["stopped"].is_null());
}

fn an_expired_key_is_reported_too(engine: Engine) {
    let server = acme(engine);
    let directory = Directory::of(&server);
    let key = server.pages("apiKeys(", 9, "id").concat();
    server.user("olga").mutate(&format!("rotateApiKey(key: '{key}', overlapSeconds: 0)"), false, "secret").data();
    directory.get("Users").refused(401, "");
    eventually(|| status(&server)["lastRefusal"].is_string());
    assert_stopped(&server, "give the provider the key");
}
