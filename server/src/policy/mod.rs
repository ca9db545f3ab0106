//! Reading policy documents.

use encoding_rs::{Encoding, UTF_8};
use grantbook_shared::{Code, Error, Result, policy::Policy};

/// Parses a document, which is JSON if it starts like a JSON object and YAML otherwise.
pub fn parse(bytes: &[u8]) -> Result<Policy> {
    let text = decode(bytes)?;
    match text.trim_start().strip_prefix('{').map(str::trim_start) {
        _ if text.trim().is_empty() => Err(Code::Invalid.because("The document is empty.")),
        Some(rest) if rest.starts_with('"') => json(&text),
        _ => yaml(&text),
    }
}

/// UTF-8, or what a byte-order mark says. Any other encoding would be a guess, and could misread a name.
fn decode(bytes: &[u8]) -> Result<std::borrow::Cow<'_, str>> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    text.filter(|text| !text.contains('\0')).ok_or_else(|| {
        let valid = &bytes[..Encoding::utf8_valid_up_to(bytes)];
        let line = 1 + valid.iter().take_while(|&&byte| byte != 0).filter(|&&byte| byte == b'\n').count();
        Code::Invalid.because(format!("Line {line} is not {} text. Save the file as UTF-8.", encoding.name()))
    })
}

fn json(text: &str) -> Result<Policy> {
    let mut parser = serde_json::Deserializer::from_str(text);
    let policy = serde_path_to_error::deserialize(&mut parser).map_err(|failure| {
        let path = failure.path().to_string();
        if path == "." { malformed(failure.inner()) } else { malformed(failure.inner()).on(&path) }
    })?;
    parser.end().map_err(malformed).map(|()| policy)
}

fn yaml(text: &str) -> Result<Policy> {
    // The parser's defaults suit a configuration file. These grow with the text, and still stop aliases that expand
    // to many times its size.
    let nodes = 1_000_000 + text.len();
    let budget = serde_saphyr::budget! {
        max_events: 2 * nodes,
        max_nodes: nodes,
        max_total_scalar_bytes: 64 * nodes,
        enforce_alias_anchor_ratio: false,
    };
    let options = serde_saphyr::options! { budget: budget, with_snippet: false };
    serde_saphyr::from_str_with_options(text, options).map_err(malformed)
}

fn malformed(failure: impl ToString) -> Error {
    Code::Invalid.because(failure.to_string())
}
