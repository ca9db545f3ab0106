//! "Did you mean…?"

use grantbook_shared::{
    Error,
    name::{RESERVED_PREFIX, fold, quoted},
};

/// How many candidates are looked at, which bounds the cost of a file full of mistakes.
const CANDIDATES: usize = 50_000;

/// The candidate that `name` is most likely a slip of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let name = fold(name);
    let tolerance = (name.chars().count() / 3).clamp(1, 3);
    // A built-in name is also near to itself without its prefix.
    let spellings = candidates.into_iter().take(CANDIDATES).flat_map(|candidate| {
        candidate
            .strip_prefix(RESERVED_PREFIX)
            .into_iter()
            .chain([candidate])
            .map(move |spelling| (spelling, candidate))
    });
    let close = spellings.filter(|(spelling, _)| spelling.len().abs_diff(name.len()) <= 2 * tolerance);
    let scored = close.map(|(spelling, candidate)| (strsim::osa_distance(&name, &fold(spelling)), candidate));
    scored.min().filter(|&(distance, _)| distance <= tolerance).map(|(_, candidate)| candidate)
}

/// `error`, with a suggestion if there is one.
pub fn suggesting<'a>(mut error: Error, name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Error {
    error.message.extend(nearest(name, candidates).map(|nearest| format!(" Did you mean {}?", quoted(nearest))));
    error
}
