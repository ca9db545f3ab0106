//! Finding names in a text that someone wrote, as whole words and in any case.

use std::ops::Range;

/// A shorter name is more likely an ordinary word.
pub const SHORTEST: usize = 3;
pub const ERASED: &str = "(erased)";

pub fn has_any(text: &str, names: &[String]) -> bool {
    first(text, 0, names).is_some()
}

/// `text` with [`ERASED`] in the place of each name.
pub fn without(text: &str, names: &[String]) -> String {
    let (mut kept, mut next) = (String::new(), 0);
    while let Some(found) = first(text, next, names) {
        kept += &text[next..found.start];
        kept += ERASED;
        next = found.end;
    }
    kept + &text[next..]
}

/// The first name from byte `from` on. Of several that start together, it is the longest.
fn first(text: &str, from: usize, names: &[String]) -> Option<Range<usize>> {
    // Scripts without spaces between words have no case either.
    let joins = |character: char| character.is_lowercase() || character.is_uppercase() || character.is_numeric();
    let mut starts = text.char_indices().map(|(start, _)| start).filter(|&start| start >= from);
    starts.find_map(|start| {
        let ends = names.iter().filter(|name| name.len() >= SHORTEST).filter_map(|name| end_of(text, start, name));
        let end = ends.filter(|&end| !text[end..].starts_with(joins)).max()?;
        (!text[..start].ends_with(joins)).then_some(start..end)
    })
}

/// Where `name` ends, if the text has it at `start`.
fn end_of(text: &str, start: usize, name: &str) -> Option<usize> {
    let mut rest = text[start..].chars();
    let is_there =
        name.chars().all(|wanted| rest.next().is_some_and(|found| found.to_lowercase().eq(wanted.to_lowercase())));
    is_there.then(|| text.len() - rest.as_str().len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn whole_names_go_in_any_case() {
        let names = ["ada", "Ada Müller", "ada@example.com", "王芳", "to"].map(str::to_owned);
        let text = "ADA MÜLLER (ada@example.com) moved to Canada, said Ada. 请删除王芳的权限";
        assert_eq!(without(text, &names), "(erased) ((erased)) moved to Canada, said (erased). 请删除(erased)的权限");
        assert!(!has_any("Adam went to Nevada", &names));
    }
}
