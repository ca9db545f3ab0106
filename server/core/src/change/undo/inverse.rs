//! All that an undo has to reverse.

use std::collections::BTreeMap;

use grantbook_shared::Result;
use grantbook_store::{
    Db, Id,
    history::changed::{PastChange, RowChange, Versioned},
    links::Link,
    rows::{Edited, Kind, Member, Organization, Project, Role, Team},
};

use crate::change::tenant::links;

pub type RowChanges<R> = BTreeMap<Id, RowChange<R>>;

pub struct Inverse {
    pub change: PastChange,
    pub organization: RowChanges<Organization>,
    pub members: RowChanges<Member>,
    pub projects: RowChanges<Project>,
    pub teams: RowChanges<Team>,
    pub roles: RowChanges<Role>,
    /// The links that the change removed, sorted.
    pub to_add: Vec<Link>,
    /// Those that it added, sorted.
    pub to_remove: Vec<Link>,
}

struct RowExistence {
    before: bool,
    after: bool,
}

impl Inverse {
    pub fn load(db: &mut Db, change: PastChange) -> Result<Self> {
        let [to_add, to_remove] = change.links(db)?;
        Ok(Self {
            change,
            organization: altered(db, change)?,
            members: altered(db, change)?,
            projects: altered(db, change)?,
            teams: altered(db, change)?,
            roles: altered(db, change)?,
            to_add,
            to_remove,
        })
    }

    pub fn undoes_creation_of_organization(&self) -> bool {
        self.organization.values().any(|row| row.before.is_none())
    }

    /// Whether this row existed before the change and after it, if the change touched it.
    fn existed(&self, (kind, id): (Kind, Id)) -> Option<RowExistence> {
        fn of<R>(rows: &RowChanges<R>, id: Id) -> Option<RowExistence> {
            rows.get(&id).map(|row| RowExistence { before: row.before.is_some(), after: row.after.is_some() })
        }
        match kind {
            Kind::Member => of(&self.members, id),
            Kind::Project => of(&self.projects, id),
            Kind::Team => of(&self.teams, id),
            Kind::Role => of(&self.roles, id),
            _ => None,
        }
    }

    pub fn deletes(&self, row: (Kind, Id)) -> bool {
        self.existed(row).is_some_and(|existed| !existed.before)
    }

    pub fn brings_back(&self, row: (Kind, Id)) -> bool {
        self.existed(row).is_some_and(|existed| !existed.after)
    }

    /// Whether a link goes with one of the rows that the undo deletes.
    pub fn cascades_to(&self, link: &Link) -> bool {
        links::ends(link).any(|end| self.deletes(end))
    }
}

fn altered<R: Versioned + Edited>(db: &mut Db, change: PastChange) -> Result<RowChanges<R>> {
    let mut rows = change.rows::<R>(db)?;
    rows.retain(|_, row| row.before.as_ref().map(undated) != row.after.as_ref().map(undated));
    Ok(rows)
}

/// The row without the date of its last edit, for comparing.
pub fn undated<R: Edited>(row: &R) -> R {
    let mut row = row.clone();
    row.touch(0);
    row
}

/// The ids of the rows that the change created.
pub fn created_ids<R>(rows: &RowChanges<R>) -> Vec<Id> {
    rows.iter().filter(|(_, row)| row.before.is_none()).map(|(&id, _)| id).collect()
}
