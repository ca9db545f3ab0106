//! Where to save an export. The path can be typed, since not every desktop has a file dialog.

use std::path::PathBuf;

use egui::{Context, Key, Ui};
use grantbook_shared::{Code, Error, files::ExportOptions};
use lucide_icons::Icon;

use super::prompts;
use crate::{
    api::{Task, files},
    command::Command,
    context::Cx,
    widgets::{self, Button, Input},
};

pub struct Export {
    options: ExportOptions,
    path: String,
    choosing: Option<Task<Option<PathBuf>>>,
    saving: Option<Task<PathBuf>>,
    help: &'static str,
    error: Option<Error>,
}

impl Export {
    pub fn new(options: ExportOptions) -> Self {
        let path = files::suggestion(&options).display().to_string();
        Self { options, path, choosing: None, saving: None, help: "", error: None }
    }

    pub fn is_waiting(&self) -> bool {
        self.saving.is_some()
    }

    /// Returns whether it is finished.
    pub fn show(&mut self, ctx: &Context, cx: &Cx) -> bool {
        match Task::finish(&mut self.choosing) {
            Some(Ok(Some(path))) => self.path = path.display().to_string(),
            Some(_) => self.help = "No file was chosen. If no dialog opened, type the path here.",
            None => {}
        }
        match Task::finish(&mut self.saving) {
            Some(Ok(path)) => {
                cx.queue(Command::Done(format!("Saved {}", path.display())));
                return true;
            }
            Some(Err(error)) => self.error = Some(error),
            None => {}
        }
        let ((save, cancel), escaped) = prompts::modal(ctx, "export", 460.0, "Export", |ui| self.content(ui, cx));
        if save && self.saving.is_none() {
            let (options, path) = (self.options.clone(), files::typed(&self.path));
            self.error = (!path.is_absolute() || path.is_dir())
                .then(|| Code::Invalid.because("Give the whole path of a file, with its folder."));
            if self.error.is_none() {
                self.saving = Some(cx.data.spawn(|client| files::export(client, options, path)));
            }
        }
        (cancel || escaped) && self.saving.is_none()
    }

    fn content(&mut self, ui: &mut Ui, cx: &Cx) -> (bool, bool) {
        let path = files::typed(&self.path);
        let replaces = path.is_file();
        let help = if replaces { "This file exists, and will be replaced." } else { self.help };
        let error = self.error.as_ref().map(|error| error.message.as_str());
        let field = widgets::labelled(ui, "Save as", help, error, |ui| Input::new("Save as", &mut self.path).show(ui));
        let entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if field.changed() {
            self.error = None;
        }
        if Button::new("Browse…").icon(Icon::FolderOpen).show(ui).clicked() {
            self.choosing = Some(cx.data.spawn(move |_| Ok(files::choose_target(&path))));
        }
        let main = Button::new(if replaces { "Replace" } else { "Save" }).busy(self.saving.is_some());
        let (save, cancel) = prompts::buttons(ui, main, "Cancel", false);
        (save || entered, cancel)
    }
}
