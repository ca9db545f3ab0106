//! The committed schema.

use serde_json::Value;

use crate::support::*;

#[test]
fn the_committed_schema_is_the_servers() {
    let served = run(grantbook().arg("schema")).succeeds();
    assert!(
        served == grantbook_shared::SCHEMA,
        "Run: cargo run -q -- schema > schema.new && mv schema.new shared/schema.graphql"
    );
}

/// Our own types, as introspection gives them.
pub fn types(server: &Client) -> Vec<Value> {
    let reference = "type { kind name ofType { kind name ofType { kind name ofType { name } } } }";
    let mut schema = server.get(&format!(
        "__schema {{ types {{ kind name description possibleTypes {{ name }} enumValues {{ name description }}
           inputFields {{ name description }} fields {{ name description {reference} args {{ name description }} }} }} }}"
    ));
    let Value::Array(mut types) = schema["types"].take() else { unreachable!() };
    types.retain(|it| !it["name"].as_str().unwrap().starts_with("__") && it["name"] != "ID");
    types
}

#[test]
fn each_change_is_a_mutation_with_the_same_description() {
    let types = types(&acme(Engine::Sqlite));
    let members =
        |name: &str, list: &str| types.iter().find(|it| it["name"] == name).unwrap()[list].as_array().unwrap();
    let mutations = members("Mutation", "fields");
    for change in members("ChangeInput", "inputFields") {
        let mutation = mutations.iter().find(|mutation| mutation["name"] == change["name"]);
        assert_eq!(mutation.map(|mutation| &mutation["description"]), Some(&change["description"]), "{change}");
    }
}

#[test]
fn every_type_field_argument_and_value_has_a_description() {
    fn bare(it: &Value, path: &str) -> Vec<String> {
        let path = format!("{path}.{}", it["name"].as_str().unwrap());
        let parts = ["fields", "inputFields", "enumValues", "args"].into_iter().filter_map(|list| it[list].as_array());
        let mut found: Vec<String> = parts.flatten().flat_map(|part| bare(part, &path)).collect();
        found.extend(it["description"].as_str().is_none_or(str::is_empty).then_some(path));
        found
    }
    let types = types(&acme(Engine::Sqlite));
    assert!(types.len() > 100);
    assert_eq!(types.iter().flat_map(|it| bare(it, "")).collect::<Vec<_>>(), [""; 0]);
}
