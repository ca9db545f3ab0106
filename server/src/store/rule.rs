//! The access rule, stated once as SQL. Every check, list, explanation and guard is built from it.
//!
//! A user has a permission in a scope when they are active and one of three kinds of row gives them that
//! permission, or one that implies it, there: a role assigned to them, a role assigned to a team of theirs, or a
//! direct grant. Foreign keys tie each of these rows to a membership, so a row proves that the user is a member.

use super::sql;

/// A table, and its alias.
type Table = (&'static str, char);

const USERS: Table = ("users", 'u');
const ROLES: Table = ("roles", 'r');
const ITEMS: Table = ("permission_set_items", 'i');
const CLOSURE: Table = ("permission_closure", 'c');
const TEAM_MEMBERS: Table = ("team_members", 't');

/// One of the three ways to hold a permission.
struct Way {
    /// The table of the row `a` that can be revoked.
    source: Table,
    /// The index that leads there from the user. Unless it is told, SQLite at times reads all of a tenant's rows.
    index: &'static str,
    through_team: bool,
    through_role: bool,
}

const WAYS: [Way; 3] = [
    Way {
        source: ("user_role_assignments", 'a'),
        index: "user_role_assignments_by_user",
        through_team: false,
        through_role: true,
    },
    Way {
        source: ("team_role_assignments", 'a'),
        index: "team_role_assignments_by_team",
        through_team: true,
        through_role: true,
    },
    Way { source: ("direct_grants", 'a'), index: "direct_grants_by_user", through_team: false, through_role: false },
];

impl Way {
    /// What stands between the user and the row `a`.
    fn team(&self) -> &'static [Table] {
        if self.through_team { &[TEAM_MEMBERS] } else { &[] }
    }
}

const NULL: &str = "CAST(NULL AS BIGINT)";

/// Which permissions a path must lead to.
#[derive(Clone, Copy)]
pub enum To<'a> {
    /// The one whose id is this SQL expression.
    Permission(&'a str),
    /// Any: there is a path for each permission that is conferred.
    Each,
    /// A path ends at the role or the grant, whatever that confers.
    Source,
}

/// Where a path must count.
#[derive(Clone, Copy, PartialEq)]
pub enum Scope<'a> {
    /// On the project whose id is this SQL expression, or on the organization itself where that is NULL.
    At(&'a str),
    Anywhere,
}

pub const ORGANIZATION_WIDE: Scope = Scope::At("NULL");

/// A question about the paths from users, aliased `u`, to permissions. All strings are SQL expressions.
#[derive(Clone, Copy)]
pub struct Paths<'a> {
    /// The organization's id. `None` looks in all of them.
    pub organization: Option<&'a str>,
    pub to: To<'a>,
    pub scope: Scope<'a>,
    /// Also count roles whose profile is not the user's active one.
    pub any_profile: bool,
    /// Also count the rows of inactive users.
    pub any_user: bool,
}

impl<'a> Paths<'a> {
    /// The paths that count today.
    pub fn new(organization: &'a str, to: To<'a>, scope: Scope<'a>) -> Self {
        Self { organization: Some(organization), to, scope, any_profile: false, any_user: false }
    }

    /// A condition: the row `u` of the enclosing query has such a path.
    pub fn exist(self) -> String {
        format!("EXISTS ({})", union(|way| format!("SELECT 1 FROM {}", self.walk(way, None, &self.forward(way)))))
    }

    /// A query for the paths of the users that `from` and `filter` pick. Its columns are those of `columns`.
    pub fn of_users(self, from: &str, filter: &str) -> String {
        union(|way| {
            format!("SELECT {} FROM {} AND {filter}", self.columns(way), self.walk(way, Some(from), &self.forward(way)))
        })
    }

    /// The same query for all users, which starts from the permission and so suits one that few hold. A condition
    /// on its rows reaches the tables.
    pub fn of_everyone(self) -> String {
        union(|way| {
            let conferring = if way.through_role { &[CLOSURE, ITEMS, ROLES][..] } else { &[CLOSURE] };
            let tables = [conferring, &[way.source], way.team(), &[USERS]].concat();
            let from: Vec<_> = tables.iter().map(|(table, alias)| format!("{table} {alias}")).collect();
            format!("SELECT {} FROM {}", self.columns(way), self.walk(way, Some(&from.join(" CROSS JOIN ")), &[]))
        })
    }

    /// A query for the ids of those who have such a path. It reads all of the organization's assignments, which in a
    /// small one is quicker than asking about each member.
    pub fn holders(self) -> String {
        union(|way| {
            let tables = [&self.forward(way)[way.team().len()..], way.team(), &[USERS]].concat();
            format!("SELECT u.id FROM {}", self.walk(way, None, &tables))
        })
    }

