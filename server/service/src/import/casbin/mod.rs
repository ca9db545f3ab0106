//! A Casbin model and policy, as the policy document that decides the same.

mod domain;
mod model;
mod names;
mod rows;
mod table;

use std::collections::{BTreeMap, BTreeSet, HashSet};

use grantbook_core::change::{CommandScope, Import, tx::Tx};
use grantbook_shared::{
    Code, Result,
    files::ImportOptions,
    name::{quoted, split_key},
    policy::UserEntry,
    v2::{OrganizationEntry, PermissionEntry, Policy},
};
use grantbook_store::rows::{Global, Index, User};

use self::{
    domain::Domain,
    model::Model,
    rows::{Link, Problems, Rows, Rule},
    table::Table,
};
use super::{
    allowance::{Allowance, require_at_most},
    policy::{apply::PolicyImport, catalog::CatalogMode, entries::list},
};

pub struct CasbinImport {
    rows: Rows,
    /// The one that a policy without domains is for.
    organization: Option<String>,
    /// Whether the model has roles, and whether it lets a rule hold in every domain.
    has_roles: bool,
    has_wildcard: bool,
    prune: bool,
    allowance: Allowance,
}

/// Whether a file that was not said to be one starts like a Casbin policy.
pub fn resembles(text: &str) -> bool {
    let first = rows::lines(text).next().map_or("", |(_, line)| line.trim_start());
    first.starts_with("p,") || first.starts_with("g,") || Table::find(text).is_some_and(|table| table.has_v0)
}

impl CasbinImport {
    pub fn read(text: &str, model: &str, options: &ImportOptions, allowance: Allowance) -> Result<Self> {
        if options.sync || options.create_teams || !options.columns.is_empty() {
            return Err(
                Code::Invalid.because("Columns, creating teams and syncing are options for a spreadsheet of people.")
            );
        }
        let model = Model::parse(model)?;
        match (model.has_domains(), &options.organization) {
            (true, Some(_)) => {
                return Err(
                    Code::Invalid.because("This model has domains, and those become the organizations. Name none.")
                );
            }
            (false, None) => {
                return Err(
                    Code::Invalid.because("This model has no domains. Name the organization with --organization.")
                );
            }
            _ => {}
        }
        require_at_most(rows::lines(text).count(), allowance.rows, "rows")?;
        let mut problems = Problems::default();
        let rows = Rows::read(text, &model, &mut problems);
        let (has_roles, has_wildcard) = (model.link_columns > 0, model.wildcard.is_some());
        names::inspect(
            &rows,
            &roles(&rows, has_roles && has_wildcard),
            model.has_domains() && model.domain.is_none(),
            &mut problems,
        );
        problems.into_result()?;
        if rows.rules.is_empty() && rows.links.is_empty() {
            return Err(Code::Invalid.because("The policy has no rows."));
        }
        let names_a_domain =
            rows.rules.iter().any(|rule| rule.domain.is_some()) || rows.links.iter().any(|link| link.domain.is_some());
        if model.has_domains() && !names_a_domain {
            return Err(Code::Invalid.because("The policy names no domain, so there is no organization for its rules."));
        }
        Ok(Self {
            rows,
            organization: options.organization.clone(),
            has_roles,
            has_wildcard,
            prune: options.prune,
            allowance,
        })
    }

    /// `is_user` says which roles are users too.
    fn policy(&self, roles: &HashSet<&str>, is_user: impl Fn(&str) -> bool, notes: &mut Vec<String>) -> Result<Policy> {
        let mut by_domain: BTreeMap<Option<&str>, (Vec<&Rule>, Vec<&Link>)> = BTreeMap::new();
        for rule in &self.rows.rules {
            by_domain.entry(rule.domain.as_deref()).or_default().0.push(rule);
        }
        for link in &self.rows.links {
            by_domain.entry(link.domain.as_deref()).or_default().1.push(link);
        }
        let (common_rules, common_links) = by_domain.remove(&None).unwrap_or_default();
        by_domain.extend(self.organization.as_deref().map(|slug| (Some(slug), Default::default())));

        if self.has_wildcard && !common_rules.is_empty() {
            notes.push(
                "The rules for every domain are given in each organization that the policy names, and in no other."
                    .to_owned(),
            );
        }

        let (mut organizations, mut users, mut size) = (Vec::new(), BTreeSet::new(), 0);
        for (slug, (rules, links)) in &by_domain {
            let slug = slug.unwrap_or_default();
            let domain =
                Domain::new(rules.iter().chain(&common_rules).copied(), links.iter().chain(&common_links).copied());
            size += rules.len() + links.len() + common_rules.len() + common_links.len();
            let mut organization = empty_organization(slug);
            for name in domain.names() {
                if roles.contains(name) {
                    let (role, is_cut) = domain.role(name);
                    size += list(&role.permissions).len();
                    organization.roles.get_or_insert_default().push(role);
                    if is_cut {
                        notes.push(format!("In {}, the role {} inherits by more links than the ten that Casbin follows. It gets no more here.", quoted(slug), quoted(name)));
                    }
                }
                if !roles.contains(name) || is_user(name) {
                    domain.add_user(name, &mut organization);
                    users.insert(name);
                }
                require_at_most(size, self.allowance.links, "assignments and permissions")?;
            }
            if slug.contains('*') {
                notes.push(format!(
                    "The * in the domain {} is an ordinary character. It covers no other domain.",
                    quoted(slug)
                ));
            }
            organizations.push(organization);
        }
        let account = |key: &str| UserEntry { key: key.to_owned(), ..UserEntry::default() };
        let mut policy = Policy::new();
        (policy.permissions, policy.organizations) = (Some(self.permissions()), Some(organizations));
        policy.users = Some(users.into_iter().map(account).collect());
        Ok(policy)
    }

