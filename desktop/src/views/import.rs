//! A file on its way in: what its columns mean, what it would do, and what is wrong with it.

use std::{cell::RefCell, path::PathBuf, rc::Rc, sync::Arc};

use egui::{Align, Layout, ScrollArea, Ui, vec2};
use grantbook_shared::{
    Error,
    files::{Format, ImportOptions, Meaning, Plan, Verb},
};
use lucide_icons::Icon;

use super::{
    import_people::{self, SyncPeople},
    parts,
};
use crate::{
    api::{Task, files},
    command::{Command, Toast},
    context::{Cx, Restriction::Disabled},
    route::Screen,
    theme::{self, GAP},
    widgets::{self, Button, Tick, Tone},
    words,
};

/// The first is what the server makes of a header that it does not know. Only the second tells it not to mind one.
const MEANINGS: [(&str, Meaning); 15] = [
    ("Not mapped", Meaning::Ignore),
    ("Ignore", Meaning::Ignore),
    ("Email", Meaning::Email),
    ("Username", Meaning::Username),
    ("User key", Meaning::User),
    ("Name", Meaning::Name),
    ("First name", Meaning::FirstName),
    ("Last name", Meaning::LastName),
    ("Teams", Meaning::Teams),
    ("Roles", Meaning::Roles),
    ("Project", Meaning::Project),
    ("Direct permissions", Meaning::Permissions),
    ("Organization", Meaning::Organization),
    ("Active", Meaning::Active),
    ("Blocked", Meaning::Blocked),
];
const ENCODINGS: [(&str, Option<&str>); 9] = [
    ("Unicode or Western", None),
    ("Central European", Some("windows-1250")),
    ("Cyrillic, Windows", Some("windows-1251")),
    ("Cyrillic, KOI8", Some("koi8-r")),
    ("Japanese, Shift JIS", Some("shift_jis")),
    ("Japanese, EUC", Some("euc-jp")),
    ("Chinese, GB", Some("gb18030")),
    ("Chinese, Big5", Some("big5")),
    ("Korean", Some("euc-kr")),
];
const SHARES: [(&str, Option<u8>); 3] = [("At most 20%", None), ("At most half", Some(50)), ("Any number", Some(100))];
const LINE_HEIGHT: f32 = 20.0;

type Chosen = (PathBuf, Vec<u8>);

#[derive(Default)]
struct Import {
    reading: Option<Task<Option<Chosen>>>,
    file: Option<(PathBuf, Arc<Vec<u8>>)>,
    options: ImportOptions,
    /// The options of the last request.
    asked: Option<ImportOptions>,
    task: Option<Task<Plan>>,
    plan: Option<Plan>,
    /// The people of that plan, if it is of a sync.
    people: Option<SyncPeople>,
    error: Option<Error>,
}

fn state(cx: &Cx) -> Rc<RefCell<Import>> {
    cx.memory.of(&cx.to(Screen::Files), "import")
}

pub fn choose(cx: &Cx) {
    state(cx).borrow_mut().reading = Some(cx.data.spawn(|_| files::choose().map(files::read).transpose()));
}

pub fn dropped(cx: &Cx, path: PathBuf) {
    state(cx).borrow_mut().reading = Some(cx.data.spawn(|_| files::read(path).map(Some)));
    cx.go(Screen::Files);
}

/// Returns whether there is a file, and so whether this has filled the screen.
pub fn show(ui: &mut Ui, cx: &Cx) -> bool {
    let state = state(cx);
    let mut import = state.borrow_mut();
    import.advance(cx);
    let Some((path, bytes)) = import.file.clone() else {
        import.error.iter().for_each(|error| widgets::notice(ui, Tone::Danger, Icon::CircleAlert, &error.message));
        return false;
    };
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let mut cancelled = false;
    let sentence = if import.options.sync {
        "The truth about people. Whoever it does not show as active is suspended."
    } else if import.options.format == Some(Format::Csv) {
        "People to add. Nothing is removed."
    } else {
        "A policy document."
    };
    widgets::header(
        ui,
        |ui| widgets::emblem(ui, Icon::FileUp, 44.0, Tone::Accent),
        &name,
        sentence,
        |ui| {
            let losing = import.plan.as_ref().map_or(0, |plan| plan.users_losing);
            let label = if losing > 0 {
                format!("Import, and take access from {}", words::count(losing, "person"))
            } else {
                "Import".to_owned()
            };
            let gate = match &import.plan {
                _ if import.task.is_some() => Some(Disabled("Wait for the server.")),
                Some(plan) if plan.problems.is_empty() => {
                    (plan.counts == [0; 3]).then_some(Disabled("There is nothing to change."))
                }
                _ => Some(Disabled("Mend the problems first.")),
            };
            let button = Button::new(&label).primary().gate(gate).busy(!import.options.dry_run);
            if losing > 0 { button.danger() } else { button }.run(ui, || import.options.dry_run = false);
            let running = (!import.options.dry_run).then_some(Disabled("The import is running."));
            cancelled = Button::new("Cancel").gate(running).show(ui).clicked();
            if Button::new("Read the file again").gate(running).show(ui).clicked() {
                let path = path.clone();
                import.reading = Some(cx.data.spawn(|_| files::read(path).map(Some)));
            }
        },
    );
    ui.horizontal_top(|ui| {
        let room = ui.available_size();
        let column = Layout::top_down(Align::Min);
        ui.allocate_ui_with_layout(vec2((room.x * 0.3).clamp(256.0, 300.0), room.y), column, |ui| {
            panel(ui, |ui| ui.add_enabled_ui(import.options.dry_run, |ui| import.settings(ui, cx)).inner)
        });
        ui.add_space(GAP);
        ui.allocate_ui_with_layout(vec2(ui.available_width(), room.y), column, |ui| {
            panel(ui, |ui| import.preview(ui, cx))
        });
    });
    if cancelled {
        *import = Import::default();
    } else if import.asked.as_ref() != Some(&import.options) {
        let options = import.options.clone();
        (import.asked, import.error) = (Some(options.clone()), None);
        import.task = Some(cx.data.spawn(move |client| files::import(client, &options, &bytes)));
    }
    true
}

