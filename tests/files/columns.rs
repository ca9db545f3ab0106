//! What a spreadsheet's columns are taken for: headers, positions, ticks, and files that are no list of people.

use super::{gains, import, plan, vendors::newcomers};
use crate::support::*;

crate::on_both!(
    ticks_under_role_names_give_those_roles,
    unknown_columns_are_judged_where_a_default_team_is_all_that_is_given
);

fn ticks_under_role_names_give_those_roles(engine: Engine) {
    let server = acme(engine);
    let file = "user,Reader,Treasurer,project\ncy,x,-,\ndee,,X,red\nben,,,\n";
    let printed = import(&server.database, file, &[]).succeeds();
    assert!(printed.contains("Reader → roles, Treasurer → roles") && !printed.contains("gives nothing"), "{printed}");
    assert_eq!(server.holders("crm.read", "acme"), ["cy", "max"]);
    assert_eq!(server.holders("billing.manage", "acme/red"), ["dee"]);
    assert!(server.holders("billing.manage", "acme").is_empty());
    import(
        &server.database,
        "user,board,crm.manage\ncy,ja,nein\ndee,nein,ja",
        &["--column", "board=teams", "--column", "Column 3=permissions"],
    )
    .succeeds();
    assert_eq!(server.holders("crm.manage", "acme"), ["dee"]);
    assert_eq!(server.database.count("team_members"), 2);
}

#[test]
fn a_tick_that_may_mean_something_else_is_refused() {
    let database = acme_in(Database::new(Engine::Sqlite));
    for (file, words) in [
        ("user,reader,editor\ncy,✓,x", "may mean no"),
        ("user,reader,editor\ncy,x,x?", "on row 2 neither a tick nor a no"),
        ("user,reader,editor\ncy,x,\ndee,until May,", "on row 3 neither"),
        ("user,reader,edtior\ncy,x,x", "\"edtior\" says yes or no"),
        ("user,reader,Area\ncy,x,red", "\"Area\" may name projects"),
        ("user,Manager\ncy,yes", "Map it to roles"),
        ("user,roles,editor\ncy,reader,x", "Map it to roles"),
        ("user,reader,grantbook.owner\ncy,x,x", "Map it to roles"),
        ("email,User,reader\nuna@x.test,x,", "Map that column to roles"),
        ("user,sales\ncy,x", "Map it to teams"),
    ] {
        import(&database, file, &[]).fails(&[words]);
    }
    database
        .import("organizations: [{slug: acme, roles: [{name: Project lead, permissions: [crm.read]}, {name: user}]}]")
        .succeeds();
    assert!(
        plan(&database, "email,User\nuna@x.test,x", &["--column", "User=roles"]).contains("Assigned role \"user\"")
    );
    assert_eq!(gains(&plan(&database, "user,Project lead\ncy,✓", &[])), ["cy crm.read"]);
    assert_eq!(gains(&plan(&database, "user,reader,editor\ncy,TRUE,FALSE", &[])), ["cy crm.read"]);
}

fn unknown_columns_are_judged_where_a_default_team_is_all_that_is_given(engine: Engine) {
    let database = acme_in(Database::new(engine));
    database.import("organizations: [{slug: acme, teams: [{slug: all, isDefault: true}]}]").succeeds();
    for (header, cell) in [("removed_at", "2024-01-03"), ("Gone", "true"), ("Lifecycle", "banned")] {
        import(&database, &format!("username,{header}\nuna,\nvic,{cell}"), &[]).fails(&[header]);
        // Those who are members join nothing.
        import(&database, &format!("user,{header}\ncy,\ndee,{cell}"), &[]).succeeds();
    }
    import(&database, "email,username,status\nuna@x.test,,active\nuna@x.test,una,left", &[]).fails(&["Row 2", "row 3"]);
    import(&database, "username,isBanned\nuna,false\nvic,true", &[]).succeeds();
    assert_eq!(database.count("team_members"), 1 + 1);
}

#[test]
fn an_id_is_no_date() {
    let database = acme_in(Database::new(Engine::Sqlite));
    for (header, id) in [
        ("id", "5d1c03aa-7e1b-4002-9dec-0c5ee1f00a11"),
        ("Record", "00000000-2031-0001-0002-000000000003"),
        ("Record", "1a-2b-30c"),
        ("Badge ID", "12-03-2044"),
        ("Host", "10.1.12.5"),
    ] {
        assert_eq!(gains(&plan(&database, &format!("user,roles,{header}\ncy,reader,{id}"), &[])), ["cy crm.read"]);
    }
    import(&database, "user,roles,Record\ncy,reader,3rd March 2044", &[]).fails(&["has a date"]);
}

