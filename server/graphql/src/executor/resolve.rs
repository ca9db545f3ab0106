//! Sets async-graphql up to run a plan, and puts its responses right.

use std::sync::Arc;

use async_graphql::{
    PathSegment, Response, ServerError, ServerResult, ValidationResult, Value,
    async_trait::async_trait,
    extensions::{Extension, ExtensionContext, ExtensionFactory, NextResolve, NextValidation, ResolveInfo},
};

use super::{
    budget,
    rejection::{ERRORS, invalid},
};
use crate::schema;

pub fn schema() -> schema::Schema {
    schema::builder().extension(Corrections).finish()
}

/// It keeps the budget too, since each further extension would cost every value a call.
struct Corrections;

impl ExtensionFactory for Corrections {
    fn create(&self) -> Arc<dyn Extension> {
        Arc::new(Self)
    }
}

/// The path of the field that failed. Each list that the error passes on its way up overwrites it with its own.
struct Origin(Vec<PathSegment>);

#[async_trait]
impl Extension for Corrections {
    /// A plan comes from a valid document. The library would refuse an object whose fields were all skipped.
    async fn validation(
        &self,
        _: &ExtensionContext<'_>,
        _: NextValidation<'_>,
    ) -> Result<ValidationResult, Vec<ServerError>> {
        Ok(ValidationResult { cache_control: Default::default(), complexity: 0, depth: 0 })
    }

    async fn resolve(
        &self,
        ctx: &ExtensionContext<'_>,
        info: ResolveInfo<'_>,
        next: NextResolve<'_>,
    ) -> ServerResult<Option<Value>> {
        budget::metered(ctx, info, next).await.map_err(|mut error| {
            if error.source::<Origin>().is_none() && !error.path.is_empty() {
                error.source = Some(Arc::new(Origin(error.path.clone())));
            }
            error
        })
    }
}

/// Gives every error its true path and a code.
pub fn finish(mut response: Response) -> Response {
    let errors = std::mem::take(&mut response.errors);
    for mut error in errors.into_iter().take(ERRORS) {
        if let Some(Origin(path)) = error.source() {
            error.path = path.clone();
        }
        response.errors.push(if error.extensions.is_none() { invalid(error) } else { error });
    }
    response
}
