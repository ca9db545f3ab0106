//! Reading policy documents.

use grantbook_shared::{
    Code, Error, Result,
    limits::{ALIASED_VALUES, FILE_DEPTH},
    v2::Policy,
};
use grantbook_support::memory;
use serde::de::DeserializeOwned;
use serde_saphyr::{Error as YamlError, budget::BudgetBreach};

use super::shape;
use crate::import::allowance::{Allowance, require_at_most, too_many};

/// Up to this size, a document that does not parse is read once more, loosely, to find all its misshapen entries.
const INSPECTED_BYTES: usize = 8 << 20;
/// About what a value and an entry take once they are parsed, and what a value takes when it is read loosely.
const VALUE_BYTES: usize = 24;
const ENTRY_BYTES: usize = 160;
const LOOSE_VALUE_BYTES: usize = 300;

/// Parses a document, which is JSON if it starts like a JSON object and YAML otherwise.
pub fn document(text: &str, allowance: Allowance) -> Result<Policy> {
    if text.trim().is_empty() {
        return Err(Code::Invalid.because("The document is empty."));
    }
    // Neither parser can be stopped on its way, so its memory is reserved first.
    let count = |marks: &[u8]| text.bytes().filter(|byte| marks.contains(byte)).count();
    let values = count(b",:[\n");
    let entries = count(b"{") + text.matches("- ").count();
    memory::reserve(
        text.len() + values.min(allowance.values) * VALUE_BYTES + entries.min(allowance.entries) * ENTRY_BYTES,
    )?;
    read(text, allowance).map_err(|error| {
        // Read loosely, a value takes ten times the memory.
        let allowance = Allowance { values: allowance.values / 10, ..allowance };
        let inspected = (error.code == Code::Invalid
            && text.len() <= INSPECTED_BYTES
            && memory::reserve(values.min(allowance.values) * LOOSE_VALUE_BYTES).is_ok())
        .then(|| read(text, allowance).ok())
        .flatten();
        inspected.and_then(|value| Error::all(shape::problems(&value))).unwrap_or(error)
    })
}

fn read<T: DeserializeOwned>(text: &str, allowance: Allowance) -> Result<T> {
    let is_json = text.trim_start().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"'));
    if is_json { json(text, allowance) } else { yaml(text, allowance.values) }
}

fn json<T: DeserializeOwned>(text: &str, allowance: Allowance) -> Result<T> {
    // One of these stands before each value. Those inside strings are too few to matter.
    let count = |marks: &[u8]| text.bytes().filter(|byte| marks.contains(byte)).count();
    if text.len() > allowance.values.min(allowance.entries) {
        require_at_most(count(b",:[{"), allowance.values, "values")?;
        require_at_most(count(b"{").saturating_sub(2), allowance.entries, "entries")?;
    }
    // Tracking the path is slow, so it is done only for a document that fails.
    serde_json::from_str(text).map_err(|failure| {
        let tracked = serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(text));
        let path =
            tracked.err().map(|failure| failure.path().to_string()).filter(|path| path != "." && !path.contains('?'));
        match path {
            Some(path) => malformed(&failure).on(&path),
            None => malformed(&failure),
        }
    })
}

fn yaml<T: DeserializeOwned>(text: &str, values: usize) -> Result<T> {
    // The parser's defaults suit a configuration file. These grow with the text, and still stop aliases that expand
    // to many times its size.
    let aliased = ALIASED_VALUES + text.len() / 4;
    let budget = serde_saphyr::budget! {
        max_events: 2 * (aliased + text.len()),
        max_nodes: values.min(aliased + text.len()),
        max_aliases: aliased,
        max_anchors: aliased,
        max_depth: FILE_DEPTH,
        max_total_scalar_bytes: 32 * aliased + text.len(),
        enforce_alias_anchor_ratio: false,
    };
    let alias_limits = serde_saphyr::alias_limits! { max_total_replayed_events: aliased };
    let options = serde_saphyr::options! { budget: budget, alias_limits: alias_limits, with_snippet: false };
    serde_saphyr::from_str_with_options(text, options).map_err(|failure| {
        let line = failure.location().map_or(1, |location| location.line());
        let mut cause = &failure;
        while let YamlError::AliasError { error, .. } = cause {
            cause = error;
        }
        // The parser's own messages for these give advice to programmers.
        match cause {
            YamlError::DuplicateMappingKey { .. } => Code::Invalid.because(format!("A field is given twice at line {line}.")),
            YamlError::MultipleDocuments { .. } => Code::Invalid.because(format!("A second document starts at line {line}.")),
            YamlError::Budget { breach: BudgetBreach::Nodes { .. }, .. } if values < aliased + text.len() => too_many(values, "values"),
            YamlError::Budget { .. }
            | YamlError::AliasReplayLimitExceeded { .. }
            | YamlError::AliasExpansionLimitExceeded { .. }
            | YamlError::AliasReplayStackDepthExceeded { .. } => Code::LimitExceeded.because(format!(
                "The document nests deeper than {FILE_DEPTH} levels, or its aliases stand for more than {aliased} values, \
                 at line {line}."
            )),
            _ => malformed(&failure),
        }
    })
}

/// The parsers quote what they did not expect, which may be the whole file.
fn malformed(failure: &impl ToString) -> Error {
    let text: Vec<char> = failure.to_string().replace("u32", "number (write version: 1)").chars().collect();
    let shortened = if text.len() > 400 { [&text[..250], &['…'], &text[text.len() - 100..]].concat() } else { text };
    Code::Invalid.because(String::from_iter(shortened))
}
