//! Right-to-left text. egui shapes each word in its own direction, but lays the words out from left to right.

use std::borrow::Cow;

use unicode_bidi::{BidiClass, BidiInfo, Level, bidi_class};

/// `text` with its words in the order in which they are to be drawn.
pub fn for_display(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || !text.chars().any(is_right_to_left) {
        return text.into();
    }
    if text.contains('\n') {
        return Vec::from_iter(text.split('\n').map(for_display)).join("\n").into();
    }
    // The app's sentences are English, also where they begin with a name.
    let is_sentence = text.chars().any(|character| bidi_class(character) == BidiClass::L);
    let info = BidiInfo::new(text, is_sentence.then(Level::ltr));
    let mut shown = String::with_capacity(text.len());
    for paragraph in &info.paragraphs {
        let (levels, runs) = info.visual_runs(paragraph, paragraph.range.clone());
        for run in runs {
            if levels[run.start].is_rtl() { push_reversed(&mut shown, &text[run]) } else { shown += &text[run] }
        }
    }
    shown.into()
}

fn is_right_to_left(character: char) -> bool {
    matches!(bidi_class(character), BidiClass::R | BidiClass::AL)
}

/// Each word keeps its letters as they are, and what stands between the words is mirrored.
fn push_reversed(shown: &mut String, run: &str) {
    let is_of_word = |character: char| {
        is_right_to_left(character) || matches!(bidi_class(character), BidiClass::NSM | BidiClass::BN)
    };
    let characters = Vec::from_iter(run.chars());
    for piece in characters.chunk_by(|&one, &other| is_of_word(one) && is_of_word(other)).rev() {
        shown.extend(piece.iter().map(|&character| mirrored(character)));
    }
}

fn mirrored(character: char) -> char {
    const PAIRS: [[char; 2]; 5] = [['(', ')'], ['[', ']'], ['{', '}'], ['<', '>'], ['«', '»']];
    PAIRS
        .iter()
        .find(|pair| pair.contains(&character))
        .map_or(character, |pair| pair[usize::from(pair[0] == character)])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_word_of_a_right_to_left_name_is_drawn_on_the_right() {
        let (first, last) = ("דוד", "לוי");
        assert_eq!(for_display(&format!("{first} {last}")), format!("{last} {first}"));
        assert_eq!(for_display(&format!("{first} ({last})")), format!("({last}) {first}"));
        assert_eq!(for_display(&format!("{first} {last} is suspended.")), format!("{last} {first} is suspended."));
        let (first, last) = ("مُحَمَّد", "علي");
        assert_eq!(
            for_display(&format!("Remove {first} {last} from Web?")),
            format!("Remove {last} {first} from Web?")
        );
        assert_eq!(for_display("Emre Yılmaz"), "Emre Yılmaz");
    }
}
