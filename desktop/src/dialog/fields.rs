//! Draws a form's fields.

use egui::{Key, Ui};
use grantbook_shared::Error;

use crate::{
    command::{Control, Field, Values},
    context::Cx,
    widgets::{self, Input, Picker, Tick},
};

/// The field that an error is about, if the form has it.
pub fn blamed(values: &Values, error: &Error) -> Option<&'static str> {
    values.find(error.field.as_deref()?).map(|field| field.name)
}

/// Returns whether Enter was pressed in one of them.
pub fn show(ui: &mut Ui, cx: &Cx, values: &mut Values, error: Option<&Error>, focus_first: bool) -> bool {
    let at_fault = error.and_then(|error| Some((blamed(values, error)?, error.message.as_str())));
    let shown: Vec<bool> = values.0.iter().map(|field| values.shows(field)).collect();
    let hint = |field: &Field| match field.slug_of {
        Some(_) => values.text(field.name),
        None => if field.required { "" } else { "Optional" }.to_owned(),
    };
    let hints = Vec::from_iter(values.0.iter().map(hint));
    let mut entered = false;
    for (index, field) in values.0.iter_mut().enumerate().filter(|&(index, _)| shown[index]) {
        let error = at_fault.filter(|(name, _)| *name == field.name).map(|(_, message)| message);
        let label = if matches!(field.control, Control::Toggle) { "" } else { field.label };
        let help = field.help;
        ui.push_id(index, |ui| {
            widgets::labelled(ui, label, help, error, |ui| {
                entered |= control(ui, cx, field, &hints[index], focus_first && index == 0)
            })
        });
    }
    entered
}

fn control(ui: &mut Ui, cx: &Cx, field: &mut Field, hint: &str, focus: bool) -> bool {
    let picker = match &field.control {
        Control::Text { secret } => {
            let input = Input::new(field.label, &mut field.text).hint(hint);
            let response = if *secret { input.secret() } else { input }.show(ui);
            if focus {
                response.request_focus();
            }
            return response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        }
        Control::Toggle => {
            field.index ^=
                usize::from(widgets::checkbox(ui, Tick::of(field.index, 1), field.label, field.label).clicked());
            return false;
        }
        Control::Segments(labels) => {
            widgets::segments(ui, labels, &mut field.index);
            return false;
        }
        Control::Pick(source) => Picker::new(field.label, source.clone()),
        Control::PickOrNone(source, nothing) => Picker::new(field.label, source.clone()).or(nothing),
        Control::PickMany(source) => Picker::new(field.label, source.clone()).placeholder("Add…"),
    };
    if matches!(field.control, Control::PickMany(_)) {
        picker.focus(focus).many(ui, cx, &mut field.picks);
    } else {
        let mut chosen = field.picks.pop();
        picker.focus(focus).one(ui, cx, &mut chosen);
        field.picks.extend(chosen);
    }
    false
}
