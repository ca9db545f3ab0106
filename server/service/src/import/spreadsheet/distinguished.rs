//! Groups as Active Directory names them: `CN=Web,OU=Groups,DC=example,DC=com`, with semicolons between several.

use std::collections::HashMap;

use grantbook_shared::{
    Code, Result,
    name::{fold, quoted},
};

/// The distinguished names that a file has had so far, by their common names. All are folded.
#[derive(Default)]
pub struct Groups(HashMap<String, String>);

impl Groups {
    /// The common names in a cell, if it is a list of distinguished names.
    pub fn read(&mut self, cell: &str) -> Result<Option<Vec<String>>> {
        if cell.starts_with("Microsoft.ActiveDirectory.") || cell == "System.Object[]" {
            let advice = "Export the groups joined by semicolons, as with -join ';'.";
            return Err(
                Code::Invalid.because(format!("PowerShell wrote a type's name in place of its groups. {advice}"))
            );
        }
        if common_part(cell).is_none() {
            return Ok(None);
        }
        let mut names = Vec::new();
        for whole in split(cell, &[';', '\n'])
            .into_iter()
            .flat_map(split_at_bars)
            .map(str::trim)
            .filter(|whole| !whole.is_empty())
        {
            let mut parts = split(whole, &[',']).into_iter();
            let name = parts.next().and_then(common_part).and_then(unescaped);
            // A common name after a domain begins the next group, of a list that is joined otherwise.
            let has_another =
                parts.skip_while(|part| !fold(part).starts_with("dc=")).any(|part| fold(part).contains("cn="));
            let Some(name) = name.filter(|_| !has_another) else {
                return Err(Code::Invalid.because(format!("{} is not one group's distinguished name.", quoted(whole))));
            };
            if *self.0.entry(fold(&name)).or_insert_with(|| fold(whole)) != fold(whole) {
                let message = format!("Two different groups are called {}, and would become one team.", quoted(&name));
                return Err(Code::Conflict.because(message));
            }
            names.push(name);
        }
        Ok(Some(names))
    }
}

fn common_part(text: &str) -> Option<&str> {
    text.split_at_checked(3).filter(|(start, _)| start.eq_ignore_ascii_case("CN=")).map(|(_, rest)| rest)
}

/// A bar may be part of a name, so it separates only after a domain.
fn split_at_bars(list: &str) -> Vec<&str> {
    let (mut names, mut start) = (Vec::new(), 0);
    let mut is_in_domain = false;
    for (place, sign) in list.match_indices([',', '|']) {
        if sign == "|" && is_in_domain {
            names.push(&list[start..place]);
            start = place + 1;
        }
        let follows = list[place + 1..].trim_start().get(..3).unwrap_or_default();
        is_in_domain = sign == "," && !list[..place].ends_with('\\') && follows.eq_ignore_ascii_case("DC=");
    }
    names.push(&list[start..]);
    names
}

/// The parts between the `separators` that no backslash escapes.
fn split<'a>(text: &'a str, separators: &[char]) -> Vec<&'a str> {
    let mut is_escaped = false;
    let is_separator = |character: char| {
        let separates = !is_escaped && separators.contains(&character);
        is_escaped = !is_escaped && character == '\\';
        separates
    };
    text.split(is_separator).collect()
}

/// A backslash stands before a sign, or before a byte's two hexadecimal digits (RFC 4514).
fn unescaped(text: &str) -> Option<String> {
    let mut bytes = Vec::new();
    let mut rest = text.as_bytes();
    while let Some((&byte, after)) = rest.split_first() {
        rest = after;
        if byte != b'\\' {
            bytes.push(byte);
        } else if let Some(decoded) = rest.get(..2).and_then(|digits| hex::decode(digits).ok()) {
            bytes.extend(decoded);
            rest = &rest[2..];
        } else {
            bytes.push(*rest.first()?);
            rest = &rest[1..];
        }
    }
    String::from_utf8(bytes).ok()
}
