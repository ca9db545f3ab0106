//! The forms in which names are searched and sorted. The server computes them, so both databases agree.

use std::sync::LazyLock;

use grantbook_shared::name::fold;
use icu_collator::{
    Collator, CollatorBorrowed, CollatorPreferences,
    options::{CollatorOptions, Strength},
    preferences::CollationNumericOrdering,
};
use unicode_normalization::UnicodeNormalization;

/// Stored forms are computed anew when this changes.
pub const VERSION: u32 = 2;

/// Starts each sort key. A cursor without it is from a release that sorted otherwise.
pub const SORT_KEY_START: &str = "#";

/// Longer keys are cut, since PostgreSQL limits the size of an index's entry.
const SORT_KEY_BYTES: usize = 300;

/// `text` without case and accents, and with the plain letters for such as ı, ø and ł. Other scripts stay themselves.
pub fn searchable(text: &str) -> String {
    if text.is_ascii() {
        return fold(text);
    }
    let mut plain = String::new();
    for character in fold(&text.nfkc().collect::<String>()).nfd() {
        match character {
            // Accents, Hebrew's points and Arabic's vowel signs and hamza, all of which people leave out.
            '\u{300}'..='\u{36f}' | '\u{5b0}'..='\u{5bd}' | '\u{5c1}' | '\u{5c2}' | '\u{64b}'..='\u{655}' => {}
            // Turkic schwa stands for a or e, and is typed as e.
            'ə' | 'ǝ' => plain.push('e'),
            // The ʻokina and its like are typed as apostrophes.
            '\u{2b9}'..='\u{2bf}' => plain.push('\''),
            // Latin letters, dashes and quotation marks.
            '\u{c0}'..='\u{2b8}' | '\u{1e00}'..='\u{1eff}' | '\u{2010}'..='\u{201f}' => {
                match deunicode::deunicode_char(character).filter(|ascii| is_spelling(character, ascii)) {
                    Some(ascii) => plain.push_str(&ascii.to_ascii_lowercase()),
                    None => plain.push(character),
                }
            }
            _ => plain.push(character),
        }
    }
    plain.nfc().collect()
}

/// Some letters would be given a symbol that looks like them.
fn is_spelling(character: char, ascii: &str) -> bool {
    !ascii.is_empty() && (!character.is_alphabetic() || ascii.bytes().all(|byte| byte.is_ascii_alphabetic()))
}

/// Text that sorts bytewise as people sort `name`: by Unicode's root collation, with digits read as numbers.
pub fn sort_key(name: &str) -> String {
    static COLLATOR: LazyLock<CollatorBorrowed> = LazyLock::new(|| {
        let mut preferences = CollatorPreferences::default();
        preferences.numeric_ordering = Some(CollationNumericOrdering::True);
        let mut options = CollatorOptions::default();
        options.strength = Some(Strength::Secondary);
        #[expect(clippy::expect_used, reason = "the data is compiled in")]
        Collator::try_new(preferences, options).expect("the root collation")
    });
    let mut key = Vec::new();
    let Ok(()) = COLLATOR.write_sort_key_to(name, &mut key);
    key.truncate(SORT_KEY_BYTES);
    SORT_KEY_START.to_owned() + &hex::encode(key)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_leaves_out_accents_and_keeps_scripts() {
        let cases = [
            ("José MÜLLER", "jose muller"),
            ("Yılmaz İpek", "yilmaz ipek"),
            ("Søren Łukasz Đặng Straße", "soren lukasz dang strasse"),
            ("O’Brien Əli", "o'brien eli"),
            ("Hawaiʻi Ǝli ʔa أحمد", "hawai'i eli ʔa احمد"),
            ("Ｋｅｎ ｶﾞ", "ken ガ"),
            ("Пётр 佐藤 김 किरण", "петр 佐藤 김 किरण"),
        ];
        for (text, expected) in cases {
            assert_eq!(searchable(text), expected);
            assert_eq!(searchable(&fold(text)), expected, "a stored form is renewed from itself");
        }
    }

    #[test]
    fn sort_keys_are_those_that_are_stored() {
        assert_eq!(
            sort_key("Émile 10, Дмитрий 花"),
            "#33433b413304100c0604621a7246a296464e0304fa6c3801458815",
            "raise VERSION"
        );
    }
}
