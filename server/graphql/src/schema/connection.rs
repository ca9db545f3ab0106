//! Relay connections and their cursors.

use std::{borrow::Cow, collections::HashMap, sync::Arc};

use async_graphql::{Context, Object, OutputType, SimpleObject, TypeName};
use base64::{Engine as _, engine::general_purpose::URL_SAFE_NO_PAD};
use grantbook_shared::{Code, Result, limits};
use grantbook_store::{
    OrgId, RowKey,
    listing::Listing,
    page::{Page, Position, ROOT, Window},
};

use super::{batch::Entity, read_access};

/// The arguments that every list takes.
pub struct Paging {
    pub first: Option<i32>,
    pub after: Option<String>,
    pub search: Option<String>,
}

impl Paging {
    /// What to load for the list that this field is: only what the query selects.
    pub fn window(&self, ctx: &Context<'_>) -> Result<Window> {
        self.window_under(ctx, ROOT)
    }

    /// The window into a list that hangs from `parent`, whose cursors suit no other.
    pub fn window_under(&self, ctx: &Context<'_>, parent: RowKey) -> Result<Window> {
        let first = page_size(self.first)?;
        Window::require_short_search(self.search.as_deref())?;
        let foreign = || Code::Invalid.because("This is not a cursor of this list.").on("after");
        let after =
            self.after.as_deref().map(|cursor| decode_cursor(ctx, parent, cursor).ok_or_else(foreign)).transpose()?;
        let selects = |field| ctx.look_ahead().field(field).exists();
        let first = ["nodes", "edges", "pageInfo"].into_iter().any(selects).then_some(first);
        Ok(Window { first, after, search: self.search.clone(), count: selects("totalCount") })
    }
}

/// The argument `first`.
pub fn page_size(first: Option<i32>) -> Result<usize> {
    match first.map(usize::try_from) {
        None => Ok(limits::DEFAULT_PAGE),
        Some(Ok(first)) if first <= limits::PAGE => Ok(first),
        Some(Ok(_)) => {
            Err(Code::LimitExceeded.because(format!("A page has at most {} items.", limits::PAGE)).on("first"))
        }
        Some(Err(_)) => Err(Code::Invalid.because("A page cannot have a negative size.").on("first")),
    }
}

/// The field, the parent's key, and the position.
type Cursor<'a> = (Cow<'a, str>, [i64; 2], Cow<'a, str>, [i64; 2]);

pub fn encode_cursor(field: &str, parent: RowKey, Position { sort, key }: &Position) -> String {
    let cursor: Cursor = (field.into(), [parent.organization.0, parent.id], sort.into(), [key.organization.0, key.id]);
    URL_SAFE_NO_PAD.encode(serde_json::to_vec(&cursor).unwrap_or_default())
}

/// A cursor is only a position: which rows there are to page through never depends on it.
fn decode_cursor(ctx: &Context<'_>, parent: RowKey, cursor: &str) -> Option<Position> {
    let (field, owner, sort, [organization, id]): Cursor =
        serde_json::from_slice(&URL_SAFE_NO_PAD.decode(cursor).ok()?).ok()?;
    (field == ctx.field().name() && owner == [parent.organization.0, parent.id])
        .then(|| Position { sort: sort.into_owned(), key: RowKey::new(OrgId(organization), id) })
}

/// Where a page lies in its list.
#[derive(Clone, Default, SimpleObject)]
pub struct PageInfo {
    /// Whether more items follow.
    pub has_next_page: bool,
    /// Whether the page starts after a cursor.
    pub has_previous_page: bool,
    /// The cursor of the page's first item.
    pub start_cursor: Option<String>,
    /// The cursor of the page's last item. Pass it as `after` for the next page.
    pub end_cursor: Option<String>,
}

#[derive(Clone)]
pub struct Edge<T> {
    /// It is empty unless the query selects the edges.
    pub cursor: String,
    pub node: T,
}

impl<T: OutputType> TypeName for Edge<T> {
    fn type_name() -> Cow<'static, str> {
        format!("{}Edge", T::type_name()).into()
    }
}

/// An item of a list with its position.
#[Object(name_type)]
impl<T: OutputType> Edge<T> {
    /// Pass it as `after` for the items that follow.
    async fn cursor(&self) -> &str {
        &self.cursor
    }

    /// The item.
    async fn node(&self) -> &T {
        &self.node
    }
}

