//! Workbooks are read as their authors saw them, whether XlsxWriter, odfpy, SheetJS or ExcelJS wrote them.
//!
//! A sheet has `rows`. It may have the index of a `hiddenRow`, `collapsedRow`, `flatRow`, `struckRow` or `hiddenColumn`,
//! the corners of a `merge`, and a `conditional` format that strikes through. A cell is a value, or an object with a
//! `value`, a `formula` that may `spill` into more columns, a number `format`, a `color`, a `fill`, a `comment`, `struck` or
//! a `struckEnd`.

use std::process::Command;

use serde_json::{Value, json};

use super::gains;
use crate::support::*;

/// How each writer's file is called, and what that writer cannot write.
const WRITERS: [(&str, &[&str]); 5] = [
    ("xlsxwriter.xlsx", &[]),
    ("odfpy.ods", &[]),
    ("exceljs.xlsx", &[]),
    ("sheetjs.xlsx", &["struck", "color", "comment", "conditional"]),
    ("sheetjs.ods", &["struck", "color", "comment", "conditional", "Row", "hiddenColumn", "format", "spill"]),
];

/// A sheet, the options of its import, and either what is gained with words of the plan, or words of the refusal.
type Case = (Value, &'static [&'static str], Result<(&'static [&'static str], &'static str), &'static str>);

const UNA: &str = "una crm.read";

fn check(cases: &[Case]) {
    let database = acme_in(Database::new(Engine::Sqlite));
    database.write("sheets.json", Value::from_iter(cases.iter().map(|(sheet, ..)| sheet.clone())).to_string());
    run(python("python").arg(repository("tests/files/writers.py")).arg(database.folder())).succeeds();
    let mut node = Command::new("bash");
    run(node.arg(repository("tests/support/node.sh")).arg("../files/writers.mjs").arg(database.folder())).succeeds();
    for (index, (sheet, options, outcome)) in cases.iter().enumerate() {
        for (writer, _) in WRITERS.iter().filter(|(_, lacks)| !lacks.iter().any(|it| sheet.to_string().contains(it))) {
            let file = format!("{index}-{writer}");
            let output = database.run(&[&["import", &file, "--organization", "acme", "--dry-run"], *options].concat());
            let is_right = match outcome {
                Ok((gained, words)) => {
                    output.status == Some(0) && gains(&output.out) == *gained && output.out.contains(words)
                }
                Err(words) => output.status == Some(1) && output.err.contains(words),
            };
            assert!(is_right, "{writer}: {sheet} should give {outcome:?}: {output:#?}");
        }
    }
}

/// Una as a reader, with one more column.
fn una(header: &str, cell: Value) -> Value {
    json!({"rows": [["username", "roles", header], ["una", "reader", cell]]})
}

/// Una as a reader and, on the third row, Vic as an editor.
fn two(feature: &str, value: Value) -> Value {
    json!({"rows": [["username", "roles"], ["una", "reader"], ["vic", "editor"]], feature: value})
}

#[test]
fn a_formula_is_read_only_by_a_result_that_was_computed() {
    let formula = json!({"formula": "\"red\""});
    let result = |value: Value| json!({"formula": "\"red\"", "value": value});
    let spilt = json!({"rows": [["username", "roles", "City", "project"], ["una", "reader", {"formula": "A9:B9", "spill": 1}]]});
    check(&[
        (una("project", formula.clone()), &[], Err("Row 2: Its cell in the column \"project\" has a formula that")),
        (una("project", result(json!(""))), &[], Err("has not been computed")),
        (una("blocked", result(json!(0))), &[], Err("has not been computed")),
        (una("project", result(json!("red"))), &[], Ok((&["una crm.read on red"], "results that were saved"))),
        (una("teams", result(json!("#N/A"))), &["--create-teams"], Err("has the error \"#N/A\"")),
        (spilt, &[], Err("column \"project\" has a formula that has not been computed")),
        (json!({"rows": [["username", "roles", formula], ["una", "reader", "red"]]}), &[], Err("not been computed")),
        (una("Remark", formula.clone()), &[], Err("\"Remark\" has a formula that has not been computed, on row 2")),
        (una("Remark", formula.clone()), &["--column", "Remark=ignore"], Ok((&[UNA], ""))),
    ]);
}

