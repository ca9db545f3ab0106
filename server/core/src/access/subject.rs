//! Whom and where a question is about, and whether the caller may ask.

use grantbook_shared::{Code, Privilege, Result, input::AccessCheck};
use grantbook_store::{Db, Id, OrgId, RowKey, names::NamesToFind, questions::MemberName, rows::Member};

use crate::auth::Caller;

/// The arguments that the questions about one member share, as the caller gave them.
#[derive(Clone, Debug, Default)]
pub struct Subject {
    pub user: Option<String>,
    pub username: Option<String>,
    pub organization: Option<String>,
    pub project: Option<String>,
}

impl From<&AccessCheck> for Subject {
    fn from(check: &AccessCheck) -> Self {
        let AccessCheck { user, username, organization, project, .. } = check.clone();
        Self { user, username, organization, project }
    }
}

/// The first thing that a subject names and that does not exist.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unknown {
    Organization,
    Member,
    Project,
}

/// The person meant by exactly one of `user` and `username`.
pub fn who(user: Option<&str>, username: Option<&str>) -> Result<MemberName> {
    match (user, username) {
        (Some(key), None) => Ok(MemberName::User(key.to_owned())),
        (None, Some(username)) => Ok(MemberName::Username(username.to_owned())),
        _ => Err(Code::Invalid.because("Give exactly one of user and username.").on("user")),
    }
}

/// The person and the organization's slug, once it is clear that the caller may ask about them.
/// `viewable` remembers the slugs of those in which they were found to see everyone.
pub fn authorize<'a>(
    db: &mut Db,
    caller: &'a Caller,
    viewable: &mut Vec<&'a str>,
    user: Option<&str>,
    username: Option<&str>,
    organization: Option<&'a str>,
) -> Result<(MemberName, &'a str)> {
    let own_key = caller.user().map(|(_, key)| key);
    let user = user.or(own_key.filter(|_| username.is_none()));
    let who = who(user, username)?;
    let slug = caller.slug(organization)?;
    let is_api_key = own_key.is_none();
    if is_api_key || user == own_key || caller.is_instance() || viewable.contains(&slug) {
        return Ok((who, slug));
    }
    let allowed = match caller.organization(db, slug)? {
        Some((_, privileges)) if privileges.has(Privilege::ViewAccess) => {
            viewable.push(slug);
            true
        }
        Some((organization, _)) => {
            Member::who(db, OrgId(organization.id), &who)?.is_some_and(|member| Some(&*member.user_key) == own_key)
        }
        None => false,
    };
    if allowed { Ok((who, slug)) } else { Err(may_not_ask_about_others()) }
}

impl Subject {
    /// The ids of what the subject names, and of a permission.
    pub fn resolve(&self, db: &mut Db, caller: &Caller, permission: Option<&str>) -> Result<Result<Resolved, Unknown>> {
        let (who, organization) = authorize(
            db,
            caller,
            &mut Vec::new(),
            self.user.as_deref(),
            self.username.as_deref(),
            self.organization.as_deref(),
        )?;
        let names = NamesToFind { organization, who: Some(&who), project: self.project.as_deref(), permission };
        let Some((found, _)) = caller.find(db, names)? else { return Ok(Err(Unknown::Organization)) };
        let Some(user) = found.member else { return Ok(Err(Unknown::Member)) };
        if self.project.is_some() && found.project.is_none() {
            return Ok(Err(Unknown::Project));
        }
        Ok(Ok(Resolved {
            member: RowKey::new(found.organization, user),
            is_suspended: found.is_suspended == Some(true),
            project: found.project,
            permission: found.permission,
        }))
    }
}

pub struct Resolved {
    pub member: RowKey,
    pub is_suspended: bool,
    pub project: Option<Id>,
    pub permission: Option<Id>,
}

pub fn may_not_ask_about_others() -> grantbook_shared::Error {
    Code::Forbidden
        .because(format!("Asking about other people needs {} in the organization.", Privilege::ViewAccess.key()))
}
