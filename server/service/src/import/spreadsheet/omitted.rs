//! The rows that are left out, judged once the others have been matched to members.

use std::collections::{HashMap, HashSet};

use grantbook_shared::{Code, Error, name::quoted};

use super::{
    people::People,
    roster::{Omission, RosterRow, at_row},
};

/// The rows that give access to someone whom another row does not show as active, by whichever of their names.
/// `counts` says whether a row that gives nothing itself still lets its person keep or get access.
pub fn contradictions(
    people: &People,
    rows: &[&RosterRow],
    matches: &[Option<usize>],
    left_out: &[&(RosterRow, Omission)],
    counts: impl Fn(usize) -> bool,
) -> Vec<Error> {
    let mut inactive = HashMap::new();
    for (row, _) in left_out.iter().filter(|(_, omission)| *omission == Omission::Inactive) {
        inactive.extend(people.all_meant_by(row).into_iter().map(|person| (person, row.number)));
    }
    let contradiction = |(row, person): (&&RosterRow, &Option<usize>)| {
        let person = (*person)?;
        let other = inactive.get(&person).filter(|_| row.gives_access() || counts(person))?;
        let does = if row.gives_access() { "gives access to" } else { "lists" };
        let message = format!("It {does} someone whom row {other} does not show as active. Remove one of them.");
        Some(at_row(row.number, Code::Conflict.because(message)))
    };
    rows.iter().zip(matches).filter_map(contradiction).collect()
}

/// Says which of the rows that are inactive or struck through are about a member who is not suspended by this import.
/// `listed` has the people of the rows that are imported.
pub fn notes_on_remaining_members(
    people: &People,
    left_out: &[&(RosterRow, Omission)],
    listed: &HashSet<usize>,
    is_sync: bool,
    organization: &str,
) -> Vec<String> {
    let (mut notes, mut noted) = (Vec::new(), HashSet::new());
    for (row, _) in left_out.iter().filter(|(_, omission)| *omission != Omission::Hidden) {
        for person in people.all_meant_by(row) {
            let stays = !is_sync || listed.contains(&person);
            if stays && !people.is_new(person) && noted.insert(person) {
                let cause = if is_sync { "Another row lists them." } else { "A spreadsheet takes nothing away." };
                notes.push(format!(
                    "Row {}: {} is still a member of {}, and keeps all their access. {cause}",
                    row.number,
                    quoted(people.member(person).display_name()),
                    quoted(organization)
                ));
            }
        }
    }
    notes
}
