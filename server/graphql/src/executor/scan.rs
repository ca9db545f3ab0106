//! Counts a text's tokens before a parser sees it, since parsers recurse and take many times its size in memory.

use apollo_parser::{Lexer, TokenKind};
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
    fn token(&mut self, text: &[u8]) -> Result<()> {
        self.tokens += 1;
        match text {
            b"{" | b"[" | b"(" => self.depth += 1,
            b"}" | b"]" | b")" => self.depth = self.depth.saturating_sub(1),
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

/// The document with a space for each comma between its tokens. Commas mean nothing, but the parser refuses some and
/// takes memory for each.
pub fn graphql(document: &str) -> Result<String> {
    let mut count = Count::default();
    let mut fields = InputFields::default();
    let mut spaced = document.as_bytes().to_vec();
    for token in Lexer::new(document) {
        // The parser reports what is no token.
        let Ok(token) = token else {
            count.token(b"")?;
            continue;
        };
        let text = token.data();
        match token.kind() {
            TokenKind::Whitespace | TokenKind::Eof => {}
            TokenKind::Comma => spaced[token.index()] = b' ',
            TokenKind::Comment => count.token(b"")?,
            TokenKind::Name | TokenKind::Int | TokenKind::Float if text.len() > NAME_LENGTH => {
                let message = format!("A name in a document has at most {NAME_LENGTH} characters.");
                return Err(Code::LimitExceeded.because(message));
            }
            // The lexer misses one at the very start of a string.
            TokenKind::StringValue if text.starts_with("\"\n") || text.starts_with("\"\r") => {
                return Err(Code::Invalid.because("A string has a line end in it. Write \\n, or use a block string."));
            }
            kind => {
                count.token(text.as_bytes())?;
                fields.token(kind, text)?;
            }
        }
    }
    String::from_utf8(spaced).map_err(|_| Code::Internal.because("A comma was not where its token said."))
}

/// Refuses an argument or an input field without a value. The parser drops it in silence, so that `dryRun` or
/// `{project}` would mean a real change, or one to the whole organization.
#[derive(Default)]
struct InputFields<'a> {
    /// The brackets that are open, from the first parenthesis on.
    open: Vec<TokenKind>,
    previous: Option<TokenKind>,
    /// The name that a colon must follow.
    pending: Option<&'a str>,
}

impl<'a> InputFields<'a> {
    fn token(&mut self, kind: TokenKind, text: &'a str) -> Result<()> {
        use TokenKind::*;
        if let Some(name) = self.pending.take()
            && kind != Colon
        {
            return Err(Code::Invalid.because(format!("{name} has no value. Write it as {name}: VALUE.")));
        }
        let is_value = matches!(self.previous, Some(Colon | Dollar | Eq | At));
        match kind {
            LParen => self.open.push(kind),
            LCurly | LBracket if !self.open.is_empty() => self.open.push(kind),
            RParen | RCurly | RBracket => {
                self.open.pop();
            }
            Name if !is_value && matches!(self.open.last(), Some(LParen | LCurly)) => self.pending = Some(text),
            _ => {}
        }
        self.previous = Some(kind);
        Ok(())
    }
}

pub fn json(text: &[u8]) -> Result<()> {
    let mut count = Count::default();
    let mut bytes = text.iter();
    let mut in_string = false;
    while let Some(&byte) = bytes.next() {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' if in_string => {
                bytes.next();
            }
            b'{' | b'}' | b'[' | b']' | b',' if !in_string => count.token(&[byte])?,
            _ => {}
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use grantbook_support::fuzz;

    use super::*;

    #[test]
    fn brackets_count_only_outside_strings_and_comments() {
        let open = "[".repeat(100);
        let close = "]".repeat(100);
        for text in [
            format!("\"{open}\""),
            format!("\"\\\"{open}\""),
            format!("\"\"\"\\\"\"\"\"{open}\"\"\""),
            format!("#{open}\n1"),
        ] {
            assert!(graphql(&format!("{{ a(b: {text}) }}")).is_ok(), "{text}");
        }
        for before in ["", "\"\\\\\"", "\"\"\"\\\\ \"\"\"", "#\r", "\"#\"", &format!("\"{close}\"")] {
            assert!(graphql(&format!("{{ a(b: [{before} {open}")).is_err(), "{before}");
        }
        assert_eq!(json(format!("{{\"a\": \"\\\"{open}\"}}").as_bytes()), Ok(()));
        assert!(json(format!("{{\"a\\\\\": {open}").as_bytes()).is_err());
    }

    #[test]
    fn fuzz_the_scan_and_the_json_parser_agree_on_depth() {
        fn depth(value: &serde_json::Value) -> usize {
            let inner: Vec<_> = match value {
                serde_json::Value::Array(items) => items.iter().collect(),
                serde_json::Value::Object(fields) => fields.values().collect(),
                _ => return 0,
            };
            1 + inner.into_iter().map(depth).max().unwrap_or(0)
        }
        let deep = "[".repeat(NESTING) + &"]".repeat(NESTING) + ",";
        let sample = br#"[ "a\"[", "\\", [ 1, {"b\u0022": "]"} ], "", 2 ]"#;
        let parsed = fuzz::run(&[sample], &["\"", "\\", "\\\"", "\",\"", "]", "[", &deep, &deep], 1, |bytes| {
            let passes = json(bytes).is_ok();
            let value = serde_json::from_slice(bytes);
            value.inspect(|value| assert_eq!(passes, depth(value) <= NESTING)).is_ok()
        });
        assert!(parsed > 0.05);
    }
}
