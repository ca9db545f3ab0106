//! Whom and what a spreadsheet's cells name: addresses, names with a separator, and two rows for one person.

use super::{gains, import, plan, vendors::newcomers};
use crate::support::*;

crate::on_both!(an_address_that_an_earlier_version_stored_still_works, two_rows_for_one_member_are_judged_together);

#[test]
fn a_pasted_address_is_cleaned_or_refused() {
    let server = acme(Engine::Sqlite);
    let database = &server.database;
    for cell in ["una@x.test;", "mailto:una@x.test", "Ek, Una <una@x.test>,", "<una@x.test>"] {
        let printed = import(database, &format!("email\n\"{cell}\""), &[]).succeeds();
        assert!(printed.contains("without the name or the signs around them: 1, on row 2"), "{printed}");
        assert_eq!(newcomers(database), ["-|una@x.test|-"]);
    }
    for cell in
        ["una@x.test;vic@x.test", "una@x.test <vic@x.test>", "una@x.test.", "una@x,test", "una@@x.test", "(una@x.test)"]
    {
        import(database, &format!("email\n\"{cell}\""), &[]).fails(&["Row 2", "is not an email address"]);
    }
    for address in ["una@x.test;", "mailto:una@x.test", "<una@x.test>", "una@x.test,vic@x.test", "una@x.test；"] {
        server.attempt(&format!("addMember(organization: 'acme', email: '{address}')")).refused("INVALID");
        server.attempt(&format!("createUser(key: 'una', email: '{address}')")).refused("INVALID");
        let document = format!("organizations: [{{slug: acme, members: [{{user: cy, email: '{address}'}}]}}]");
        database.import(&document).fails(&["members[0].email"]);
    }
    import(database, "email\no'neil+a#b@mail-1.x.test\nzoë@bücher.test\nroot@localhost", &[]).succeeds();
    assert_eq!(newcomers(database).len(), 3);
}

#[test]
fn a_title_or_a_total_below_the_table_is_no_person() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let table = "username,roles\nuna,reader\n";
    import(&database, &format!("{table}\nLeavers\nusername,roles\nvic,editor"), &[]).fails(&["Row 4", "second table"]);
    let printed = plan(&database, &format!("{table}username,roles\nvic,reader\nTotal,2"), &[]);
    assert!(printed.contains("Row 5 is a total") && gains(&printed) == ["una crm.read", "vic crm.read"], "{printed}");
}

fn an_address_that_an_earlier_version_stored_still_works(engine: Engine) {
    let server = acme(engine);
    let database = &server.database;
    let store = "UPDATE memberships SET email = 'cy@x.test;', email_folded = 'cy@x.test;' WHERE user_key = 'cy';
                 UPDATE users SET email = 'mailto:cy@x.test', email_folded = 'mailto:cy@x.test' WHERE key = 'cy'";
    database.connect().execute(store).unwrap();
    assert!(!server.change("addMember(organization: 'acme', email: 'cy@x.test;')"));
    import(database, "email,roles\n\"cy@x.test;\",reader", &[]).succeeds();
    assert!(server.can("cy", "crm.read", "acme"));

    let export = database.run(&["export"]).succeeds();
    assert!(database.import(&export).succeeds().contains("Nothing to change"));
    let other = Database::new(engine);
    assert!(other.import(&export).succeeds().contains("\"cy@x.test;\" is not a valid email address"));
    assert_eq!(other.run(&["export"]).succeeds(), export);
}

fn two_rows_for_one_member_are_judged_together(engine: Engine) {
    let server = acme(engine);
    let database = &server.database;
    server.change("updateMember(organization: 'acme', user: 'ada', email: 'ada@x.test')");
    let others = "olga,,,,active\nmax,,,,active\nben,,,,active\ncy,,,,active\ndee,,,,active";
    let names = ["ada,,", ",ADA@x.test,", ",,ada", ",ada@example.com,", ",Ada <ada@x.test>,"];
    for (active, inactive) in [(0, 1), (1, 2), (2, 0), (2, 3), (0, 4)].map(|(one, other)| (names[one], names[other])) {
        let file = |roles| {
            format!("user,email,username,roles,status\n{active},{roles},active\n{inactive},,suspended\n{others}")
        };
        import(database, &file("reader"), &[]).fails(&["Row 2: It gives access to someone whom row 3"]);
        import(database, &file(""), &["--sync"]).fails(&["Row 2: It lists someone whom row 3"]);
    }
    import(database, "email,username,name,roles\nada@x.test,,Ada Ek,\n,ada,Bo Ek,reader", &[])
        .fails(&["Row 3: It is about the same member as row 2, and has another name"]);
    assert!(!server.can("ada", "crm.read", "acme"));
    import(database, "email,username,name,roles\nada@x.test,,Ada Ek,\n,ada,\"Ek, Ada\",reader", &[]).succeeds();
    assert!(server.can("ada", "crm.read", "acme"));
}

#[test]
fn a_name_with_a_separator_is_not_taken_for_its_parts() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let roles = "[{name: 'editor, trainee', permissions: [crm.read]}, {name: 'reader|treasurer', permissions: []}]";
    database
        .import(&format!("organizations: [{{slug: acme, roles: {roles}, projects: [{{slug: p, name: 'Red; old'}}]}}]"))
        .succeeds();
    let file =
        |roles: &str, project: &str| format!("user,roles,project\ncy,\"{}\",\"{project}\"", roles.replace('"', "\"\""));
    for (roles, project, gained) in [
        ("editor, trainee; treasurer", "", &["cy billing.manage, crm.read"][..]),
        ("Editor,Trainee", "", &["cy crm.read"]),
        ("\"reader|treasurer\", editor", "", &["cy crm.read, crm.write"]),
        ("reader; treasurer", "", &["cy billing.manage, crm.read"]),
        ("reader", "Red; old, blue", &["cy crm.read on Red; old", "cy crm.read on blue"]),
    ] {
        assert_eq!(gains(&plan(&database, &file(roles, project), &[])), gained, "{roles}");
    }
    for roles in ["reader|treasurer", "editor, reader | treasurer"] {
        import(&database, &file(roles, ""), &[]).fails(&["Row 2", "can be read in two ways"]);
    }
    let split = plan(&database, "user,teams\ncy,\"Sales, North\"", &["--create-teams"]);
    assert!(split.contains("were read as several teams: 1, on row 2"), "{split}");
    let whole = plan(&database, "user,teams\ncy,\"\"\"Sales, North\"\"\"", &["--create-teams"]);
    assert!(whole.contains("to team \"Sales, North\"") && whole.contains("2 to add"), "{whole}");
}

#[test]
fn a_line_break_or_a_tab_in_a_name_is_a_space() {
    let database = acme_in(Database::new(Engine::Sqlite));
    import(&database, "username,name,first name\nuna,\"Una \r\nEk\",\nvic,,Vic\tJo", &[]).succeeds();
    assert_eq!(newcomers(&database), ["una|-|Una Ek", "vic|-|Vic Jo"]);
}

#[test]
fn a_failed_formula_names_nobody_and_nothing() {
    let database = acme_in(Database::new(Engine::Sqlite));
    for row in ["#REF!,board", "una,#NV", "una,Err:502"] {
        import(&database, &format!("username,teams\n{row}"), &["--create-teams"]).fails(&["Row 2", "has the error"]);
    }
    assert!(plan(&database, "username,teams\nuna,#general", &["--create-teams"]).contains("team \"#general\""));
}
