//! Suspends the members whom a spreadsheet that is the truth about people does not show as active.

use std::collections::HashSet;

use grantbook_core::change::{save::Draft, tenant::members, tenant_handle::Tenant, tx::Tx};
use grantbook_shared::{
    Code, Result,
    name::quoted,
    v2::{MemberInput, Privilege},
};
use grantbook_store::rows::{Kind, Member};

use super::{
    people::People,
    roster::{Roster, RosterRow},
};

/// So many may always be suspended, or a small organization could lose nobody.
const ALWAYS_SUSPENDABLE: usize = 2;

/// The keys of the members whom the options keep from being suspended: by name, or by one of the `excepted` rows.
pub fn spared(
    roster: &Roster,
    people: &People,
    excepted: &[&RosterRow],
    members: &[Member],
) -> Result<HashSet<String>> {
    let rows = HashSet::<usize>::from_iter(excepted.iter().map(|row| row.number));
    if let Some(number) = roster.except_rows.iter().filter(|number| !rows.contains(number)).min() {
        return Err(Code::Invalid.because(format!("Row {number} cannot be left out, since it shows nobody as active.")));
    }
    let keys = HashSet::<&String>::from_iter(members.iter().map(|member| &member.user_key));
    if let Some(key) = roster.except_users.iter().filter(|key| !keys.contains(key)).min() {
        return Err(Kind::Member.missing(key));
    }
    let by_rows =
        excepted.iter().flat_map(|row| people.all_meant_by(row)).map(|person| people.member(person).user_key.clone());
    Ok(by_rows.chain(roster.except_users.iter().cloned()).collect())
}

/// `listed` has the keys of those whom it shows as active. At most `percent` of those who were active are suspended.
pub fn suspend_the_rest(
    tx: &mut Tx,
    tenant: &Tenant,
    before: Vec<Member>,
    listed: &HashSet<&str>,
    spared: &HashSet<String>,
    percent: u8,
) -> Result<()> {
    tenant.require(Privilege::ManageMembers)?;
    let (suspended, active): (Vec<Member>, Vec<Member>) = before.into_iter().partition(|member| member.suspended);
    for member in suspended.iter().filter(|member| listed.contains(&*member.user_key)) {
        let name = quoted(member.display_name());
        tx.notes.push(format!("{name} is in the file, and stays suspended. A spreadsheet restores nobody."));
    }
    let rest: Vec<&Member> = active
        .iter()
        .filter(|member| !listed.contains(&*member.user_key) && !spared.contains(&member.user_key))
        .collect();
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
