//! The app in a test window, used as a person would: by the names that a screen reader says.

use std::time::{Duration, Instant};

use egui_kittest::{
    Harness, Node,
    kittest::{By, NodeT, Queryable},
};
use grantbook_desktop::{
    App,
    egui::{Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, Role, TouchPhase},
};

use crate::support::Client;

pub struct Window(pub Harness<'static, Option<App>>);

impl Window {
    /// The connect screen for `caller`'s server or, if they have a secret, their first screen.
    pub fn open(caller: &Client) -> Self {
        let builder = Harness::builder().with_size([1280.0, 800.0]).allow_missing_glyphs();
        let mut harness =
            builder.build_ui_state(|ui, app: &mut Option<App>| app.iter_mut().for_each(|app| app.show(ui)), None);
        let mut app = App::new(&harness.ctx, None);
        app.connect(&harness.ctx, Some(&caller.url), caller.secret.as_deref());
        *harness.state_mut() = Some(app);
        let mut window = Self(harness);
        window.settle();
        window
    }

    /// Draws frames until nothing is on its way from the server.
    pub fn settle(&mut self) -> &mut Self {
        let (start, mut calm) = (Instant::now(), 0);
        while calm < 4 {
            assert!(start.elapsed() < Duration::from_secs(120), "the app keeps waiting: {:#?}", self.texts());
            self.0.step();
            calm += 1;
            if self.0.state().as_ref().unwrap().is_waiting() {
                calm = 0;
                std::thread::sleep(Duration::from_millis(20));
            }
        }
        self.0.check_accessibility();
        self
    }

    pub fn texts(&self) -> Vec<String> {
        let text = |node: Node| node.accesskit_node().label().or(node.value());
        self.0.query_all(By::new().predicate(|node| node.role() != Role::TextRun)).filter_map(text).collect()
    }

    pub fn shows(&self, words: &str) -> bool {
        self.texts().iter().any(|text| text.contains(words))
    }

    #[track_caller]
    pub fn sees(&mut self, words: &str) -> &mut Self {
        assert!(self.shows(words), "{words:?} is not among {:#?}", self.texts());
        self
    }

    #[track_caller]
    pub fn lacks(&mut self, words: &str) -> &mut Self {
        assert!(!self.shows(words), "{words:?} is among {:#?}", self.texts());
        self
    }

    /// The topmost control with this name. A picker's name goes on with a colon and its value.
    #[track_caller]
    pub fn control(&self, name: &str) -> Node<'_> {
        let named = |node: &Node| {
            let node = node.accesskit_node();
            let label = node.label().unwrap_or_default();
            ![Role::Label, Role::TextRun].contains(&node.role())
                && (label == name || (name.ends_with(':') && label.starts_with(name)))
        };
        let found = self.0.query_all(By::new()).rfind(named);
        found.unwrap_or_else(|| panic!("no control is called {name:?} among {:#?}", self.texts()))
    }

    #[track_caller]
    pub fn click(&mut self, name: &str) -> &mut Self {
        let control = self.control(name);
        assert!(!control.accesskit_node().is_disabled(), "{name:?} is disabled");
        control.click();
        self.settle()
    }

    /// Clicks each of several controls, which `>` separates.
    #[track_caller]
    pub fn clicks(&mut self, names: &str) -> &mut Self {
        for name in names.split(" > ") {
            self.click(name);
        }
        self
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) -> &mut Self {
        self.0.key_press_modifiers(modifiers, key);
        self.settle()
    }

    /// Turns the wheel over a control.
    pub fn scroll(&mut self, name: &str, points: f32) {
        self.control(name).hover();
        let (unit, phase, source) = (MouseWheelUnit::Point, TouchPhase::Move, MouseWheelSource::Trackpad);
        self.0.event(Event::MouseWheel {
            unit,
            delta: [0.0, -points].into(),
            modifiers: Modifiers::NONE,
            phase,
            source,
        });
    }

    pub fn write(&mut self, text: &str) -> &mut Self {
        self.0.event(Event::Text(text.to_owned()));
        self.settle()
    }

    #[track_caller]
    pub fn fill(&mut self, field: &str, text: &str) -> &mut Self {
        self.click(field).press(Modifiers::COMMAND, Key::A).write(text)
    }

    /// Opens a picker, types, and takes the first match.
    #[track_caller]
    pub fn pick(&mut self, field: &str, search: &str) -> &mut Self {
        self.click(&format!("{field}:")).write(search).press(Modifiers::NONE, Key::Enter)
    }

    /// Takes the command palette's first match.
    pub fn jump(&mut self, search: &str) -> &mut Self {
        self.press(Modifiers::COMMAND, Key::K).write(search).press(Modifiers::NONE, Key::Enter)
    }

    /// Whether any control has this name.
    pub fn offers(&self, name: &str) -> bool {
        self.0
            .query_all_by_label(name)
            .any(|node| ![Role::Label, Role::TextRun].contains(&node.accesskit_node().role()))
    }

    /// Why a control is disabled.
    #[track_caller]
    pub fn reason(&self, name: &str) -> String {
        let control = self.control(name).accesskit_node();
        assert!(control.is_disabled(), "{name:?} is not disabled");
        control.description().unwrap()
    }
}
