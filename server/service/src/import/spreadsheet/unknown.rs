//! Judges a column that has no meaning. To ignore one that narrows what the rows give would give more than the file's
//! author meant, so such a column is an error until it is mapped, or ignored by name.
//!
//! No message quotes a cell, which could be a secret.

use chrono::Utc;
use grantbook_shared::{Error, name::quoted};

use super::{
    dates::latest_date,
    headers::{Column, header_problem},
    roster::{Fingerprints, UnknownColumn, may_name_projects},
    ticks::Ticks,
    vocabulary::{IN_GOOD_STANDING, NO, WITHOUT_ACCESS, YES, is_among, plain, words},
};
use crate::import::workbook::Mark;

/// Whole headers whose values are never about access, though a town may be called Mobile and Norway NO.
const HARMLESS: &str = "city town ort stadt ville ciudad country countrycode countryorregion land pays pais \
    usagelocation stateorprovince province language preferredlanguage locale sprache timezone street streetaddress \
    postalcode zip zipcode ziporpostalcode phone phonenumber mobilephone officephone fax middlename initials \
    middleinitial telephone telefon telefono primaryphonenumber nickname gender maritalstatus stateprovince emailverified";

/// Whole headers of job titles. A mobile developer says nothing about the project Mobile.
const TITLES: &str = "title jobtitle position jobposition employeetitle";

/// Words in the header of a column of numbers, which are neither answers nor dates.
const NUMBERS: &str = "id number nr code center centre count floor fte";

/// Parts of headers about someone's leaving, also in scripts without spaces.
const LEAVING: [&str; 9] = ["lastday", "lastwork", "accountcontrol", "退職", "退社", "离职", "期限", "到期", "퇴사"];

/// Words in the header of a column that may say whether, or until when, a row counts.
const CONDITIONS: &str = "status access active enabled approved approval granted allow allowed valid expires expire expiry \
    expiration until till end ends ending endtime enddate lastday termination exit departure block suspension \
    except exclude excluded only condition temporary aktiv gultig bis ablauf ablaufdatum ende enddatum austritt \
    austrittsdatum befristet statut etat fin jusqu duration hasta vencimiento caducidad validade stato scadenza \
    einddatum 状態 状态 статус";

/// Words in the header of a column that may say where a row counts.
const PLACES: &str = "scope scopes repo repos repository repositories workspace workspaces namespace";

/// Words in the header of a column of dates that tell of the past.
const HISTORY: &str = "created creation added granted joined join hire hired start started since login logon signin \
    sign activity active seen access used modified updated changed change sync synced birth birthday dob invited \
    registered erstellt eintritt eintrittsdatum geburtsdatum timestamp ingreso alta embauche entree admissao assunzione 入社日 入职日期";

/// What has been seen of one unknown column.
pub struct Evidence {
    header: String,
    name: String,
    pub ticks: Ticks,
    /// The first row with a formula that was not computed, or a cell that is merged across rows.
    first_unread: Option<(usize, Mark)>,
    has_ids: bool,
    is_harmless: bool,
    is_title: bool,
    has_numbers: bool,
    /// The distinct values, each of which is judged once.
    seen: Fingerprints,
    answers: usize,
    /// The first row with a cell of each kind.
    first_answer: Option<usize>,
    first_status: Option<usize>,
    first_date: Option<usize>,
    has_future_date: bool,
    has_more_than_dates: bool,
    /// The values beside access that no project limits, and the names in them.
    beside_wide_access: Fingerprints,
    names: Fingerprints,
}

impl Evidence {
    pub fn new(column: &Column) -> Self {
        let header = &column.header;
        Self {
            header: header.clone(),
            name: column.name.clone(),
            ticks: Ticks::default(),
            first_unread: None,
            has_ids: words(header).last().is_some_and(|word| is_among(word, "id uuid guid")),
            is_harmless: is_among(&plain(header), HARMLESS),
            is_title: is_among(&plain(header), TITLES),
            has_numbers: words(header).iter().any(|word| is_among(word, NUMBERS)),
            seen: Fingerprints::default(),
            answers: 0,
            first_answer: None,
            first_status: None,
            first_date: None,
            has_future_date: false,
            has_more_than_dates: false,
            beside_wide_access: Fingerprints::default(),
            names: Fingerprints::default(),
        }
    }

