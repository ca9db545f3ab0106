//! The one way in which the app changes anything: fill in, preview, confirm what takes access away, then send.

pub mod export;
mod fields;
mod impact;
mod impact_lines;
pub mod prompts;
mod secret;

use egui::{Context, ScrollArea, Ui};
use grantbook_shared::{
    Code, Error,
    client::mutations::{Forecast, Impact, Outcome},
    v2::{
        ChangeInput,
        mutations::{Apply, Preview},
    },
};
use lucide_icons::Icon;

use crate::{
    api::Task,
    command::{Command, Effect, Form, Toast},
    context::Cx,
    theme::{self, GAP},
    widgets::{self, Button, Input, Tone},
};

enum Stage {
    Editing,
    Confirming(Impact),
    /// A removal is too large to preview, which must not keep it from being made.
    ConfirmingWithoutPreview,
    /// It is done, and has a secret to show once. The second is the button that last copied it.
    Revealing(String, Option<&'static str>),
}

enum Progress {
    Previewed(Forecast),
    Made { changed: bool, undo: Option<String>, secret: Option<String> },
}

pub struct Dialog {
    form: Form,
    stage: Stage,
    task: Option<Task<Progress>>,
    /// Whether the task makes the change. It cannot be cancelled then.
    making: bool,
    error: Option<Error>,
    /// What was typed at the confirmation, for the audit log.
    reason: String,
    /// Whether Escape was pressed once on a form with input, which a second press drops.
    is_closing: bool,
    /// Frames since the stage began. A dialog is laid out unseen in its first.
    age: usize,
}

impl Dialog {
    pub fn new(form: Form) -> Self {
        Self {
            form,
            stage: Stage::Editing,
            task: None,
            making: false,
            error: None,
            reason: String::new(),
            is_closing: false,
            age: 0,
        }
    }

    pub fn is_waiting(&self) -> bool {
        self.task.is_some() || self.age < 3
    }

    /// Returns whether it has closed.
    pub fn show(&mut self, ctx: &Context, cx: &Cx) -> bool {
        if self.age == 0 && self.previews_at_once() && matches!(self.stage, Stage::Editing) {
            self.submit(cx);
        }
        if self.advance(cx) {
            return true;
        }
        let title = self.form.title.clone();
        let ((proceed, cancel), escaped) = prompts::modal(ctx, "dialog", 460.0, &title, |ui| self.content(ui, cx));
        self.age += 1;
        if self.age < 3 {
            ctx.request_repaint();
        }
        match (&self.stage, self.task.is_some()) {
            (Stage::Revealing(..), _) => return proceed,
            (Stage::ConfirmingWithoutPreview, false) if proceed => self.make(cx),
            // What was confirmed is previewed once more, since the dialog may have been open for long.
            (_, false) if proceed => self.submit(cx),
            _ => {}
        }
        if escaped && !self.is_closing && matches!(self.stage, Stage::Editing) && self.form.values.has_input() {
            self.is_closing = true;
            return false;
        }
        self.is_closing &= escaped || !(proceed || ctx.input(|input| input.pointer.any_pressed()));
        let cancelled = (cancel || escaped) && !self.making;
        if cancelled
            && matches!(self.stage, Stage::Confirming(_) | Stage::ConfirmingWithoutPreview)
            && !self.form.values.0.is_empty()
        {
            (self.stage, self.error, self.task) = (Stage::Editing, None, None);
            return false;
        }
        cancelled
    }

    /// A call has no preview, so it waits for its button.
    fn previews_at_once(&self) -> bool {
        self.form.values.0.is_empty() && matches!(self.form.effect, Effect::Changes(_))
    }

