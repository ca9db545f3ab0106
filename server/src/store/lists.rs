//! Every list that is more than all rows of a table or of an organization.

use grantbook_shared::name::fold;

use super::{
    Id, OrgId, RowKey, Time,
    audit::{self, AuditEntry},
    listing::{Listed, Listing, Order, Parent, Visibility},
    questions,
    rows::*,
    rule::{ORGANIZATION_WIDE, Paths, Scope, To},
    sql,
};

// Of a member, team, project or role

pub fn by_member<R: Listed>() -> Listing<R> {
    Listing::by("x.user_id").shown(Visibility::AlsoTheUser)
}

pub fn by_team() -> Listing<TeamRoleAssignment> {
    Listing::by("x.team_id")
}

pub fn by_project<R: Listed>() -> Listing<R> {
    Listing::by("x.project_id")
}

pub fn by_role() -> Listing<RoleAssignment> {
    Listing::by("x.role_id")
}

pub fn teams_of_member() -> Listing<Team> {
    Listing::under(Parent::Tenant("t.organization_id", "t.user_id"))
        .through("team_members t", "x.organization_id = t.organization_id AND x.id = t.team_id")
        .shown(Visibility::AlsoTheUser)
}

pub fn members_of_team() -> Listing<Member> {
    Listing::under(Parent::Tenant("t.organization_id", "t.team_id"))
        .through("team_members t", "x.organization_id = t.organization_id AND x.user_id = t.user_id")
}

pub fn team_roles_of_member() -> Listing<TeamRoleAssignment> {
    Listing::under(Parent::Tenant("t.organization_id", "t.user_id"))
        .through("team_members t", "x.organization_id = t.organization_id AND x.team_id = t.team_id")
        .shown(Visibility::AlsoTheUser)
}

pub fn roles_of_member() -> Listing<Role> {
    let held =
        Paths { any_profile: true, any_user: true, ..Paths::new("m.organization_id", To::Source, Scope::Anywhere) };
    let held = format!("SELECT role_id FROM ({}) w", held.of_users("users u", "u.id = m.user_id"));
    Listing::under(Parent::Tenant("m.organization_id", "m.user_id"))
        .through("memberships m", &format!("x.organization_id = m.organization_id AND x.id IN ({held})"))
        .shown(Visibility::AlsoTheUser)
}

pub fn profiles_of_member() -> Listing<Profile> {
    let held = questions::held_profiles("m.organization_id = n.organization_id AND m.user_id = n.user_id");
    Listing::under(Parent::Tenant("n.organization_id", "n.user_id"))
        .through("memberships n", &format!("x.id IN (SELECT profile_id FROM ({held}) h)"))
        .shown(Visibility::AlsoTheUser)
}

/// The members who have any permission on a project.
pub fn members_reaching_project() -> Listing<Member> {
    let reaches = Paths::new("j.organization_id", To::Each, Scope::At("j.id")).exist();
    Listing::under(Parent::Tenant("j.organization_id", "j.id"))
        .through("projects j", "x.organization_id = j.organization_id")
        .only(&for_user("x.user_id", &reaches))
}

pub fn owners() -> Listing<Member> {
    Listing::of_organization().only(&for_user("x.user_id", &questions::owns("x.organization_id")))
}

pub fn permissions_of_role() -> Listing<Permission> {
    Listing::under(Parent::Tenant("r.organization_id", "r.id")).through(
        "roles r CROSS JOIN permission_set_items i",
        "i.permission_set_id = r.permission_set_id AND x.id = i.permission_id",
    )
}

// Of a user

pub fn memberships_of_user() -> Listing<Member> {
    Listing { order: Order::Number("x.organization_id"), ..Listing::under(Parent::Global("x.user_id")) }
        .shown(Visibility::AlsoTheUser)
}

pub fn profiles_of_user() -> Listing<Profile> {
    let held = questions::held_profiles("m.user_id = n.id");
    Listing::under(Parent::Global("n.id"))
        .through("users n", &format!("x.id IN (SELECT profile_id FROM ({held}) h)"))
        .shown(Visibility::OnlyTheUser)
}

// Of the catalog

pub fn permissions_of_resource() -> Listing<Permission> {
    Listing::under(Parent::Global("x.resource_id"))
}

pub fn permissions_of_action() -> Listing<Permission> {
    Listing::under(Parent::Global("x.action_id"))
}

pub fn permissions_in(module: Option<String>) -> Listing<Permission> {
    module.into_iter().fold(Listing::all(), |all, module| all.only_with("COALESCE(x.module, '') = ?", module))
}

