//! Writing: one request's change to one resource. What it takes away can be applied apart from the rest.

use std::sync::Arc;

use grantbook_shared::Result;
use serde_json::Value;

use super::{
    Problem, ResourceType,
    group_members::{self, MemberEdit, Staffing},
    groups,
    operations::{self, Operation, Verb},
    user_edits, users,
    view::View,
};
use crate::{
    auth::Caller,
    change::{
        Provision, Provisioned,
        tenant::{departures, teams},
        tenant_handle::Tenant,
        tx::Tx,
    },
    store::{
        Id, directory, questions,
        rows::{Member, Team},
    },
};

#[derive(Clone, Copy, PartialEq)]
pub enum Method {
    /// POST, or with an id PUT.
    Whole,
    Patch,
    Delete,
}

pub struct Edit {
    kind: ResourceType,
    /// Without it, the resource is new.
    id: Option<String>,
    method: Method,
    /// All but those about a Group's members.
    operations: Vec<Operation>,
    member_edits: Vec<MemberEdit>,
    problem: Problem,
    view: View,
}

/// How much of an edit is applied.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Everything,
    /// Disabling a User, or taking members out of a Group.
    Removals,
    /// Those, but for the removal of one owner.
    RemovalsButLastOwner,
}

/// An edit, and how much of it to apply.
pub struct EditCommand(pub Arc<Edit>, pub Extent);

impl Edit {
    /// `problem` is what was wrong with the request so far.
    pub fn new(
        kind: ResourceType,
        id: Option<&str>,
        method: Method,
        body: Value,
        view: View,
        mut problem: Problem,
    ) -> Self {
        let mut operations = match method {
            Method::Whole => operations::of_object(kind, Verb::Replace, body, &mut problem),
            Method::Patch => operations::of_patch(kind, body, &mut problem),
            Method::Delete => Vec::new(),
        };
        let about_members =
            Vec::from_iter(operations.extract_if(.., |operation| operation.path.attribute == "members"));
        let mut member_edits =
            Vec::from_iter(about_members.iter().filter_map(|operation| MemberEdit::read(operation, &mut problem)));
        // A whole Group without members has none. A body that is no whole Group says nothing about them.
        let is_whole = method == Method::Whole && problem.is_none() && groups::has_name(&operations);
        if kind == ResourceType::Group && (method == Method::Delete || (is_whole && about_members.is_empty())) {
            member_edits.push(MemberEdit::remove_all());
        }
        Self { kind, id: id.map(str::to_owned), method, operations, member_edits, problem, view }
    }

    /// Fails if the request was refused as it was read.
    pub fn require_readable(&self) -> Result<()> {
        self.problem.require_none()
    }

    /// Whether it disables a User, or may take members out of a Group.
    pub fn has_removals(&self) -> bool {
        let disables = self.kind == ResourceType::User && operations::activity(&self.operations) == Some(false);
        self.id.is_some()
            && (self.method == Method::Delete || disables || self.member_edits.iter().any(MemberEdit::removes))
    }

    /// Whether it can give nobody access, and so goes first as a whole. A User who is disabled gains nothing by a new name.
    pub fn only_removes(&self) -> bool {
        self.has_removals() && !self.member_edits.iter().any(MemberEdit::adds)
    }

    /// The resource that it names, which `find` looks for.
    fn stored<R>(&self, find: impl FnOnce(&str) -> Result<Option<R>>) -> Result<Option<(&str, R)>> {
        self.id.as_deref().map(|id| Ok((id, find(id)?.ok_or_else(|| self.kind.missing(id))?))).transpose()
    }