    /// Takes in a reply. Returns whether that was the end.
    fn advance(&mut self, cx: &Cx) -> bool {
        let Some(outcome) = Task::finish(&mut self.task) else { return false };
        let was_making = std::mem::take(&mut self.making);
        match outcome {
            Ok(Progress::Previewed(forecast)) if let Stage::Confirming(confirmed) = &self.stage => {
                if *confirmed == forecast.impact {
                    self.make(cx);
                } else {
                    self.error =
                        Some(Code::Conflict.because("Somebody has changed things meanwhile. This is the effect now."));
                    self.stage = Stage::Confirming(forecast.impact);
                }
            }
            Ok(Progress::Previewed(forecast))
                if is_risky(&self.form, &forecast.impact) || (self.form.shows_preview)(&self.form.values) =>
            {
                (self.stage, self.age) = (Stage::Confirming(forecast.impact), 1);
            }
            Ok(Progress::Previewed(_)) => self.make(cx),
            Ok(Progress::Made { changed, undo, secret }) => {
                let text = if changed { self.form.done } else { "That was so already. Nothing changed." }.to_owned();
                cx.queue(Command::Done(Toast { text, undo }));
                self.form.sequels.iter().for_each(|sequel| cx.queue(sequel(&self.form.values)));
                let Some(secret) = secret else { return true };
                (self.stage, self.age) = (Stage::Revealing(secret, None), 1);
            }
            Err(error)
                if !was_making
                    && self.form.destructive
                    && error.code == Code::LimitExceeded
                    && error.retry_after.is_none() =>
            {
                (self.stage, self.age) = (Stage::ConfirmingWithoutPreview, 1);
            }
            Err(mut error) => {
                // A server that says when to try again has not made it.
                if was_making && error.code == Code::Unavailable && error.retry_after.is_none() {
                    error.message += " The change may or may not have been made.";
                }
                (self.stage, self.error) = (Stage::Editing, Some(error));
            }
        }
        false
    }

    fn submit(&mut self, cx: &Cx) {
        let values = &self.form.values;
        let missing =
            values.0.iter().find(|field| field.required && values.shows(field) && values.text(field.name).is_empty());
        self.error = missing.map(|field| Code::Invalid.because("This is needed.").on(field.name));
        match &self.form.effect {
            _ if self.error.is_some() => {}
            Effect::Call(_) => self.make(cx),
            Effect::Changes(changes) => {
                let preview = Preview::new(changes(values));
                self.task =
                    Some(cx.data.spawn(|client| Ok(Progress::Previewed(client.mutate(preview)?.apply_changes))));
            }
        }
    }

    fn make(&mut self, cx: &Cx) {
        self.making = true;
        self.task = Some(match &self.form.effect {
            Effect::Call(call) => {
                let call = call(&self.form.values);
                cx.data.spawn(|client| Ok(Progress::Made { changed: true, undo: None, secret: call(client)? }))
            }
            Effect::Changes(changes) => {
                let mut apply = Apply::new(changes(&self.form.values));
                apply.reason = Some(self.reason.trim().to_owned()).filter(|reason| !reason.is_empty());
                let call = (self.form.call_after)(&self.form.values);
                cx.data.spawn(|client| {
                    let is_undoable = apply.changes.iter().all(is_undoable);
                    let Outcome { changed, change_id, .. } = client.mutate(apply)?.apply_changes;
                    let undo = change_id.filter(|_| is_undoable).map(|id| id.into_inner());
                    let Some(call) = call else { return Ok(Progress::Made { changed, undo, secret: None }) };
                    let secret = call(client).map_err(|error| {
                        error.code.because(format!("All but the last step is done. {}", error.message))
                    })?;
                    Ok(Progress::Made { changed: true, undo: None, secret })
                })
            }
        });
    }

