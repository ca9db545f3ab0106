//! Parts of sentences that several messages share.

/// "a, b and 3 more", for the first names of a list of `total`.
pub fn some_of(names: &[&str], total: usize) -> String {
    match (names.split_last(), total - names.len()) {
        (Some((last, others)), 0) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        (_, 0) => names.join(", "),
        (_, more) => format!("{} and {more} more", names.join(", ")),
    }
}
