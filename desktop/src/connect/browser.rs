//! The link to the identity provider, on its way from a task to the window.

use std::sync::{Arc, OnceLock, Weak};

use egui::{Context, OpenUrl, Ui};
use lucide_icons::Icon;

use crate::{
    api::oidc::Browser,
    theme,
    widgets::{self, Button},
};

/// Dropping it ends the task's wait for the browser.
#[derive(Default)]
pub struct Link {
    url: Arc<OnceLock<String>>,
    is_opened: bool,
}

pub struct Sender(Weak<OnceLock<String>>, Context);

impl Browser for Sender {
    fn open(&self, url: &str) {
        if let Some(link) = self.0.upgrade() {
            link.set(url.to_owned()).ok();
        }
        self.1.request_repaint();
    }

    fn is_wanted(&self) -> bool {
        self.0.strong_count() > 0
    }
}

impl Link {
    pub fn sender(&self, ctx: &Context) -> Sender {
        Sender(Arc::downgrade(&self.url), ctx.clone())
    }

    pub fn is_opened(&self) -> bool {
        self.is_opened
    }

    /// Opens it once it has come. Returns whether the user has given up.
    pub fn show(&mut self, ui: &mut Ui) -> bool {
        let Some(url) = self.url.get() else { return false };
        if !std::mem::replace(&mut self.is_opened, true) {
            ui.ctx().open_url(OpenUrl::new_tab(url));
        }
        widgets::paragraph(
            ui,
            "Go on in your browser. If none opened, paste the link into one.",
            theme::colors(ui).muted,
        );
        let row = ui.horizontal(|ui| {
            if Button::new("Copy link").icon(Icon::Copy).show(ui).clicked() {
                ui.ctx().copy_text(url.clone());
            }
            Button::new("Cancel").quiet().show(ui).clicked()
        });
        row.inner
    }
}
