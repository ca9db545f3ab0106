//! A spreadsheet never gives more than its author meant, and its import says what it did not apply.

use super::import;
use crate::support::*;

crate::on_both!(
    a_status_that_is_not_known_to_be_good_gives_nothing,
    the_output_says_what_was_not_applied_and_who_keeps_access,
    no_cell_of_a_first_row_that_may_be_data_is_printed,
);

/// Two rows that give `what`, with one more column.
fn file(what: &str, header: &str, cells: [&str; 2]) -> String {
    let held = if what == "teams" { "sales" } else { "reader" };
    format!("user,{what},{header}\ncy,{held},\"{}\"\ndee,{held},\"{}\"\n", cells[0], cells[1])
}

#[test]
fn a_column_that_could_narrow_access_is_an_error_until_it_is_ignored_by_name() {
    let database = acme_in(Database::new(Engine::Sqlite));
    for (header, cells) in [
        ("Freigabe", ["Ja", "Nein"]),
        ("Accès", ["oui", "NON"]),
        ("Vigente", ["Sí", "No"]),
        ("Доступ", ["да", "нет"]),
        ("在籍", ["はい", "いいえ"]),
        ("Flag", ["1", "0"]),
        ("Flag", ["x", ""]),
        ("Flag", ["WAHR", "FALSCH"]),
        ("State", ["active", "blocked"]),
        ("Lifecycle", ["Employee", "Left the company"]),
        ("Verhältnis", ["", "gekündigt"]),
        ("Action", ["add", "remove"]),
        ("Account state", ["Active", "Limbo"]),
        ("Approval", ["by Olga", ""]),
        ("Access expires", ["", "2021-03-04"]),
        ("validUntil", ["45000", ""]),
        ("Last working day", ["31.12.2021", ""]),
        ("Datum", ["4 Mar 2021", ""]),
        ("Start date", ["2020-01-01", "2999-01-01T00:00:00Z"]),
        ("Roles (remove)", ["editor", ""]),
        ("Area", ["Somewhere", "Red"]),
        ("Path", ["", "acme/red"]),
        ("Link", ["https://git.example.com/acme/blue.git", ""]),
        ("Where", ["north; blue", ""]),
        ("Workspace", ["not made yet", ""]),
        ("Apps", ["Red and more", ""]),
        ("Notes", ["", "only blue (prod)"]),
        ("Notes", ["", "do not add"]),
        ("Worker type", ["Employee", "Ex-employee"]),
        ("Org Unit Path", ["/Staff", "/Leavers"]),
        ("userAccountControl", ["512", "514"]),
        ("Access level", ["full", "some"]),
        ("Duration", ["2 weeks", ""]),
        ("退職日", ["2024年1月31日", ""]),
        ("日付", ["2024年1月31日", ""]),
        ("Last Day Worked", ["Jan 31", ""]),
        ("Blue", ["here", ""]),
    ] {
        for what in ["roles", "teams"] {
            import(&database, &file(what, header, cells), &[]).fails(&[&format!("The column \"{header}\"")]);
        }
        let ignore = format!("{header}=ignore");
        import(&database, &file("roles", header, cells), &["--column", &ignore, "--dry-run"]).succeeds();
    }
    import(&database, "user,roles,scope,project name\ncy,reader,,Red", &[]).fails(&["Row 2", "\"project name\""]);
    import(&database, "user,roles,org,org name\ncy,reader,,Globex", &[]).fails(&["Row 2", "\"org name\""]);
    import(&database, "user,roles,project,Area\ncy,reader,red,\ndee,reader,,blue", &[]).fails(&["\"Area\""]);
    let late = format!(
        "username,roles,Area\n{}last,reader,red",
        String::from_iter((0..99).map(|n| format!("u{n},reader,a{n}\n")))
    );
    import(&database, &late, &[]).fails(&["\"Area\""]);
    assert_eq!(database.count("user_role_assignments"), 4);
}

#[test]
fn harmless_columns_pass() {
    let database = acme_in(Database::new(Engine::Sqlite));
    for (header, cells) in [
        ("City", ["Lisbon", "Red"]),
        ("Country", ["NO", "SI"]),
        ("Office", ["Building 4", "Floor 2"]),
        ("Job title", ["Front end engineer", "Active Directory admin"]),
        ("State", ["CA", "OR"]),
        ("Employee number", ["10412", "10413"]),
        ("Telephone", ["+49 30 1234 56", "(555) 010-2030"]),
        ("Manager", ["olga@example.com", "pat.left@example.com"]),
        ("Title", ["Red team lead", "Engineer"]),
        ("Marital status", ["Married", "Single"]),
        ("Employee ID", ["1", "20240131"]),
        ("Fecha de ingreso", ["01/02/2019", ""]),
        ("Hire date", ["2019-05-01", "3/4/2020"]),
        ("Last active", ["4 Mar 2021", "Never"]),
        ("Access expires", ["", ""]),
    ] {
        let printed = import(&database, &file("roles", header, cells), &["--dry-run"]).succeeds();
        assert!(printed.contains("2 to add"), "{printed}");
    }
    // Where nothing is given, nothing can be narrowed.
    import(&database, "email,Newsletter\nzoe@example.com,no", &[]).succeeds();
}

