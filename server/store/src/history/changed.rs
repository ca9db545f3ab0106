//! What one change did to an organization's rows, which is what its undo must reverse. No two changes of an organization
//! have the same time.

use std::collections::BTreeMap;

use diesel::sql_types::{BigInt, Bool, Nullable, Text};
use grantbook_shared::{Result, name::GENERATED_KEY_PREFIX};

use super::{VERSION_START, schema, set_items};
use crate::{
    Db, Id, OrgId, Time, credentials, directory,
    links::{Link, LinkKind, LinkTable},
    rows::{Edited, Member, Organization, Project, Role, Row, Team, User},
    schema::{memberships, organizations, projects, roles, teams},
    sql::{Bind, Sql, WRITE_CHUNK},
};

/// A change within one organization.
#[derive(Clone, Copy)]
pub struct PastChange {
    pub organization: OrgId,
    pub time: Time,
}

/// A row as a change found it and as it left it.
pub struct RowChange<R> {
    pub before: Option<R>,
    pub after: Option<R>,
}

/// A row whose versions can be read whole.
pub trait Versioned: Row {
    const TABLE: &str;
    const ORGANIZATION: &str = "organization_id";
    const ID: &str = "id";

    fn load_versions(db: &mut Db, query: &Sql, change: PastChange) -> Result<Vec<Self>>;
}

macro_rules! versioned {
    ($row:ty, $table:ident $(, $column:ident = $name:literal)?) => {
        impl Versioned for $row {
            const TABLE: &str = stringify!($table);
            $(const $column: &str = $name;)?

            fn load_versions(db: &mut Db, query: &Sql, change: PastChange) -> Result<Vec<Self>> {
                db.load(query.with::<$table::SqlType>(&change.values()))
            }
        }
    };
}

versioned!(Organization, organizations, ORGANIZATION = "id");
versioned!(Member, memberships, ID = "user_id");
versioned!(Project, projects);
versioned!(Team, teams);
versioned!(Role, roles);

/// Queries for the versions that a change ended, and for those that it began.
fn queries(db: &Db, table: &str, columns: &str, organization: &str) -> [Sql; 2] {
    let select = |suffix| format!("SELECT {columns} FROM {table}{suffix} WHERE {organization} = :organization");
    let (current, ended) = (select(""), select("_history"));
    let begun = format!(
        "{current} AND {VERSION_START} = :time UNION ALL {ended} AND valid_to > :time AND {VERSION_START} = :time"
    );
    [format!("{ended} AND valid_to = :time"), begun].map(|text| Sql::once(db.dialect(), &text))
}

impl PastChange {
    fn values(self) -> [(&'static str, Bind<'static>); 2] {
        [("organization", self.organization.into()), ("time", self.time.into())]
    }

    /// The rows that it created, edited or deleted, by their ids.
    pub fn rows<R: Versioned>(self, db: &mut Db) -> Result<BTreeMap<Id, RowChange<R>>> {
        let [ended, begun] = queries(db, R::TABLE, &schema::columns(R::TABLE)?, R::ORGANIZATION);
        let mut rows = BTreeMap::new();
        for row in R::load_versions(db, &ended, self)? {
            rows.insert(row.key().id, RowChange { before: Some(row), after: None });
        }
        for row in R::load_versions(db, &begun, self)? {
            let id = row.key().id;
            rows.entry(id).or_insert(RowChange { before: None, after: None }).after = Some(row);
        }
        Ok(rows)
    }

    /// The links that it removed, and those that it added. Both lists are sorted.
    pub fn links(self, db: &mut Db) -> Result<[Vec<Link>; 2]> {
        let mut both = [Vec::new(), Vec::new()];
        for kind in LinkKind::ALL {
            let LinkTable { name, holder, held, project, .. } = kind.table();
            let queries = queries(db, name, &format!("{holder}, {held}, {project}"), "organization_id");
            for (links, query) in both.iter_mut().zip(queries) {
                let rows = db.load(query.with::<(BigInt, BigInt, Nullable<BigInt>)>(&self.values()))?;
                links.extend(rows.into_iter().map(|(holder, held, project)| Link { kind, holder, held, project }));
            }
        }
        both.iter_mut().for_each(|links| links.sort_unstable());
        let only = |these: &[Link], those: &[Link]| {
            Vec::from_iter(these.iter().copied().filter(|link| those.binary_search(link).is_err()))
        };
        Ok([only(&both[0], &both[1]), only(&both[1], &both[0])])
    }

    /// The ids of the rows that later changes have edited or deleted, each with the time of the last of those.
    pub fn last_changed<R: Versioned>(self, db: &mut Db) -> Result<Vec<(Id, Time)>> {
        self.last_ended::<R>(db, "TRUE")
    }

    /// The ids of the members who were not suspended at some later time, each with when that last ended.
    pub fn last_suspended(self, db: &mut Db) -> Result<Vec<(Id, Time)>> {
        self.last_ended::<Member>(db, "NOT suspended")
    }

