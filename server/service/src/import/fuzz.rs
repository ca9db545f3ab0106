//! Damaged files are read or refused, and sound spreadsheets are read as they were written.

use grantbook_shared::files::{Format, ImportOptions, Plan};
use grantbook_support::{fuzz, progress::Progress};

use super::{Allowance, request, spreadsheet};

const WORDS: [&str; 22] = [
    "\"", "\"\"", ",", ";", "\t", "\n", "\r", " ", "'", "é", "\u{feff}", "\u{a0}", "\0", "[", "]", "{", ": ", "- ",
    "&a ", "*a", "null", "|",
];

fn reads(bytes: &[u8], format: Format) -> bool {
    let mut options = ImportOptions::default();
    options.format = Some(format);
    request(bytes, &options, Allowance::TENANT, &Progress::default(), &mut Plan::default()).is_ok()
}

#[test]
fn no_spreadsheet_panics() {
    let people = "Staff\r\nOrganization;E-mail [required];Name;Teams;Role\r\nacme;a@example.com;\"Zoë; \"\"Z\"\"\nZ\";a|b;'=x\r\n";
    let wide: Vec<u8> = people.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let checks = b"user,permission,organization,project,allowed\nada,a.b,acme,,true\n\n\"b\",a.b,acme,red,0";
    let read = fuzz::run(&[people.as_bytes(), &wide, checks], &WORDS, 5, |bytes| {
        reads(bytes, Format::Csv) | spreadsheet::checks::read(bytes).is_ok()
    });
    assert!(read > 0.05);
}

#[test]
fn no_policy_document_panics() {
    let samples: [&[u8]; 2] = [
        b"users:\n  - &u {key: ada}\n  - *u\norganizations:\n  - slug: a\n    roles: [{name: r, permissions: [a.b]}]\n",
        br#"{"version": 1, "organizations": [{"slug": "a", "grants": [{"user": "u", "permission": "a.b"}]}]}"#,
    ];
    assert!(fuzz::run(&samples, &WORDS, 10, |bytes| reads(bytes, Format::Yaml)) > 0.02);
}

#[test]
fn cells_come_back_as_they_were_written() {
    for mut random in fuzz::rounds(10) {
        let delimiter = random.choice(*b",;\t").unwrap();
        let end = random.choice(*b"\r\n").unwrap();
        let mut cell = || {
            format!(
                "a{}z",
                (0..random.usize(..5)).map(|_| random.choice(&WORDS[..6]).unwrap().to_owned()).collect::<String>()
            )
        };
        let rows: Vec<[String; 5]> = (0..3).map(|_| [cell(), cell(), cell(), cell(), "true".into()]).collect();
        let mut builder = ::csv::WriterBuilder::new();
        let terminator = if end == b'\r' { ::csv::Terminator::CRLF } else { ::csv::Terminator::Any(end) };
        let mut writer = builder.delimiter(delimiter).terminator(terminator).from_writer(Vec::new());
        writer.write_record(["user", "permission", "organization", "project", "allowed"]).unwrap();
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        let bytes = writer.into_inner().unwrap();
        let read =
            spreadsheet::checks::read(&bytes).unwrap_or_else(|error| panic!("{error} in {}", bytes.escape_ascii()));
        let cells = read.into_iter().map(|it| it.check).map(|check| {
            [check.user.unwrap(), check.permission, check.organization.unwrap(), check.project.unwrap(), "true".into()]
        });
        assert_eq!(Vec::from_iter(cells), rows, "{}", bytes.escape_ascii());
    }
}