fn a_status_that_is_not_known_to_be_good_gives_nothing(engine: Engine) {
    let database = acme_in(Database::new(engine));
    for (header, cells, options) in [
        ("Status", ["Active", "Sabbatical"], &[][..]),
        ("Status", ["aktiv", ""], &[]),
        ("accountEnabled", ["True", "maybe"], &[]),
        ("Aktiv", ["ja", "nein"], &[]),
        ("Block credential", ["False", "True"], &[]),
        ("Suspended", ["", "since May"], &[]),
        ("Freigabe", ["Ja", "Nein"], &["--column", "Freigabe=active"]),
        ("Parti", ["non", "oui"], &["--column", "Parti=blocked"]),
    ] {
        let printed = import(&database, &file("roles", header, cells), &[options, &["--dry-run"]].concat()).succeeds();
        assert!(printed.contains("left out: 1, on row 3") && printed.contains("1 to add"), "{printed}");
        assert!(printed.contains(r#""cy" gains"#), "{printed}");
        let plan = import(&database, &file("roles", header, cells), &[options, &["--dry-run", "--json"]].concat());
        let plan: serde_json::Value = serde_json::from_str(&plan.succeeds()).unwrap();
        assert_eq!(plan["statusColumns"], serde_json::json!([header]));
    }
    import(&database, "user,roles,status\ncy,reader,active\ncy,reader,terminated", &[]).fails(&["Row 2", "row 3"]);
}

#[test]
fn rows_that_share_an_address_but_not_a_name_are_not_one_person() {
    let database = acme_in(Database::new(Engine::Sqlite));
    for content in [
        "name,email,roles\nDee Smith,smith@example.com,reader\nEli Smith,Smith@example.com,treasurer",
        "Vorname,Name,E-Mail,roles\nDee,Smith,smith@example.com,reader\nEli,Smith,smith@example.com,treasurer",
        "first name,last name,username,roles\nDee,Smith,smith,reader\nEli,Smith,smith,treasurer",
    ] {
        import(&database, content, &[]).fails(&["Row 3: It has the", "of row 2, and another name"]);
    }
    database.write("two.csv", "org,name,email\nacme,Dee Smith,smith@example.com\nglobex,Eli Smith,smith@example.com");
    database.run(&["import", "two.csv"]).fails(&["another name"]);
    import(&database, "name,email\nDee Smith,smith@example.com\n\"SMITH, Dee\",smith@example.com", &[]).succeeds();
    assert_eq!(database.count("users"), 8 + 1);
}

fn the_output_says_what_was_not_applied_and_who_keeps_access(engine: Engine) {
    let server = acme(engine);
    server.change("updateMember(organization: 'acme', user: 'cy', name: 'Cy Old')");
    let content = "Staff list\nuser,name,status,project\ncy,Cy New,active,\nmax,,suspended,\nben,,active,red";
    let printed = import(&server.database, content, &[]).succeeds();
    for note in [
        r#"Row 3: "Cy Old" is not renamed to "Cy New""#,
        r#"Row 4: "max" is still a member of "acme", and keeps all their access"#,
        "A project without a role or permission gives nothing: 1, on row 5",
        "What stands above it was not read",
    ] {
        assert!(printed.contains(note), "{note:?} is not in:\n{printed}");
    }
    assert!(!printed.contains("all that is in the file is there") && server.can("max", "crm.read", "acme"));
}

fn no_cell_of_a_first_row_that_may_be_data_is_printed(engine: Engine) {
    let database = acme_in(Database::new(engine));
    for content in [
        "Zoe;zoe@example.com;hunter2",
        "Zoe;zm;hunter2\nYan;yn;other",
        "Zoe,User,zoe@example.com,hunter2",
        "zm,hunter2,User\nyn,other,Admin",
        "zm,hunter2,Web\nyn,other,yan@example.com",
    ] {
        for options in [&[][..], &["--json"]] {
            let output = import(&database, content, options);
            assert!(output.status == Some(1) && !format!("{output:?}").contains("hunter2"), "{output:?}");
        }
    }
    import(&database, "Zoe;zoe@example.com;hunter2", &["--column", "Column 2=email"]).succeeds();
    assert_eq!(database.count("memberships WHERE email = 'zoe@example.com'"), 1);
}