    fn content(&mut self, ui: &mut Ui, cx: &Cx) -> (bool, bool) {
        let previews_at_once = self.previews_at_once();
        let form = &mut self.form;
        let busy = self.task.is_some();
        let fresh = self.age < 3;
        let has_fields = !form.values.0.is_empty();
        if !form.intro.is_empty() && !matches!(self.stage, Stage::Revealing(..)) {
            widgets::paragraph(ui, &form.intro, theme::colors(ui).muted);
        }
        if let Some(warning) = (form.warning)(&form.values) {
            widgets::notice(ui, Tone::Warning, Icon::TriangleAlert, &warning);
        }
        ui.add_space(GAP / 2.0);
        let main = Button::new(form.verb).busy(busy);
        match &mut self.stage {
            Stage::Editing => {
                let area = ScrollArea::vertical()
                    .max_height(ui.available_height() - if self.is_closing { 160.0 } else { 110.0 })
                    .auto_shrink([false, true]);
                let fields = |ui: &mut Ui| fields::show(ui, cx, &mut form.values, self.error.as_ref(), fresh);
                let entered = has_fields && ui.add_enabled_ui(!busy, |ui| area.show(ui, fields).inner).inner;
                match self.error.as_ref().filter(|error| fields::blamed(&form.values, error).is_none()) {
                    Some(error) => widgets::notice(ui, Tone::Danger, Icon::CircleAlert, &error.message),
                    None if previews_at_once => {
                        widgets::notice(ui, Tone::Neutral, Icon::Hourglass, "Checking who would be affected…")
                    }
                    None => {}
                }
                if self.is_closing {
                    let question = "Close without saving? Press Escape again to drop what you entered.";
                    widgets::notice(ui, Tone::Warning, Icon::CircleAlert, question);
                }
                let main = if !previews_at_once || busy { main } else { Button::new("Try again") };
                let (proceed, cancel) = prompts::buttons(ui, main, "Cancel", false);
                (proceed || entered, cancel)
            }
            Stage::Confirming(impact) => {
                if let Some(error) = &self.error {
                    widgets::notice(ui, Tone::Warning, Icon::CircleAlert, &error.message);
                }
                impact::show(ui, cx, impact);
                reason(ui, &mut self.reason);
                let main = if is_risky(form, impact) { main.danger() } else { main };
                prompts::buttons(ui, main, if has_fields { "Go back" } else { "Cancel" }, fresh)
            }
            Stage::ConfirmingWithoutPreview => {
                let warning = "This change is too large to preview, so it cannot be shown who would lose access.";
                widgets::notice(ui, Tone::Warning, Icon::TriangleAlert, warning);
                reason(ui, &mut self.reason);
                prompts::buttons(ui, main.danger(), if has_fields { "Go back" } else { "Cancel" }, fresh)
            }
            Stage::Revealing(secret, copied) => {
                secret::show(ui, form, secret, copied);
                prompts::buttons(ui, Button::new("Done"), "", false)
            }
        }
    }
}

fn is_risky(form: &Form, impact: &Impact) -> bool {
    form.destructive || impact::takes_away(impact) || (impact::gives_much(impact) && !form.makes_scope)
}

fn reason(ui: &mut Ui, text: &mut String) {
    ui.add_space(GAP / 2.0);
    Input::new("Reason", text).hint("A reason for the audit log (optional)").show(ui);
}

/// Whether it stays within one organization, and leaves its maker able to take it back.
fn is_undoable(change: &ChangeInput) -> bool {
    use ChangeInput::*;
    matches!(
        change,
        AssignRole(_)
            | RevokeRole(_)
            | GrantPermission(_)
            | RevokePermission(_)
            | AddTeamMember(_)
            | RemoveTeamMember(_)
            | AddMember(_)
            | UpdateMember(_)
            | LinkMember(_)
            | RemoveMember(_)
            | SuspendMember(_)
            | RestoreMember(_)
            | UpdateOrganization(_)
            | RenameOrganization(_)
            | CreateProject(_)
            | UpdateProject(_)
            | RenameProject(_)
            | DeleteProject(_)
            | CreateTeam(_)
            | UpdateTeam(_)
            | DeleteTeam(_)
            | CreateRole(_)
            | EnableRoleTemplate(_)
            | UpdateRole(_)
            | SetRolePermissions(_)
            | ChangeRolePermissions(_)
            | ResetRole(_)
            | DeleteRole(_)
            | Tidy(_)
            | UndoChange(_)
    ) || matches!(change, DecideAccessRequest(decision) if decision.approve)
}
