//! Reads the rows of a spreadsheet of people, and keeps what must be judged over all of them.

use std::collections::HashMap;

use grantbook_shared::{
    Code, Result,
    files::{Meaning, Plan},
    name::{self, fold, quoted},
};
use grantbook_store::rows::distinct;

use super::{
    appearance,
    distinguished::Groups,
    headers::{Column, header_problem},
    layouts::Reading,
    person,
    roster::{Omission, Roster, RosterRow, counted_rows},
    sheet::Sheet,
    spellings::usual_meaning,
    status::StatusColumn,
    ticks,
    ticks::{Tick, Ticks},
    unknown::Evidence,
    vocabulary::words,
};
use crate::import::workbook::Marks;

pub struct Reader<'a> {
    sheet: &'a Sheet,
    columns: &'a [Column],
    marks: &'a Marks,
    /// What has been seen of each column.
    seen: Vec<SeenRows>,
    groups: Groups,
    member_type: Option<usize>,
    /// The first row with a name, by its folded email or username.
    named: HashMap<String, NamedRow>,
    hidden: Vec<usize>,
    struck: Vec<usize>,
    pasted: Vec<usize>,
    /// The rows whose whole name lacks their first or last name.
    two_names: Vec<usize>,
}

#[derive(Default)]
struct SeenRows {
    is_filled: bool,
    has_addresses: bool,
    /// The rows that its status has left out.
    left_out: Vec<usize>,
    /// For a column that has no meaning.
    evidence: Option<Evidence>,
    /// For a column that the user mapped to teams, roles or permissions, and that has nothing but ticks.
    ticks: Option<Ticks>,
}

struct NamedRow {
    number: usize,
    user: Option<String>,
    /// Sorted, since "Smith, Dee" is Dee Smith.
    name: Vec<String>,
}

impl<'a> Reader<'a> {
    /// It looks ahead for columns of ticks, through `most_rows` at most.
    pub fn new(sheet: &'a Sheet, columns: &'a [Column], marks: &'a Marks, most_rows: usize) -> Self {
        let seen = |column: &Column| SeenRows {
            evidence: column.is_unknown.then(|| Evidence::new(column)),
            ticks: (column.gives_access()
                && usual_meaning(&column.header) != Some(column.meaning)
                && sheet.has_own_headers)
                .then(Ticks::default),
            ..SeenRows::default()
        };
        let mut seen: Vec<SeenRows> = columns.iter().map(seen).collect();
        for (number, cells) in sheet.rows().take(most_rows).flatten() {
            for (seen, cell) in seen.iter_mut().zip(&cells) {
                seen.ticks.take_if(|ticks| !ticks.see(number, cell) && !ticks.is_all());
            }
            if seen.iter().all(|seen| seen.ticks.is_none()) {
                break;
            }
        }
        Self {
            sheet,
            columns,
            marks,
            seen,
            groups: Groups::default(),
            member_type: columns.iter().position(|column| fold(&column.header).starts_with("member type")),
            named: HashMap::new(),
            hidden: Vec::new(),
            struck: Vec::new(),
            pasted: Vec::new(),
            two_names: Vec::new(),
        }
    }

    pub fn row(&mut self, number: usize, cells: &[String], roster: &mut Roster) -> Result<()> {
        let row = person::read(number, cells, self.columns);
        if let Some(omission) = self.omission(number, cells, roster.sync.is_some())? {
            roster.left_out.extend(row.ok().map(|row| (row, omission)));
            return Ok(());
        }
        let mut row = row?;
        self.read_ticks(&mut row, cells);
        self.read_groups(&mut row)?;
        self.require_its_scope(&row, cells)?;
        if self.member_type.is_some_and(|column| fold(&cells[column]) == "group") {
            return Err(Code::Invalid.because("Its member is a group, and a team holds only people."));
        }
        self.require_one_person(&row, cells)?;
        self.see(&row, cells);
        roster.rows.push(row);
        Ok(())
    }

