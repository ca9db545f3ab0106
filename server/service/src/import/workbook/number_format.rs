//! Shows a value as its number format does, as far as that can change whom or what a cell names: padding with zeros,
//! literal text, dates, and formats that show nothing.

use std::cmp::Ordering;

use super::marks::{Cell, Mark};

/// The longest format that Excel takes.
pub const CODE_LENGTH: usize = 255;

#[derive(Clone, Copy, PartialEq)]
enum Token {
    Literal(char),
    /// A place for a digit, which is `0` if it is always shown.
    Digit(char),
    General,
    /// `@`, the cell's text.
    Text,
    /// A day or a year.
    Date,
    Thousands,
    /// Decimals, percentages, exponents, fractions and times.
    Other,
}

/// One of the parts of a format that semicolons separate.
#[derive(Default)]
struct Section {
    /// What stands in brackets such as `[>=100]`.
    condition: Option<String>,
    is_white: bool,
    tokens: Vec<Token>,
}

impl Section {
    fn has(&self, token: Token) -> bool {
        self.tokens.contains(&token)
    }

    fn add_bracket(&mut self, inside: String) {
        if inside.starts_with(['<', '>', '=']) {
            self.condition = Some(inside);
        } else if let Some(currency) = inside.strip_prefix('$') {
            self.tokens.extend(currency.chars().take_while(|&sign| sign != '-').map(Token::Literal));
        } else {
            self.is_white |= inside.eq_ignore_ascii_case("white");
        }
    }

    fn applies_to(&self, number: f64) -> bool {
        let Some(condition) = &self.condition else { return true };
        let limit = condition.trim_start_matches(['<', '>', '=']).trim().parse::<f64>().ok();
        match limit.and_then(|limit| number.partial_cmp(&limit)) {
            Some(Ordering::Less) => condition.contains('<'),
            Some(Ordering::Equal) => condition.contains('='),
            Some(Ordering::Greater) => condition.contains('>'),
            None => false,
        }
    }

    /// Its literals around `value`, whose digits fill the places from the right.
    fn fill(&self, value: &str) -> String {
        let mut digits = if value == "0" { "" } else { value }.chars().rev();
        let first_place = self.tokens.iter().position(|token| matches!(token, Token::Digit(_)));
        let mut reversed = String::new();
        let mut whole = Some(value);
        for (index, &token) in self.tokens.iter().enumerate().rev() {
            match token {
                Token::Literal(character) => reversed.push(character),
                Token::Digit(place) => reversed.extend(digits.next().or((place == '0').then_some('0'))),
                Token::General | Token::Text => reversed.extend(whole.take().unwrap_or_default().chars().rev()),
                _ => {}
            }
            if Some(index) == first_place {
                reversed.extend(digits.by_ref());
            }
        }
        reversed.chars().rev().collect()
    }
}

fn sections(code: &str) -> Vec<Section> {
    let (mut all, mut section) = (Vec::new(), Section::default());
    let mut characters = code.chars();
    while let Some(character) = characters.next() {
        let tokens = &mut section.tokens;
        match character.to_ascii_lowercase() {
            ';' => all.push(std::mem::take(&mut section)),
            '"' => tokens.extend(characters.by_ref().take_while(|&end| end != '"').map(Token::Literal)),
            '\\' => tokens.extend(characters.next().map(Token::Literal)),
            // Padding.
            '_' | '*' => drop(characters.next()),
            '[' => section.add_bracket(characters.by_ref().take_while(|&end| end != ']').collect()),
            'g' if characters.as_str().get(..6).is_some_and(|rest| rest.eq_ignore_ascii_case("eneral")) => {
                characters.nth(5);
                tokens.push(Token::General);
            }
            '0' | '#' | '?' => tokens.push(Token::Digit(character)),
            '@' => tokens.push(Token::Text),
            'd' | 'y' => tokens.push(Token::Date),
            ',' => tokens.push(Token::Thousands),
            '.' | '%' | '/' | 'e' | 'h' | 'm' | 's' => tokens.push(Token::Other),
            _ => tokens.push(Token::Literal(character)),
        }
    }
    all.push(section);
    all
}

