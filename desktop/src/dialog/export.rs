//! Where to save an export. The path can be typed, since not every desktop has a file dialog.

use std::path::PathBuf;

use egui::{Context, Key, Ui};
use grantbook_shared::{
    Code, Error,
    files::{Content, ExportOptions, Manifest},
};
use lucide_icons::Icon;

use super::prompts;
use crate::{
    api::{Task, files},
    command::{Command, Toast},
    context::Cx,
    theme,
    widgets::{self, Button, Input},
    words,
};

pub struct Export {
    options: ExportOptions,
    path: String,
    choosing: Option<Task<Option<PathBuf>>>,
    saving: Option<Task<(PathBuf, Option<Manifest>)>>,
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
            Some(Ok((path, manifest))) => {
                let rows = manifest.map(|manifest| format!(" with {}", words::count(manifest.rows, "row")));
                let text = format!("Saved {}{}", path.display(), rows.unwrap_or_default());
                cx.queue(Command::Done(Toast { text, undo: None }));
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
        if matches!(self.options.content, Some(Content::Review | Content::Audit | Content::Evidence)) {
            let name = files::manifest_path(&path).file_name().unwrap_or_default().to_string_lossy().into_owned();
            let text = format!("Beside it, {name} says what it covers, when it was made and how many rows it has.");
            widgets::paragraph(ui, &text, theme::colors(ui).muted);
        }
        if Button::new("Browse…").icon(Icon::FolderOpen).show(ui).clicked() {
            self.choosing = Some(cx.data.spawn(move |_| Ok(files::choose_target(&path))));
        }
        let main = Button::new(if replaces { "Replace" } else { "Save" }).busy(self.saving.is_some());
        let (save, cancel) = prompts::buttons(ui, main, "Cancel", false);
        (save || entered, cancel)
    }
}
