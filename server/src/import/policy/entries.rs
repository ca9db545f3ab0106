//! A document's lists, and the path of an entry in one.

use grantbook_shared::Error;

pub fn list<T>(entries: &Option<Vec<T>>) -> &[T] {
    entries.as_deref().unwrap_or_default()
}

/// Folds an error's index and field into a path that starts with `list`.
pub fn within(list: &str) -> impl Fn(Error) -> Error {
    move |mut error| {
        let index = error.index.take().map(|index| format!("[{index}]")).unwrap_or_default();
        let field = error.field.take().map(|field| format!(".{field}")).unwrap_or_default();
        error.on(&format!("{list}{index}{field}"))
    }
}
