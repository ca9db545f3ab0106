//! Who is in a Group: what a request says about that, and the places that follow from it.

use std::collections::{BTreeMap, HashSet};

use grantbook_core::change::{
    save::Draft,
    tenant::{confirmation, links, members},
    tenant_handle::Tenant,
    tx::Tx,
};
use grantbook_shared::{Code, Error, Result, name::quoted};
use grantbook_store::{
    Db, Id, directory,
    links::{By, LinkKind},
    rows::{Member, Row, Team},
};
use grantbook_support::wording::some_of;
use serde_json::Value;

use super::{
    FirstError, INVALID_VALUE, attribute, invalid,
    operations::{Operation, Verb, items},
};

pub const PLACES_IN_TEAM: links::LinkColumns = &[(LinkKind::TeamMember, By::Held)];
pub const PLACES_OF_MEMBER: links::LinkColumns = &[(LinkKind::TeamMember, By::Holder)];

/// One operation on a Group's members, with those whom it names.
pub struct MemberEdit {
    verb: Verb,
    members: Vec<ListedMember>,
}

struct ListedMember {
    id: String,
    /// Whether it is said to be a Group. A team holds people only, so its id need not be known.
    is_group: bool,
}

impl MemberEdit {
    pub fn remove_all() -> Self {
        Self { verb: Verb::Replace, members: Vec::new() }
    }

    /// As much of the operation as can be read, if it is clear whom that is about.
    pub fn read(operation: &Operation, problem: &mut FirstError) -> Option<Self> {
        let verb = operation.verb;
        // The outer option says whether there is a value, and the inner whether it can be read.
        let listed = operation.value.as_ref().map(|value| listed_members(verb, value, problem));
        let edit = match (verb, &operation.path.conditions[..], operation.path.part.as_deref(), listed) {
            (Verb::Remove, [(part, Value::String(id))], None | Some("value"), listed) if part == "value" => {
                if listed.iter().flatten().flatten().all(|other| other.id == *id) {
                    Ok(Self { verb, members: vec![ListedMember { id: id.clone(), is_group: false }] })
                } else {
                    Err(invalid(INVALID_VALUE, "The removal names one member in its path and another in its value."))
                }
            }
            (.., Some(None)) => return None,
            (Verb::Remove, [], None, _) if operation.value == Some(Value::Null) => Err(invalid(
                INVALID_VALUE,
                "A removal of members with the value null could mean all or none. Leave it out, or list them.",
            )),
            (_, [], None, None) => Ok(Self::remove_all()),
            (_, [], None, Some(Some(members))) => Ok(Self { verb, members }),
            _ => Err(operation.bad_path()),
        };
        problem.ok_or_note(edit)
    }

    pub fn removes(&self) -> bool {
        self.verb != Verb::Add
    }
}

/// The items of a list that can be read. If there are only others it gives nothing, so that it does not pass for an empty one.
fn listed_members(verb: Verb, value: &Value, problem: &mut FirstError) -> Option<Vec<ListedMember>> {
    let mut members = Vec::new();
    for item in items(value) {
        let id_to_remove =
            attribute(item, "value").unwrap_or(item).as_str().filter(|id| verb == Verb::Remove && !id.is_empty());
        let Some(id) = problem.ok_or_note(id_of(item)).or(id_to_remove) else { continue };
        let kind = attribute(item, "type").and_then(Value::as_str);
        members.push(ListedMember {
            id: id.to_owned(),
            is_group: kind.is_some_and(|it| it.eq_ignore_ascii_case("group")),
        });
    }
    (members.is_empty() == items(value).is_empty()).then_some(members)
}

fn id_of(item: &Value) -> Result<&str> {
    if attribute(item, "operation").is_some() {
        return Err(invalid(INVALID_VALUE, "A member's \"operation\" is from SCIM 1.1. Use the op remove."));
    }
    let id = attribute(item, "value").and_then(Value::as_str);
    id.ok_or_else(|| invalid(INVALID_VALUE, "Each of the members must be an object whose value is a User's id."))
}

