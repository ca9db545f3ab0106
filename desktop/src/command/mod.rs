//! What views, shortcuts and the palette ask the app to do.

mod form;

use egui::{Context, Key, KeyboardShortcut, Modifiers, PointerButton};

pub use self::form::{Control, Effect, Field, Form, Values};
use crate::route::Route;

pub enum Command {
    Go(Route),
    Back,
    Forward,
    Refresh,
    Palette,
    SwitchTheme,
    SignOut,
    Quit,
    Open(Form),
    Export(grantbook_shared::files::ExportOptions),
    /// The server has confirmed a change.
    Done(Toast),
    /// Forget the unsaved edits.
    Discard,
}

/// What was done.
pub struct Toast {
    pub text: String,
    /// The change's id, if it can be undone.
    pub undo: Option<String>,
}

/// What was ticked and unticked in a matrix. Sending only that leaves another admin's edits as they are.
#[derive(Default)]
pub struct PermissionEdits {
    pub add: Vec<String>,
    pub remove: Vec<String>,
}

pub const PALETTE: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::K);
pub const SAVE: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::S);
pub const FIND: KeyboardShortcut = KeyboardShortcut::new(Modifiers::COMMAND, Key::F);

impl Command {
    /// Whether it would take the user away from unsaved edits.
    pub fn leaves(&self) -> bool {
        matches!(self, Self::Go(_) | Self::Back | Self::Forward | Self::SignOut | Self::Quit)
    }

    /// The commands whose shortcut was pressed.
    pub fn pressed(ctx: &Context) -> Vec<Self> {
        // In a text field, Alt and an arrow moves by words on macOS.
        let typing = ctx.text_edit_focused() && cfg!(target_os = "macos");
        ctx.input_mut(|input| {
            let mut key = |modifiers, key| input.consume_key(modifiers, key);
            let back = key(Modifiers::COMMAND, Key::OpenBracket) || (!typing && key(Modifiers::ALT, Key::ArrowLeft));
            let forward =
                key(Modifiers::COMMAND, Key::CloseBracket) || (!typing && key(Modifiers::ALT, Key::ArrowRight));
            let refresh = key(Modifiers::COMMAND, Key::R) || key(Modifiers::NONE, Key::F5);
            let all = [
                (back || input.pointer.button_pressed(PointerButton::Extra1), Self::Back),
                (forward || input.pointer.button_pressed(PointerButton::Extra2), Self::Forward),
                (refresh, Self::Refresh),
                (input.consume_shortcut(&PALETTE), Self::Palette),
            ];
            all.into_iter().filter_map(|(pressed, command)| pressed.then_some(command)).collect()
        })
    }
}
