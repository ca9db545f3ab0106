//! Roles in place of direct grants. A member gets a role in the scope of their grants, and only if those grants alone give
//! all of it. So taking another role or team from them later still takes all that it did.

use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet, HashMap, HashSet},
};

use grantbook_shared::{
    Result,
    name::{OWNER_ROLE, fold, split_key},
};
use grantbook_store::{
    Db, Id,
    closure::PermissionSource,
    links::{Link, LinkKind},
    rows::{GlobalRow, RoleTemplate, distinct},
    sets,
};

use super::{mining::Miner, survey::Survey};
use crate::{
    access::holdings::{Bits, Expander},
    auth::secret,
};

/// Of so many different sets of grants, those that stand for the most rows are looked at.
const GROUPS: usize = 20_000;

/// The start of a suggestion's id.
pub const PREFIX: &str = "suggestion-";

pub struct Suggestion {
    /// It changes with anything that adopting it would do.
    pub id: String,
    /// The stored role, unless it is a new one.
    pub role: Option<Id>,
    pub name: String,
    /// Sorted.
    pub keys: Vec<String>,
    /// Who gets it where.
    pub holders: Vec<(Id, Option<Id>)>,
    /// The grants that it makes needless. Another suggestion may have some of them too.
    pub grants: Vec<Link>,
}

/// A role that is stored or was found, with the indexes of the holdings that get it.
#[derive(Default)]
struct Found {
    role: Option<Id>,
    holdings: BTreeSet<usize>,
}

/// By their permissions.
type Roles = BTreeMap<Vec<Id>, Found>;

/// Those that replace the most grants come first.
pub fn find(db: &mut Db, expander: &Expander, survey: &Survey) -> Result<Vec<Suggestion>> {
    let mut left = Vec::from_iter(survey.holdings.iter().map(|holding| holding.permissions.clone()));
    if left.iter().all(|grants| grants.len() < 2) {
        return Ok(Vec::new());
    }
    let mut roles = stored_roles(db, expander, survey)?;
    // The last round sees what a later run will see, and finds nothing.
    while mine(db, expander, &mut left, &mut roles)? {}

    let mut suggestions = Vec::new();
    for (permissions, found) in roles.into_iter().filter(|(_, found)| !found.holdings.is_empty()) {
        let (mut holders, mut grants) = (Vec::new(), Vec::new());
        for holding in found.holdings.iter().map(|&index| &survey.holdings[index]) {
            holders.push((holding.user, holding.project));
            let grant = |&held| Link { kind: LinkKind::Grant, holder: holding.user, held, project: holding.project };
            grants.extend(permissions.iter().filter(|id| holding.permissions.binary_search(id).is_ok()).map(grant));
        }
        let keys = distinct(permissions.iter().filter_map(|id| expander.keys.get(id).cloned()));
        let id =
            format!("{PREFIX}{}", &secret::hash(&serde_json::json!([found.role, keys, holders]).to_string())[..16]);
        suggestions.push(Suggestion { id, role: found.role, name: String::new(), keys, holders, grants });
    }
    suggestions.sort_by_key(|suggestion| Reverse(suggestion.grants.len()));
    let mut taken: HashSet<String> = survey.roles.values().map(|role| fold(&role.name)).collect();
    // A template cannot be enabled beside a role of its name.
    taken.extend(RoleTemplate::all(db)?.iter().map(|template| fold(&template.name)));
    for suggestion in &mut suggestions {
        suggestion.name = match suggestion.role.and_then(|id| survey.roles.get(&id)) {
            Some(role) => role.name.clone(),
            None => new_name(&suggestion.keys, &mut taken),
        };
    }
    Ok(suggestions)
}

/// Those that somebody's grants could give. Of equal ones, the oldest.
fn stored_roles(db: &mut Db, expander: &Expander, survey: &Survey) -> Result<Roles> {
    let granted = distinct(survey.holdings.iter().flat_map(|holding| &holding.permissions).copied());
    let mut given = Bits::new();
    for id in granted {
        given.union_with(expander.conferred(PermissionSource::Permission(id)));
    }
    let usable = survey.roles.values().filter(|role| role.profile_id.is_none() && role.name != OWNER_ROLE);
    let mut roles = Roles::new();
    for same in distinct(usable.map(|role| (role.permission_set_id, role.id))).chunk_by(|one, other| one.0 == other.0) {
        let (set, role) = same[0];
        if expander.conferred(PermissionSource::Set(set)).is_subset(&given) {
            roles.insert(distinct(sets::items(db, set)?.into_values()), Found { role: Some(role), ..Found::default() });
        }
    }
    Ok(roles)
}

/// Moves grants from `left` into `roles`. Returns whether another round is worth it.
fn mine(db: &mut Db, expander: &Expander, left: &mut [Vec<Id>], roles: &mut Roles) -> Result<bool> {
    let mut alike: BTreeMap<&[Id], Vec<usize>> = BTreeMap::new();
    for (index, grants) in left.iter().enumerate().filter(|(_, grants)| grants.len() > 1) {
        alike.entry(grants).or_default().push(index);
    }
    let mut alike = Vec::from_iter(alike);
    alike.sort_by_key(|(grants, holdings)| Reverse(grants.len() * holdings.len()));
    alike.truncate(GROUPS);

    let conferred = |id| expander.conferred(PermissionSource::Permission(id)).ones().map(|id| id as Id);
    let granted = distinct(alike.iter().flat_map(|(grants, _)| grants.iter().copied()));
    let ids = distinct(granted.into_iter().flat_map(conferred));
    let numbers =
        |some: &mut dyn Iterator<Item = Id>| Vec::from_iter(some.filter_map(|id| ids.binary_search(&id).ok()));
    let implied = Vec::from_iter(ids.iter().map(|&id| numbers(&mut conferred(id))));
    let groups = alike.into_iter().map(|(grants, holdings)| (holdings, numbers(&mut grants.iter().copied())));
    let mut miner = Miner::new(groups.collect(), &implied);
    for permissions in roles.keys() {
        let items = numbers(&mut permissions.iter().copied());
        if items.len() == permissions.len() {
            miner.add_existing(items);
        }
    }
    miner.run(&mut || db.check_cancelled().is_ok());
    db.check_cancelled()?;

    for group in &miner.groups {
        for &role in &group.roles {
            let permissions = Vec::from_iter(miner.roles[role].items.iter().map(|&item| ids[item]));
            for &holding in &group.holders {
                left[holding].retain(|id| permissions.binary_search(id).is_err());
            }
            roles.entry(permissions).or_default().holdings.extend(&group.holders);
        }
    }
    Ok(miner.is_finished() && miner.groups.iter().any(|group| !group.roles.is_empty()))
}

/// After its two commonest resources, such as `invoices-reports`.
fn new_name(keys: &[String], taken: &mut HashSet<String>) -> String {
    let mut counts: HashMap<&str, usize> = HashMap::new();
    for key in keys {
        *counts.entry(split_key(key).0).or_default() += 1;
    }
    let resources = distinct(counts.into_iter().map(|(resource, count)| (Reverse(count), resource)));
    let words =
        resources.iter().take(2).flat_map(|(_, name)| name.split(|character: char| !character.is_alphanumeric()));
    let stem = Vec::from_iter(words.filter(|word| !word.is_empty())).join("-").to_lowercase();
    let stem: String = if stem.is_empty() { "role".into() } else { stem.chars().take(60).collect() };
    let (mut name, mut number) = (stem.clone(), 1);
    while !taken.insert(fold(&name)) {
        number += 1;
        name = format!("{stem}-{number}");
    }
    name
}
