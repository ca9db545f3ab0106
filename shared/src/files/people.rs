use serde::{Deserialize, Serialize};

/// What a sync does to one person. Those that most deserve a look sort first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PersonChange {
    /// They were removed earlier, and the file adds them again.
    Returns,
    /// The file does not show them as active.
    Suspended,
    /// They stay in a team that their rows do not list.
    KeepsTeams,
    /// They are new.
    Joins,
    /// They get teams, roles, grants or other names.
    Changes,
    /// The options leave them as they are.
    LeftOut,
    /// A change from a later release.
    #[serde(other)]
    Unknown,
}

/// One line of a sync's plan.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct PersonPlan {
    /// What the organization or the file calls them.
    pub name: String,
    /// What happens to them.
    pub change: PersonChange,
    /// What that comes to, in sentences.
    pub details: String,
    /// The rows that are about them. `except_rows` leaves those out.
    pub rows: Vec<usize>,
    /// Their key, if no row shows them as active. `except_users` then keeps them from being suspended.
    pub user: Option<String>,
}

impl PersonPlan {
    /// For someone with no rows and no key.
    pub fn new(name: String, change: PersonChange, details: String) -> Self {
        Self { name, change, details, rows: Vec::new(), user: None }
    }
}