#[derive(Clone)]
pub struct Connection<T> {
    pub edges: Arc<[Edge<T>]>,
    pub info: PageInfo,
    pub total: i64,
}

impl<T: OutputType> TypeName for Connection<T> {
    fn type_name() -> Cow<'static, str> {
        format!("{}Connection", T::type_name()).into()
    }
}

/// A page of a list.
#[Object(name_type)]
impl<T: OutputType> Connection<T> {
    /// The items.
    async fn nodes(&self) -> Vec<&T> {
        self.edges.iter().map(|edge| &edge.node).collect()
    }

    /// The items with their cursors.
    async fn edges(&self) -> &[Edge<T>] {
        &self.edges
    }

    /// Where this page lies in the list.
    async fn page_info(&self) -> &PageInfo {
        &self.info
    }

    /// How many items the whole list has.
    async fn total_count(&self) -> i64 {
        self.total
    }
}

impl<T> Connection<T> {
    pub fn empty(paging: &Paging) -> Self {
        Self {
            edges: Arc::new([]),
            info: PageInfo { has_previous_page: paging.after.is_some(), ..PageInfo::default() },
            total: 0,
        }
    }

    /// The connection for `page`, with one of `nodes` for each of its rows.
    pub fn new<R>(ctx: &Context<'_>, paging: &Paging, page: &Page<R>, nodes: impl Iterator<Item = T>) -> Self {
        Self::under(ctx, paging, ROOT, page, nodes)
    }

    fn under<R>(
        ctx: &Context<'_>,
        paging: &Paging,
        parent: RowKey,
        page: &Page<R>,
        nodes: impl Iterator<Item = T>,
    ) -> Self {
        let cursor = |(position, _): &(Position, R)| encode_cursor(ctx.field().name(), parent, position);
        let has_edges = ctx.look_ahead().field("edges").exists();
        let cursors = page.rows.iter().map(|row| if has_edges { cursor(row) } else { String::new() });
        let edges: Arc<[Edge<T>]> = cursors.zip(nodes).map(|(cursor, node)| Edge { cursor, node }).collect();
        let info = PageInfo {
            has_next_page: page.has_more,
            has_previous_page: paging.after.is_some(),
            start_cursor: page.rows[..edges.len()].first().map(cursor),
            end_cursor: page.rows[..edges.len()].last().map(cursor),
        };
        Self { edges, info, total: page.total }
    }

    /// A page of a list that is in memory. `from` gives its items from an offset on.
    pub fn computed<I>(ctx: &Context<'_>, paging: &Paging, total: usize, from: impl FnOnce(usize) -> I) -> Result<Self>
    where
        I: Iterator<Item = T>,
    {
        let window = paging.window(ctx)?;
        let start = window.after.and_then(|position| usize::try_from(position.key.id).ok()).unwrap_or(0).min(total);
        let end = total.min(start + window.first.unwrap_or(0));
        let position = |index: usize| Position { sort: String::new(), key: RowKey::global(index as i64 + 1) };
        let page = Page {
            rows: (start..end).map(|index| (position(index), ())).collect(),
            has_more: end < total,
            total: total as i64,
        };
        Ok(Self::new(ctx, paging, &page, from(start)))
    }
}

impl<E: Entity> Connection<E> {
    /// A connection for each parent. The objects of all of them are siblings.
    pub fn all(ctx: &Context<'_>, paging: &Paging, pages: HashMap<RowKey, Page<E::Row>>) -> HashMap<RowKey, Self> {
        let rows = pages.values().flat_map(|page| page.rows.iter().map(|(_, row)| row.clone()));
        let mut nodes = E::all(rows.collect()).into_iter();
        pages.iter().map(|(&parent, page)| (parent, Self::under(ctx, paging, parent, page, nodes.by_ref()))).collect()
    }

    pub fn of(ctx: &Context<'_>, paging: &Paging, page: Page<E::Row>) -> Self {
        let nodes = E::all(page.rows.iter().map(|(_, row)| row.clone()).collect());
        Self::new(ctx, paging, &page, nodes.into_iter())
    }

    /// A page of a list that hangs from nothing.
    pub async fn root(ctx: &Context<'_>, listing: Listing<E::Row>, paging: Paging) -> Result<Self> {
        let reader = read_access(ctx).await?.reader::<E::Row>();
        reader.require_any()?;
        let page = reader.page(listing, paging.window(ctx)?).await?;
        Ok(Self::of(ctx, &paging, page))
    }
}