    /// `is_wide` says whether the row gives something in the whole organization.
    pub fn see(&mut self, row: usize, cell: &str, is_wide: bool) {
        if cell.is_empty() || self.is_harmless {
            return;
        }
        if is_wide && self.beside_wide_access.insert(cell) {
            self.add_names(cell);
        }
        if !self.seen.insert(cell) {
            return;
        }
        let words = words(cell);
        let whole = words.concat();
        if self.has_numbers && whole.bytes().all(|byte| byte.is_ascii_digit()) {
            return;
        }
        if is_among(&whole, YES) || is_among(&whole, NO) {
            self.answers += 1;
            self.first_answer.get_or_insert(row);
        }
        let says_status = |word: &String| is_among(word, WITHOUT_ACCESS) || is_among(word, IN_GOOD_STANDING);
        let is_negated = words.len() > 1
            && (is_among(&words[0], "not nicht ex don dont") || words[1] == "not" || says_not_active(&words));
        let has_bad_word = !is_address(cell) && words.iter().any(|word| is_among(word, WITHOUT_ACCESS));
        if says_status(&whole) || has_bad_word || is_negated {
            self.first_status.get_or_insert(row);
        }
        match latest_date(cell).filter(|_| !self.has_ids) {
            Some(date) => {
                self.first_date.get_or_insert(row);
                self.has_future_date |= date > Utc::now().date_naive();
            }
            // A history may say "Never".
            None => self.has_more_than_dates |= !whole.starts_with("never") && !whole.is_empty(),
        }
    }

    /// Returns whether the cell is a tick, in a column that may be a role's.
    pub fn see_tick(&mut self, row: usize, cell: &str) -> bool {
        !self.is_harmless && !self.has_ids && self.ticks.see(row, cell)
    }

    /// Takes note of a cell that is not what it seems.
    pub fn see_mark(&mut self, row: usize, mark: Mark) {
        self.ticks.is_obscured |= mark != Mark::Formatted;
        if matches!(mark, Mark::Uncomputed | Mark::Placeholder | Mark::MergedRows) && !self.is_harmless {
            self.first_unread.get_or_insert((row, mark));
        }
    }

    /// All that the file alone tells about the column at `index`.
    pub fn judge(mut self, index: usize, may_be_the_project: bool) -> UnknownColumn {
        let objection = self.objection();
        if !self.beside_wide_access.is_empty() {
            self.add_names(&self.header.clone());
        }
        UnknownColumn {
            index,
            header: self.header,
            name: self.name,
            objection,
            may_be_the_project,
            ticks: self.ticks,
            names: self.names,
        }
    }

    /// Why the column cannot be ignored.
    fn objection(&self) -> Option<Error> {
        let header_words = words(&self.header);
        let header_has = |list: &str| header_words.iter().any(|word| is_among(word, list));
        let says_leaving = LEAVING.iter().any(|part| plain(&self.header).contains(part)) || header_has(WITHOUT_ACCESS);
        let says_end = header_has("until end ends expires expiry expiration bis") || says_leaving;
        let is_history = header_has(HISTORY) && !says_end && !self.has_future_date;
        let refuse = |problem: &str, advice: &str| {
            Some(header_problem(format!(
                "The column {} {problem}. Map it to {advice}, or else to ignore.",
                quoted(&self.name)
            )))
        };
        if let Some((row, mark)) = self.first_unread {
            let (what, fix) = match mark {
                Mark::MergedRows => ("a cell that is merged across rows", "Unmerge it"),
                _ => ("a formula that has not been computed", "Have a spreadsheet program compute it"),
            };
            let name = quoted(&self.name);
            return Some(header_problem(format!(
                "The column {name} has {what}, on row {row}. {fix}, or map the column to ignore."
            )));
        }
        let as_status = "active or blocked if it says who is to have access";
        if let Some(row) = self.first_status {
            return refuse(&format!("has a status on row {row}"), as_status);
        }
        if let Some(row) = self.first_answer.filter(|_| 2 * self.answers >= self.seen.len()) {
            return refuse(&format!("says yes or no on row {row}"), as_status);
        }
        if let Some(row) = self.first_date.filter(|_| !is_history) {
            let problem =
                format!("has a date on row {row} that may begin or end the access, and access here has no dates");
            return refuse(&problem, "blocked to leave out the rows that have one");
        }
        let is_only_history = is_history && !self.has_more_than_dates;
        if (header_has(CONDITIONS) || says_leaving) && !self.seen.is_empty() && !is_only_history {
            return refuse("may say whether, or until when, a row counts", as_status);
        }
        (!self.beside_wide_access.is_empty() && header_has(PLACES)).then(|| may_name_projects(&self.name))
    }

    fn add_names(&mut self, cell: &str) {
        self.names.insert(&plain(cell));
        if !self.is_title && !is_address(cell) {
            for phrase in phrases_in(cell) {
                self.names.insert(&phrase);
            }
        }
    }
}

fn is_address(cell: &str) -> bool {
    cell.contains('@') && !cell.contains([' ', '/'])
}

/// "No activo", "non actif".
fn says_not_active(words: &[String]) -> bool {
    matches!(words, [no, status] if is_among(no, NO) && is_among(status, IN_GOOD_STANDING))
}

/// Each run of a few words in a cell, and each of its parts: a project may stand in a list, a path or a remark.
fn phrases_in(cell: &str) -> Vec<String> {
    const WORDS: usize = 3;
    let words = words(cell);
    let mut phrases: Vec<String> = cell.split([',', ';', '|', '\n', '/', '\\', ':']).map(plain).collect();
    for length in 1..=WORDS {
        phrases.extend(words.windows(length).map(<[String]>::concat));
    }
    phrases
}
