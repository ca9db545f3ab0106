//! Finds all that a question names, with one statement.

use diesel::{
    prelude::*,
    sql_types::{BigInt, Bool, Nullable},
};
use grantbook_shared::{Result, name::fold};

use crate::{
    Db, Id, OrgId,
    questions::MemberName,
    sql::{Bind, PerDialect},
};

/// As the caller gave them.
#[derive(Clone, Copy, Default)]
pub struct NamesToFind<'a> {
    pub organization: &'a str,
    pub who: Option<&'a MemberName>,
    pub project: Option<&'a str>,
    pub permission: Option<&'a str>,
}

/// What was not named, or does not exist, has no id.
#[derive(Clone, Copy, Debug, PartialEq, Queryable)]
pub struct FoundIds {
    pub organization: OrgId,
    /// The id of the member's account.
    pub member: Option<Id>,
    pub is_suspended: Option<bool>,
    pub project: Option<Id>,
    pub permission: Option<Id>,
}

impl FoundIds {
    /// For a request that names nothing but its organization.
    pub fn of(organization: OrgId) -> Self {
        Self { organization, member: None, is_suspended: None, project: None, permission: None }
    }
}

/// Gives nothing if there is no such organization.
pub fn find(db: &mut Db, names: NamesToFind) -> Result<Option<FoundIds>> {
    static BY_KEY: PerDialect =
        PerDialect::new(|_| statement("member.user_id = (SELECT id FROM users WHERE key = :who)"));
    static BY_USERNAME: PerDialect = PerDialect::new(|_| statement("member.username_folded = :who"));
    let (statement, who) = match names.who {
        Some(MemberName::Username(username)) => (&BY_USERNAME, fold(username).into()),
        Some(MemberName::User(key)) => (&BY_KEY, key.as_str().into()),
        None => (&BY_KEY, Bind::Text(None)),
    };
    let project = names.project.map(fold);
    let values = [
        ("organization", fold(names.organization).into()),
        ("who", who),
        ("project", project.as_deref().into()),
        ("permission", names.permission.into()),
    ];
    type Columns = (BigInt, Nullable<BigInt>, Nullable<Bool>, Nullable<BigInt>, Nullable<BigInt>);
    db.first(statement.of(db.dialect()).with::<Columns>(&values))
}

fn statement(is_meant: &str) -> String {
    format!(
        "SELECT organization.id, member.user_id, member.suspended,
           (SELECT id FROM projects WHERE organization_id = organization.id AND slug_folded = :project),
           (SELECT id FROM permissions WHERE key = :permission)
         FROM organizations AS organization
         LEFT JOIN memberships AS member ON member.organization_id = organization.id AND {is_meant}
         WHERE organization.slug_folded = :organization"
    )
}
