//! A list of a document that is read from the database while it is written.

use std::cell::RefCell;

use grantbook_shared::Result;
use serde::{
    Serialize, Serializer,
    ser::{Error as _, SerializeSeq},
};

pub struct List<'a, T>(RefCell<Box<dyn Iterator<Item = Result<Vec<T>>> + 'a>>);

impl<'a, T> List<'a, T> {
    /// One batch is in memory at a time.
    pub fn of(batches: impl Iterator<Item = Result<Vec<T>>> + 'a) -> Self {
        Self(RefCell::new(Box::new(batches)))
    }
}

impl<T: Serialize> Serialize for List<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut batches = self.0.borrow_mut();
        let mut batches = batches.by_ref().filter(|batch| !batch.as_ref().is_ok_and(Vec::is_empty)).peekable();
        // An empty list is written in another way.
        let mut list = serializer.serialize_seq(batches.peek().is_none().then_some(0))?;
        for batch in batches {
            batch.map_err(S::Error::custom)?.iter().try_for_each(|item| list.serialize_element(item))?;
        }
        list.end()
    }
}
