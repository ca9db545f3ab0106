//! Parts of sentences that several messages share.

/// "a, b and 3 more", for the first names of a list of `total`.
pub fn some_of(names: &[&str], total: usize) -> String {
    match (names.split_last(), total - names.len()) {
        (Some((last, others)), 0) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        (_, 0) => names.join(", "),
        (_, more) => format!("{} and {more} more", names.join(", ")),
    }
}

/// A name such as `TeamMember` as GraphQL writes a value of an enum.
pub fn screaming_snake_case(name: &str) -> String {
    let mut words = String::new();
    for character in name.chars() {
        if character.is_ascii_uppercase() && !words.is_empty() {
            words.push('_');
        }
        words.push(character.to_ascii_uppercase());
    }
    words
}
