//! Batching without timers. Rows that were loaded together stay together, and the first of them to be asked for a
//! field loads it for all. A page therefore costs the same statements whatever its size.

use std::{
    any::Any,
    collections::HashMap,
    ops::Deref,
    sync::{Arc, Mutex, PoisonError},
};

use async_graphql::{Context, ID, OutputType};
use grantbook_core::auth::Readable;
use grantbook_shared::{Code, Result};
use grantbook_store::{
    RowKey,
    listing::Listing,
    node_id::NodeId,
    page::Window,
    rows::{Row, distinct},
};
use tokio::sync::OnceCell;

use super::{
    connection::{Connection, Paging},
    read_access,
};

/// A GraphQL object that stands for a row.
pub trait Entity: OutputType + Clone + 'static {
    type Row: Readable;

    /// The objects, in the same order, as siblings.
    fn all(rows: Vec<Self::Row>) -> Vec<Self>;

    fn one(row: Option<Self::Row>) -> Option<Self> {
        Self::all(row.into_iter().collect()).pop()
    }

    fn by_key(rows: Vec<Self::Row>) -> HashMap<RowKey, Self> {
        rows.iter().map(Row::key).collect::<Vec<_>>().into_iter().zip(Self::all(rows)).collect()
    }
}

type Loaded = Arc<OnceCell<Result<Arc<dyn Any + Send + Sync>>>>;

struct RowBatch<R> {
    rows: Vec<R>,
    /// By the field's address in the operation, which fixes its arguments and all that it selects. Its place in the
    /// document would not: a fragment's field is merged with other fields wherever it is spread.
    loaded: Mutex<HashMap<usize, Loaded>>,
}

#[derive(Clone)]
pub struct Batched<R> {
    batch: Arc<RowBatch<R>>,
    index: usize,
}

impl<R> Deref for Batched<R> {
    type Target = R;

    fn deref(&self) -> &R {
        &self.batch.rows[self.index]
    }
}

impl<R: Row> Batched<R> {
    pub fn all(rows: Vec<R>) -> impl Iterator<Item = Self> {
        let batch = Arc::new(RowBatch { rows, loaded: Mutex::default() });
        (0..batch.rows.len()).map(move |index| Self { batch: batch.clone(), index })
    }

    /// This row's share of what `load` gets for the whole batch, once.
    async fn share<T: Clone + Send + Sync + 'static>(
        &self,
        ctx: &Context<'_>,
        key: RowKey,
        load: impl Future<Output = Result<HashMap<RowKey, T>>>,
    ) -> Result<Option<T>> {
        let field = std::ptr::from_ref(ctx.item).addr();
        let cell = self.batch.loaded.lock().unwrap_or_else(PoisonError::into_inner).entry(field).or_default().clone();
        let loaded = cell.get_or_init(|| async { Ok(Arc::new(load.await?) as Arc<_>) }).await.clone()?;
        Ok(loaded.downcast_ref::<HashMap<RowKey, T>>().and_then(|all| all.get(&key)).cloned())
    }

    fn keys(&self) -> Vec<RowKey> {
        distinct(self.batch.rows.iter().map(Row::key))
    }

    pub fn node_id(&self) -> ID {
        NodeId::of::<R>(self).into()
    }

    /// The object that this row refers to, if it does.
    pub async fn follow<E: Entity>(
        &self,
        ctx: &Context<'_>,
        reference: impl Fn(&R) -> Option<RowKey>,
    ) -> Result<Option<E>> {
        let load = async {
            let references = distinct(self.batch.rows.iter().filter_map(&reference));
            Ok(E::by_key(read_access(ctx).await?.follow(references).await?))
        };
        self.share(ctx, reference(self).unwrap_or_default(), load).await
    }

    /// The object that this row always refers to.
    pub async fn parent<E: Entity>(&self, ctx: &Context<'_>, reference: fn(&R) -> RowKey) -> Result<E> {
        let gone = || Code::NotFound.because(format!("The {} was deleted during this request.", E::Row::KIND.noun()));
        self.follow(ctx, |row| Some(reference(row))).await?.ok_or_else(gone)
    }

    /// A page of the list that hangs from this row.
    pub async fn list<E: Entity>(
        &self,
        ctx: &Context<'_>,
        listing: Listing<E::Row>,
        paging: Paging,
    ) -> Result<Connection<E>> {
        let reader = read_access(ctx).await?.reader::<E::Row>();
        reader.require(self.key(), &listing)?;
        let window = paging.window_under(ctx, self.public_key())?;
        let load = async {
            let mut pages = reader.pages(listing, &self.keys(), window).await?;
            let by_public_key =
                self.batch.rows.iter().filter_map(|row| Some((row.public_key(), pages.remove(&row.key())?)));
            Ok(Connection::all(ctx, &paging, by_public_key.collect()))
        };
        Ok(self.share(ctx, self.public_key(), load).await?.unwrap_or_else(|| Connection::empty(&paging)))
    }

    /// The first object of the list that hangs from this row.
    pub async fn first<E: Entity>(&self, ctx: &Context<'_>, listing: Listing<E::Row>) -> Result<Option<E>> {
        let reader = read_access(ctx).await?.reader::<E::Row>();
        reader.require(self.key(), &listing)?;
        let load = async {
            let pages = reader.pages(listing, &self.keys(), Window { first: Some(1), ..Window::default() }).await?;
            let firsts = pages.into_iter().filter_map(|(parent, page)| Some((parent, page.rows.into_iter().next()?.1)));
            let (parents, rows): (Vec<RowKey>, Vec<E::Row>) = firsts.unzip();
            Ok(parents.into_iter().zip(E::all(rows)).collect())
        };
        self.share(ctx, self.key(), load).await
    }
}
