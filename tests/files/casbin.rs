//! Casbin's files: the plan, and what is refused. `browser/casbin.test.js` compares the decisions with Casbin's.

use super::gains;
use crate::support::*;

crate::on_both!(a_policy_has_the_usual_plan_and_a_repeat_changes_nothing);

const MODEL: &str = "[request_definition]
r = sub, dom, obj, act
[policy_definition]
p = sub, dom, obj, act, eft
[role_definition]
g = _, _, _
[policy_effect]
e = some(where (p.eft == allow)) && !some(where (p.eft == deny))
[matchers]
m = g(r.sub, p.sub, r.dom) && r.dom == p.dom && r.obj == p.obj && r.act == p.act
";
const POLICY: &str = "p, reader, shop, posts, read, allow
p, writer, shop, posts, write, allow
g, writer, reader, shop
g, ann, writer, shop
";
const IMPORT: [&str; 4] = ["import", "policy.csv", "--casbin-model", "model.conf"];

fn a_policy_has_the_usual_plan_and_a_repeat_changes_nothing(engine: Engine) {
    let server = acme(engine);
    server.database.write("model.conf", MODEL);
    server.database.write("policy.csv", POLICY);
    let plan = server.run_as(&server, &[&IMPORT[..], &["--dry-run"]].concat()).succeeds();
    assert!(plan.contains(r#"shop: "ann" gains posts.read, posts.write"#), "{plan}");
    assert!(plan.contains(r#"create its account first: "reader", "writer"."#), "{plan}");
    server.run_as(&server.user("olga"), &IMPORT).fails(&["only an instance caller"]);
    assert!(!server.can("ann", "posts.read", "shop"));

    server.run_as(&server, &IMPORT).succeeds();
    assert_eq!(server.holders("posts.read", "shop"), ["ann"]);
    assert!(server.database.run(&IMPORT).succeeds().contains("Nothing to change"));
    server.database.write("policy.csv", POLICY.replace("g, writer, reader, shop\n", "g, bo, reader, shop\n"));
    server.database.run(&[&IMPORT[..], &["--prune"]].concat()).succeeds();
    assert_eq!(server.holders("posts.read", "shop"), ["bo"]);
}

#[test]
fn what_roles_cannot_express_is_refused_with_its_line() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let stored = database.dump();
    database.write("policy.csv", POLICY);
    for (old, new, words) in [
        (
            "r.obj == p.obj",
            "keyMatch(r.obj, p.obj)",
            "Line 10 of the model: Roles cannot express \"keyMatch(r.obj,p.obj)\"",
        ),
        ("r.act == p.act", "r.act == p.act || r.sub == \"root\"", "Line 10 of the model: Roles cannot express ||"),
        ("r.act == p.act", "(r.act == p.act || p.act == \"*\")", "Line 10 of the model"),
        ("r.act == p.act", "r.act == p.act && r.obj.owner == r.sub", "Line 10 of the model"),
        ("r.act == p.act", "r.act != p.act", "Line 10 of the model"),
        ("r.act == p.act", "r.act == p.obj", "one field or column twice"),
        ("g(r.sub, p.sub, r.dom)", "g(p.sub, r.sub, r.dom)", "Line 10 of the model"),
        ("g(r.sub, p.sub, r.dom)", "g(r.sub, p.sub)", "call g as the model defines it"),
        ("g(r.sub, p.sub, r.dom)", "r.sub == p.sub && g(r.obj, p.obj, r.dom)", "Line 10 of the model"),
        ("some(where (p.eft == allow)) && ", "", "Line 8 of the model"),
        ("g = _, _, _", "g = _, _, _, (_, _)", "Line 6 of the model"),
        ("g = _, _, _", "g = _, _, _\ng2 = _, _", "Line 7 of the model: Roles cannot express \"g2\""),
    ] {
        database.write("model.conf", MODEL.replace(old, new));
        database.run(&IMPORT).fails(&[words]);
    }
    database.write("model.conf", MODEL);
    for (row, words) in [
        ("p, ann, shop, posts, write, deny", "the effect \"deny\""),
        ("p, ann, shop, posts, write", "5 values"),
        ("p, ann, , posts, write, allow", "none may be empty"),
        ("p2, ann, write", "no rows of the type \"p2\""),
        ("g, bo , writer, shop", "a space at its end"),
        ("g;bo;writer;shop", "by commas"),
        ("g, bo, writer, Shop", "\"shop\" and \"Shop\" would be one"),
        ("g, bo, Reader, shop", "\"reader\" and \"Reader\" would be one"),
        ("g, bo, grantbook.owner, acme", "reserved"),
        ("p, bo, acme, grantbook.organization, manage, allow", "reserved"),
        ("p, bo, shop, \"a,b\", read, allow", "comma"),
        ("p, bo, shop, \"a\"\"b\", read, allow", "quotation mark"),
        ("p, bo, shop, f(a, b), allow", "bracket"),
    ] {
        database.write("policy.csv", format!("{POLICY}{row}"));
        database.run(&IMPORT).fails(&["Line 5: ", words]);
    }
    database.write("policy.csv", "p, ann, shop, a.b, c, allow\n\np, bo, shop, a, b.c, allow");
    database.run(&IMPORT).fails(&["Line 3: ", "on line 1"]);
    database.run(&[&IMPORT[..], &["--organization", "acme"]].concat()).fails(&["has domains"]);
    database.run(&["import", "policy.csv"]).fails(&["--casbin-model"]);
    assert_eq!(database.dump(), stored);
}

#[test]
fn a_name_that_is_stored_in_another_case_is_refused_and_so_are_groups_of_documents() {
    let database = acme_in(Database::new(Engine::Sqlite));
    database.write("model.conf", MODEL);
    for (row, words) in [("g, bo, writer, ACME", "\"acme\" and \"ACME\""), ("g, bo, Reader, acme", "\"reader\" and")] {
        database.write("policy.csv", row);
        database.run(&IMPORT).fails(&[words]);
    }
    let model = "[request_definition]\nr = user, doc, act\n[policy_definition]\np = user, doc, act\n[role_definition]\ng = _, _
        [policy_effect]\ne = some(where (p.eft == allow))\n[matchers]\nm = r.user == p.user && g(r.doc, p.doc) && r.act == p.act";
    database.write("model.conf", model);
    database.run(&IMPORT).fails(&["groups of objects"]);
}

#[test]
fn a_dump_of_casbins_table_is_read() {
    let database = Database::new(Engine::Sqlite);
    database.write("model.conf", MODEL);
    let import = |dump: &str| {
        database.write("policy.csv", dump);
        database.run(&[&IMPORT[..], &["--dry-run"]].concat())
    };
    let rows = "1,p,reader,shop,posts,read,allow,\n2,g,ann,reader,shop,,,\n";
    let dump = format!("id,ptype,v0,v1,v2,v3,v4,v5\n{rows}");
    for dump in [
        &dump,
        rows,
        &dump.replace('\n', "\r"),
        &format!("casbin_rule\n,,,\n{}", dump.replace("ptype,", " ptype ,")),
        &dump.replace(',', ";"),
        &dump.replace(",,,", ",NULL,NULL,\\N").replace(',', "\t"),
        "\"v4\",\"v3\",\"v2\",\"v1\",\"v0\",\"p_type\",\"deleted_at\"\nallow,read,posts,shop,reader,p,\n,,shop,reader,ann,g,",
    ] {
        assert_eq!(gains(&import(dump).succeeds()), ["ann posts.read"], "{dump}");
    }
    import("id,ptype,v0,v1,v2,deleted_at\n1,g,ann,reader,shop,2024-01-01").fails(&["Line 2", "\"deleted_at\""]);
    import("id,ptype,v0,v1,v2\n1,g,ann,reader,NULL").fails(&["Line 2", "none may be empty"]);
    database.run(&["import", "policy.csv"]).fails(&["--casbin-model"]);
}

#[test]
fn a_rule_for_every_domain_holds_in_each_that_the_policy_names() {
    let policy =
        "p, reader, *, posts, read, allow\np, auditor, *, logs, read, allow\np, reader, mall, posts, pin, allow
                  g, ann, reader, shop\ng, bo, reader, mall\n";
    let server = acme(Engine::Sqlite);
    let import = |term: &str, policy: &str| {
        server.database.write("model.conf", MODEL.replace("r.dom == p.dom", term));
        server.database.write("policy.csv", policy);
        server.database.run(&IMPORT)
    };
    for term in ["(r.dom == p.dom || p.dom == \"*\")", "('*' == p.dom || (p.dom == r.dom))", "keyMatch(r.dom, p.dom)"] {
        assert!(import(term, policy).succeeds().contains("each organization that the policy names"));
        let holders = [("posts.read", "shop"), ("posts.read", "mall"), ("posts.pin", "shop"), ("logs.read", "shop")];
        assert_eq!(holders.map(|(key, domain)| server.holders(key, domain).concat()), ["ann", "bo", "", ""]);
        assert_eq!(server.database.count("organizations"), 2 + 2);
    }
    import("keyMatch(r.dom, p.dom)", "p, reader, sh*, posts, read, allow").fails(&["Line 1", "pattern"]);
    import("keyMatch(r.dom, p.dom)", "p, reader, *, posts, read, allow").fails(&["names no domain"]);
    for term in
        ["r.dom == p.dom || p.dom == \"*\"", "(r.dom == p.dom || r.dom == \"*\")", "(r.dom == p.dom || p.sub == \"*\")"]
    {
        import(term, policy).fails(&["Roles cannot express ||"]);
    }
}

#[test]
fn the_plan_names_what_may_be_a_role_without_holders() {
    let database = Database::new(Engine::Sqlite);
    database.write("model.conf", MODEL);
    database.write("policy.csv", format!("{POLICY}p, chief, shop, posts, delete, allow"));
    let plan = database.run(&IMPORT).succeeds();
    assert!(plan.contains("they become users. If one is a role, give it a holder first: \"chief\"."), "{plan}");
}
