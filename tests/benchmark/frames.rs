//! Times the desktop app's frames on a large organization: `cargo bench -p grantbook-desktop`.
//! It builds the server too, unless `GRANTBOOK_BINARY` has the absolute path of one.

#![expect(clippy::unwrap_used, reason = "a panic is how a benchmark fails")]

use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use grantbook_desktop::{
    App,
    egui::{Context, Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, RawInput, Rect, Shape, TouchPhase, pos2},
};
use serde_json::{Value, json};

const KEY: &str = "a-key-that-only-the-benchmark-uses";
const FRAMES: usize = 600;

fn policy() -> Value {
    // As in a cloud's catalog, a few actions are everywhere and hundreds are rare.
    let verb = |number: usize| if number % 10 < 6 { number % 10 } else { 10 + number % 700 };
    let key = |number| format!("service{:03}.thing{:04}.verb{}", number / 50, number / 10, verb(number));
    let keys: Vec<_> = (0..14_000).map(key).collect();
    let users: Vec<_> = (0..10_000).map(|number| format!("person-{number:05}")).collect();
    let each = |names: &[String], row: fn(&String) -> Value| names.iter().map(row).collect::<Vec<_>>();
    json!({
        "permissions": each(&keys, |key| json!({ "key": key })),
        "users": each(&users, |key| json!({ "key": key })),
        "organizations": [{
            "slug": "large",
            "members": each(&users, |key| json!({ "user": key, "email": format!("{key}@example.com") })),
            "roles": [{ "name": "nearly-all", "permissions": keys[400..] }],
            "assignments": each(&users, |key| json!({ "user": key, "role": "nearly-all" })),
        }],
    })
}

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        self.0.kill().ok();
    }
}

struct Window {
    ctx: Context,
    app: App,
    texts: Vec<String>,
}

impl Window {
    /// The time to lay a frame out and turn it into triangles.
    fn frame(&mut self, events: Vec<Event>) -> Duration {
        let screen_rect = Some(Rect::from_min_max(pos2(0.0, 0.0), pos2(1920.0, 1080.0)));
        let start = Instant::now();
        let mut output =
            self.ctx.run_ui(RawInput { screen_rect, events, ..RawInput::default() }, |ui| self.app.show(ui));
        let laid_out = start.elapsed();
        let text =
            |shape: &Shape| if let Shape::Text(text) = shape { Some(text.galley.text().to_owned()) } else { None };
        self.texts = output.shapes.iter().filter_map(|clipped| text(&clipped.shape)).collect();
        output.textures_delta.clear();
        let start = Instant::now();
        self.ctx.tessellate(output.shapes, output.pixels_per_point);
        laid_out + start.elapsed()
    }

    fn settle(&mut self, events: Vec<Event>) {
        self.frame(events);
        let mut calm = 0;
        while calm < 30 {
            self.frame(Vec::new());
            calm = if self.app.is_waiting() { 0 } else { calm + 1 };
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    /// A letter is pressed with Ctrl.
    fn press(&mut self, keys: &[Key]) {
        for &key in keys {
            let modifiers = if key.name().len() == 1 { Modifiers::COMMAND } else { Modifiers::NONE };
            self.settle(vec![Event::Key { key, physical_key: None, pressed: true, repeat: false, modifiers }]);
        }
    }

    /// Takes the command palette's first match.
    fn jump(&mut self, search: &str) {
        self.press(&[Key::K]);
        self.settle(vec![Event::Text(search.into())]);
        self.press(&[Key::Enter]);
    }

    fn require(&self, words: &str) {
        assert!(self.texts.iter().any(|text| text.contains(words)), "{words:?} is not among {:?}", self.texts);
    }

    /// The median and the 99th percentile in milliseconds, while the screen scrolls up to rows that it has not drawn.
    fn measure(&mut self) -> [f64; 2] {
        let mut times: Vec<_> = (0..FRAMES).map(|_| self.frame(wheel(90.0)).as_secs_f64() * 1e3).collect();
        times.sort_by(f64::total_cmp);
        [times[FRAMES / 2], times[FRAMES * 99 / 100]]
    }
}

fn wheel(points: f32) -> Vec<Event> {
    let (unit, phase, source) = (MouseWheelUnit::Point, TouchPhase::Move, MouseWheelSource::Wheel);
    let turn = Event::MouseWheel { unit, delta: [0.0, points].into(), modifiers: Modifiers::NONE, phase, source };
    vec![Event::PointerMoved(pos2(1000.0, 700.0)), turn]
}

fn main() {
    let folder = tempfile::TempDir::new().unwrap();
    let (file, database) = (folder.path().join("policy.json"), folder.path().join("large.db"));
    std::fs::write(&file, policy().to_string()).unwrap();
    let grantbook = |name: &str| {
        let built = std::env::var_os("GRANTBOOK_BINARY");
        let mut command = Command::new(built.as_deref().unwrap_or(env!("CARGO").as_ref()));
        if built.is_none() {
            command.args(["run", "--quiet", "--release", "--bin", "grantbook", "--"]);
        }
        command.args([name, "--log", "warn"]);
        command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
        command.env("GRANTBOOK_DATABASE", format!("sqlite:{}", database.display())).env("GRANTBOOK_ADMIN_KEY", KEY);
        command
    };
    assert!(grantbook("import").arg(file).stdout(Stdio::null()).status().unwrap().success());
    let mut server =
        Server(grantbook("serve").args(["--listen", "127.0.0.1:0"]).stdout(Stdio::piped()).spawn().unwrap());
    let line = BufReader::new(server.0.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();

    let url = line.split(' ').find(|word| word.starts_with("http")).unwrap();
    let start = json!({ "query": r#"mutation { startReview(input: {organization: "large", name: "All"}) { id } }"# });
    let http = reqwest::blocking::Client::builder().no_proxy().build().unwrap();
    http.post(format!("{url}/graphql")).bearer_auth(KEY).json(&start).send().unwrap();

    let ctx = Context::default();
    let mut window = Window { app: App::new(&ctx, None), ctx, texts: Vec::new() };
    window.app.connect(&window.ctx, Some(url), Some(KEY));
    window.settle(Vec::new());
    println!("| Screen | Median | p99 | Median against the overview |\n| --- | ---: | ---: | ---: |");
    let mut usual = None;
    for (name, search, last) in [
        ("Overview", "overview", "large"),
        ("10,000 people", "people", "person-09999"),
        ("Sparse matrix of 14,000 permissions", "nearly-all", "thing1399"),
        ("Findings", "findings", "no owner"),
        ("A review of 20,000 items", "reviews", "person-09999"),
    ] {
        window.jump(search);
        if search == "reviews" {
            window.press(&[Key::F, Key::ArrowDown, Key::Enter]);
        }
        window.settle(wheel(-1e7));
        window.require(last);
        let [median, p99] = window.measure();
        println!("| {name} | {median:.2} ms | {p99:.2} ms | {:.1} |", median / *usual.get_or_insert(median));
    }
}
