//! The released items of `grantbook_shared`.

use crate::*;

fn code(it: shared::Code) {
    match it {
        shared::Code::Unauthenticated
        | shared::Code::Forbidden
        | shared::Code::NotFound
        | shared::Code::Invalid
        | shared::Code::Conflict
        | shared::Code::InUse
        | shared::Code::Cycle
        | shared::Code::Escalation
        | shared::Code::LastOwner
        | shared::Code::LimitExceeded
        | shared::Code::Unavailable
        | shared::Code::Internal => {}
        _ => {}
    }
    let _: fn(shared::Code, String) -> shared::Error = shared::Code::because;
    implements!(shared::Code: Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, DeserializeOwned, Display);
}

fn error(it: shared::Error) {
    let _: shared::Code = it.code;
    let _: String = it.message;
    let _: Option<String> = it.field;
    let _: Option<usize> = it.index;
    let _: Option<u32> = it.retry_after;
    let _: fn(Vec<shared::Error>) -> Option<shared::Error> = shared::Error::all;
    let _: fn(shared::Error) -> Vec<shared::Error> = shared::Error::into_all;
    let _: fn(shared::Error, &str) -> shared::Error = shared::Error::on;
    let _: fn(shared::Error, usize) -> shared::Error = shared::Error::at;
    let _: fn(shared::Error, u32) -> shared::Error = shared::Error::retry_in;
    implements!(async_graphql::Error: From<shared::Error>);
    implements!(files::Problem: From<shared::Error>);
    implements!(shared::Error: Clone, Debug, PartialEq, Eq, Hash, std::error::Error, Display);
}

fn patch(it: shared::Patch) {
    match it {
        shared::Patch::Keep | shared::Patch::Clear => {}
        shared::Patch::Set(value) => is::<String>(value),
    }
    let _: fn(&shared::Patch) -> bool = shared::Patch::is_keep;
    let _: fn(&shared::Patch) -> Option<&str> = shared::Patch::value;
    let _: fn(Option<String>) -> shared::Patch = shared::Patch::or_keep;
    let _: fn(Option<String>) -> shared::Patch = shared::Patch::or_clear;
    implements!(shared::Patch: Clone, Debug, Default, PartialEq, Eq, Serialize, DeserializeOwned);
}

fn privilege(it: shared::Privilege) {
    match it {
        shared::Privilege::ManageOrganization
        | shared::Privilege::ViewAccess
        | shared::Privilege::ManageMembers
        | shared::Privilege::ManageTeams
        | shared::Privilege::ManageProjects
        | shared::Privilege::ManageRoles
        | shared::Privilege::ManageAssignments
        | shared::Privilege::ViewAudit => {}
    }
    let _: [shared::Privilege; 8] = shared::Privilege::ALL;
    let _: fn(shared::Privilege) -> &'static str = shared::Privilege::key;
    implements!(shared::Privilege: Clone, Copy, Debug, PartialEq, Eq, Hash);
}

fn constants_and_functions() {
    let _: fn(shared::Result<u8>) -> Result<u8, shared::Error> = |it| it;
    let _: &str = shared::SCHEMA;
}
