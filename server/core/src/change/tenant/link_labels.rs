//! The rows at the ends of links, and how the audit log words a link.

use std::collections::HashMap;

use grantbook_shared::{Result, name::quoted};
use grantbook_store::{
    Db, Id, OrgId,
    link_ends::EndRows,
    links::{Link, LinkKind, StoredLink},
    rows::{Global, Kind, Member, Permission, Project, Role, Team},
};
use serde_json::{Map, Value};

use crate::change::{audited::Audited, journal::Event};

/// The kind of each end of a link: its holder, what is held, and its project.
pub fn ends(link: &Link) -> impl Iterator<Item = (Kind, Id)> {
    let (holder, held) = match link.kind {
        LinkKind::TeamMember => (Kind::Member, Kind::Team),
        LinkKind::UserRole => (Kind::Member, Kind::Role),
        LinkKind::TeamRole => (Kind::Team, Kind::Role),
        LinkKind::Grant => (Kind::Member, Kind::Permission),
    };
    [(holder, link.holder), (held, link.held)].into_iter().chain(link.project.map(|id| (Kind::Project, id)))
}

pub fn row_kind(kind: LinkKind) -> Kind {
    match kind {
        LinkKind::TeamMember => Kind::TeamMember,
        LinkKind::UserRole => Kind::UserRoleAssignment,
        LinkKind::TeamRole => Kind::TeamRoleAssignment,
        LinkKind::Grant => Kind::DirectGrant,
    }
}

/// The subject and the title of each row at an end of some links.
#[derive(Default)]
pub struct LinkLabels(HashMap<(Kind, Id), (String, String)>);

impl LinkLabels {
    pub fn of(rows: &EndRows) -> Self {
        let mut labels = Self::default();
        labels.add(&rows.member);
        labels.add(&rows.team);
        labels.add(&rows.role);
        labels.add(&rows.project);
        labels.add(&rows.permission);
        labels
    }

    /// Loads those that it lacks for these links.
    pub fn complete(&mut self, db: &mut Db, organization: OrgId, links: &[StoredLink]) -> Result<()> {
        self.load::<Member>(db, organization, links)?;
        self.load::<Team>(db, organization, links)?;
        self.load::<Role>(db, organization, links)?;
        self.load::<Project>(db, organization, links)?;
        self.load::<Permission>(db, Global, links)
    }

    fn load<R: Audited>(&mut self, db: &mut Db, namespace: R::Namespace, links: &[StoredLink]) -> Result<()> {
        let lacking =
            links.iter().flat_map(|(link, _)| ends(link)).filter(|end| end.0 == R::KIND && !self.0.contains_key(end));
        let rows = R::by_id_in(db, namespace, lacking.map(|(_, id)| id))?;
        self.add(rows.values());
        Ok(())
    }

    fn add<'a, R: Audited + 'a>(&mut self, rows: impl IntoIterator<Item = &'a R>) {
        for row in rows {
            self.0.insert((R::KIND, row.key().id), (row.subject().to_owned(), quoted(row.title())));
        }
    }

    pub fn names_all_of(&self, link: &Link) -> bool {
        ends(link).all(|end| self.0.contains_key(&end))
    }

    /// `"Ada" for role "editor" on project "Red"`.
    pub fn requested_access(&self, link: &Link) -> String {
        let words = |(place, end): (usize, (Kind, Id))| {
            let title = self.0.get(&end).map_or("", |(_, title)| title);
            if place == 0 {
                title.to_owned()
            } else {
                format!(" {} {} {title}", if place == 1 { "for" } else { "on" }, end.0.noun())
            }
        };
        ends(link).enumerate().map(words).collect()
    }

    pub fn event(&self, link: &Link, adding: bool) -> Event {
        let named: Vec<_> = ends(link).filter_map(|end| self.0.get(&end).map(|names| (end.0, names))).collect();
        let [holder, held, project] = [0, 1, 2].map(|place| match named.get(place) {
            Some((Kind::Member | Kind::Permission, (_, title))) => title.clone(),
            Some((kind, (_, title))) => format!("{} {title}", kind.noun()),
            None => String::new(),
        });
        let scope = if link.project.is_some() { format!("on {project}") } else { "organization-wide".to_owned() };
        let summary = match (link.kind, adding) {
            (LinkKind::TeamMember, true) => format!("Added {holder} to {held}"),
            (LinkKind::TeamMember, false) => format!("Removed {holder} from {held}"),
            (LinkKind::Grant, true) => format!("Granted {held} to {holder} {scope}"),
            (_, true) => format!("Assigned {held} to {holder} {scope}"),
            (_, false) => format!("Revoked {held} from {holder} {scope}"),
        };
        let field = |kind: Kind| if kind == Kind::Member { "user" } else { kind.noun() }.to_owned();
        let state: Map<_, _> =
            named.iter().map(|(kind, (subject, _))| (field(*kind), subject.as_str().into())).collect();
        let mentions: Vec<_> = named.iter().map(|(kind, (subject, _))| (*kind, subject.clone())).collect();
        let state = Some(Value::Object(state));
        let (before, after) = if adding { (None, state) } else { (state, None) };
        let subject = mentions.first().map(|(_, holder)| holder.clone()).unwrap_or_default();
        Event { kind: row_kind(link.kind), subject, summary, before, after, mentions }
    }
}