#[test]
fn headers_are_read_in_the_usual_languages() {
    let database = acme_in(Database::new(Engine::Sqlite));
    for header in [
        "Correo electrónico,Rol,Grupo,Proyecto",
        "CORREO,roles,Equipos,proyectos",
        "E-Mail-Adresse,Rolle,Gruppe,Projekt",
        "Courriel,Rôle,Équipe,Projet",
        "Posta elettronica,Ruolo,Gruppo,Progetto",
        "E-posta,Rol,TAKIM,Proje",
        "Электронная почта,Роль,Группа,Проект",
        "メールアドレス,ロール,グループ,プロジェクト",
        "邮箱,角色,团队,项目",
        "이메일,역할,그룹,프로젝트",
    ] {
        let printed = plan(&database, &format!("{header}\nuna@x.test,reader,board,red"), &[]);
        assert_eq!(gains(&printed), ["una@x.test crm.read on red"]);
        assert!(printed.contains("to team \"board\""), "{printed}");
    }
}

#[test]
fn no_column_that_is_shown_as_mapped_is_dropped() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let microsoft = "User Name,First Name,Last Name,Display Name,Job Title,Department,Contact\nuna,,,Una,,,una@x.test";
    for (file, options, person) in [
        ("id,first_name,username,primary_email_address\nuser_1,Una,una,una@x.test", &[][..], "una|una@x.test|Una"),
        ("Vorname,Name,username\nUna,Ek,una", &[], "una|-|Una Ek"),
        ("Name,Surname,username\nUna,Ek,una", &[], "una|-|Una Ek"),
        (microsoft, &["--column", "Contact=email"], "-|una@x.test|Una"),
    ] {
        import(&database, file, options).succeeds();
        assert_eq!(newcomers(&database), [person]);
    }
    let gitlab = "Username,Path,Role,Membership type,Where\nuna,acme,reader,direct,red";
    assert_eq!(gains(&plan(&database, gitlab, &["--column", "Where=project"])), ["una crm.read on red"]);
    assert!(
        plan(&database, "username,Contact\nuna,una@x.test", &[])
            .contains("\"Contact\" has addresses, and was not read")
    );
}

#[test]
fn any_column_can_be_mapped_by_its_position() {
    let server = acme(Engine::Sqlite);
    let twins = "email,role,,email,role\nuna@x.test,reader,red,vic@x.test,editor";
    import(&server.database, twins, &[]).fails(&["as with \"Column 4=ignore\""]);
    import(&server.database, twins, &["--column", "Column 6=ignore"]).fails(&["no column \"Column 6\""]);
    let columns =
        ["Column 3=project", "column 4=ignore", "role=ignore", "Column 2=roles"].map(|it| ["--column", it]).concat();
    let printed = server
        .run_as(&server, &[&["import", "people.csv", "--organization", "acme", "--dry-run"], &columns[..]].concat());
    assert_eq!(gains(&printed.succeeds()), ["una@x.test crm.read on red"]);
    let untitled = plan(&server.database, "email,role\nuna@x.test,reader,red", &["--column", "Column 3=project"]);
    assert_eq!(gains(&untitled), ["una@x.test crm.read on red"]);
}

#[test]
fn a_file_of_another_kind_gets_one_line_that_names_it() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let realm =
        r#"{"id": "1", "realm": "shop", "enabled": true, "users": [{"username": "una"}], "roles": {"realm": []}}"#;
    for (name, content, words) in [
        ("realm.json", realm, "Keycloak realm file"),
        ("realms.json", &format!("[{realm}]"), "Keycloak realm file"),
        (
            "roles.csv",
            "Permission,Reader,Editor\nRead contacts,x,x\nEdit contacts,,x",
            "matrix of roles by permissions",
        ),
        ("roles.csv", ",reader,editor\ncrm.read,yes,yes\ncrm.write,no,yes", "matrix of roles by permissions"),
        ("roles.csv", "Role,crm.read,crm.write\nreader,1,0\neditor,1,1", "matrix of roles by permissions"),
        ("roles.csv", "Who,reader,editor\nuna.ek,x,\nvic.ek,,x", "No column says who"),
    ] {
        database.write(name, content);
        let refusal = database.run(&["import", name, "--organization", "acme"]).fails(&[words]);
        assert!(refusal.lines().count() <= 3, "{refusal}");
    }
}
