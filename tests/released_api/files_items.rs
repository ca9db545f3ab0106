//! The released items of `grantbook_shared::files`.

use crate::*;

fn import_options(it: files::ImportOptions) {
    let _: Option<files::Format> = it.format;
    let _: bool = it.dry_run;
    let _: bool = it.prune;
    let _: Option<String> = it.organization;
    let _: bool = it.create_teams;
    let _: String = it.columns;
    let _: Option<String> = it.encoding;
    let _: bool = it.sync;
    let _: Option<u8> = it.max_suspended;
    let _: Option<String> = it.casbin_model;
    implements!(files::ImportOptions: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned);
}

fn export_options(it: files::ExportOptions) {
    let _: Option<files::Content> = it.content;
    let _: Option<files::Format> = it.format;
    let _: Option<String> = it.organization;
    let _: Option<String> = it.permission;
    let _: Option<String> = it.project;
    implements!(files::ExportOptions: Clone, Debug, Default, PartialEq, Serialize, DeserializeOwned);
}

fn plan(it: files::Plan) {
    let _: Vec<files::Problem> = it.problems;
    let _: Option<String> = it.layout;
    let _: Vec<(String, files::Meaning)> = it.columns;
    let _: Vec<String> = it.status_columns;
    let _: Vec<String> = it.notes;
    let _: [usize; 3] = it.counts;
    let _: Vec<(files::Verb, String)> = it.steps;
    let _: usize = it.users_gaining;
    let _: usize = it.users_losing;
    let _: Vec<(files::Verb, String)> = it.access;
    let _: usize = it.access_count;
    let _: fn(&files::Plan) -> String = files::Plan::summary;
    implements!(files::Plan: Clone, Debug, Default, Serialize, DeserializeOwned);
}

fn problem(it: files::Problem) {
    let _: shared::Code = it.code;
    let _: Option<String> = it.place;
    let _: String = it.message;
    implements!(files::Problem: Clone, Debug, Serialize, DeserializeOwned, From<shared::Error>, Display);
}

fn format(it: files::Format) {
    match it {
        files::Format::Yaml | files::Format::Json | files::Format::Csv => {}
        _ => {}
    }
    let _: &[files::Format] = files::Format::ALL;
    let _: fn(&std::path::Path) -> Option<files::Format> = files::Format::of_file;
    implements!(files::Format: Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, DeserializeOwned, Display, FromStr);
}

fn content(it: files::Content) {
    match it {
        files::Content::Policy | files::Content::Review | files::Content::Audit | files::Content::Types => {}
        _ => {}
    }
    let _: &[files::Content] = files::Content::ALL;
    implements!(files::Content: Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, DeserializeOwned, Display, FromStr);
}

fn meaning(it: files::Meaning) {
    match it {
        files::Meaning::User
        | files::Meaning::Email
        | files::Meaning::Username
        | files::Meaning::Name
        | files::Meaning::FirstName
        | files::Meaning::LastName
        | files::Meaning::Organization
        | files::Meaning::Teams
        | files::Meaning::Roles
        | files::Meaning::Project
        | files::Meaning::Permissions
        | files::Meaning::Ignore
        | files::Meaning::Active
        | files::Meaning::Blocked => {}
        _ => {}
    }
    let _: &[files::Meaning] = files::Meaning::ALL;
    implements!(files::Meaning: Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, DeserializeOwned, Display, FromStr);
}

fn verb(it: files::Verb) {
    match it {
        files::Verb::Add | files::Verb::Change | files::Verb::Remove => {}
        _ => {}
    }
    let _: &[files::Verb] = files::Verb::ALL;
    implements!(files::Verb: Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, DeserializeOwned, Display, FromStr);
}
