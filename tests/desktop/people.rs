//! Joining, pausing, moving and leaving, from the app.

use crate::{demo, window::Window};

fn copied(app: &mut Window, prefix: &str) -> String {
    let secret = app.texts().into_iter().find(|text| text.starts_with(prefix)).unwrap();
    app.click("Done");
    secret
}

#[test]
fn one_form_adds_and_invites_and_the_newcomer_signs_in() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    app.jump("add a person").fill("Name", "Zoë Adler").fill("Email", "zoe@northwind.example");
    app.pick("Teams", "web").pick("Roles", "bookkeeper").click("Add");
    let replaced = copied(&mut app, "gbi_");
    app.clicks("People > Invitations")
        .sees("1 invitation")
        .clicks("Actions for Zoë Adler > Replace invitation > Replace");
    let secret = copied(&mut app, "gbi_");

    let mut zoe = Window::open(&server.anonymous());
    zoe.click("Invitation").fill("Your invitation", &replaced).fill("Choose a password", "correct horse");
    zoe.click("Accept and sign in").sees("has been used, replaced or revoked");
    zoe.fill("Your invitation", &secret).click("Accept and sign in").sees("The two passwords differ.");
    zoe.fill("The password again", "correct horse").click("Accept and sign in");
    zoe.sees("Zoë Adler").sees("billing.manage").sees("Viewer through Web in Engineering");

    app.jump("zoe adler").clicks("More actions > Suspend").sees("1 person loses").click("Suspend").sees("is suspended");
    app.clicks("People > Everyone > State: > Suspended").sees("2 people").pick("In team", "web").sees("1 person");
    zoe.click("Sign out").fill("Your password", "correct horse").click("Sign in").sees("You are suspended here");
    app.clicks("Select Zoë Adler > More actions > Restore > Restore").sees("Nobody fits the filters.");
    app.clicks("Audit log > Sign-ins and refusals").sees(r#""Zoë Adler" signed in"#);
    zoe.clicks("Refresh > More actions > Leave organization > Leave").lacks("Northwind");
}

#[test]
fn an_account_accepts_an_invitation_and_two_people_are_merged() {
    let server = demo();
    server.change("setPassword(user: 'kofi', password: 'correct horse')");
    let mut app = Window::open(&server.user("ada"));
    app.jump("jose").clicks("More actions > Invite to sign in > Invite");
    copied(&mut app, "gbi_");
    app.sees("Invited until").clicks("More actions > Revoke invitation > Revoke").sees("No account yet");
    let secret = copied(app.clicks("More actions > Invite to sign in > Invite"), "gbi_");

    let mut kofi = Window::open(&server.anonymous());
    kofi.clicks("Invitation > I have an account").fill("Your invitation", &secret);
    kofi.fill("Email, username or user key", "kofi").fill("Your password", "correct horse").click("Accept and sign in");
    kofi.sees("Organization: Northwind Outfitters").sees("billing.view");

    app.jump("fatima").clicks("More actions > Merge into another person").pick("Who stays", "jose").click("Merge");
    app.sees("1 person loses").click("Merge").sees("User key kofi");
    assert_eq!(server.holders("billing.manage", "northwind"), ["ada", "kofi"]);
}

#[test]
fn teams_form_a_tree_and_a_path_shows_each_step() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    app.clicks("Teams > Fold Engineering").lacks("Platform").click("Unfold Engineering");
    app.clicks("Actions for Finance > Edit team").pick("Part of", "web").clicks("Save > Save").sees("Part of Web");
    app.clicks("More actions > New team in it").fill("Short name", "payroll");
    app.clicks("Put every new person into it > Create").sees("Default team  ·  payroll  ·  Part of Finance");
    app.click("Access explorer").pick("Person", "fatima").pick("Permission", "deploys.view");
    app.sees("Finance, Team").sees("Web, Team above").sees("Engineering, Team above");
    app.click("Remove Fatima Haddad from Finance").click("Remove").sees("No, Fatima Haddad");
}

#[test]
fn a_key_gets_an_end_date_and_is_rotated() {
    let server = demo();
    let ada = server.user("ada");
    let old = ada.key("CHECK", Some("northwind"));
    let mut app = Window::open(&ada);
    app.clicks("API keys > Actions for CHECK key > Set an end date").fill("Last day", "soon").click("Save");
    app.sees("year-month-day").fill("Last day", "2999-03-31").click("Save").sees("31 Mar 2999");
    app.clicks("Actions for CHECK key > Rotate key > Now > Rotate");
    let new = server.with_secret(&copied(&mut app, "gbk_"));
    app.sees("2 keys").sees("Expired");
    assert!(new.can("ada", "billing.manage", "northwind"));
    old.send("{ viewer { name } }").refused("UNAUTHENTICATED");
}

#[test]
fn a_move_is_one_dialog_that_says_what_stays() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    app.jump("ben lindqvist").clicks("More actions > Move to other teams").pick("Joins", "finance");
    app.sees("Their own roles and grants stay: Maintainer on Storefront");
    app.pick("Own roles and grants to revoke", "maintainer").lacks("stay: Maintainer");
    app.click("Move").sees("Ben Lindqvist loses").click("Move").sees("Moved.");
    assert!(
        server.can("ben", "invoices.view", "northwind") && !server.can("ben", "deploys.run", "northwind/storefront")
    );
}

#[test]
fn a_leavers_receipt_is_the_servers_answer_now() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    app.jump("ben lindqvist").clicks("More actions > Offboard").fill("Reason", "Left in May").click("Remove");
    app.sees("Ben Lindqvist has no access to").sees("None, in the organization or on any project.").sees("Left in May");
    server.change("addMember(organization: 'northwind', user: 'ben')");
    app.click("Refresh").sees("Ben Lindqvist still has something");
}