    fn last_ended<R: Versioned>(self, db: &mut Db, condition: &str) -> Result<Vec<(Id, Time)>> {
        let (table, organization, id) = (R::TABLE, R::ORGANIZATION, R::ID);
        let text = format!(
            "SELECT {id}, MAX(valid_to) FROM {table}_history
             WHERE {organization} = :organization AND valid_to > :time AND {condition} GROUP BY {id}"
        );
        db.load(Sql::once(db.dialect(), &text).with::<(BigInt, BigInt)>(&self.values()))
    }

    /// The links of one kind that it removed and that later changes removed again, each with the time of the last of those.
    pub fn last_removed(self, db: &mut Db, kind: LinkKind) -> Result<Vec<(Link, Time)>> {
        let LinkTable { name, holder, held, project, .. } = kind.table();
        let own = format!("FROM {name}_history WHERE organization_id = :organization AND valid_to");
        let text = format!(
            "SELECT {holder}, {held}, {project}, MAX(valid_to) {own} >= :time AND {holder} IN (SELECT {holder} {own} = :time)
             GROUP BY 1, 2, 3 HAVING MIN(valid_to) = :time AND MAX(valid_to) > :time"
        );
        let query = Sql::once(db.dialect(), &text);
        let rows = db.load(query.with::<(BigInt, BigInt, Nullable<BigInt>, BigInt)>(&self.values()))?;
        Ok(rows.into_iter().map(|(holder, held, project, time)| (Link { kind, holder, held, project }, time)).collect())
    }

    /// Whether the user with this key is a member of its organization, or has been.
    pub fn knows_member(self, db: &mut Db, key: &str) -> Result<bool> {
        let select =
            |table| format!("SELECT user_id FROM {table} WHERE organization_id = :organization AND user_key = :key");
        let text = format!("{} UNION ALL {} LIMIT 1", select("memberships"), select("memberships_history"));
        let values = [("organization", self.organization.into()), ("key", key.into())];
        Ok(db.first::<Id, _>(Sql::once(db.dialect(), &text).with::<BigInt>(&values))?.is_some())
    }

    /// The sorted ids of what a set listed at its time. The set, and some of these permissions, may be gone.
    pub fn permissions_of(self, db: &mut Db, set: Id) -> Result<Vec<Id>> {
        let text = format!(
            "SELECT permission_id FROM ({}) AS item
             WHERE NOT EXISTS (SELECT 1 FROM permissions WHERE id = item.permission_id AND created_at > :time) ORDER BY 1",
            set_items("permission_set_id = :set")
        );
        db.load(Sql::prepared(db.dialect(), &text).with::<BigInt>(&[("set", set.into()), ("time", self.time.into())]))
    }

    /// Has the SCIM ids of `members`, whom it removed or merged and who are back, lead to them again.
    pub fn restore_directory_ids(self, db: &mut Db, members: &[Member]) -> Result<()> {
        directory::reclaim_ids(db, self.organization, members)?;
        let text = format!(
            "INSERT INTO former_ids (organization_id, id, user_id, removals_only)
             SELECT DISTINCT organization_id, id, user_id, removals_only FROM former_ids_history
             WHERE organization_id = :organization AND valid_to = :time AND {}
             ON CONFLICT (organization_id, id) DO UPDATE SET user_id = excluded.user_id, removals_only = excluded.removals_only",
            db.dialect().is_one_of("user_id", ":users")
        );
        for members in members.chunks(WRITE_CHUNK) {
            let users = ("users", Bind::list(members.iter().map(|member| member.user_id)));
            let values = Vec::from_iter(self.values().into_iter().chain([users]));
            db.execute(Sql::once(db.dialect(), &text).with::<()>(&values))?;
        }
        Ok(())
    }
}

/// Brings back a generated account that went with its last membership, under its old id and without a password.
/// Returns whether there is such an account.
pub fn revive_account(db: &mut Db, id: Id, now: Time) -> Result<bool> {
    let last = "SELECT key, active FROM users_history WHERE id = :id ORDER BY valid_to DESC LIMIT 1";
    let last: Option<(String, bool)> =
        db.first(Sql::prepared(db.dialect(), last).with::<(Text, Bool)>(&[("id", id.into())]))?;
    let Some((key, active)) = last.filter(|(key, _)| key.starts_with(GENERATED_KEY_PREFIX)) else { return Ok(false) };
    let mut account = User { key, ..User::default() };
    account.touch(now);
    let text = format!(
        "INSERT INTO users (id, key, active, instance_admin, search, sort_key, created_at, updated_at)
         VALUES (:id, :key, {active}, FALSE, :search, :sort_key, :now, :now) ON CONFLICT DO NOTHING"
    );
    let values = [
        ("id", id.into()),
        ("key", account.key.into()),
        ("search", account.search.into()),
        ("sort_key", account.sort_key.into()),
        ("now", now.into()),
    ];
    if db.execute(Sql::prepared(db.dialect(), &text).with::<()>(&values))? == 0 {
        return Ok(false);
    }
    // The application may know its key, and issue tokens for it.
    credentials::add_token_holder(db, id).map(|()| true)
}
