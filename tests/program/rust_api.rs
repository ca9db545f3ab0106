//! The Rust API can grow. `tests/released_api` has the other half: that nothing released breaks.

use std::{fs, path::Path};

use grantbook_shared::{
    Code,
    client::objects::{AuditAction, CallerType, DenialReason, SecurityEventKind},
    files::{Meaning, Verb},
    findings::FindingKind,
};
use serde_json::{from_value, json};

use crate::support::repository;

fn sources(folder: &Path) -> String {
    let read = |path: &Path| if path.is_dir() { sources(path) } else { fs::read_to_string(path).unwrap() };
    fs::read_dir(folder).unwrap().map(|entry| read(&entry.unwrap().path())).collect()
}

#[test]
fn a_public_type_that_is_not_released_is_non_exhaustive() {
    let released = sources(&repository("tests/released_api"));
    let released = Vec::from_iter(released.split(|letter: char| !letter.is_alphanumeric()));
    let mut exhaustive = Vec::new();
    for item in sources(&repository("shared/src")).split("\n\n").filter(|item| !item.contains("#[non_exhaustive]")) {
        let declared =
            item.lines().filter_map(|line| line.strip_prefix("pub struct ").or(line.strip_prefix("pub enum ")));
        exhaustive.extend(declared.filter_map(|rest| rest.split([' ', '<', '(', ';']).next().map(str::to_owned)));
    }
    assert!(exhaustive.contains(&"ChangeInput".to_owned()));
    exhaustive.retain(|name| !released.contains(&name.as_str()));
    assert_eq!(exhaustive, [""; 0]);
}

#[test]
fn a_reply_with_a_value_from_a_later_release_is_read() {
    let later = json!(vec!["LATER"; 8]);
    let read = from_value::<(Code, Meaning, Verb, FindingKind, AuditAction, CallerType, DenialReason, SecurityEventKind)>(
        later,
    );
    let unknown = (
        Code::Unknown,
        Meaning::Unknown,
        Verb::Unknown,
        FindingKind::Unknown,
        AuditAction::Unknown,
        CallerType::Unknown,
        DenialReason::Unknown,
        SecurityEventKind::Unknown,
    );
    assert_eq!(read.unwrap(), unknown);
}
