//! Ways to narrow any list of one kind of row.

use grantbook_shared::{input::MemberFilter, name::fold, v2::Privilege};

use crate::{
    Id, OrgId, RowKey,
    listing::Listing,
    rows::*,
    sql::{Bind, Dialect},
};

impl<R: Listed> Listing<R> {
    /// Keeps the row with this key.
    pub fn keyed(self, key: RowKey) -> Self {
        self.filter(&format!("{} = :item_organization AND {} = :item_id", R::ORGANIZATION, R::ID))
            .with("item_organization", key.organization)
            .with("item_id", key.id)
    }

    /// Keeps the rows of this organization.
    pub fn within(self, organization: OrgId) -> Self {
        self.filter(&format!("{} = :within", R::ORGANIZATION)).with("within", organization)
    }
}

impl<R: Listed + Named> Listing<R> {
    /// Keeps the row with this name.
    pub fn named(self, name: &str) -> Self {
        self.filter(R::HAS_NAME).with("name", R::comparable(name).into_owned())
    }
}

impl Listing<PermissionSet> {
    pub fn with_hash_start(self, start: &str) -> Self {
        self.filter("item.hash >= :start AND item.hash < :beyond")
            .with("start", start.to_owned())
            .with("beyond", format!("{start}g"))
    }

    /// Keeps the sets that a template or a role of one of `tenants` uses.
    pub fn used_in(self, tenants: &[OrgId]) -> Self {
        self.with("using", Bind::organizations(tenants)).filter_by_dialect(|dialect| {
            format!(
                "item.id IN (SELECT permission_set_id FROM role_templates
                             UNION ALL SELECT permission_set_id FROM roles WHERE {})",
                dialect.is_one_of("organization_id", ":using")
            )
        })
    }
}

impl Listing<User> {
    /// Sorts by the account's name, which only instance callers may see.
    pub fn by_name(self) -> Self {
        Self { order: Order::Name, ..self }
    }

    /// Keeps `user` and the members of `tenants`, who can be searched only by what a tenant sees: their key.
    pub fn known_to(self, tenants: &[OrgId], user: Option<Id>) -> Self {
        let listing = Self { search: "lower(item.key)", ..self };
        listing.with("caller", user).with("knowing", Bind::organizations(tenants)).filter_by_dialect(|dialect| {
            format!(
                "(item.id = :caller
                  OR EXISTS (SELECT 1 FROM memberships AS member WHERE member.user_id = item.id AND {}))",
                dialect.is_one_of("member.organization_id", ":knowing")
            )
        })
    }
}

impl Listing<Member> {
    pub fn matching(mut self, filter: Option<MemberFilter>) -> Self {
        let Some(filter) = filter.filter(|filter| *filter != MemberFilter::default()) else { return self };
        // That shortcut knows no conditions.
        self.for_many_parents = None;
        // A filter by team or by role tells who is in the one or has the other.
        let is_plain = self.visible_with.is_none_or(|visible_with| visible_with.contains(&Privilege::ManageTeams));
        if let Some(slug) = filter.team {
            self = self.in_team(&slug).visible_with(if is_plain { &[Privilege::ManageTeams] } else { &[] });
        }
        if let Some(name) = filter.role {
            self = self.holding_role(&name).visible_with(&[]);
        }
        if let Some(suspended) = filter.suspended {
            self = self.filter(if suspended { "item.suspended" } else { "NOT item.suspended" });
        }
        if let Some(accepted) = filter.accepted {
            let not = if accepted { "" } else { "NOT " };
            self = self.filter(&format!("{not}(SELECT {} FROM users WHERE id = item.user_id)", User::is_claimed_sql()));
        }
        self
    }

    fn in_team(self, slug: &str) -> Self {
        self.with("team", fold(slug)).filter(
            "EXISTS (SELECT 1 FROM teams AS wanted CROSS JOIN team_members AS place CROSS JOIN team_closure AS descent
               WHERE wanted.organization_id = item.organization_id AND wanted.slug_folded = :team
                 AND place.organization_id = item.organization_id AND place.user_id = item.user_id
                 AND descent.organization_id = item.organization_id AND descent.team_id = place.team_id
                 AND descent.ancestor_id = wanted.id)",
        )
    }

    fn holding_role(self, name: &str) -> Self {
        self.with("role", fold(name)).filter_by_dialect(|dialect| {
            let is_of_role = "organization_id = item.organization_id
                AND role_id = (SELECT id FROM roles WHERE organization_id = item.organization_id AND name_folded = :role)";
            // Unless it is told, SQLite may read all of the role's assignments for each member.
            let [by_user, by_role] = match dialect {
                Dialect::Sqlite => ["INDEXED BY user_role_assignments_by_user", "INDEXED BY team_role_assignments_by_role"],
                Dialect::Postgres => [""; 2],
            };
            let descents = dialect.look_up(
                "team_closure AS descent",
                "descent",
                "descent.organization_id = place.organization_id AND descent.team_id = place.team_id",
            );
            format!(
                "(EXISTS (SELECT 1 FROM user_role_assignments {by_user} WHERE user_id = item.user_id AND {is_of_role})
                 OR EXISTS (SELECT 1 FROM team_members AS place {descents}
                   WHERE place.organization_id = item.organization_id AND place.user_id = item.user_id
                     AND (SELECT 1 FROM team_role_assignments {by_role}
                       WHERE team_id = descent.ancestor_id AND {is_of_role} LIMIT 1) IS NOT NULL))"
            )
        })
    }

    pub fn with_username(self, username: &str) -> Self {
        self.filter("item.username_folded = :username").with("username", fold(username))
    }

    /// For a caller who may see nothing but the user's key. A search, the order and a cursor would show names.
    pub fn without_names(self) -> Self {
        Self { search: "lower(item.user_key)", order: Order::Number("item.user_id"), ..self }
    }

    /// Searches the account's name and email too, which only instance callers may see.
    pub fn searching_accounts(self) -> Self {
        Self { search: "item.search || ' ' || (SELECT search FROM users WHERE id = item.user_id)", ..self }
    }
}