    /// Why a row is left out, if it is.
    fn omission(&mut self, number: usize, cells: &[String], is_sync: bool) -> Result<Option<Omission>> {
        let omission = appearance::omission(self.marks, number, cells, self.columns);
        if omission == Some(Omission::Struck) {
            self.struck.push(number);
            return Ok(omission);
        }
        if omission.is_none() || is_sync {
            appearance::require_plain(self.marks, number, cells, self.columns)?;
        }
        let refuses = |(column, cell): (&Column, &String)| column.status.is_some_and(|status| !status.admits(cell));
        if let Some(index) = self.columns.iter().zip(cells).position(refuses) {
            self.seen[index].left_out.push(number);
            return Ok(Some(Omission::Inactive));
        }
        if omission.is_some() && is_sync {
            return Err(Code::Invalid.because(
                "It is hidden, so a sync cannot tell whether its person stays. Show the row, or delete it to suspend them.",
            ));
        }
        self.hidden.extend(omission.map(|_| number));
        Ok(omission)
    }

    /// Replaces the ticks of mapped columns by their headers, and keeps those of unknown columns.
    fn read_ticks(&mut self, row: &mut RosterRow, cells: &[String]) {
        for (index, ((seen, column), cell)) in self.seen.iter_mut().zip(self.columns).zip(cells).enumerate() {
            if seen.evidence.as_mut().is_some_and(|evidence| evidence.see_tick(row.number, cell)) {
                row.ticks.push(index);
            }
            if seen.ticks.is_some() && !cell.is_empty() {
                let (lists, names) = match column.meaning {
                    Meaning::Teams => (&mut row.teams, &mut row.single_teams),
                    Meaning::Roles => (&mut row.roles, &mut row.single_roles),
                    _ => (&mut row.permissions, &mut row.single_permissions),
                };
                if let Some(place) = lists.iter().position(|other| other == cell) {
                    lists.remove(place);
                }
                names.extend(Tick::is_yes(cell).then(|| column.header.replace('\n', " ")));
            }
        }
    }

    fn read_groups(&mut self, row: &mut RosterRow) -> Result<()> {
        for cell in std::mem::take(&mut row.teams) {
            match self.groups.read(&cell)? {
                Some(names) => row.single_teams.extend(names),
                None => row.teams.push(cell),
            }
        }
        Ok(())
    }

    /// Refuses a row whose project or organization is missing, or is in a column that is not read.
    fn require_its_scope(&self, row: &RosterRow, cells: &[String]) -> Result<()> {
        for (column, cell) in self.columns.iter().zip(cells) {
            let is_path = column.reading == Some(Reading::Path);
            if is_path && column.meaning == Meaning::Project && cell.is_empty() && row.may_give_access() {
                return Err(Code::Invalid.because("It has no path, so nothing says where its role counts."));
            }
            let Some(meaning) = column.outranked.filter(|_| !cell.is_empty()) else { continue };
            let is_missing = match meaning {
                Meaning::Project => {
                    row.projects.is_empty() && row.may_give_access() && (!is_path || cell.contains('/'))
                }
                _ => row.organization.is_none(),
            };
            if is_missing {
                return Err(Code::Invalid.because(format!(
                    "Its {meaning} is in the column {}, which is not the one that is read. \
                     Map one of the two to {meaning} and the other to ignore.",
                    quoted(&column.name)
                )));
            }
        }
        Ok(())
    }

    /// Families and shift workers share addresses. Only a user key shows that two names are one person's.
    fn require_one_person(&mut self, row: &RosterRow, cells: &[String]) -> Result<()> {
        let parts = cells.iter().zip(self.columns).filter(|(_, column)| column.has_part_of_a_name());
        let name = distinct(parts.flat_map(|(cell, _)| words(cell)));
        if name.is_empty() {
            return Ok(());
        }
        if name != row.name_words() {
            self.two_names.push(row.number);
        }
        // A username is unique only within its organization.
        let organization = row.organization.as_deref().map(fold).unwrap_or_default();
        for (field, scope, value) in [("email", "", &row.email), ("username", &*organization, &row.username)] {
            let Some(value) = value else { continue };
            let new = || NamedRow { number: row.number, user: row.user.clone(), name: name.clone() };
            let first = self.named.entry(format!("{field}\n{scope}\n{}", fold(value))).or_insert_with(new);
            if first.name != name && (row.user.is_none() || row.user != first.user) {
                return Err(Code::Conflict.because(format!(
                    "It has the {field} of row {}, and another name. Give each person their own {field}, \
                     or one person one name.",
                    first.number
                )));
            }
        }
        Ok(())
    }