    /// The tables from the user on. A known permission is probed for by index, so that the cost does not grow with
    /// the size of a role or with the number of a user's grants.
    fn forward(self, way: &Way) -> Vec<Table> {
        let (before, after): (&[Table], &[Table]) = match (self.to, way.through_role) {
            (To::Permission(_), true) => (&[], &[ROLES, CLOSURE, ITEMS]),
            (To::Permission(_), false) => (&[CLOSURE], &[]),
            (To::Each, true) => (&[], &[ROLES, ITEMS, CLOSURE]),
            (To::Each, false) => (&[], &[CLOSURE]),
            (To::Source, true) => (&[], &[ROLES]),
            (To::Source, false) => (&[], &[]),
        };
        [before, way.team(), &[way.source], after].concat()
    }

    /// A FROM and a WHERE clause that visit `tables` in order, each by all the conditions that it completes.
    fn walk(self, way: &Way, from: Option<&str>, tables: &[Table]) -> String {
        let name = |(table, alias): Table| match alias {
            'a' if !tables.contains(&USERS) => format!("{table} a ~INDEXED BY {}~~", way.index),
            _ => format!("{table} {alias}"),
        };
        let (mut text, tables) = match (from, tables) {
            (None, [first, rest @ ..]) => (name(*first), rest),
            _ => (from.unwrap_or_default().to_owned(), tables),
        };
        let conditions = self.conditions(way);
        let completed_by = |place: Option<usize>| {
            let last = |aliases: &str| tables.iter().rposition(|&(_, alias)| aliases.contains(alias));
            let own = conditions.iter().filter(|(aliases, _)| last(aliases) == place);
            own.fold("TRUE".to_owned(), |all, (_, condition)| format!("{all} AND {condition}"))
        };
        text.extend(
            tables
                .iter()
                .enumerate()
                .map(|(place, &table)| sql::step(&name(table), table.1, &completed_by(Some(place)))),
        );
        format!("{text} WHERE {}", completed_by(None))
    }

    /// Each with the aliases that it uses.
    fn conditions(self, way: &Way) -> Vec<(&'static str, String)> {
        let mut all: Vec<(&str, String)> = Vec::new();
        let mut require = |aliases, condition: &str| all.push((aliases, condition.to_owned()));
        if way.through_team {
            require("tu", "t.user_id = u.id");
            require("ta", "a.organization_id = t.organization_id AND a.team_id = t.team_id");
        } else {
            require("au", "a.user_id = u.id");
        }
        if !self.any_user {
            require("u", "u.active");
        }
        if let Some(id) = self.organization {
            require("a", &format!("a.organization_id = {id}"));
            way.through_team.then(|| require("t", &format!("t.organization_id = {id}")));
        }
        match self.scope {
            ORGANIZATION_WIDE => require("a", "COALESCE(a.project_id, 0) = 0"),
            Scope::At(project) => require("a", &format!("COALESCE(a.project_id, 0) IN (0, {project})")),
            Scope::Anywhere => {}
        }
        if way.through_role {
            require("ra", "r.organization_id = a.organization_id AND r.id = a.role_id");
        }
        if way.through_role && !self.any_profile {
            require("ru", "(r.profile_id IS NULL OR r.profile_id = u.active_profile_id)");
        }
        match (self.to, way.through_role) {
            (To::Source, _) => {}
            (_, true) => {
                require("ir", "i.permission_set_id = r.permission_set_id");
                require("ic", "i.permission_id = c.permission_id");
            }
            (_, false) => require("ac", "a.permission_id = c.permission_id"),
        }
        if let To::Permission(id) = self.to {
            require("c", &format!("c.implied_id = {id}"));
        }
        all
    }

    /// `listed_id` is the permission that the role or grant names, and `permission_id` the one that it leads to.
    fn columns(self, way: &Way) -> String {
        let [role, profile, set] =
            if way.through_role { ["r.id", "r.profile_id", "r.permission_set_id"] } else { [NULL; 3] };
        let [listed, permission] = match (self.to, way.through_role) {
            (To::Source, true) => [NULL; 2],
            (To::Source, false) => ["a.permission_id", NULL],
            _ => ["c.permission_id", "c.implied_id"],
        };
        format!(
            "a.organization_id AS organization_id, u.id AS user_id, a.id AS row_id, a.project_id AS project_id, \
             {} AS team_id, {role} AS role_id, {profile} AS profile_id, {set} AS permission_set_id, \
             {listed} AS listed_id, {permission} AS permission_id",
            if way.through_team { "a.team_id" } else { NULL }
        )
    }
}

fn union(select: impl Fn(&Way) -> String) -> String {
    WAYS.map(|way| select(&way)).join(" UNION ALL ")
}
