//! Each pre-check against the parser or validator that it stands before.

use async_graphql::{
    Request, Variables,
    parser::{
        parse_query,
        types::{ExecutableDocument, Selection, SelectionSet},
    },
};
use async_graphql_value::Value;
use futures_util::FutureExt;
use grantbook_shared::limits::NESTING;
use serde_json::json;

use super::{finish, measure::measure, scan, shortcut::Shortcut};
use crate::{fuzz, graphql};

const CHECKS: [&[u8]; 2] = [
    br#"query Q($u: String!, $p: String) { a: canAccess(user: $u, permission: "a.b", project: $p, organization: null) }"#,
    b"query ($c: [AccessCheck!]!) { canAccessMany(checks: $c) b: canAccessMany(checks: $c) }",
];
const DOCUMENTS: [&[u8]; 3] = [
    br#"{ a(b: ["x", "", """y \""" z""", [1, "\"\\"], {c: "\u00e9"}], d: ["", 1]) # " [
    }"#,
    b"query A($v: [[Int]] = [[1]]) @d { ...F ... on Query @skip(if: $v) { b } } fragment F on Query { c { ...G } }",
    CHECKS[0],
];

fn value_depth(value: &Value) -> usize {
    match value {
        Value::List(items) => 1 + items.iter().map(value_depth).max().unwrap_or(0),
        Value::Object(fields) => 1 + fields.values().map(value_depth).max().unwrap_or(0),
        _ => 0,
    }
}

fn set_depth(set: &SelectionSet) -> usize {
    let inner = set.items.iter().map(|selection| match &selection.node {
        Selection::Field(field) => {
            let arguments = field.node.arguments.iter().map(|(_, value)| value_depth(&value.node));
            arguments.fold(set_depth(&field.node.selection_set.node), usize::max)
        }
        Selection::InlineFragment(fragment) => set_depth(&fragment.node.selection_set.node),
        Selection::FragmentSpread(_) => 0,
    });
    inner.max().map_or(0, |depth| depth + 1)
}

fn depth(document: &ExecutableDocument) -> usize {
    let operations = document.operations.iter().map(|(_, operation)| &operation.node.selection_set.node);
    let fragments = document.fragments.values().map(|fragment| &fragment.node.selection_set.node);
    operations.chain(fragments).map(set_depth).max().unwrap_or(0)
}

fn too_deep() -> String {
    "[".repeat(NESTING) + &"]".repeat(NESTING)
}

#[test]
fn no_document_hides_its_depth_from_the_scan_and_no_plain_one_is_refused() {
    let deep = too_deep();
    let quoted = format!("\" {deep} \"");
    let words =
        ["\"", "\"\"", "\"\"\"", "\\", "\\\"", "#", "\n", "\r", "\u{feff}", "...F", "{", "]", &deep, &deep, &quoted];
    let parsed = fuzz::run(&DOCUMENTS, &words, 1, |bytes| {
        let text = String::from_utf8_lossy(bytes);
        let (passes, Ok(document)) = (scan::graphql(&text).is_ok(), parse_query(&text)) else { return false };
        assert!(!passes || depth(&document) <= NESTING);
        // Four quotation marks in a row can be read in two ways, and the scan takes the safe one.
        assert!(passes || text.contains("[[[[") || text.contains("\"\"\""));
        measure(&document).ok();
        true
    });
    assert!(parsed > 0.05);
}

#[test]
fn the_scan_and_the_json_parser_agree_on_depth() {
    fn depth(value: &serde_json::Value) -> usize {
        let inner: Vec<_> = match value {
            serde_json::Value::Array(items) => items.iter().collect(),
            serde_json::Value::Object(fields) => fields.values().collect(),
            _ => return 0,
        };
        1 + inner.into_iter().map(depth).max().unwrap_or(0)
    }
    let (deep, sample) = (too_deep() + ",", br#"[ "a\"[", "\\", [ 1, {"b\u0022": "]"} ], "", 2 ]"#);
    let parsed = fuzz::run(&[sample], &["\"", "\\", "\\\"", "\",\"", "]", "[", &deep, &deep], 1, |bytes| {
        let (passes, value) = (scan::json(bytes).is_ok(), serde_json::from_slice(bytes));
        value.inspect(|value| assert_eq!(passes, depth(value) <= NESTING)).is_ok()
    });
    assert!(parsed > 0.05);
}

#[test]
fn what_takes_the_shortcut_is_valid() {
    let schema = graphql::builder().finish();
    let words = [
        " ",
        "!",
        "$u",
        "$p",
        "$c",
        "null",
        "1",
        "[]",
        "a: ",
        "ID",
        " = \"x\"",
        "user: \"x\" ",
        "$u: String ",
        "__a: ",
        " @skip(if: true)",
        " { a }",
        "mutation",
        " canAccess ",
    ];
    let variables = json!({ "u": "ada", "c": [{ "permission": "a.b", "user": null }] });
    let taken = fuzz::run(&CHECKS, &words, 2, |bytes| {
        let request = Request::new(String::from_utf8_lossy(bytes)).variables(Variables::from_json(variables.clone()));
        let shortcut = parse_query(&request.query).ok().as_ref().and_then(Shortcut::of);
        // With no session, a valid request gets as far as the first resolver.
        let checks = shortcut.and_then(|shortcut| shortcut.checks(&request));
        checks.map(|_| assert!(finish(schema.execute(request).now_or_never().unwrap()).is_ok())).is_some()
    });
    assert!(taken > 0.005);
}
