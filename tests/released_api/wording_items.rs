//! The released items of `grantbook_shared::wording`.

use crate::*;

fn constants_and_functions() {
    let _: fn(&std::path::Path, u64) -> shared::Result<()> = wording::require_importable;
    let _: fn(&(dyn std::error::Error + 'static)) -> String = wording::root_cause;
    let _: fn(&str, u16) -> shared::Error = wording::not_grantbook;
    let _: fn(&str) -> String = wording::field_as_words;
}
