//! What the write path gives back.

use grantbook_shared::{
    Error,
    files::{PersonPlan, Verb},
    v2::MemberInput,
};
use grantbook_store::{
    OrgId, RowKey, Time,
    changes::ChangeId,
    rows::{Kind, Row},
};

use crate::access::impact::Impact;

/// The rows that a command was about.
#[derive(Clone, Debug, Default)]
pub struct Touched {
    pub rows: Vec<(Kind, RowKey)>,
    /// When a token or an invitation that it made expires.
    pub expires_at: Option<Time>,
    pub provisioned: Option<ProvisioningResult>,
}

/// What came of a directory's change.
#[derive(Clone, Debug)]
pub enum ProvisioningResult {
    /// All that it asked for is done. This is the resource to answer with, if there is one.
    Complete(Option<serde_json::Value>),
    /// All is done but for one part, and this says why.
    Conflict(Error),
}

impl Touched {
    pub fn of<R: Row>(row: &R) -> Self {
        Self::default().and(R::KIND, row.key())
    }

    /// Adds a row, with the organization that it is in and, for a member, their account.
    pub fn and(mut self, kind: Kind, key: RowKey) -> Self {
        self.rows.push((kind, key));
        if key.organization != OrgId::INSTANCE {
            self.rows.push((Kind::Organization, RowKey::of(key.organization)));
        }
        if kind == Kind::Member {
            self.rows.push((Kind::User, RowKey::global(key.id)));
        }
        self
    }
}

#[derive(Clone, Debug, Default)]
pub struct Step {
    /// Whether it wrote an audit entry, which is whether it changed anything.
    pub changed: bool,
    pub touched: Touched,
}

pub struct Outcome {
    /// There is none after a dry run, or if nothing changed.
    pub change_id: Option<ChangeId>,
    /// One for each command.
    pub steps: Vec<Step>,
    pub impact: Impact,
    /// Whether a revocation was made without the impact that it asked for.
    pub is_impact_missing: bool,
    /// Whether the caller may see the people behind the impact's counts.
    pub may_see_people: bool,
    /// It has no lines unless they were asked for.
    pub plan: PlannedEntries,
    /// What an import left as it was, where its author may not expect that.
    pub notes: Vec<String>,
    /// What the preview of a sync says of each person.
    pub people: Vec<PersonPlan>,
    /// The members whom a sync suspends. The caller is the last of them.
    pub unlisted: Vec<MemberInput>,
}

/// A request's audit entries, as a plan shows them.
#[derive(Default)]
pub struct PlannedEntries {
    pub added: usize,
    pub changed: usize,
    pub removed: usize,
    /// The first of them. Removals lead, so that no limit hides one.
    pub lines: Vec<(Verb, String)>,
}