    fn permissions(&self) -> Vec<PermissionEntry> {
        let by_key: BTreeMap<String, &Rule> = self.rows.rules.iter().map(|rule| (rule.key(), rule)).collect();
        let entry = |(key, rule): (String, &Rule)| {
            let object = rule.object.clone().filter(|object| split_key(&key) != (object, &rule.action));
            let action = object.is_some().then(|| rule.action.clone());
            // The empty list has the plan say so if the catalog lets it imply more.
            let mut entry = PermissionEntry::new(key);
            (entry.resource, entry.action, entry.implies) = (object, action, Some(Vec::new()));
            entry
        };
        by_key.into_iter().map(entry).collect()
    }
}

/// Every list that Casbin has is given, so that pruning empties it.
fn empty_organization(slug: &str) -> OrganizationEntry {
    let mut entry = OrganizationEntry::new(slug.to_owned());
    (entry.members, entry.roles) = (Some(Vec::new()), Some(Vec::new()));
    (entry.assignments, entry.grants) = (Some(Vec::new()), Some(Vec::new()));
    entry
}

/// Casbin has one kind of name. Those that somebody is linked to are roles. `with_wildcards` adds those that have a rule
/// for every domain and no link, which as users would be members everywhere.
fn roles(rows: &Rows, with_wildcards: bool) -> HashSet<&str> {
    let members: HashSet<&str> = rows.links.iter().map(|link| link.member.as_str()).collect();
    let everywhere = rows.rules.iter().filter(|rule| with_wildcards && rule.domain.is_none());
    let unlinked = everywhere.map(|rule| rule.subject.as_str()).filter(|name| !members.contains(name));
    rows.links.iter().map(|link| link.role.as_str()).chain(unlinked).collect()
}

impl Import for CasbinImport {
    fn scope(&self) -> CommandScope<'_> {
        CommandScope::Refused(
            "A Casbin policy makes permissions and accounts, so only an instance caller can import one.",
        )
    }

    fn instance_scope(&self) -> CommandScope<'_> {
        CommandScope::Instance
    }

    fn apply(&self, tx: &mut Tx) -> Result<()> {
        const NAMED: usize = 20;
        let roles = roles(&self.rows, self.has_roles && self.has_wildcard);
        let accounts = Index::<User>::load(tx.db, Global, roles.iter().copied())?;
        let is_user = |name: &str| accounts.find(name).is_some();
        let (users_too, only_roles): (BTreeSet<&str>, BTreeSet<&str>) = roles.iter().partition(|name| is_user(name));
        let subjects = self.rows.rules.iter().map(|rule| rule.subject.as_str());
        let not_roles: BTreeSet<&str> = subjects.filter(|name| self.has_roles && !roles.contains(name)).collect();
        for (names, sentence) in [
            (
                not_roles,
                "These names have rules and nobody holds them, so they become users. If one is a role, give it a holder first",
            ),
            (only_roles, "These names are roles and not users. If one is a user too, create its account first"),
            (users_too, "These roles are also the keys of accounts, which get what Casbin gives to that name"),
        ] {
            let shown = Vec::from_iter(names.iter().take(NAMED).map(|name| quoted(name))).join(", ");
            match names.len() {
                0 => {}
                1..=NAMED => tx.notes.push(format!("{sentence}: {shown}.")),
                count => tx.notes.push(format!("{sentence}: {shown} and {} more.", count - NAMED)),
            }
        }
        let policy = self.policy(&roles, is_user, &mut tx.notes)?;
        names::require_stored_spellings(tx.db, list(&policy.organizations), self.organization.is_none())?;
        PolicyImport { policy, prune: self.prune, catalog: CatalogMode::Part }.apply(tx)
    }
}
