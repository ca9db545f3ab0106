//! A repeatable request may come again after its answer was lost. What it deletes is then gone, what it renames has its new
//! name, and what it creates exists (see [`super::save::require_new`]). Those refusals are deferred, and are dropped only if
//! the whole request turns out to change nothing. So it never goes on with somebody else's organization or role that has the
//! same name.

use grantbook_shared::{Error, Result, v2::ChangeInput};
use grantbook_store::rows::Kind;

use super::{
    classification::Classification,
    command::{Command, CommandScope},
    dispatch,
    outcome::Touched,
    tx::Tx,
};

/// Defers the `error` of `command` if the request itself takes away the name that was not found.
pub fn pass_over(tx: &mut Tx, command: &Command, later: &[Command], error: Error) -> Result<Touched> {
    let (Command::Change(change), true) = (command, tx.is_repeatable) else { return Err(error) };
    let touched = if let Some(by_new_name) = by_new_name(change, &error) {
        dispatch::apply(tx, &Command::Change(by_new_name)).map_err(|_| error.clone())?
    } else if deletes_missing(change, &error) || later.iter().any(|it| makes_needless(it, command, change, &error)) {
        Touched::default()
    } else {
        return Err(error);
    };
    tx.deferred_refusal.get_or_insert(error);
    Ok(touched)
}

/// A rename whose old name was not found, addressed to the row by its new name. Applying it checks its other fields.
fn by_new_name(change: &ChangeInput, error: &Error) -> Option<ChangeInput> {
    use ChangeInput::*;
    let mut change = change.clone();
    let (kind, old, new) = match &mut change {
        UpdateTeam(it) => (Kind::Team, &mut it.team, it.slug.as_deref()),
        UpdateRole(it) => (Kind::Role, &mut it.role, it.name.as_deref()),
        UpdateProfile(it) => (Kind::Profile, &mut it.profile, it.key.as_deref()),
        UpdateRoleTemplate(it) => (Kind::RoleTemplate, &mut it.template, it.name.as_deref()),
        UpdateMember(it) => (Kind::Member, it.username.as_mut()?, it.new_username.value()),
        _ => return None,
    };
    *old = new.filter(|_| error.misses(kind.noun(), old))?.to_owned();
    Some(change)
}

/// Whether a `later` command deletes what `command` did not find, and with that all that `command` would have done.
fn makes_needless(later: &Command, command: &Command, change: &ChangeInput, error: &Error) -> bool {
    use ChangeInput::*;
    let Command::Change(deletion) = later else { return false };
    let is_about_one_link = matches!(
        change,
        AssignRole(_)
            | RevokeRole(_)
            | GrantPermission(_)
            | RevokePermission(_)
            | AddTeamMember(_)
            | RemoveTeamMember(_)
    );
    let is_in_reach = match (Classification::of(later).scope, Classification::of(command).scope) {
        (CommandScope::Organization(one), CommandScope::Organization(other)) => one == other,
        _ => true,
    };
    let is_covered = is_about_one_link
        || matches!(change, SuspendMember(_) | RemoveMember(_))
        || matches!(deletion, DeleteOrganization(_));
    is_covered && is_in_reach && deletes_missing(deletion, error)
}

fn deletes_missing(change: &ChangeInput, error: &Error) -> bool {
    use ChangeInput::*;
    let misses = |kind: Kind, name: &String| error.misses(kind.noun(), name);
    match change {
        DeleteOrganization(it) => misses(Kind::Organization, &it.organization),
        DeleteProject(it) => misses(Kind::Project, &it.project),
        DeleteTeam(it) => misses(Kind::Team, &it.team),
        DeleteRole(it) => misses(Kind::Role, &it.role),
        RemoveMember(it) => it.user.iter().chain(&it.username).any(|name| misses(Kind::Member, name)),
        DeleteUser(it) => misses(Kind::User, &it.user) || misses(Kind::Member, &it.user),
        DeletePermission(it) => misses(Kind::Permission, &it.permission),
        DeleteResource(it) => misses(Kind::Resource, &it.resource),
        DeleteAction(it) => misses(Kind::Action, &it.action),
        DeleteProfile(it) => misses(Kind::Profile, &it.profile),
        DeleteRoleTemplate(it) => misses(Kind::RoleTemplate, &it.template),
        _ => false,
    }
}
