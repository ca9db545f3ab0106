//! Sentences that the command line and the desktop app both say.

use std::{fmt::Display, path::Path};

use crate::{Code, Error, Result, limits::FILE_BYTES};

/// Refuses a file that is too large to import, before it takes memory.
pub fn require_importable(path: &Path, bytes: u64) -> Result<()> {
    if bytes > FILE_BYTES {
        return Err(Code::LimitExceeded.because(format!(
            "{} is larger than {} GiB.",
            path.display(),
            FILE_BYTES >> 30
        )));
    }
    Ok(())
}

/// The innermost cause of a failed request, which is the one that says what to mend.
pub fn root_cause(failure: &(dyn std::error::Error + 'static)) -> String {
    let mut cause = failure;
    while let Some(source) = cause.source() {
        cause = source;
    }
    cause.to_string()
}

/// The error for a reply that is not in Grantbook's form.
pub fn not_grantbook(address: &str, status: impl Display) -> Error {
    Code::Unavailable.because(format!("{address} does not answer like a Grantbook server ({status})."))
}

/// A field of an audit entry as words: `activeProfile` as "active profile".
pub fn field_as_words(field: &str) -> String {
    let mut words = String::new();
    for letter in field.chars() {
        if letter.is_uppercase() {
            words.push(' ');
        }
        words.extend(letter.to_lowercase());
    }
    words
}

/// "Acme Inc. (acme)", for a reader who sees several tenants. Two of those can have one name.
pub fn name_with_slug(name: &str, slug: &str) -> String {
    if name == slug { slug.to_owned() } else { format!("{name} ({slug})") }
}

/// Who made a change, with the member of the vendor's staff who acted as them.
pub fn actor(name: &str, impersonator: Option<&str>) -> String {
    impersonator.map_or_else(|| name.to_owned(), |impersonator| format!("{name} (impersonated by {impersonator})"))
}
