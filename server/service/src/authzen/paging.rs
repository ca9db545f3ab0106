//! The pages of a search, and their tokens.

use async_graphql_value::ConstValue;
use base64::{Engine as _, engine::general_purpose::URL_SAFE_NO_PAD};
use grantbook_core::auth::secret;
use grantbook_shared::{Code, Result, limits::PAGE};
use grantbook_store::{
    OrgId, RowKey,
    page::{Page, Position, Window},
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::entities::Object;

/// It is its own token. That is only a position: which results there are to page through never depends on it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Paging {
    /// A hash of what is searched for.
    search: String,
    limit: usize,
    after: Option<(String, [i64; 2])>,
}

impl Paging {
    pub fn of(request: Object, search: &str) -> Result<Self> {
        let search = secret::hash(search)[..16].to_owned();
        let Some(page) = request.object("page")? else { return Ok(Self { search, limit: PAGE, after: None }) };
        let limit = match page.get("limit") {
            None => None,
            Some(ConstValue::Number(number)) if number.is_u64() => {
                number.as_u64().map(|limit| limit.min(PAGE as u64) as usize)
            }
            Some(_) => {
                return Err(Code::Invalid.because("The page's \"limit\" must be a whole number, and not negative."));
            }
        };
        let Some(token) = page.text("token")?.filter(|token| !token.is_empty()) else {
            return Ok(Self { search, limit: limit.unwrap_or(PAGE), after: None });
        };
        let earlier: Option<Self> =
            URL_SAFE_NO_PAD.decode(token).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        match earlier.filter(|earlier| earlier.search == search && earlier.limit <= PAGE) {
            // A first page of no results only asked whether there are any.
            Some(earlier) if earlier.limit == 0 => Ok(Self { limit: limit.unwrap_or(PAGE), ..earlier }),
            Some(earlier) if limit.is_none_or(|limit| limit == earlier.limit) => Ok(earlier),
            Some(_) => Err(Code::Invalid.because("A later page must have the limit of the first, or none.")),
            None => Err(Code::Invalid.because("This is not a token of this search.")),
        }
    }

    pub fn window(&self) -> Window {
        let position = |(sort, [organization, id]): (String, [i64; 2])| Position {
            sort,
            key: RowKey::new(OrgId(organization), id),
        };
        Window { first: Some(self.limit), after: self.after.clone().map(position), ..Window::default() }
    }

    /// The page of some names, which are all in memory and in order.
    pub fn cut(&self, mut names: Vec<String>) -> Page<String> {
        names.retain(|name| self.after.as_ref().is_none_or(|(last, _)| name > last));
        let has_more = names.len() > self.limit;
        names.truncate(self.limit);
        let row = |name: String| (Position { sort: name.clone(), ..Position::default() }, name);
        Page { rows: names.into_iter().map(row).collect(), has_more, total: 0 }
    }

    pub fn response<R>(&self, page: &Page<R>, results: Vec<Value>) -> Value {
        let mut next = self.clone();
        if let Some((Position { sort, key }, _)) = page.rows.last() {
            next.after = Some((sort.clone(), [key.organization.0, key.id]));
        }
        let token = if page.has_more { serde_json::to_vec(&next).unwrap_or_default() } else { Vec::new() };
        json!({ "page": { "next_token": URL_SAFE_NO_PAD.encode(token), "count": results.len() }, "results": results })
    }
}
