//! Whole tables, and all of a tenant's rows in one.

use diesel::prelude::*;
use grantbook_shared::Result;

use super::{Db, OrgId, rows::*, schema::*};

/// A row whose table can be read whole, in the order of its unique name.
pub trait LoadAll: Named {
    /// Global tables ignore `organization`.
    fn all(db: &mut Db, organization: OrgId) -> Result<Vec<Self>>;
}

macro_rules! whole {
    ($($row:ident in $table:ident by $order:ident $(within $organization:ident)?;)*) => {$(
        impl LoadAll for $row {
            fn all(db: &mut Db, _organization: OrgId) -> Result<Vec<Self>> {
                db.load($table::table$(.filter($table::$organization.eq(_organization)))?.order($table::$order))
            }
        }
    )*};
}

whole! {
    Permission in permissions by key;
    Profile in profiles by key_folded;
    RoleTemplate in role_templates by name_folded;
    User in users by key;
    Organization in organizations by slug_folded;
    Member in memberships by user_key within organization_id;
    Project in projects by slug_folded within organization_id;
    Team in teams by slug_folded within organization_id;
    Role in roles by name_folded within organization_id;
}
