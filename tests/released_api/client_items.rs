//! The released items of `grantbook_shared::client`.

use crate::*;

fn variables(it: client::Variables) {
    let client::Variables { organization, name, user, project, filter, people, kind, first, after, search } = it;
    let _: Option<String> = organization;
    let _: String = name;
    let _: Option<String> = user;
    let _: Option<String> = project;
    let _: Option<objects::AuditFilter> = filter;
    let _: Option<input::MemberFilter> = people;
    let _: Option<findings::FindingKind> = kind;
    let _: Option<i32> = first;
    let _: Option<String> = after;
    let _: Option<String> = search;
    implements!(client::Variables: Clone, Debug, Default, PartialEq, Eq, Hash, Serialize);
}

fn variables_fields(_: client::VariablesFields) {}

fn page(it: client::Page<String>) {
    let _: Vec<String> = it.items;
    let _: usize = it.total;
    let _: Option<String> = it.next;
    implements!(client::Page<String>: Clone, Debug);
}

fn query<Q: client::Query>(it: Q, variables: client::Variables) -> (Option<Q::Answer>, impl Serialize) {
    (it.answer(), Q::request(variables))
}

/// A program can implement this trait, so it can gain no required item.
impl client::Paged for Own {
    type Item = u8;

    fn into_page(self) -> client::Page<u8> {
        self.0
    }
}

struct Own(client::Page<u8>);
