//! A search field over a list that the arrow keys walk: the inside of pickers and of the palette.

use egui::{Key, Modifiers, Rect, ScrollArea, Ui, vec2};

use super::{Button, Input, muted};
use crate::{choice::Choice, theme::CONTROL_HEIGHT};

#[derive(Clone, Default)]
pub struct Chooser {
    pub search: String,
    current: usize,
    moved: bool,
    /// Enter was pressed, maybe before the matches had arrived.
    entered: bool,
    /// How far the list has been seen.
    pub reached: usize,
}

impl Chooser {
    pub fn input(&mut self, ui: &mut Ui, label: &'static str) {
        let [down, up, enter] = [Key::ArrowDown, Key::ArrowUp, Key::Enter]
            .map(|key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key)));
        let response = Input::search(label, &mut self.search).show(ui);
        if !response.has_focus() {
            response.request_focus();
        }
        self.current = if response.changed() { 0 } else { (self.current + down).saturating_sub(up) };
        (self.moved, self.entered) = (response.changed() || down + up > 0, self.entered || enter > 0);
    }

    /// Returns the index of what was chosen. `settled` says that `choices` are the matches for the search.
    pub fn list(&mut self, ui: &mut Ui, choices: &[&Choice], settled: bool, height: f32) -> Option<usize> {
        self.current = self.current.min(choices.len().saturating_sub(1));
        let mut chosen = (settled && std::mem::take(&mut self.entered) && !choices.is_empty()).then_some(self.current);
        if choices.is_empty() {
            ui.add_sized(vec2(ui.available_width(), CONTROL_HEIGHT), |ui: &mut Ui| {
                muted(ui, if settled { "No matches" } else { "Searching…" })
            });
            return None;
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let height = height.min(CONTROL_HEIGHT * choices.len() as f32);
        let area = ScrollArea::vertical().max_height(height).min_scrolled_height(height).animated(false);
        area.show_rows(ui, CONTROL_HEIGHT, choices.len(), |ui, range| {
            self.reached = range.end;
            if self.moved {
                let offset = vec2(0.0, CONTROL_HEIGHT * (self.current as f32 - range.start as f32));
                ui.scroll_to_rect(Rect::from_min_size(ui.cursor().min + offset, vec2(1.0, CONTROL_HEIGHT)), None);
            }
            for (index, choice) in range.clone().zip(&choices[range]) {
                let button =
                    Button::new(&choice.label).icon(choice.icon).aside(&choice.detail).entry(index == self.current);
                button.run(ui, || chosen = Some(index));
            }
        });
        chosen
    }
}
