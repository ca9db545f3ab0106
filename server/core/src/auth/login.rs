//! The names by which someone signs in.

use std::net::IpAddr;

use grantbook_shared::{
    Code, Result,
    input::SignInInput,
    name::{fold, quoted},
};
use grantbook_store::{
    Db, OrgId, RowKey,
    rows::{GlobalRow, Member, Organization, Row, User},
    security_events::{EventKind, SecurityEvent},
    usage,
};

use super::secret;

pub enum Login {
    Key(String),
    Email(String),
    /// A member's username, or else their email.
    Member {
        organization: String,
        name: String,
    },
}

/// What a login leads to.
pub struct Target {
    /// What attempts are counted under. Two logins never share it, so the count says nothing about who exists.
    pub hash: String,
    pub account: Option<User>,
    /// The organization that it names. Another must not learn where else its members sign in.
    pub organization: OrgId,
    /// What that organization, or else the instance, calls the account.
    pub title: Option<String>,
}

impl Target {
    fn global(hash: String, account: Option<User>) -> Self {
        let title = account.as_ref().map(|user| user.name.as_ref().unwrap_or(&user.key).clone());
        Self { hash, account, organization: OrgId::INSTANCE, title }
    }

    pub fn event(&self, kind: EventKind, address: IpAddr) -> SecurityEvent {
        let summary = match (&self.title, kind) {
            (Some(title), EventKind::SignedIn) => format!("{} signed in", quoted(title)),
            (Some(title), _) => format!("Somebody failed to sign in as {}", quoted(title)),
            (None, _) => "Somebody failed to sign in with an unknown name".to_owned(),
        };
        let actor = self.account.as_ref().map_or("", |account| &account.key);
        SecurityEvent::new(self.organization, kind, actor, &summary, address)
    }
}

impl Login {
    pub fn of(input: &SignInInput) -> Result<Self> {
        match input.clone() {
            SignInInput { user: Some(key), email: None, organization: None, username: None, .. } => Ok(Self::Key(key)),
            SignInInput { user: None, email: Some(email), organization: None, username: None, .. } => {
                Ok(Self::Email(email))
            }
            SignInInput { user: None, email: None, organization: Some(organization), username: Some(name), .. } => {
                Ok(Self::Member { organization, name })
            }
            _ => Err(Code::Invalid
                .because("Give exactly one of user, email, and organization with username.")
                .on("user")),
        }
    }

    pub fn find(&self, db: &mut Db) -> Result<Target> {
        let (slug, name) = match self {
            Self::Key(key) => return Ok(Target::global(of_key(key), User::find(db, key)?)),
            Self::Email(email) => {
                return Ok(Target::global(of_email(email), User::with_emails(db, &[email])?.pop()));
            }
            Self::Member { organization, name } => (organization, name),
        };
        let organization = Organization::find(db, slug)?.map_or(OrgId::INSTANCE, |organization| OrgId(organization.id));
        let by_username = Member::with_usernames(db, organization, &[name])?.pop().map(|member| (member, "username"));
        let by_email = Member::with_emails(db, organization, &[name])?.pop().map(|member| (member, "email"));
        let Some((member, field)) = by_username.or(by_email) else {
            let hash = secret::hash(&format!("nobody {:?} {}", fold(slug), fold(name)));
            return Ok(Target { hash, account: None, organization, title: None });
        };
        let account = User::get(db, RowKey::global(member.user_id))?;
        Ok(Target {
            hash: of_member(member.key(), field),
            account,
            organization,
            title: Some(member.display_name().to_owned()),
        })
    }
}

/// Those of all logins that lead to the account.
pub fn hashes_of(db: &mut Db, user: &User) -> Result<Vec<String>> {
    let mut hashes = vec![of_key(&user.key)];
    hashes.extend(user.email.as_deref().map(of_email));
    for member in usage::memberships_of(db, &[user.id])? {
        hashes.extend(["username", "email"].map(|field| of_member(member.key(), field)));
    }
    Ok(hashes)
}

fn of_key(key: &str) -> String {
    secret::hash(&format!("key {key}"))
}

fn of_email(email: &str) -> String {
    secret::hash(&format!("email {}", fold(email)))
}

/// Not by the name, or a tenant would get new guesses at a member's password with each rename.
fn of_member(member: RowKey, field: &str) -> String {
    secret::hash(&format!("member {} {} {field}", member.organization, member.id))
}