#[test]
fn what_is_hidden_or_struck_through_gives_nothing() {
    let hidden = Ok((&[UNA][..], "Hidden rows were left out: 1, on row 3"));
    let struck = Ok((&[UNA][..], "struck through were left out: 1, on row 3"));
    let struck_cell = |value: &str| json!({"value": value, "struck": true});
    let struck_name = json!({"rows": [["username", "roles"], ["una", "reader"], [struck_cell("vic"), "editor"]]});
    let struck_end = json!({"rows": [["username", "roles"], ["una", {"value": "reader, ", "struckEnd": "editor"}]]});
    let mut hidden_project = una("project", json!("red"));
    hidden_project["hiddenColumn"] = json!(2);
    let on_black = |value: &str, color: &str| json!({"value": value, "color": color, "fill": "#000000"});
    let both = &[UNA, "vic crm.read, crm.write"][..];
    check(&[
        (two("hiddenRow", json!(2)), &[], hidden),
        (two("collapsedRow", json!(2)), &[], hidden),
        (two("flatRow", json!(2)), &[], hidden),
        (two("struckRow", json!(2)), &[], struck),
        (struck_name, &[], struck),
        (struck_end, &[], Err("column \"roles\" has text that is struck through")),
        (una("project", struck_cell("red")), &[], Err("column \"project\" has text that is struck through")),
        (two("conditional", json!(true)), &[], Ok((both, "conditional format"))),
        (two("hiddenColumn", json!(1)), &[], Err("\"roles\" is hidden, and gives access")),
        (two("hiddenColumn", json!(1)), &["--column", "roles=roles"], Ok((both, "is hidden, and was read"))),
        (hidden_project, &[], Ok((&["una crm.read on red"], "\"project\" is hidden, and was read"))),
        (una("teams", json!({"value": "sales", "color": "#FFFFFF"})), &[], Err("does not show")),
        (una("teams", on_black("sales", "#000000")), &[], Err("does not show")),
        (una("project", on_black("red", "#FFFFFF")), &[], Ok((&["una crm.read on red"], ""))),
        (una("City", json!({"value": "Oslo", "comment": "She has left."})), &[], Ok((&[UNA], "has comments"))),
    ]);
}

#[test]
fn a_sync_neither_suspends_nor_keeps_the_person_of_a_row_that_is_left_out_in_silence() {
    let staff = |feature: &str, status: &str| {
        let mut rows = vec![json!(["user", "status"]), json!(["dee", status])];
        rows.extend(["olga", "max", "ada", "ben", "cy"].map(|user| json!([user, "active"])));
        json!({"rows": rows, feature: 1})
    };
    check(&[
        (staff("hiddenRow", "active"), &["--sync"], Err("Row 2: It is hidden, so a sync cannot tell")),
        (staff("hiddenRow", "terminated"), &["--sync"], Ok((&[], "Suspended member \"dee\""))),
        (staff("struckRow", "active"), &["--sync"], Ok((&[], "Suspended member \"dee\""))),
        (staff("struckRow", "active"), &[], Ok((&[], "\"dee\" is still a member"))),
    ]);
}

#[test]
fn a_cell_is_read_as_its_format_shows_it() {
    let named = |header: &str, value: Value, format: &str| json!({"rows": [[header, "roles"], [{"value": value, "format": format}, "reader"]]});
    let merged = |corners: [u8; 4]| {
        let rows = json!([
            ["username", "roles", "project", "City"],
            ["una", "reader", "", "Oslo"],
            ["vic", "reader", "red", ""]
        ]);
        json!({"rows": rows, "merge": corners})
    };
    check(&[
        (named("user", json!(42), "00000"), &[], Ok((&["00042 crm.read"], ""))),
        (named("username", json!(7), "\"u-\"000"), &[], Ok((&["u-007 crm.read"], ""))),
        (named("email", json!("una"), "@\"@x.test\""), &[], Ok((&["una@x.test crm.read"], ""))),
        (named("user", json!(12345), "#,##0"), &[], Err("Format the column as text")),
        (json!({"rows": [["username"], [12345678901234567_u64]]}), &[], Err("rounded")),
        (una("teams", json!({"value": "sales", "format": ";;;"})), &[], Err("does not show")),
        (merged([1, 1, 1, 2]), &[], Err("Row 2: A cell is merged across columns")),
        (merged([1, 3, 2, 3]), &[], Ok((&[UNA, "vic crm.read on red"], ""))),
    ]);
}
