//! The questions that subscriptions ask again and again. They go to the database, so they see every server's changes.

use std::{
    collections::BTreeMap,
    hash::{DefaultHasher, Hash, Hasher},
    sync::Arc,
};

use grantbook_shared::{Code, Result, limits::DEFAULT_PAGE, v2::Privilege};
use grantbook_store::{
    Db, OrgId, RowKey, audit,
    audit::{AuditEntry, StreamPositions},
    batch::Names,
    node_id::NodeId,
    rows::{Kind, Organization, Project, Row, TenantRow},
};

use super::{
    Question,
    batched::{self, BatchMode, RequestQuestions},
    holdings::{Expander, minus},
};
use crate::auth::{Authorized, Credential, Requirement};

/// Whose subscription it is, and the organization that it names.
pub struct Watch {
    pub credential: Credential,
    pub organization: Option<String>,
}

/// The positions for each watch whose credential holds. They only say when to ask again, and no caller sees them.
pub fn positions(db: &mut Db, watches: &[Arc<Watch>]) -> Result<Vec<Option<StreamPositions>>> {
    let requests = Vec::from_iter(watches.iter().map(|watch| RequestQuestions {
        credential: &watch.credential,
        questions: vec![Names { organization: watch.organization.as_deref(), ..Names::default() }],
    }));
    let all = db.checking(|db| {
        batched::answer(db, &requests, BatchMode::Shared, |_, _, _, _| Ok(true), |_, _, mut positions| positions.pop()?)
    })?;
    Ok(all.into_iter().map(|positions| positions.ok()??).collect())
}

/// What a user's access looked like at one moment.
#[derive(Default)]
pub struct AccessSnapshot {
    /// How far each audit stream that concerns the user had come. No access changes without an entry in one.
    stamp: Vec<(OrgId, i64)>,
    /// A hash of all that they have in an organization, by its slug.
    pub access: BTreeMap<String, u64>,
}

pub struct OwnAccess(pub Arc<AccessSnapshot>);

impl Question for OwnAccess {
    type Answer = Arc<AccessSnapshot>;

    fn requirement(&self) -> Requirement<'_> {
        Requirement::SignedInUser
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Self::Answer> {
        let Some((user, _)) = authorized.caller().user() else { return Ok(self.0.clone()) };
        let mut stamp = audit::stamp(db, user)?;
        if let Some(bound) = authorized.caller().bound() {
            stamp.retain(|&(stream, _)| stream == bound || stream == OrgId::INSTANCE);
        }
        if stamp == self.0.stamp {
            return Ok(self.0.clone());
        }
        let mut access = BTreeMap::new();
        let mut expander = Expander::new(authorized.caller());
        for organization in Organization::load(db, &stamp.iter().map(|&(id, _)| RowKey::of(id)).collect::<Vec<_>>())? {
            let id = OrgId(organization.id);
            let holdings = expander.holdings_of(db, RowKey::new(id, user))?;
            let wide = holdings.at(None);
            let mut hasher = DefaultHasher::new();
            for (project, bits) in &holdings.0 {
                let held = if project.is_some() { minus(bits, &wide) } else { wide.clone() };
                held.ones().for_each(|permission| (project, permission).hash(&mut hasher));
            }
            let projects = if wide.is_clear() {
                Vec::new()
            } else {
                Project::all(db, id)?.into_iter().map(|project| project.id).collect()
            };
            projects.hash(&mut hasher);
            let holds_anything = holdings.0.values().any(|bits| !bits.is_clear());
            access.extend(holds_anything.then(|| (organization.slug, hasher.finish())));
        }
        Ok(Arc::new(AccessSnapshot { stamp, access }))
    }
}

/// The next entries of an organization's audit log, or of the instance's own.
#[derive(Clone)]
pub struct Feed {
    pub organization: Option<String>,
    /// The entry that was seen last. Without it, the feed starts now.
    pub after: Option<NodeId>,
}

impl Question for Feed {
    /// The entries, and the place after them.
    type Answer = (Vec<AuditEntry>, NodeId);

    fn requirement(&self) -> Requirement<'_> {
        Requirement::ReadOneOrInstance { organization: self.organization.as_deref(), privilege: Privilege::ViewAudit }
    }

    fn answer(&self, db: &mut Db, authorized: &Authorized) -> Result<Self::Answer> {
        let stream = authorized.one_or_instance()?.unwrap_or(OrgId::INSTANCE);
        let after = match self.after {
            Some(NodeId { kind: Kind::AuditEntry, key, .. }) if key.organization == stream => key.id,
            Some(_) => return Err(Self::foreign_cursor()),
            None => audit::last(db, stream)?.unwrap_or_default().0,
        };
        let entries = audit::after(db, stream, after, DEFAULT_PAGE)?;
        let place =
            NodeId::new(Kind::AuditEntry, RowKey::new(stream, entries.last().map_or(after, |entry| entry.sequence)));
        Ok((entries, place))
    }
}

impl Feed {
    pub fn foreign_cursor() -> grantbook_shared::Error {
        Code::Invalid.because("This is not a cursor of this feed.").on("after")
    }
}
