//! A field that is filled by choosing from a searchable list.

use std::rc::Rc;

use egui::{Popup, PopupCloseBehavior, Response, Ui};
use grantbook_shared::Code;
use lucide_icons::Icon;

use super::{Button, Chooser, button::keep_in_front, menu, paragraph};
use crate::{
    api::{List, Remote},
    choice::{Choice, Source},
    context::Cx,
    theme,
};

pub struct Picker<'a> {
    label: &'a str,
    source: Source,
    placeholder: &'a str,
    /// Whether choosing nothing is offered, under the placeholder's name.
    optional: bool,
    /// Whether what was typed is offered too, after the list.
    takes_text: bool,
    width: Option<f32>,
    focus: bool,
}

impl<'a> Picker<'a> {
    pub fn new(label: &'a str, source: Source) -> Self {
        Self { label, source, placeholder: "Choose…", optional: false, takes_text: false, width: None, focus: false }
    }

    pub fn placeholder(self, placeholder: &'a str) -> Self {
        Self { placeholder, ..self }
    }

    /// Offers to choose nothing, which is called `name`.
    pub fn or(self, name: &'a str) -> Self {
        Self { optional: true, ..self.placeholder(name) }
    }

    /// Offers what was typed, for a name that no list has any more.
    pub fn or_typed(self, takes_text: bool) -> Self {
        Self { takes_text, ..self }
    }

    pub fn width(self, width: f32) -> Self {
        Self { width: Some(width), ..self }
    }

    pub fn focus(self, focus: bool) -> Self {
        Self { focus, ..self }
    }

    /// Returns whether something was chosen.
    pub fn one(self, ui: &mut Ui, cx: &Cx, chosen: &mut Option<Choice>) -> bool {
        let shown = chosen.as_ref().map(|choice| choice.label.clone());
        self.pick(ui, cx, shown.as_deref()).map(|choice| *chosen = choice).is_some()
    }

    pub fn many(self, ui: &mut Ui, cx: &Cx, chosen: &mut Vec<Choice>) {
        if let Some(choice) = self.pick(ui, cx, None).flatten() {
            chosen.retain(|earlier| earlier.value != choice.value);
            chosen.push(choice);
        }
        if !chosen.is_empty() {
            ui.horizontal_wrapped(|ui| {
                chosen.retain(|choice| {
                    !Button::new(&choice.label)
                        .icon(Icon::X)
                        .name(format!("Take {} out", choice.label))
                        .show(ui)
                        .clicked()
                });
            });
        }
    }

    fn pick(&self, ui: &mut Ui, cx: &Cx, shown: Option<&str>) -> Option<Option<Choice>> {
        let text = shown.unwrap_or(self.placeholder);
        let button = Button::new(text).field(shown.is_none() && !self.optional).name(format!("{}: {text}", self.label));
        let response = button.width(self.width.unwrap_or(ui.available_width())).show(ui);
        if self.focus {
            response.request_focus();
        }
        let chooser = cx.state::<Chooser>("chooser");
        if response.clicked() {
            chooser.take();
            // The key that opened the list must not also choose from it.
            ui.input_mut(|input| input.events.clear());
        }
        let popup =
            Popup::from_toggle_button_response(&response).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let shown = popup.gap(4.0).show(|ui| self.list(ui, cx, &response, &mut chooser.borrow_mut()))?;
        keep_in_front(ui, &shown.response);
        let picked = shown.inner?;
        Popup::close_all(ui.ctx());
        response.request_focus();
        Some(picked)
    }

    fn list(&self, ui: &mut Ui, cx: &Cx, field: &Response, chooser: &mut Chooser) -> Option<Option<Choice>> {
        ui.set_width((field.rect.width() - 14.0).max(320.0));
        chooser.input(ui, "Type to search");
        // Whoever does not see all access may still know a name.
        let is_partial = !cx.sees_access() && self.source.is_of_tenant();
        let list = match self.source.choices(cx.data, cx.here(), &chooser.search) {
            Remote::Failed(error) if is_partial && error.code == Code::Forbidden => {
                paragraph(ui, "You may not see this list. Type the exact short name or key.", theme::colors(ui).muted);
                Some(Rc::new(List::found(Vec::new(), chooser.search.trim())))
            }
            Remote::Failed(error) => {
                paragraph(ui, &error.message, theme::colors(ui).danger);
                return None;
            }
            remote => remote.ready(),
        };
        let nothing = (self.optional && chooser.search.is_empty()).then(|| Choice::new("", self.placeholder));
        let listed = || list.iter().flat_map(|list| list.items.iter().map(AsRef::as_ref));
        let text = chooser.search.trim();
        let is_new =
            (self.takes_text || is_partial) && !text.is_empty() && listed().all(|choice: &Choice| choice.value != text);
        let typed = is_new.then(|| Choice { detail: "As typed".to_owned(), ..Choice::new(text, text) });
        let as_username = typed.clone().filter(|_| matches!(self.source, Source::Assignees));
        let as_username =
            as_username.map(|typed| Choice { detail: "As a username".to_owned(), is_username: true, ..typed });
        let choices: Vec<&Choice> = nothing.iter().chain(listed()).chain(&as_username).chain(&typed).collect();
        list.iter().for_each(|list| list.wanted.set(chooser.reached + 20));
        let settled = list.as_ref().is_some_and(|list| list.search == chooser.search.trim());
        let choice = choices[chooser.list(ui, &choices, settled, 256.0)?];
        Some(Some(choice.clone()).filter(|choice| !choice.value.is_empty()))
    }
}

/// A choice among a few fixed options. Returns whether one was chosen.
pub fn select<T>(ui: &mut Ui, label: &str, width: f32, options: &[(&str, T)], chosen: &mut usize) -> bool {
    let shown = options[*chosen].0;
    let mut picked = None;
    menu(ui, Button::new(shown).name(format!("{label}: {shown}")).field(false).width(width), |ui| {
        for (index, (option, _)) in options.iter().enumerate() {
            Button::new(option).entry(index == *chosen).run(ui, || picked = Some(index));
        }
    });
    picked.map(|index| *chosen = index).is_some()
}
