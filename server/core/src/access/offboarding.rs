//! Whether an organization's directory can still take its leavers' access away.

use grantbook_shared::{Result, name::quoted};
use grantbook_store as store;
use grantbook_store::{
    Db, OrgId, credentials, directory,
    rows::{ApiKey, EndedScimKey},
};

/// Whether the directory manages any member or team.
pub fn manages_anything(db: &mut Db, organization: OrgId) -> Result<bool> {
    Ok(directory::count_managed_members(db, organization)? > 0
        || directory::page_of_teams(db, organization, 0, 0)?.0 > 0)
}

/// A text that says why offboarding has stopped and how to resume it. It has stopped if the directory's last call came with a
/// key that has ended, or if its key has ended and it has not called with another.
pub fn why_stopped(db: &mut Db, organization: OrgId) -> Result<Option<String>> {
    let now = store::now();
    let (expired, working): (Vec<ApiKey>, Vec<ApiKey>) =
        credentials::scim_keys_in(db, organization)?.into_iter().partition(|key| key.has_expired(now));
    let last_call = working.iter().filter_map(|key| key.last_used_at).max();

    let refused = EndedScimKey::last_refused(db, organization)?.filter(|key| key.refused_at > last_call);
    if refused.is_none() && (last_call.is_some() || !manages_anything(db, organization)?) {
        return Ok(None);
    }
    // Of the keys that the provider may hold, the one that ended or was refused last.
    let mut ended = Vec::from_iter(refused);
    if last_call.is_none() {
        ended.extend(expired.iter().filter_map(|key| EndedScimKey::of(key, now)));
        ended.extend(EndedScimKey::last_ended(db, organization)?);
    }
    let ended = ended.into_iter().max_by_key(|key| key.refused_at.unwrap_or(key.ended_at));
    Ok((ended.is_some() || working.is_empty()).then(|| explanation(ended.as_ref(), &working)))
}

fn explanation(ended: Option<&EndedScimKey>, working: &[ApiKey]) -> String {
    let cause = match ended {
        Some(key) => {
            format!(
                "the key {} (…{}) ended on {}",
                quoted(&key.name),
                key.hint,
                store::date(key.ended_at).format("%Y-%m-%d")
            )
        }
        None => "the directory has no key".to_owned(),
    };
    let key = working.iter().max_by_key(|key| key.id);
    let key = key.map_or("a new SCIM key".to_owned(), |key| format!("the key …{}", key.hint));
    format!("Offboarding has stopped: {cause}. To resume, give the provider {key} and restart its sync.")
}
