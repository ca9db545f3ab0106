//! Members as Users. The member is the truth: what an admin has edited since is shown in place of what was sent.

use std::collections::BTreeMap;

use grantbook_shared::{Result, name::fold};
use grantbook_store::{
    Db, OrgId, Time, directory,
    rows::{Member, Row, TenantRow},
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{
    INVALID_FILTER, ResourceType,
    filter::Term,
    invalid,
    record::{Email, Record},
    view::View,
};

/// The enterprise extension's `manager`, as Entra may name it in a filter.
const MANAGER: &str = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:user:manager";

pub fn user_name(member: &Member) -> &str {
    member.username.as_ref().or(member.email.as_ref()).unwrap_or(&member.user_key)
}

/// A member's `directory_record`.
#[derive(Serialize, Deserialize)]
struct StoredRecord {
    #[serde(flatten)]
    record: Record,
    /// What the member had when the record was stored, if they could not get all that it says.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    member: Option<MemberNames>,
    /// When the directory last changed it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    modified: Option<Time>,
}

impl StoredRecord {
    fn of(member: &Member) -> Self {
        let stored = member.directory_record.as_deref().and_then(|json| serde_json::from_str(json).ok());
        stored.unwrap_or(Self { record: Record::blank(), member: None, modified: None })
    }
}

#[derive(PartialEq, Serialize, Deserialize)]
struct MemberNames {
    username: String,
    name: Option<String>,
    email: Option<String>,
}

impl MemberNames {
    fn of(member: &Member) -> Self {
        Self { username: user_name(member).to_owned(), name: member.name.clone(), email: member.email.clone() }
    }

    fn given_by(record: &Record) -> Self {
        let email = record.address().map(str::to_owned);
        Self { username: record.user_name.trim().to_owned(), name: record.whole_name(), email }
    }
}

/// What the directory last sent, with the member's own names where an admin has changed those since.
pub fn record(member: &Member) -> Record {
    let StoredRecord { mut record, member: then, .. } = StoredRecord::of(member);
    let (then, now) = (then.unwrap_or_else(|| MemberNames::given_by(&record)), MemberNames::of(member));
    // The directory can remove the attribute, but an admin's suspension is always shown.
    record.active = (record.active.is_some() || member.is_suspended_by_admin()).then_some(!member.suspended);
    if then.username != now.username {
        record.user_name = now.username;
    }
    if then.name != now.name {
        record.name = now.name.as_deref().map(name_parts).unwrap_or_default();
        record.display_name = now.name;
    }
    if then.email != now.email {
        let at_work = |value| Email { value, kind: Some("work".to_owned()), primary: Some(true) };
        record.emails = Vec::from_iter(now.email.map(at_work));
    }
    record
}

/// Makes `record` the member's. Call it once they have their names.
pub fn set_record(member: &mut Member, record: Record, now: Time) {
    let names = Some(MemberNames::of(member)).filter(|names| *names != MemberNames::given_by(&record));
    let stored = StoredRecord::of(member);
    let modified = stored.modified.filter(|_| stored.record == record).or(Some(now));
    member.directory_record = Some(json!(StoredRecord { record, member: names, modified }).to_string());
}

/// A member has one whole name, and Okta wants its parts. The last word is taken for the family name.
fn name_parts(name: &str) -> BTreeMap<String, String> {
    let (given, family) = name.rsplit_once(' ').map_or((name, None), |(given, family)| (given, Some(family)));
    let parts = [("formatted", Some(name)), ("givenName", Some(given.trim())), ("familyName", family)];
    parts.into_iter().filter_map(|(part, text)| Some((part.to_owned(), text?.to_owned()))).collect()
}

/// `id` is the one that they were asked for by. After a merge they have several.
pub fn show(member: &Member, id: &str, view: &View) -> Value {
    // Pocket ID sends no change that is older than this date, so nobody but the directory may move it.
    let modified = StoredRecord::of(member).modified.unwrap_or(member.created_at);
    view.resource(ResourceType::User, id, [member.created_at, modified], json!(record(member)))
}

pub fn with_user_name(db: &mut Db, organization: OrgId, name: &str) -> Result<Vec<Member>> {
    let mut found = Member::with_usernames(db, organization, &[name])?;
    if found.is_empty() {
        found = Member::with_emails(db, organization, &[name])?;
        found.extend(Member::find(db, organization, name)?);
        found.retain(|member| fold(user_name(member)) == fold(name));
        found.dedup();
    }
    Ok(found)
}

/// Those who meet all terms. Each term but `active` is looked up in an index.
pub fn matching(db: &mut Db, organization: OrgId, context: &[Term]) -> Result<Vec<Member>> {
    let (about_activity, others): (Vec<_>, Vec<_>) = context.iter().partition(|term| term.path.attribute == "active");
    let Some((first, others)) = others.split_first() else {
        return Err(invalid(INVALID_FILTER, "A filter on active needs another attribute beside it."));
    };
    let mut found = meeting(db, organization, first)?;
    for term in others {
        let also: Vec<_> = meeting(db, organization, term)?.iter().map(Row::key).collect();
        found.retain(|member| also.binary_search(&member.key()).is_ok());
    }
    for term in about_activity {
        let active = term.value.as_ref().and_then(Value::as_bool).filter(|_| term.path.is_plain());
        let active = active.ok_or_else(|| term.unsupported())?;
        found.retain(|member| member.suspended != active);
    }
    Ok(found)
}

/// In the order of their keys.
fn meeting(db: &mut Db, organization: OrgId, term: &Term) -> Result<Vec<Member>> {
    let mut found = match term.path.attribute.as_str() {
        "id" => {
            let id = term.text()?;
            let member = directory::member(db, organization, id)?;
            Vec::from_iter(member.map(|member| Member { directory_id: Some(id.to_owned()), ..member }))
        }
        "username" => with_user_name(db, organization, term.text()?)?,
        "externalid" => directory::members_with_external_id(db, organization, term.text()?)?,
        "displayname" => {
            let name = term.text()?;
            let mut near = directory::members_near_name(db, organization, name)?;
            near.retain(|member| record(member).display_name.as_deref().map(fold) == Some(fold(name)));
            near
        }
        "emails" if Email::default().meets(&term.path.conditions).is_some() => {
            let mut holders = Member::with_emails(db, organization, &[term.item()?])?;
            let is_meant = |email: &Email| email.meets(&term.path.conditions) == Some(true);
            holders.retain(|member| record(member).emails.iter().any(is_meant));
            holders
        }
        // No User has a manager here. Entra asks whether one has before it sets it.
        name if name == "manager" || name.strip_suffix(".value").unwrap_or(name) == MANAGER => Vec::new(),
        _ => return Err(term.unsupported()),
    };
    found.sort_by_key(Row::key);
    Ok(found)
}
