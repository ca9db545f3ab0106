//! The released items of `grantbook_shared::error`.

use crate::*;

fn code(it: error::Code) {
    match it {
        error::Code::Unauthenticated
        | error::Code::Forbidden
        | error::Code::NotFound
        | error::Code::Invalid
        | error::Code::Conflict
        | error::Code::InUse
        | error::Code::Cycle
        | error::Code::Escalation
        | error::Code::LastOwner
        | error::Code::LimitExceeded
        | error::Code::Unavailable
        | error::Code::Internal => {}
        _ => {}
    }
    let _: fn(error::Code, String) -> shared::Error = error::Code::because;
    implements!(error::Code: Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, DeserializeOwned, Display);
}

fn error(it: error::Error) {
    let _: shared::Code = it.code;
    let _: String = it.message;
    let _: Option<String> = it.field;
    let _: Option<usize> = it.index;
    let _: Option<u32> = it.retry_after;
    let _: fn(Vec<error::Error>) -> Option<error::Error> = error::Error::all;
    let _: fn(error::Error) -> Vec<error::Error> = error::Error::into_all;
    let _: fn(error::Error, &str) -> error::Error = error::Error::on;
    let _: fn(error::Error, usize) -> error::Error = error::Error::at;
    let _: fn(error::Error, u32) -> error::Error = error::Error::retry_in;
    implements!(async_graphql::Error: From<shared::Error>);
    implements!(files::Problem: From<shared::Error>);
    implements!(error::Error: Clone, Debug, PartialEq, Eq, Hash, std::error::Error, Display);
}

fn reply(_: error::Reply<String>) {
    let _: fn(error::Reply<String>) -> shared::Result<String> = error::Reply::<String>::whole;
    let _: fn(error::Reply<String>) -> shared::Result<String> = error::Reply::<String>::partial;
    implements!(error::Reply<String>: Debug, DeserializeOwned);
}

fn constants_and_functions() {
    let _: fn(error::Result<u8>) -> Result<u8, shared::Error> = |it| it;
}

fn blame(it: shared::Result<u8>) -> shared::Result<u8> {
    error::Blame::at(error::Blame::on(it, "field"), 0_usize)
}
