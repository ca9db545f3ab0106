/// A value of GraphQL's type `ID`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, serde::Serialize)]
#[non_exhaustive]
pub struct OpaqueId(pub String);

impl OpaqueId {
    /// The id with this text.
    pub fn new(id: String) -> Self {
        Self(id)
    }
}

#[cfg(feature = "server")]
mod server {
    use std::borrow::Cow;

    use async_graphql::{ID, InputType, InputValueError, InputValueResult, Value, registry::Registry};

    use super::OpaqueId;

    impl InputType for OpaqueId {
        type RawValueType = Self;

        fn type_name() -> Cow<'static, str> {
            ID::type_name()
        }

        fn create_type_info(registry: &mut Registry) -> String {
            ID::create_type_info(registry)
        }

        fn parse(value: Option<Value>) -> InputValueResult<Self> {
            ID::parse(value).map(|id| Self(id.0)).map_err(InputValueError::propagate)
        }

        fn to_value(&self) -> Value {
            Value::String(self.0.clone())
        }

        fn as_raw_value(&self) -> Option<&Self> {
            Some(self)
        }
    }
}

/// A change to undo.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "server", derive(async_graphql::InputObject))]
#[cfg_attr(feature = "client", derive(serde::Serialize), serde(rename_all = "camelCase"))]
#[non_exhaustive]
pub struct UndoChangeInput {
    /// The `changeId` of its outcome, or of one of its audit entries.
    pub change_id: OpaqueId,
}

impl UndoChangeInput {
    /// The input for the change with this id.
    pub fn new(change_id: String) -> Self {
        Self { change_id: OpaqueId(change_id) }
    }
}
