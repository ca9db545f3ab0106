//! Undoing a change: history says what it did, and the inverse is applied with the functions that the mutations use. So it
//! meets today's guards, and gives no more than the caller could give by hand.

mod conflicts;
mod credentials;
mod inverse;
mod later_removals;
mod rows;

use grantbook_shared::{
    Code, Error, Result,
    error::Blame,
    input::DeleteOrganizationInput,
    name::quoted,
    v2::{Privilege, UndoChangeInput},
};
use grantbook_store::{
    Db, OrgId, RowKey,
    audit::{self, Verb},
    changes::{self, ChangeId},
    history::{self, changed::PastChange},
    rows::{Kind, Organization, Row},
};

use self::inverse::Inverse;
use super::{outcome::Touched, tenant::organizations, tenant_handle::Tenant, tx::Tx};
use crate::auth::{self, Caller, Facts, Right};

/// A change that the caller may try to undo.
pub struct UndoTarget {
    id: ChangeId,
    pub organization: Organization,
    /// Whether it made the organization or changed its slug, which all tenants share.
    pub needs_instance: bool,
    /// Whether the caller made it.
    is_own: bool,
}

impl UndoTarget {
    fn change(&self) -> PastChange {
        PastChange { organization: OrgId(self.organization.id), time: self.id.time }
    }
}

/// Finds the change with this id. One in an organization that is not the caller's looks like a missing one.
pub fn locate(db: &mut Db, caller: &Caller, id: &str) -> Result<UndoTarget> {
    let missing = || Code::NotFound.because(format!("There is no change {}.", quoted(id))).on("changeId");
    let id = ChangeId::parse(id).ok_or_else(missing)?;
    let first = changes::first_entry(db, id, OrgId(-1))?.ok_or_else(missing)?;
    let has_instance_entries = first.organization_id == OrgId::INSTANCE;
    let Some(entry) = (if has_instance_entries { changes::first_entry(db, id, OrgId::INSTANCE)? } else { Some(first) })
    else {
        return Err(if caller.is_instance() { beyond_one_organization() } else { missing() });
    };
    let stream = entry.organization_id;
    let privileges = Facts::fetch_for(db, caller, stream)?.privileges(stream).ok_or_else(missing)?;
    let is_own = is_by(&entry, caller);
    if !is_own {
        auth::require_right(&privileges, Right::Privilege(Privilege::ViewAudit))?;
    }
    if changes::first_entry(db, id, stream)?.is_some()
        || (has_instance_entries && !only_created_accounts(db, caller, id)?)
    {
        return Err(beyond_one_organization());
    }
    let organization = Organization::get(db, RowKey::of(stream))?.ok_or_else(|| {
        Code::Conflict
            .because("The organization is deleted, and an undo cannot bring one back. Import its export instead.")
    })?;
    let mut target = UndoTarget { id, organization, needs_instance: false, is_own };
    if caller.is_instance() {
        let own = target.change().rows::<Organization>(db)?.into_values().next();
        target.needs_instance = own.is_some();
    }
    Ok(target)
}

fn is_by(entry: &audit::AuditEntry, caller: &Caller) -> bool {
    entry.actor_id == caller.node_id().map(|id| id.to_string())
        && entry.impersonator.as_deref() == caller.impersonator()
}

/// An instance caller's import may have created accounts for its organization. Those stay.
fn only_created_accounts(db: &mut Db, caller: &Caller, id: ChangeId) -> Result<bool> {
    let is_creation =
        |entry: &audit::AuditEntry| entry.kind() == Some(Kind::User) && entry.action == Verb::Created.name();
    Ok(caller.is_instance() && changes::entry_of_each_kind(db, OrgId::INSTANCE, id)?.iter().all(is_creation))
}

fn beyond_one_organization() -> Error {
    let message = "Only a change within one organization can be undone. This one reached the catalog, an account or \
                   several organizations.";
    Code::Invalid.because(message).on("changeId")
}

pub fn undo(tx: &mut Tx, input: &UndoChangeInput) -> Result<Touched> {
    let target = locate(tx.db, &tx.caller, &input.change_id.0)?;
    if target.id.time <= history::start(tx.db)? {
        return Err(Code::Invalid.because("This change is older than the history that is kept.").on("changeId"));
    }
    let (tenant, entries) = (tx.tenant_by_id(OrgId(target.organization.id))?, tx.journal.count());
    let inverse = Inverse::load(tx.db, target.change())?;
    if inverse.undoes_creation_of_organization() {
        return delete_organization(tx, &tenant, target.id);
    }
    if let Err(conflict) = conflicts::require_none(tx, &tenant, &inverse) {
        let is_undone = conflict.code == Code::Conflict && changes::was_undone_recently(tx.db, tenant.id, target.id)?;
        let message = if is_undone {
            format!("This change has been undone already. {}", conflict.message)
        } else {
            conflict.message
        };
        return Err(conflict.code.because(message).on("changeId"));
    }
    credentials::undo(tx, &tenant, target.id).on("changeId")?;
    rows::undo(tx, &tenant, &target, inverse).map_err(|mut error| {
        error.index = None;
        error.on("changeId")
    })?;
    if tx.journal.count() == entries {
        let message = "Nothing of this change can be undone. An undo never brings back a key or an invitation, and only an \
                       owner can take back a confirmation.";
        return Err(Code::Invalid.because(message).on("changeId"));
    }
    Ok(Touched::default().and(Kind::Organization, RowKey::of(tenant.id)))
}

/// Undoes the change that created the organization.
fn delete_organization(tx: &mut Tx, tenant: &Tenant, id: ChangeId) -> Result<Touched> {
    auth::require(&tx.caller, auth::Requirement::InstanceCaller)?;
    if audit::last(tx.db, tenant.id)?.is_some_and(|(_, time)| time != id.time) {
        return Err(
            conflicts::changed_since(&format!("The organization {} has changed", quoted(&tenant.name))).on("changeId")
        );
    }
    organizations::delete(tx, &DeleteOrganizationInput { organization: tenant.slug.clone() })
}
