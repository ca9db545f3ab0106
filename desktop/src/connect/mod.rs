//! Choosing a server and proving who you are.

mod admit;
mod browser;

use egui::{Align, CentralPanel, Context, Frame, Key, Layout, ScrollArea, Ui, vec2};
use grantbook_shared::{Code, Error};
use lucide_icons::Icon;

pub use self::admit::Admission;
use self::{
    admit::{Joining, Method, Typed, admit},
    browser::Link,
};
use crate::{
    api::Task,
    settings::{Login, Settings},
    theme::{self, GAP},
    widgets::{self, Button, Input, Tone},
};

#[derive(Default)]
pub struct Connect {
    typed: Typed,
    task: Option<Task<Admission>>,
    link: Link,
    error: Option<Error>,
    shown: bool,
}

impl Connect {
    pub fn new(settings: &Settings) -> Self {
        match settings.servers.first() {
            Some((address, _)) => Self::to(address, settings.login(address)),
            None => {
                Self { typed: Typed { address: "127.0.0.1:8080".to_owned(), ..Typed::default() }, ..Self::default() }
            }
        }
    }

    /// The form for a server that was used before.
    pub fn to(address: &str, login: Login) -> Self {
        let method = if login.is_single_sign_on {
            Method::Provider
        } else if login.name.is_empty() {
            Method::Key
        } else {
            Method::Password
        };
        Self { typed: Typed { address: address.to_owned(), method, login, ..Typed::default() }, ..Self::default() }
    }

    pub fn prefill(&mut self, ctx: &Context, address: Option<&str>, secret: Option<&str>) {
        if let Some(address) = address {
            address.clone_into(&mut self.typed.address);
            if let Some(secret) = secret {
                (self.typed.method, self.typed.secret) = (Method::Key, secret.to_owned());
                self.submit(ctx);
            }
        }
    }

    pub fn is_waiting(&self) -> bool {
        self.task.is_some() && !self.link.is_opened()
    }

    pub fn screen(&mut self, ui: &mut Ui, settings: &Settings) -> Option<Admission> {
        let colors = theme::colors(ui);
        let centered = |ui: &mut Ui| {
            ui.add_space((ui.ctx().content_rect().height() * 0.5 - 370.0).max(3.0 * GAP));
            widgets::emblem(ui, Icon::BookKey, 52.0, Tone::Accent);
            widgets::title(ui, "Grantbook");
            widgets::muted(ui, "Manage who may do what in your application.");
            ui.add_space(2.0 * GAP);
            let card = ui.allocate_ui_with_layout(vec2(440.0, 0.0), Layout::top_down(Align::Min), |ui| {
                let admission = widgets::card(ui).inner_margin(24).show(ui, |ui| self.form(ui, true)).inner;
                ui.add_space(GAP);
                for (address, _) in settings.servers.iter().filter(|_| settings.servers.len() > 1) {
                    if Button::new(address).icon(Icon::Server).quiet().show(ui).clicked() {
                        *self = Self::to(address, settings.login(address));
                    }
                }
                admission
            });
            card.inner
        };
        let panel = CentralPanel::no_frame().frame(Frame::new().fill(colors.sidebar));
        panel.show(ui, |ui| ScrollArea::vertical().show(ui, |ui| ui.vertical_centered(centered).inner).inner).inner
    }

    pub fn form(&mut self, ui: &mut Ui, asks_address: bool) -> Option<Admission> {
        let typed = &mut self.typed;
        let first_frame = !std::mem::replace(&mut self.shown, true);
        let blamed =
            self.error.as_ref().map(|error| (error.field.as_deref().unwrap_or("password"), error.message.as_str()));
        let mut entered = false;
        let mut field = |ui: &mut Ui, name: &str, input: Input, focus: bool| {
            let label = input.label();
            let error = blamed.filter(|(field, _)| *field == name).map(|(_, message)| message);
            let response = widgets::labelled(ui, label, "", error, |ui| input.show(ui));
            entered |= response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            if focus && first_frame {
                response.request_focus();
            }
        };
        if asks_address {
            field(
                ui,
                "address",
                Input::new("Server address", &mut typed.address).hint("https://access.example.com"),
                false,
            );
        }
        // Someone whose sign-in has ended has no use for an invitation.
        let labels = &["Password", "Single sign-on", "API key", "Invitation"][..if asks_address { 4 } else { 3 }];
        let mut index = typed.method as usize;
        let mut has_switched = widgets::segments(ui, labels, &mut index);
        typed.method = Method::ALL[index];
        ui.add_space(GAP / 2.0);
        if typed.method == Method::Invitation {
            field(ui, "secret", Input::new("Your invitation", &mut typed.invitation).hint("gbi_…"), false);
            let mut index = typed.joining as usize;
            has_switched |= widgets::segments(ui, &["I am new", "I have an account", "With my company"], &mut index);
            typed.joining = Joining::ALL[index];
            ui.add_space(GAP / 2.0);
        }
        let known = !typed.login.name.is_empty();
        match (typed.method, typed.joining) {
            (Method::Provider, _) | (Method::Invitation, Joining::Provider) => {
                let error =
                    blamed.filter(|(field, _)| !["address", "secret"].contains(field)).map(|(_, message)| message);
                widgets::labelled(ui, "", "Your browser opens your company's sign-in page.", error, |_| {});
            }
            (Method::Key, _) => field(ui, "password", Input::new("Your API key", &mut typed.secret).secret(), true),
            (Method::Invitation, Joining::New) => {
                field(ui, "password", Input::new("Choose a password", &mut typed.secret).secret(), false);
                field(ui, "repeat", Input::new("The password again", &mut typed.repeat).secret(), false);
            }
            _ => {
                field(ui, "user", Input::new("Email, username or user key", &mut typed.login.name), !known);
                let organization = Input::new("Organization", &mut typed.login.organization);
                field(ui, "organization", organization.hint("Its short name, if you use a username"), false);
                field(ui, "password", Input::new("Your password", &mut typed.secret).secret(), known);
            }
        }
        if has_switched {
            (typed.secret, typed.repeat, self.error) = (String::new(), String::new(), None);
        }
        let verb = if self.typed.method == Method::Invitation { "Accept and sign in" } else { "Sign in" };
        let button = Button::new(verb).primary().busy(self.task.is_some()).width(ui.available_width());
        if (button.show(ui).clicked() || entered) && self.task.is_none() {
            self.submit(ui.ctx());
        }
        if self.task.is_some() && (self.link.show(ui) || (has_switched && self.link.is_opened())) {
            (self.task, self.link) = (None, Link::default());
        }
        Task::finish(&mut self.task)?.map_err(|error| self.error = Some(error)).ok()
    }

    fn submit(&mut self, ctx: &Context) {
        let typed = self.typed.clone();
        let blame = |error: Error| if error.code == Code::Unavailable { error.on("address") } else { error };
        self.link = Link::default();
        let browser = self.link.sender(ctx);
        (self.error, self.task) = (None, Some(Task::spawn(ctx, move || admit(typed, &browser).map_err(blame))));
    }
}
