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

    pub fn deletes_organization(&self) -> bool {
        self.organization.values().any(|row| row.before.is_none())
    }

    /// Whether the change created this row, and whether it deleted it.
    fn fate(&self, (kind, id): (Kind, Id)) -> (bool, bool) {
        fn of<R>(rows: &RowChanges<R>, id: Id) -> (bool, bool) {
            rows.get(&id).map_or((false, false), |row| (row.before.is_none(), row.after.is_none()))
        }
        match kind {
            Kind::Member => of(&self.members, id),
            Kind::Project => of(&self.projects, id),
            Kind::Team => of(&self.teams, id),
            Kind::Role => of(&self.roles, id),
            _ => (false, false),
        }
    }

    pub fn deletes(&self, row: (Kind, Id)) -> bool {
        self.fate(row).0
    }

    pub fn brings_back(&self, row: (Kind, Id)) -> bool {
        self.fate(row).1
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
pub fn created<R>(rows: &RowChanges<R>) -> Vec<Id> {
    rows.iter().filter(|(_, row)| row.before.is_none()).map(|(&id, _)| id).collect()
}
