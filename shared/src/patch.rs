use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// What to do with an optional text: left out it is kept, null clears it, and a string sets it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Patch {
    /// Leave it as it is.
    #[default]
    Keep,
    /// Remove it.
    Clear,
    /// Replace it.
    Set(String),
}

impl Patch {
    /// Whether it changes nothing.
    pub fn is_keep(&self) -> bool {
        *self == Self::Keep
    }

    /// The new text, if it sets one.
    pub fn value(&self) -> Option<&str> {
        match self {
            Self::Set(text) => Some(text),
            Self::Keep | Self::Clear => None,
        }
    }

    /// Sets `text` if there is one, and otherwise keeps.
    pub fn or_keep(text: Option<String>) -> Self {
        text.map_or(Self::Keep, Self::Set)
    }

    /// Sets `text` if there is one, and otherwise clears.
    pub fn or_clear(text: Option<String>) -> Self {
        text.map_or(Self::Clear, Self::Set)
    }
}

impl Serialize for Patch {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.value().serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Patch {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Option::deserialize(deserializer).map(Self::or_clear)
    }
}

#[cfg(feature = "server")]
impl schemars::JsonSchema for Patch {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Patch".into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        Option::<String>::json_schema(generator)
    }
}

#[cfg(feature = "server")]
mod graphql {
    use std::borrow::Cow;

    use async_graphql::{InputType, InputValueError, InputValueResult, Value, registry::Registry};

    use super::Patch;

    impl InputType for Patch {
        type RawValueType = Self;

        fn type_name() -> Cow<'static, str> {
            String::type_name()
        }

        fn qualified_type_name() -> String {
            Option::<String>::qualified_type_name()
        }

        fn create_type_info(registry: &mut Registry) -> String {
            Option::<String>::create_type_info(registry)
        }

        fn parse(value: Option<Value>) -> InputValueResult<Self> {
            match value {
                None => Ok(Self::Keep),
                given => Option::parse(given).map(Self::or_clear).map_err(InputValueError::propagate),
            }
        }

        fn to_value(&self) -> Value {
            self.value().map_or(Value::Null, Value::from)
        }

        fn as_raw_value(&self) -> Option<&Self> {
            Some(self)
        }
    }
}
