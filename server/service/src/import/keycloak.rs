//! Tells a Keycloak realm file, which would otherwise get an error for each of its fields.

use serde::Deserialize;

#[derive(Deserialize)]
struct Realm {
    #[serde(rename = "realm")]
    _name: String,
}

/// Whether a text is the export of one realm, of its users, or of a list of realms.
pub fn is_realm_file(text: &str) -> bool {
    match text.trim_start().chars().next().filter(|_| text.contains("\"realm\"")) {
        Some('{') => serde_json::from_str::<Realm>(text).is_ok(),
        Some('[') => serde_json::from_str::<Vec<Realm>>(text).is_ok(),
        _ => false,
    }
}
