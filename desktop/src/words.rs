//! Numbers, times and scopes as people say them.

use std::collections::BTreeSet;

use chrono::{DateTime, Local, Utc};
use grantbook_shared::{
    client::objects::{Path, PersonRow, Project, ProjectName, RoleName, TeamAssignment},
    v2::queries::ReviewItem,
};

pub const EVERYWHERE: &str = "Whole organization";

/// "12,345".
pub fn number(value: impl ToString) -> String {
    let mut digits = value.to_string();
    for place in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(place, ',');
    }
    digits
}

/// "1 role", "3 people".
pub fn count(value: impl ToString, noun: &str) -> String {
    match (number(value), noun) {
        (one, _) if one == "1" => format!("1 {noun}"),
        (many, "person") => format!("{many} people"),
        (many, _) => format!("{many} {noun}s"),
    }
}

/// "a, b and 3 more", for the first names of a list of `total`.
pub fn some_of(names: &[&str], total: usize) -> String {
    match (names.split_last(), total.saturating_sub(names.len())) {
        (Some((last, others)), 0) if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        (_, 0) => names.join(", "),
        (_, more) => format!("{} and {} more", names.join(", "), number(more)),
    }
}

pub fn time(time: DateTime<Utc>) -> String {
    time.with_timezone(&Local).format("%-d %b %Y, %H:%M").to_string()
}

pub fn day(time: DateTime<Utc>) -> String {
    time.with_timezone(&Local).format("%-d %b %Y").to_string()
}

pub fn scope(project: Option<&Project>) -> &str {
    project.map_or(EVERYWHERE, |project| &project.name)
}

/// "Developer through Web in Engineering on Storefront".
pub fn source(path: &Path) -> String {
    let mut text = path.role.as_ref().map_or("Direct grant".to_owned(), |role| role.label.clone());
    let teams: Vec<&str> = path.teams.iter().map(|team| team.name.as_str()).collect();
    text.extend((!teams.is_empty()).then(|| format!(" through {}", teams.join(" in "))));
    text.extend(path.project.as_ref().map(|project| format!(" on {}", project.name)));
    text
}

/// Those of the whole organization come first, since they explain [`scopes`].
pub fn sources(paths: &[Path]) -> Vec<String> {
    let mut paths = Vec::from_iter(paths);
    paths.sort_by_key(|path| path.project.is_some());
    let mut sources: Vec<String> = paths.into_iter().map(source).collect();
    sources.dedup();
    sources
}

/// Where some paths count. The whole organization has all projects in it.
pub fn scopes(paths: &[Path]) -> Vec<String> {
    let projects: Option<BTreeSet<String>> =
        paths.iter().map(|path| Some(path.project.as_ref()?.name.clone())).collect();
    projects.map_or(vec![EVERYWHERE.to_owned()], Vec::from_iter)
}

/// "Developer on Storefront".
pub fn team_role(assignment: &TeamAssignment) -> String {
    match &assignment.project {
        Some(project) => format!("{} on {}", assignment.role.label, project.name),
        None => assignment.role.label.clone(),
    }
}

/// A person's first roles, each with what limits it, and their direct grants; and how many such names there are in all.
pub fn roles(row: &PersonRow) -> (Vec<String>, i32) {
    let name = |role: &RoleName, project: &Option<ProjectName>| {
        let mut text = role.label.clone();
        text.extend(project.as_ref().map(|project| format!(" on {}", project.name)));
        text.extend(role.profile.as_ref().map(|profile| format!(", as {}", profile.label)));
        text
    };
    let own = row.assignments.nodes.iter().map(|it| name(&it.role, &it.project));
    let of_teams = row.team_assignments.nodes.iter().map(|it| name(&it.role, &it.project));
    let grants = (row.grants.total_count > 0).then(|| count(row.grants.total_count, "direct grant"));
    let mut seen = BTreeSet::new();
    let names = Vec::from_iter(own.chain(of_teams).chain(grants).filter(|name| seen.insert(name.clone())));
    let fetched = row.assignments.nodes.len() + row.team_assignments.nodes.len();
    let others = row.assignments.total_count + row.team_assignments.total_count - fetched as i32;
    let total = names.len() as i32 + others;
    (names, total)
}

/// The person or the team that an item of a review is about.
pub fn holder(item: &ReviewItem) -> String {
    item.display_name.clone().unwrap_or_else(|| format!("Team {}", item.team.as_deref().unwrap_or_default()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_and_nouns_agree() {
        assert_eq!([0, 999, 1000, 1_234_567].map(number), ["0", "999", "1,000", "1,234,567"]);
        assert_eq!([count(1, "person"), count(3, "person"), count(0, "role")], ["1 person", "3 people", "0 roles"]);
        assert_eq!(
            [some_of(&["a"], 1), some_of(&["a", "b"], 2), some_of(&["a", "b"], 5)],
            ["a", "a and b", "a, b and 3 more"]
        );
    }
}
