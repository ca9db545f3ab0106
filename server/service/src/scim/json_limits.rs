//! Cuts out of a request's JSON the values that are too much for the parser, so that a removal beside one is still read.

use grantbook_shared::{Code, Error};

use super::{FirstError, INVALID_SYNTAX, invalid};

/// These hold a Group of some 60,000. Each object takes 600 bytes once it is parsed, and each other value 32.
const MAX_OBJECTS: usize = 60_000;
const MAX_VALUES: usize = 300_000;
const MAX_DEPTH: usize = 64;

/// Stands where a value was cut out. No attribute takes it for an id, a list, a flag or the absence of a value.
const PLACEHOLDER: &str = "-1";

/// An object or a list in the output, with all that is in it.
#[derive(Clone, Copy)]
struct Container {
    start: usize,
    end: usize,
    objects: usize,
    commas: usize,
}

impl Container {
    fn is_too_large(&self) -> bool {
        self.objects > MAX_OBJECTS || self.commas > MAX_VALUES
    }

    /// Overwrites it with the placeholder, and leaves the text after it where it is.
    fn cut_out(&self, output: &mut [u8]) {
        output[self.start..self.end].fill(b' ');
        output[self.start..][..PLACEHOLDER.len()].copy_from_slice(PLACEHOLDER.as_bytes());
    }
}

/// The text with a placeholder for each value that is nested too deeply, is too large, or is a number out of range. Each
/// such value is noted as a `problem`. Text that is no JSON stays so, unless the fault is inside such a value.
pub fn replace_unparsable_values(text: &[u8], problem: &mut FirstError) -> Vec<u8> {
    // Each open container stands beside the containers that are its attributes.
    let (mut output, mut open) = (Vec::with_capacity(text.len()), Vec::<(Container, Vec<Container>)>::new());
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
            b'{' | b'[' => open.push((Container { start: output.len(), end: 0, objects: 1, commas: 0 }, Vec::new())),
            b',' => open.last_mut().into_iter().for_each(|(container, _)| container.commas += 1),
            _ => {}
        }
        output.extend_from_slice(token);
        let Some((mut closed, mut attributes)) = open.pop_if(|_| matches!(token[0], b'}' | b']')) else { continue };
        closed.end = output.len();
        if closed.is_too_large() {
            problem.note(too_large());
        }
        // A list is cut out whole, since a part of a Group's members would pass for all of them.
        attributes.sort_by_key(|attribute| attribute.objects * (MAX_VALUES / MAX_OBJECTS) + attribute.commas);
        while let Some(largest) = attributes.pop_if(|_| closed.is_too_large()) {
            largest.cut_out(&mut output);
            (closed.objects, closed.commas) = (closed.objects - largest.objects, closed.commas - largest.commas);
        }
        if closed.is_too_large() {
            closed.cut_out(&mut output);
        } else if let Some((parent, attributes)) = open.last_mut() {
            (parent.objects, parent.commas) = (parent.objects + closed.objects, parent.commas + closed.commas);
            attributes.extend((output[parent.start] == b'{').then_some(closed));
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
    str::from_utf8(number).ok().is_some_and(|text| text.parse::<f64>().is_ok())
        && serde_json::from_slice::<f64>(number).is_err()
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
