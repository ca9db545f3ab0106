//! All that a change within one organization reads first, in one statement.

use diesel::sql_types::{BigInt, Bool, Nullable, Text};
use grantbook_shared::{Result, name::fold};

use crate::{
    Db, OrgId, Time, audit, batch,
    connection::{failure::Fault, postgres::AWAITED_STANDBYS},
    former_names,
    identity::{self, Identity, IdentityColumns, Presented},
    permission_flags::PermissionFlags,
    rows::Organization,
    schema::organizations,
    sql::{Dialect, PerDialect},
};

pub struct ChangeStart {
    pub identity: Identity,
    pub organization: Option<Organization>,
    /// The number and time of the last entry in its audit stream.
    pub last_entry: (i64, Time),
    pub flags: PermissionFlags,
    /// What the organization calls the signed-in user.
    pub member_name: Option<String>,
    /// When it was read. On PostgreSQL that is now the transaction's time of change.
    pub clock: Time,
}

/// Without a `slug`, the organization is the one that the credential is bound to. It also does the work of
/// [`Db::restrict_to_tenant`] for `restriction`, but only after reading the credential, which that would hide if it is unbound.
pub fn load(db: &mut Db, presented: Presented, slug: Option<&str>, restriction: Option<OrgId>) -> Result<ChangeStart> {
    static SQL: PerDialect = PerDialect::new(|dialect| {
        let settings = match dialect {
            Dialect::Sqlite => "FALSE, '', ''".to_owned(),
            Dialect::Postgres => {
                format!(
                    "{AWAITED_STANDBYS} <> '', set_config('grantbook.organization', :restriction, TRUE),
                     set_config('grantbook.change_time', CAST(CAST(:now AS BIGINT) AS text), TRUE)"
                )
            }
        };
        let id = format!("CASE WHEN :slug IS NULL THEN bound.id ELSE {} END", former_names::organization_id(":slug"));
        let named = dialect.look_up_by_id("organizations", "named", &id);
        format!(
            "SELECT {}, named.id, named.slug, named.slug_folded, named.name, named.last_id, named.search, named.created_at,
               named.updated_at, named.sort_key, named.links_by_external_id, named.former_slugs, {}, {}, {}, {settings},
               (SELECT COALESCE(name, username, email) FROM memberships WHERE organization_id = named.id AND user_id = signed_in.id),
               CAST(:now AS BIGINT)
             FROM (SELECT 1) AS given\n{}\n{named}",
            identity::columns(),
            audit::of_last_entry("sequence", "named.id"),
            audit::of_last_entry("created_at", "named.id"),
            PermissionFlags::sql(dialect),
            identity::joins(dialect, ":"),
        )
    });
    let slug = slug.map(fold);
    let restriction = restriction.map(|id| id.to_string()).unwrap_or_default();
    let own_values = [("slug", slug.as_deref().into()), ("restriction", restriction.into())];
    let values = Vec::from_iter(presented.values().into_iter().chain(own_values));
    type Columns = (
        IdentityColumns,
        Nullable<organizations::SqlType>,
        (BigInt, BigInt),
        Text,
        (Bool, Text, Text),
        Nullable<Text>,
        BigInt,
    );
    let row = db.first(SQL.of(db.dialect()).with::<Columns>(&values).known_as::<ChangeStart>())?;
    let (identity, organization, last_entry, flags, (awaits_standbys, ..), member_name, clock): (
        _,
        _,
        _,
        String,
        (_, String, String),
        _,
        _,
    ) = row.ok_or_else(|| Fault::Other.refusal())?;
    db.note_standbys(awaits_standbys);
    Ok(ChangeStart { identity, organization, last_entry, flags: batch::parse(&flags)?, member_name, clock })
}
