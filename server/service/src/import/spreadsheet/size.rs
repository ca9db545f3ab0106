//! Counts what a spreadsheet stands for, without building it.

use grantbook_shared::{Result, files::Meaning};

use super::{headers::Column, names::SEPARATORS};
use crate::import::allowance::{Allowance, require_at_most};

const LINKS: &str = "assignments, grants and places in teams";

#[derive(Default)]
pub struct Size {
    rows: usize,
    cells: usize,
    links: usize,
}

impl Size {
    /// Counts a row: its teams, and each of its roles and permissions on each of its projects.
    pub fn add(&mut self, cells: &[String], columns: &[Column], allowance: Allowance) -> Result<()> {
        let names = |wanted: Meaning| {
            let cells = cells.iter().zip(columns).filter(|(_, column)| column.meaning == wanted);
            cells.flat_map(|(cell, _)| cell.split(SEPARATORS)).filter(|name| !name.trim().is_empty()).count()
        };
        let given = names(Meaning::Roles) + names(Meaning::Permissions);
        let projects = names(Meaning::Project);
        // Projects beside nothing are looked up all the same.
        let scoped = given.saturating_mul(projects).max(given).max(projects);
        self.rows += 1;
        self.cells += cells.iter().filter(|cell| !cell.is_empty()).count();
        self.links = self.links.saturating_add(scoped).saturating_add(names(Meaning::Teams));
        require_at_most(self.rows, allowance.rows, "rows")?;
        require_at_most(self.cells, allowance.values, "filled cells")?;
        require_at_most(self.links, allowance.links, LINKS)
    }

    /// How many more links the file may stand for.
    pub fn remaining_links(&self, allowance: Allowance) -> usize {
        allowance.links.saturating_sub(self.links)
    }
}
