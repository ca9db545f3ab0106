//! A search as a question: "billing.manage" asks who has it, and "ben deploys.run storefront" why he does.

use lucide_icons::Icon;

use crate::{
    choice::{Choice, Source},
    context::Cx,
};

/// How many matches of each part are combined.
const MATCHES: usize = 3;

pub struct Question {
    pub person: Option<Choice>,
    pub permission: Choice,
    pub project: Option<Choice>,
}

impl Question {
    pub fn entry(&self) -> Choice {
        let place = self.project.as_ref().map(|project| format!(" on {}", project.label)).unwrap_or_default();
        let key = &self.permission.label;
        let label = match &self.person {
            Some(person) => format!("Does {} have {key}{place}, and why?", person.label),
            None => format!("Who has {key}{place}?"),
        };
        Choice { icon: Some(Icon::Waypoints), detail: "Question".to_owned(), ..Choice::new(&label, &label) }
    }
}

/// "Who can repo.admin?" asks what "repo.admin" does.
pub fn without_question_words(search: &str) -> &str {
    let starts = ["who can ", "who has ", "why can ", "can "];
    let rest =
        |start: &str| search.split_at_checked(start.len()).filter(|(first, _)| first.eq_ignore_ascii_case(start));
    starts.into_iter().find_map(rest).map_or(search, |(_, rest)| rest.trim_end_matches('?').trim())
}

/// The first matches, an exact one before the others, once they have arrived.
fn matches(cx: &Cx, asker: &'static str, source: Source, search: &str) -> Option<Vec<Choice>> {
    let list = source.choices_for(asker, cx.data, cx.here(), search).ready().filter(|list| list.search == search)?;
    let is_exact =
        |choice: &Choice| [&choice.value, &choice.label].iter().any(|name| name.eq_ignore_ascii_case(search));
    let (exact, others): (Vec<Choice>, Vec<Choice>) =
        list.items.iter().map(|choice| Choice::clone(choice)).partition(is_exact);
    Some(if exact.is_empty() { others } else { exact }.into_iter().take(MATCHES).collect())
}

/// The same for a part that may be left out.
fn optional(cx: &Cx, source: Source, words: &[&str]) -> Option<Vec<Option<Choice>>> {
    match words {
        [] => Some(vec![None]),
        _ => Some(matches(cx, "question", source, &words.join(" "))?.into_iter().map(Some).collect()),
    }
}

/// Who has each permission that the whole search finds.
pub fn about_permissions(cx: &Cx, search: &str) -> Option<Vec<Question>> {
    let permissions = matches(cx, "permission", Source::Permissions, search)?;
    Some(permissions.into_iter().map(|permission| Question { person: None, permission, project: None }).collect())
}

/// The words before the one that looks like a key are a person, and those after it a project.
pub fn of_several_words(cx: &Cx, search: &str) -> Option<Vec<Question>> {
    let words = Vec::from_iter(search.split_whitespace());
    let last_with = |marks: &[char]| words.iter().rposition(|word| word.contains(marks) && !word.contains('@'));
    let at = last_with(&['.', ':']).or(last_with(&['_']));
    let Some(at) = at.filter(|_| words.len() > 1) else { return Some(Vec::new()) };
    let people = optional(cx, Source::People, &words[..at]);
    let permissions = matches(cx, "question", Source::Permissions, words[at]);
    let projects = optional(cx, Source::Projects, &words[at + 1..]);
    let (people, permissions, projects) = (people?, permissions?, projects?);
    let mut questions = Vec::new();
    for person in &people {
        for permission in &permissions {
            for project in &projects {
                questions.push(Question {
                    person: person.clone(),
                    permission: permission.clone(),
                    project: project.clone(),
                });
            }
        }
    }
    Some(questions)
}
