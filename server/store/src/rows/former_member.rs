use diesel::prelude::*;
use grantbook_shared::{Result, name::fold};

use super::{Member, distinct, exact, folded};
use crate::{Db, OrgId, schema::former_members};

/// Someone who left, or whom the directory managed when they were removed. The organization remembers them so that it can
/// still keep them out.
#[derive(Clone, Debug, Queryable, Insertable)]
#[diesel(table_name = former_members, treat_none_as_default_value = false)]
pub struct FormerMember {
    pub organization_id: OrgId,
    pub user_key: String,
    /// Folded, as is the email.
    pub username: Option<String>,
    pub email: Option<String>,
    /// Whether an admin suspended them, before they went or after.
    pub suspended: bool,
    pub managed_by_directory: bool,
}

impl FormerMember {
    pub fn of(member: &Member) -> Self {
        Self {
            organization_id: member.organization_id,
            user_key: member.user_key.clone(),
            username: member.username.as_deref().map(fold),
            email: member.email.as_deref().map(fold),
            suspended: member.is_suspended_by_admin(),
            managed_by_directory: member.is_managed() || member.disabled_scim_id.is_some(),
        }
    }

    /// The username and the email. One person's username can be the email by which they were known before.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        self.username.iter().chain(&self.email)
    }

    /// Those who share their key, or one of their [names](Self::names), with one of `members`. One may be listed several times.
    pub fn matching(db: &mut Db, organization: OrgId, members: &[&Member]) -> Result<Vec<Self>> {
        let own = former_members::table.filter(former_members::organization_id.eq(organization));
        if members.is_empty() || db.first::<String, _>(own.select(former_members::user_key).limit(1))?.is_none() {
            return Ok(Vec::new());
        }
        let keys = distinct(members.iter().map(|member| exact(&member.user_key)));
        let names = distinct(
            members.iter().flat_map(|member| member.username.iter().chain(&member.email)).map(|name| folded(name)),
        );
        let mut found: Vec<Self> =
            db.load_in_chunks(&keys, |keys| own.filter(former_members::user_key.eq_any(keys)))?;
        found.extend(db.load_in_chunks::<_, Self, _>(&names, |all| own.filter(former_members::username.eq_any(all)))?);
        found.extend(db.load_in_chunks::<_, Self, _>(&names, |all| own.filter(former_members::email.eq_any(all)))?);
        Ok(found)
    }

    /// Stores them, in place of those with the same keys.
    pub fn replace(db: &mut Db, organization: OrgId, rows: &[Self]) -> Result<()> {
        Self::delete(db, organization, rows)?;
        db.execute_in_chunks(rows, |rows| diesel::insert_into(former_members::table).values(rows))
    }

    pub fn delete(db: &mut Db, organization: OrgId, rows: &[Self]) -> Result<()> {
        let own = former_members::table.filter(former_members::organization_id.eq(organization));
        let keys = distinct(rows.iter().map(|row| row.user_key.as_str()));
        db.execute_in_chunks(&keys, |keys| diesel::delete(own.filter(former_members::user_key.eq_any(keys))))
    }
}
