//! Gives a new permission to all that lists another, in every organization. It takes a few statements however many
//! organizations there are, since their changes wait meanwhile.

use diesel::sql_types::BigInt;
use grantbook_shared::Result;

use crate::{Db, Id, Time, sql::Sql};

/// How many rows of each kind got the new permission.
pub struct CopiedUses {
    pub roles: usize,
    pub templates: usize,
    pub profiles: usize,
    pub grants: usize,
}

/// The sets that get `new` are left with their old hashes, for [`crate::sets::rehash`].
pub fn copy_uses(db: &mut Db, source: Id, new: Id, now: Time) -> Result<CopiedUses> {
    let values = [("source", source.into()), ("new", new.into()), ("now", now.into())];
    let mut run = |text: &str| db.execute(Sql::once(db.dialect(), text).with::<()>(&values));
    run("INSERT INTO permission_set_items (permission_set_id, permission_id)
         SELECT permission_set_id, :new FROM permission_set_items WHERE permission_id = :source")?;
    let profiles = run("INSERT INTO profile_permissions (profile_id, permission_id)
         SELECT profile_id, :new FROM profile_permissions WHERE permission_id = :source")?;
    let grants = run("INSERT INTO direct_grants (organization_id, id, user_id, permission_id, project_id, created_at)
         SELECT organization_id,
           (SELECT last_id FROM organizations WHERE id = original.organization_id)
             + ROW_NUMBER() OVER (PARTITION BY organization_id ORDER BY id),
           user_id, :new, project_id, :now
         FROM direct_grants AS original WHERE permission_id = :source")?;
    run("UPDATE organizations SET last_id = copied.highest
         FROM (SELECT organization_id, MAX(id) AS highest FROM direct_grants WHERE permission_id = :new
               GROUP BY organization_id) AS copied
         WHERE organizations.id = copied.organization_id")?;
    let mut count = |table: &str| {
        let text = format!(
            "SELECT COUNT(*) FROM {table}
             WHERE permission_set_id IN (SELECT permission_set_id FROM permission_set_items WHERE permission_id = :source)"
        );
        db.first::<i64, _>(Sql::once(db.dialect(), &text).with::<BigInt>(&values))
            .map(|count| count.unwrap_or(0) as usize)
    };
    Ok(CopiedUses { roles: count("roles")?, templates: count("role_templates")?, profiles, grants })
}
