//! The released items of `grantbook_shared::client::subscriptions`.

use crate::*;

fn feed(it: subscriptions::Feed) {
    let _: subscriptions::Entry = it.audit_feed;
    implements!(subscriptions::Feed: Clone, Debug, PartialEq, DeserializeOwned);
}

fn entry(it: subscriptions::Entry) {
    let _: String = it.cursor;
    implements!(subscriptions::Entry: Clone, Debug, PartialEq, DeserializeOwned);
}

fn own_access(it: subscriptions::OwnAccess) {
    let _: subscriptions::Changed = it.access_changed;
    implements!(subscriptions::OwnAccess: Clone, Debug, PartialEq, DeserializeOwned);
}

fn changed(it: subscriptions::Changed) {
    let _: Vec<String> = it.organizations;
    implements!(subscriptions::Changed: Clone, Debug, PartialEq, DeserializeOwned);
}

fn constants_and_functions() {
    let _: fn(Option<&str>) -> Vec<_> = subscriptions::all;
}
