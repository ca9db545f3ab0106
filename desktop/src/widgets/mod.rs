//! The parts that screens are made of.

mod button;
mod chooser;
mod input;
mod layout;
mod picker;
mod states;
mod table;
mod text;

pub use self::{
    button::{Button, Tick, checkbox, focus_ring, menu, paint_check},
    chooser::Chooser,
    input::{Input, labelled, search},
    layout::{card, header, segments, sides, tabs},
    picker::{Picker, select},
    states::{awaiting, loading, notice, notice_with, placeholder, progress},
    table::{Cells, Row, RowCursor, Table},
    text::*,
};