    fn apply_to_user(&self, tx: &mut Tx, tenant: &Tenant, extent: Extent) -> Result<Provisioned> {
        let shown = |member: &Member, id: &str| Provisioned::Complete(Some(users::show(member, id, &self.view)));
        let Some((id, member)) = self.stored(|id| directory::member(tx.db, tenant.id, id))? else {
            let (id, member) = user_edits::create(tx, tenant, &self.operations)?;
            return Ok(shown(&member, &id));
        };
        match (self.method, extent) {
            (Method::Delete, Extent::Everything) if member.is_managed() => {
                departures::erase(tx, tenant, &member).map(|()| Provisioned::Complete(None))
            }
            // Some clients delete every User whom they do not know, and a suspension can be undone.
            (Method::Delete, Extent::Everything) => {
                user_edits::disable(tx, tenant, id, member).map(|()| Provisioned::Complete(None))
            }
            (method, Extent::Everything) => {
                let member = user_edits::update(tx, tenant, id, member, &self.operations, method == Method::Whole)?;
                Ok(shown(&member, id))
            }
            _ => user_edits::disable(tx, tenant, id, member).map(|()| Provisioned::RemovalsOnly),
        }
    }

    fn apply_to_group(&self, tx: &mut Tx, tenant: &Tenant, extent: Extent) -> Result<Provisioned> {
        let stored = self.stored(|id| directory::team(tx.db, tenant.id, id))?.map(|(_, team)| team);
        match stored {
            Some(team) if extent != Extent::Everything => self.apply_removals(tx, tenant, &team, extent),
            Some(team) if self.method == Method::Delete => {
                teams::erase(tx, tenant, &team).map(|()| Provisioned::Complete(None))
            }
            _ => {
                let team = groups::save(tx, tenant, stored, &self.operations, self.method == Method::Whole)?;
                let staffing = Staffing::plan(tx.db, &team, &self.member_edits)?;
                staffing.problem.require_none()?;
                group_members::remove(tx, tenant, &team, &staffing.leaving)?;
                match group_members::add(tx, tenant, &team, staffing.joining)? {
                    Some(conflict) => Ok(Provisioned::Conflict(conflict)),
                    None => self.answer_with_group(tx, &team),
                }
            }
        }
    }

    fn apply_removals(&self, tx: &mut Tx, tenant: &Tenant, team: &Team, extent: Extent) -> Result<Provisioned> {
        let mut staffing = Staffing::plan(tx.db, team, &self.member_edits)?;
        if extent == Extent::RemovalsButLastOwner {
            let owner = last_owner(tx, tenant)?;
            staffing.leaving.retain(|&user| Some(user) != owner);
        }
        group_members::remove(tx, tenant, team, &staffing.leaving)?;
        let is_all = extent == Extent::Removals
            && self.method != Method::Delete
            && self.problem.is_none()
            && staffing.problem.is_none()
            && staffing.joining.is_empty()
            && groups::edited(team, &self.operations, self.method == Method::Whole).is_ok_and(|after| after == *team);
        if is_all { self.answer_with_group(tx, team) } else { Ok(Provisioned::RemovalsOnly) }
    }

    fn answer_with_group(&self, tx: &mut Tx, team: &Team) -> Result<Provisioned> {
        // To list the members would make the change of one cost as much as all.
        if self.method == Method::Patch && !self.view.is_asked_for() {
            return Ok(Provisioned::Complete(None));
        }
        groups::show(tx.db, team, &self.view).map(|group| Provisioned::Complete(Some(group)))
    }
}

/// The owner who stays when all are to go. That of the directory's key is preferred, since the key would end with them.
fn last_owner(tx: &mut Tx, tenant: &Tenant) -> Result<Option<Id>> {
    match &tx.caller {
        Caller::Key(key) if key.owner.is_some() => Ok(key.owner),
        _ => questions::an_owner(tx.db, tenant.id),
    }
}

impl Provision for EditCommand {
    fn takes_away(&self) -> bool {
        let Self(edit, extent) = self;
        *extent != Extent::Everything || edit.only_removes()
    }

    fn apply(&self, tx: &mut Tx, tenant: &Tenant) -> Result<Provisioned> {
        let Self(edit, extent) = self;
        match edit.kind {
            ResourceType::User => edit.apply_to_user(tx, tenant, *extent),
            ResourceType::Group => edit.apply_to_group(tx, tenant, *extent),
        }
    }
}
