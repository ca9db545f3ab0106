//! Being connected: draws the screen and what lies over it, then carries out the commands that they queued.

use std::{cell::RefCell, time::Duration};

use egui::{Context, Theme, Ui, ViewportCommand};
use grantbook_shared::{
    Code,
    client::{
        Variables,
        mutations::SignOut,
        objects::Viewer,
        queries::{AllOrganizations, OneOrganization, WhoAmI},
    },
};

use crate::{
    api::{Data, Live, Remote},
    command::{Command, Toast},
    connect::{Admission, Connect},
    context::{Cx, Draft, Memory},
    dialog::{Dialog, export::Export, prompts},
    palette::Palette,
    route::{History, Route, Screen},
    settings::Login,
    shell, views,
};

const TOAST_SECONDS: f64 = 8.0;
const RETRY_SECONDS: f64 = 5.0;

pub enum Ending {
    SignedOut,
    Quit,
}

pub struct Session {
    pub data: Data,
    pub history: History,
    viewer: Viewer,
    login: Login,
    /// Whether the first organization has been chosen.
    arrived: bool,
    memory: Memory,
    draft: RefCell<Option<Draft>>,
    dialog: Option<Dialog>,
    palette: Option<Palette>,
    /// The command that waits for leave to discard the draft.
    held_back: Option<Command>,
    /// The form that asks again after a sign-in has ended.
    readmission: Option<Connect>,
    export: Option<Export>,
    /// What was done, and when.
    toast: Option<(Toast, f64)>,
    /// When to try a server that is away again.
    retry_at: Option<f64>,
    live: Option<Live>,
}

impl Session {
    pub fn new(
        ctx: &Context,
        Admission { client, viewer, login, .. }: Admission,
        organization: Option<String>,
    ) -> Self {
        ctx.request_repaint();
        Self {
            data: Data::new(ctx, client),
            history: History { now: Route { organization, screen: Screen::Overview }, ..History::default() },
            viewer,
            login,
            arrived: false,
            memory: Memory::default(),
            draft: RefCell::default(),
            dialog: None,
            palette: None,
            held_back: None,
            readmission: None,
            export: None,
            toast: None,
            retry_at: None,
            live: None,
        }
    }

    pub fn is_waiting(&self) -> bool {
        self.data.is_waiting()
            || self.dialog.as_ref().is_some_and(Dialog::is_waiting)
            || self.export.as_ref().is_some_and(Export::is_waiting)
            || self.readmission.as_ref().is_some_and(Connect::is_waiting)
    }