/// What some edits, in their order, come to for one team.
pub struct MembershipDiff {
    pub leaving: Vec<Id>,
    pub joining: Vec<Member>,
    /// An id that was never one of this organization's. Users who are gone, and Groups, are passed over.
    pub problem: FirstError,
}

impl MembershipDiff {
    pub fn plan(db: &mut Db, team: &Team, edits: &[MemberEdit]) -> Result<Self> {
        let organization = team.organization_id;
        let listed = || edits.iter().flat_map(|edit| &edit.members);
        let members = directory::members(db, organization, &Vec::from_iter(listed().map(|it| it.id.as_str())))?;
        let is_unknown = |ListedMember { id, is_group }: &&ListedMember| {
            !(*is_group || members.contains_key(id.as_str()) || directory::could_be_of(organization, id))
        };
        let mut problem = FirstError::default();
        if let Some(ListedMember { id, .. }) = listed().find(is_unknown) {
            problem.note(invalid(INVALID_VALUE, format!("A Group holds Users, and none has the id {}.", quoted(id))));
        }
        // Each member who is named, and whether they are to be in the team.
        let mut named: BTreeMap<Id, (&Member, bool)> = BTreeMap::new();
        for MemberEdit { verb, members: listed } in edits {
            if *verb == Verb::Replace {
                named.clear();
            }
            for member in listed.iter().filter_map(|it| members.get(it.id.as_str())) {
                named.insert(member.user_id, (member, *verb != Verb::Remove));
            }
        }
        let is_whole_list = edits.iter().any(|edit| edit.verb == Verb::Replace);
        let places = if is_whole_list {
            links::of(db, team.key(), PLACES_IN_TEAM)?
        } else {
            links::of_all(db, organization, &Vec::from_iter(named.keys().copied()), PLACES_OF_MEMBER)?
        };
        let present: HashSet<Id> =
            places.iter().filter(|place| place.held == team.id).map(|place| place.holder).collect();
        let leaving =
            present.iter().copied().filter(|user| !named.get(user).is_some_and(|&(_, stays)| stays)).collect();
        let joining = named.into_values().filter(|(member, is_in)| *is_in && !present.contains(&member.user_id));
        Ok(Self { leaving, joining: joining.map(|(member, _)| member.clone()).collect(), problem })
    }
}

pub fn remove(tx: &mut Tx, tenant: &Tenant, team: &Team, users: &[Id]) -> Result<()> {
    links::remove(tx, tenant, &Vec::from_iter(users.iter().map(|&user| links::place(user, team.id))))
}

/// Puts members into the team, and so under the directory's care. An unconfirmed member who can sign in may be someone
/// other than the directory means, so they get no place. It returns the conflict about those, if there are any.
pub fn add(tx: &mut Tx, tenant: &Tenant, team: &Team, mut joining: Vec<Member>) -> Result<Option<Error>> {
    let unconfirmed = joining.iter().filter(|member| member.unconfirmed).map(|member| member.user_id);
    let able = Member::able_to_sign_in(tx.db, tenant.id, &Vec::from_iter(unconfirmed))?;
    let held_back = Vec::from_iter(joining.extract_if(.., |member| able.contains(&member.user_id)));

    let mut drafts = Vec::from_iter(joining.iter().filter(|member| member.unconfirmed).map(Draft::of));
    drafts.iter_mut().for_each(|draft| confirmation::confirm_unclaimed(&mut draft.after));
    members::store(tx, tenant, drafts)?;
    directory::mark_managed(
        tx.db,
        &Vec::from_iter(joining.iter().filter(|member| !member.is_managed()).map(Row::key)),
    )?;
    links::add(tx, tenant, &Vec::from_iter(joining.iter().map(|member| links::place(member.user_id, team.id))))?;

    Ok(held_back.first().map(|first| {
        Code::Conflict.because(format!(
            "An owner must confirm {} before the directory can put them into {}: someone who is no owner chose \
             their names or their sign-in. The rest of the request was applied.",
            some_of(&[&quoted(first.display_name())], held_back.len()),
            quoted(&team.name)
        ))
    }))
}
