//! What could be tidied in an organization.

use async_graphql::{Context, ID, Object, SimpleObject};
use grantbook_core::access::findings;
use grantbook_shared::{
    Result,
    findings::{FindingKind, Severity},
};
use grantbook_support::collation::searchable;

use super::connection::{Connection, Paging};

pub struct Findings(pub findings::Findings);

/// How many findings are of one kind.
#[derive(SimpleObject)]
struct FindingCount {
    /// The kind.
    kind: FindingKind,
    /// How many.
    count: usize,
}

/// One thing that could be tidied. At most one of `user`, `team`, `role` and `apiKey` says what it is about.
#[derive(Clone, SimpleObject)]
struct Finding {
    /// What `tidy` knows it by.
    id: String,
    /// Its kind.
    kind: FindingKind,
    /// How urgent it is.
    severity: Severity,
    /// The name of what it is about. For a new role, the name that is suggested.
    title: String,
    /// Why it is listed, in a sentence.
    summary: String,
    /// Whether `tidy` can fix it, which changes nobody's access.
    can_be_tidied: bool,
    /// A member's key.
    user: Option<String>,
    /// A team's slug.
    team: Option<String>,
    /// A role's name.
    role: Option<String>,
    /// An API key's id.
    api_key: Option<ID>,
    /// The keys that a suggested role lists.
    permissions: Vec<String>,
}

impl Findings {
    fn finding(&self, finding: &findings::Finding) -> Finding {
        let wording = self.0.names.wording(finding);
        let permissions = match finding {
            findings::Finding::SuggestedRole(suggestion) => suggestion.keys.clone(),
            _ => Vec::new(),
        };
        Finding {
            id: finding.id(),
            kind: finding.kind(),
            severity: finding.kind().severity(),
            title: wording.title,
            summary: wording.summary,
            can_be_tidied: finding.can_be_tidied(),
            user: wording.user,
            team: wording.team,
            role: wording.role,
            api_key: wording.api_key.map(ID),
            permissions,
        }
    }
}

/// What has piled up in an organization's access, as of one moment.
#[Object]
impl Findings {
    /// How many of those that still hold have been dismissed. No other count includes them.
    async fn dismissed_count(&self) -> usize {
        self.0.dismissed.len()
    }

    /// The kinds that have any, the most severe first.
    async fn counts(&self) -> Vec<FindingCount> {
        let kinds = self.0.all.chunk_by(|one, other| one.kind() == other.kind());
        kinds.map(|same| FindingCount { kind: same[0].kind(), count: same.len() }).collect()
    }

    /// The findings, by severity and kind. A directory that has stopped comes first. Suggested roles go by the grants that they replace.
    async fn list(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only those of this kind.")] kind: Option<FindingKind>,
        #[graphql(desc = "How many items: 100 by default, 1,000 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor to continue from.")] after: Option<String>,
        #[graphql(desc = "Words that must all appear, whatever their case and accents.")] search: Option<String>,
        #[graphql(desc = "List those that were dismissed, in place of the others.", default_with = "Some(false)")]
        dismissed: Option<bool>,
    ) -> Result<Connection<Finding>> {
        let all = if dismissed == Some(true) { &self.0.dismissed } else { &self.0.all };
        let paging = Paging { first, after, search };
        let search = searchable(paging.window(ctx)?.search.as_deref().unwrap_or_default());
        let mut wanted = Vec::new();
        for finding in all.iter().filter(|finding| kind.is_none_or(|kind| kind == finding.kind())) {
            let text =
                if search.is_empty() { String::new() } else { searchable(&self.0.names.wording(finding).summary) };
            if search.split_whitespace().all(|word| text.contains(word)) {
                wanted.push(finding);
            }
            // A search among very many must not keep its thread beyond the request's deadline.
            tokio::task::coop::consume_budget().await;
        }
        Connection::computed(ctx, &paging, wanted.len(), |start| wanted[start..].iter().map(|it| self.finding(it)))
    }

    /// How many direct grants the organization has.
    async fn grant_count(&self) -> usize {
        self.0.totals.grants
    }

    /// How many of them `tidy` would remove.
    async fn grants_to_remove(&self) -> usize {
        self.0.totals.removed_grants
    }

    /// How many roles it would create.
    async fn roles_to_add(&self) -> usize {
        self.0.totals.new_roles
    }

    /// How many permissions those would list in all.
    async fn role_permissions_to_add(&self) -> usize {
        self.0.totals.new_role_items
    }

    /// How many assignments it would make.
    async fn assignments_to_add(&self) -> usize {
        self.0.totals.new_assignments
    }
}
