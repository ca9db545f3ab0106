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

/// The reply to an example, as the user whom its first line names.
fn run_example(server: &Server, document: &str) -> Reply {
    let user = document.strip_prefix("# As the user ").and_then(|rest| rest.lines().next());
    user.map_or(Client::clone(server), |user| server.user(user)).post(document, json!({}))
}

#[test]
fn the_examples_of_reviews_and_requests_have_results() {
    let server = Server::with(Engine::Sqlite, &std::fs::read_to_string(repository("examples/demo.yaml")).unwrap());
    let blocks = [blocks("docs/reviews.md"), blocks("docs/requests.md")].concat();
    for (_, document) in blocks.iter().filter(|(language, _)| language == "graphql") {
        assert!(!run_example(&server, document).value().to_string().contains("[]"), "{document}");
    }
}

fn the_api_examples_give_the_answers_shown(engine: Engine) {
    let server = Server::with(engine, &std::fs::read_to_string(repository("examples/demo.yaml")).unwrap());
    let blocks = blocks("docs/api.md");
    let examples: Vec<_> = (0..blocks.len()).filter(|&index| blocks[index].0 == "graphql").collect();
    assert!(examples.len() >= 8);
    for index in examples {
        let document = &blocks[index].1;
        let mut reply = run_example(&server, document).0;
        for error in reply.get_mut("errors").and_then(Value::as_array_mut).into_iter().flatten() {
            error.as_object_mut().unwrap().retain(|field, _| field == "message" || field == "extensions");
        }
        assert_eq!(reply, serde_json::from_str::<Value>(&blocks[index + 1].1).unwrap(), "{document}");
    }
}

#[test]
fn the_guide_to_releasing_a_catalog_works() {
    let database = Database::new(Engine::Sqlite);
    let (mut commands, mut output) = (0, String::new());
    for (language, body) in blocks("docs/releasing.md") {
        match language.as_str() {
            "sh" => {
                let script = format!("grantbook() {{ \"$0\" \"$@\"; }}\n{body}");
                let mut shell = std::process::Command::new("sh");
                shell.arg("-ec").arg(script).arg(grantbook().get_program());
                output = run(shell.env_clear().current_dir(database.folder())).succeeds();
                commands += body.lines().count();
            }
            "text" => body.lines().for_each(|line| assert!(output.contains(line), "{line:?} is not in:\n{output}")),
            _ => {
                let (name, content) = body.strip_prefix("# ").unwrap().split_once('\n').unwrap();
                database.write(name, content);
            }
        }
    }
    assert!(commands > 10);
}
