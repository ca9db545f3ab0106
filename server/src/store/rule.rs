//! The access rule, stated once as SQL. Every check, list, explanation and guard is built from it.
//!
//! A user has a permission in a scope when they are active and one of three kinds of row gives them that
//! permission, or one that implies it, there: a role assigned to them, a role assigned to a team of theirs, or a
//! direct grant. Foreign keys tie each of these rows to a membership, so a row proves that the user is a member.

/// One of the three ways to hold a permission.
struct Way {
    /// The tables that lead from the user to the row `a` that can be revoked.
    tables: &'static [&'static str],
    /// What joins them to each other and to the user `u`.
    joins: &'static str,
    /// The alias of the table that is next to the user.
    first: &'static str,
    team: &'static str,
    through_role: bool,
}

const NULL: &str = "CAST(NULL AS BIGINT)";

const WAYS: [Way; 3] = [
    Way { tables: &["user_role_assignments a"], joins: "a.user_id = u.id", first: "a", team: NULL, through_role: true },
    Way {
        tables: &["team_members t", "team_role_assignments a"],
        joins: "t.user_id = u.id AND a.organization_id = t.organization_id AND a.team_id = t.team_id",
        first: "t",
        team: "a.team_id",
        through_role: true,
    },
    Way { tables: &["direct_grants a"], joins: "a.user_id = u.id", first: "a", team: NULL, through_role: false },
];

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
#[derive(Clone, Copy)]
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
        format!("EXISTS ({})", self.union(|way| format!("SELECT 1 FROM {}", self.forward(way).join(JOIN)), "TRUE"))
    }

    /// A query for the paths of the users that `from` and `filter` pick. Its columns are those of `columns`.
    pub fn of_users(self, from: &str, filter: &str) -> String {
        let select =
            |way: &Way| format!("SELECT {} FROM {from}{JOIN}{}", self.columns(way), self.forward(way).join(JOIN));
        self.union(select, filter)
    }

    /// The same query for all users, which starts from the permission and so suits one that few hold.
    pub fn of_everyone(self) -> String {
        let select = |way: &Way| {
            let conferring = if way.through_role { &[CLOSURE, ITEMS, ROLES][..] } else { &[CLOSURE] };
            let tables: Vec<&str> = conferring.iter().chain(way.tables.iter().rev()).copied().collect();
            format!("SELECT {} FROM {}{JOIN}users u", self.columns(way), tables.join(JOIN))
        };
        self.union(select, "TRUE")
    }

    fn union(self, select: impl Fn(&Way) -> String, filter: &str) -> String {
        WAYS.map(|way| format!("{} WHERE {filter} AND {}", select(&way), self.conditions(&way))).join(" UNION ALL ")
    }

    /// The tables in the order in which they are joined. A known permission is probed for by index, so that the
    /// cost does not grow with the size of a role or with the number of a user's grants.
    fn forward(self, way: &Way) -> Vec<&'static str> {
        let (before, after): (&[&str], &[&str]) = match (self.to, way.through_role) {
            (To::Permission(_), true) => (&[], &[ROLES, CLOSURE, ITEMS]),
            (To::Permission(_), false) => (&[CLOSURE], &[]),
            (To::Each, true) => (&[], &[ROLES, ITEMS, CLOSURE]),
            (To::Each, false) => (&[], &[CLOSURE]),
            (To::Source, true) => (&[], &[ROLES]),
            (To::Source, false) => (&[], &[]),
        };
        [before, way.tables, after].concat()
    }

    fn conditions(self, way: &Way) -> String {
        let mut all = vec![way.joins.to_owned()];
        all.extend((!self.any_user).then(|| "u.active".to_owned()));
        all.extend(self.organization.map(|id| format!("{}.organization_id = {id}", way.first)));
        if let Scope::At(project) = self.scope {
            all.push(format!("COALESCE(a.project_id, 0) IN (0, {project})"));
        }
        if way.through_role {
            all.push("r.organization_id = a.organization_id AND r.id = a.role_id".into());
            if !self.any_profile {
                all.push("(r.profile_id IS NULL OR r.profile_id = u.active_profile_id)".into());
            }
        }
        match (self.to, way.through_role) {
            (To::Source, _) => {}
            (_, true) => {
                all.push("i.permission_set_id = r.permission_set_id AND i.permission_id = c.permission_id".into())
            }
            (_, false) => all.push("a.permission_id = c.permission_id".into()),
        }
        if let To::Permission(id) = self.to {
            all.push(format!("c.implied_id = {id}"));
        }
        all.join(" AND ")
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
            way.team
        )
    }
}

/// Both databases keep the order of tables joined this way.
const JOIN: &str = " CROSS JOIN ";
const ROLES: &str = "roles r";
const ITEMS: &str = "permission_set_items i";
const CLOSURE: &str = "permission_closure c";
