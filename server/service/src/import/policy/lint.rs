//! Once a document has failed, finds all its bad names and references, so that they can be fixed in one go.

use std::{borrow::Cow, collections::HashSet};

use grantbook_core::{
    auth::{Caller, Facts, Requirement, Right, authorize},
    change::{audited::Audited, tenant::roles::template_hint},
};
use grantbook_shared::{
    Code, Error, Patch, Result,
    limits::PROBLEMS,
    name::{self, OWNER_ROLE, quoted},
    v2::{OrganizationEntry, Policy},
};
use grantbook_store::{
    Db, OrgId,
    rows::{Index, *},
};
use grantbook_support::suggest::suggesting;

use super::entries::list;

/// The names of one kind that a document declares, and where stored ones are found.
struct Known<'a, R: Row> {
    declared: Vec<&'a str>,
    comparable: HashSet<Cow<'a, str>>,
    stored_in: Option<R::Namespace>,
}

struct Lint<'d, 'c> {
    db: &'d mut Db<'c>,
    problems: Vec<Error>,
    /// The path of the organization at hand.
    prefix: String,
}

struct Catalog<'a> {
    permissions: Known<'a, Permission>,
    profiles: Known<'a, Profile>,
    templates: Known<'a, RoleTemplate>,
    /// Only an instance caller may learn which accounts exist.
    users: Option<Known<'a, User>>,
}

type Valid = fn(&str) -> Result<&str>;

pub fn problems(db: &mut Db, caller: &Caller, policy: &Policy) -> Result<Vec<Error>> {
    let mut lint = Lint { db, problems: Vec::new(), prefix: String::new() };
    let everywhere = Some(Global);
    let permissions = list(&policy.permissions);
    let profiles = list(&policy.profiles);
    let templates = list(&policy.role_templates);
    let users = list(&policy.users);
    let user_key: Valid = |key| if name::is_generated(key) { Ok(key) } else { name::user_key(key) };
    let mut global = Catalog {
        permissions: lint.declare(
            ("permissions", "key"),
            permissions,
            |entry| &entry.key,
            |key| name::permission_key(key).map(|_| key),
            everywhere,
        ),
        profiles: lint.declare(("profiles", "key"), profiles, |entry| &entry.key, name::name, everywhere),
        templates: lint.declare(("roleTemplates", "name"), templates, |entry| &entry.name, name::name, everywhere),
        users: Some(lint.declare(("users", "key"), users, |entry| &entry.key, user_key, everywhere))
            .filter(|_| caller.is_instance()),
    };
    global.permissions.comparable.extend(permissions.iter().flat_map(|entry| all(&entry.former_keys)).map(Cow::from));
    let mut default_roles = Vec::from_iter(RoleTemplate::defaults(lint.db)?.into_iter().map(|template| template.name));
    default_roles
        .extend(templates.iter().filter(|entry| entry.is_default == Some(true)).map(|entry| entry.name.clone()));
    lint.values(("users", "email"), users, |entry| entry.email.value(), name::stored_email);
    lint.refer(&global.permissions, ("permissions", "implies"), permissions, |entry| all(&entry.implies))?;
    lint.refer(&global.permissions, ("profiles", "permissions"), profiles, |entry| all(&entry.permissions))?;
    lint.refer(&global.permissions, ("roleTemplates", "permissions"), templates, |entry| all(&entry.permissions))?;
    lint.refer(&global.profiles, ("roleTemplates", "profile"), templates, |entry| entry.profile.value())?;
    lint.refer(&global.profiles, ("users", "activeProfile"), users, |entry| entry.active_profile.value())?;
    lint.declare::<Organization, _>(
        ("organizations", "slug"),
        list(&policy.organizations),
        |entry| &entry.slug,
        name::name,
        None,
    );
    for (index, entry) in list(&policy.organizations).iter().enumerate() {
        let required = Requirement::Change { organization: Some(&entry.slug), right: Right::Membership };
        let stored =
            authorize(&Facts::fetch(lint.db, caller, required)?, required).and_then(|it| it.organization()).ok();
        lint.prefix = format!("organizations[{index}].");
        lint.organization(&global, &default_roles, entry, stored)?;
    }
    Ok(lint.problems)
}

fn all(names: &Option<Vec<String>>) -> impl Iterator<Item = &str> {
    list(names).iter().map(String::as_str)
}

/// A project that is given and not empty.
fn project(given: &Patch) -> Option<&str> {
    given.value().filter(|slug| !slug.trim().is_empty())
}

