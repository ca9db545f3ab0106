//! What a valid name is, and when two names are the same.

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use crate::{Code, Result, limits};

/// Names that start with this belong to Grantbook.
pub const RESERVED_PREFIX: &str = "grantbook.";
/// The start of the key of a person whom an organization added itself.
pub const GENERATED_KEY_PREFIX: &str = "grantbook.person.";
/// The start of the key that an erased person has in the audit log and in history.
pub const ERASED_KEY_PREFIX: &str = "grantbook.erased.";
/// The system role that every organization has.
pub const OWNER_ROLE: &str = "grantbook.owner";

/// The form in which slugs, role names, profile keys, usernames and emails are compared:
/// trimmed, without case and in NFC.
pub fn fold(name: &str) -> String {
    let name = name.trim();
    if name.is_ascii() {
        return name.to_ascii_lowercase();
    }
    caseless::default_case_fold_str(&name.nfd().collect::<String>()).nfc().collect()
}

/// `text` in quotes for a message: control and invisible characters escaped, and cut if it is longer than any name.
pub fn quoted(text: &str) -> String {
    let mut shown = String::from('"');
    for character in text.chars().take(limits::NAME_LENGTH) {
        let is_hidden = character.is_control() || is_invisible(character);
        if is_hidden { shown.extend(character.escape_default()) } else { shown.push(character) }
    }
    shown + if text.chars().nth(limits::NAME_LENGTH).is_some() { "…\"" } else { "\"" }
}

/// A display name or label, trimmed.
pub fn label(text: &str) -> Result<&str> {
    well_formed(text.trim())
}

/// A new slug, role name, profile key or username, trimmed.
pub fn name(text: &str) -> Result<&str> {
    unreserved(visible(label(text)?)?)
}

/// A new user key, exactly as given.
pub fn user_key(text: &str) -> Result<&str> {
    unreserved(well_formed(text)?)
}

/// A new email address, trimmed. It is one bare address, without a name, a link's scheme or a list's separators.
pub fn email(text: &str) -> Result<&str> {
    let text = stored_email(text)?;
    let is_letter = |character: char| {
        character.is_alphanumeric() || is_combining_mark(character) || "\u{200c}\u{200d}".contains(character)
    };
    let is_made_of =
        |part: &str, signs: &str| !part.is_empty() && part.chars().all(|it| is_letter(it) || signs.contains(it));
    match text.split_once('@') {
        Some((local, domain))
            if is_made_of(local, ".!#$%&'*+-/=?^_`{|}~") && domain.split('.').all(|label| is_made_of(label, "-_")) =>
        {
            Ok(text)
        }
        _ => Err(invalid(text, "is not an email address. Write one address, with nothing around it")),
    }
}

/// An email address as it may be stored, trimmed. Earlier versions took any text with an `@` inside it and no space.
pub fn stored_email(text: &str) -> Result<&str> {
    let text = visible(label(text)?)?;
    match text.rsplit_once('@') {
        Some((local, domain)) if !local.is_empty() && !domain.is_empty() && !text.contains(char::is_whitespace) => {
            Ok(text)
        }
        Some((local, domain)) if !local.is_empty() && !domain.is_empty() => {
            Err(invalid(text, "is not an email address. Write one address, with nothing around it"))
        }
        _ => Err(invalid(text, "is not an email address")),
    }
}

/// A description, which may have several lines.
pub fn description(text: &str) -> Result<&str> {
    let text = text.trim();
    if text.chars().count() > limits::DESCRIPTION_LENGTH {
        return Err(
            Code::Invalid.because(format!("A description has at most {} characters.", limits::DESCRIPTION_LENGTH))
        );
    }
    if text.chars().any(|character| character.is_control() && !matches!(character, '\n' | '\r' | '\t')) {
        return Err(Code::Invalid.because("A description has no control characters but line ends and tabs."));
    }
    Ok(text)
}

/// The resource and the action that a new permission key stands for, unless they are given with it.
pub fn permission_key(key: &str) -> Result<(&str, &str)> {
    permission_word(key).map(split_key)
}

/// A new permission key, resource or action.
pub fn permission_word(text: &str) -> Result<&str> {
    unreserved(visible(well_formed(text)?)?)?;
    if text.contains(',') {
        return Err(invalid(text, "has a comma, which a permission cannot"));
    }
    if text.contains(['\u{2028}', '\u{2029}']) {
        return Err(invalid(text, "has a line end, which a permission cannot"));
    }
    if text.trim() != text {
        return Err(invalid(text, "starts or ends with a space, which a permission cannot"));
    }
    Ok(text)
}

