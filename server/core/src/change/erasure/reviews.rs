//! Takes a person out of reviews, and out of other people's requests. Their own requests go with their memberships.

use std::sync::Arc;

use grantbook_shared::Result;
use grantbook_store::{
    Db, Store, erasure, lock, retention,
    rows::{AccessRequest, Edited, Listed, Review, ReviewItem},
};

use super::{BATCH, anonymizer::Anonymizer, free_text::SHORTEST};

/// A row that can name people.
trait NamesPeople: Edited + Listed {
    /// The columns that have a user's key.
    const KEYS: &[&str];

    fn anonymize(&mut self, anonymizer: &Anonymizer);
}

impl NamesPeople for AccessRequest {
    const KEYS: &[&str] = &[];

    fn anonymize(&mut self, anonymizer: &Anonymizer) {
        for text in self.note.iter_mut().chain([&mut self.reason]) {
            *text = anonymizer.text(self.organization_id, text);
        }
    }
}

impl NamesPeople for Review {
    const KEYS: &[&str] = &["started_by", "finished_by"];

    fn anonymize(&mut self, anonymizer: &Anonymizer) {
        self.name = anonymizer.text(self.organization_id, &self.name);
        if let Some(pseudonym) = anonymizer.replace_key(&mut self.started_by) {
            (self.started_by_name, self.starter_id) = (pseudonym, None);
        }
        self.finished_by_name = anonymizer.replace_key(&mut self.finished_by).or(self.finished_by_name.take());
    }
}

impl NamesPeople for ReviewItem {
    const KEYS: &[&str] = &["user_key", "decided_by"];

    fn anonymize(&mut self, anonymizer: &Anonymizer) {
        if let Some(pseudonym) = anonymizer.replace_key(&mut self.user_key) {
            (self.user_name, self.username, self.email) = (Some(pseudonym), None, None);
        }
        self.decided_by_name = anonymizer.replace_key(&mut self.decided_by).or(self.decided_by_name.take());
        self.note = self.note.take().map(|note| anonymizer.text(self.organization_id, &note));
    }
}

pub async fn rewrite(
    store: &Store,
    anonymizer: &Arc<Anonymizer>,
    keys: &[String],
    mut names: Vec<String>,
) -> Result<()> {
    names.retain(|name| name.len() >= SHORTEST);
    rewrite_rows::<AccessRequest>(store, anonymizer, keys, &names).await?;
    rewrite_rows::<Review>(store, anonymizer, keys, &names).await?;
    rewrite_rows::<ReviewItem>(store, anonymizer, keys, &names).await
}

async fn rewrite_rows<R: NamesPeople>(
    store: &Store,
    anonymizer: &Arc<Anonymizer>,
    keys: &[String],
    names: &[String],
) -> Result<()> {
    let (keys, names) = (keys.to_vec(), names.to_vec());
    let found = store.read(move |db| erasure::rows_naming::<R>(db, R::KEYS, &keys, &names)).await?;
    for batch in found.chunk_by(|one, other| one.organization == other.organization).flat_map(|own| own.chunks(BATCH)) {
        let (batch, anonymizer) = (batch.to_vec(), anonymizer.clone());
        let step = move |db: &mut Db| {
            // A reviewer's change must neither be lost, nor write back what this takes out.
            lock::share_instance(db)?;
            lock::organization(db, batch[0].organization)?;
            for before in R::load(db, &batch)? {
                let mut row = before.clone();
                row.anonymize(&anonymizer);
                if row != before {
                    row.touch(0);
                    row.update(db)?;
                }
            }
            Ok(false)
        };
        retention::edit_log_in_steps(store, step).await?;
    }
    Ok(())
}
