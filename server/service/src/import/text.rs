//! From bytes to text.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use grantbook_shared::{Code, Result, name::quoted};

/// The text, and a note if its encoding had to be assumed. Without a byte-order mark it is UTF-16 if it starts like
/// that, else UTF-8, and else Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<(Cow<'_, str>, Option<String>)> {
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xD0\xCF\x11\xE0") {
        return Err(Code::Invalid
            .because("This is an archive, or a workbook that is old or has a password. Save the sheet as CSV."));
    }
    let zeros = |parity: usize| {
        bytes.iter().take(400).skip(parity).step_by(2).filter(|&&byte| byte == 0).count() * 8 > bytes.len().min(400)
    };
    let unmarked = if zeros(1) {
        UTF_16LE
    } else if zeros(0) {
        UTF_16BE
    } else {
        UTF_8
    };
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or((unmarked, 0));
    let line_at = |end: usize| 1 + bytes[..end].iter().filter(|&&byte| byte == b'\n').count();
    let (text, note) = match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        Some(text) => (text, None),
        None => {
            let valid = Encoding::utf8_valid_up_to(bytes);
            let name = encoding.name();
            // A file that has UTF-8 letters elsewhere is damaged or mixed, and not in another encoding.
            if encoding != UTF_8 || bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
                let place = if encoding == UTF_8 { format!("Line {}", line_at(valid)) } else { "The file".to_owned() };
                return Err(Code::Invalid
                    .because(format!("{place} is not {name} text. Save the file as UTF-8, or name its encoding.")));
            }
            let text = WINDOWS_1252.decode_without_bom_handling(bytes).0;
            // Western words have few accented letters in a row. Cyrillic, Greek or CJK ones read this way have many.
            if let Some(start) = bytes.windows(4).position(|run| run.iter().all(|&byte| byte >= 0x80)) {
                return Err(Code::Invalid.because(format!(
                    "Line {} is neither UTF-8 nor Windows-1252 text. Save the file as UTF-8, or name its encoding.",
                    line_at(start)
                )));
            }
            (
                text,
                Some(format!(
                    "The file is not UTF-8, so it was read as Windows-1252. Check the letters on line {}.",
                    line_at(valid)
                )),
            )
        }
    };
    if text.contains('\0') {
        return Err(Code::Invalid.because("This is not a text file. Save it as UTF-8 text."));
    }
    Ok((text, note))
}

/// The text in the encoding that the user has named. A file that shows itself to be Unicode is read as that.
pub fn decode_as<'a>(bytes: &'a [u8], label: &str) -> Result<(Cow<'a, str>, Option<String>)> {
    let encoding = Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
        let examples = "windows-1251, koi8-r, shift_jis, gb18030, big5 or euc-kr";
        Code::Invalid.because(format!("The encoding {} is unknown. Name one such as {examples}.", quoted(label)))
    })?;
    let name = encoding.name();
    if Encoding::for_bom(bytes).is_some() || (encoding.is_ascii_compatible() && str::from_utf8(bytes).is_ok()) {
        let note = (encoding != UTF_8 && !bytes.is_ascii())
            .then(|| format!("The file is Unicode text, and was not read as {name}."));
        return Ok((decode(bytes)?.0, note));
    }
    match encoding.decode_without_bom_handling_and_without_replacement(bytes) {
        Some(text) if !text.contains('\0') => Ok((text, None)),
        _ => {
            Err(Code::Invalid
                .because(format!("The file is not {name} text. Name another encoding, or save it as UTF-8.")))
        }
    }
}
