//! Writing: one request's change to one resource. What it takes away can be applied apart from the rest.

use std::sync::Arc;

use grantbook_core::{
    access::Question,
    auth::{Authorized, Caller, Requirement},
    change::{
        Provision, ProvisioningResult,
        tenant::{departures, teams},
        tenant_handle::Tenant,
        tx::Tx,
    },
};
use grantbook_shared::Result;
use grantbook_store::{
    Db, Id, directory, questions,
    rows::{Member, Team},
};
use serde_json::Value;

use super::{
    FirstError, ResourceType, group_members,
    group_members::{MemberEdit, MembershipDiff},
    groups, operations,
    operations::{Operation, Verb},
    user_edits, users,
    view::View,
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
    problem: FirstError,
    view: View,
}

/// How much of an edit is applied.
#[derive(Clone, Copy, PartialEq)]
pub enum EditScope {
    Everything,
    /// Disabling a User, or taking members out of a Group.
    Removals,
    /// Those, but for the removal of one owner.
    RemovalsButLastOwner,
}

/// An edit, and how much of it to apply.
pub struct EditCommand {
    pub edit: Arc<Edit>,
    pub scope: EditScope,
    /// What [`TakesAway`] answered.
    pub takes_away: bool,
}

/// Whether an edit deletes or disables its resource, or takes out of a Group someone who is in it.
pub struct TakesAway(pub Arc<Edit>);

impl Edit {
    /// `problem` is what was wrong with the request so far.
    pub fn new(
        kind: ResourceType,
        id: Option<&str>,
        method: Method,
        body: Value,
        view: View,
        mut problem: FirstError,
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

    /// What [`TakesAway`] would answer, where the request alone shows that.
    pub fn takes_away(&self) -> Option<bool> {
        match self.kind {
            _ if self.id.is_none() => Some(false),
            _ if self.method == Method::Delete => Some(true),
            ResourceType::User => Some(operations::activity(&self.operations) == Some(false)),
            ResourceType::Group if self.member_edits.iter().any(MemberEdit::removes) => None,
            ResourceType::Group => Some(false),
        }
    }

    /// The resource that it names, which `find` looks for.
    fn stored<R>(&self, find: impl FnOnce(&str) -> Result<Option<R>>) -> Result<Option<(&str, R)>> {
        self.id.as_deref().map(|id| Ok((id, find(id)?.ok_or_else(|| self.kind.missing(id))?))).transpose()
    }

    fn apply_to_user(&self, tx: &mut Tx, tenant: &Tenant, scope: EditScope) -> Result<ProvisioningResult> {
        let shown = |member: &Member, id: &str| ProvisioningResult::Complete(Some(users::show(member, id, &self.view)));
        let find = if scope == EditScope::Everything { directory::member } else { directory::member_to_disable };
        let Some((id, member)) = self.stored(|id| find(tx.db, tenant.id, id))? else {
            let (id, member) = user_edits::create(tx, tenant, &self.operations)?;
            return Ok(shown(&member, &id));
        };
        match (self.method, scope) {
            (Method::Delete, EditScope::Everything) if member.is_managed() => {
                departures::erase(tx, tenant, &member).map(|()| ProvisioningResult::Complete(None))
            }
            // Some clients delete every User whom they do not know, and a suspension can be undone.
            (Method::Delete, EditScope::Everything) => {
                user_edits::disable(tx, tenant, id, member).map(|()| ProvisioningResult::Complete(None))
            }
            (method, EditScope::Everything) => {
                let member = user_edits::update(tx, tenant, id, member, &self.operations, method == Method::Whole)?;
                Ok(shown(&member, id))
            }
            _ => user_edits::disable(tx, tenant, id, member).map(|()| ProvisioningResult::Complete(None)),
        }
    }

    fn apply_to_group(&self, tx: &mut Tx, tenant: &Tenant, scope: EditScope) -> Result<ProvisioningResult> {
        let stored = self.stored(|id| directory::team(tx.db, tenant.id, id))?.map(|(_, team)| team);
        match stored {
            Some(team) if scope != EditScope::Everything => self.apply_removals(tx, tenant, &team, scope),
            Some(team) if self.method == Method::Delete => {
                teams::erase(tx, tenant, &team).map(|()| ProvisioningResult::Complete(None))
            }
            _ => {
                let team = groups::save(tx, tenant, stored, &self.operations, self.method == Method::Whole)?;
                let diff = MembershipDiff::plan(tx.db, &team, &self.member_edits)?;
                diff.problem.require_none()?;
                group_members::remove(tx, tenant, &team, &diff.leaving)?;
                match group_members::add(tx, tenant, &team, diff.joining)? {
                    Some(conflict) => Ok(ProvisioningResult::Conflict(conflict)),
                    None => self.answer_with_group(tx, &team),
                }
            }
        }
    }

    fn apply_removals(
        &self,
        tx: &mut Tx,
        tenant: &Tenant,
        team: &Team,
        scope: EditScope,
    ) -> Result<ProvisioningResult> {
        let mut diff = MembershipDiff::plan(tx.db, team, &self.member_edits)?;
        if scope == EditScope::RemovalsButLastOwner {
            let owner = last_owner(tx, tenant)?;
            diff.leaving.retain(|&user| Some(user) != owner);
        }
        group_members::remove(tx, tenant, team, &diff.leaving).map(|()| ProvisioningResult::Complete(None))
    }

    fn answer_with_group(&self, tx: &mut Tx, team: &Team) -> Result<ProvisioningResult> {
        // To list the members would make the change of one cost as much as all.
        if self.method == Method::Patch && !self.view.is_asked_for() {
            return Ok(ProvisioningResult::Complete(None));
        }
        groups::show(tx.db, team, &self.view).map(|group| ProvisioningResult::Complete(Some(group)))
    }
}

/// The owner who stays when all are to go. That of the directory's key is preferred, since the key would end with them.
fn last_owner(tx: &mut Tx, tenant: &Tenant) -> Result<Option<Id>> {
    match &tx.caller {
        Caller::Key(key) if key.owner.is_some() => Ok(key.owner),
        _ => Ok(questions::owner_ids(tx.db, tenant.id)?.first().copied()),
    }
}

impl Question for TakesAway {
    type Answer = bool;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::Directory
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<bool> {
        let (Self(edit), organization) = (self, authorized.organization()?);
        let Some((_, team)) = edit.stored(|id| directory::team(db, organization, id))? else { return Ok(false) };
        Ok(!MembershipDiff::plan(db, &team, &edit.member_edits)?.leaving.is_empty())
    }
}

impl Provision for EditCommand {
    fn takes_away(&self) -> bool {
        self.takes_away
    }

    fn apply(&self, tx: &mut Tx, tenant: &Tenant) -> Result<ProvisioningResult> {
        match self.edit.kind {
            ResourceType::User => self.edit.apply_to_user(tx, tenant, self.scope),
            ResourceType::Group => self.edit.apply_to_group(tx, tenant, self.scope),
        }
    }
}
