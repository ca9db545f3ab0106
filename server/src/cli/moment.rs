//! Times as the command line takes them: in RFC 3339, or as a date that stands for a whole day in UTC.

use chrono::{DateTime, NaiveDate, NaiveTime, TimeDelta, Utc};

pub type Moment = DateTime<Utc>;

/// A date means the day's first moment.
pub fn first(text: &str) -> Result<Moment, String> {
    parse(text, |start| start)
}

/// A date means the day's last moment, or now if that is today.
pub fn last(text: &str) -> Result<Moment, String> {
    parse(text, |start| (start + TimeDelta::days(1) - TimeDelta::microseconds(1)).min(Utc::now().max(start)))
}

/// A date means the first moment after that day.
pub fn past_the_end(text: &str) -> Result<Moment, String> {
    parse(text, |start| start + TimeDelta::days(1))
}

fn parse(text: &str, of_day: fn(Moment) -> Moment) -> Result<Moment, String> {
    match (NaiveDate::parse_from_str(text, "%Y-%m-%d"), DateTime::parse_from_rfc3339(text)) {
        (Ok(day), _) if text.len() == 10 => Ok(of_day(day.and_time(NaiveTime::MIN).and_utc())),
        (_, Ok(time)) => Ok(time.to_utc()),
        _ => Err("give a date such as 2026-03-31, or a time with its zone such as 2026-03-31T17:00:00Z".to_owned()),
    }
}
