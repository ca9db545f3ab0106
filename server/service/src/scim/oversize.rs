//! Cuts out of a request's JSON the values that are too much for the parser, so that a removal beside one is still read.

use grantbook_shared::{Code, Error};

use super::{FirstError, INVALID_SYNTAX, invalid};

/// These hold a Group of some 60,000. Each object takes 600 bytes once it is parsed, and each other value 32.
const MAX_OBJECTS: usize = 60_000;
const MAX_VALUES: usize = 300_000;
const MAX_DEPTH: usize = 64;

/// Stands where a value was cut out. No attribute takes it for a list, a flag or the absence of a value.
const PLACEHOLDER: &str = "\"\u{fffd}\"";

/// An object or a list that has not ended yet.
struct OpenValue {
    /// Where it begins in the output.
    start: usize,
    objects: usize,
    values: usize,
}

/// The text with a placeholder for each value that is nested too deeply, is too large, or is a number out of range. Each
/// such value is noted as a `problem`. Text that is no JSON stays so, unless the fault is inside such a value.
pub fn replace_unparsable_values(text: &[u8], problem: &mut FirstError) -> Vec<u8> {
    let (mut output, mut open) = (Vec::with_capacity(text.len()), Vec::<OpenValue>::new());
    let mut tokens = Tokens(text);
    while let Some(token) = tokens.next() {
        match token[0] {
            b'{' | b'[' if open.len() == MAX_DEPTH => {
                tokens.skip_to_closing_bracket();
                problem.note(invalid(INVALID_SYNTAX, format!("The body nests more than {MAX_DEPTH} levels deep.")));
                output.extend(PLACEHOLDER.bytes());
                continue;
            }
            b'-' | b'0'..=b'9' if is_out_of_range(token) => {
                problem.note(invalid(INVALID_SYNTAX, "The body has a number that is out of range."));
                output.extend(PLACEHOLDER.bytes());
                continue;
            }
            b'{' | b'[' => open.push(OpenValue { start: output.len(), objects: 1, values: 0 }),
            b',' => open.last_mut().into_iter().for_each(|value| value.values += 1),
            _ => {}
        }
        output.extend_from_slice(token);
        let Some(closed) = open.pop_if(|_| matches!(token[0], b'}' | b']')) else { continue };
        if closed.objects > MAX_OBJECTS || closed.values > MAX_VALUES {
            problem.note(too_large());
            output.truncate(closed.start);
            output.extend(PLACEHOLDER.bytes());
        } else if let Some(parent) = open.last_mut() {
            parent.objects += closed.objects;
            parent.values += closed.values;
        }
    }
    output
}

fn too_large() -> Error {
    Code::LimitExceeded.because(format!(
        "A body has at most {MAX_OBJECTS} objects and {MAX_VALUES} values. Add members by several requests."
    ))
}

fn is_out_of_range(number: &[u8]) -> bool {
    str::from_utf8(number).ok().and_then(|text| text.parse::<f64>().ok()).is_some_and(f64::is_infinite)
}

/// The strings and numbers of a text, and each other byte by itself.
struct Tokens<'a>(&'a [u8]);

impl Tokens<'_> {
    fn skip_to_closing_bracket(&mut self) {
        let mut depth = 1_usize;
        for token in self {
            match token[0] {
                b'{' | b'[' => depth += 1,
                b'}' | b']' if depth == 1 => return,
                b'}' | b']' => depth -= 1,
                _ => {}
            }
        }
    }
}

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let length = match self.0.first()? {
            b'"' => {
                let mut end = 1;
                while let Some(&byte) = self.0.get(end).filter(|&&byte| byte != b'"') {
                    end += if byte == b'\\' { 2 } else { 1 };
                }
                self.0.len().min(end + 1)
            }
            b'-' | b'0'..=b'9' => self.0.iter().take_while(|byte| b"+-.0123456789Ee".contains(byte)).count(),
            _ => 1,
        };
        self.0.split_off(..length)
    }
}
