//! One review: its progress, its items, and its end.

mod decisions;
mod item;
mod keys;

use std::collections::BTreeSet;

use egui::{Align, Layout, Ui, vec2};
use grantbook_shared::{
    files::{Content, Format},
    v2::{
        ReviewDecision,
        queries::{OneReview, Review, ReviewItem, ReviewItemFilter, ReviewItemTable, Variables},
    },
};
use lucide_icons::Icon;

use self::decisions::PendingDecisions;
use super::{files, parts, reviews};
use crate::{
    actions::reviews::{self as actions, ItemChoice},
    api::{List, Remote},
    command::Command,
    context::{Cx, Restriction::Disabled},
    theme::{self, GAP},
    widgets::{self, Button, Table, Tick, Tone},
    words,
};

const DETAILS_HEIGHT: f32 = 54.0;
/// The items that are fetched beyond the cursor, since a key does nothing on a row that has not arrived.
const READ_AHEAD: usize = 200;
const NOUN: &str = "item";
const SEARCH: &str = "Search items";

const FILTERS: [(&str, Option<ReviewItemFilter>); 7] = [
    ("All items", None),
    ("Undecided", Some(ReviewItemFilter::Undecided)),
    ("Marked to keep", Some(ReviewItemFilter::Keep)),
    ("Marked to revoke", Some(ReviewItemFilter::Revoke)),
    ("Changed since last time", Some(ReviewItemFilter::Changed)),
    ("Directory may undo", Some(ReviewItemFilter::DirectoryMayUndo)),
    ("Kept by other paths", Some(ReviewItemFilter::KeptOtherwise)),
];

#[derive(Default)]
struct ReviewState {
    /// An index into [`FILTERS`].
    filter: usize,
    /// The ids of the selected items.
    selection: BTreeSet<String>,
    /// The id of the item that the cursor is on.
    current: Option<String>,
    pending: PendingDecisions,
}

impl ReviewState {
    fn toggle(&mut self, id: String) {
        if !self.selection.remove(&id) {
            self.selection.insert(id);
        }
    }

    fn decide_selection(&mut self, decision: ReviewDecision) {
        std::mem::take(&mut self.selection).iter().for_each(|id| self.pending.add(id, decision));
    }
}

fn variables(id: &str, items: Option<ReviewItemFilter>) -> Variables {
    let mut variables = Variables::default();
    (variables.id, variables.items) = (id.into(), items);
    variables
}

pub fn show(ui: &mut Ui, cx: &Cx, id: &str) {
    let state = cx.state::<ReviewState>("review");
    let state = &mut *state.borrow_mut();
    state.pending.receive(cx.data);
    let review = cx.data.get::<OneReview>(variables(id, None));
    let Some(review) = widgets::awaiting(ui, cx, &review) else { return };
    header(ui, cx, review, state.pending.is_saving());
    widgets::progress(
        ui,
        &[(review.keep_count, Tone::Success), (review.revoke_count, Tone::Danger)],
        review.item_count,
    );
    if let Some(error) = &state.pending.error {
        widgets::notice(ui, Tone::Danger, Icon::CircleAlert, &format!("Your last decisions were not saved. {error}"));
    }
    toolbar(ui, cx, review, state);

    let list =
        cx.data.list::<ReviewItemTable>(variables(id, FILTERS[state.filter].1), &cx.state::<String>(SEARCH).borrow());
    let cursor = Table::cursor(cx, NOUN);
    if let Remote::Ready(list) = &list {
        keys::follow_item(ui, state, &mut cursor.borrow_mut(), list);
        if review.viewer_can_decide {
            keys::decide(ui, cx, state, &mut cursor.borrow_mut(), list);
        }
    }
    let size = vec2(ui.available_width(), ui.available_height() - DETAILS_HEIGHT - GAP);
    ui.allocate_ui_with_layout(size, Layout::top_down(Align::Min), |ui| table(ui, cx, review, state, &list));

    if let (Remote::Ready(list), Some(index)) = (&list, cursor.borrow().index) {
        list.wanted.set(list.wanted.get().max(index + READ_AHEAD));
    }
    let current = list.ready().zip(cursor.borrow().index).and_then(|(list, index)| list.items.get(index).cloned());
    state.current = current.as_ref().map(|item| item.id.inner().to_owned());
    ui.spacing_mut().item_spacing.y = 2.0;
    match current {
        Some(current) => item::details(ui, &current),
        None if review.viewer_can_decide => widgets::wrapped(ui, keys::HELP, theme::colors(ui).muted),
        None => drop(widgets::muted(ui, "Choose an item to see all that is known of it.")),
    }
    state.pending.send(cx.data);
}

