//! All that the app writes to disk, beside the window's place. It has no secret.

use std::collections::{BTreeMap, BTreeSet};

use egui::ThemePreference;
use serde::{Deserialize, Serialize};

const REMEMBERED_SERVERS: usize = 5;

/// What someone signs in as. With an organization, the name is a username there.
#[derive(Clone, Default)]
pub struct Login {
    pub name: String,
    pub organization: String,
    /// They sign in at the identity provider, and the names are empty.
    pub is_single_sign_on: bool,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Settings {
    /// Addresses, each with the login that was used there, the latest first.
    pub servers: Vec<(String, String)>,
    /// The organization in which that login is a username, by address.
    pub login_organizations: BTreeMap<String, String>,
    /// The addresses at which single sign-on was used last.
    pub single_sign_on: BTreeSet<String>,
    /// The organization that was open last, by address.
    pub organizations: BTreeMap<String, String>,
    pub theme: ThemePreference,
}

impl Settings {
    pub fn login(&self, address: &str) -> Login {
        let name = self.servers.iter().find(|(known, _)| known == address).map(|(_, name)| name.clone());
        let organization = self.login_organizations.get(address).cloned();
        Login {
            name: name.unwrap_or_default(),
            organization: organization.unwrap_or_default(),
            is_single_sign_on: self.single_sign_on.contains(address),
        }
    }

    pub fn remember(&mut self, address: String, login: Login) {
        if login.is_single_sign_on {
            self.single_sign_on.insert(address.clone());
        } else {
            self.single_sign_on.remove(&address);
        }
        self.login_organizations.insert(address.clone(), login.organization);
        self.servers.retain(|(known, _)| *known != address);
        self.servers.insert(0, (address, login.name));
        self.servers.truncate(REMEMBERED_SERVERS);
    }
}