impl Lint<'_, '_> {
    fn organization(
        &mut self,
        global: &Catalog,
        default_roles: &[String],
        entry: &OrganizationEntry,
        stored: Option<OrgId>,
    ) -> Result<()> {
        let roles = list(&entry.roles);
        let assignments = list(&entry.assignments);
        let grants = list(&entry.grants);
        let role_name: Valid = |name| if name::fold(name) == OWNER_ROLE { Ok(name) } else { name::name(name) };
        let mut projects = self.declare::<Project, _>(
            ("projects", "slug"),
            list(&entry.projects),
            |entry| &entry.slug,
            name::name,
            stored,
        );
        let members = self.declare::<Member, _>(
            ("members", "user"),
            list(&entry.members),
            |entry| &entry.user,
            |key| Ok(key),
            stored,
        );
        let teams =
            self.declare::<Team, _>(("teams", "slug"), list(&entry.teams), |entry| &entry.slug, name::name, stored);
        let mut own_roles = self.declare::<Role, _>(("roles", "name"), roles, |entry| &entry.name, role_name, stored);
        own_roles.declared.push(OWNER_ROLE);
        own_roles.comparable.insert(OWNER_ROLE.into());
        own_roles.comparable.extend(default_roles.iter().map(|name| Role::comparable(name)));
        let former_slugs = list(&entry.projects).iter().flat_map(|entry| all(&entry.former_slugs));
        projects.comparable.extend(former_slugs.map(Project::comparable));
        self.values(("members", "email"), list(&entry.members), |entry| entry.email.value(), name::stored_email);
        self.values(("members", "username"), list(&entry.members), |entry| entry.username.value(), name::name);
        global.users.iter().try_for_each(|users| {
            self.refer(users, ("members", "user"), list(&entry.members), |entry| [&*entry.user])
        })?;
        self.refer(&members, ("teams", "members"), list(&entry.teams), |entry| all(&entry.members))?;
        self.refer(&teams, ("teams", "parent"), list(&entry.teams), |entry| entry.parent.value())?;
        self.refer(&global.templates, ("roles", "template"), roles, |entry| entry.template.as_deref())?;
        self.refer(&global.profiles, ("roles", "profile"), roles, |entry| entry.profile.value())?;
        self.refer(&global.permissions, ("roles", "permissions"), roles, |entry| all(&entry.permissions))?;
        self.refer(&own_roles, ("assignments", "role"), assignments, |entry| [&*entry.role])?;
        self.refer(&members, ("assignments", "user"), assignments, |entry| entry.user.as_deref())?;
        self.refer(&teams, ("assignments", "team"), assignments, |entry| entry.team.as_deref())?;
        self.refer(&projects, ("assignments", "project"), assignments, |entry| project(&entry.project))?;
        self.refer(&members, ("grants", "user"), grants, |entry| [&*entry.user])?;
        self.refer(&global.permissions, ("grants", "permission"), grants, |entry| [&*entry.permission])?;
        self.refer(&projects, ("grants", "project"), grants, |entry| project(&entry.project))
    }

    fn report(&mut self, (list, field): (&str, &str), index: usize, error: impl FnOnce() -> Error) {
        if self.problems.len() <= PROBLEMS {
            self.problems.push(error().on(&format!("{}{list}[{index}].{field}", self.prefix)));
        }
    }

    fn values<E>(&mut self, place: (&str, &str), entries: &[E], value: impl Fn(&E) -> Option<&str>, valid: Valid) {
        for (index, error) in
            entries.iter().enumerate().filter_map(|(index, entry)| Some((index, valid(value(entry)?).err()?)))
        {
            self.report(place, index, || error);
        }
    }

    fn declare<'a, R: Named, E>(
        &mut self,
        place: (&str, &str),
        entries: &'a [E],
        name: fn(&E) -> &str,
        valid: Valid,
        stored_in: Option<R::Namespace>,
    ) -> Known<'a, R> {
        self.values(place, entries, |entry| Some(name(entry)), valid);
        let mut known = Known { declared: entries.iter().map(name).collect(), comparable: HashSet::new(), stored_in };
        for (index, name) in
            entries.iter().map(name).enumerate().filter(|(_, name)| !known.comparable.insert(R::comparable(name)))
        {
            self.report(place, index, || {
                Code::Invalid.because(format!("The {} {} is listed twice.", R::KIND.noun(), quoted(name)))
            });
        }
        known
    }

    fn refer<'e, R: LoadAll + Audited, E, I>(
        &mut self,
        known: &Known<R>,
        place: (&str, &str),
        entries: &'e [E],
        names: impl Fn(&'e E) -> I,
    ) -> Result<()>
    where
        I: IntoIterator<Item = &'e str>,
    {
        let used = entries
            .iter()
            .enumerate()
            .flat_map(|(index, entry)| names(entry).into_iter().map(move |name| (index, name)));
        let mut unknown: Vec<(usize, &str)> =
            used.filter(|(_, name)| !known.comparable.contains(&R::comparable(name))).collect();
        let mut stored = Vec::new();
        if let Some(namespace) = known.stored_in.filter(|_| self.problems.len() <= PROBLEMS) {
            let found = Index::<R>::load(self.db, namespace, unknown.iter().map(|&(_, name)| name))?;
            unknown.retain(|(_, name)| found.find(name).is_none());
            stored = if unknown.is_empty() { stored } else { R::all_in(self.db, namespace)? };
        }
        for (index, name) in unknown {
            let candidates = known.declared.iter().copied().chain(stored.iter().map(R::subject));
            let is_role = R::KIND == Kind::Role && self.problems.len() <= PROBLEMS;
            let hint = if is_role { template_hint(self.db, name)? } else { None };
            self.report(place, index, || {
                let mut error = suggesting(R::KIND.missing(name), name, candidates);
                error.message.extend(hint);
                error
            });
        }
        Ok(())
    }
}
