//! Each database's final statements for a check, some lists and the paths, kept where a reviewer can read them.

use std::{fs, path::Path};

use crate::{
    OrgId, RowKey, checks, lists, page, page::Window, questions, questions::PathScope, short_lists, sql::Dialect,
};

fn statements(dialect: Dialect) -> [(&'static str, String); 6] {
    let window = Window { first: Some(100), ..Window::default() };
    let on_a_project = PathScope::At { project: Some(1), any_profile: false };
    let holders = |is_large| {
        let listing = lists::holders(OrgId(1), is_large, 1, on_a_project);
        page::Statements::new(dialect, &listing, &[RowKey::of(OrgId(1))], None, &window).page(&window, 100)
    };
    [
        ("check", checks::BY_KEYS.text(dialect)),
        ("effective-permissions", short_lists::PERMISSIONS.text(dialect)),
        ("access-scope", short_lists::SCOPES.text(dialect)),
        ("holders-of-a-small-organization", holders(false)),
        ("holders-of-a-large-organization", holders(true)),
        ("paths", questions::paths_statement(dialect, true, on_a_project)),
    ]
}

#[test]
fn the_snapshots_are_the_statements_that_run() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/rule/snapshots");
    for (dialect, database) in [(Dialect::Sqlite, "sqlite"), (Dialect::Postgres, "postgres")] {
        for (name, statement) in statements(dialect) {
            let path = folder.join(format!("{name}.{database}.sql"));
            let text = statement.trim_end().to_owned() + "\n";
            if std::env::var_os("GRANTBOOK_WRITE_SNAPSHOTS").is_some() {
                fs::write(&path, &text).unwrap();
            }
            let kept = fs::read_to_string(&path).unwrap_or_default();
            assert!(kept == text, "{} is out of date. Run the test with GRANTBOOK_WRITE_SNAPSHOTS=1.", path.display());
        }
    }
}
