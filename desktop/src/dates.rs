//! Dates as people type them, in local time.

use chrono::{DateTime, Days, Local, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use grantbook_shared::{Code, Error, Result};

pub fn start_of_day(text: &str) -> Result<DateTime<Utc>> {
    first_moment(day(text)?)
}

/// The first moment of the next day.
pub fn end_of_day(text: &str) -> Result<DateTime<Utc>> {
    first_moment(day(text)?.checked_add_days(Days::new(1)).ok_or_else(malformed)?)
}

/// A date with a time of day, such as `2030-03-31 14:30`.
pub fn with_time(text: &str) -> Option<DateTime<Utc>> {
    let formats = ["%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M"];
    let time = formats.into_iter().find_map(|format| NaiveDateTime::parse_from_str(text.trim(), format).ok())?;
    Some(time.and_local_timezone(Local).earliest()?.to_utc())
}

/// A year of fewer digits would be taken for one in antiquity.
fn day(text: &str) -> Result<NaiveDate> {
    text.trim().parse().ok().filter(|_| text.trim().find('-') == Some(4)).ok_or_else(malformed)
}

/// Where the clocks go forward at midnight, a day begins at one o'clock.
fn first_moment(day: NaiveDate) -> Result<DateTime<Utc>> {
    let mut starts = (0..=1).filter_map(|hour| NaiveTime::from_hms_opt(hour, 0, 0));
    let start = starts.find_map(|time| day.and_time(time).and_local_timezone(Local).earliest());
    Ok(start.ok_or_else(malformed)?.to_utc())
}

fn malformed() -> Error {
    Code::Invalid.because("Write the date as year-month-day, such as 2030-03-31.")
}
