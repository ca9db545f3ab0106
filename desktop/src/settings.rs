//! All that the app writes to disk, beside the window's place. It has no secret.

use std::collections::BTreeMap;

use eframe::egui::ThemePreference;
use serde::{Deserialize, Serialize};

const REMEMBERED_SERVERS: usize = 5;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// Addresses, each with the login that was used there, the latest first.
    pub servers: Vec<(String, String)>,
    /// The organization that was open last, by address.
    pub organizations: BTreeMap<String, String>,
    pub theme: ThemePreference,
}

impl Settings {
    pub fn remember(&mut self, address: String, login: String) {
        self.servers.retain(|(known, _)| *known != address);
        self.servers.insert(0, (address, login));
        self.servers.truncate(REMEMBERED_SERVERS);
    }
}
