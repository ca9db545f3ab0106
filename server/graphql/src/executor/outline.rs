//! What a planned operation shows at a glance, by which it is admitted.

use async_graphql::parser::types::{ExecutableDocument, Field, Selection, SelectionSet};
use async_graphql_value::Value;

fn fields(set: &SelectionSet) -> Vec<&Field> {
    let mut all = Vec::new();
    for selection in &set.items {
        match &selection.node {
            Selection::Field(field) if field.node.name.node != "__typename" => all.push(&field.node),
            Selection::InlineFragment(fragment) => all.extend(fields(&fragment.node.selection_set.node)),
            _ => {}
        }
    }
    all
}

fn root_fields(document: &ExecutableDocument) -> Vec<&Field> {
    document.operations.iter().flat_map(|(_, operation)| fields(&operation.node.selection_set.node)).collect()
}

pub fn first_field(document: &ExecutableDocument) -> &str {
    root_fields(document).first().map_or("__typename", |field| field.name.node.as_str())
}

/// Whether it has one root field, which reads no list but those of its impact.
pub fn is_one_field_without_lists(document: &ExecutableDocument) -> bool {
    matches!(root_fields(document)[..], [only] if !reads_a_list(only))
}

fn reads_a_list(field: &Field) -> bool {
    match field.name.node.as_str() {
        "impact" => false,
        "nodes" | "edges" | "totalCount" | "pageInfo" => true,
        _ => fields(&field.selection_set.node).into_iter().any(reads_a_list),
    }
}

/// The slug that the root fields name, if they agree on one.
pub fn organization(document: &ExecutableDocument) -> Option<String> {
    let mut slugs = root_fields(document).into_iter().filter_map(of_field);
    let first = slugs.next()?;
    slugs.all(|slug| slug == first).then(|| first.to_owned())
}

fn of_field(field: &Field) -> Option<&str> {
    let wanted = if field.name.node == "organization" { "slug" } else { "organization" };
    field.arguments.iter().find_map(|(name, value)| within(name.node == wanted, &value.node))
}

/// Of a list, such as `changes` or `checks`, the first item stands for all.
fn within(is_wanted: bool, value: &Value) -> Option<&str> {
    match value {
        Value::String(slug) if is_wanted => Some(slug),
        Value::List(items) => within(false, items.first()?),
        Value::Object(fields) => fields.iter().find_map(|(name, value)| within(name == "organization", value)),
        _ => None,
    }
}
