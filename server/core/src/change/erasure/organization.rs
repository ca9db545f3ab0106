//! Erasing the people of an organization that was deleted. The application's own accounts stay, and so does what other
//! organizations know of them.

use std::sync::Arc;

use grantbook_shared::{
    Code, Result,
    name::{self, quoted},
};
use grantbook_store::{
    Db, OrgId, Store, erasure, retention,
    rows::{Global, GlobalRow, Index, Kind, Organization, Row, User, distinct},
    usage,
};
use serde_json::json;

use super::{BATCH, anonymizer::Anonymizer, names::PersonNames, rewrite};
use crate::change::{journal::Event, tx::Tx};

pub struct DeletedOrganization {
    slug: String,
    /// Of all deleted organizations that had the slug.
    streams: Vec<OrgId>,
    /// The keys of the people whom they added themselves, and who are no members elsewhere.
    generated: Vec<String>,
}

impl DeletedOrganization {
    pub fn find(db: &mut Db, slug: &str) -> Result<Self> {
        let streams = erasure::deleted_organizations(db, slug)?;
        if streams.is_empty() {
            return Err(match Organization::find(db, slug)? {
                Some(_) => {
                    Code::Conflict.because(format!("The organization {} exists. Delete it first.", quoted(slug)))
                }
                None => Kind::Organization.missing(slug),
            }
            .on("organization"));
        }
        let mut keys = Vec::new();
        for &stream in &streams {
            keys.extend(erasure::keys_known_to(db, stream)?.into_iter().filter(|key| name::is_generated(key)));
        }
        let accounts = Index::<User>::load(db, Global, keys.iter().map(String::as_str))?;
        let elsewhere = usage::memberships_of(db, &Vec::from_iter(accounts.into_rows().map(|account| account.id)))?;
        let elsewhere = distinct(elsewhere.into_iter().map(|member| member.user_key));
        let generated = distinct(keys.into_iter().filter(|key| elsewhere.binary_search(key).is_err()));
        Ok(Self { slug: slug.to_owned(), streams, generated })
    }

    pub fn apply(&self, tx: &mut Tx) -> Result<()> {
        // Those with a password have outlived their organization.
        let accounts = Index::<User>::load(tx.db, Global, self.generated.iter().map(String::as_str))?;
        tx.merged_accounts.extend(accounts.into_rows().map(|account| account.key().id));
        let event = Event {
            kind: Kind::Organization,
            subject: self.slug.clone(),
            summary: format!("Erased the people of the deleted organization {}", quoted(&self.slug)),
            before: Some(json!({ "slug": self.slug, "erased": false })),
            after: Some(json!({ "slug": self.slug, "erased": true })),
            mentions: Vec::new(),
        };
        tx.record(None, event)
    }

    /// The organization's own log and history go last, since a repeat reads the keys from those.
    pub async fn rewrite_log(&self, store: &Store) -> Result<()> {
        let of_accounts = Arc::new(Anonymizer::of_person(&self.generated, PersonNames::default())?);
        rewrite(store, &of_accounts, &store.read(erasure::instance_entries_of_generated).await?).await?;
        for keys in self.generated.chunks(BATCH) {
            let (keys, anonymizer) = (keys.to_vec(), of_accounts.clone());
            let step = move |db: &mut Db| {
                keys.iter().try_for_each(|key| erasure::anonymize_history(db, key, &anonymizer.pseudonym(key)))?;
                erasure::delete_sign_ins_of(db, &keys).map(|()| false)
            };
            retention::edit_log_in_steps(store, step).await?;
        }
        let of_everyone = Arc::new(of_accounts.widened_to_everyone());
        for &stream in &self.streams {
            rewrite(store, &of_everyone, &store.read(move |db| erasure::entries_of_stream(db, stream)).await?).await?;
            erasure::delete_history(store, stream).await?;
        }
        Ok(())
    }
}
