//! What a locked or a default template keeps tenants from doing to its roles.

use grantbook_shared::{Code, Result, name::quoted};
use grantbook_store::rows::{GlobalRow, Role, RoleTemplate};

use crate::change::{save::Draft, tx::Tx};

/// A tenant can make a role follow a locked template, and can then change nothing about it.
pub fn no_editing_of_locked(tx: &mut Tx, draft: &Draft<Role>) -> Result<()> {
    if tx.caller.is_instance() || !draft.is_change() {
        return Ok(());
    }
    let Draft { before, after } = draft;
    let was_locked = match before {
        Some(before) => template_of(tx, before)?.is_some_and(|template| template.locks(before)),
        None => false,
    };
    let starts_edited = !after.follows_template && draft.alters(|role| role.template_id);
    if was_locked || (starts_edited && template_of(tx, after)?.is_some_and(|template| template.locked)) {
        let name = quoted(&before.as_ref().unwrap_or(after).name);
        let message = format!(
            "The role {name} comes from a locked template, so it cannot be edited. Create a role of your own instead."
        );
        return Err(Code::Forbidden.because(message).on("role"));
    }
    Ok(())
}

/// A role that left its default template could then be deleted.
pub fn no_leaving_of_default(tx: &mut Tx, draft: &Draft<Role>) -> Result<()> {
    let is_leaving = !tx.caller.is_instance() && draft.alters(|role| role.template_id);
    let Some(before) = draft.before.as_ref().filter(|_| is_leaving) else { return Ok(()) };
    if template_of(tx, before)?.is_some_and(|template| template.is_default) {
        let message = format!("The role {} comes from a default template, and keeps that.", quoted(&before.name));
        return Err(Code::Forbidden.because(message).on("template"));
    }
    Ok(())
}

pub fn no_deleting(tx: &mut Tx, role: &Role) -> Result<()> {
    let Some(kind) = protecting_template(tx, role)? else { return Ok(()) };
    let message = format!("The role {} comes from a {kind} template, so it cannot be deleted.", quoted(&role.name));
    Err(Code::Forbidden.because(message).on("role"))
}

/// The kind of template that keeps the caller from deleting this role, if one does.
pub fn protecting_template(tx: &mut Tx, role: &Role) -> Result<Option<&'static str>> {
    Ok(match template_of(tx, role)? {
        Some(template) if template.is_default => Some("default"),
        Some(template) if template.locks(role) && !tx.caller.is_instance() => Some("locked"),
        _ => None,
    })
}

fn template_of(tx: &mut Tx, role: &Role) -> Result<Option<RoleTemplate>> {
    Ok(RoleTemplate::by_id(tx.db, role.template_id)?.into_values().next())
}
