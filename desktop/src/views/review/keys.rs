//! Deciding by keyboard.

use egui::{Event, Key, Ui};
use grantbook_shared::v2::{ReviewDecision, queries::ReviewItem};

use super::{ReviewState, item};
use crate::{
    actions::reviews::{self, ItemChoice},
    api::List,
    context::Cx,
    widgets::RowCursor,
};

pub const HELP: &str =
    "K keeps and R revokes the row or the selection. Space selects, and N adds a note. The arrow keys move.";

/// Keeps the cursor on its item while a filtered list changes under it, so that no key hits another than the one that is shown.
pub fn follow_item(ui: &Ui, state: &ReviewState, cursor: &mut RowCursor, list: &List<ReviewItem>) {
    let is_current = |item: &ReviewItem| Some(item.id.inner()) == state.current.as_deref();
    if state.current.is_some()
        && cursor.index.and_then(|index| list.items.get(index)).is_none_or(|item| !is_current(item))
        && let Some(index) = list.items.iter().position(|item| is_current(item))
    {
        cursor.follow(ui, index);
    }
}

/// Several keys can come in one frame, so they are taken in order, with the arrows between them.
pub fn decide(ui: &Ui, cx: &Cx, state: &mut ReviewState, cursor: &mut RowCursor, list: &List<ReviewItem>) {
    if !cursor.has_keyboard(ui) {
        return;
    }
    for key in take_keys(ui) {
        let current = cursor.index.and_then(|index| list.items.get(index));
        let decidable = current.filter(|item| item.viewer_can_decide);
        let id = decidable.map(|item| item.id.inner().to_owned());
        let decision = if key == Key::R { ReviewDecision::Revoke } else { ReviewDecision::Keep };
        match key {
            Key::K | Key::R if !state.selection.is_empty() => {
                state.decide_selection(decision);
                continue;
            }
            Key::K | Key::R => id.iter().for_each(|id| state.pending.add(id, decision)),
            Key::Space => id.into_iter().for_each(|id| state.toggle(id)),
            Key::N => {
                let form = decidable.zip(id).map(|(it, id)| {
                    reviews::decide(
                        item::title(it),
                        ItemChoice::Selected(vec![id]),
                        state.pending.of(it).unwrap_or_default(),
                    )
                });
                form.into_iter().for_each(|form| cx.open(form));
                continue;
            }
            _ => {}
        }
        // A row that has not arrived is not passed over.
        if key == Key::ArrowUp || current.is_some() || cursor.index.is_none() {
            let step = if key == Key::ArrowUp { key } else { Key::ArrowDown };
            cursor.after(step, list.total, 1).into_iter().for_each(|index| cursor.move_to(index));
        }
    }
}

fn take_keys(ui: &Ui) -> Vec<Key> {
    let mut keys = Vec::new();
    ui.input_mut(|input| {
        input.events.retain(|event| {
            let Event::Key { key, pressed: true, modifiers, .. } = *event else { return true };
            let is_ours = modifiers.is_none()
                && [Key::K, Key::R, Key::N, Key::Space, Key::ArrowUp, Key::ArrowDown].contains(&key);
            keys.extend(is_ours.then_some(key));
            !is_ours
        });
    });
    keys
}
