//! The catalog as a type of TypeScript or Python, so that a misspelt key does not compile.

use std::io::Write;

use grantbook_shared::{Result, files::Format};
use grantbook_store::{
    Db,
    rows::{GlobalRow, Permission},
};

use super::unwritten;

pub fn write(db: &mut Db, format: Format, mut out: impl Write) -> Result<()> {
    // A JSON string is one in both languages, but for two characters that end a line in TypeScript.
    let literal = |it: Permission| {
        serde_json::Value::from(it.key).to_string().replace('\u{2028}', "\\u2028").replace('\u{2029}', "\\u2029")
    };
    let keys = Permission::all(db)?.into_iter().map(literal);
    if format == Format::Python {
        let lines: String = keys.map(|key| format!("    {key},\n")).collect();
        writeln!(
            out,
            "# Written by `grantbook export types`.\nfrom typing import Literal\n\nPermission = Literal[\n{lines}]"
        )
    } else {
        let lines: String = keys.map(|key| format!("\n  | {key}")).collect();
        writeln!(out, "// Written by `grantbook export types`.\nexport type Permission ={lines};")
    }
    .map_err(unwritten)
}