pub fn permissions_of_set() -> Listing<Permission> {
    Listing::under(Parent::Global("i.permission_set_id")).through("permission_set_items i", "x.id = i.permission_id")
}

pub fn permissions_of_template() -> Listing<Permission> {
    Listing::under(Parent::Global("t.id")).through(
        "role_templates t CROSS JOIN permission_set_items i",
        "i.permission_set_id = t.permission_set_id AND x.id = i.permission_id",
    )
}

pub fn permissions_of_profile() -> Listing<Permission> {
    Listing::under(Parent::Global("l.profile_id")).through("profile_permissions l", "x.id = l.permission_id")
}

pub fn profiles_of_permission() -> Listing<Profile> {
    Listing::under(Parent::Global("l.permission_id")).through("profile_permissions l", "x.id = l.profile_id")
}

pub fn implied_by_parent(transitive: bool) -> Listing<Permission> {
    Listing::under(Parent::Global("e.permission_id")).through(edges(transitive), "x.id = e.implied_id").only(NO_LOOP)
}

pub fn implying_parent(transitive: bool) -> Listing<Permission> {
    Listing::under(Parent::Global("e.implied_id")).through(edges(transitive), "x.id = e.permission_id").only(NO_LOOP)
}

const NO_LOOP: &str = "e.permission_id <> e.implied_id";

fn edges(transitive: bool) -> &'static str {
    if transitive { "permission_closure e" } else { "implications e" }
}

/// The roles or templates that list a permission.
pub fn listing_permission<R: Listed>() -> Listing<R> {
    Listing::under(Parent::Global("i.permission_id"))
        .through("permission_set_items i", "x.permission_set_id = i.permission_set_id")
}

pub fn grants_of_permission() -> Listing<DirectGrant> {
    Listing::under(Parent::Global("x.permission_id"))
}

pub fn by_profile<R: Listed>() -> Listing<R> {
    Listing::under(Parent::Global("x.profile_id"))
}

pub fn by_set<R: Listed>() -> Listing<R> {
    Listing::under(Parent::Global("x.permission_set_id"))
}

pub fn roles_of_template() -> Listing<Role> {
    Listing::under(Parent::Global("x.template_id"))
}

impl Listing<PermissionSet> {
    pub fn with_hash_start(self, start: &str) -> Self {
        self.only_with("x.hash >= ?", start.to_owned()).only_with("x.hash < ?", format!("{start}g"))
    }

    /// Keeps the sets that a template or a role of one of `tenants` uses.
    pub fn used_in(self, tenants: &[OrgId]) -> Self {
        self.only(&format!(
            "x.id IN (SELECT permission_set_id FROM role_templates \
             UNION ALL SELECT permission_set_id FROM roles WHERE organization_id IN ({}))",
            sql::numbers(tenants)
        ))
    }
}

impl<R: Listed + Named> Listing<R> {
    /// Keeps the row with this name.
    pub fn named(self, name: &str) -> Self {
        let column = match (R::KIND, R::ORDER) {
            (Kind::Member, _) => return self.only_with(&format!("x.user_id = ({USER_BY_KEY})"), name.to_owned()),
            (_, Order::Text(column)) => column,
            _ => "NULL",
        };
        self.only_with(&format!("{column} = ?"), R::comparable(name).into_owned())
    }
}

const USER_BY_KEY: &str = "SELECT id FROM users WHERE key = ?";

impl<R: Listed> Listing<R> {
    /// Keeps the row with this key.
    pub fn keyed(self, key: RowKey) -> Self {
        self.only(&format!("{} = {} AND {} = {}", R::KEY[0], key.organization, R::KEY[1], key.id))
    }
}

impl Listing<User> {
    /// Keeps `user` and the members of `tenants`, who can be searched only by what a tenant sees: their key.
    pub fn known_to(self, tenants: &[OrgId], user: Option<Id>) -> Self {
        Self { search: "lower(x.key)", ..self }.only(&format!(
            "(x.id IN ({}) OR EXISTS (SELECT 1 FROM memberships m WHERE m.user_id = x.id AND m.organization_id IN ({})))",
            sql::numbers(user),
            sql::numbers(tenants)
        ))
    }
}

impl Listing<Member> {
    pub fn with_username(self, username: &str) -> Self {
        self.only_with("x.username_folded = ?", fold(username))
    }

    /// Searches nothing but the user's key, for a caller who may see nothing else.
    pub fn searching_keys(self) -> Self {
        Self { search: "lower(x.user_key)", ..self }
    }

    /// Searches the account's name and email too, which only instance callers may see.
    pub fn searching_accounts(self) -> Self {
        Self { search: "x.search || ' ' || (SELECT search FROM users WHERE id = x.user_id)", ..self }
    }
}

