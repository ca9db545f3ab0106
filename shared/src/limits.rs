//! The sizes that the server accepts.

/// Characters in a name, key or label.
pub const NAME_LENGTH: usize = 255;
/// Characters in a description.
pub const DESCRIPTION_LENGTH: usize = 4_000;
/// The fewest and the most characters in a password.
pub const PASSWORD_LENGTH: std::ops::RangeInclusive<usize> = 8..=1_024;
/// Items on a page when `first` is left out.
pub const DEFAULT_PAGE: usize = 100;
/// The largest `first`.
pub const PAGE: usize = 1_000;
/// Checks in one `canAccessMany`.
pub const CHECKS: usize = 1_000;
/// Changes in one `applyChanges`.
pub const CHANGES: usize = 1_000;
/// Resources × actions in one `createPermissions`.
pub const NEW_PERMISSIONS: usize = 20_000;
/// Pairs of a permission and another that it implies, directly or not, reworked by one change.
pub const IMPLIED_PAIRS: usize = 5_000_000;
/// Levels of teams within teams.
pub const TEAM_LEVELS: usize = 10;

/// Seconds for which a sign-in lasts, and an issued token unless it asks otherwise.
pub const TOKEN_SECONDS: i32 = 12 * 60 * 60;
/// The longest life of an issued token, in seconds.
pub const LONGEST_TOKEN_SECONDS: i32 = 30 * 24 * 60 * 60;
/// Days for which an invitation can be accepted.
pub const INVITATION_DAYS: i64 = 7;

/// The longest time for which a rotated API key works beside its successor, in seconds.
pub const LONGEST_OVERLAP_SECONDS: i32 = 30 * 24 * 60 * 60;

/// Failed sign-ins at one login from one address, after which that address must pause between tries.
pub const SIGN_IN_ATTEMPTS: i64 = 10;
/// Seconds after which failed sign-ins are forgotten.
pub const SIGN_IN_WINDOW_SECONDS: i64 = 15 * 60;
/// Security events of one kind that are kept for an organization, and for the instance.
pub const SECURITY_EVENTS: usize = 1_000;

/// Those of them that one actor may have.
pub const SECURITY_EVENTS_OF_ACTOR: usize = 25;

/// Bytes in a file that an instance caller imports.
pub const FILE_BYTES: u64 = 2 << 30;
/// Bytes in a file that a tenant imports.
pub const TENANT_FILE_BYTES: u64 = 16 << 20;
/// What such a caller's workbook may unpack to.
pub const TENANT_WORKBOOK_BYTES: u64 = 48 << 20;
/// Rows of a spreadsheet that a tenant imports.
pub const TENANT_FILE_ROWS: usize = 50_000;
/// Filled cells of such a spreadsheet, and values of such a document.
pub const TENANT_FILE_VALUES: usize = 2_000_000;
/// Assignments, grants and places in teams that a tenant's file stands for. A document's other entries count too.
pub const TENANT_FILE_LINKS: usize = 250_000;
/// Assignments, grants and places in teams that an instance caller's spreadsheet stands for.
pub const SHEET_LINKS: usize = 5_000_000;
/// Bytes in a file that a tenant exports.
pub const TENANT_EXPORT_BYTES: u64 = 1 << 30;
/// Bytes of memory in which the impact of a tenant's change is worked out.
pub const IMPACT_BYTES: usize = 100 << 20;
/// Levels of nesting in a YAML document.
pub const FILE_DEPTH: usize = 32;
/// Values that YAML aliases may stand for, beside one for every four bytes of the file.
pub const ALIASED_VALUES: usize = 1_000_000;
/// Columns in a spreadsheet.
pub const COLUMNS: usize = 1_000;
/// Bytes in a row of a spreadsheet.
pub const ROW_BYTES: usize = 1 << 20;
/// Problems that are reported for one file.
pub const PROBLEMS: usize = 200;
/// Steps, and lines about access, that a plan spells out.
pub const PLAN_LINES: usize = 10_000;
/// Bytes in the body of a GraphQL request: room for a role that lists 14,000 long keys, several times over.
pub const BODY_BYTES: u64 = 4 << 20;
/// Tokens in a GraphQL document, and values in its variables.
pub const TOKENS: usize = 100_000;
/// Levels of fields. Introspection as GraphiQL sends it needs 15.
pub const DEPTH: usize = 24;
/// Levels of brackets of any kind, in a document or its variables.
pub const NESTING: usize = 48;
/// Fields and spreads in a document, with each fragment counted wherever it is spread.
pub const SELECTIONS: usize = 10_000;
/// Aliases, counted in the same way.
pub const ALIASES: usize = 5_000;
/// Directives, counted in the same way.
pub const DIRECTIVES: usize = 5_000;
/// Bytes of arguments, with each variable counted wherever it is used.
pub const ARGUMENT_BYTES: usize = 16 << 20;
/// Values in an answer. A long text counts once for each 100 bytes.
pub const COST: usize = 150_000;
/// Checks in one request, over all its fields.
pub const REQUEST_CHECKS: usize = 10_000;
/// Subscriptions of one user or key, on one server.
pub const SUBSCRIPTIONS: usize = 32;
/// Subscriptions on one server.
pub const SERVER_SUBSCRIPTIONS: usize = 2_000;
/// How many of a hundred active members a spreadsheet that syncs may suspend, unless it is told otherwise.
pub const SYNC_PERCENT: u8 = 20;
/// API keys of one organization, beyond which only an instance caller can make more.
pub const ORGANIZATION_KEYS: usize = 1_000;
/// Members of one organization whom a non-owner invited and no owner has confirmed.
pub const UNCONFIRMED_INVITEES: usize = 5_000;
/// Former keys of one permission, and former slugs of one organization or project.
pub const FORMER_NAMES: usize = 100;
/// Passwords that one `applyChanges` sets.
pub const PASSWORDS: usize = 10;
/// Characters in the reason for a change.
pub const REASON_LENGTH: usize = 500;
/// Webhooks of an instance.
pub const WEBHOOKS: usize = 20;
/// Open requests for access of one member.
pub const OPEN_REQUESTS: usize = 20;
/// Requests that one member makes in a day. So many of their closed ones are kept.
pub const DAILY_REQUESTS: usize = 100;
/// Open reviews of one organization.
pub const OPEN_REVIEWS: usize = 20;
/// Items of one review.
pub const REVIEW_ITEMS: usize = 100_000;
/// Reviewers of one review.
pub const REVIEWERS: usize = 50;
