//! The released items of `grantbook_shared::limits`.

use crate::*;

fn constants_and_functions() {
    let _: usize = limits::NAME_LENGTH;
    let _: usize = limits::DESCRIPTION_LENGTH;
    let _: std::ops::RangeInclusive<usize> = limits::PASSWORD_LENGTH;
    let _: usize = limits::DEFAULT_PAGE;
    let _: usize = limits::PAGE;
    let _: usize = limits::CHECKS;
    let _: usize = limits::CHANGES;
    let _: usize = limits::NEW_PERMISSIONS;
    let _: usize = limits::IMPLIED_PAIRS;
    let _: usize = limits::TEAM_LEVELS;
    let _: i32 = limits::TOKEN_SECONDS;
    let _: i32 = limits::LONGEST_TOKEN_SECONDS;
    let _: i64 = limits::INVITATION_DAYS;
    let _: i32 = limits::LONGEST_OVERLAP_SECONDS;
    let _: i64 = limits::SIGN_IN_ATTEMPTS;
    let _: i64 = limits::SIGN_IN_WINDOW_SECONDS;
    let _: usize = limits::SECURITY_EVENTS;
    let _: usize = limits::SECURITY_EVENTS_OF_ACTOR;
    let _: u64 = limits::FILE_BYTES;
    let _: u64 = limits::TENANT_FILE_BYTES;
    let _: u64 = limits::TENANT_WORKBOOK_BYTES;
    let _: usize = limits::TENANT_FILE_ROWS;
    let _: usize = limits::TENANT_FILE_VALUES;
    let _: usize = limits::TENANT_FILE_LINKS;
    let _: usize = limits::SHEET_LINKS;
    let _: u64 = limits::TENANT_EXPORT_BYTES;
    let _: usize = limits::IMPACT_BYTES;
    let _: usize = limits::FILE_DEPTH;
    let _: usize = limits::ALIASED_VALUES;
    let _: usize = limits::COLUMNS;
    let _: usize = limits::ROW_BYTES;
    let _: usize = limits::PROBLEMS;
    let _: usize = limits::PLAN_LINES;
    let _: u64 = limits::BODY_BYTES;
    let _: usize = limits::TOKENS;
    let _: usize = limits::DEPTH;
    let _: usize = limits::NESTING;
    let _: usize = limits::SELECTIONS;
    let _: usize = limits::ALIASES;
    let _: usize = limits::DIRECTIVES;
    let _: usize = limits::ARGUMENT_BYTES;
    let _: usize = limits::COST;
    let _: usize = limits::REQUEST_CHECKS;
    let _: usize = limits::SUBSCRIPTIONS;
    let _: usize = limits::SERVER_SUBSCRIPTIONS;
    let _: u8 = limits::SYNC_PERCENT;
}
