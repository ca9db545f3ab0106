//! The catalog as TypeScript, so that a misspelt key does not compile.

use std::io::Write;

use grantbook_shared::Result;
use grantbook_store::{
    Db,
    rows::{GlobalRow, Permission},
};

use super::unwritten;

pub fn write(db: &mut Db, mut out: impl Write) -> Result<()> {
    let mut text = String::from("// Written by `grantbook export types`.\nexport type Permission =");
    for permission in Permission::all(db)? {
        // A JSON string is a TypeScript one, but for two characters that end a line there.
        let literal = serde_json::Value::from(permission.key).to_string();
        text += "\n  | ";
        text += &literal.replace('\u{2028}', "\\u2028").replace('\u{2029}', "\\u2029");
    }
    writeln!(out, "{text};").map_err(unwritten)
}
