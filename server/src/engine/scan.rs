//! Looks at a text before a parser does, since parsers recurse and take many times the text's size in memory.

use grantbook_shared::{
    Code, Result,
    limits::{NAME_LENGTH, NESTING, TOKENS},
};

#[derive(Default)]
struct Count {
    tokens: usize,
    depth: usize,
}

impl Count {
    fn token(&mut self, first: u8) -> Result<()> {
        self.tokens += 1;
        match first {
            b'{' | b'[' | b'(' => self.depth += 1,
            b'}' | b']' | b')' => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        if self.depth > NESTING {
            return Err(Code::LimitExceeded.because(format!("Brackets nest at most {NESTING} levels deep.")));
        }
        if self.tokens > TOKENS {
            return Err(Code::LimitExceeded
                .because(format!("A document has at most {TOKENS} tokens, and variables as many values.")));
        }
        Ok(())
    }
}

/// The length of the string that `text` starts with. One that is not closed takes the rest.
fn string(text: &[u8], quote: &[u8], escaped: impl Fn(&[u8]) -> usize) -> usize {
    let mut at = quote.len();
    while at < text.len() && !text[at..].starts_with(quote) {
        at += if text[at] == b'\\' { escaped(&text[at..]) } else { 1 };
    }
    (at + quote.len()).min(text.len())
}

pub fn graphql(document: &str) -> Result<()> {
    let (mut rest, mut count) = (document.as_bytes(), Count::default());
    while let Some(&first) = rest.first() {
        let run = |goes_on: fn(&u8) -> bool| 1 + rest[1..].iter().take_while(|byte| goes_on(byte)).count();
        let length = match first {
            b' ' | b'\t' | b'\n' | b'\r' | b',' => {
                rest = &rest[1..];
                continue;
            }
            b'#' => run(|byte| !b"\n\r".contains(byte)),
            b'"' if rest.starts_with(b"\"\"\"") => {
                // The parser would read an unclosed one as other strings, and what follows them as code.
                let escaped = |text: &[u8]| if text.starts_with(b"\\\"\"\"") { 4 } else { 1 };
                let length = string(rest, b"\"\"\"", escaped);
                if length == rest.len() {
                    return Err(Code::Invalid.because("The document ends in a block string."));
                }
                length
            }
            b'"' => string(rest, b"\"", |_| 2),
            _ if first.is_ascii_alphanumeric() || first == b'_' => {
                run(|byte| byte.is_ascii_alphanumeric() || *byte == b'_')
            }
            _ => 1,
        };
        if length > NAME_LENGTH && !b"#\"".contains(&first) {
            return Err(
                Code::LimitExceeded.because(format!("A name in a document has at most {NAME_LENGTH} characters."))
            );
        }
        count.token(first)?;
        rest = &rest[length..];
    }
    Ok(())
}

pub fn json(mut rest: &[u8]) -> Result<()> {
    let mut count = Count::default();
    while let Some(&first) = rest.first() {
        if b"{}[],".contains(&first) {
            count.token(first)?;
        }
        rest = &rest[if first == b'"' { string(rest, b"\"", |_| 2) } else { 1 }..];
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_count_only_outside_strings_and_comments() {
        let (open, close) = ("[".repeat(100), "]".repeat(100));
        for text in [
            format!("\"{open}\""),
            format!("\"\\\"{open}\""),
            format!("\"\"\"\\\"\"\"\"{open}\"\"\""),
            format!("#{open}\n1"),
        ] {
            assert_eq!(graphql(&format!("{{ a(b: {text}) }}")), Ok(()), "{text}");
        }
        for before in ["", "\"\\\\\"", "\"\"\"\\\\ \"\"\"", "#\r", "\"#\"", &format!("\"{close}\""), "\"\"\"\""] {
            assert!(graphql(&format!("{{ a(b: [{before} {open}")).is_err(), "{before}");
        }
        assert_eq!(json(format!("{{\"a\": \"\\\"{open}\"}}").as_bytes()), Ok(()));
        assert!(json(format!("{{\"a\\\\\": {open}").as_bytes()).is_err());
    }
}
