//! The lists that applications ask for on each page load, as they are answered in batches. A list that is too long for
//! that is left to the questions in [`super::lists`].

use grantbook_shared::Result;
use grantbook_store::{
    Db, Id, OrgId, RowKey,
    batch::{Answer, Names},
    page::Position,
    rows::distinct,
    short_lists::{HolderItem, PermissionKeys, ProjectItem, ScopeSlug, ShortList, WholeList},
};

use super::{
    Subject,
    batched::{self, Authorizer, BatchMode, BatchedRequest, RequestQuestions},
    lists::AccessScope,
};
use crate::auth::{Caller, Credential};

#[derive(Clone, Copy, PartialEq)]
pub enum ListKind {
    EffectivePermissions,
    AccessScope,
    AccessibleProjects,
    PermissionHolders,
}

pub struct ListRequest {
    pub credential: Credential,
    pub kind: ListKind,
    pub subject: Subject,
    pub permission: Option<String>,
}

/// A whole list.
pub enum List {
    Permissions(Vec<String>),
    Scope(AccessScope),
    /// Projects or holders, in the order of their pages.
    Items(Vec<ListItem>),
}

pub struct ListItem {
    pub position: Position,
    /// A project's slug, or a user's key.
    pub key: String,
    /// A project's name.
    pub name: String,
}

impl BatchedRequest for ListRequest {
    /// It is `None` for a list that is left to its question.
    type Answer = Option<List>;
    const MAX_BATCH: usize = 32;

    fn questions(&self) -> impl Iterator<Item = Names<'_>> {
        let Subject { user, username, organization, project } = &self.subject;
        let [user, username, organization, project, permission] =
            [user, username, organization, project, &self.permission].map(Option::as_deref);
        std::iter::once(Names { user, username, organization, project, permission, ..Names::default() })
    }

    fn answer_all(db: &mut Db, requests: &[&Self], mode: BatchMode) -> Result<Vec<Result<Option<Self::Answer>>>> {
        db.checking(|db| {
            let mut batch = Batch { db, requests, mode, answers: requests.iter().map(|_| Ok(None)).collect() };
            batch.answer(ListKind::EffectivePermissions, batched::about_member, permissions)?;
            batch.answer(ListKind::AccessScope, batched::about_member, scope)?;
            batch.answer(ListKind::AccessibleProjects, batched::about_member, projects)?;
            batch.answer(ListKind::PermissionHolders, batched::about_holders, holders)?;
            Ok(batch.answers)
        })
    }
}

struct Batch<'a, 'c> {
    db: &'a mut Db<'c>,
    requests: &'a [&'a ListRequest],
    mode: BatchMode,
    answers: Vec<Result<Option<Option<List>>>>,
}

impl Batch<'_, '_> {
    /// Answers the requests of one kind. `list` is given nothing for one that names something unknown.
    fn answer<Item>(
        &mut self,
        kind: ListKind,
        authorizer: Authorizer,
        list: fn(&Caller, Option<WholeList<Item>>) -> Option<List>,
    ) -> Result<()>
    where
        ShortList<Item>: Answer,
    {
        let of_kind = self.requests.iter().enumerate().filter(|(_, request)| request.kind == kind);
        let (places, requests): (Vec<usize>, Vec<RequestQuestions>) = of_kind
            .map(|(place, it)| {
                (place, RequestQuestions { credential: &it.credential, questions: it.questions().collect() })
            })
            .unzip();
        let answers = batched::answer(self.db, &requests, self.mode, authorizer, |caller, _, mut found| {
            let found: Option<ShortList<Item>> = found.pop()?;
            match found {
                Some(found) => list(caller, Some(found.whole()?)),
                None => list(caller, None),
            }
        })?;
        places.into_iter().zip(answers).for_each(|(place, answer)| self.answers[place] = answer);
        Ok(())
    }
}

fn permissions(_: &Caller, found: Option<WholeList<PermissionKeys>>) -> Option<List> {
    Some(List::Permissions(distinct(
        found.iter().flat_map(|list| &list.1).flat_map(|keys| keys.0.lines()).map(str::to_owned),
    )))
}

fn scope(_: &Caller, found: Option<WholeList<ScopeSlug>>) -> Option<List> {
    Some(List::Scope(AccessScope::of(found.into_iter().flat_map(|list| list.1).map(|slug| slug.0))))
}

fn projects(_: &Caller, found: Option<WholeList<ProjectItem>>) -> Option<List> {
    let (organization, mut projects) = found.unwrap_or_default();
    projects.sort_unstable_by(|one, other| (&one.sort_key, one.id).cmp(&(&other.sort_key, other.id)));
    projects.dedup_by_key(|project| project.id);
    let items = projects.into_iter().map(|it| item(organization, it.id, it.sort_key, it.slug, it.name));
    Some(List::Items(items.collect()))
}

/// An unknown name is an error here, which is left to the question. A `CHECK` key's order does not show names.
fn holders(caller: &Caller, found: Option<WholeList<HolderItem>>) -> Option<List> {
    let (organization, mut holders) = found?;
    holders.sort_unstable_by_key(|holder| holder.id);
    holders.dedup_by_key(|holder| holder.id);
    if caller.is_check_key() {
        holders.iter_mut().for_each(|holder| holder.sort_key = holder.id.to_string());
    } else {
        holders.sort_unstable_by(|one, other| (&one.sort_key, one.id).cmp(&(&other.sort_key, other.id)));
    }
    Some(List::Items(
        holders.into_iter().map(|it| item(organization, it.id, it.sort_key, it.key, String::new())).collect(),
    ))
}

fn item(organization: Id, id: Id, sort: String, key: String, name: String) -> ListItem {
    ListItem { position: Position { sort, key: RowKey::new(OrgId(organization), id) }, key, name }
}
