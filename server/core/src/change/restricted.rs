//! Only an instance caller can give a restricted permission, by any path. Taking one away is never judged here.

use grantbook_shared::{Code, Error, Result};
use grantbook_store::{
    Id,
    closure::PermissionSource,
    links::Link,
    rows::{GlobalRow, Role, RoleTemplate, distinct},
};

use super::{guards, save::Draft, tenant_handle::Tenant, tx::Tx};
use crate::access::holdings::Scoped;

/// Whether the catalog has a restricted permission, and the caller may not give one.
pub fn limits_caller(tx: &mut Tx, tenant: &Tenant) -> Result<bool> {
    Ok(!tenant.may_give_restricted && !tx.permission_flags()?.restricted.is_empty())
}

/// Refuses links that could confer a restricted permission, whether or not they count for anyone today.
pub fn no_giving(tx: &mut Tx, tenant: &Tenant, links: &[Link]) -> Result<()> {
    refusals(tx, tenant, links.iter().copied().enumerate(), 1)?.pop().map_or(Ok(()), |(_, refusal)| Err(refusal))
}

/// Like [`no_giving`], for numbered links. The refusal has the number of the first one at fault as its index.
pub fn no_giving_by_any(tx: &mut Tx, tenant: &Tenant, links: impl Iterator<Item = (usize, Link)>) -> Result<()> {
    refusals(tx, tenant, links, 1)?.pop().map_or(Ok(()), |(number, refusal)| Err(refusal.at(number)))
}

/// The first `most` of these numbered links that [`no_giving`] refuses, each with its refusal.
pub fn refusals(
    tx: &mut Tx,
    tenant: &Tenant,
    links: impl Iterator<Item = (usize, Link)>,
    most: usize,
) -> Result<Vec<(usize, Error)>> {
    if !limits_caller(tx, tenant)? {
        return Ok(Vec::new());
    }
    guards::refused_links(tx, tenant, links, most, |tx, _, sources| {
        let conferred = conferred_by(tx, sources)?;
        refuse(tx, &conferred)
    })
}

/// Refuses a role that gains a restricted permission. One that has any also keeps its name, by which the vendor assigns
/// it, and its profile.
pub fn judge_role(tx: &mut Tx, tenant: &Tenant, draft: &Draft<Role>) -> Result<()> {
    if !limits_caller(tx, tenant)? {
        return Ok(());
    }
    let mut given = conferred_by(tx, &[(PermissionSource::Set(draft.after.permission_set_id), None)])?;
    if let Some(before) = draft.before.as_ref().filter(|_| !draft.alters(|role| (role.name.clone(), role.profile_id))) {
        let had = conferred_by(tx, &[(PermissionSource::Set(before.permission_set_id), None)])?;
        given.retain(|id| !had.contains(id));
    }
    // What the template is given later can reach the role, however little that lists today.
    let new_template = draft.after.template_id.filter(|_| draft.alters(|role| role.template_id));
    for template in RoleTemplate::by_id(tx.db, new_template)?.values() {
        given.extend(conferred_by(tx, &[(PermissionSource::Set(template.permission_set_id), None)])?);
    }
    refuse(tx, &given)
}

/// The restricted permissions that these sources confer.
fn conferred_by(tx: &mut Tx, sources: &[Scoped]) -> Result<Vec<Id>> {
    let (flags, sources) = (tx.permission_flags()?, distinct(sources.iter().map(|&(source, _)| source)));
    tx.expander.learn(tx.db, sources.iter().copied())?;
    let is_conferred = |id: &Id| sources.iter().any(|&source| tx.expander.conferred(source).contains(*id as usize));
    Ok(flags.restricted.iter().copied().filter(is_conferred).collect())
}

fn refuse(tx: &Tx, given: &[Id]) -> Result<()> {
    let Some(key) = given.iter().filter_map(|id| tx.expander.keys.get(id)).min() else { return Ok(()) };
    Err(Code::Forbidden.because(format!(
        "This could give {key} to someone. It is restricted, so only an instance caller can do that."
    )))
}