/// Splits a permission key at its last dot, or else at its last colon. Any other is a resource with the action `use`.
pub fn split_key(key: &str) -> (&str, &str) {
    for separator in ['.', ':'] {
        if let Some((resource, action)) = key.rsplit_once(separator)
            && !resource.is_empty()
            && !action.is_empty()
        {
            return (resource.trim(), action.trim());
        }
    }
    (key, "use")
}

/// Whether `key` is one that the server made for a person whom an organization added itself.
pub fn is_generated(key: &str) -> bool {
    key.strip_prefix(GENERATED_KEY_PREFIX)
        .is_some_and(|rest| (1..=64).contains(&rest.len()) && rest.bytes().all(|byte| byte.is_ascii_hexdigit()))
}

fn well_formed(text: &str) -> Result<&str> {
    if text.trim().is_empty() {
        return Err(Code::Invalid.because("A name cannot be empty."));
    }
    if text.chars().count() > limits::NAME_LENGTH {
        return Err(invalid(text, &format!("is longer than {} characters", limits::NAME_LENGTH)));
    }
    if text.contains(char::is_control) {
        return Err(invalid(text, "has a control character"));
    }
    Ok(text)
}

/// Whether it is a soft hyphen, a zero-width space or a mark of direction, which come along with pasted text. The two
/// joiners are not among them, since some scripts are spelt with those.
pub fn is_invisible(character: char) -> bool {
    matches!(
        character,
        '\u{ad}' | '\u{61c}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{feff}'
    )
}

/// With such a character, a name would look like another and not be it.
fn visible(text: &str) -> Result<&str> {
    if text.contains(is_invisible) { Err(invalid(text, "has an invisible character")) } else { Ok(text) }
}

fn unreserved(text: &str) -> Result<&str> {
    if fold(text).starts_with(RESERVED_PREFIX) {
        return Err(invalid(text, &format!("starts with \"{RESERVED_PREFIX}\", which is reserved")));
    }
    Ok(text)
}

fn invalid(text: &str, problem: &str) -> crate::Error {
    Code::Invalid.because(format!("{} {problem}.", quoted(text)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_ignores_case_composition_and_surrounding_space() {
        for (one, other) in [("MÜLLER", " müller "), ("\u{e9}", "E\u{301}"), ("Straße", "STRASSE"), ("ΟΔΟΣ", "οδος")]
        {
            assert_eq!(fold(one), fold(other));
        }
        assert_ne!(fold("müller"), fold("muller"));
    }

    #[test]
    fn punctuation_and_digits_are_ordinary_in_names() {
        for text in ["a/b", "a.b", "a:b", "2024", "100%_'\"", &"é".repeat(255)] {
            assert_eq!(name(text), Ok(text));
        }
    }

    #[test]
    fn empty_long_reserved_and_control_names_are_refused() {
        for text in ["", "  ", &"x".repeat(256), "a\0b", "a\nb", "grantbook.x", " GrantBook.x"] {
            assert_eq!(name(text).unwrap_err().code, Code::Invalid, "{text:?}");
        }
    }

    #[test]
    fn a_name_that_is_looked_up_has_no_invisible_character() {
        for hidden in ['\u{ad}', '\u{200b}', '\u{202e}', '\u{feff}'] {
            let text = format!("a@b{hidden}.c");
            assert!(name(&text).is_err() && email(&text).is_err() && permission_key(&text).is_err());
            assert_eq!(label(&text), Ok(&*text));
        }
        assert_eq!(name("ada\u{200b}").unwrap_err().message, r#""ada\u{200b}" has an invisible character."#);
        assert!(name("علی\u{200c}رضا").is_ok());
    }

    #[test]
    fn a_permission_key_splits_at_its_last_dot_or_else_its_last_colon() {
        for (key, parts) in [
            ("compute.disks.get", ("compute.disks", "get")),
            ("api.posts:read", ("api", "posts:read")),
            ("org:posts:read", ("org:posts", "read")),
            ("edit articles", ("edit articles", "use")),
            (".read", (".read", "use")),
        ] {
            assert_eq!(permission_key(key), Ok(parts));
        }
        for key in ["", " read", "crm.read\u{a0}", "crm.a,b", "a\tb", "grantbook.access.view"] {
            assert!(permission_key(key).is_err(), "{key}");
        }
    }
}
