//! Organizations and what belongs to them.

use diesel::prelude::*;
use grantbook_shared::{Result, name::fold};

use super::{Edited, Kind, Named, Row, Stored, exact, folded, search};
use crate::store::{Db, Id, OrgId, RowKey, Time, questions::Who, schema::*, sql};

row!(Organization in organizations (id) {
    #[diesel(skip_insertion)]
    pub id: Id,
    pub slug: String,
    pub slug_folded: String,
    pub name: String,
    /// The highest id that one of its rows was ever given.
    #[diesel(skip_update)]
    pub last_id: Id,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
});
stored!(Organization in organizations, global, |row| RowKey::of(OrgId(row.id)));
named!(Organization in organizations by slug_folded, folded);

impl Organization {
    pub fn save_last_id(db: &mut Db, organization: OrgId, last_id: Id) -> Result<()> {
        let row = organizations::table.find(organization);
        db.execute(diesel::update(row).set(organizations::last_id.eq(last_id))).map(drop)
    }
}

row!(Member in memberships (organization_id, user_id) {
    pub organization_id: OrgId,
    pub user_id: Id,
    /// A copy of the user's key, which never changes.
    pub user_key: String,
    pub username: Option<String>,
    pub username_folded: Option<String>,
    pub name: Option<String>,
    pub email: Option<String>,
    pub email_folded: Option<String>,
    pub sort_key: String,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
});
stored!(Member in memberships, by user_id, reborn at created_at);
edited!(Member, |row| {
    row.username_folded = row.username.as_deref().map(fold);
    row.email_folded = row.email.as_deref().map(fold);
    row.sort_key = fold(row.display_name());
    row.search = search([Some(&row.user_key), row.username.as_ref(), row.name.as_ref(), row.email.as_ref()]);
});

impl Named for Member {
    const HAS_NAME: &str = "item.user_id = (SELECT id FROM users WHERE key = :name)";

    fn comparable(name: &str) -> std::borrow::Cow<'_, str> {
        exact(name)
    }

    fn unique_name(&self) -> &str {
        &self.user_key
    }

    fn named(db: &mut Db, organization: OrgId, names: &[&str]) -> Result<Vec<Self>> {
        let mut keys = Vec::new();
        for chunk in names.chunks(sql::LIST_CHUNK) {
            let ids: Vec<Id> = db.load(users::table.filter(users::key.eq_any(chunk)).select(users::id))?;
            keys.extend(ids.into_iter().map(|id| RowKey::new(organization, id)));
        }
        Self::load(db, &keys)
    }
}

impl Member {
    pub fn display_name(&self) -> &str {
        self.name.as_ref().or(self.username.as_ref()).or(self.email.as_ref()).unwrap_or(&self.user_key)
    }

    pub fn who(db: &mut Db, organization: OrgId, who: &Who) -> Result<Option<Self>> {
        match who {
            Who::User(key) => Self::find(db, organization, key),
            Who::Username(username) => Ok(Self::with_usernames(db, organization, &[username])?.pop()),
        }
    }

    pub fn with_usernames(db: &mut Db, organization: OrgId, usernames: &[&str]) -> Result<Vec<Self>> {
        Self::having(db, organization, memberships::username_folded::NAME, usernames)
    }

    pub fn with_emails(db: &mut Db, organization: OrgId, emails: &[&str]) -> Result<Vec<Self>> {
        Self::having(db, organization, memberships::email_folded::NAME, emails)
    }

    fn having(db: &mut Db, organization: OrgId, column: &str, names: &[&str]) -> Result<Vec<Self>> {
        let mut rows = Vec::new();
        for chunk in names.chunks(sql::LIST_CHUNK) {
            let column = diesel::dsl::sql::<diesel::sql_types::Text>(column);
            let among = column.eq_any(chunk.iter().map(|name| folded(name).into_owned()));
            let query = memberships::table.filter(memberships::organization_id.eq(organization)).filter(among);
            rows.extend(db.load::<Self, _>(query)?);
        }
        Ok(rows)
    }
}

/// Declares a tenant's row that is a slug and a name.
macro_rules! slugged {
    ($name:ident in $table:ident) => {
        row!($name in $table (organization_id, id) {
            pub organization_id: OrgId,
            pub id: Id,
            pub slug: String,
            pub slug_folded: String,
            pub name: String,
            pub search: String,
            pub created_at: Time,
            pub updated_at: Time,
        });
        stored!($name in $table, by id);
        named!($name in $table by slug_folded, folded, within organization_id);
        slugged!($name);
    };
    ($name:ident) => {
        edited!($name, |row| {
            row.slug_folded = fold(&row.slug);
            row.search = search([Some(&row.slug), Some(&row.name)]);
        });
    };
}

slugged!(Organization);
slugged!(Project in projects);
slugged!(Team in teams);

row!(Role in roles (organization_id, id) {
    pub organization_id: OrgId,
    pub id: Id,
    pub permission_set_id: Id,
    pub profile_id: Option<Id>,
    pub template_id: Option<Id>,
    pub follows_template: bool,
    pub system: bool,
    pub name: String,
    pub name_folded: String,
    pub label: String,
    pub description: Option<String>,
    pub search: String,
    pub created_at: Time,
    pub updated_at: Time,
});
stored!(Role in roles, by id);
named!(Role in roles by name_folded, folded, within organization_id);
edited!(Role, |row| {
    row.name_folded = fold(&row.name);
    row.search = search([Some(&row.name), Some(&row.label), row.description.as_ref()]);
});

/// Declares a row that gives `$held` to `$holder`, in the whole organization or on one project.
macro_rules! scoped {
    ($name:ident in $table:ident, $holder:ident, $held:ident) => {
        row!($name in $table (organization_id, id) {
            pub organization_id: OrgId,
            pub id: Id,
            pub $holder: Id,
            pub $held: Id,
            pub project_id: Option<Id>,
            pub created_at: Time,
        });
        stored!($name in $table, by id);
    };
}

scoped!(UserRoleAssignment in user_role_assignments, user_id, role_id);
scoped!(TeamRoleAssignment in team_role_assignments, team_id, role_id);
scoped!(DirectGrant in direct_grants, user_id, permission_id);

/// An assignment of either kind. Their ids come from one counter, so a key finds at most one.
#[derive(Clone, Debug)]
pub enum RoleAssignment {
    User(UserRoleAssignment),
    Team(TeamRoleAssignment),
}

impl Row for RoleAssignment {
    const KIND: Kind = Kind::UserRoleAssignment;

    fn key(&self) -> RowKey {
        match self {
            Self::User(row) => row.key(),
            Self::Team(row) => row.key(),
        }
    }

    fn load(db: &mut Db, keys: &[RowKey]) -> Result<Vec<Self>> {
        let of_users = UserRoleAssignment::load(db, keys)?.into_iter().map(Self::User);
        Ok(of_users.chain(TeamRoleAssignment::load(db, keys)?.into_iter().map(Self::Team)).collect())
    }
}
