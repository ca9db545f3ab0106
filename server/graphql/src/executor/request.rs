//! The parameters of a request, as JSON.

use std::fmt;

use async_graphql::{Name, Request, Variables, indexmap::IndexMap};
use async_graphql_value::ConstValue;
use grantbook_shared::name::quoted;
use serde::{
    Deserialize, Deserializer,
    de::{Error, MapAccess, SeqAccess, Visitor},
};

/// The body of a POST, or the payload of a WebSocket's `subscribe`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Parameters {
    pub query: Option<String>,
    pub operation_name: Option<String>,
    pub variables: Option<JsonObject>,
    pub extensions: Option<JsonObject>,
}

impl Parameters {
    /// Whether it has a document, or stands for one.
    pub fn has_query(&self) -> bool {
        self.query.is_some() || self.persisted_query().is_some()
    }

    pub(super) fn persisted_query(&self) -> Option<&ConstValue> {
        let JsonObject(ConstValue::Object(extensions)) = self.extensions.as_ref()? else { return None };
        extensions.get("persistedQuery").filter(|value| matches!(value, ConstValue::Object(_)))
    }
}

impl From<Parameters> for Request {
    fn from(parameters: Parameters) -> Self {
        let mut request = Self::new(parameters.query.unwrap_or_default());
        request.operation_name = parameters.operation_name.filter(|name| !name.is_empty());
        if let Some(JsonObject(variables)) = parameters.variables {
            request.variables = Variables::from_value(variables);
        }
        request
    }
}

/// An object in which no key is given twice, at any depth. Parsers differ on which of the two counts, so a proxy or a
/// log could see one project and the server another.
pub struct JsonObject(pub ConstValue);

impl<'de> Deserialize<'de> for JsonObject {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match JsonValue::deserialize(deserializer)?.0 {
            object @ ConstValue::Object(_) => Ok(Self(object)),
            _ => Err(D::Error::custom("variables and extensions must be objects")),
        }
    }
}

struct JsonValue(ConstValue);

impl<'de> Deserialize<'de> for JsonValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ValueVisitor).map(Self)
    }
}

struct ValueVisitor;

impl<'de> Visitor<'de> for ValueVisitor {
    type Value = ConstValue;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a JSON value")
    }

    fn visit_unit<E: Error>(self) -> Result<ConstValue, E> {
        Ok(ConstValue::Null)
    }

    fn visit_bool<E: Error>(self, value: bool) -> Result<ConstValue, E> {
        Ok(value.into())
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<ConstValue, E> {
        Ok(value.into())
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<ConstValue, E> {
        Ok(value.into())
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<ConstValue, E> {
        Ok(value.into())
    }

    fn visit_str<E: Error>(self, value: &str) -> Result<ConstValue, E> {
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<ConstValue, A::Error> {
        let mut items = Vec::new();
        while let Some(JsonValue(item)) = list.next_element()? {
            items.push(item);
        }
        Ok(ConstValue::List(items))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<ConstValue, A::Error> {
        let mut fields = IndexMap::new();
        while let Some((name, JsonValue(value))) = object.next_entry::<Name, _>()? {
            if let (index, Some(_)) = fields.insert_full(name, value) {
                return Err(A::Error::custom(format!("the key {} is given twice", quoted(&fields.keys()[index]))));
            }
        }
        Ok(ConstValue::Object(fields))
    }
}
