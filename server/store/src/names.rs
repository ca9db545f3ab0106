//! Finds all that a question names, with one statement.

use diesel::{
    Queryable,
    sql_types::{BigInt, Bool, Nullable, Text},
};
use grantbook_shared::{Result, name::fold};

use crate::{
    Db, Id, OrgId,
    former_names::{self, OutdatedKey},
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
pub fn find(db: &mut Db, names: NamesToFind) -> Result<Option<(FoundIds, Option<OutdatedKey>)>> {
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
    let row: Option<(FoundIds, Option<String>)> =
        db.first(statement.of(db.dialect()).with::<(Columns, Nullable<Text>)>(&values))?;
    Ok(row.map(|(found, key)| (found, key.map(OutdatedKey::from))))
}

/// Each `(SELECT …)` around an id makes it a value by which PostgreSQL can search an index under row-level security.
fn statement(is_meant: &str) -> String {
    format!(
        "SELECT organization.id, member.user_id, member.suspended, {}, permission.id, {}
         FROM organizations AS organization
         LEFT JOIN memberships AS member ON member.organization_id = organization.id AND {is_meant}
         LEFT JOIN permissions AS permission ON permission.id = (SELECT {})
         WHERE organization.id = (SELECT {})",
        former_names::project_id("organization.id", ":project"),
        OutdatedKey::sql(":permission"),
        former_names::permission_id(":permission"),
        former_names::organization_id(":organization"),
    )
}
