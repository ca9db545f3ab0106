//! A list of strings that is handed over whole. The library would resolve each item like a field.

use std::borrow::Cow;

use async_graphql::{
    ContextSelectionSet, OutputType, Positioned, ServerResult, Value, async_trait::async_trait, parser::types::Field,
    registry::Registry,
};

pub struct Texts(pub Vec<String>);

#[async_trait]
impl OutputType for Texts {
    fn type_name() -> Cow<'static, str> {
        Vec::<String>::type_name()
    }

    fn create_type_info(registry: &mut Registry) -> String {
        Vec::<String>::create_type_info(registry)
    }

    async fn resolve(&self, _: &ContextSelectionSet<'_>, _: &Positioned<Field>) -> ServerResult<Value> {
        Ok(Value::List(self.0.iter().cloned().map(Value::String).collect()))
    }
}
