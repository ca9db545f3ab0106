//! Teams as Groups. A directory sees only those that it manages.

use std::collections::HashSet;

use grantbook_core::change::{
    save::Draft,
    tenant::{links, teams},
    tenant_handle::Tenant,
    tx::Tx,
};
use grantbook_shared::{
    Code, Result,
    name::{self, quoted},
};
use grantbook_store::{
    Db, Id, OrgId, directory,
    rows::{Member, Row, Team, TenantRow},
};
use serde_json::{Value, json};

use super::{
    INVALID_VALUE, ResourceType,
    filter::Term,
    group_members::{PLACES_IN_TEAM, PLACES_OF_MEMBER},
    invalid,
    operations::Operation,
    view::View,
};

/// Its members are read only if the view has them.
pub fn show(db: &mut Db, team: &Team, view: &View) -> Result<Value> {
    let mut attributes = json!({ "displayName": team.name });
    if let Some(id) = &team.external_id {
        attributes["externalId"] = json!(id);
    }
    if view.shows("members", None) {
        let mut members = Vec::new();
        for places in links::of(db, team.key(), PLACES_IN_TEAM)?.chunks(5_000) {
            let rows = Member::by_id_in(db, team.organization_id, places.iter().map(|place| place.holder))?;
            for id in places.iter().filter_map(|place| rows.get(&place.holder)).map(directory::member_id) {
                members.push(json!({ "value": id, "$ref": view.location(ResourceType::User, &id) }));
            }
        }
        attributes["members"] = members.into();
    }
    Ok(view.resource(ResourceType::Group, &directory::team_id(team), [team.created_at, team.updated_at], attributes))
}

/// Those that meet all terms, oldest first.
pub fn matching(db: &mut Db, organization: OrgId, context: &[Term]) -> Result<Vec<Team>> {
    let mut found: Option<Vec<Team>> = None;
    for term in context {
        let mut meeting = meeting(db, organization, term)?;
        let earlier: Option<HashSet<Id>> = found.map(|teams| teams.iter().map(|team| team.id).collect());
        meeting.retain(|team| team.managed_by_directory && earlier.as_ref().is_none_or(|ids| ids.contains(&team.id)));
        meeting.sort_by_key(|team| team.id);
        found = Some(meeting);
    }
    Ok(found.unwrap_or_default())
}

fn meeting(db: &mut Db, organization: OrgId, term: &Term) -> Result<Vec<Team>> {
    match term.path.attribute.as_str() {
        "id" => directory::team(db, organization, term.text()?).map(Vec::from_iter),
        "displayname" => directory::teams_named(db, organization, term.text()?),
        "externalid" => directory::teams_with_external_id(db, organization, term.text()?),
        "members" if term.path.conditions.len() == 1 => {
            let Some(member) = directory::member(db, organization, term.item()?)? else { return Ok(Vec::new()) };
            let places = links::of(db, member.key(), PLACES_OF_MEMBER)?;
            Ok(Team::by_id_in(db, organization, places.iter().map(|place| place.held))?.into_values().collect())
        }
        _ => Err(term.unsupported()),
    }
}

/// Whether the operations give a Group a name.
pub fn has_name(operations: &[Operation]) -> bool {
    operations.iter().any(|operation| operation.path.attribute == "displayname")
}

/// The team as the operations on its attributes leave it. With `is_whole`, what they do not set is cleared.
pub fn edited(team: &Team, operations: &[Operation], is_whole: bool) -> Result<Team> {
    let mut team =
        if is_whole { Team { name: String::new(), external_id: None, ..team.clone() } } else { team.clone() };
    for operation in operations {
        match operation.path.attribute.as_str() {
            "displayname" => name::label(&operation.required_text("displayName")?)?.clone_into(&mut team.name),
            "externalid" => team.external_id = operation.external_id()?,
            _ => return Err(operation.bad_path()),
        }
    }
    if team.name.is_empty() {
        return Err(invalid(INVALID_VALUE, "The displayName is required."));
    }
    Ok(team)
}

/// Applies the operations to a team's attributes, or to those of a new one.
pub fn save(
    tx: &mut Tx,
    tenant: &Tenant,
    stored: Option<Team>,
    operations: &[Operation],
    is_whole: bool,
) -> Result<Team> {
    let start = stored.clone().unwrap_or_else(|| Team {
        organization_id: tenant.id,
        id: tx.next_id(tenant),
        managed_by_directory: true,
        ..Team::default()
    });
    let mut team = edited(&start, operations, is_whole)?;
    if stored.as_ref().is_none_or(|stored| stored.name != team.name) {
        require_free_name(tx.db, &team)?;
    }
    if stored.is_none() {
        team.slug = free_slug(tx.db, &team)?;
    }
    let draft = Draft { before: stored, after: team.clone() };
    if draft.is_change() {
        teams::store(tx, tenant, vec![draft])?;
        team = Team::require(tx.db, tenant.id, &team.slug)?;
    }
    Ok(team)
}

/// A name never wins the directory a team that is not its own.
fn require_free_name(db: &mut Db, team: &Team) -> Result<()> {
    let mut others = directory::teams_named(db, team.organization_id, &team.name)?;
    others.extend(Team::find(db, team.organization_id, &team.name)?.filter(|other| !other.managed_by_directory));
    let name = quoted(&team.name);
    match others.iter().find(|other| other.id != team.id) {
        Some(other) if other.managed_by_directory => {
            Err(Code::Conflict.because(format!("Another Group is called {name}.")))
        }
        Some(_) => Err(Code::Conflict.because(format!(
            "The team {name} exists, and is not the directory's. An owner can hand it to the directory, or rename it."
        ))),
        None => Ok(()),
    }
}

/// A team keeps its slug when it is renamed, so a later one of that name needs another.
fn free_slug(db: &mut Db, team: &Team) -> Result<String> {
    let is_taken = Team::find(db, team.organization_id, &team.name)?.is_some();
    let slug = if is_taken { format!("{} {}", team.name, team.id) } else { team.name.clone() };
    name::name(&slug).map(str::to_owned)
}
