//! Whether an organization's directory can still take its leavers' access away.

use grantbook_shared::{Result, name::quoted};

use crate::{
    auth::key_use,
    store::{
        self, Db, OrgId, credentials, directory,
        rows::{ApiKey, EndedScimKey},
    },
};

/// Whether the directory manages any member or team.
pub fn manages_anything(db: &mut Db, organization: OrgId) -> Result<bool> {
    Ok(directory::count_managed_members(db, organization)? > 0
        || directory::page_of_teams(db, organization, 0, 0)?.0 > 0)
}

/// If the directory has lost its key and has not called with another: a text that says so, and how to resume.
pub fn why_stopped(db: &mut Db, organization: OrgId) -> Result<Option<String>> {
    let now = store::now();
    let (expired, working): (Vec<ApiKey>, Vec<ApiKey>) =
        credentials::scim_keys_in(db, organization)?.into_iter().partition(|key| key.has_expired(now));
    let last_call = working.iter().filter_map(|key| key.last_used_at).max();

    // The provider still calls with a key that has ended, and no other key was in use by then or since.
    let refused = EndedScimKey::latest(db, organization, true)?;
    if let Some(key) =
        refused.as_ref().filter(|key| last_call.is_none_or(|call| call + key_use::PRECISION < key.ended_at))
    {
        return Ok(Some(explanation(Some(key), &working)));
    }
    if last_call.is_some() || !manages_anything(db, organization)? {
        return Ok(None);
    }
    let expired = expired.iter().filter_map(|key| EndedScimKey::of(key, now));
    let ended = expired.chain(EndedScimKey::latest(db, organization, false)?).max_by_key(|key| key.ended_at);
    Ok((ended.is_some() || working.is_empty()).then(|| explanation(ended.as_ref(), &working)))
}

fn explanation(ended: Option<&EndedScimKey>, working: &[ApiKey]) -> String {
    let cause = match ended {
        Some(key) => format!(
            "the directory's key {} ended on {}",
            quoted(&key.name),
            store::date(key.ended_at).format("%Y-%m-%d")
        ),
        None => "the directory has no key that works".to_owned(),
    };
    let remedy = match working.last() {
        Some(key) => format!("give the provider the key {}, or a new one", quoted(&key.name)),
        None => "have an owner make a new SCIM key, give it to the provider".to_owned(),
    };
    format!(
        "Offboarding has stopped, so leavers keep their access: {cause}. To resume, {remedy}, and restart its sync."
    )
}
