//! Suspends the members whom a spreadsheet that is the truth about people does not show as active.

use std::collections::HashSet;

use grantbook_core::change::{save::Draft, tenant::members, tenant_handle::Tenant, tx::Tx};
use grantbook_shared::{
    Code, Result,
    name::quoted,
    v2::{MemberInput, Privilege},
};
use grantbook_store::rows::Member;

/// So many may always be suspended, or a small organization could lose nobody.
const ALWAYS_SUSPENDABLE: usize = 2;

/// `listed` has the keys of those whom it shows as active. At most `percent` of those who were active are suspended.
pub fn suspend_the_rest(
    tx: &mut Tx,
    tenant: &Tenant,
    before: Vec<Member>,
    listed: &HashSet<&str>,
    percent: u8,
) -> Result<()> {
    tenant.require(Privilege::ManageMembers)?;
    let (suspended, active): (Vec<Member>, Vec<Member>) = before.into_iter().partition(|member| member.suspended);
    for member in suspended.iter().filter(|member| listed.contains(&*member.user_key)) {
        let name = quoted(member.display_name());
        tx.notes.push(format!("{name} is in the file, and stays suspended. A spreadsheet restores nobody."));
    }
    let rest: Vec<&Member> = active.iter().filter(|member| !listed.contains(&*member.user_key)).collect();
    let share = (100 * rest.len()).div_ceil(active.len().max(1));
    if share > percent.into() && (rest.len() > ALWAYS_SUSPENDABLE || percent == 0) {
        let names: Vec<String> = rest.iter().take(3).map(|member| quoted(member.display_name())).collect();
        return Err(Code::LimitExceeded.because(format!(
            "This would suspend {} of {} active members ({share}%), such as {}. If that is meant, raise the limit of {percent}%.",
            rest.len(),
            active.len(),
            names.join(", "),
        )));
    }
    let input = |member: &&Member| MemberInput::new(Some(tenant.slug.clone()), Some(member.user_key.clone()));
    tx.unlisted.extend(rest.iter().map(input));
    let suspension =
        |&member: &&Member| Draft { before: Some(member.clone()), after: Member { suspended: true, ..member.clone() } };
    members::store(tx, tenant, rest.iter().map(suspension).collect()).map_err(|mut error| {
        if let Some(member) = error.index.take().and_then(|index| rest.get(index)) {
            error.message = format!("{} would be suspended. {}", quoted(member.display_name()), error.message);
        }
        error
    })
}
