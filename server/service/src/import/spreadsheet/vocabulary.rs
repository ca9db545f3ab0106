//! The words that spreadsheets use for yes, no and a person's status, in the usual languages.
//!
//! Each list has words without case, accents and punctuation, separated by spaces.

use grantbook_shared::name::fold;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

pub const YES: &str = "yes y true t 1 x on ja j wahr waar oui vrai si sim verdadero verdadeiro vero tak prawda ano \
    igen igaz evet dogru kylla tosi sant sand da да так истина ναι 是 真 はい 예 네 نعم כן ✓ ✔ ☑ ✅";

pub const NO: &str = "no n false f 0 off nein falsch nee onwaar non faux nao falso nie fałsz ne nem hamis hayır hayir \
    yanlıs ei epatosi nej nei falskt falsk usann nu нет ні ложь οχι 否 假 いいえ 아니요 아니오 لا לא ✗ ✘ ☐ ❌";

/// A status under which someone is to have access.
pub const IN_GOOD_STANDING: &str = "active enabled activated current employed accepted approved aktiv aktiviert actif activo activa ativo \
    ativa attivo attiva actief aktywny aktywna aktivni aktif aktiivinen активен активна активныи 有効 在籍 启用 在职 활성";

/// Words that say that someone is not to have access, or not yet, or that something is to be taken away.
pub const WITHOUT_ACCESS: &str = "inactive disabled deactivated suspended blocked locked lockedout banned terminated \
    deprovisioned archived deleted removed revoked expired left leaver leavers alumni alumnus offboard readonly leaving leave departed former resigned retired \
    offboarded offboarding dismissed fired paused frozen pending invited staged rejected denied declined cancelled \
    canceled ended unapproved remove delete revoke deny disable suspend deactivate \
    inaktiv deaktiviert gesperrt ausgeschieden ausgetreten gekundigt geloscht abgelaufen ruhend entfernen \
    inactif desactive suspendu suspendue bloque bloquee parti partie sorti sortie supprime \
    inactivo inactiva desactivado suspendido suspendida bloqueado bloqueada baja despedido eliminado \
    inativo inativa desativado suspenso desligado demitido inattivo disattivato sospeso bloccato cessato \
    inactief geblokkeerd uitgeschakeld nieaktywny zablokowany neaktivni pasif sparrad avslutad \
    неактивен заблокирован уволен отключен 無効 退職 禁用 停用 离职 비활성 퇴사";

/// `text` as the lists have it.
pub fn plain(text: &str) -> String {
    words(text).concat()
}

/// The words of a text, as the lists have them. A capital after a small letter starts a word, as in `validUntil`.
pub fn words(text: &str) -> Vec<String> {
    let mut spaced = String::with_capacity(text.len());
    let mut after_small_letter = false;
    for character in text.chars() {
        if after_small_letter && character.is_uppercase() {
            spaced.push(' ');
        }
        after_small_letter = character.is_lowercase();
        spaced.push(character);
    }
    let unaccented: String = fold(&spaced).nfkd().filter(|&character| !is_combining_mark(character)).nfc().collect();
    let is_separator = |character: char| character.is_whitespace() || character.is_ascii_punctuation();
    unaccented.split(is_separator).filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}