// The access questions

fn for_user(id: &str, condition: &str) -> String {
    format!("(SELECT {condition} FROM users u WHERE u.id = {id})")
}

/// The members who have a permission. A page of a large organization costs only the members that it passes.
pub fn holders(
    organization: OrgId,
    is_large: bool,
    permission: Id,
    project: Option<Id>,
    any_profile: bool,
) -> Listing<Member> {
    let scope = if project.is_some() { Scope::At("?3") } else { ORGANIZATION_WIDE };
    let paths = Paths { any_profile, ..Paths::new("?1", To::Permission("?2"), scope) };
    let holds =
        if is_large { for_user("x.user_id", &paths.exist()) } else { format!("x.user_id IN ({})", paths.holders()) };
    let binds = vec![organization.into(), permission.into(), project.into()];
    // The plan that PostgreSQL keeps is made for the average tenant, and may not suit a large one.
    Listing { binds, order: Order::Number("x.user_id"), reusable: !is_large, ..Listing::of_organization() }.only(&holds)
}

/// The projects of an organization on which a user has a permission.
pub fn accessible_projects(user: Id, permission: Id) -> Listing<Project> {
    let holds = Paths::new("x.organization_id", To::Permission(&permission.to_string()), Scope::At("x.id")).exist();
    Listing::of_organization().only(&for_user(&user.to_string(), &holds))
}

/// The organizations in which a user has a permission: organization-wide, or else in any scope.
pub fn accessible_organizations(user: Id, permission: Id, any_scope: bool) -> Listing<Organization> {
    let scope = if any_scope { Scope::Anywhere } else { ORGANIZATION_WIDE };
    let holds = Paths::new("x.id", To::Permission(&permission.to_string()), scope).exist();
    Listing::all()
        .through("memberships m", &format!("m.user_id = {user} AND x.id = m.organization_id"))
        .only(&for_user("m.user_id", &holds))
}

/// The permissions that a member has in one scope.
pub fn effective_permissions(member: RowKey, project: Option<Id>) -> Listing<Permission> {
    let (organization, project) = (member.organization.to_string(), project.map(|id| id.to_string()));
    let paths = Paths::new(&organization, To::Each, project.as_deref().map_or(ORGANIZATION_WIDE, Scope::At));
    let paths = paths.of_users("users u", &format!("u.id = {}", member.id));
    Listing::all().only(&format!("x.id IN (SELECT permission_id FROM ({paths}) w)"))
}

// The audit log

/// Which audit entries are wanted.
#[derive(Clone, Debug, Default)]
pub struct AuditFilter {
    /// One stream.
    pub stream: Option<OrgId>,
    /// The streams of all organizations that ever had this slug.
    pub slug: Option<String>,
    pub actor: Option<String>,
    pub subject_kind: Option<Kind>,
    pub subject: Option<String>,
    pub action: Option<audit::Verb>,
    pub since: Option<Time>,
    pub until: Option<Time>,
}

pub fn audit_log(filter: AuditFilter) -> Listing<AuditEntry> {
    let mut log = Listing::all();
    if let Some(stream) = filter.stream {
        log = Listing { order: Order::Newest("x.sequence"), ..log }.only_with("x.organization_id = ?", stream);
    }
    let mentions = match (filter.subject_kind, &filter.subject) {
        (Some(kind), Some(name)) => vec![audit::mention(kind, name)],
        (None, Some(name)) => audit::MENTIONED.map(|kind| audit::mention(kind, name)).into(),
        (_, None) => Vec::new(),
    };
    if !mentions.is_empty() {
        let start = log.binds.len();
        log.binds.extend(mentions.into_iter().map(Into::into));
        let tests: Vec<_> = (start + 1..=log.binds.len()).map(|n| format!("CONTAINS(x.mentions, ?{n}) > 0")).collect();
        log = log.only(&format!("({})", tests.join(" OR ")));
    }
    let conditions: [(&str, Option<sql::Bind>); 6] = [
        ("x.subject_kind = ?", filter.subject_kind.filter(|_| filter.subject.is_none()).map(|kind| kind.name().into())),
        ("x.organization_folded = ?", filter.slug.map(|slug| fold(&slug).into())),
        ("x.actor = ?", filter.actor.map(Into::into)),
        ("x.action = ?", filter.action.map(|verb| verb.name().into())),
        ("x.created_at >= ?", filter.since.map(Into::into)),
        ("x.created_at < ?", filter.until.map(Into::into)),
    ];
    conditions.into_iter().fold(log, |log, (condition, value)| match value {
        Some(value) => log.only_with(condition, value),
        None => log,
    })
}
