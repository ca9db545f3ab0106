//! Settings that come from environment variables.

use std::{env, ffi::OsStr, fs};

use clap::Command;
use grantbook_shared::{Code, Result};

/// Variables that are an error when empty. Taken as unset, the first would choose another database, the second would give
/// a command all rights in the place of a key's, and the third would have a new admin key printed.
const NEVER_UNSET: [&str; 3] = ["GRANTBOOK_DATABASE", "GRANTBOOK_KEY", "GRANTBOOK_ADMIN_KEY"];

/// Has the command and its subcommands ignore the variables that are empty. Compose files and charts give such a value to
/// each setting that was left out.
pub fn without_empty_variables(command: Command) -> Command {
    command
        .mut_args(|argument| {
            let name = argument.get_env().filter(|name| NEVER_UNSET.iter().all(|kept| name != kept));
            let is_empty = name.is_some_and(|name| env::var(name).is_ok_and(|value| value.trim().is_empty()));
            if is_empty { argument.env(None) } else { argument }
        })
        .mut_subcommands(without_empty_variables)
}

/// The value of a variable that no flag reads. An empty one counts as unset.
pub fn variable(name: &str) -> Option<String> {
    env::var(name).ok().filter(|value| !value.trim().is_empty())
}

/// A setting that can also come from the file that `{variable}_FILE` names. `given` is what its flag or its variable says.
pub fn secret_setting(variable: &str, given: Option<String>) -> Result<Option<String>> {
    let refusal = |problem: String| Code::Invalid.because(format!("{variable}_FILE {problem}"));
    let Some(path) = env::var_os(format!("{variable}_FILE")) else { return Ok(given) };
    let may_be_empty = !NEVER_UNSET.contains(&variable);
    let is_blank = |value: &OsStr| value.to_string_lossy().trim().is_empty();
    if is_blank(&path) && (given.is_some() || may_be_empty) {
        return Ok(given);
    }
    if env::var_os(variable).is_some_and(|value| !is_blank(&value)) {
        return Err(refusal(format!("and {variable} are both set. Unset one of them.")));
    }
    if given.as_ref().is_some_and(|value| !is_blank(value.as_ref())) {
        return Ok(given);
    }
    if is_blank(&path) {
        return Err(refusal("is set but empty. Give it the path of a file, or unset it.".to_owned()));
    }
    // The path is not quoted, since it may be the secret itself, in the wrong variable.
    let text =
        fs::read_to_string(path).map_err(|failure| refusal(format!("names a file that cannot be read: {failure}.")))?;
    match text.trim_start_matches('\u{feff}').trim() {
        "" if may_be_empty => Ok(None),
        "" => Err(refusal("names an empty file.".to_owned())),
        value if value.contains('\n') && !may_be_empty => Err(refusal("names a file with several lines.".to_owned())),
        value => Ok(Some(value.to_owned())),
    }
}

/// The entries of a list that was split at its commas, without the spaces around them and without empty ones.
pub fn entries(list: &[String]) -> Vec<String> {
    list.iter().map(|entry| entry.trim().to_owned()).filter(|entry| !entry.is_empty()).collect()
}
