//! Works out an impact: remembers what members held when a change first came near them, and compares at its end.

use std::{
    collections::{HashMap, HashSet},
    sync::Arc,
};

use grantbook_shared::Result;
use grantbook_store::{
    Db, OrgId, RowKey,
    questions::PathScope,
    rows::{Kind, Member, Organization, Row, TenantRow, distinct},
    usage,
};

use super::{
    comparison::{self, Comparison, Projects},
    holdings::{Expander, HoldingsPart},
    impact::{DisplayNames, Impact, MemberImpact},
};

#[derive(Default)]
pub struct Tracker {
    members: HashMap<RowKey, (Member, Vec<HoldingsPart>)>,
    organizations: HashMap<OrgId, (Arc<str>, Projects)>,
    names: DisplayNames,
    groups: HashSet<(Kind, RowKey)>,
}

impl Tracker {
    /// Whether those whom a row reaches, such as a team's members, are yet to be watched. Whoever joins them later is
    /// watched by the change through which they do.
    pub fn is_new_group(&mut self, kind: Kind, key: RowKey) -> bool {
        self.groups.insert((kind, key))
    }

    /// Call this before changing anything that `members` hold.
    pub fn watch(&mut self, db: &mut Db, expander: &mut Expander, members: &[RowKey]) -> Result<()> {
        let new = distinct(members.iter().copied().filter(|key| !self.members.contains_key(key)));
        let organizations = new.iter().map(|key| key.organization);
        let organizations = distinct(organizations.filter(|id| !self.organizations.contains_key(id)));
        for row in Organization::load(db, &organizations.iter().copied().map(RowKey::of).collect::<Vec<_>>())? {
            let id = OrgId(row.id);
            self.names.extend((row.name != row.slug).then(|| ((row.slug.clone(), None), row.name)));
            self.organizations.insert(id, (row.slug.into(), Projects::new()));
        }
        for (id, projects) in self.load_projects(db, &organizations)? {
            self.organizations.entry(id).and_modify(|(_, then)| *then = projects);
        }
        let mut parts = expander.parts(db, &new, PathScope::Everywhere, |_| true)?;
        for member in Member::load(db, &new)? {
            let key = member.key();
            self.members.insert(key, (member, parts.remove(&key).unwrap_or_default()));
        }
        Ok(())
    }

    /// Counts an organization's members who are not watched, and the organization itself if it is not, as new.
    pub fn add_newcomers(&mut self, db: &mut Db, organization: OrgId) -> Result<()> {
        if let Some(row) = Organization::get(db, RowKey::of(organization))? {
            self.organizations.entry(organization).or_insert((row.slug.into(), Projects::new()));
        }
        for member in Member::all(db, organization)? {
            self.members.entry(member.key()).or_insert((member, Vec::new()));
        }
        Ok(())
    }

    /// It also notes their display names.
    fn load_projects(&mut self, db: &mut Db, organizations: &[OrgId]) -> Result<HashMap<OrgId, Projects>> {
        let projects = usage::projects_in(db, organizations)?;
        for project in projects.iter().filter(|project| project.name != project.slug) {
            let Some((slug, _)) = self.organizations.get(&project.organization_id) else { continue };
            self.names.insert((slug.to_string(), Some(project.slug.clone())), project.name.clone());
        }
        Ok(comparison::by_organization(projects))
    }

    pub fn finish(mut self, db: &mut Db, expander: &mut Expander) -> Result<Impact> {
        let parts = expander.parts(db, &distinct(self.members.keys().copied()), PathScope::Everywhere, |_| true)?;
        let projects_now = self.load_projects(db, &distinct(self.organizations.keys().copied()))?;
        let none = Projects::new();
        let mut comparisons = HashMap::new();
        for (id, (slug, then)) in &self.organizations {
            comparisons.insert(*id, (slug, Comparison::new(then, projects_now.get(id).unwrap_or(&none))));
        }

        let mut members = Vec::new();
        for (key, (member, before)) in self.members {
            let Some((organization, comparison)) = comparisons.get_mut(&key.organization) else { continue };
            db.check_cancelled()?;
            let after = parts.get(&key).into_iter().flatten();
            if let Some(deltas) = comparison.deltas(expander, [before.iter().collect(), after.collect()])? {
                members.push(MemberImpact { member, organization: Arc::clone(organization), deltas });
            }
        }
        Ok(Impact::new(members, self.names, std::mem::take(&mut expander.keys)))
    }
}
