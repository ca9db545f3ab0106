//! The app: either the connect screen or a session.

use eframe::Storage;
use egui::{Context, Ui, ViewportCommand};

use crate::{
    connect::Connect,
    session::{Ending, Session},
    settings::Settings,
    theme,
};

/// The whole window.
pub struct App {
    settings: Settings,
    connect: Connect,
    session: Option<Session>,
    pub(crate) remembers_servers: bool,
    pub(crate) first_organization: Option<String>,
}

impl App {
    /// Call it before the first frame, which needs the fonts that it installs.
    pub fn new(ctx: &Context, storage: Option<&dyn Storage>) -> Self {
        let settings: Settings =
            storage.and_then(|storage| eframe::get_value(storage, eframe::APP_KEY)).unwrap_or_default();
        theme::install(ctx);
        ctx.set_theme(settings.theme);
        Self {
            connect: Connect::new(&settings),
            settings,
            session: None,
            remembers_servers: true,
            first_organization: None,
        }
    }

    /// Fills in the address, and connects at once if there is a key or token.
    pub fn connect(&mut self, ctx: &Context, address: Option<&str>, secret: Option<&str>) {
        self.connect.prefill(ctx, address, secret);
    }

    /// Whether a request is under way whose reply will change the screen.
    pub fn is_waiting(&self) -> bool {
        self.session.as_ref().map_or(self.connect.is_waiting(), Session::is_waiting)
    }

    /// Draws one frame.
    pub fn show(&mut self, ui: &mut Ui) {
        let Some(session) = &mut self.session else {
            if let Some(admission) = self.connect.screen(ui, &self.settings) {
                let address = admission.client.address.clone();
                let organization = admission.organization.clone().or(self.first_organization.take()).or(self
                    .settings
                    .organizations
                    .get(&address)
                    .cloned());
                if self.remembers_servers {
                    self.settings.remember(address, admission.login.clone());
                }
                self.session = Some(Session::new(ui.ctx(), admission, organization));
            }
            return;
        };
        let ending = session.show(ui);
        self.settings.theme = ui.ctx().options(|options| options.theme_preference);
        if let Some(slug) = session.history.now.organization.as_ref().filter(|_| self.remembers_servers) {
            self.settings.organizations.insert(session.data.client.address.clone(), slug.clone());
        }
        match ending {
            Some(Ending::SignedOut) => (self.session, self.connect) = (None, Connect::new(&self.settings)),
            Some(Ending::Quit) => ui.ctx().send_viewport_cmd(ViewportCommand::Close),
            None => {}
        }
    }
}

impl eframe::App for App {
    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn save(&mut self, storage: &mut dyn Storage) {
        eframe::set_value(storage, eframe::APP_KEY, &self.settings);
    }

    /// egui's memory holds what was typed into fields.
    fn persist_egui_memory(&self) -> bool {
        false
    }
}
