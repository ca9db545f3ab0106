//! A request's JSON.

use std::{collections::HashSet, fmt};

use grantbook_shared::{Code, Error, Result, name::quoted};
use serde::{
    Deserializer,
    de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor},
};
use serde_json::Value;

use super::{FirstError, INVALID_SYNTAX, ResourceType, json_limits};

/// The attributes that decide whose access is taken away. With one of them or a core schema given twice, nothing can be
/// done.
const REMOVAL_ATTRIBUTES: [&str; 6] = ["active", "members", "operations", "op", "path", "value"];

/// The body's object. Any other attribute that is given twice is noted as a `problem`.
pub fn parse(bytes: &[u8], problem: &mut FirstError) -> Result<Value> {
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
    let bytes = &json_limits::replace_unparsable_values(bytes, problem);
    let failure = match read(bytes, problem) {
        Ok(object @ Value::Object(_)) => return Ok(object),
        Ok(_) => return problem.require_none().and(Err(unreadable("The body must be a JSON object.".to_owned()))),
        Err(failure) => unreadable(format!("The body cannot be read as JSON: {failure}.")),
    };
    // A name that was cut in the middle of a character must not hide a removal beside it.
    problem.note(failure.clone());
    read(without_broken_characters(bytes).as_bytes(), problem).ok().filter(Value::is_object).ok_or(failure)
}

fn read(text: &[u8], problem: &mut FirstError) -> serde_json::Result<Value> {
    DuplicateCheck(problem).deserialize(&mut serde_json::Deserializer::from_slice(text))?;
    serde_json::from_slice(text)
}

fn unreadable(message: String) -> Error {
    Code::Invalid.because(message).on(INVALID_SYNTAX)
}

/// Replaces bytes that are no UTF-8, and each escaped surrogate.
fn without_broken_characters(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    let mut pieces = text.split("\\u");
    let mut mended = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let unit = piece.get(..4).and_then(|digits| u32::from_str_radix(digits, 16).ok());
        let is_surrogate = unit.is_some_and(|unit| char::from_u32(unit).is_none());
        mended.extend(if is_surrogate { ["\\ufffd", &piece[4..]] } else { ["\\u", piece] });
    }
    mended
}

/// Looks through a value for objects that have an attribute twice. Attributes' names ignore case.
struct DuplicateCheck<'a>(&'a mut FirstError);

impl<'de> DeserializeSeed<'de> for DuplicateCheck<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for DuplicateCheck<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a JSON value")
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_bool<E: de::Error>(self, _: bool) -> Result<(), E> {
        Ok(())
    }

    fn visit_i64<E: de::Error>(self, _: i64) -> Result<(), E> {
        Ok(())
    }

    fn visit_u64<E: de::Error>(self, _: u64) -> Result<(), E> {
        Ok(())
    }

    fn visit_f64<E: de::Error>(self, _: f64) -> Result<(), E> {
        Ok(())
    }

    fn visit_str<E: de::Error>(self, _: &str) -> Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        while list.next_element_seed(DuplicateCheck(self.0))?.is_some() {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        let mut seen = HashSet::new();
        while let Some(name) = object.next_key::<String>()? {
            object.next_value_seed(DuplicateCheck(self.0))?;
            if seen.insert(name.to_ascii_lowercase()) {
                continue;
            }
            let twice = format!("{} is given twice", quoted(&name));
            let last_word = name.rsplit(':').next().unwrap_or_default();
            let is_schema =
                [ResourceType::User, ResourceType::Group].iter().any(|kind| kind.schema().eq_ignore_ascii_case(&name));
            if is_schema || REMOVAL_ATTRIBUTES.iter().any(|known| known.eq_ignore_ascii_case(last_word)) {
                return Err(de::Error::custom(twice));
            }
            self.0.note(unreadable(format!("In the body, {twice}.")));
        }
        Ok(())
    }
}
