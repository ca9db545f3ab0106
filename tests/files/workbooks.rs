//! Workbooks, as openpyxl and odfpy write them.

use std::io::Write;

use super::{
    gains,
    vendors::{FILES, newcomers},
};
use crate::support::*;

#[test]
fn a_workbook_gives_what_its_csv_file_gives() {
    let server = acme(Engine::Sqlite);
    let database = &server.database;
    let mut files = Vec::from(FILES.map(|(_, content, people)| (content, Ok(people))));
    files.extend([
        ("name,,,username\n\n\n\"R&D  <\"\"Zoë\"\">\",,,4711", Ok(&["4711|-|R&D  <\"Zoë\">"][..])),
        ("username,roles,Column\nuna,reader,2999-01-01", Err("has a date on row 2")),
        ("username,name\nuna,a_x_b", Ok(&["una|-|a_x_b"])),
        ("username,roles,project\nuna,reader,red\nvic,reader,^", Err("Row 2: A cell is merged")),
        ("username,roles,project\nuna,reader,=A1", Err("has not been computed")),
        ("email\n\n\nnobody", Err("Row 4")),
        ("user,name\n12345678901234567890,Una", Err("rounded")),
    ]);
    files.iter().enumerate().for_each(|(number, (content, _))| database.write(&format!("{number}.csv"), content));
    run(python("python").arg(repository("tests/files/workbooks.py")).arg(database.folder())).succeeds();
    for (number, (content, outcome)) in files.into_iter().enumerate() {
        for kind in ["xlsx", "ods"] {
            let output = database.run(&["import", &format!("{number}.{kind}"), "--organization", "acme"]);
            match outcome {
                Ok(people) => {
                    let printed = output.succeeds();
                    assert!(printed.contains(r#"more sheets than "People", such as "Notes""#));
                    assert_eq!(printed.contains(r#"Hidden sheets, such as "Sheet", were not read"#), kind == "xlsx");
                    assert_eq!(newcomers(database), people, "{kind}: {content}");
                }
                Err(words) => drop(output.fails(&[words])),
            }
        }
    }
    database.run(&["import", "0.ods", "--organization", "acme", "--sync"]).fails(&["Keep only one"]);
}

#[test]
fn a_small_workbook_cannot_stand_for_a_huge_one() {
    let server = acme(Engine::Sqlite);
    let table = |rows: u32, columns: u32| {
        format!(
            r#"<table:table><table:table-row table:number-rows-repeated="{rows}">
               <table:table-cell table:number-columns-repeated="{columns}"><text:p>x</text:p></table:table-cell>
               </table:table-row></table:table>"#
        )
    };
    for (content, words) in [
        (" ".repeat(49 << 20), "more than 48 MiB"),
        (table(4_000_000_000, 900), "more than 16 MiB"),
        (table(1, 4_000_000_000), "at most 1000 cells"),
        (
            table(4_000_000_000, 900)
                .replace("<text:p>x</text:p>", "<text:p/>")
                .replace("table:number-col", r#"table:formula="f" table:number-col"#),
            "more than 16 MiB",
        ),
        (table(0, 900), "cannot be read"),
        ("<table:table><table:table-row>".to_owned(), "cannot be read"),
    ] {
        server.database.write("people.ods", zipped(&[("content.xml", content)]));
        server.run_as(&server.user("olga"), &["import", "people.ods", "--organization", "acme"]).fails(&[words]);
    }
}

/// It has what openpyxl does not write: runs, a reading aid, an escape, and cells that do not say where they are.
#[test]
fn an_xlsx_files_styles_are_not_multiplied_out() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let server = Server::launch(capped(700), database.clone(), |command| command.env("GRANTBOOK_ADMIN_KEY", ADMIN_KEY));
    let related = |kind: &str| format!(r#"<Relationship Id="{kind}" Type="x/{kind}" Target="{kind}.xml"/>"#);
    let styles = r#"<xf fontId="0"/>"#.repeat(5_000);
    let parts = [
        ("_rels/.rels", related("officeDocument")),
        ("_rels/officeDocument.xml.rels", ["worksheet", "styles", "sharedStrings"].map(related).concat()),
        ("officeDocument.xml", r#"<sheet name="S" r:id="worksheet"/>"#.to_owned()),
        (
            "styles.xml",
            format!(r#"<fonts><font><name val="{}"/></font></fonts><cellXfs>{styles}</cellXfs>"#, "x".repeat(500_000)),
        ),
        (
            "sharedStrings.xml",
            "<si><t>username</t></si><si><r><t>u_x006E_</t></r><r><t>a</t></r><rPh><t>aid</t></rPh></si>".to_owned(),
        ),
        ("worksheet.xml", r#"<row><c t="s"><v>0</v></c></row><row><c t="s"><v>1</v></c></row>"#.to_owned()),
    ];
    database.write("people.xlsx", zipped(&parts));
    server.run_as(&server.user("olga"), &["import", "people.xlsx", "--organization", "acme"]).succeeds();
    assert_eq!(newcomers(&database), ["una|-|-"]);
}

/// Excel and LibreOffice leave signs of having computed a workbook, so that an empty result is the formula's own.
#[test]
fn an_empty_result_is_read_where_a_spreadsheet_program_computed_it() {
    let database = acme_in(Database::new(Engine::Sqlite));
    let import = |parts: &[(&str, String)]| {
        database.write("people.xlsx", zipped(parts));
        database.run(&["import", "people.xlsx", "--organization", "acme", "--dry-run"])
    };
    let rows = [["user", "roles", "project"], ["cy", "reader", ""]];
    let related = |kind: &str| format!(r#"<Relationship Id="{kind}" Type="x/{kind}" Target="{kind}.xml"/>"#);
    let xlsx = |result: &str, chain: &str, settings: &str| {
        let cell = |text: &str| match text {
            "" => format!(r#"<c t="str"><f t="shared" si="0"/>{result}</c>"#),
            _ => format!("<c t=\"str\"><v>{text}</v></c>"),
        };
        import(&[
            ("_rels/.rels", related("officeDocument")),
            ("_rels/officeDocument.xml.rels", ["worksheet", chain].map(related).concat()),
            ("officeDocument.xml", format!(r#"<sheet name="S" r:id="worksheet"/>{settings}"#)),
            ("worksheet.xml", rows.map(|row| format!("<row>{}</row>", row.map(cell).concat())).concat()),
        ])
    };
    let ods = |generator: &str| {
        let cell = |text: &str| {
            let formula = if text.is_empty() { r#"table:formula="of:=T(0)""# } else { "" };
            format!("<table:table-cell {formula}><text:p>{text}</text:p></table:table-cell>")
        };
        let rows = rows.map(|row| format!("<table:table-row>{}</table:table-row>", row.map(cell).concat())).concat();
        let meta = format!("<meta:generator>{generator}</meta:generator>");
        import(&[("meta.xml", meta), ("content.xml", format!("<table:table>{rows}</table:table>"))])
    };
    for output in
        [xlsx("<v/>", "calcChain", ""), xlsx("<v/>", "", r#"<fileVersion appName="Calc"/>"#), ods("LibreOffice/25")]
    {
        assert_eq!(gains(&output.succeeds()), ["cy crm.read"]);
    }
    let stale = r#"<calcPr fullCalcOnLoad="true"/>"#;
    for output in [xlsx("", "calcChain", ""), xlsx("<v/>", "calcChain", stale), xlsx("<v/>", "", ""), ods("A library")]
    {
        output.fails(&["has not been computed"]);
    }
}

fn zipped(parts: &[(&str, String)]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in parts {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
