//! In a YAML document, a field with nothing after it is left out, and only a written `null` clears.

use std::fmt;

use serde::{
    Deserialize, Deserializer,
    de::{Error, Visitor},
};
use serde_saphyr::{Location, Spanned};

use crate::Patch;

/// The two are the same value to the parser, and differ only in the room that they take in the text.
pub fn keep_if_blank<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Patch, D::Error> {
    let Spanned { value: OptionalText(text), defined, .. } = Spanned::deserialize(deserializer)?;
    let is_blank = defined != Location::UNKNOWN && defined.span().is_empty();
    Ok(if is_blank { Patch::or_keep(text) } else { Patch::or_clear(text) })
}

/// From JSON, `Spanned` hands on a bare string, which `Option<String>` would refuse.
struct OptionalText(Option<String>);

impl<'de> Deserialize<'de> for OptionalText {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_option(Self(None))
    }
}

impl<'de> Visitor<'de> for OptionalText {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a string or null")
    }

    fn visit_none<E: Error>(self) -> Result<Self, E> {
        Ok(Self(None))
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(Some(String::deserialize(deserializer)?)))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self, E> {
        Ok(Self(Some(text.to_owned())))
    }
}
