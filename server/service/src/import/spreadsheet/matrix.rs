//! Tells a matrix of roles by permissions, which is no list of people.

use grantbook_shared::{Error, files::Meaning, name::split_key};

use super::{
    headers::header_problem,
    sheet::Sheet,
    spellings::usual_meaning,
    ticks::Tick,
    vocabulary::{is_among, words},
};

/// How many rows are looked at.
const SAMPLED_ROWS: usize = 50;

/// Words in the header of a column of permissions or roles.
const HEADERS: &str = "permission permissions role roles privilege privileges action actions capability capabilities \
    feature features resource resources right rights operation";

/// The one problem of a sheet that has no column of people, if it is such a matrix.
pub fn refusal(sheet: &Sheet) -> Option<Error> {
    let rows: Vec<Vec<String>> = sheet.all_rows().take(SAMPLED_ROWS).collect();
    let has_ticks = |row: &Vec<String>| row.iter().skip(1).any(|cell| Tick::is_yes(cell));
    let (above, body) = rows.split_at(rows.iter().position(has_ticks)?);
    let header = above.iter().max_by_key(|row| row.len())?;
    let is_key = |cell: &String| split_key(cell).0 != cell && !cell.contains(' ');
    let is_title = |cell: &String| {
        matches!(usual_meaning(cell), Some(Meaning::Roles | Meaning::Permissions))
            || words(cell).iter().any(|word| is_among(word, HEADERS))
    };
    let is_about_permissions = header.iter().take(2).any(is_title)
        || header.iter().skip(1).all(is_key)
        || (header[0].is_empty() && body.iter().all(|row| is_key(&row[0])));
    let has_addresses = body.iter().flatten().any(|cell| cell.contains('@'));
    let is_of_ticks =
        |column: &usize| body.iter().filter_map(|row| row.get(*column)).all(|cell| Tick::of(cell).is_some());
    let is_mostly_ticks = header.len() > 2 && 2 * (1..header.len()).filter(is_of_ticks).count() >= header.len();
    (is_about_permissions && is_mostly_ticks && !has_addresses).then(|| {
        header_problem(
            "This looks like a matrix of roles by permissions. A spreadsheet lists people, so write the roles in a \
             policy document."
                .to_owned(),
        )
    })
}
