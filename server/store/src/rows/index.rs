//! Rows that were looked up together by name.

use std::collections::HashMap;

use grantbook_shared::Result;

use super::{Named, distinct};
use crate::Db;

/// Rows by name.
pub struct Index<R> {
    rows: HashMap<String, R>,
    /// The present name for each former one.
    renamed: HashMap<String, String>,
}

impl<R: Named> Index<R> {
    pub fn load<'a>(db: &mut Db, namespace: R::Namespace, names: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let names = distinct(names.into_iter().map(R::comparable));
        let rows = R::named(db, namespace, &names.iter().map(AsRef::as_ref).collect::<Vec<_>>())?;
        Ok(Self::of(rows))
    }

    pub fn of(rows: impl IntoIterator<Item = R>) -> Self {
        let rows: HashMap<String, R> = rows.into_iter().map(|row| (row.unique_name().to_owned(), row)).collect();
        let mut renamed = HashMap::new();
        for (name, row) in &rows {
            renamed.extend(row.former_names().map(|former| (R::comparable(former).into_owned(), name.clone())));
        }
        Self { rows, renamed }
    }

    pub fn into_rows(self) -> impl Iterator<Item = R> {
        self.rows.into_values()
    }

    pub fn find(&self, name: &str) -> Option<&R> {
        let name = R::comparable(name);
        self.rows.get(&*name).or_else(|| self.rows.get(self.renamed.get(&*name)?))
    }

    pub fn get(&self, name: &str) -> Result<&R> {
        self.find(name).ok_or_else(|| R::KIND.missing(name))
    }
}
