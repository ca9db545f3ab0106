//! A document's lists, and the path of an entry in one.

use grantbook_shared::{Error, v2::Policy};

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

/// The entries of a document's organizations, with each place in a team and each permission of a role.
pub fn count(policy: &Policy) -> usize {
    let mut count = 0;
    for entry in list(&policy.organizations) {
        count += list(&entry.projects).len() + list(&entry.members).len();
        count += list(&entry.assignments).len() + list(&entry.grants).len();
        count += list(&entry.teams).iter().map(|team| 1 + list(&team.members).len()).sum::<usize>();
        count += list(&entry.roles).iter().map(|role| 1 + list(&role.permissions).len()).sum::<usize>();
    }
    count
}