fn header(ui: &mut Ui, cx: &Cx, review: &Review, is_saving: bool) {
    let stage = match review.finished_at.zip(review.finished_by.as_ref()) {
        Some((time, name)) => format!("Finished on {} by {name}", words::day(time)),
        None => format!("As of {}", words::time(review.started_at)),
    };
    let revocations = words::count(review.revoke_count, "revocation");
    let facts = format!("{}, {revocations}  ·  {}  ·  {stage}", reviews::progress(review), reviews::scope(review));
    widgets::header(
        ui,
        |_| {},
        &review.name,
        &facts,
        |ui| {
            if review.viewer_can_update {
                parts::more(ui, |ui| {
                    parts::opens(ui, cx, Button::item("Change reviewers", Icon::Users), None, || {
                        actions::set_reviewers(review)
                    });
                    parts::opens(ui, cx, Button::item("Throw away", Icon::Trash).danger(), None, || {
                        actions::cancel(cx, review)
                    });
                });
            }
            if review.viewer_can_finish {
                let listed = |filter| {
                    let variables = variables(review.id.inner(), Some(filter));
                    cx.data.list_of::<ReviewItemTable, ReviewItem>("finish", variables, "").ready()
                };
                let lists = listed(ReviewItemFilter::Leavers).zip(listed(ReviewItemFilter::DirectoryMayUndo));
                let gate = (is_saving || lists.is_none()).then_some(Disabled("Your decisions are being saved."));
                Button::new("Finish").icon(Icon::Flag).primary().gate(gate).run(ui, || {
                    lists.iter().for_each(|(leavers, directory)| cx.open(actions::finish(review, leavers, directory)));
                });
            }
            widgets::menu(ui, Button::new("Evidence").icon(Icon::Download), |ui| {
                for (label, icon, format) in [
                    ("As a spreadsheet", Icon::Table, Format::Csv),
                    ("As a page to print", Icon::Printer, Format::Html),
                ] {
                    let mut options = files::options(cx.slug(), Content::Evidence);
                    (options.review, options.format) = (Some(review.id.inner().to_owned()), Some(format));
                    Button::item(label, icon).run(ui, || cx.queue(Command::Export(options)));
                }
            });
        },
    );
}

fn toolbar(ui: &mut Ui, cx: &Cx, review: &Review, state: &mut ReviewState) {
    let (mut filter, has_selection) = (state.filter, !state.selection.is_empty());
    let buttons = |ui: &mut Ui| {
        if !review.viewer_can_decide {
            let names = Vec::from_iter(review.reviewers.iter().map(|it| it.display_name.as_str()));
            let sentence = if names.is_empty() {
                "It has no reviewer".to_owned()
            } else {
                format!("Reviewed by {}", words::some_of(&names[..1], names.len()))
            };
            widgets::muted(ui, &sentence);
        } else if has_selection {
            selection_buttons(ui, cx, state);
        } else {
            let mut listed = variables(review.id.inner(), FILTERS[state.filter].1);
            listed.search = Some(cx.state::<String>(SEARCH).borrow().clone());
            parts::opens(ui, cx, Button::new("Decide all listed"), None, || {
                actions::decide(
                    "Decide all undecided items in this list".to_owned(),
                    ItemChoice::Undecided(listed.into()),
                    ReviewDecision::Keep,
                )
            });
        }
    };
    widgets::sides(ui, buttons, |ui| {
        widgets::search(ui, cx, SEARCH);
        // The actions on a selection need the room.
        if !has_selection {
            widgets::select(ui, "Show", 200.0, &FILTERS, &mut filter);
        }
    });
    state.filter = filter;
}

fn selection_buttons(ui: &mut Ui, cx: &Cx, state: &mut ReviewState) {
    let count = words::count(state.selection.len(), "item");
    if Button::new("With a note").show(ui).clicked() {
        let ids = std::mem::take(&mut state.selection).into_iter().collect();
        cx.open(actions::decide(format!("Decide {count}"), ItemChoice::Selected(ids), ReviewDecision::Keep));
    }
    Button::new("Revoke")
        .name("Revoke the selection")
        .danger()
        .run(ui, || state.decide_selection(ReviewDecision::Revoke));
    Button::new("Keep").name("Keep the selection").run(ui, || state.decide_selection(ReviewDecision::Keep));
    Button::new(&count).icon(Icon::X).quiet().name("Clear the selection").run(ui, || state.selection.clear());
}

fn table(ui: &mut Ui, cx: &Cx, review: &Review, state: &mut ReviewState, list: &Remote<List<ReviewItem>>) {
    let (is_open, decides) = (review.finished_at.is_none(), review.viewer_can_decide);
    let columns = [("", 34.0), ("", 2.2), ("Access", 4.2), ("Since", 2.6), ("", 84.0)];
    let table = Table::new(NOUN, &columns[usize::from(!decides)..]).unsortable();
    table.empty(Icon::ClipboardCheck, "No items", "Nothing in this review fits the filter.").show(
        ui,
        cx,
        list,
        |row, it| {
            let (id, title) = (it.id.inner(), item::title(it));
            row.link(&title, || {});
            if decides {
                row.cell(|ui| {
                    let tick = Tick::of(state.selection.contains(id).into(), it.viewer_can_decide.into());
                    if widgets::checkbox(ui, tick, "", &format!("Select {title}")).clicked() && it.viewer_can_decide {
                        state.toggle(id.to_owned());
                    }
                });
            }
            if let Some(decision) = item::cells(row, it, state.pending.of(it), is_open, decides) {
                state.pending.add(id, decision);
            }
        },
    );
}
