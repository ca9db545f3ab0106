//! Files, applied with the same functions that the mutations use.

pub mod document;
pub mod roster;

mod leftovers;
mod lint;
mod people;
mod prune;

use grantbook_shared::Error;

fn list<T>(entries: &Option<Vec<T>>) -> &[T] {
    entries.as_deref().unwrap_or_default()
}

/// Folds an error's index and field into a path that starts with `list`.
fn within(list: &str) -> impl Fn(Error) -> Error {
    move |mut error| {
        let index = error.index.take().map(|index| format!("[{index}]")).unwrap_or_default();
        let field = error.field.take().map(|field| format!(".{field}")).unwrap_or_default();
        error.on(&format!("{list}{index}{field}"))
    }
}
