//! Finds a date in a cell, however it is written.

use chrono::{Datelike, NaiveDate};

use super::vocabulary::{is_among, words};

const MONTHS: &str = "jan feb mar apr may jun jul aug sep oct nov dec mai okt dez ene abr ago dic fev avr jui aou";

/// Whether a cell has a UUID in it, whose groups of digits can pass for a day, a month and a year.
fn has_uuid(words: &[String]) -> bool {
    let is_group =
        |(word, length): (&String, usize)| word.len() == length && word.bytes().all(|byte| byte.is_ascii_hexdigit());
    words.windows(5).any(|groups| groups.iter().zip([8, 4, 4, 4, 12]).all(is_group))
}

/// Whether a cell is a row of short numbers without a year or a time, as a phone number or a network address is.
fn is_row_of_numbers(cell: &str, words: &[String]) -> bool {
    let is_short_number = |word: &String| word.len() < 4 && word.bytes().all(|byte| byte.is_ascii_digit());
    words.len() > 3 && !cell.contains(':') && words.iter().all(is_short_number)
}

/// The latest day that a cell may mean, if it has a date in it. Nothing tells whether 03/04 is in March or April.
pub fn latest_date(cell: &str) -> Option<NaiveDate> {
    let words = &words(&cell.replace(['年', '月', '日', '년', '월', '일'], " "))[..];
    if has_uuid(words) || is_row_of_numbers(cell, words) {
        return None;
    }
    let number = |word: &str| {
        let digits = word.split(|character: char| !character.is_ascii_digit()).next()?;
        // An ordinal's ending or a time may follow. Other letters make it an id.
        let rest = &word[digits.len()..];
        let is_time = rest.strip_prefix('t').is_some_and(|time| time.starts_with(|sign: char| sign.is_ascii_digit()));
        let is_whole = rest.is_empty() || is_time || !rest.is_ascii() || is_among(rest, "st nd rd th er o z");
        digits.parse::<u32>().ok().filter(|_| is_whole && matches!(digits.len(), 1 | 2 | 4))
    };
    let month = |word: &str| {
        let place =
            MONTHS.split(' ').position(|month| word.starts_with(month) && word.chars().all(char::is_alphabetic))?;
        // For a month in another language, the end of the year stands in.
        Some(place.min(11) as u32 + 1)
    };
    let day = |year: u32, month: u32, day: u32| {
        let year = if year < 100 { year + 2000 } else { year };
        NaiveDate::from_ymd_opt(year as i32, month, day).filter(|date| date.year() >= 1900)
    };
    let mut readings = Vec::new();
    // What follows a date is its time, so the first one counts.
    for three in words.windows(3) {
        let [first, second, third] = [0, 1, 2].map(|place| number(&three[place]).or_else(|| month(&three[place])));
        if let (Some(first), Some(second), Some(third)) = (first, second, third) {
            match first {
                100.. => readings.push(day(first, second, third)),
                _ => readings.extend([day(third, second, first), day(third, first, second)]),
            }
        }
        if readings.iter().any(Option::is_some) {
            break;
        }
    }
    match words {
        [compact] if compact.len() == 8 => {
            readings.push(
                NaiveDate::parse_from_str(compact, "%Y%m%d").ok().filter(|date| (1990..2100).contains(&date.year())),
            );
        }
        [name, year] if year.len() == 4 => readings.push(month(name).and_then(|month| day(number(year)?, month, 28))),
        _ => {}
    }
    readings.into_iter().flatten().max()
}