/// A spreadsheet keeps 15 digits. A longer number is written as it shows them, so that it passes for nobody's key.
pub fn general(number: f64) -> String {
    if number.abs() < 1e15 { number.to_string() } else { format!("{number:E}").replace('E', "E+") }
}

/// A number in the format `code`. `date` gives the day that it stands for.
pub fn number(code: &str, number: f64, date: impl FnOnce() -> Option<String>) -> Cell {
    let mut sections = sections(code);
    if sections.len() > 1 {
        sections.truncate(3);
        sections.retain(|section| !section.has(Token::Text));
    }
    let by_sign = if number < 0.0 { 1 } else { 2 * usize::from(number == 0.0) };
    let section = if sections.iter().any(|section| section.condition.is_some()) {
        sections.iter().find(|section| section.applies_to(number))
    } else {
        sections.get(by_sign).or(sections.first())
    };
    let Some(section) = section else { return Cell::plain(general(number)) };
    if section.has(Token::Date) {
        return Cell::marked(date().unwrap_or_else(|| general(number)), Mark::Formatted);
    }
    let has_places = section.tokens.iter().any(|token| matches!(token, Token::Digit(_)));
    if section.has(Token::Other)
        || (section.has(Token::Thousands) && number >= 1000.0)
        || (has_places && (number.fract() != 0.0 || !(0.0..1e15).contains(&number)))
    {
        return Cell::marked(general(number), Mark::Formatted);
    }
    match section.fill(&general(number)) {
        // Hiding zeros is the usual way to show a reference to an empty cell as empty.
        shown if shown.trim().is_empty() && number == 0.0 => Cell::default(),
        shown if shown.trim().is_empty() || section.is_white => Cell::marked(general(number), Mark::Invisible),
        shown => Cell::plain(shown),
    }
}

/// A text in the format `code`.
pub fn text(code: &str, text: String) -> Cell {
    let sections = sections(code);
    let section = sections.get(3).or(sections.last().filter(|section| section.has(Token::Text)));
    match section.filter(|_| !text.trim().is_empty()).map(|section| (section.fill(&text), section.is_white)) {
        Some((shown, is_white)) if is_white || shown.trim().is_empty() => Cell::marked(text, Mark::Invisible),
        Some((shown, _)) => Cell::plain(shown),
        None => Cell::plain(text),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_shown_as_its_format_says_or_is_marked() {
        for (code, value, shown, mark) in [
            ("General", 42.0, "42", None),
            ("General", -1.5, "-1.5", None),
            ("00000", 42.0, "00042", None),
            ("00", 12345.0, "12345", None),
            ("0", 0.0, "0", None),
            ("\"EMP-\"0000", 42.0, "EMP-0042", None),
            ("\\E000\\-00", 4711.0, "E047-11", None),
            ("\"id\"@", 7.0, "id7", None),
            ("\"yes\";;\"no\"", 0.0, "no", None),
            ("[=1]\"on\";[<1]\"off\";General", 0.0, "off", None),
            ("0;-0;;@", 0.0, "", None),
            ("#,##0", 999.0, "999", None),
            ("#,##0", 1000.0, "1000", Some(Mark::Formatted)),
            ("0", 1.5, "1.5", Some(Mark::Formatted)),
            ("0.00", 1.0, "1", Some(Mark::Formatted)),
            ("[$-409]d\\-mmm", 1.0, "a day", Some(Mark::Formatted)),
            (";;;", 1.0, "1", Some(Mark::Invisible)),
        ] {
            let cell = number(code, value, || Some("a day".to_owned()));
            assert!(cell.text == shown && cell.marks == Vec::from_iter(mark), "{code}: {}", cell.text);
        }
    }

    #[test]
    fn a_text_is_shown_as_its_format_says_or_is_marked() {
        for (code, shown, is_invisible) in
            [("00000", "a", false), ("@\"@x.test\"", "a@x.test", false), (";;", "a", false), (";;;", "a", true)]
        {
            let cell = text(code, "a".to_owned());
            assert_eq!((&*cell.text, cell.marks == [Mark::Invisible]), (shown, is_invisible), "{code}");
        }
    }
}