fn panel(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    widgets::card(ui).inner_margin(16).show(ui, |ui| {
        ui.set_min_size(ui.available_size());
        content(ui);
    });
}

/// Returns the value that is chosen now.
fn setting<T: Copy + PartialEq>(ui: &mut Ui, label: &str, values: &[(&str, T)], value: T) -> T {
    let mut chosen = values.iter().position(|&(_, known)| known == value).unwrap_or(0);
    let select = |ui: &mut Ui| {
        widgets::select(ui, label, 170.0, values, &mut chosen);
    };
    widgets::sides(ui, select, |ui| widgets::text(ui, label));
    values[chosen].1
}

impl Import {
    fn advance(&mut self, cx: &Cx) {
        match Task::finish(&mut self.reading) {
            Some(Ok(Some((path, bytes)))) if self.file.is_none() || self.options.dry_run => {
                if self.file.as_ref().is_none_or(|(earlier, _)| *earlier != path) {
                    *self = Self::default();
                    (self.options.format, self.options.dry_run) = (Format::of_file(&path), true);
                    self.options.organization = cx.slug().filter(|_| self.options.format == Some(Format::Csv));
                }
                // Its rows may have other numbers now.
                self.options.except_rows.clear();
                (self.file, self.asked, self.people) = (Some((path, Arc::new(bytes))), None, None);
            }
            Some(Err(error)) => *self = Self { error: Some(error), ..Self::default() },
            _ => {}
        }
        match Task::finish(&mut self.task) {
            Some(Ok(plan)) if plan.problems.is_empty() && !self.options.dry_run => {
                let [added, changed, removed] = plan.counts;
                let text = format!("Imported: {added} added, {changed} changed, {removed} removed.");
                let undo = plan.change_id.filter(|_| self.options.organization.is_some());
                cx.queue(Command::Done(Toast { text, undo }));
                *self = Self::default();
            }
            Some(outcome) => {
                self.options.dry_run = true;
                (self.plan, self.asked) =
                    (outcome.map_err(|error| self.error = Some(error)).ok(), Some(self.options.clone()));
                let people =
                    self.plan.as_mut().filter(|_| self.options.sync).map(|plan| std::mem::take(&mut plan.people));
                self.people = people.map(|people| import_people::list(people, self.people.as_ref()));
            }
            None => {}
        }
        cx.data.wait_if(
            self.task.is_some()
                || self.reading.is_some()
                || (self.file.is_some() && self.asked.as_ref() != Some(&self.options)),
        );
    }

