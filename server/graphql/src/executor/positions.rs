//! Lines and columns in a document, for its errors. The parser's own count bytes, and know more line ends than GraphQL.

use apollo_compiler::parser::SourceSpan;
use async_graphql::Pos;

pub struct Positions {
    /// The offset at which each line starts.
    line_starts: Vec<u32>,
    /// The offsets of the bytes that start no character.
    continuations: Vec<u32>,
}

impl Positions {
    pub fn of(text: &str) -> Self {
        let mut positions = Self { line_starts: vec![0], continuations: Vec::new() };
        let bytes = text.as_bytes();
        for (offset, &byte) in bytes.iter().enumerate() {
            if byte == b'\n' || (byte == b'\r' && bytes.get(offset + 1) != Some(&b'\n')) {
                positions.line_starts.push(offset as u32 + 1);
            } else if !text.is_char_boundary(offset) {
                positions.continuations.push(offset as u32);
            }
        }
        positions
    }

    pub fn find(&self, place: Option<SourceSpan>) -> Pos {
        let offset = place.map_or(0, |place| place.offset() as u32);
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let characters_before = |end: u32| end as usize - self.continuations.partition_point(|&at| at < end);
        Pos { line, column: 1 + characters_before(offset) - characters_before(self.line_starts[line - 1]) }
    }
}
