//! The row that the keyboard is on. The table moves it, since egui cannot step to a row that is not drawn.

use egui::{Event, FocusDirection, Id, Key, Popup, Ui};

#[derive(Default)]
pub struct RowCursor {
    pub index: Option<usize>,
    /// Whether its row is yet to be scrolled to and given the focus.
    pub(super) has_moved: bool,
    /// The widget of that row which had the focus in the last frame.
    pub(super) focused: Option<Id>,
}

impl RowCursor {
    pub fn move_to(&mut self, index: usize) {
        (self.index, self.has_moved) = (Some(index), true);
    }

    /// Goes with its item to another row. It takes the focus along only if it has that.
    pub fn follow(&mut self, ui: &Ui, index: usize) {
        let has_keyboard = self.has_keyboard(ui);
        (self.index, self.has_moved) = (Some(index), has_keyboard);
    }

    /// Whether keys are meant for the table: it has the focus, or nothing has.
    pub fn has_keyboard(&self, ui: &Ui) -> bool {
        let focused = ui.memory(|memory| memory.focused());
        is_in_front(ui) && (focused.is_none() || focused == self.focused || self.has_moved)
    }

    /// The row that `key` leads to, if it is one that moves the cursor. `page` rows are in view.
    pub fn after(&self, key: Key, total: usize, page: usize) -> Option<usize> {
        let index = match (key, self.index) {
            (Key::Home, _) | (Key::ArrowDown | Key::ArrowUp | Key::PageUp, None) => 0,
            (Key::End, _) => total,
            (Key::ArrowDown, Some(index)) => index + 1,
            (Key::ArrowUp, Some(index)) => index.saturating_sub(1),
            (Key::PageDown, index) => index.unwrap_or(0) + page,
            (Key::PageUp, Some(index)) => index.saturating_sub(page),
            _ => return None,
        };
        Some(index.min(total.saturating_sub(1)))
    }

    /// Follows the keys of this frame, and takes them out of its input. From a search field, the way leads down into the list.
    pub(super) fn follow_keys(&mut self, ui: &Ui, total: usize, page: usize) {
        let has_keyboard = self.has_keyboard(ui);
        let is_searching = is_in_front(ui) && ui.ctx().text_edit_focused();
        if !has_keyboard && !is_searching {
            return;
        }
        ui.input_mut(|input| {
            input.events.retain(|event| {
                let Event::Key { key, pressed: true, modifiers, .. } = *event else { return true };
                let target = match has_keyboard {
                    true => self.after(key, total, page),
                    false => (key == Key::ArrowDown).then_some(0),
                };
                target.filter(|_| modifiers.is_none()).inspect(|&index| self.move_to(index)).is_none()
            });
        });
        if self.has_moved {
            ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
        }
    }
}

fn is_in_front(ui: &Ui) -> bool {
    ui.memory(|memory| memory.is_above_modal_layer(ui.layer_id())) && !Popup::is_any_open(ui.ctx())
}