    /// Takes note of a row that is imported.
    fn see(&mut self, row: &RosterRow, cells: &[String]) {
        let is_wide = row.may_give_access() && row.projects.is_empty();
        for (seen, cell) in self.seen.iter_mut().zip(cells).filter(|(_, cell)| !cell.is_empty()) {
            seen.is_filled = true;
            if let Some(evidence) = &mut seen.evidence {
                evidence.see(row.number, cell, is_wide);
                seen.has_addresses |= row.email.is_none() && name::email(cell).is_ok();
            }
        }
        for (index, mark) in self.marks.of_row(row.number) {
            if let Some(evidence) = self.seen.get_mut(index).and_then(|seen| seen.evidence.as_mut()) {
                evidence.see_mark(row.number, mark);
            }
        }
        self.pasted.extend(row.pasted_email.is_some().then_some(row.number));
    }

    /// Judges the columns, and says in the plan how the file was read.
    pub fn finish(self, roster: &mut Roster, plan: &mut Plan) {
        let ticked = self.columns.iter().zip(&self.seen);
        let ticked =
            ticked.filter_map(|(column, seen)| Some((&*column.name, seen.ticks.as_ref().filter(|_| seen.is_filled)?)));
        roster.problems.extend(ticks::mixed_signs(ticked.clone()));
        plan.notes.extend(ticked.map(|(name, _)| ticks::note(name)));
        let has_column = |meaning| self.columns.iter().any(|column| column.meaning == meaning);
        for (index, (column, seen)) in self.columns.iter().zip(self.seen).enumerate() {
            let name = quoted(&column.name);
            let is_hidden_or_struck = appearance::is_hidden_or_struck(self.marks, self.sheet.header_row, index);
            if column.status.is_some_and(|status| status != StatusColumn::Other) || !seen.left_out.is_empty() {
                plan.status_columns.push(column.header.clone());
            }
            if !seen.left_out.is_empty() {
                plan.notes.push(format!(
                    "People whom the column {name} does not show as active were left out: {}. \
                     To import them anyway, map that column to ignore.",
                    counted_rows(&seen.left_out)
                ));
            }
            if is_hidden_or_struck && seen.is_filled && column.is_read() {
                match appearance::judge_set_aside(self.marks, index, column) {
                    Ok(note) => plan.notes.push(note),
                    Err(problem) => roster.problems.push(problem),
                }
            }
            roster.lists_roles |= column.meaning == Meaning::Roles && seen.is_filled && seen.ticks.is_none();
            let Some(mut evidence) = seen.evidence else { continue };
            if column.header.is_empty() && seen.is_filled && index >= self.sheet.titles {
                let advice = "Give it one, or map it to what it holds or to ignore.";
                roster.problems.push(header_problem(format!("The column {name} has values and no header. {advice}")));
                continue;
            } else if column.header.is_empty() && seen.is_filled {
                plan.notes.push(format!("The column {name} has no header, and was not read."));
            } else if seen.has_addresses && !has_column(Meaning::Email) {
                plan.notes.push(format!(
                    "The column {name} has addresses, and was not read. If they are the people's own, map it to email."
                ));
            }
            evidence.ticks.is_obscured |= is_hidden_or_struck && seen.is_filled;
            roster.unknown.push(evidence.judge(index, !has_column(Meaning::Project) && column.resembles_projects()));
        }
        let struck = if roster.sync.is_some() {
            "Rows that are struck through were left out, so their people are suspended unless another row lists them"
        } else {
            "Rows that are struck through were left out"
        };
        for (rows, sentence, advice) in [
            (self.hidden, "Hidden rows were left out", " To import them, show them and clear the sheet's filter."),
            (self.struck, struck, ""),
            (self.pasted, "Addresses were read without the name or the signs around them", ""),
            (self.two_names, "Whole names were read in place of first and last names that differ from them", ""),
        ] {
            plan.notes.extend((!rows.is_empty()).then(|| format!("{sentence}: {}.{advice}", counted_rows(&rows))));
        }
    }
}
