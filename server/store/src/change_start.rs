//! All that a change within one organization reads first, in one statement.

use diesel::sql_types::{BigInt, Bool, Nullable, Text};
use grantbook_shared::{Result, name::fold};

use crate::{
    Db, OrgId, Time,
    connection::{failure::Fault, postgres::AWAITED_STANDBYS},
    identity::{self, Identity, IdentityColumns, Presented},
    rows::Organization,
    schema::organizations,
    sql::{Dialect, PerDialect},
};

pub struct ChangeStart {
    pub identity: Identity,
    pub organization: Option<Organization>,
    /// The number and time of the last entry in its audit stream.
    pub last_entry: (i64, Time),
}

/// Without a `slug`, the organization is the one that the credential is bound to. It also does the work of
/// [`Db::restrict_to_tenant`] for `restriction`, but only after reading the credential, which that would hide if it is unbound.
pub fn load(db: &mut Db, presented: Presented, slug: Option<&str>, restriction: Option<OrgId>) -> Result<ChangeStart> {
    static SQL: PerDialect = PerDialect::new(|dialect| {
        let last = |column| {
            format!(
                "COALESCE((SELECT {column} FROM audit_entries WHERE organization_id = named.id ORDER BY sequence DESC LIMIT 1), 0)"
            )
        };
        let settings = match dialect {
            Dialect::Sqlite => "FALSE, ''".to_owned(),
            Dialect::Postgres => {
                format!("{AWAITED_STANDBYS} <> '', set_config('grantbook.organization', :restriction, TRUE)")
            }
        };
        let slug = "COALESCE(:slug, bound.slug_folded)";
        let by_slug = |slug| dialect.look_up_if_any("organizations", "named", &format!("named.slug_folded = {slug}"));
        let named = match dialect {
            Dialect::Sqlite => by_slug(slug),
            // Under row-level security, an index cannot be searched by `COALESCE`.
            Dialect::Postgres => {
                format!("CROSS JOIN LATERAL (SELECT {slug} AS slug OFFSET 0) meant\n{}", by_slug("meant.slug"))
            }
        };
        format!(
            "SELECT {}, named.id, named.slug, named.slug_folded, named.name, named.last_id, named.search, named.created_at,
               named.updated_at, named.sort_key, named.links_by_external_id, {}, {}, {settings}
             FROM (SELECT 1) AS given\n{}\n{named}",
            identity::COLUMNS,
            last("sequence"),
            last("created_at"),
            identity::joins(dialect, ":"),
        )
    });
    let slug = slug.map(fold);
    let restriction = restriction.map(|id| id.to_string()).unwrap_or_default();
    let own_values = [("slug", slug.as_deref().into()), ("restriction", restriction.into())];
    let values = Vec::from_iter(presented.values().into_iter().chain(own_values));
    type Columns = (IdentityColumns, Nullable<organizations::SqlType>, (BigInt, BigInt), Bool, Text);
    let row = db.first(SQL.of(db.dialect()).with::<Columns>(&values).known_as::<ChangeStart>())?;
    let (identity, organization, last_entry, awaits_standbys, _): (_, _, _, _, String) =
        row.ok_or_else(|| Fault::Other.refusal())?;
    db.note_standbys(awaits_standbys);
    Ok(ChangeStart { identity, organization, last_entry })
}
