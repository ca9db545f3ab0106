//! Batching without timers. Rows that were loaded together stay together, and the first of them to be asked for a
//! field loads it for all. A page therefore costs the same statements whatever its size.

use std::{
    any::Any,
    collections::HashMap,
    ops::Deref,
    sync::{Arc, Mutex, PoisonError},
};

use async_graphql::{Context, OutputType};
use grantbook_shared::{Code, Result};
use tokio::sync::OnceCell;

use super::{
    connection::{Connection, Paging},
    sight,
};
use crate::{
    auth::Guarded,
    store::{
        Key,
        listing::Listing,
        page::Window,
        rows::{Row, distinct},
    },
};

/// A GraphQL object that stands for a row.
pub trait Entity: OutputType + Clone + 'static {
    type Row: Guarded;

    /// The objects, in the same order, as siblings.
    fn all(rows: Vec<Self::Row>) -> Vec<Self>;

    fn one(row: Option<Self::Row>) -> Option<Self> {
        Self::all(row.into_iter().collect()).pop()
    }

    fn by_key(rows: Vec<Self::Row>) -> HashMap<Key, Self> {
        rows.iter().map(Row::key).collect::<Vec<_>>().into_iter().zip(Self::all(rows)).collect()
    }
}

type Loaded = Arc<OnceCell<Result<Arc<dyn Any + Send + Sync>>>>;

struct Family<R> {
    rows: Vec<R>,
    /// By the field's address in the operation, which fixes its arguments and all that it selects. Its place in the
    /// document would not: a fragment's field is merged with other fields wherever it is spread.
    loaded: Mutex<HashMap<usize, Loaded>>,
}

#[derive(Clone)]
pub struct Sibling<R> {
    family: Arc<Family<R>>,
    index: usize,
}

impl<R> Deref for Sibling<R> {
    type Target = R;

    fn deref(&self) -> &R {
        &self.family.rows[self.index]
    }
}

impl<R: Row> Sibling<R> {
    pub fn all(rows: Vec<R>) -> impl Iterator<Item = Self> {
        let family = Arc::new(Family { rows, loaded: Mutex::default() });
        (0..family.rows.len()).map(move |index| Self { family: family.clone(), index })
    }

    /// This row's share of what `load` gets for the whole family, once.
    async fn share<T: Clone + Send + Sync + 'static>(
        &self,
        ctx: &Context<'_>,
        key: Key,
        load: impl Future<Output = Result<HashMap<Key, T>>>,
    ) -> Result<Option<T>> {
        let field = std::ptr::from_ref(ctx.item).addr();
        let cell = self.family.loaded.lock().unwrap_or_else(PoisonError::into_inner).entry(field).or_default().clone();
        let loaded = cell.get_or_init(|| async { Ok(Arc::new(load.await?) as Arc<_>) }).await.clone()?;
        Ok(loaded.downcast_ref::<HashMap<Key, T>>().and_then(|all| all.get(&key)).cloned())
    }

    fn keys(&self) -> Vec<Key> {
        distinct(self.family.rows.iter().map(Row::key))
    }

    /// The object that this row refers to, if it does.
    pub async fn follow<E: Entity>(&self, ctx: &Context<'_>, reference: fn(&R) -> Option<Key>) -> Result<Option<E>> {
        let load = async {
            let references = distinct(self.family.rows.iter().filter_map(reference));
            Ok(E::by_key(sight(ctx).await?.follow(references).await?))
        };
        self.share(ctx, reference(self).unwrap_or_default(), load).await
    }

    /// The object that this row always refers to.
    pub async fn parent<E: Entity>(&self, ctx: &Context<'_>, reference: fn(&R) -> Option<Key>) -> Result<E> {
        let gone = || Code::NotFound.because(format!("The {} was deleted during this request.", E::Row::KIND.noun()));
        self.follow(ctx, reference).await?.ok_or_else(gone)
    }

    /// A page of the list that hangs from this row.
    pub async fn list<E: Entity>(
        &self,
        ctx: &Context<'_>,
        listing: Listing<E::Row>,
        paging: Paging,
    ) -> Result<Connection<E>> {
        let pass = sight(ctx).await?.pass::<E::Row>();
        pass.require(self.key(), listing.audience)?;
        let window = paging.window(ctx, self.public_key())?;
        let load = async {
            let mut pages = pass.pages(listing, &self.keys(), window).await?;
            let by_public_key =
                self.family.rows.iter().filter_map(|row| Some((row.public_key(), pages.remove(&row.key())?)));
            Ok(Connection::all(ctx, &paging, by_public_key.collect()))
        };
        Ok(self.share(ctx, self.public_key(), load).await?.unwrap_or_else(|| Connection::empty(&paging)))
    }

    /// The first object of the list that hangs from this row.
    pub async fn first<E: Entity>(&self, ctx: &Context<'_>, listing: Listing<E::Row>) -> Result<Option<E>> {
        let pass = sight(ctx).await?.pass::<E::Row>();
        pass.require(self.key(), listing.audience)?;
        let load = async {
            let pages = pass.pages(listing, &self.keys(), Window { first: Some(1), ..Window::default() }).await?;
            let firsts = pages.into_iter().filter_map(|(parent, page)| Some((parent, page.rows.into_iter().next()?.1)));
            let (parents, rows): (Vec<Key>, Vec<E::Row>) = firsts.unzip();
            Ok(parents.into_iter().zip(E::all(rows)).collect())
        };
        self.share(ctx, self.key(), load).await
    }
}
