//! The examples in the docs, run in order against the demo.

use serde_json::{Value, json};

use crate::support::*;

crate::on_both!(the_api_examples_give_the_answers_shown);

/// The language and the text of each fenced block.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(repository(page)).unwrap();
    let fenced = text.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap());
    fenced.map(|(language, body)| (language.to_owned(), body.to_owned())).collect()
}

#[test]
fn the_policy_example_imports() {
    let (_, policy) = blocks("docs/files.md").into_iter().find(|(language, _)| language == "yaml").unwrap();
    assert!(Server::with(Engine::Sqlite, &policy).can("ada", "project.view", "acme/red"));
}

fn the_api_examples_give_the_answers_shown(engine: Engine) {
    let server = Server::with(engine, &std::fs::read_to_string(repository("examples/demo.yaml")).unwrap());
    let blocks = blocks("docs/api.md");
    let examples: Vec<_> = (0..blocks.len()).filter(|&index| blocks[index].0 == "graphql").collect();
    assert!(examples.len() >= 8);
    for index in examples {
        let document = &blocks[index].1;
        let user = document.strip_prefix("# As the user ").and_then(|rest| rest.lines().next());
        let mut reply = user.map_or(server.clone(), |user| server.user(user)).post(document, json!({})).0;
        for error in reply.get_mut("errors").and_then(Value::as_array_mut).into_iter().flatten() {
            error.as_object_mut().unwrap().retain(|field, _| field == "message" || field == "extensions");
        }
        assert_eq!(reply, serde_json::from_str::<Value>(&blocks[index + 1].1).unwrap(), "{document}");
    }
}
