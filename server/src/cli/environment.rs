//! Settings that come from environment variables.

use std::env;

use clap::Command;

/// Variables that are an error when empty. Taken as unset, the first would choose another database, and the second would
/// give a command all rights in the place of a key's.
const NEVER_UNSET: [&str; 2] = ["GRANTBOOK_DATABASE", "GRANTBOOK_KEY"];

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

/// The entries of a list that was split at its commas, without the spaces around them and without empty ones.
pub fn entries(list: &[String]) -> Vec<String> {
    list.iter().map(|entry| entry.trim().to_owned()).filter(|entry| !entry.is_empty()).collect()
}
