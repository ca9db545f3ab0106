//! Moving through lists and dropdowns.

use grantbook_desktop::egui::{Event, Key, Modifiers, PointerButton};

use crate::{demo, window::Window};

#[test]
fn the_keys_scroll_a_long_list_and_enter_opens_the_row_that_is_shown() {
    let server = demo();
    server
        .batch(&Vec::from_iter((10..88).map(|n| format!("createProject(organization: 'northwind', slug: 'x{n}')"))))
        .data();
    let mut app = Window::open(&server.user("ada"));
    app.click("Projects").fill("Search projects", "x").lacks("Open x40");
    for _ in 10..=40 {
        app.press(Modifiers::NONE, Key::ArrowDown);
    }
    assert!(app.control("Open x40").rect().bottom() < 800.0);
    app.press(Modifiers::NONE, Key::PageDown).lacks("Open x30").press(Modifiers::NONE, Key::End).sees("Open x87");
    app.press(Modifiers::NONE, Key::ArrowUp).press(Modifiers::NONE, Key::Enter).sees("Project  ·  x86");
}

#[test]
fn a_dropdown_opens_in_front_of_its_dialog_after_an_instant_click() {
    let server = demo();
    let mut app = Window::open(&server.user("ada"));
    app.jump("emre").click("Assign role");
    for role in ["Bookkeeper", "Developer"] {
        let pos = app.control("Role:").rect().center();
        let button =
            |pressed| Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers: Modifiers::NONE };
        app.0.input_mut().events.extend([Event::PointerMoved(pos), button(true), button(false)]);
        app.settle().click(role).sees(&format!("Role: {role}"));
    }
}
