//! The released items of `grantbook_shared::provider`.

use crate::*;

fn provider(it: provider::Provider) {
    let _: String = it.issuer;
    let _: String = it.client_id;
    let _: Option<String> = it.client_secret;
    let _: String = it.scopes;
    let _: String = it.redirect_uri;
    implements!(provider::Provider: Clone, Debug, Default, Serialize, DeserializeOwned);
}

fn constants_and_functions() {
    let _: fn(&str) -> bool = provider::is_secure;
    let _: fn(&str) -> bool = provider::is_loopback;
}
