//! The released items of `grantbook_shared::name`.

use crate::*;

fn constants_and_functions() {
    let _: &str = name::RESERVED_PREFIX;
    let _: &str = name::GENERATED_KEY_PREFIX;
    let _: &str = name::OWNER_ROLE;
    let _: fn(&str) -> String = name::fold;
    let _: fn(&str) -> String = name::quoted;
    let _: fn(&str) -> shared::Result<&str> = name::label;
    let _: fn(&str) -> shared::Result<&str> = name::name;
    let _: fn(&str) -> shared::Result<&str> = name::user_key;
    let _: fn(&str) -> shared::Result<&str> = name::email;
    let _: fn(&str) -> shared::Result<&str> = name::description;
    let _: fn(&str) -> shared::Result<(&str, &str)> = name::permission_key;
    let _: fn(&str) -> shared::Result<&str> = name::permission_word;
    let _: fn(&str) -> (&str, &str) = name::split_key;
    let _: fn(&str) -> bool = name::is_generated;
    let _: fn(char) -> bool = name::is_invisible;
}
