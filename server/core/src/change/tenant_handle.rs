//! The handle that a change needs to touch a tenant.

use std::sync::Arc;

use grantbook_shared::{Result, v2::Privilege};
use grantbook_store::{Db, Id, OrgId, RowKey, directory, questions::Owners, rows::Organization};

use crate::{
    access::{
        controlled::ControlledAccess,
        holdings::{Expander, Holdings},
        impersonator::ImpersonatorAccess,
    },
    auth::{Caller, Facts, Privileges, Right, require_right},
};

/// Proof that the organization is locked and is one of the caller's, with the caller's rights as they were when
/// the request first touched it.
#[derive(Clone)]
pub struct Tenant {
    pub id: OrgId,
    pub slug: String,
    /// Its display name, which messages use.
    pub name: String,
    pub privileges: Privileges,
    /// Whether the rights are an instance caller's, or the guards have been passed already.
    pub may_give_restricted: bool,
    /// Whether the escalation guard looks at built-in permissions alone, as it does when a help desk suspends someone.
    pub ignores_application_permissions: bool,
    /// What the caller holds, if that limits what they may hand out: they are a user and no owner.
    pub escalation_limit: Option<Arc<Holdings>>,
    /// For a user with such a limit who is in one of the directory's teams: their id, and the access within their reach.
    pub controlled_access: Option<(Id, Arc<ControlledAccess>)>,
    /// For a token with an actor: what that actor has under their own names.
    pub impersonator_access: Option<Arc<ImpersonatorAccess>>,
    /// The least that the caller must leave it.
    pub required_owners: Owners,
    /// An import is filling this new organization, which has no earlier rows to look at.
    pub is_bulk_import: bool,
    /// Whether a SCIM User's `externalId` is taken for the key of their account.
    pub links_by_external_id: bool,
}

impl Tenant {
    /// The caller's rights as they are now, unless the organization is none of theirs.
    pub fn of(
        db: &mut Db,
        expander: &mut Expander,
        caller: &Caller,
        organization: &Organization,
    ) -> Result<Option<Self>> {
        let id = OrgId(organization.id);
        let Some(privileges) = Facts::fetch_for(db, caller, id)?.privileges(id) else { return Ok(None) };
        let mut tenant = Self::unlimited(organization, privileges);
        tenant.may_give_restricted = caller.is_instance();
        if let Some((user, _)) = caller.user().filter(|_| !tenant.privileges.has(Privilege::ManageOrganization)) {
            tenant.escalation_limit = Some(expander.holdings_of(db, tenant.key(user))?);
            if !directory::teams_of(db, tenant.key(user))?.is_empty() {
                tenant.controlled_access = Some((user, ControlledAccess::load(db, tenant.key(user))?.into()));
            }
        }
        if let Some(actor) = caller.impersonator() {
            tenant.impersonator_access = Some(ImpersonatorAccess::load(db, expander, id, actor)?.into());
        }
        Ok(Some(tenant))
    }

    /// A handle that no guard applies to.
    pub(super) fn unlimited(organization: &Organization, privileges: Privileges) -> Self {
        Self {
            id: OrgId(organization.id),
            slug: organization.slug.clone(),
            name: organization.name.clone(),
            privileges,
            may_give_restricted: true,
            ignores_application_permissions: false,
            escalation_limit: None,
            controlled_access: None,
            impersonator_access: None,
            required_owners: Owners::Nobody,
            is_bulk_import: false,
            links_by_external_id: organization.links_by_external_id,
        }
    }

    /// Whether the caller is a user and no owner.
    pub fn is_limited(&self) -> bool {
        self.escalation_limit.is_some()
    }

    /// This handle without the caller's limit, for what follows from a change that the guards have passed.
    pub fn without_limit(&self) -> Self {
        Self { escalation_limit: None, ..self.clone() }
    }

    pub fn key(&self, id: Id) -> RowKey {
        RowKey::new(self.id, id)
    }

    /// Refuses a caller who lacks a privilege for part of a change.
    pub fn require(&self, privilege: Privilege) -> Result<()> {
        require_right(&self.privileges, Right::Privilege(privilege))
    }
}