    pub fn show(&mut self, ui: &mut Ui) -> Option<Ending> {
        let ctx = ui.ctx().clone();
        let now = ui.input(|input| input.time);
        self.data.begin_frame();
        self.arrive();
        self.watch_connection(&ctx, now);
        let viewer = self.data.get::<WhoAmI>(Variables::default()).ready();
        let here = Variables { organization: self.history.now.organization.clone(), ..Variables::default() };
        let organization = here.organization.is_some().then(|| self.data.get::<OneOrganization>(here));
        let loaded = if let Some(Remote::Ready(organization)) = &organization { Some(&**organization) } else { None };
        let covered =
            self.dialog.is_some() || self.export.is_some() || self.held_back.is_some() || self.readmission.is_some();
        let cx = Cx {
            data: &self.data,
            viewer: viewer.as_deref().unwrap_or(&self.viewer),
            route: &self.history.now,
            organization: loaded,
            memory: &self.memory,
            draft: &self.draft,
            commands: RefCell::new(if covered { Vec::new() } else { Command::pressed(&ctx) }),
        };
        shell::show(ui, &cx, &self.history, organization.as_ref());
        self.palette.take_if(|palette| palette.show(&ctx, &cx));
        self.dialog.take_if(|dialog| dialog.show(&ctx, &cx));
        self.export.take_if(|export| export.show(&ctx, &cx));
        if let Some(discard) = self.held_back.as_ref().and_then(|_| prompts::unsaved(&ctx)) {
            let command = self.held_back.take().filter(|_| discard);
            command.into_iter().flat_map(|command| [Command::Discard, command]).for_each(|command| cx.queue(command));
        }
        let admission = self.readmission.as_mut().and_then(|connect| prompts::sign_in_again(&ctx, &cx, connect));
        if let Some(path) =
            ctx.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned())).filter(|_| !covered)
        {
            views::dropped(&cx, path);
        }
        self.toast.take_if(|(_, since)| now > *since + TOAST_SECONDS);
        if let Some((toast, since)) = &mut self.toast {
            if shell::toast(&ctx, &cx, toast, !covered) {
                *since = now;
            }
            ctx.request_repaint_after(Duration::from_secs_f64(*since + TOAST_SECONDS - now));
        }
        let mut commands = cx.commands.into_inner();
        self.stay_current(&ctx);
        if ctx.input(|input| input.viewport().close_requested()) && self.draft.get_mut().is_some() {
            ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            commands.push(Command::Quit);
        }
        match admission {
            Some(admission) if admission.viewer.name == self.viewer.name => {
                (self.data.client, self.readmission, self.live) = (admission.client, None, None);
                self.data.refresh();
            }
            // Someone else must not find the screens and drafts of whoever was here before.
            Some(admission) => *self = Self::new(&ctx, admission, self.history.now.organization.clone()),
            None => {}
        }
        commands.into_iter().filter_map(|command| self.carry_out(&ctx, command, now)).last()
    }

    /// Opens the organization that was open last if it is still there, and otherwise the first.
    fn arrive(&mut self) {
        if self.arrived {
            return;
        }
        let Route { organization, screen } = &mut self.history.now;
        if organization.is_some() {
            match self
                .data
                .get::<OneOrganization>(Variables { organization: organization.clone(), ..Variables::default() })
            {
                Remote::Failed(error) if error.code == Code::NotFound => *organization = None,
                remote => return self.arrived = remote.ready().is_some(),
            }
        }
        if let Some(all) = self.data.list::<AllOrganizations>(Variables::default(), "").ready() {
            (*organization, self.arrived) = (all.items.first().map(|first| first.slug.clone()), true);
            if organization.is_none() {
                *screen = Screen::Organizations;
            }
        }
    }

    /// News waits for the requests that are under way, or a busy organization would never finish loading.
    fn stay_current(&mut self, ctx: &Context) {
        let organization = &self.history.now.organization;
        match &self.live {
            Some(live) if live.organization == *organization => {
                if !self.data.is_waiting() && live.take_news() {
                    self.data.refresh();
                }
            }
            _ => self.live = self.arrived.then(|| Live::start(ctx, &self.data.client, organization.clone())),
        }
    }

    fn watch_connection(&mut self, ctx: &Context, now: f64) {
        match self.data.client.trouble().map(|trouble| trouble.code) {
            Some(Code::Unauthenticated) => {
                self.readmission.get_or_insert_with(|| Connect::to(&self.data.client.address, self.login.clone()));
            }
            Some(_) => {
                if self.retry_at.take_if(|at| now >= *at).is_some() && !self.data.is_waiting() {
                    self.data.refresh();
                }
                ctx.request_repaint_after(Duration::from_secs_f64(
                    *self.retry_at.get_or_insert(now + RETRY_SECONDS) - now,
                ));
            }
            // The server is back, so what failed while it was away is fetched again.
            None => self.retry_at.take().into_iter().for_each(|_| self.data.refresh()),
        }
    }

    fn carry_out(&mut self, ctx: &Context, command: Command, now: f64) -> Option<Ending> {
        ctx.request_repaint();
        if command.leaves() && self.draft.get_mut().is_some() {
            self.held_back = Some(command);
            return None;
        }
        self.arrived |= command.leaves();
        match command {
            Command::Go(route) => {
                // The arrow keys then go to the new screen's list.
                ctx.memory_mut(|memory| memory.stop_text_input());
                self.history.go(route)
            }
            Command::Back => self.history.back(),
            Command::Forward => self.history.forward(),
            Command::Refresh => self.data.refresh(),
            Command::Palette => self.palette = self.palette.is_none().then(Palette::default),
            Command::SwitchTheme => ctx.set_theme(if ctx.theme() == Theme::Dark { Theme::Light } else { Theme::Dark }),
            Command::Open(form) => (self.dialog, self.toast) = (Some(Dialog::new(form)), None),
            Command::Export(options) => self.export = Some(Export::new(options)),
            Command::Discard => *self.draft.get_mut() = None,
            Command::Done(toast) => {
                self.toast = Some((toast, now));
                self.data.refresh();
            }
            Command::SignOut => {
                if !self.login.name.is_empty() {
                    self.data.spawn(|client| client.mutate(SignOut).map(drop));
                }
                return Some(Ending::SignedOut);
            }
            Command::Quit => return Some(Ending::Quit),
        }
        None
    }
}