    fn settings(&mut self, ui: &mut Ui, cx: &Cx) {
        let options = &mut self.options;
        let toggle =
            |ui: &mut Ui, on: bool, label: &str| widgets::checkbox(ui, Tick::of(on.into(), 1), label, label).clicked();
        widgets::heading(ui, "Options");
        if options.format != Some(Format::Csv) {
            let help = "Where the file lists an organization's people, teams, projects, roles or access, whatever it leaves out goes.";
            options.prune ^=
                widgets::labelled(ui, "", help, None, |ui| toggle(ui, options.prune, "Remove what the file lacks"));
            if cx.instance().is_none() {
                let help = "Permissions, profiles and templates become equal to the file's, in every organization.";
                options.prune_catalog ^=
                    widgets::labelled(ui, "", help, None, |ui| toggle(ui, options.prune_catalog, "Prune the catalog"));
                options.force =
                    options.prune_catalog && (options.force ^ toggle(ui, options.force, "Also delete what is in use"));
            }
            return;
        }
        options.create_teams ^= toggle(ui, options.create_teams, "Create teams that are missing");
        if cx.instance().is_none()
            && cx.organization.is_some()
            && toggle(ui, options.organization.is_none(), "Rows name their organization")
        {
            options.organization = options.organization.take().xor(cx.slug());
        }
        if toggle(ui, options.sync, "Sync, and suspend the rest") {
            (options.sync, options.max_suspended) = (!options.sync, None);
            (options.except_rows, options.except_users) = Default::default();
        }
        if options.sync {
            options.max_suspended = setting(ui, "Suspend", &SHARES, options.max_suspended);
        }
        let encoding = ENCODINGS.iter().find_map(|&(_, label)| label.filter(|_| label == options.encoding.as_deref()));
        options.encoding = setting(ui, "Encoding", &ENCODINGS, encoding).map(str::to_owned);
        ui.add_space(GAP);
        widgets::heading(ui, "Columns");
        if let Some(layout) = self.plan.as_ref().and_then(|plan| plan.layout.as_ref()) {
            widgets::paragraph(ui, &format!("This is {layout}."), theme::colors(ui).muted);
        }
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let Some(plan) = &self.plan else { return };
            for (name, (header, meaning)) in plan.column_names().into_iter().zip(&plan.columns) {
                // Twins are told apart by their position.
                let is_twin = !header.is_empty() && name != header.replace('\n', " ");
                let label = if is_twin { format!("{name}: {header}") } else { name.clone() };
                let is_own = |line: &str| line.rsplit_once('=').is_some_and(|(mapped, _)| mapped == name);
                let is_mapped = *meaning != Meaning::Ignore || options.columns.lines().any(is_own);
                let listed = MEANINGS.iter().rposition(|(_, known)| known == meaning);
                let mut chosen = listed.filter(|_| is_mapped).unwrap_or(0);
                let mut meanings = MEANINGS;
                if !is_mapped && plan.status_columns.contains(header) {
                    meanings[0].0 = "Status";
                }
                let select = |ui: &mut Ui| {
                    if widgets::select(ui, &label, 150.0, &meanings, &mut chosen) {
                        let others = options.columns.lines().filter(|line| !is_own(line));
                        options.columns = others.map(|line| format!("{line}\n")).collect();
                        if chosen > 0 {
                            options.columns += &format!("{name}={}\n", MEANINGS[chosen].1);
                        }
                    }
                };
                widgets::sides(ui, select, |ui| widgets::text(ui, &label));
            }
        });
    }

    fn preview(&mut self, ui: &mut Ui, cx: &Cx) {
        let (plan, colors) = match (&self.plan, &self.error) {
            (_, Some(error)) => {
                widgets::notice(ui, Tone::Danger, Icon::CircleAlert, &error.message);
                return Button::new("Try again").run(ui, || self.asked = None);
            }
            (Some(plan), _) if self.task.is_none() || (self.people.is_some() && self.options.dry_run) => {
                (plan, theme::colors(ui))
            }
            _ => return widgets::loading(ui),
        };
        // There can be many, and the plan must stay in view.
        ScrollArea::vertical().id_salt("notes").max_height(ui.available_height() / 3.0).show(ui, |ui| {
            plan.notes.iter().for_each(|note| widgets::notice(ui, Tone::Neutral, Icon::Info, note));
        });
        if !plan.problems.is_empty() {
            let sentence = format!(
                "The file has {}. Nothing is imported until all are mended.",
                words::count(plan.problems.len(), "problem")
            );
            widgets::notice(ui, Tone::Danger, Icon::CircleAlert, &sentence);
            ScrollArea::vertical().id_salt("problems").auto_shrink(false).show(ui, |ui| {
                for problem in &plan.problems {
                    ui.horizontal_top(|ui| {
                        widgets::chip(ui, problem.place.as_deref().unwrap_or("File"), Tone::Danger);
                        widgets::paragraph(ui, &problem.message, colors.text);
                    });
                }
            });
            return;
        }
        let [gaining, losing] = [plan.users_gaining, plan.users_losing].map(|count| words::count(count, "person"));
        let (tone, icon) = if plan.users_losing > 0 {
            (Tone::Danger, Icon::TriangleAlert)
        } else {
            (Tone::Success, Icon::CircleCheck)
        };
        widgets::notice(
            ui,
            tone,
            icon,
            &format!("{}. {gaining} would gain access, and {losing} would lose some.", plan.summary()),
        );
        let tab = parts::open_tabs(
            ui,
            cx,
            &[("By person", self.people.is_some()), ("Changes", true), ("Who gains and loses", true)],
        );
        let (lines, total) = match (tab, &self.people) {
            (Some("By person"), Some(people)) => return import_people::show(ui, cx, people, &mut self.options),
            (Some("Changes"), _) => (&plan.steps, plan.counts.iter().sum()),
            _ => (&plan.access, plan.access_count),
        };
        if total > lines.len() {
            widgets::muted(
                ui,
                &format!("These are the first {} of {}.", words::number(lines.len()), words::number(total)),
            );
        }
        ScrollArea::vertical().id_salt("plan").auto_shrink(false).show_rows(
            ui,
            LINE_HEIGHT,
            lines.len(),
            |ui, range| {
                for (verb, text) in &lines[range] {
                    let (icon, color) = match verb {
                        Verb::Add => (Icon::Plus, colors.success),
                        Verb::Remove => (Icon::Minus, colors.danger),
                        _ => (Icon::Pencil, colors.accent),
                    };
                    ui.horizontal(|ui| {
                        widgets::icon(ui, icon, color);
                        widgets::text(ui, text);
                    });
                }
            },
        );
    }
}
